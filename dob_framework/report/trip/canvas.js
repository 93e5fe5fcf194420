// Drawing that the plots and the track share.

const STYLE = getComputedStyle(document.documentElement);
const COLOURS = Object.fromEntries([
  "whole", "band", "slow", "truth", "motion", "thrust", "wind", "current", "estimator",
  "doubt", "not-valid", "settling", "label", "faint", "grid",
].map((name) => [name, STYLE.getPropertyValue(`--${name}`).trim()]));

// A cleared context that draws in CSS pixels, sharp on any screen.
function prepare(canvas) {
  const width = canvas.clientWidth, height = canvas.clientHeight, ratio = devicePixelRatio || 1;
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
