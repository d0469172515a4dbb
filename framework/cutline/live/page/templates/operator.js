"use strict";
// Polls the line's state and draws it. Users' text is only ever set as text.

const POLL_MS = 400, PATIENCE_MS = 3000, REFUSAL_SECONDS = 300, SENT_ROWS = 3, LATE_SHOWN = 2;
const INKS = ["#14467d", "#0b6b45", "#6b2fa0", "#a85400", "#c2181b", "#1c2733", "#a3125f"];
const UNSCANNED_COLOUR = "#4a545f";
const CONDITIONS = {
  waiting: "Waiting for scans", running: "Running", stale: "No scans", ended: "Ended",
  scrapping: "Scrapping", lost: "No contact",
};
const byId = (id) => document.getElementById(id);
const line = JSON.parse(byId("line").textContent);
const canvas = byId("stock"), pen = canvas.getContext("2d");
let state = null;
// The view glides from one scan's end to the next, over the time that lay between them.
let glide = { from: 0, to: 0, start: 0, span: 1 }, drawn = null;

const number = (value, digits = 3) => value.toLocaleString("en", { maximumFractionDigits: digits });
const long = (length) => `${number(length * line.coarse[0], 1)} ${line.coarse[1]}`;
const percent = (share) => (share === null ? "–" : `${(100 * share).toFixed(1)}%`);
const counted = (count, word) => `${number(count)} ${word}${count === 1 ? "" : "s"}`;
const ink = (grade) => (grade < 0 ? "#c2181b" : INKS[grade % INKS.length]);

function duration(seconds) {
  if (seconds < 120) return `${Math.floor(seconds)} s`;
  return seconds < 7200 ? `${Math.floor(seconds / 60)} min` : `${Math.floor(seconds / 3600)} h`;
}

function element(tag, className, ...children) {
  const node = document.createElement(tag);
  node.className = className;
  node.append(...children);
  return node;
}

function swatch(colour) {
  const node = element("i", "swatch");
  node.style.background = colour;
  return node;
}

function write(id, text) {
  const node = byId(id);
  node.hidden = !text;
  // Setting the same text again would make a screen reader repeat it.
  if (node.textContent !== (text || "")) node.textContent = text || "";
}

function showCondition(condition, alarm, alerts = 0) {
  const beside = alerts && condition === "running" ? `, ${counted(alerts, "alert")}` : "";
  write("condition", CONDITIONS[condition] + beside);
  byId("condition").className = condition + (alerts ? " alerted" : "");
  document.body.classList.toggle("lost", condition === "lost");
  write("alarm", alarm);
}

function showAlerts() {
  // Late orders also head their table, so they must not push it or any other alert out of sight.
  const late = state.alerts.filter(({ alert }) => alert === "order-late");
  const shown = state.alerts.filter((each) => late.indexOf(each) < LATE_SHOWN);
  const rows = shown.map(({ alert, message }) => element("p", alert, message));
  const more = state.alerts.length - rows.length;
  if (more) rows.push(element("p", "", `And ${counted(more, "more late order")}.`));
  if (rows.map((row) => row.textContent).join("") !== byId("alerts").textContent) {
    byId("alerts").replaceChildren(...rows);
  }
}

function cutRow(cut) {
  const sent = "seq" in cut, counts = new Map();
  for (const { product } of cut.pieces) counts.set(product, (counts.get(product) || 0) + 1);
  const pieces = [...counts].map(([name, count]) => (count > 1 ? `${count} × ${name}` : name));
  return element(
    "tr", !sent ? "planned" : cut.seq === state.seq ? "latest" : "",
    element("td", "", sent ? `${cut.seq}${cut.fall_back ? " (fall-back)" : ""}` : "planned"),
    element("td", "num", number(cut.x)),
    element("td", "num", number(cut.length)),
    element("td", "", pieces.join(", ") || "scrap"),
  );
}

function bar(share, colour) {
  const fill = element("div", "");
  fill.style.cssText = `width: ${Math.min(100, 100 * share)}%; background: ${colour}`;
  return element("div", "bar", fill);
}

