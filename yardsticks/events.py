"""Simulated trips with and without events, and what the observer makes of them."""

from collections.abc import Iterator
from math import cos, hypot, inf, nan, sin, tau
from typing import Any, NamedTuple

import numpy as np

from dob_framework import DisturbanceObserver, Estimate, Vessel
from dob_framework.estimation.significance import FALSE_ALARMS
from dob_framework.monitoring.events.event import HELD, IMPACT, THRUSTER, Event
from dob_framework.pipeline.pipeline import Pipeline
from dob_framework.simulation.simulator import Record, Simulator
from dob_framework.vectors import GRAVITY
from yardsticks.sensors import SYSTEMS

VESSELS = ("milliampere", "otter", "wamv", "blueboat", "coaster")
NOISE = {"noise": [0.02, 0.02, 0.005]}


class Trip(NamedTuple):
    scenario: dict[str, Any]
    seed: int
    source: str = "velocity"  # or "position", or "accelerometer"
    kind: str = ""  # of the event that it holds
    settings: dict[str, Any] = {}


class Outcome(NamedTuple):
    records: list[Record]
    estimates: list[Estimate | None]
    events: list[Event]


class Mark(NamedTuple):
    delay: float  # s from the event's start until it was raised
    in_time: bool
    error: float = 0.0  # of its size: as a share of an impulse, or of a thruster's whole force


def mark(trip: Trip, outcome: Outcome) -> Mark:
    """How the first event of the trip's own kind compares with the truth."""
    scenario, name, size = trip.scenario, "", None
    if trip.kind == IMPACT:
        blow, allowed = scenario["forces"][0], 0.2 if trip.source == "accelerometer" else 1.0
        start, size = blow["start"], hypot(*blow["force"]) * blow["duration"]
    elif trip.kind == THRUSTER:
        fault, allowed = scenario["thruster_faults"][0], 20.0
        start, name, size = fault["start"], fault["thruster"], fault.get("share")
    else:
        start, allowed = next((row.t for row in outcome.records if any(row.contact)), inf), 20.0
    for event in outcome.events:
        if (event.kind, event.thruster) == (trip.kind, name) and event.t >= start:
            error = 0.0 if size is None else abs(event.size - size)
            delay = event.t - start
            return Mark(delay, delay <= allowed, error / size if trip.kind == IMPACT else error)
    return Mark(inf, False)


def records(trip: Trip) -> list[Record]:
    return list(Simulator(trip.scenario, seed=trip.seed).run())


def observe(
    trip: Trip, rows: list[Record] | None = None, false_alarms: float = FALSE_ALARMS
) -> Outcome:
    rows, vessel = rows or records(trip), Vessel.load(trip.scenario["vessel"])
    settings = dict(trip.settings)
    if rows[0].commands:
        settings["thrust_type"] = "Float64MultiArray"
    if trip.source != "velocity":
        posed = trip.source == "position"
        settings |= {"velocity_source": "position"} if posed else {"accelerometer": True}
    observer = DisturbanceObserver(vessel, "adaptive", **settings)
    own = observer._pipeline
    pipeline = observer._pipeline = Pipeline(vessel, own.settings, own.conditioner, false_alarms)
    estimates = [observer.update(*given, **more) for given, more in _inputs(trip, rows, vessel)]
    return Outcome(rows, estimates, pipeline.events)


def _inputs(trip: Trip, rows: list[Record], vessel: Vessel) -> Iterator[tuple[Any, Any]]:
    """A fix has 1 cm of noise on the ferry. An accelerometer is level, and five times as fast as
    the velocity, with 0.03 m/s² of noise and of bias.
    """
    rng, size = np.random.default_rng(trip.seed), 0.01 * max(vessel.length / 5, 1.0) ** 0.5
    nu = np.array([row.nu for row in rows])
    rates = np.gradient(nu, [row.t for row in rows], axis=0)
    for k, (row, noise) in enumerate(zip(rows, rng.normal(size=(len(rows), 3)), strict=True)):
        t, thrust = row.stamp or row.t, row.commands.values if row.commands else row.tau
        measured, heading, more = row.measured or (nan,) * 3, row.eta[2], {}
        if trip.source == "position":
            more["position"], measured = np.add(row.eta[:2], size * noise[:2]), None
            heading += 0.001 * noise[2]
        elif trip.source == "accelerometer":
            u, v, r = row.nu
            force = np.add((rates[k, 0] - r * v, rates[k, 1] + r * u, GRAVITY), 0.03 * (1 + noise))
            more = dict(zip(("ax", "ay", "az"), force, strict=True)) | {"p": 0.0, "q": 0.0}
            measured = (nan, nan, measured[2]) if k % 5 else measured
        elif row.roll:
            more = {"roll": row.roll[0], "p": row.roll[1]}
        yield (t, measured, thrust, heading), more


