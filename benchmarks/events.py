"""Missed events and false alarms, as the stated rate of false alarms varies.

python -m benchmarks.events [HOURS [TRIALS]]
"""

import sys
from collections.abc import Callable, Sequence
from functools import partial

import numpy as np

from benchmarks.tables import table
from dob_framework import InputError, Vessel
from dob_framework.estimation.significance import FALSE_ALARMS
from dob_framework.monitoring.events.event import HELD, IMPACT, THRUSTER
from yardsticks import events
from yardsticks.events import Trip

RATES = (10.0, 0.1, FALSE_ALARMS, 1e-6)  # in an hour
KINDS = (IMPACT, HELD, THRUSTER)
TRIALS: dict[str, Callable[[int], Trip]] = {
    "bump, velocity": events.bump,
    "bump, accelerometer": partial(events.bump, source="accelerometer"),
    "bump, position": partial(events.bump, source="position"),
    "quay": events.docking,
    "quay, position": partial(events.docking, source="position"),
    "quay, small waves": partial(events.docking, waves=0.01),
    "quay, wamv": partial(events.docking, name="wamv"),
    "line": partial(events.docking, line=True),
    "thruster, otter": events.loss,
    "thruster, wamv, position": partial(events.loss, name="wamv", source="position"),
    "thruster, ferry": partial(events.loss, name="milliampere"),
    "thruster, ferry on station": events.loss_on_station,
    "thruster, wamv on station": partial(events.loss_on_station, name="wamv"),
    "stuck azimuth, ferry": partial(events.loss, name="milliampere", stuck=True),
}


def false_alarms(hours: float) -> None:
    """A trip with no alarm at one rate is not run again at the lower ones."""
    counts, seed, sailed, own = np.zeros((len(RATES), len(KINDS)), int), 0, 0.0, 0.0
    while sailed < hours:
        trip, seed = (events.adrift if seed % 11 == 10 else events.quiet)(7000 + seed), seed + 1
        try:
            rows = events.records(trip)
        except InputError:  # a hull that is 30 % off may have no stable motion
            continue
        sailed += rows[-1].t / 3600
        own += rows[-1].t / 3600 / Vessel.load(trip.scenario["vessel"]).time_scale
        for row, rate in zip(counts, RATES, strict=True):
            raised = events.observe(trip, rows, rate).events
            row += [sum(each.kind == kind for each in raised) for kind in KINDS]
            if raised and rate <= FALSE_ALARMS:
                print(f"quiet trip {trip.seed} at a rate of {rate:g}: {raised}", flush=True)
            if not raised:
                break
    title = f"False alarms in {sailed:.1f} h of {seed} trips, which are {own:.1f} h of a 5 m vessel"
    lines = ([f"{rate:g}", *map(str, row)] for rate, row in zip(RATES, counts, strict=True))
    table(title, ("stated rate in an hour", *KINDS), lines)


def misses(seeds: Sequence[int]) -> None:
    """An event that is found in time at one rate is not looked for again at the higher ones."""
    lines = []
    for name, make in TRIALS.items():
        missed, found = dict.fromkeys(RATES, 0), []
        for trip in map(make, seeds):
            rows, hit = events.records(trip), False
            for rate in (FALSE_ALARMS, *RATES[1::-1]):
                if not hit:
                    mark = events.mark(trip, events.observe(trip, rows, rate))
                    hit = mark.in_time
                    found += [mark] if rate == FALSE_ALARMS and mark.delay < np.inf else []
                missed[rate] += not hit
            strict = events.mark(trip, events.observe(trip, rows, RATES[-1]))
            missed[RATES[-1]] += not strict.in_time
        delays, errors = [each.delay for each in found], [each.error for each in found]
        worst = [f"{max(each, default=np.nan):.2f}" for each in (delays, errors)]
        lines.append([name, *map(str, missed.values()), str(len(seeds) - len(found)), *worst])
    header = ("", *(f"{rate:g}" for rate in RATES), "never", "longest delay (s)", "worst size")
    table(f"Events of {len(seeds)} that are late or missed, by the stated rate", header, lines)


def main(seeds: Sequence[int], hours: float = 10.0) -> None:
    misses(seeds)
    false_alarms(hours)


if __name__ == "__main__":
    hours, trials = [*sys.argv[1:], *("10", "5")[len(sys.argv) - 1 :]]
    main(range(101, 101 + int(trials)), float(hours))
