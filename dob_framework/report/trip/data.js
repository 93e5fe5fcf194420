"use strict";
// The trip as typed arrays, with one entry for each bucket of time.

function unpack(text, Type) {
  const binary = atob(text), bytes = new Uint8Array(binary.length);
  for (let i = 0; i < bytes.length; i++) bytes[i] = binary.charCodeAt(i);
  return new Type(bytes.buffer);
}

function loadTrip(text) {
  const trip = JSON.parse(text);
  trip.flags = unpack(trip.flags, Uint32Array);
  trip.breaks = trip.gap | trip.clockJump;
  for (const [name, packed] of Object.entries(trip.exact)) trip[name] = unpack(packed, Float64Array);
  for (const [name, packed] of Object.entries(trip.channels)) {
    const [low, high = low] = packed.map((text) => unpack(text, Float32Array));
    trip.channels[name] = { low, high };
  }
  trip.count = trip.start.length;
  return trip;
}

const trip = loadTrip(document.getElementById("data").textContent);

// The last bucket that starts at or before t, or the first of all.
function bucketAt(t) {
  let low = 0, high = trip.count - 1;
  while (low < high) {
    const middle = (low + high + 1) >> 1;
    if (trip.start[middle] <= t) low = middle;
    else high = middle - 1;
  }
  return low;
}

// The bucket nearest to t, or -1 where t lies further than `slack` into a gap.
function nearestBucket(t, slack) {
  const i = bucketAt(t), next = Math.min(i + 1, trip.count - 1);
  const after = t - trip.end[i], before = Math.abs(trip.start[next] - t);
  if (trip.flags[next] & trip.breaks && Math.min(after, before) > slack) return -1;
  return after <= before ? i : next;
}

function causesOf(flags) {
  return trip.causes.filter(([, flag]) => flags & flag).map(([name]) => name).join(", ");
}

// Runs of buckets that are not valid for the same causes, or in which the estimator settles.
function findSpans() {
  const spans = [];
  let open = null;
  for (let i = 0; i < trip.count; i++) {
    const flags = trip.flags[i] & ~trip.breaks, broken = trip.flags[i] & trip.breaks;
    if (open && !broken) open.to = trip.start[i];
    if (!flags) open = null;
    else if (open && open.flags === flags && !broken) open.to = trip.end[i];
    else {
      const causes = causesOf(flags), name = causes || "settling";
      spans.push(open = { from: trip.start[i], to: trip.end[i], flags, name, valid: !causes });
    }
  }
  return spans;
}

trip.spans = findSpans();
trip.jumps = trip.start.filter((_, i) => trip.flags[i] & trip.clockJump);
