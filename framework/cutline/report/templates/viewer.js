// The stock, wrapped into rows like text. Only what is in view is drawn, so length costs nothing.
// Lengths are in grid cells; a position counts along all stocks laid end to end.
"use strict";
const byId = (id) => document.getElementById(id);
const view = JSON.parse(byId("view").textContent);
const canvas = byId("stock"), overview = byId("overview");
const HEIGHT = 520, LABEL = 24, GAP = 16, ZOOM = 1.5, MAX_ZOOM = 12;
const SHAPES = {
  "◆": [[0, -1.3], [1.3, 0], [0, 1.3], [-1.3, 0]],
  "▲": [[0, -1.3], [1.2, 1], [-1.2, 1]],
  "▼": [[0, 1.3], [1.2, -1], [-1.2, -1]],
  "■": [[-1, -1], [1, -1], [1, 1], [-1, 1]],
  "✖": [[0, -0.5], [0.8, -1.3], [1.3, -0.8], [0.5, 0], [1.3, 0.8], [0.8, 1.3], [0, 0.5],
        [-0.8, 1.3], [-1.3, 0.8], [-0.5, 0], [-1.3, -0.8], [-0.8, -1.3]],
};
const clamp = (value, low, high) => Math.max(low, Math.min(high, value));
const measure = ([size, unit], digits) => (cells) =>
  `${(cells * size).toLocaleString("en", { maximumFractionDigits: digits })} ${unit}`;
const fine = measure(view.fine, 4), coarse = measure(view.coarse, 2);

let total = 0, longest = 1, cutCount = 0;
const stocks = view.stocks.map(([name, length, flatCuts, flatDefects], index) => {
  const stock = { name, length, start: total, cuts: [], defects: [], losses: view.losses[index], longestDefect: 0 };
  for (let i = 0, x = 0; i < flatCuts.length; x += flatCuts[i], i += 2) {
    const [configuration, pieces] = view.kinds[flatCuts[i + 1]];
    stock.cuts.push({ x, length: flatCuts[i], configuration, pieces });
  }
  for (let i = 0, x = 0; i < flatDefects.length; i += 5) {
    const [step, y, length, width, grade] = flatDefects.slice(i, i + 5);
    stock.defects.push({ x: (x += step), y, length, width, grade: view.grades.at(grade) });
    stock.longestDefect = Math.max(stock.longestDefect, length);
  }
  total += length;
  longest = Math.max(longest, length);
  cutCount += stock.cuts.length;
  return stock;
}).filter((stock) => stock.length > 0);

// The index of the last item whose `key` is at most `value`, or 0.
function locate(items, key, value) {
  let low = 0, high = items.length;
  while (high - low > 1) {
    const middle = (low + high) >> 1;
    if (items[middle][key] <= value) low = middle; else high = middle;
  }
  return low;
}

function* between(items, from, to) {
  for (let i = locate(items, "x", from - 1); i < items.length && items[i].x < to; i++) yield items[i];
}

let position = 0, zoom = 0, strips = [], pending = false;
let pixels, scale, thickness, toScale;

// True to scale, unless the stock would then be a hairline or taller than the view.
function chooseScale() {
  pixels = Math.max(100, canvas.clientWidth);
  const whole = (pixels - 1) / longest, cut = total / (cutCount || 1) || 1;
  let base = Math.max(whole, clamp(145 / view.width, 12 / cut, 300 / cut));
  if (!view.continuous || longest < 4 * view.width) base = view.width > 2 * longest ? whole : Math.min(whole, 230 / view.width);
  scale = base * ZOOM ** zoom;
  const natural = view.width * scale, fitting = view.width * base;
  toScale = fitting >= 12 && fitting <= HEIGHT;
  thickness = toScale ? natural : clamp(fitting, 36, 100);
}

