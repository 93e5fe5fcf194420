// A plot of directions in degrees, which wrap around.

class BearingPlot extends Plot {
  // `points` names 0°, 90°, 180° and 270°.
  constructor(parent, specification) {
    super(parent, { ...specification, size: "bearings" });
    this.points = specification.points;
    this.seam = this.emptiestDirection();
  }

  // The circle is cut open there, so that a steady direction does not leap from edge to edge.
  emptiestDirection() {
    const counts = Array(8).fill(0);
    for (const { values } of this.series) {
      for (const value of values.low) if (value >= 0) counts[Math.round(value / 45) % 8]++;
    }
    const crowds = counts.map((count, i) => 4 * count + counts[(i + 1) % 8] + counts[(i + 7) % 8]);
    return 45 * crowds.indexOf(Math.min(...crowds));
  }

  fit() {
    [this.least, this.most] = [this.seam - 10, this.seam + 370];
  }

  levels() {
    return ticks(this.least, this.most, 90).map((value) => [value, this.points[value / 90 % 4]]);
  }

  // As for any plot, but a run also ends where it crosses the seam.
  trace({ low }) {
    const runs = [], last = Math.min(bucketAt(this.view.to) + 1, trip.count - 1);
    let run = null, point = null, before = NaN;
    for (let i = bucketAt(this.view.from); i <= last; i++) {
      const value = this.seam + (low[i] - this.seam + 360) % 360, x = this.xOf(trip.start[i]);
      if (!(Math.abs(value - before) < 180) || trip.flags[i] & trip.breaks) run = null;
      before = value;
      if (Number.isNaN(value)) continue;
      if (run && x - point[0] < 1) {
        point[1] = Math.min(point[1], value);
        point[2] = Math.max(point[2], value);
        continue;
      }
      if (!run) runs.push(run = []);
      run.push(point = [x, value, value]);
    }
    return runs;
  }

  valueText(value) {
    return Number.isNaN(value) ? "–" : `${String(Math.round(value) % 360).padStart(3, "0")}°`;
  }
}
