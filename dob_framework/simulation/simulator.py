"""A vessel in a scenario, stepped with RK4."""

import math
from collections import deque
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from dob_framework.control.allocation import Allocator
from dob_framework.errors import InputError
from dob_framework.files.section import Section, to_flag
from dob_framework.files.yaml_file import built_in, load_yaml, locate
from dob_framework.simulation import breakdowns, contacts, seaway, sensor, skipper, weather
from dob_framework.simulation.inflow import CurrentOnThrusters
from dob_framework.vectors import ZERO, Vec, add, rotate
from dob_framework.vessel.actuators import Actuator, Calibrated, ThrusterSet, WrenchActuator
from dob_framework.vessel.hull import COEFFICIENTS, Hull
from dob_framework.vessel.vessel import Vessel

_KEYS = (
    "format", "vessel", "duration", "rate", "seed", "heading_deg", "velocity", "model_error",
    "thrust", "sensor", "seaway", "anemometer", "thruster_faults", *weather.KEYS, *contacts.KEYS,
)  # fmt: skip
_LONGEST_STEP = 0.05  # s, on a vessel of up to 5 m
_MOST_STEPS = 100_000_000  # of RK4 in a scenario: hours of work, and up to tens of GB of log


class Commands(NamedTuple):
    """What each thruster is told, in the order of the vessel's `command_names`."""

    vessel: Vessel
    values: Sequence[float]

    def joints(self) -> tuple[list[str], list[float], list[float]]:
        """The names, positions and efforts of a JointState."""
        thrusters = self.vessel.thrusters
        efforts = {t.name: value for t, value in zip(thrusters, self.values, strict=False)}
        turning = [t.azimuth_joint for t in thrusters if t.azimuth]
        angles = dict(zip(turning, self.values[len(thrusters) :], strict=True))
        names = list(efforts | angles)
        return names, [angles.get(n, 0.0) for n in names], [efforts.get(n, 0.0) for n in names]


class Record(NamedTuple):
    """One row of a simulated log."""

    t: float
    measured: Vec | None  # None during a dropout
    tau: Vec  # the mean thrust from t until the next row, of sound thrusters
    eta: Vec
    nu: Vec
    truth: Vec  # the weather, and any contact
    stamp: float | None = None  # of the measurement, where it is not t
    roll: tuple[float, float] | None = None  # the angle and its rate
    air: tuple[float, float] | None = None  # the anemometer's reading
    contact: Vec = ZERO  # the part of the truth that comes from a quay or a line
    commands: Commands | None = None  # if the scenario logs them in place of tau


def perturbed(hull: Hull, error: float, rng: np.random.Generator) -> Hull:
    """The paper's model error, p (1 + ρ w). No factor falls below 0.1, so no sign flips."""
    factors = np.maximum(1 + error * rng.standard_normal(len(COEFFICIENTS)), 0.1).tolist()
    return Hull(**{n: getattr(hull, n) * f for n, f in zip(COEFFICIENTS, factors, strict=True)})


