// One plot against time.

const LONG_STEPS = [30, 60, 120, 300, 600, 900, 1800, 3600, 7200, 10800, 21600, 43200];  // s
const ROUNDING = 1e-6;  // in SI units, finer than any sensor: a plot must not magnify it
const BEYOND_LIMIT = 3;  // one wild value must not flatten a plot that has a limit

function timeText(t, decimals) {
  if (!trip.inHours) return `${t.toFixed(decimals)} s`;
  const whole = Number(Math.max(t, 0).toFixed(decimals));
  const minutes = String(Math.floor(whole / 60) % 60).padStart(2, "0");
  const seconds = (whole % 60).toFixed(decimals).padStart(decimals ? decimals + 3 : 2, "0");
  return `${Math.floor(whole / 3600)}:${minutes}:${seconds}`;
}

// Runs of [x, least, greatest], about one point for each pixel. A gap or a missing value ends a run.
function trace({ low, high }, view, xOf) {
  const runs = [], last = Math.min(bucketAt(view.to) + 1, trip.count - 1);
  let run = null, point = null;
  for (let i = bucketAt(view.from); i <= last; i++) {
    const missing = Number.isNaN(low[i]);
    if (missing || trip.flags[i] & trip.breaks) run = null;
    if (missing) continue;
    const x = xOf((trip.start[i] + trip.end[i]) / 2);
    if (point && x - point[0] < 1) {
      point[1] = Math.min(point[1], low[i]);
      point[2] = Math.max(point[2], high[i]);
      continue;
    }
    if (!run) runs.push(run = []);
    run.push(point = [x, low[i], high[i]]);
  }
  return runs;
}

class Plot extends Layered {
  // Each series has a channel, a name and a colour; later ones are drawn over earlier.
  constructor(parent, { title, series, size = "", integers = false, fromZero = false, fitsSettled = false, limit = 0 }) {
    const figure = element(parent, "figure", "", size), caption = element(figure, "figcaption");
    super(element(figure, "canvas"));
    this.canvas.setAttribute("role", "img");
    this.canvas.setAttribute("aria-label", title);
    element(caption, "h3", title);
    this.integers = integers;
    this.fromZero = fromZero;
    this.fitsSettled = fitsSettled;
    this.limit = limit;
    this.namesCauses = !parent.querySelector("figure + figure");
    this.series = series.map((one) => {
      const key = element(caption, "button", "", one.band ? "key band" : "key");
      key.title = "Show or hide";
      key.setAttribute("aria-pressed", true);
      element(key, "i").style.borderColor = COLOURS[one.colour];
      key.append(one.name);
      const output = element(key, "output");
      output.dataset.channel = one.channel;
      return { ...one, key, output, shown: true, values: trip.channels[one.channel] };
    });
  }

  xOf(t) {
    const { box, view } = this;
    return box.left + (t - view.from) / (view.to - view.from) * (box.right - box.left);
  }

  timeAt(x) {
    const { box, view } = this;
    return view.from + (x - box.left) / (box.right - box.left) * (view.to - view.from);
  }

  yOf(value) {
    const { box, least, most } = this;
    return box.bottom - (value - least) / (most - least) * (box.bottom - box.top);
  }

  draw(view) {
    const { pen, width, height } = prepare(this.canvas);
    this.view = view;
    const top = this.namesCauses ? 18 : 6;
    this.box = { left: 62, right: Math.max(width - 6, 63), top, bottom: height - 20 };
    const traces = this.series.map(({ values, shown }) =>
      (shown ? this.trace(values) : []));
    const points = traces.flat(2), settled = this.fitsSettled ? points.filter((p) => this.isSettled(p)) : [];
    this.fit(settled.length > points.length / 4 ? settled : points);
    this.shade(pen);
    this.drawAxes(pen);
    pen.save();
    clip(pen, this.box);
    this.series.forEach((series, i) => this.drawSeries(pen, series, traces[i]));
    pen.lineWidth = 1;
    pen.setLineDash([4, 3]);
    const level = crisp(this.yOf(this.limit));
    if (this.limit) rule(pen, COLOURS.doubt, this.box.left, level, this.box.right, level);
    const jumps = new Set(trip.jumps.map((t) => crisp(this.xOf(t))));
    for (const x of jumps) if (x > 0 && x < width) rule(pen, COLOURS.label, x, 0, x, height);
    pen.restore();
    this.drawMarks(pen);
    if (this.namesCauses) this.nameCauses(pen);
    this.keep();
  }

  trace(values) {
    return trace(values, this.view, (t) => this.xOf(t));
  }

  // Waves that a young estimator takes for the slow part must not set the scale.
  isSettled([x]) {
    return !(trip.flags[bucketAt(this.timeAt(x))] & trip.early);
  }

  fit(points) {
    let least = Infinity, most = -Infinity;
    for (const [, low, high] of points) {
      least = Math.min(least, low);
      most = Math.max(most, high);
    }
    if (Math.max(-least, most) < ROUNDING) least = most = 0;  // also without any point
    if (this.limit) most = Math.min(Math.max(most, this.limit), BEYOND_LIMIT * this.limit);
    if (this.fromZero) [least, most] = [0, most || 1];
    const flat = most - least <= 1e-5 * Math.abs(most);
    const margin = flat ? 0.1 * Math.abs(most) || 1 : 0.07 * (most - least);
    [this.least, this.most] = [least - margin, most + margin * (this.fromZero && this.namesCauses ? 2.5 : 1)];
  }