// The strips in view from `from` on. A stock that fits in a row is never broken.
function layOut(from) {
  const laid = [], rows = Math.max(1, Math.floor(HEIGHT / (thickness + LABEL))), span = (pixels - 1) / scale;
  let index = locate(stocks, "start", from), row = 0, left = 0;
  let x = stocks[index].length <= span + 0.5 ? 0 : from - stocks[index].start;
  while (index < stocks.length) {
    const stock = stocks[index], end = stock.length - x <= span + 0.5 ? stock.length : x + span;
    if (left && left + (end - x) * scale > pixels) { row++; left = 0; }
    if (row >= rows) break;
    laid.push({ stock, from: x, to: end, left, top: row * (thickness + LABEL) + LABEL });
    left += Math.max(70, (end - x) * scale) + GAP;
    if (end < stock.length) x = end; else { x = 0; index++; }
  }
  return laid;
}

const startOf = (laid) => laid[0].stock.start + laid[0].from;
const endOf = (laid) => laid.at(-1).stock.start + laid.at(-1).to;

// The first position of the view at which it shows `end`.
function startShowing(end) {
  let low = -1, high = Math.ceil(Math.min(end, total - 1));
  while (high - low > 1) {
    const middle = Math.floor((low + high) / 2);
    if (endOf(layOut(middle)) >= end) high = middle; else low = middle;
  }
  return high;
}

function context(element, height) {
  const ratio = window.devicePixelRatio || 1;
  element.style.height = `${height}px`;
  element.width = Math.round(pixels * ratio);
  element.height = Math.round(height * ratio);
  const pen = element.getContext("2d");
  pen.scale(ratio, ratio);
  pen.font = "12px system-ui, sans-serif";
  return pen;
}

function drawCut(pen, cut, px, py) {
  const left = px(cut.x), length = cut.length * scale;
  pen.fillStyle = cut.configuration === null ? "#b4bac2" : "#e3e5e8";
  pen.fillRect(left, py(0), length, thickness);
  for (const [x, y, long, wide, product] of cut.pieces) {
    const [name, fill] = view.products[product];
    const box = [px(cut.x + x), py(y), long * scale, py(y + wide) - py(y)];
    pen.fillStyle = fill;
    pen.fillRect(...box);
    pen.strokeStyle = "#ffffffcc";
    if (box[2] > 4) pen.strokeRect(...box);
    if (box[2] > 14 && box[3] > 14 && pen.measureText(name).width < box[2] - 4) {
      pen.fillStyle = "#1c2733b0";
      pen.fillText(name, box[0] + box[2] / 2, box[1] + box[3] / 2 + 4);
    }
  }
}

function drawDefect(pen, defect, px, py) {
  const [, ink, mark] = defect.grade, radius = clamp(thickness / 40, 1.5, 3.2);
  const length = defect.length * scale, width = py(defect.y + defect.width) - py(defect.y);
  const x = px(defect.x) + length / 2, y = py(defect.y) + width / 2;
  pen.fillStyle = ink;
  if (Math.max(length, width) > 2 * radius) {
    pen.globalAlpha = 0.5;
    pen.fillRect(px(defect.x), py(defect.y), Math.max(1, length), Math.max(1, width));
    pen.globalAlpha = 1;
  }
  pen.beginPath();
  if (SHAPES[mark]) SHAPES[mark].forEach(([dx, dy]) => pen.lineTo(x + dx * radius, y + dy * radius));
  else pen.arc(x, y, radius * 0.8, 0, 2 * Math.PI);
  pen.fill();
}