def _base(name: str, rng: np.random.Generator, duration: float, rate: float = 10) -> dict[str, Any]:
    """Times are given for a vessel of 5 m, and the wind grows with the vessel."""
    scale = Vessel.load(name).time_scale
    wind = {"speed": rng.uniform(3, 7) * scale**0.7, "direction_deg": rng.uniform(0, 360)}
    return {
        "vessel": name,
        "duration": duration * scale,
        "rate": round(rate / max(scale, 1.0)),
        "wind": wind | {"gustiness": 0.14},
        "sensor": {"noise": [0.01, 0.01, 0.003 / max(scale, 1.0) ** 2]},
    }


def _manoeuvres(rng: np.random.Generator, scale: float, least: float = -0.3) -> dict[str, Any]:
    times = np.cumsum([0, *rng.uniform(4, 14, 15)]) * scale
    shares = rng.uniform((least, -0.2, -0.15), (0.6, 0.2, 0.15), (len(times) - 1, 3))
    steps = np.column_stack([times[:-1], shares]).tolist()
    return {"unit": "capacity", "steps": steps, "repeat": float(times[-1])}


def quiet(seed: int, duration: float = 300.0) -> Trip:
    """Gusts and squalls, and by turns: waves, manoeuvres, a wrong hull and a faulty sensor."""
    rng, name = np.random.default_rng([seed, 1]), VESSELS[seed % len(VESSELS)]
    scenario, vessel = _base(name, rng, duration), Vessel.load(name)
    scale, wind = vessel.time_scale, scenario["wind"]
    wind["squalls"] = [
        {"start": start, "rise": rise * scale, "duration": 25 * scale, "speed": wind["speed"] * 0.8}
        for start, rise in zip(
            np.arange(40, duration, 70) * scale, rng.choice([0.1, 1, 4], 99), strict=False
        )
    ]
    if rng.random() < 0.35:
        sea = {
            "height": vessel.length * rng.uniform(0.005, 0.04),
            "period": rng.uniform(2, 5) * scale,
        }
        scenario["seaway"] = sea | {"direction_deg": rng.uniform(0, 360)}
    reach = np.array((vessel.length, vessel.length, 40))
    targets = [[t * scale, *rng.uniform(-reach, reach)] for t in range(20, int(duration), 45)]
    helms = [{"hold": True}, {"targets": targets}, *[_manoeuvres(rng, scale)] * 2]
    holds = name in ("milliampere", "wamv", "coaster")  # the others have no sideways thrust
    scenario["thrust"] = helms[rng.integers(0 if holds else 2, 4)]
    scenario["thrust"]["commands"] = bool(vessel.thrusters) and bool(rng.random() < 0.7)
    scenario["model_error"] = 0.3 * (rng.random() < 0.4)
    source, settings = "position" if rng.random() < 0.2 else "velocity", {}
    if source == "velocity" and name != "coaster" and rng.random() < 0.6:
        system = str(rng.choice(list(SYSTEMS)))
        scenario["sensor"], settings = SYSTEMS[system], {"sensor_z": 3.0 * (system == "mast")}
    return Trip(_plain(scenario), seed, source, "", settings)


