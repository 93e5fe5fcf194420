"""Logs whose truth we did not write: NTNU's MCSimPython, holding station in a JONSWAP sea.

MCSimPython is GPL-3, so only the benchmarks import it. It moves a hull in six degrees of freedom
under first- and second-order wave loads from that hull's own transfer functions.
"""

import io
from contextlib import redirect_stdout
from typing import Any, NamedTuple

import numpy as np

from dob_framework import Vessel
from dob_framework.vectors import GRAVITY, rotate
from dob_framework.vessel.coupling import Coupling
from dob_framework.vessel.hull import Hull
from yardsticks.common import Log

_PLANE = [0, 1, 5]  # surge, sway and yaw among the six
_COMPONENTS = 70
_ROWS = 9000
_TURNING = 5.0  # s that a turn takes, for each √m of length


class Ship(NamedTuple):
    length: float  # m
    rate: float  # Hz
    noise: tuple[float, float, float]


SHIPS = {
    "gunnerus": Ship(31.0, 10.0, (0.02, 0.02, 0.001)),
    "csad": Ship(2.578, 50.0, (0.002, 0.002, 0.001)),
}


class Case(NamedTuple):
    ship: str
    height: float  # Hs, m
    period: float  # Tp, s
    direction: float  # that the waves travel in, degrees from the bow
    seed: int
    unwrapped: bool = False
    turn: float = 0.0  # degrees, which end at `turn_end`
    squall: float = 0.0  # times the wind's force, which it adds halfway through

    def __str__(self) -> str:
        return f"{self.ship}, {self.height:g} m, {self.period:g} s, {self.direction:g}°" + (
            ", squall" if self.squall else ""
        )


def _model(name: str) -> Any:
    from MCSimPython.simulator import csad, gunnerus

    kind = gunnerus.RVG_DP_6DOF if name == "gunnerus" else csad.CSAD_DP_6DOF
    return kind(1 / SHIPS[name].rate, method="RK4")


def turn_end(name: str) -> float:
    return 0.6 * _ROWS / SHIPS[name].rate


def vessel(name: str, coupled: bool = False) -> Vessel:
    """The vessel file that a user would write: the planar part of the mass and the damping."""
    model, plane = _model(name), np.ix_(_PLANE, _PLANE)
    m, d = model._M[plane].tolist(), (-model._D[plane]).tolist()
    hull = Hull(
        m[0][0], m[1][1], m[2][2], m[1][2], m[2][1],
        Xu=d[0][0], Yv=d[1][1], Yr=d[1][2], Nv=d[2][1], Nr=d[2][2],
    )  # fmt: skip
    by_roll = (-each[row, 3].item() for each in (model._M, model._D) for row in (1, 5))
    return Vessel(name, SHIPS[name].length, hull, coupling=Coupling(*by_roll if coupled else ()))


def _waves(case: Case, model: Any, rng: np.random.Generator) -> Any:
    from MCSimPython.waves import JONSWAP, WaveLoad

    edges = np.linspace(0.45, 2.5, _COMPONENTS + 1) * 2 * np.pi / case.period
    omega = rng.uniform(edges[:-1], edges[1:])  # uneven, so that the sea never repeats
    _, density = JONSWAP(omega)(case.height, case.period, 3.3)
    amplitude, phase = np.sqrt(2 * density * np.diff(edges)), rng.uniform(0, 2 * np.pi, len(omega))
    angles = np.full(len(omega), np.radians(case.direction))
    with redirect_stdout(io.StringIO()):
        load = WaveLoad(amplitude, omega, phase, angles, model._config_file)
    if case.unwrapped:
        # MCSimPython interpolates a wave's phase between headings 10° apart, even across ±180°.
        # A few degrees of yaw then spin that phase, and smear the wave over all frequencies.
        load._forceRAOphase = np.unwrap(load._forceRAOphase, axis=2)
    return load


