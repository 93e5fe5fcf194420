// Drawing that the plots and the track share.

const STYLE = getComputedStyle(document.documentElement);
const COLOURS = Object.fromEntries([
  "whole", "band", "slow", "truth", "motion", "thrust", "wind", "current", "estimator",
  "doubt", "not-valid", "settling", "event", "held", "later", "label", "faint", "grid",
].map((name) => [name, STYLE.getPropertyValue(`--${name}`).trim()]));

function sharpness() {
  return document.body.classList.contains("printing") ? 2 : devicePixelRatio || 1;
}

// A cleared context that draws in CSS pixels, sharp on any screen.
function prepare(canvas) {
  const width = canvas.clientWidth, height = canvas.clientHeight, ratio = sharpness();
  canvas.width = Math.round(width * ratio);
  canvas.height = Math.round(height * ratio);
  const pen = canvas.getContext("2d");
  pen.scale(ratio, ratio);
  pen.font = "11px system-ui, sans-serif";
  pen.lineJoin = "bevel";
  return { pen, width, height };
}

function roundStep(least) {
  const power = 10 ** Math.floor(Math.log10(least));
  return power * [1, 2, 5, 10].find((factor) => factor * power >= least * 0.999);
}

function ticks(from, to, step) {
  const first = Math.ceil(from / step), count = Math.floor(to / step) - first + 1;
  return Array.from({ length: Math.min(count, 100) || 0 }, (_, i) => (first + i) * step);
}

function decimalsOf(step) {
  return Math.min(Math.max(Math.ceil(-Math.log10(step) - 1e-9), 0), 9);
}

function tickText(value, step) {
  if (value === 0) return "0";
  if (step < 1e-5 || Math.abs(value) >= 1e10) return value.toExponential(1);
  // A ship's forces are too long for the margin in full.
  const [unit, prefix] = step >= 5e5 ? [1e6, "M"] : step >= 1e3 ? [1e3, "k"] : [1, ""];
  return (value / unit).toFixed(decimalsOf(step / unit)) + prefix;
}

function valueText(value) {
  const size = Math.abs(value);
  if (Number.isNaN(value)) return "–";
  if (size < 1e-9) return "0";
  if (size >= 1e10 || size < 1e-4) return value.toExponential(1);
  if (size >= 1e4) return size >= 1e6 ? `${valueText(value / 1e6)}M` : `${valueText(value / 1e3)}k`;
  return size >= 100 || Number.isInteger(value) ? value.toFixed(0) : value.toPrecision(3);
}

function forceText(newtons) {
  const [unit, prefix] = newtons >= 1e6 ? [1e6, "mega"] : newtons >= 1e3 ? [1e3, "kilo"] : [1, ""];
  return `${valueText(newtons / unit)} ${prefix}newtons`;
}

function rule(pen, colour, x0, y0, x1, y1) {
  pen.strokeStyle = colour;
  pen.beginPath();
  pen.moveTo(x0, y0);
  pen.lineTo(x1, y1);
  pen.stroke();
}

function label(pen, text, x, y, align, colour = COLOURS.label) {
  pen.fillStyle = colour;
  pen.textAlign = align;
  pen.fillText(text, x, y);
}

// A stretch of time. One that is not valid is hatched too, to tell it apart without colour.
function shadeBox(pen, kind, box) {
  pen.save();
  clip(pen, box);
  pen.fillStyle = COLOURS[kind];
  pen.fill();
  const height = box.bottom - box.top, first = Math.floor((box.left - height) / 9) * 9;
  for (let x = first; kind === "not-valid" && x < box.right; x += 9) {
    rule(pen, `${COLOURS.doubt}44`, x, box.bottom, x + height, box.top);
  }
  pen.restore();
}

// The worst push is a ring, and an event a diamond.
function symbol(pen, kind, x, y, size) {
  pen.save();
  pen.beginPath();
  if (kind === "worst") pen.arc(x, y, size, 0, 2 * Math.PI);
  else for (const [dx, dy] of [[0, -1], [1, 0], [0, 1], [-1, 0]]) pen.lineTo(x + dx * size, y + dy * size);
  pen.closePath();
  pen.lineWidth = 2;
  pen.strokeStyle = pen.fillStyle = markColour(kind);
  if (kind === "worst") pen.stroke();
  else pen.fill();
  pen.restore();
}

function markColour(kind) {
  return COLOURS[kind === "worst" ? "truth" : "event"];
}

// Writes a mark's name at the first of `places` that lies in `box` and is not `taken`.
function nameMark(pen, { kind, name }, places, box, taken) {
  const width = pen.measureText(name).width + 4;
  for (const [x, y, side] of places) {
    const left = side > 0 ? x : x - width;
    if (left < box.left || left + width > box.right || y - 7 < box.top || y + 7 > box.bottom) continue;
    if (taken.some(([from, to, level]) => left < to && from < left + width && Math.abs(y - level) < 14)) continue;
    pen.fillStyle = "#ffffffd9";
    pen.fillRect(left, y - 7, width, 14);
    label(pen, name, left + 2, y + 4, "left", markColour(kind));
    taken.push([left, left + width, y]);
    return;
  }
}

function clip(pen, box) {
  pen.beginPath();
  pen.rect(box.left, box.top, box.right - box.left, box.bottom - box.top);
  pen.clip();
}

function crisp(pixel) {
  return Math.round(pixel) + 0.5;
}

function element(parent, tag, text = "", className = "") {
  const child = parent.appendChild(document.createElement(tag));
  child.textContent = text;
  child.className = className;
  return child;
}

// A canvas whose picture is kept, so that moving the cursor over it does not draw it anew.
class Layered {
  constructor(canvas) {
    this.canvas = canvas;
    this.picture = document.createElement("canvas");
  }

  keep() {
    this.picture.width = this.canvas.width;
    this.picture.height = this.canvas.height;
    if (this.canvas.width) this.picture.getContext("2d").drawImage(this.canvas, 0, 0);
  }

  restore() {
    const pen = this.canvas.getContext("2d");
    pen.save();
    pen.resetTransform();
    pen.clearRect(0, 0, this.canvas.width, this.canvas.height);
    if (this.picture.width) pen.drawImage(this.picture, 0, 0);
    pen.restore();
    return pen;
  }
}