class Simulator:
    """`vessel` is the book model. `hull` is the one that is simulated, with any model error."""

    def __init__(
        self,
        scenario: object,
        vessel: Vessel | None = None,
        seed: int | None = None,
        use_thrusters: bool = False,
        folder: Path = Path(),
    ) -> None:
        file = Section(scenario, _KEYS)
        file.check_format()
        name = file.text("vessel", "milliampere")
        beside = name.lower() not in built_in("vessel")
        self.vessel_source = folder.resolve() / name if beside and "." in name else name
        self.vessel = vessel or Vessel.load(self.vessel_source)
        self.duration = file.number("duration", None, 1e-3)
        self.dt = 1 / file.number("rate", None, 0.1, 2000)
        seed = int(file.number("seed", 0, 0)) if seed is None else seed
        if seed < 0:
            raise InputError(f"the seed must not be negative, not {seed}")
        for_hull, for_sea, for_sensor, self._for_air = map(
            np.random.default_rng, np.random.SeedSequence(seed).spawn(4)
        )
        self.hull = perturbed(self.vessel.hull, file.number("model_error", 0.0, 0, 1), for_hull)
        self.eta: Vec = (0.0, 0.0, file.angle("heading_deg", 0.0))
        self.nu = file.vector("velocity")
        self._steps = 0
        actual = replace(self.vessel, hull=self.hull)
        self.contacts = contacts.read_contacts(file, actual, self.eta)
        longest = _MOST_STEPS * self.dt / self._substeps()
        if self.duration > longest * (1 + 1e-9):
            raise InputError(
                f"duration must be at most {longest:.6g} s for this rate and vessel, which is"
                f" {_MOST_STEPS // 10**6} million steps, not {self.duration:g}"
            )
        self.loads = weather.read_weather(file, actual, for_sea)
        self.seaway: seaway.Seaway | None = None
        if "seaway" in file:
            self.seaway = seaway.Seaway(file.section("seaway", seaway.KEYS), actual, for_sea)
        self._sensor = sensor.Sensor(file.section("sensor", sensor.KEYS), self.dt, for_sensor)
        self.faults = self._sensor.faults
        self.has_anemometer = "anemometer" in file
        self._air_noise = file.section("anemometer", ("noise",)).number("noise", 0.0, 0, 50)
        self._air_error = [0.0, 0.0]
        self.wind = next((load for load in self.loads if isinstance(load, weather.Wind)), None)
        calibration = self.vessel.calibration
        self._response = Calibrated(WrenchActuator(), calibration.gain, calibration.lag)
        self._sensed: deque[Vec] = deque(maxlen=1 + round(calibration.delay / self.dt))
        thrust = file.section("thrust", skipper.KEYS)
        self.skipper = skipper.Skipper(thrust, self.vessel, self.eta)
        self._allocator = Allocator(self.vessel)
        broken = file.sections("thruster_faults", breakdowns.KEYS)
        self._logs_commands = to_flag(thrust.raw("commands", bool(broken)), thrust.name("commands"))
        self._use_thrusters = use_thrusters = use_thrusters or self._logs_commands or bool(broken)
        if use_thrusters and not self.vessel.thrusters:
            raise InputError(
                f"thruster commands need `thrusters` in the file of {self.vessel.name}"
            )
        self._breakdowns = breakdowns.Breakdowns(broken, self.vessel) if broken else None
        self.actuator: Actuator = WrenchActuator(thrust.number("lag", 0.0, 0, 600))
        self._in_flow: ThrusterSet | None = None  # if its wrench depends on the velocity
        if use_thrusters:
            self.actuator = thrusters = ThrusterSet(self.vessel.thrusters)
            self._in_flow = thrusters if self.vessel.feels_flow else None
        if self._in_flow and "current" in file:
            current = file.section("current", weather.Current.KEYS)
            self.loads.append(CurrentOnThrusters(current, actual, self._in_flow))
        self._nu_rate = ZERO

    @classmethod
    def load(
        cls,
        name: str | Path,
        vessel: Vessel | None = None,
        seed: int | None = None,
        use_thrusters: bool = False,
    ) -> "Simulator":
        path = locate("scenario", name)
        content = load_yaml(path)
        try:
            return cls(content, vessel, seed, use_thrusters, path.parent)
        except InputError as error:
            raise InputError(f"{path}: {error}") from None

    @property
    def t(self) -> float:
        return round(self._steps * self.dt, 9)

    @property
    def finished(self) -> bool:
        return self.t >= self.duration - 1e-6

    def measure(self) -> Vec | None:
        self._sensed.append(rotate(self.nu, -self.vessel.calibration.yaw))
        return self._sensor.measure(self.t, self._sensed[0])

    def measure_air(self) -> tuple[float, float] | None:
        """The air's velocity past the vessel, if the scenario has an anemometer."""
        if not self.has_anemometer:
            return None
        u, v, _ = add(self.wind.velocity(self.t, self.eta[2]) if self.wind else ZERO, self.nu, -1.0)
        a, b = self._air_error
        return (u + a, v + b)

    def disturbance(self) -> Vec:
        return self._outside(self.t, self.eta, self.nu)

    def command_for(self, wrench: Vec) -> Sequence[float]:
        """The actuator's command for a wrench, within the vessel's limits."""
        allocate = self._allocator.commands if self._use_thrusters else self._allocator.limit
        return allocate(wrench, self.nu)

    def scripted_command(self) -> Sequence[float]:
        return self.command_for(self.skipper.thrust(self.t, self.dt, self.eta, self.nu))

    def step(self, measured: Vec | None, command: Sequence[float]) -> Record:
        """Apply `command` for one step, and return the row for the step's start."""
        t, eta, nu, truth, air = self.t, self.eta, self.nu, self.disturbance(), self.measure_air()
        stamp, roll = self.faults.stamp(t), self.faults.roll(t)
        tau, contact = self._move(t, command, truth), self._contact(t, eta, nu)
        late = stamp if stamp != t else None
        commands = Commands(self.vessel, tuple(command)) if self._logs_commands else None
        record = Record(t, measured, tau, eta, nu, truth, late, roll, air, contact, commands)
        self._steps += 1
        if self.has_anemometer:
            self._air_error = self._for_air.normal(0.0, self._air_noise, 2).tolist()
        return record

    def run(self) -> Iterator[Record]:
        """Play the scenario to its end with its own thrust."""
        while not self.finished:
            yield self.step(self.measure(), self.scripted_command())

    def _substeps(self) -> int:
        least = 1 / (_LONGEST_STEP * max(self.vessel.time_scale, 1.0))
        rate = max(least, self.hull.stiffness(self.nu), sum(c.rate for c in self.contacts))
        return math.ceil(min(self.dt * rate, 1000) - 1e-6) or 1

    def _move(self, t: float, command: Sequence[float], load: Vec) -> Vec:
        """Take the vessel through one step from that `load` on, and return the mean thrust."""
        count = self._substeps()
        h, tau = self.dt / count, ZERO
        if not self._in_flow:
            tau = self.actuator.advance(command, self.dt)
            acting = self._acting(t, command, self.dt, tau, ZERO)
        for i in range(count):
            if self._in_flow:
                self._in_flow.nu = add(self.nu, self._nu_rate, h / 2)
                part = self._in_flow.advance(command, h)
                tau = add(tau, part, 1 / count)
                acting = self._acting(t + i * h, command, h, part, self._in_flow.nu)
            known = None if i or self._in_flow else load  # a current's load follows the thrust
            self._rk4(t + i * self.dt / count, h, acting, known)
        return tau

    def _acting(self, t: float, command: Sequence[float], dt: float, sound: Vec, nu: Vec) -> Vec:
        """What the hull gets, where sound thrusters that follow the vessel file give `sound`."""
        given = self._breakdowns.advance(t, command, dt, nu) if self._breakdowns else sound
        return self._response.advance(given, dt)

    def _contact(self, t: float, eta: Vec, nu: Vec) -> Vec:
        total = ZERO
        for contact in self.contacts:
            total = add(total, contact.force(t, eta, nu))
        return total

    def _outside(self, t: float, eta: Vec, nu: Vec) -> Vec:
        total = self.seaway.force(t, eta) if self.seaway else ZERO
        for load in self.loads:
            total = add(total, load.force(t, eta[2], nu))
        return add(total, self._contact(t, eta, nu)) if self.contacts else total

    def _rk4(self, t: float, h: float, tau: Vec, load: Vec | None) -> None:
        eta, nu, eta_rate, nu_rate = self.eta, self.nu, ZERO, ZERO
        for offset, weight in ((0.0, h / 6), (h / 2, h / 3), (h / 2, h / 3), (h, h / 6)):
            eta_at, nu_at = add(eta, eta_rate, offset), add(nu, nu_rate, offset)
            if not sum(map(abs, nu_at)) < 1e4:
                raise InputError(f"the vessel runs away at {t:.1f} s: check its damping and loads")
            eta_rate = rotate(nu_at, eta_at[2])
            force, load = add(tau, load or self._outside(t + offset, eta_at, nu_at)), None
            nu_rate = self.hull.acceleration(*nu_at, force)
            self.eta, self.nu = add(self.eta, eta_rate, weight), add(self.nu, nu_rate, weight)
        self._nu_rate = nu_rate
