"""Error in real wave spectra, from NTNU's simulator, beside always zero and a plain filter."""

from collections.abc import Iterable, Sequence
from concurrent.futures import ProcessPoolExecutor
from itertools import product
from typing import Any

import numpy as np
from scipy.signal import lfilter

from benchmarks import mcsim
from benchmarks.tables import table
from dob_framework import DisturbanceObserver, Vessel
from dob_framework.control.station_keeping import StationKeeper
from yardsticks import hindsight
from yardsticks.common import DATA, Log, estimates
from yardsticks.seas import MOST_ACTIVITY, measure, misses, reference

SEAS = {  # Hs in m, and Tp in s
    "gunnerus": ((0.4, 5.0), (1.2, 6.5), (2.0, 8.5), (3.5, 11.0)),
    "csad": ((0.015, 1.0), (0.03, 1.4), (0.05, 1.7), (0.08, 2.1)),
}
DIRECTIONS = (180.0, 140.0, 90.0, 40.0)


def _fresh(case: mcsim.Case) -> dict[str, float]:
    """In a beam sea, the vessel file has its coupling."""
    return measure(mcsim.simulate(case), mcsim.vessel(case.ship, case.direction == 90))


def _turned(case: mcsim.Case) -> tuple[str, str, str]:
    log, vessel = mcsim.simulate(case), mcsim.vessel(case.ship, coupled=True)
    since = log.t - mcsim.turn_end(case.ship)
    rows = (since > 0) & (since < 60 * vessel.time_scale / mcsim.vessel("gunnerus").time_scale)
    adaptive, cascade = (estimates(log, name, vessel) for name in ("adaptive", "cascade"))
    ours, theirs = (
        (np.array([e.force for e in each]) - log.truth)[rows, 1] for each in (adaptive, cascade)
    )
    inside = np.mean(abs(ours) <= 1.96 * np.array([e.std for e in adaptive])[rows, 1])
    return str(case), f"{np.linalg.norm(ours) / np.linalg.norm(theirs):.2f}", f"{inside:.2f}"


class Keeper:
    """Our station keeper, with the slow part of `estimator` fed forward if one is named."""

    def __init__(self, vessel: Vessel, estimator: str | None) -> None:
        self._keeper = StationKeeper(vessel, (0.0, 0.0, 0.0))
        self._observer = DisturbanceObserver(vessel, estimator) if estimator else None
        self._t, self._slow = 0.0, None

    def __call__(self, dt: float, eta: Any, nu: Any) -> Any:
        thrust = self._keeper.step(dt, eta, nu, self._slow)
        if self._observer and (estimate := self._observer.update(self._t, nu, thrust)):
            self._slow = estimate.slow if estimate.valid else None
        self._t += dt
        return thrust


def activity(log: Log, vessel: Vessel) -> float:
    """The RMS of the thrust about its mean over 10 s, scaled to the vessel."""
    share = (log.t[1] - log.t[0]) / (10 * vessel.time_scale)
    return hindsight.error(log.tau, lfilter([share], [1, share - 1], log.tau, axis=0), vessel)


def _activities(case: mcsim.Case) -> list[float]:
    vessel = mcsim.vessel(case.ship)
    alone, *fed = (
        activity(mcsim.simulate(case, Keeper(vessel, name)), vessel)
        for name in (None, "cascade", "adaptive")
    )
    return [each / alone for each in fed]


def _report(title: str, names: Iterable[object], results: Sequence[dict[str, float]]) -> None:
    rows = [
        [str(name), *(f"{value:.2f}" for value in result.values()), "; ".join(misses(result))]
        for name, result in zip(names, results, strict=True)
    ]
    values = [list(result.values()) for result in results]
    for name, summary in (("least", np.min), ("median", np.median), ("most", np.max)):
        rows.append([name, *(f"{value:.2f}" for value in summary(values, axis=0)), ""])
    table(title, ("", *results[0], "targets missed"), rows)


def main(seeds: Sequence[int]) -> None:
    sweep = [(ship, *sea, to) for ship in SEAS for sea, to in product(SEAS[ship], DIRECTIONS)]
    with ProcessPoolExecutor() as pool:
        if paths := sorted((DATA / "seas").glob("*.csv")):
            results = list(pool.map(reference, paths))
            _report("The reference seas", (path.stem for path in paths), results)
        turns = [
            mcsim.Case(ship, *sea, 180.0, seeds[k % len(seeds)], True, 90.0)
            for ship in SEAS
            for k, sea in enumerate(SEAS[ship][1:])
        ]
        header = ("", "adaptive's sway error over cascade's", "inside")
        table("The minute after a turn into a beam sea", header, list(pool.map(_turned, turns)))
        for unwrapped, how in ((False, "as published"), (True, "with its phases unwrapped")):
            cases = [
                mcsim.Case(*each, seeds[k % len(seeds)], unwrapped) for k, each in enumerate(sweep)
            ]
            _report(f"Fresh seas, MCSimPython {how}", cases, list(pool.map(_fresh, cases)))
            held = [case for case in cases if case.direction == 140]
            rows = [
                (str(case), *(f"{share:.2f}" for share in shares))
                for case, shares in zip(held, pool.map(_activities, held), strict=True)
            ]
            title = f"Thrust activity over that of the PID alone, which may be {MOST_ACTIVITY}"
            table(title, ("", "cascade", "adaptive"), rows)
