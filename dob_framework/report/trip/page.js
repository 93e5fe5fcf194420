// Which plots the page has, and the one span of time that they all show.

function forcePlot(title, axis) {
  const series = [
    { channel: `band${axis}`, name: "95 % band", colour: "band", band: true },
    { channel: `truth${axis}`, name: "truth", colour: "ink" },
    { channel: `slow${axis}`, name: "slow part", colour: "orange" },
    { channel: `force${axis}`, name: "estimate", colour: "blue" },
  ];
  return { title, series, size: "tall" };
}

function vectorPlots(quantity, [x, y, n], planarTitle, yawTitle, size) {
  const line = (axis, name, colour) => ({ channel: quantity + axis, name, colour });
  return [
    { title: planarTitle, series: [line(0, x, "blue"), line(1, y, "orange")], size },
    { title: yawTitle, series: [line(2, n, "green")], size },
  ];
}

const SECTIONS = {
  "Disturbance": ["Surge force X (N)", "Sway force Y (N)", "Yaw moment N (N·m)"].map(forcePlot),
  "Wind and current": [
    ...vectorPlots("wind", "XYN", "Wind force, surge and sway (N)", "Wind yaw moment (N·m)"),
    {
      title: "Current (m/s)",
      series: [
        { channel: "current0", name: trip.marine ? "east" : "world x", colour: "blue" },
        { channel: "current1", name: trip.marine ? "north" : "world y", colour: "orange" },
      ],
    },
  ],
  "Velocity": vectorPlots("nu", "uvr", "Surge and sway (m/s)", "Yaw rate (rad/s)"),
  "Thrust": vectorPlots("tau", "XYN", "Surge and sway (N)", "Yaw moment (N·m)"),
  "Estimator": [
    ...vectorPlots("noise", "uvr", "Velocity noise σ (m/s)", "Yaw rate noise σ (rad/s)", "short"),
    {
      title: "Cascade stage",
      series: [{ channel: "stage", name: "stage", colour: "ink" }],
      size: "short",
      whole: true,
    },
  ],
};

const byId = (id) => document.getElementById(id);
const NARROWEST = Math.max(4 * trip.width, 0.05);  // s
const WHOLE = {
  from: trip.start[0],
  to: Math.max(trip.end[trip.count - 1], trip.start[0] + NARROWEST),
};
const plots = [], panels = [];
let view = WHOLE, cursor = null, drag = null, drawPending = false;

function buildPanels() {
  for (const [heading, specifications] of Object.entries(SECTIONS)) {
    if (heading === "Wind and current" && !trip.learns) continue;
    const section = element(byId("plots"), "section");
    element(section, "h2", heading);
    for (const specification of specifications) {
      const series = specification.series.filter(({ channel }) => channel in trip.channels);
      if (series.length) plots.push(new Plot(section, { ...specification, series }));
    }
    if (!section.querySelector("figure")) element(section, "p", "Nothing valid to show.", "hint");
  }
  panels.push(...plots);
  if (trip.x) panels.push(new Track(byId("track")));
  else byId("track").hidden = true;
}

function draw() {
  drawPending = false;
  for (const panel of panels) panel.draw(view);
  const decimals = decimalsOf((view.to - view.from) / 200);
  byId("range").textContent = `${timeText(view.from, decimals)} to ${timeText(view.to, decimals)}`;
  byId("reset").disabled = byId("zoom-out").disabled = view === WHOLE;
  point();
}

function drawSoon() {
  if (!drawPending) requestAnimationFrame(draw);
  drawPending = true;
}

function point() {
  const bucket = cursor === null ? -1 : nearestBucket(cursor, (view.to - view.from) / 500);
  const selection = drag && !drag.pans && cursor !== null ? [drag.t, cursor] : null;
  for (const panel of panels) panel.point(cursor, bucket, selection);
  byId("readout").textContent = cursor === null ? "" : readout(bucket);
}

