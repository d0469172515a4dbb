// The operator's controls. Each becomes a message of the protocol, and shows the line's answer.

const ANSWER_MS = 8000, TOKEN_KEY = "cutline-token";
const dialog = byId("dialog"), form = byId("form");
let token = sessionStorage.getItem(TOKEN_KEY), answerTimer = null;

// A message keeps its id until the line has answered, so that a second try cannot count twice.
const freshId = () => [...crypto.getRandomValues(new Uint32Array(3))].map((n) => n.toString(36)).join("");
let attempt = freshId();

function setToken(text) {
  token = text;
  if (text === null) sessionStorage.removeItem(TOKEN_KEY);
  else sessionStorage.setItem(TOKEN_KEY, text);
  document.body.classList.toggle("unlocked", text !== null);
  write("lock", text === null ? "Unlock the controls" : "Lock the controls");
}

// The answer has `accepted`, and `unknown` if the line may have taken the request all the same.
async function post(path, body, key = token) {
  const headers = { Authorization: `Bearer ${encodeURIComponent(key)}` };
  try {
    const response = await fetch(`operator/${path}`, { method: "POST", headers, body });
    if (response.status === 401) setToken(null);
    return { ...await response.json(), unknown: response.status === 504 };
  } catch {
    return { accepted: false, unknown: true, message: "no contact with Cutline; it is safe to try again" };
  }
}

const send = (message) => post("message", JSON.stringify({ ...message, id: `page ${attempt}` }));
const verdict = ({ unknown, message }) => `${unknown ? "No answer" : "Refused"}: ${message}.`;

function tell(answer, what) {
  write("answer", answer.accepted ? `Accepted: ${what}.` : verdict(answer));
  byId("answer").className = answer.accepted ? "" : "refused";
  clearTimeout(answerTimer);
  answerTimer = setTimeout(() => write("answer", ""), ANSWER_MS);
}

// Opens the dialog. `act` takes the form's values, and returns an answer, or null to stay open.
function ask(question, verb, fields, act) {
  attempt = freshId();
  write("question", question);
  write("confirm", verb);
  write("problem", "");
  write("preview", "");
  byId("fields").replaceChildren(...fields);
  form.onchange = null;
  form.onsubmit = async (event) => {
    event.preventDefault();
    byId("confirm").disabled = true;
    let answer;
    try {
      answer = await act(Object.fromEntries(new FormData(form)));
    } catch (error) {
      answer = { accepted: false, message: error.message };
    }
    byId("confirm").disabled = false;
    write("problem", answer && !answer.accepted && verdict(answer));
    if (answer?.accepted) dialog.close();
    if (answer && !dialog.open) tell(answer, question);
  };
  dialog.showModal();
}

function input(name, label, properties = {}, hint = "") {
  const node = Object.assign(element("input", ""), { name, ...properties });
  return element("label", "", label, node, small(hint));
}

function choice(name, label, options) {
  const node = element("select", "", ...options.map(([value, text]) => new Option(text, value)));
  node.name = name;
  return element("label", "", label, node);
}

function button(label, action) {
  return Object.assign(element("button", "", label), { onclick: action });
}

const note = (text) => element("p", "", text);
const whole = (min) => ({ type: "number", step: 1, ...(min === undefined ? {} : { min }) });
const measure = { type: "number", step: "any", min: 0 };
// From metres or feet to the job's unit, without binary noise.
const fine = (text) => Number((Number(text) / line.coarse[0]).toPrecision(12));
const productNamed = (name) => state.products.find((product) => product.name === name);

function dueInput(more = "") {
  const distance = `how many ${line.look_ahead ? line.coarse[1] : `${line.word}s`} from now`;
  return input("due", "Due", {}, (line.timed ? `A time such as 14:00, or ${distance}.` : `Give ${distance}.`) + more);
}

function dueTerms(written) {
  const text = written.trim();
  if (!text) return {};
  if (text.toLowerCase() === "none") return { due: null };
  if (text.includes(":")) return { due: text };
  if (!/^\d+(\.\d+)?$/.test(text)) throw new Error("the due point must be a plain number, or a time such as 14:00");
  return { due_in: line.look_ahead ? fine(text) : Number(text) };
}

// The numbers among `values` that are filled in, of those in `keys`.
function numbers(values, ...keys) {
  return Object.fromEntries(keys.filter((key) => values[key]).map((key) => [key, Number(values[key])]));
}

function productField({ key, kind, required, choices }) {
  const label = key[0].toUpperCase() + key.slice(1).replaceAll("_", " "), name = `own ${key}`;
  if (kind === "flag") return choice(name, label, [["", "as usual"], ["true", "yes"], ["false", "no"]]);
  if (kind === "number") return input(name, `${label}, ${line.unit}`, { ...measure, required });
  const field = input(name, label, { required });
  const list = element("datalist", "", ...choices.map((text) => new Option(text)));
  list.id = `choices-${key}`;
  field.control.setAttribute("list", list.id);
  field.append(list);
  return field;
}

