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
  return [`${amount(good)} of ${amount(wanted)}`, bar(wanted ? good / wanted : 1, product.colour), broken];
}

function dueCell({ forecast, due, times }) {
  if (!forecast) return [];
  if (due === null) return [small(forecast.due_is_end && `stock ends at ${point(forecast.due)}`)];
  return times.due ? [times.due, small(point(due))] : [point(due)];
}

function completeCell({ forecast, times, target, late }) {
  if (!forecast) return [target === null ? "filler" : "complete"];
  const text = (key) => times[key] ?? point(forecast[key]);
  const expected = forecast.complete_at === null ? "–" : text("complete_at");
  const range = forecast.earliest !== null && `${text("earliest")} to ${text("latest")}`;
  return [expected + (late ? ", late" : ""), small(range)];
}

function orderRow(product) {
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
    () => completeCell(product),
  ];
  row.className = !active ? "paused" : product.late ? "late" : "";
  cells.forEach((build, index) => refresh(row.cells[index], product, build));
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
  arrange(byId("products"), state.products.map(orderRow));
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