function readout(bucket) {
  if (bucket < 0) return `${timeText(cursor, 2)} · no data`;
  const t = trip.start[bucket], clock = trip.clock[bucket], causes = causesOf(trip.flags[bucket]);
  const parts = [timeText(t, 2)];
  if (causes) parts.push(`not valid: ${causes}`);
  if (IN_HOURS || Math.abs(clock - t) > 1e-3) parts.push(`log time ${clock.toFixed(2)} s`);
  return parts.join(" · ");
}

function show(from, to) {
  const span = Math.max(to - from, NARROWEST);
  const start = Math.min(Math.max((from + to - span) / 2, WHOLE.from), WHOLE.to - span);
  view = span < WHOLE.to - WHOLE.from ? { from: start, to: start + span } : WHOLE;
  drawSoon();
}

function zoom(factor, about = (view.from + view.to) / 2) {
  factor = Math.max(factor, NARROWEST / (view.to - view.from));
  show(about + (view.from - about) * factor, about + (view.to - about) * factor);
}

function reset() {
  view = WHOLE;
  drawSoon();
}

function listen(plot) {
  const on = (name, handler) => plot.canvas.addEventListener(name, handler, { passive: false });
  const timeOf = (event) => {
    const t = plot.timeAt(event.clientX - plot.canvas.getBoundingClientRect().left);
    return Math.min(Math.max(t, plot.view.from), plot.view.to);
  };
  const leave = () => {
    cursor = drag = null;
    point();
  };
  on("wheel", (event) => {
    if (!event.deltaY || (view === WHOLE && event.deltaY > 0)) return;  // the page scrolls
    event.preventDefault();
    const pixels = event.deltaY * (event.deltaMode ? 30 : 1);
    zoom(Math.exp(Math.min(Math.max(pixels / 400, -1), 1)), timeOf(event));
  });
  on("pointerdown", (event) => {
    if (event.button) return;
    plot.canvas.setPointerCapture(event.pointerId);
    cursor = timeOf(event);
    drag = { x: event.clientX, t: cursor, view, pans: event.shiftKey };
    point();
  });
  on("pointermove", (event) => {
    if (drag?.pans) {
      const shift = plot.timeAt(drag.x) - plot.timeAt(event.clientX);
      show(drag.view.from + shift, drag.view.to + shift);
      return;
    }
    cursor = timeOf(event);
    point();
  });
  on("pointerup", (event) => {
    if (drag && !drag.pans && Math.abs(event.clientX - drag.x) > 4) {
      show(Math.min(drag.t, timeOf(event)), Math.max(drag.t, timeOf(event)));
      cursor = null;
    }
    drag = null;
  });
  on("pointerleave", (event) => event.pointerType === "touch" || leave());
  on("pointercancel", leave);
  on("dblclick", reset);
  for (const series of plot.series) {
    series.key.addEventListener("click", () => {
      series.shown = !series.shown;
      series.key.setAttribute("aria-pressed", series.shown);
      drawSoon();
    });
  }
}

document.body.classList.toggle("ranges", trip.width > 0);
buildPanels();
plots.forEach(listen);
byId("zoom-in").addEventListener("click", () => zoom(0.5));
byId("zoom-out").addEventListener("click", () => zoom(2));
byId("reset").addEventListener("click", reset);
for (const button of document.querySelectorAll("button[data-from]")) {
  const from = Number(button.dataset.from), to = Number(button.dataset.to);
  const margin = Math.max(2 * (to - from), 5);
  button.addEventListener("click", () => show(from - margin, to + margin));
}
addEventListener("keydown", (event) => {
  const shift = { ArrowLeft: -0.2, ArrowRight: 0.2 }[event.key] * (view.to - view.from);
  if (shift && view !== WHOLE && !event.altKey) show(view.from + shift, view.to + shift);
});
addEventListener("resize", drawSoon);
draw();