function addOrder() {
  const ranged = line.product_keys.some(({ key }) => key === "min_length");
  const fields = [
    input("name", "Name", { required: true }),
    ...line.product_keys.map(productField),
    input("more", "Quantity", { ...measure, required: true },
      ranged ? `Pieces, or ${line.coarse[1]} in all for a range of lengths.` : "Pieces."),
    input("priority", "Priority", whole(), "The higher goes first."),
    dueInput(),
    ...(line.stackers ? [input("pack", "Pieces to a rack", whole(1))] : []),
  ];
  ask("Add an order", "Add", fields, (values) => {
    const given = line.product_keys.filter(({ key }) => values[`own ${key}`]);
    const read = { text: String, number: Number, flag: JSON.parse };
    const own = Object.fromEntries(given.map(({ key, kind }) => [key, read[kind](values[`own ${key}`])]));
    const more = own.min_length ? fine(values.more) : Number(values.more);
    const terms = { more, ...numbers(values, "priority", "pack"), ...dueTerms(values.due) };
    return send({ type: "product", name: values.name, ...own, ...terms });
  });
}

function changeOrder(name) {
  const product = productNamed(name), ranged = product.any_length;
  const unit = ranged ? `, ${line.coarse[1]}` : "", amount = ranged ? fine : Number;
  const kind = ranged ? measure : whole(0), before = Math.min(product.before, product.whole);
  const wanted = product.target === null ? "none" : amountOf(product)(Math.max(0, product.target - before));
  const fields = [
    note("What you leave empty stays as it is."),
    ...(product.target === null ? [] : [input("more", `More${unit}`, kind, "On top of the target.")]),
    input("target", `Target${unit}`, kind, `It is ${wanted}.`),
    input("priority", "Priority", whole(), `It is ${product.priority}. The higher goes first.`),
    dueInput(" To remove it, write none."),
  ];
  ask(`Change ${name}`, "Change", fields, (values) => {
    const terms = { ...numbers(values, "priority"), ...dueTerms(values.due) };
    if (values.more) terms.more = amount(values.more);
    if (values.target) terms[ranged ? "target_length" : "target"] = before + amount(values.target);
    if (!Object.keys(terms).length) throw new Error("nothing is filled in");
    return send({ type: "product", name, ...terms });
  });
}

function reportBreakage(name) {
  const fields = [input("count", "Pieces", { ...whole(1), value: 1, required: true })];
  if (productNamed(name).any_length) {
    fields.push(input("length", `Length of each, ${line.unit}`, { ...measure, required: true }));
  }
  ask(`Report broken pieces of ${name}`, "Report", fields,
    (values) => send({ type: "broken", product: name, ...numbers(values, "count", "length") }));
}

// Rows move as orders fall behind, so even a single tap names its product before it acts.
function confirmed(question, verb, text, message) {
  return () => ask(question, verb, [note(text)], () => send(message));
}

function orderButtons(name, active) {
  const verb = active ? "Pause" : "Resume";
  const effect = active ? "None of it is cut until you resume it." : "It is cut again from the next decision.";
  return [
    button("Change", () => changeOrder(name)),
    button(verb, confirmed(`${verb} ${name}`, verb, effect, { type: "product", name, active: !active })),
    button("Broken", () => reportBreakage(name)),
  ];
}

function stackerButtons(place, out) {
  const control = (verb, question, effect, keys) => (
    button(verb, confirmed(question, verb, effect, { type: "stacker", number: place, ...keys })));
  if (out) return [control("Put back", `Put stacker ${place} back`, "It takes pieces again.", { active: true })];
  return [
    control("Close rack", `Close the rack of stacker ${place}`, "The rack is taken away as it is.", { close: true }),
    control("Take out", `Take stacker ${place} out`, "Its rack is closed, and it takes no pieces until you put it back.", { active: false }),
  ];
}

function showPreview({ summary = "", steps = [], warnings = [] }) {
  const rows = steps.map(({ name, text, accepted, message }) => element(
    "tr", accepted ? "" : "refused", element("td", "", name), element("td", "", accepted ? text : message)));
  byId("preview").replaceChildren(
    element("b", "", `Products: ${summary}.`),
    ...warnings.map((text) => element("p", "warning", text)),
    element("table", "", element("tbody", "", ...rows)),
  );
  byId("preview").hidden = !rows.length;
}

function loadTable() {
  // The bytes that were previewed are the ones that are loaded, whatever happens to the file.
  let previewed = null;
  const fields = [
    input("file", "Order table", { type: "file", accept: ".csv,.tsv,.txt,.xlsx", required: true }),
    choice("mode", "Its orders", [["replace", "replace the open orders"], ["add", "add to the open orders"]]),
    note("CSV or Excel. Quantities and due points count from now."),
  ];
  ask("Load an order table", "Preview", fields, async ({ file, mode }) => {
    if (file.size > line.table_bytes) throw new Error(`the file is larger than the limit of ${number(line.table_bytes)} bytes`);
    const loading = previewed !== null, content = previewed ?? await file.arrayBuffer(), asked = attempt;
    const query = new URLSearchParams({ name: file.name, mode, ...(loading ? { load: attempt } : {}) });
    const answer = await post(`table?${query}`, content);
    if (!loading && asked !== attempt) return null;
    showPreview(answer);
    if (loading || !answer.accepted) return answer;
    previewed = content;
    write("confirm", "Load");
    return null;
  });
  form.onchange = () => {
    previewed = null;
    attempt = freshId();
    write("confirm", "Preview");
    write("problem", "");
    showPreview({});
  };
}

function unlock() {
  ask("Unlock the controls", "Unlock", [input("token", "Token", { type: "password", required: true })], async (values) => {
    const answer = await post("login", "", values.token.trim());
    if (answer.accepted) setToken(values.token.trim());
    form.reset();
    return answer;
  });
}

byId("lock").onclick = () => (token === null ? unlock() : setToken(null));
byId("back").onclick = () => dialog.close();
byId("load").onclick = loadTable;
if (line.product_keys) byId("add").onclick = addOrder;
setToken(token);
