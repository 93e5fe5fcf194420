"""Simulator, observer and station keeper in one process, as the three nodes run them."""

import math
from collections.abc import Iterator

from dob_framework.control.station_keeping import StationKeeper
from dob_framework.control.steadying import Motion
from dob_framework.pipeline.observer import DisturbanceObserver
from dob_framework.simulation.scoring import SETTLING
from dob_framework.simulation.simulator import Record, Simulator
from dob_framework.vectors import ZERO, Vec, add, blend

_ACTIVITY_TIME = 10.0  # s


class ClosedLoop:
    """Holds the scenario's target. Observer and controller know only the book vessel."""

    def __init__(
        self,
        simulator: Simulator,
        feedforward: bool,
        weathervane: bool = False,
        estimator: str = "adaptive",
        wave_filter: bool = False,
    ) -> None:
        self._simulator, vessel = simulator, simulator.vessel
        weathervane = weathervane or simulator.skipper.weathervane
        self._keeper = StationKeeper(vessel, simulator.eta, weathervane=weathervane)
        self._observer: DisturbanceObserver | None = None
        if feedforward:
            self._observer = DisturbanceObserver(
                vessel, estimator, margin=weathervane, wave_filter=wave_filter
            )
        self.furthest = 0.0  # m from the target
        self._count, self._offsets, self._swings = 0, 0.0, 0.0
        self._mean_thrust = ZERO

    def run(self) -> Iterator[Record]:
        simulator, wrench, last = self._simulator, ZERO, self._simulator.t
        # As between nodes, the controller acts on the estimate from the sample before.
        slow: Vec | None = None
        best: float | None = None
        calm: Motion | None = None
        while not simulator.finished:
            measured = simulator.measure()
            self._keeper.target = target = simulator.skipper.target(simulator.t)
            if measured:
                dt, calm = simulator.t - last, calm and calm.after(simulator.dt)
                wrench = self._keeper.step(dt, simulator.eta, measured, slow, best, calm)
                last = simulator.t
            record = simulator.step(measured, simulator.command_for(wrench))
            if self._observer:
                nu = measured or (math.nan,) * 3
                estimate = self._observer.update(
                    record.t, nu, record.tau, record.eta[2], position=record.eta[:2]
                )
                usage, filtered = self._observer.usage, self._observer.calm
                calm = filtered and Motion(filtered.pose, filtered.velocity)
                best = usage.best_heading if usage else None
                slow = slow if estimate is None else estimate.slow if estimate.valid else None
            self._score(record, target)
            yield record

    def _score(self, record: Record, target: Vec) -> None:
        share = self._simulator.dt / _ACTIVITY_TIME
        self._mean_thrust = blend(self._mean_thrust, record.tau, min(share, 1.0))
        self.furthest = max(self.furthest, math.dist(record.eta[:2], target[:2]))
        if record.t >= SETTLING:
            x, y, n = add(record.tau, self._mean_thrust, -1.0)
            self._swings += x * x + y * y + (n / self._simulator.vessel.arm) ** 2
            self._offsets += math.dist(record.eta[:2], target[:2]) ** 2
            self._count += 1

    @property
    def position_error(self) -> float:
        """RMS, in metres."""
        return math.sqrt(self._offsets / self._count) if self._count else math.nan

    @property
    def activity(self) -> float:
        """The RMS of the thrust about its 10 s mean, in newtons."""
        return math.sqrt(self._swings / self._count) if self._count else math.nan