function show() {
  const { refusal } = state, age = duration(state.feed_age);
  const stale = `No new scan for ${age}. Nothing more can be cut until scans arrive: check the scanner.`;
  const alone = state.connected === false && "No controller is connected, so nothing can be cut.";
  showCondition(state.status, alone || (state.status === "stale" && stale), state.alerts.length);
  showAlerts();
  showStackers();
  write("clock", state.time);
  byId("warnings").hidden = !state.warnings.length;
  const warnings = byId("warnings").lastChild, said = state.warnings.join("\n");
  if (warnings.textContent !== said) warnings.textContent = said;
  write("preparing", state.preparing.length && `Being prepared: ${state.preparing.join(", ")}.`);
  write("place", state.stock !== null && `${line.word} ${state.stock}, scanned to ${long(state.scanned)}`);
  write("refusal", refusal && refusal.age < REFUSAL_SECONDS
    && `Input line ${refusal.line} was refused ${duration(refusal.age)} ago: ${refusal.message}`);
  write("fault", state.fault && `A recent cut needed the fall-back: ${state.fault}.`);
  write("recent-scrap", percent(state.recent_scrap));
  byId("recent-scrap").className = state.alerts.some(({ alert }) => alert === "high-scrap") ? "bad" : "";
  write("recent-length", `over the last ${long(state.recent_length)}`);
  write("scrap", percent(state.scrap));
  write("used", `of ${long(state.used)} cut`);
  write("pieces", number(state.pieces));
  write("seq", `from ${counted(state.seq, "cut")}`);
  write("fall-backs", number(state.fall_backs));
  byId("fall-backs").className = state.fault ? "bad" : "";
  write("decisions", `in ${counted(state.decisions, "decision")}`);
  write("age", state.status === "waiting" ? "–" : `${age} ago`);
  write("refusals", `${counted(state.refusals, "line")} refused`);
  const sent = line.look_ahead ? state.cuts.slice(-SENT_ROWS) : state.cuts;
  byId("cuts").replaceChildren(...[...sent, ...state.planned].map(cutRow));
  showOrders();
  write("more", state.more_products && `${counted(state.more_products, "more product")} not shown.`);
  const grades = [...new Set(state.defects.map((defect) => defect[4]))].sort((a, b) => a - b);
  byId("legend").replaceChildren(
    element("span", "", swatch("#b4bac2"), "scrap"),
    ...(state.unscanned.length ? [element("span", "", swatch(UNSCANNED_COLOUR), "unscanned")] : []),
    ...grades.map((grade) => element("span", "", swatch(ink(grade)), line.grades[grade] ?? "defect")),
  );
}

function position(now) {
  return glide.from + (glide.to - glide.from) * Math.min(1, (now - glide.start) / glide.span);
}

function receive(next) {
  const now = performance.now(), length = next.scanned - glide.to;
  const smooth = state && state.stock === next.stock && length > 0 && length < 2 * line.look_ahead
    && !matchMedia("(prefers-reduced-motion: reduce)").matches;
  if (length) {
    const span = Math.min(5000, Math.max(POLL_MS, now - glide.start));
    glide = { from: smooth ? position(now) : next.scanned, to: next.scanned, start: now, span };
  }
  state = next;
  line.look_ahead = next.look_ahead;
  drawn = null;
  show();
}

// Where the stock lies on a canvas of this size, when the scanner is at `front`.
function layout(width, height, front) {
  const top = 26, room = height - top - 24;
  if (!line.look_ahead) {
    const along = (width - 2) / (state.length || state.scanned || 1);
    const fit = Math.min(along, room / line.width), square = fit > along / 4 && fit * line.width > 90;
    const across = square ? fit : room / line.width;
    return { top, origin: 0, along: square ? fit : along, across, depth: across * line.width };
  }
  const natural = (width * line.width) / room;
  const shown = Math.min(3.2 * line.look_ahead, Math.max(1.7 * line.look_ahead, natural));
  return { top, origin: front - 0.93 * shown, along: width / shown, across: room / line.width, depth: room };
}

