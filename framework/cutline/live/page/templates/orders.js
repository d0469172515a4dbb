// The table of orders and the stackers. Their elements outlive each poll, so that no tap on a
// button is lost, and the table keeps its scroll position.

const orderRows = new Map();
const point = (at) => (line.look_ahead ? long(at) : `${line.word} ${number(at)}`);
const amountOf = (product) => (product.any_length ? long : number);

// Gives `node` the children that `build` makes, unless `facts` are the same as last time.
function refresh(node, facts, build) {
  const text = JSON.stringify(facts);
  if (node.facts !== text) node.replaceChildren(...build());
  node.facts = text;
}

const small = (text) => (text ? element("small", "", text) : "");

function goodCell(product) {
  const amount = amountOf(product), good = Math.max(0, product.whole - product.before);
  const broken = small(product.broken && `${amount(product.broken)} broken`);
  if (product.target === null) return [amount(good), broken];
  const wanted = Math.max(0, product.target - Math.min(product.before, product.whole));
  const left = small(good < wanted && `${amount(wanted - good)} to cut`);
  return [`${amount(good)} of ${amount(wanted)}`, bar(wanted ? good / wanted : 1, product.colour), left, broken];
}

function dueCell({ forecast, due, times }) {
  if (!forecast) return [];
  if (due === null) return [small(forecast.due_is_end && "stock's end")];
  return times.due ? [times.due, small(point(due))] : [point(due)];
}

// The range as a band and the due point as a mark, on a track from here to `horizon`.
function timeline(forecast, deadline, horizon) {
  const share = (at) => 100 * Math.min(1, Math.max(0, (at - state.position) / (horizon - state.position)));
  const from = share(forecast.earliest ?? forecast.complete_at);
  const to = share(forecast.latest ?? forecast.complete_at);
  const band = element("i", "band"), mark = element("i", "mark");
  band.style.cssText = `left: ${from}%; width: ${to - from}%`;
  mark.style.left = `${share(deadline)}%`;
  return element("div", "timeline", band, deadline !== null && deadline <= horizon ? mark : "");
}

function completeCell({ forecast, times, target, before, deadline, late, alerted }, horizon) {
  if (!forecast) return [target === null ? "filler" : target > before ? "complete" : "not wanted"];
  const verdict = late ? ", late" : alerted ? ", at risk" : "";
  if (forecast.complete_at === null) return [`–${verdict}`];
  const text = (key) => times[key] ?? point(forecast[key]);
  const range = forecast.earliest !== null && `${text("earliest")} to ${text("latest")}`;
  return [text("complete_at") + verdict, timeline(forecast, deadline, horizon), small(range)];
}

function orderRow(product, horizon) {
  if (!orderRows.has(product.name)) {
    const kinds = ["", "num", "num", "num", "num", ...(line.controls ? ["control"] : [])];
    orderRows.set(product.name, element("tr", "", ...kinds.map((kind) => element("td", kind))));
  }
  const row = orderRows.get(product.name), { name, active } = product;
  const cells = [
    () => [swatch(product.colour), name + (active ? "" : " (paused)")],
    () => [product.target === null ? "" : number(product.priority)],
    () => goodCell(product),
    () => dueCell(product),
    () => completeCell(product, horizon),
  ];
  row.className = !active ? "paused" : product.late || product.alerted ? "late" : "";
  cells.forEach((build, index) => refresh(row.cells[index], [product, horizon, state.position], build));
  if (line.controls) refresh(row.cells[5], active, () => orderButtons(name, active));
  return row;
}

// Makes `nodes` the children of `parent`, and moves only those that are out of place.
function arrange(parent, nodes) {
  const kept = new Set(nodes);
  for (const node of [...parent.children]) if (!kept.has(node)) node.remove();
  nodes.forEach((node, index) => {
    if (parent.children[index] !== node) parent.insertBefore(node, parent.children[index] ?? null);
  });
}

function showOrders() {
  // All tracks share one scale, so that the orders can be compared.
  const ends = state.products.map(({ forecast }) => forecast?.latest ?? forecast?.complete_at ?? 0);
  const horizon = Math.max(state.position + 1, ...ends);
  arrange(byId("products"), state.products.map((product) => orderRow(product, horizon)));
  for (const [name, row] of orderRows) if (!row.isConnected) orderRows.delete(name);
}

function rackParts({ name, colour, count, size }, out) {
  if (out || name === null) return [element("b", "", out ? "out of service" : "free")];
  return [
    element("b", "", swatch(colour), name),
    size ? `${number(count)} of ${number(size)}` : counted(count, "piece"),
    size ? bar(count / size, colour) : "",
  ];
}

function stackerTile(rack, index) {
  const place = index + 1, out = state.stackers_out.includes(place);
  const tile = byId("stackers").children[index]
    ?? element("div", "", `Stacker ${place}`, element("div", "rack"), element("div", "control"));
  tile.className = out ? "tile out" : "tile";
  refresh(tile.children[0], [rack, out], () => rackParts(rack, out));
  if (line.controls) refresh(tile.children[1], out, () => stackerButtons(place, out));
  return tile;
}

function showStackers() {
  const more = state.waiting - state.queue.length;
  byId("stacking").hidden = !state.stackers.length;
  arrange(byId("stackers"), state.stackers.map(stackerTile));
  const next = `Next: ${state.queue.join(", ")}${more ? ` and ${number(more)} more` : ""}.`;
  write("queue", state.waiting ? next : "No order waits for a stacker.");
}
