// Which plots the page has, and the one span of time that they all show.

const LOADS = ["Surge force (newtons)", "Sway force (newtons)", "Yaw moment (newton-metres)"];
const SPEEDS = ["Surge speed (m/s)", "Sway speed (m/s)", "Yaw rate (rad/s)"];
const NOISES = ["Noise in surge speed (m/s)", "Noise in sway speed (m/s)", "Noise in yaw rate (rad/s)"];

function forceSeries(suffix) {
  return [
    { channel: `band${suffix}`, name: "95 % band", colour: "band", band: true },
    { channel: `truth${suffix}`, name: "truth", colour: "truth" },
    { channel: `force${suffix}`, name: "whole force", colour: "whole" },
    { channel: `slow${suffix}`, name: "slow part", colour: "slow", bold: true },
  ];
}

// One small plot for each axis, so that a colour need not tell the axes apart.
function axisPlots(quantity, titles, name, colour) {
  return titles.map((title, axis) =>
    ({ title, series: [{ channel: quantity + axis, name, colour }], size: "short" }));
}

const SECTIONS = {
  push: [
    {
      title: "Size of the force (newtons)",
      series: [...forceSeries("Size"), { channel: "laterSize", name: "whole force in hindsight", colour: "later" }],
      size: "tall",
      fromZero: true,
    },
    {
      title: "Size of the slow part alone (newtons)",
      series: trip.slowIsDwarfed ? forceSeries("Size").slice(-1) : [],
      size: "short",
      fromZero: true,
      fitsSettled: true,
    },
    {
      title: "Compass bearing",
      points: ["north", "east", "south", "west"],
      series: [
        { channel: "heading", name: "bow points towards", colour: "motion" },
        { channel: "source", name: "slow part comes from", colour: "slow", bold: true },
      ],
    },
    {
      title: "Direction, clockwise from the bow",
      points: ["ahead", "starboard", "astern", "port"],
      series: trip.byCompass ? [] : [
        { channel: "offBow", name: "slow part comes from", colour: "slow", bold: true },
      ],
    },
    {
      title: "Share of the thrusters' capacity (%)",
      fromZero: true,
      fitsSettled: true,
      series: [
        { channel: "used", name: "thrust in the log", colour: "thrust" },
        { channel: "needed", name: "to hold the slow part", colour: "slow", bold: true },
      ],
    },
    {
      title: "Usage, as the node gives it (%, cut off at 200)",
      fromZero: true,
      limit: 100,
      series: [
        { channel: "oneLost", name: "with the worst thruster lost", colour: "estimator" },
        { channel: "usage", name: "usage", colour: "slow", bold: true },
      ],
    },
  ],
  body: LOADS.map((title, axis) => ({ title, series: forceSeries(axis), size: "tall" })),
  weather: [
    {
      title: "Size of each one's force (newtons)",
      fromZero: true,
      series: [
        { channel: "airSize", name: "wind", colour: "wind" },
        { channel: "waterSize", name: "current", colour: "current" },
      ],
    },
    ...axisPlots("wind", LOADS, "wind", "wind"),
    ...axisPlots("current", ["Flow towards east (m/s)", "Flow towards north (m/s)"], "current", "current"),
  ],
  thrust: axisPlots("tau", LOADS, "thrust", "thrust"),
  velocity: axisPlots("nu", SPEEDS, "velocity", "motion"),
  sensors: Object.entries({ velocity: "velocity", pose: "pose", inertial: "IMU" }).map(([kind, name]) => ({
    title: `Test ratio of the ${name}`,
    series: [{ channel: `${kind}Ratio`, name: "test ratio", colour: "estimator" }],
    size: "short",
    fromZero: true,
    limit: 1,
  })),
  estimator: [
    ...axisPlots("noise", NOISES, "standard deviation", "estimator"),
    {
      title: "Cascade stage",
      series: [{ channel: "stage", name: "stage", colour: "estimator" }],
      size: "short",
      integers: true,
      fromZero: true,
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
let view = WHOLE, cursor = null, drag = null, drawPending = false, onScreen = null;

function buildPanels() {
  for (const [id, specifications] of Object.entries(SECTIONS)) {
    const section = byId(id);
    for (const specification of specifications) {
      const series = specification.series.filter(({ channel }) => channel in trip.channels);
      const Kind = specification.points ? BearingPlot : Plot;
      if (series.length) plots.push(new Kind(section, { ...specification, series }));
    }
    if (id !== "push" && id !== "body") section.hidden = !section.querySelector("figure");
    else if (!trip.channels.slowSize) element(section, "p", "There is no valid estimate to draw.");
  }
  panels.push(...plots);
  if (trip.x) panels.push(new Track(byId("track")));
  else byId("track").hidden = true;
}

// The shades and the marks that the plots have.
function buildLegend() {
  const box = { left: 0, right: 22, top: 0, bottom: 12 };
  const events = trip.marks.filter(({ kind }) => kind === "event");
  const keys = [
    ["not valid", trip.spans.some(({ valid }) => !valid), (pen) => shadeBox(pen, "not-valid", box)],
    ["settling", trip.spans.some(({ valid }) => valid), (pen) => shadeBox(pen, "settling", box)],
    ["an event is raised", events.length, (pen) => symbol(pen, "event", 11, 6, 6)],
    ["it lasts", events.some(({ from, to }) => to > from), (pen) => shadeBox(pen, "held", box)],
  ];
  for (const [name, present, paint] of keys) {
    if (!present) continue;
    const key = element(byId("legend"), "span");
    paint(prepare(element(key, "canvas")).pen);
    key.append(name);
  }
}

// Paper shows the whole trip with nothing folded away, drawn for its own width.
function forPaper(begins) {
  if (begins === Boolean(onScreen)) return;
  const folded = [...document.querySelectorAll(":is(#faults, #events, #warnings) details")];
  if (begins) onScreen = { view, open: folded.map((details) => details.open) };
  folded.forEach((details, i) => { details.open = begins || onScreen.open[i]; });
  [view, cursor] = [begins ? WHOLE : onScreen.view, null];
  if (!begins) onScreen = null;
  document.body.classList.toggle("printing", begins);
  draw();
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
  else if (trip.flags[bucket] & trip.early) parts.push("the estimator is settling");
  if (trip.inHours || Math.abs(clock - t) > 1e-3) parts.push(`log time ${clock.toFixed(2)} s`);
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
    if (!event.ctrlKey && !event.metaKey) return;  // the page scrolls; a pinch sets ctrlKey too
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
buildLegend();
plots.forEach(listen);
byId("zoom-in").addEventListener("click", () => zoom(0.5));
byId("zoom-out").addEventListener("click", () => zoom(2));
byId("reset").addEventListener("click", reset);
for (const button of document.querySelectorAll("button[data-from]")) {
  button.addEventListener("click", () => {
    show(Number(button.dataset.from), Number(button.dataset.to));
    plots[0].canvas.scrollIntoView({ block: "nearest" });
  });
}
addEventListener("keydown", (event) => {
  const shift = { ArrowLeft: -0.2, ArrowRight: 0.2 }[event.key] * (view.to - view.from);
  if (shift && view !== WHOLE && !event.altKey) show(view.from + shift, view.to + shift);
});
addEventListener("beforeprint", () => forPaper(true));
addEventListener("afterprint", () => forPaper(false));
matchMedia("print").addEventListener("change", draw);
addEventListener("resize", drawSoon);
draw();