function drawCut(cut, view, planned) {
  const left = (cut.x - view.origin) * view.along, wide = cut.length * view.along;
  pen.globalAlpha = planned ? 0.4 : 1;
  pen.fillStyle = "#b4bac2";
  pen.fillRect(left, view.top, wide, view.depth);
  pen.setLineDash(planned ? [5, 4] : []);
  for (const piece of cut.pieces) {
    const x = (piece.x - view.origin) * view.along, y = view.top + piece.y * view.across;
    const w = piece.length * view.along, h = piece.width * view.across;
    pen.clearRect(x, y, w, h);
    pen.fillStyle = piece.colour;
    pen.fillRect(x, y, w, h);
    pen.strokeRect(x, y, w, h);
    pen.fillStyle = "#1c2733";
    if (h > 14 && pen.measureText(piece.product).width < w - 4) pen.fillText(piece.product, x + w / 2, y + h / 2);
  }
  pen.strokeRect(left, view.top, wide, view.depth);
  pen.globalAlpha = 1;
  pen.fillStyle = cut.fall_back ? "#b3261e" : "#5b6876";
  if (!planned && pen.measureText(cut.seq).width < wide - 4) {
    pen.fillText(cut.seq, left + wide / 2, view.top + view.depth + 13);
  }
}

function drawUnscanned([start, end], view) {
  // Only the part in sight, so that the label stays in view on a long stretch.
  const left = Math.max(0, (start - view.origin) * view.along);
  const right = Math.min(canvas.clientWidth, (end - view.origin) * view.along);
  pen.fillStyle = UNSCANNED_COLOUR;
  pen.fillRect(left, view.top, right - left, view.depth);
  pen.fillStyle = "#fff";
  if (pen.measureText("unscanned").width < right - left - 4) {
    pen.fillText("unscanned", (left + right) / 2, view.top + view.depth / 2);
  }
}

function drawMark(x, label, colour, view) {
  pen.fillStyle = colour;
  pen.fillRect(x - 1.5, view.top - 6, 3, view.depth + 12);
  pen.fillText(label, x, 10);
}

function draw(front) {
  const width = canvas.clientWidth, height = canvas.clientHeight, view = layout(width, height, front);
  const place = (x) => (x - view.origin) * view.along;
  canvas.width = width * devicePixelRatio;
  canvas.height = height * devicePixelRatio;
  pen.scale(devicePixelRatio, devicePixelRatio);
  Object.assign(pen, { font: "13px system-ui, sans-serif", textAlign: "center", textBaseline: "middle", strokeStyle: "#1c2733" });
  pen.save();
  pen.beginPath();
  pen.rect(0, 0, place(front) + 1, height);
  pen.clip();
  pen.fillStyle = "#eaf3f6";
  pen.fillRect(Math.max(0, place(0)), view.top, width, view.depth);
  for (const cut of state.planned) drawCut(cut, view, true);
  for (const cut of state.cuts) drawCut(cut, view, false);
  for (const stretch of state.unscanned) drawUnscanned(stretch, view);
  for (const [x, y, length, breadth, grade] of state.defects) {
    const w = Math.max(5, length * view.along), h = Math.max(5, breadth * view.across);
    pen.fillStyle = ink(grade);
    pen.fillRect(place(x + length / 2) - w / 2, view.top + (y + breadth / 2) * view.across - h / 2, w, h);
  }
  pen.restore();
  if (line.look_ahead && state.status !== "ended") {
    if (place(front) - place(state.x) > 70) drawMark(place(state.x), "decided", "#1c2733", view);
    drawMark(place(front), "scanner", "#1f63a8", view);
  }
}

function frame(now) {
  const front = position(Math.max(now, glide.start)), look = `${front} ${canvas.clientWidth}`;
  if (state && look !== drawn) draw(front);
  drawn = look;
  requestAnimationFrame(frame);
}

async function poll() {
  let next = null;
  try {
    next = await (await fetch("state", { signal: AbortSignal.timeout(PATIENCE_MS) })).json();
  } catch {
    showCondition("lost", "No contact with Cutline. What is shown here is out of date.");
  }
  setTimeout(poll, POLL_MS);
  if (next) receive(next);
}