function drawStrip(pen, { stock, from, to, left, top }) {
  const px = (x) => left + (x - from) * scale, py = (y) => top + (y * thickness) / view.width;
  const length = (to - from) * scale, cuts = [...between(stock.cuts, from, to)];
  const whole = from === 0 && to === stock.length && stocks.length > 1;
  const name = stocks.length > 1 ? `${view.word} ${stock.name}${whole ? "" : ", "}` : "";
  pen.fillStyle = "#5b6876";
  pen.textAlign = "left";
  pen.fillText(name + (whole ? "" : coarse(from)), left, top - 5, Math.max(70, length));
  pen.textAlign = "right";
  if (length > 300) pen.fillText(coarse(to), left + length, top - 5);
  pen.save();
  pen.beginPath();
  pen.rect(left, top, length, thickness);
  pen.clip();
  pen.textAlign = "center";
  for (const cut of cuts) drawCut(pen, cut, px, py);
  pen.fillStyle = "#1c273399";
  for (const cut of cuts) if (cut.length * scale > 3) pen.fillRect(Math.round(px(cut.x)), top, 1, thickness);
  for (const defect of between(stock.defects, from - stock.longestDefect, to)) drawDefect(pen, defect, px, py);
  pen.restore();
  pen.strokeStyle = "#7c8794";
  pen.strokeRect(left + 0.5, top + 0.5, length - 1, thickness - 1);
}

function drawOverview() {
  const pen = context(overview, 44), step = pixels / view.scrap.length, most = Math.max(0.01, ...view.scrap);
  pen.fillStyle = "#f1f4f7";
  pen.fillRect(0, 0, pixels, 44);
  pen.fillStyle = "#98a2ae";
  view.scrap.forEach((share, i) => pen.fillRect(i * step, 44, step, (-40 * share) / most));
  const width = Math.max(4, (pixels * (endOf(strips) - startOf(strips))) / total);
  const box = [Math.min(pixels - width, (pixels * startOf(strips)) / total) + 0.5, 0.5, width - 1, 43];
  pen.fillStyle = "#1f63a840";
  pen.strokeStyle = "#1f63a8";
  pen.fillRect(...box);
  pen.strokeRect(...box);
}

function draw() {
  pending = false;
  // As tall as at the start, so that the page does not jump at the end of the run.
  const pen = context(canvas, Math.max(layOut(0).at(-1).top, strips.at(-1).top) + thickness + 1);
  for (const strip of strips) drawStrip(pen, strip);
  drawOverview();
}

function moveTo(wanted) {
  chooseScale();
  position = clamp(Math.round(wanted), 0, startShowing(total));
  strips = layOut(position);
  const [first, last] = [strips[0].stock, strips.at(-1).stock];
  const place = stocks.length === 1
    ? `${coarse(startOf(strips))} to ${coarse(endOf(strips))} of ${coarse(total)}`
    : `${view.word} ${first.name}${first === last ? "" : ` to ${last.name}`} (${stocks.length.toLocaleString("en")} in all)`;
  byId("place").textContent = `${place}, ${fine(view.width)} wide${toScale ? "" : " (width not to scale)"}`;
  if (!pending) requestAnimationFrame(draw);
  pending = true;
}

function zoomBy(steps) {
  const wholeInView = startOf(strips) === 0 && endOf(strips) >= total;
  const tooLarge = toScale && thickness * ZOOM > 1.5 * HEIGHT, tooSmall = toScale && thickness < 9;
  if (steps > 0 ? tooLarge : tooSmall || (wholeInView && zoom <= 0)) return;
  zoom = clamp(zoom + steps, -MAX_ZOOM / 2, MAX_ZOOM);
  moveTo(position);
}

// A fraction of a row, or one stock where stocks are shown whole.
function nudge(direction) {
  const { stock, from, to } = strips[0];
  if (from > 0 || to < stock.length) moveTo(position + (direction * pixels) / scale / 8);
  else moveTo(direction > 0 ? stock.start + stock.length : stock.start - 1);
}

function whyScrap({ losses }, x, y) {
  for (let i = 0; i < losses.length; i += 5) {
    const along = x - losses[i], across = y - losses[i + 1];
    if (along >= 0 && along < losses[i + 2] && across >= 0 && across < losses[i + 3]) return `scrap · ${view.reasons[losses[i + 4]]}`;
  }
  return "scrap";
}