def _wind(case: Case, hull: Hull, t: Any, rng: np.random.Generator) -> Any:
    """A gusty push within 45° of the waves, of 0.03 % of the vessel's weight."""
    length = SHIPS[case.ship].length
    omega = np.geomspace(0.01, 1.0, 40) * np.sqrt(GRAVITY / length)
    power = omega / (1 + (omega / omega[15]) ** 2) ** (5 / 6)
    gust = np.cos(np.outer(t, omega) + rng.uniform(0, 7, 40)) @ np.sqrt(2 * power / power.sum())
    angle = np.radians(case.direction + rng.uniform(-45, 45))
    shape = (np.cos(angle), np.sin(angle), 0.05 * length * np.sin(2 * angle))
    squall = case.squall * np.clip((t - t[-1] / 2) / np.sqrt(length), 0, 1)
    return np.outer(3e-4 * GRAVITY * hull.m11 * (1 + 0.25 * gust + squall), shape)


class Voyage:
    """A hull in a sea that sets in over three periods. `truth` and `slow` are the last step's."""

    def __init__(self, case: Case) -> None:
        ship, self._case, self.model = SHIPS[case.ship], case, _model(case.ship)
        self.hull, self.t = vessel(case.ship).hull, np.arange(_ROWS) / ship.rate
        rng = np.random.default_rng([case.seed, round(1e3 * case.period), round(case.direction)])
        self._waves, self._wind = _waves(case, self.model, rng), _wind(case, self.hull, self.t, rng)
        self.rng = rng

    @property
    def pose(self) -> Any:
        return self.model.get_eta()[_PLANE]

    @property
    def velocity(self) -> Any:
        """Level, as a receiver gives it."""
        from MCSimPython.utils import J

        eta = self.model.get_eta()
        return np.array(rotate(tuple((J(eta) @ self.model.get_nu())[_PLANE]), -eta[5]))

    def load(self, k: int, eta: Any) -> Any:
        now = self.t[k]
        ramp = min(now / (3 * self._case.period), 1.0)
        load = ramp * self._waves.second_order_loads(now, eta[5])
        load[_PLANE] += ramp * self._wind[k]
        self.slow = load[_PLANE]
        load += ramp * self._waves.first_order_loads(now, eta)
        self.truth = load[_PLANE]
        return load

    def step(self, k: int, tau: Any) -> None:
        load = self.load(k, self.model.get_eta())
        load[_PLANE] += tau
        self.model.integrate(0.0, 0.0, load)


def simulate(case: Case, keeper: Any = None) -> Log:
    """`keeper(dt, eta, measured)` gives the thrust. The default is a PID that ignores the waves."""
    ship, voyage = SHIPS[case.ship], Voyage(case)
    model, t, rng = voyage.model, voyage.t, voyage.rng
    noise = rng.normal(0.0, ship.noise, (_ROWS, 3))
    keeper = keeper or _GentlePid(voyage.hull, 0.2 * np.sqrt(GRAVITY / ship.length))
    nu, tau, truth, slow = np.zeros((4, _ROWS, 3))
    roll_rate = rng.normal(0.0, ship.noise[2], _ROWS)
    turning = np.clip((t - turn_end(case.ship)) / (_TURNING * np.sqrt(ship.length)) + 1, 0, 1)
    for k in range(_ROWS):
        nu[k] = model.get_nu()[_PLANE] + noise[k]
        roll_rate[k] += model.get_nu()[3]
        if case.turn:
            keeper.heading = np.radians(case.turn) * turning[k]
        tau[k] = keeper(1 / ship.rate, tuple(voyage.pose.tolist()), tuple(nu[k].tolist()))
        voyage.step(k, tau[k])
        truth[k], slow[k] = voyage.truth, voyage.slow
    return Log(t, nu, np.roll(tau, 1, axis=0), truth, slow, roll_rate)


class _GentlePid:
    def __init__(self, hull: Hull, frequency: float) -> None:
        self._hull, self._omega, self.heading = hull, frequency, 0.0
        self._velocity, self._integral = np.zeros((2, 3))

    def __call__(self, dt: float, eta: Any, nu: Any) -> Any:
        omega, offset = self._omega, np.array(rotate(eta, -eta[2])) - (0, 0, self.heading)
        self._velocity += 3 * omega * dt * (nu - self._velocity)
        self._integral += dt * offset
        wanted = omega * (omega * (offset + omega / 10 * self._integral) + 2 * self._velocity)
        return self._hull.times_mass(-wanted)