def adrift(seed: int) -> Trip:
    """With no thrust, in waves that come in groups and stop the vessel as a fender would."""
    rng, name = np.random.default_rng([seed, 5]), VESSELS[seed % len(VESSELS)]
    scenario, vessel = _base(name, rng, 150), Vessel.load(name)
    scenario["wind"]["speed"] *= rng.uniform(0, 0.6)
    scenario["seaway"] = {
        "height": vessel.length * rng.uniform(0.01, 0.08),
        "period": rng.uniform(2.5, 9) * vessel.time_scale,
        "direction_deg": rng.uniform(0, 360),
        "peakedness": 7,
    }
    return Trip(_plain(scenario), seed)


def bump(seed: int, source: str = "velocity", name: str = "milliampere") -> Trip:
    """A change of 0.12 m/s within 0.3 s, on the ferry with 0.02 m/s of noise."""
    rng, vessel = np.random.default_rng([seed, 2]), Vessel.load(name)
    scenario = _base(name, rng, 40, 50 if source == "accelerometer" else 20)
    bearing, scale, hull = rng.uniform(0, tau), vessel.time_scale, vessel.hull
    force = [0.4 * hull.m11 * cos(bearing), 0.4 * hull.m22 * sin(bearing), 0]
    start = round(rng.uniform(30, 32) * scale, 1)
    scenario["forces"] = [
        {"force": force, "frame": "body", "start": start, "duration": 0.3 * scale}
    ]
    scenario |= {"thrust": {"hold": True}} | ({"sensor": NOISE} if name == "milliampere" else {})
    return Trip(_plain(scenario), seed, source, IMPACT)


def docking(
    seed: int,
    source: str = "velocity",
    name: str = "milliampere",
    line: bool = False,
    waves: float = 0.0,
) -> Trip:
    """The helmsman aims beyond a quay, or beyond the end of a line, and later backs off.

    The height of any `waves` is a share of the length.
    """
    rng, vessel = np.random.default_rng([seed, 3]), Vessel.load(name)
    scenario, scale = _base(name, rng, 125), vessel.time_scale
    gap, angle = 0.6 * vessel.length, rng.choice([0.0, tau / 4, -tau / 4])
    x, y = (gap * rng.uniform(1.2, 1.6) * f(angle) for f in (cos, sin))
    scenario["thrust"] = {"targets": [[30 * scale, x, y, 0], [85 * scale, 0, 0, 0]]}
    if waves:
        scenario["seaway"] = {"height": waves * vessel.length, "period": 3 * scale}
    if line:
        anchor = [-2 * gap * cos(angle), -2 * gap * sin(angle)]
        scenario["moorings"] = [{"cleat": [0, 0], "anchor": anchor, "length": 3 * gap}]
    else:
        scenario["quay"] = {"gap": gap, "direction_deg": np.degrees(angle)}
    return Trip(_plain(scenario), seed, source, HELD)


def loss(seed: int, source: str = "velocity", name: str = "otter", stuck: bool = False) -> Trip:
    """Under way, one thruster loses half its force or more for a while, or its azimuth sticks."""
    rng, vessel = np.random.default_rng([seed, 4]), Vessel.load(name)
    scenario, scale = _base(name, rng, 150), vessel.time_scale
    fault = {"thruster": vessel.thrusters[rng.integers(len(vessel.thrusters))].name}
    fault |= {"start": 60 * scale, "duration": 50 * scale}
    fault |= {"angle_deg": rng.uniform(60, 120)} if stuck else {"share": rng.uniform(0, 0.5)}
    scenario |= {"thrust": _manoeuvres(rng, scale, 0.2), "thruster_faults": [fault]}
    return Trip(_plain(scenario), seed, source, THRUSTER)


def loss_on_station(seed: int, name: str = "milliampere") -> Trip:
    """The same in a fresh breeze, under a controller whose thrust follows the weather."""
    trip = loss(seed, name=name)
    trip.scenario["wind"]["speed"] = 11 + seed % 4
    trip.scenario["thrust"] = {"hold": True, "commands": True}
    return trip


def _plain(value: Any) -> Any:
    """Without numpy's numbers, as from a file."""
    if isinstance(value, dict):
        return {key: _plain(each) for key, each in value.items()}
    if isinstance(value, list):
        return [_plain(each) for each in value]
    return value.item() if isinstance(value, np.generic) else value