function describe(left, top) {
  const strip = strips.find((s) => top >= s.top && top < s.top + thickness && left >= s.left && left < s.left + (s.to - s.from) * scale);
  if (!strip) return "Drag or use the arrow keys to move. Point at a piece, a defect or scrap for its details.";
  const { stock } = strip, cellsAcross = view.width / thickness, near = 5 / scale;
  const x = strip.from + (left - strip.left) / scale, y = (top - strip.top) * cellsAcross;
  const within = (at, start, size, slack = 0) => at >= start - slack && at < start + size + slack;
  const defect = [...between(stock.defects, x - near - stock.longestDefect, x + near)]
    .find((d) => within(x, d.x, d.length, near) && within(y, d.y, d.width, 5 * cellsAcross));
  const cut = stock.cuts[locate(stock.cuts, "x", x)];
  const piece = cut.pieces.find((p) => within(x - cut.x, p[0], p[2]) && within(y, p[1], p[3]));
  return [
    defect && `${defect.grade[0]} at x = ${fine(defect.x)}, y = ${fine(defect.y)}`,
    piece ? `${view.products[piece[4]][0]}, ${fine(piece[2])} by ${fine(piece[3])}` : whyScrap(stock, x, y),
    `cut of ${fine(cut.length)} at ${fine(cut.x)}${cut.configuration === null ? "" : `: ${cut.configuration}`}`,
  ].filter(Boolean).join(" · ");
}

// Calls `begin` when a drag starts, and what that returns at each move.
function onDrag(element, begin) {
  let move = null;
  element.addEventListener("pointerdown", (event) => {
    element.setPointerCapture(event.pointerId);
    (move = begin(event))(event);
  });
  element.addEventListener("pointermove", (event) => move?.(event));
  element.addEventListener("lostpointercapture", () => (move = null));
}

function goTo(text) {
  const named = stocks.length > 1 && stocks.find((stock) => stock.name === text);
  const along = stocks.length === 1 ? parseFloat(text) / view.coarse[0] : NaN;
  if (named || Number.isFinite(along)) moveTo(named ? named.start : along);
  else byId("detail").textContent = stocks.length > 1 ? `There is no ${view.word} "${text}".` : `Give a position in ${view.coarse[1]}.`;
}

function start() {
  const on = () => moveTo(endOf(strips)), back = () => moveTo(startShowing(startOf(strips)));
  const keys = {
    ArrowRight: () => nudge(1), ArrowLeft: () => nudge(-1), PageDown: on, PageUp: back,
    Home: () => moveTo(0), End: () => moveTo(total), "+": () => zoomBy(1), "-": () => zoomBy(-1),
  };
  for (const [id, action] of Object.entries({ on, back, in: keys["+"], out: keys["-"] })) byId(id).onclick = action;
  canvas.onkeydown = (event) => {
    if (!keys[event.key] || event.ctrlKey || event.metaKey || event.altKey) return;
    event.preventDefault();
    keys[event.key]();
  };
  canvas.addEventListener("wheel", (event) => {
    const along = event.shiftKey ? event.deltaX || event.deltaY : event.deltaX;
    if (!event.shiftKey && Math.abs(along) <= Math.abs(event.deltaY)) return;
    event.preventDefault();
    moveTo(position + along / scale);
  }, { passive: false });
  canvas.onpointermove = (event) => (byId("detail").textContent = describe(event.offsetX, event.offsetY));
  onDrag(canvas, ({ clientX }) => {
    const origin = position;
    return (event) => moveTo(origin + (clientX - event.clientX) / scale);
  });
  onDrag(overview, () => (event) => moveTo((total * event.offsetX) / pixels - (endOf(strips) - startOf(strips)) / 2));
  byId("go").onsubmit = (event) => {
    event.preventDefault();
    goTo(byId("target").value.trim());
  };
  for (const link of document.querySelectorAll("[data-position]")) link.onclick = () => moveTo(Number(link.dataset.position));
  window.addEventListener("resize", () => moveTo(position));
  moveTo(0);
  draw();
  byId("detail").textContent = describe(-1, -1);
}

if (stocks.length) start();