  *visibleSpans() {
    for (const span of trip.spans) {
      if (span.to < this.view.from || span.from > this.view.to) continue;
      const left = Math.max(this.xOf(span.from), this.box.left);
      yield [left, Math.min(Math.max(this.xOf(span.to), left + 2), this.box.right), span];
    }
  }

  shade(pen) {
    let done = 0;
    for (const { from, to } of trip.marks) {
      const [left, right] = [Math.max(this.xOf(from), this.box.left), Math.min(this.xOf(to), this.box.right)];
      if (left < right) shadeBox(pen, "held", { ...this.box, left, right });
    }
    for (const [left, right, { valid }] of this.visibleSpans()) {
      if (right < done + 1) continue;
      shadeBox(pen, valid ? "settling" : "not-valid", { ...this.box, left, right });
      done = right;
    }
  }

  // Every plot shows an event's start. The first names the marks, and rings the worst push.
  drawMarks(pen) {
    const { box, view } = this, taken = [], { laterSize, forceSize } = trip.channels;
    const first = this.series.some(({ channel }) => channel === "forceSize");
    for (const mark of trip.marks) {
      if (mark.to < view.from || mark.from > view.to) continue;
      const x = crisp(Math.max(this.xOf(mark.from), box.left)), worst = mark.kind === "worst";
      if (!worst && mark.from >= view.from) rule(pen, COLOURS.event, x, box.top, x, box.bottom);
      if (!first) continue;
      const y = worst ? this.yOf((laterSize ?? forceSize).high[bucketAt(mark.from)]) : box.top + 8;
      if (y < box.top || y > box.bottom) continue;
      symbol(pen, mark.kind, x, y, 6);
      const places = [0, 15, 30].flatMap((down) => [[x + 9, y + down, 1], [x - 9, y + down, -1]]);
      nameMark(pen, mark, worst ? [[x + 7, y - 11, 1], [x - 7, y - 11, -1], ...places] : places, box, taken);
    }
  }

  nameCauses(pen) {
    let free = 0;
    for (const [left, right, { name, valid }] of this.visibleSpans()) {
      const width = pen.measureText(name).width;
      const x = Math.min(Math.max(left + 3, free), this.box.right - width - 2);
      if (x < free || x > right + 3) continue;
      pen.fillStyle = COLOURS[valid ? "settling" : "not-valid"];
      pen.fillRect(x - 3, this.box.top - 15, width + 6, 15);
      label(pen, name, x, this.box.top - 4, "left", COLOURS[valid ? "label" : "doubt"]);
      free = x + width + 8;
    }
  }

  // Pairs of a value and its text.
  levels() {
    const height = this.box.bottom - this.box.top;
    const least = (this.most - this.least) * Math.min(20 / height, 0.2);
    const rise = Math.max(roundStep(least), this.integers ? 1 : 0);
    return ticks(this.least, this.most, rise).map((value) => [value, tickText(value, rise)]);
  }

  drawAxes(pen) {
    const { box, view } = this;
    for (const [value, text] of this.levels()) {
      const y = crisp(this.yOf(value));
      rule(pen, value ? COLOURS.grid : COLOURS.faint, box.left, y, box.right, y);
      label(pen, text, box.left - 6, y + 4, "right");
    }
    const room = (view.to - view.from) * 80 / (box.right - box.left);
    const step = (trip.inHours && room > 20 && LONG_STEPS.find((s) => s >= room)) || roundStep(room);
    for (const t of ticks(view.from, view.to, step)) {
      const x = crisp(this.xOf(t)), text = timeText(t, decimalsOf(step));
      rule(pen, COLOURS.grid, x, box.top, x, box.bottom);
      const fits = x + pen.measureText(text).width / 2 < box.right + 6;
      if (fits) label(pen, text, x, box.bottom + 14, "center");
    }
  }

  // Filled between the extremes; stroking a zigzag through them takes far longer.
  drawSeries(pen, { colour, band, bold }, runs) {
    pen.lineWidth = bold ? 1.8 : 1;
    pen.fillStyle = pen.strokeStyle = COLOURS[colour];
    for (const run of runs) {
      if (run.length === 1) {
        const [[x, low, high]] = run;
        pen.fillRect(x - 1, this.yOf(high) - 1, 2, this.yOf(low) - this.yOf(high) + 2);
        continue;
      }
      pen.beginPath();
      for (const [x, , high] of run) pen.lineTo(x, this.yOf(high));
      if (run.some(([, low, high]) => low < high)) {
        for (const [x, low] of run.reverse()) pen.lineTo(x, this.yOf(low));
        pen.closePath();
        pen.globalAlpha = band || bold ? 1 : 0.55;
        pen.fill();
        pen.globalAlpha = 1;
      }
      pen.stroke();
    }
  }

  // `bucket` is -1 for none; `selection` is a span of time that is being dragged over.
  point(t, bucket, selection) {
    const pen = this.restore(), { top, bottom } = this.box;
    if (selection) {
      const [left, right] = selection.map((time) => this.xOf(time));
      pen.fillStyle = `${COLOURS.label}22`;
      pen.fillRect(left, top, right - left, bottom - top);
    }
    if (t !== null) rule(pen, COLOURS.label, crisp(this.xOf(t)), top, crisp(this.xOf(t)), bottom);
    for (const { output, values } of this.series) {
      const ends = bucket < 0 ? [] : [values.low[bucket], values.high[bucket]];
      output.textContent = [...new Set(ends.map(this.valueText))].join(" … ");
    }
  }

  valueText(value) {
    return valueText(value);
  }
}
