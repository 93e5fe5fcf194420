// The track from above, at equal scale, with the slow part of the force as arrows.

const ARROW = 38;  // px, for the greatest force in view
const ARROW_SPACING = 30;  // px

class Track extends Layered {
  constructor(section) {
    super(section.querySelector("canvas"));
    this.caption = section.querySelector("p");
  }

  place(i) {
    const { box, centre, scale } = this;
    return [
      (box.left + box.right) / 2 + (trip.x[i] - centre[0]) * scale,
      (box.top + box.bottom) / 2 - (trip.y[i] - centre[1]) * scale,
    ];
  }

  force(i) {
    return Number.isFinite(trip.channels.source?.low[i]) ? trip.channels.slowSize.high[i] : NaN;
  }

  draw(view) {
    const { pen, width, height } = prepare(this.canvas), seen = [];
    this.box = { left: 50, right: width - 4, top: 18, bottom: height - 32 };
    for (let i = bucketAt(view.from), last = bucketAt(view.to); i <= last; i++) {
      if (!Number.isNaN(trip.x[i])) seen.push(i);
    }
    this.scale = 0;
    this.caption.textContent = "No position in this span of time.";
    if (seen.length) {
      this.fit(seen);
      this.drawAxes(pen);
      pen.save();
      clip(pen, this.box);
      this.drawPath(pen, seen);
      this.drawArrows(pen, seen);
      this.dot(pen, seen[0], COLOURS.motion);
      this.drawMarks(pen, view);
      pen.restore();
    }
    this.keep();
  }

  fit(seen) {
    const { box } = this, room = [box.right - box.left, box.bottom - box.top];
    const ranges = [trip.x, trip.y].map((values) => [
      seen.reduce((least, i) => Math.min(least, values[i]), Infinity),
      seen.reduce((most, i) => Math.max(most, values[i]), -Infinity),
    ]);
    this.centre = ranges.map(([least, most]) => (least + most) / 2);
    const scales = ranges.map(([least, most], axis) =>
      Math.max(room[axis] - 2 * ARROW, 20) / Math.max(most - least, 0.1));
    this.scale = Math.min(...scales);  // px/m
  }

  drawAxes(pen) {
    const { box, centre, scale } = this, step = roundStep(55 / scale);
    const middle = [(box.left + box.right) / 2, (box.top + box.bottom) / 2];
    // Map coordinates run to millions of metres: they are shown less a round number.
    const base = centre.map((c) => (Math.abs(c) > 1e4 ? Math.round(c / 1e3) * 1e3 : 0));
    const along = (axis, pixels) =>
      ticks(centre[axis] - base[axis] - pixels / scale, centre[axis] - base[axis] + pixels / scale, step);
    for (const value of along(0, middle[0] - box.left)) {
      const x = crisp(middle[0] + (value + base[0] - centre[0]) * scale);
      rule(pen, COLOURS.grid, x, box.top, x, box.bottom);
      if (x < box.right - 12) label(pen, tickText(value, step), x, box.bottom + 13, "center");
    }
    for (const value of along(1, middle[1] - box.top)) {
      const y = crisp(middle[1] - (value + base[1] - centre[1]) * scale);
      rule(pen, COLOURS.grid, box.left, y, box.right, y);
      label(pen, tickText(value, step), box.left - 6, y + 4, "right");
    }
    const names = ["east", "north"].map((name, axis) =>
      `${name} (m${base[axis] ? ` from ${base[axis]}` : ""})`);
    label(pen, names[0], box.right, box.bottom + 28, "right");
    label(pen, names[1], 4, 10, "left");
  }

  drawPath(pen, seen) {
    let before = -2, last = [NaN, NaN], broken = true, points = 0;
    pen.strokeStyle = COLOURS.motion;
    pen.beginPath();
    for (const i of seen) {
      const [x, y] = this.place(i);
      broken ||= i > before + 1 || (trip.flags[i] & trip.breaks) > 0;
      before = i;
      if (Math.abs(x - last[0]) + Math.abs(y - last[1]) < 1.5) continue;
      if (broken) pen.moveTo(x, y);
      else pen.lineTo(x, y);
      [last, broken] = [[x, y], false];
      // One long path that crosses itself is slow to draw.
      if (++points % 100 === 0) {
        pen.stroke();
        pen.beginPath();
        pen.moveTo(x, y);
      }
    }
    pen.stroke();
  }

  drawArrows(pen, seen) {
    const chosen = [], places = [], forced = seen.filter((i) => this.force(i) > 0);
    const settled = forced.filter((i) => !(trip.flags[i] & trip.early));
    const known = settled.length ? settled : forced;
    const marked = trip.marks.map(({ from }) => bucketAt(from)).filter((i) => known.includes(i));
    for (const i of [...marked, ...known.filter((_, n) => n % Math.ceil(known.length / 600) === 0)]) {
      const [x, y] = this.place(i);
      if (places.some(([px, py]) => Math.hypot(x - px, y - py) < ARROW_SPACING)) continue;
      chosen.push(i);
      places.push([x, y]);
    }
    this.greatest = Math.max(0, ...chosen.map((i) => this.force(i)));
    for (const i of chosen) this.arrow(pen, i);
    const arrows = " Arrows point the way that the slow part pushed;"
      + ` the longest is ${forceText(this.greatest)}.`;
    this.caption.textContent = `The track in the time shown starts at the dot.${chosen.length ? arrows : ""}`;
  }

  drawMarks(pen, view) {
    const taken = [];
    for (const mark of trip.marks) {
      const i = bucketAt(mark.from);
      if (mark.from < view.from || mark.from > view.to || Number.isNaN(trip.x[i])) continue;
      const [x, y] = this.place(i);
      symbol(pen, mark.kind, x, y, mark.kind === "worst" ? 8 : 6);
      const places = [-12, 12, -27, 27].flatMap((down) => [[x + 8, y + down, 1], [x - 8, y + down, -1]]);
      nameMark(pen, mark, places, this.box, taken);
    }
  }

  arrow(pen, i) {
    const length = ARROW * Math.min(this.force(i) / this.greatest, 2);
    if (!(length > 0)) return;
    const head = Math.min(length, 6);
    pen.save();
    pen.translate(...this.place(i));
    // The canvas turns clockwise from east, and the force points away from its source.
    pen.rotate((trip.channels.source.low[i] + 90) * Math.PI / 180);
    pen.lineWidth = 1.4;
    rule(pen, COLOURS.slow, 0, 0, length - head, 0);
    pen.fillStyle = COLOURS.slow;
    pen.beginPath();
    pen.moveTo(length, 0);
    pen.lineTo(length - head, head / 2);
    pen.lineTo(length - head, -head / 2);
    pen.fill();
    pen.restore();
  }

  dot(pen, i, colour) {
    pen.fillStyle = colour;
    pen.beginPath();
    pen.arc(...this.place(i), 4, 0, 2 * Math.PI);
    pen.fill();
  }

  point(_, bucket) {
    const pen = this.restore();
    if (bucket < 0 || !this.scale || Number.isNaN(trip.x[bucket])) return;
    this.arrow(pen, bucket);
    this.dot(pen, bucket, COLOURS.label);
  }
}
