"""Holding station on the calm motion in NTNU's simulator, beside Fossen's passive observer."""

from collections.abc import Sequence
from concurrent.futures import ProcessPoolExecutor
from statistics import geometric_mean

from benchmarks import mcsim
from benchmarks.tables import table
from yardsticks.positioning import Comparison, Watch, compare

CONTROL = {"gunnerus": (0.08, 0.03), "csad": (0.4, 0.003)}  # rad/s, and m of position noise
SEAS = (  # ship, Hs in m, Tp in s, direction and squall
    ("gunnerus", 2.0, 8.0, 160.0, 0.0),
    ("gunnerus", 0.5, 5.5, 120.0, 3.0),
    ("gunnerus", 3.0, 10.0, 70.0, 0.0),
    ("gunnerus", 2.5, 9.0, 200.0, 0.0),
    ("gunnerus", 1.0, 7.0, 90.0, 3.0),
    ("csad", 0.04, 1.4, 150.0, 0.0),
    ("csad", 0.02, 1.1, 30.0, 3.0),
    ("csad", 0.06, 1.8, 100.0, 0.0),
)


def _compare(case: mcsim.Case) -> Comparison:
    frequency, place = CONTROL[case.ship]
    noise = (place, place, 0.002, *mcsim.SHIPS[case.ship].noise)
    watch = Watch(mcsim.vessel(case.ship), case.period, frequency, noise, case.seed)
    return compare(lambda: mcsim.Voyage(case), watch)


def main(seeds: Sequence[int]) -> None:
    for unwrapped, how in ((False, "as it comes"), (True, "with its phases unwrapped")):
        cases = [
            mcsim.Case(*sea, 12 + seed, unwrapped, squall=squall)
            for seed in seeds
            for *sea, squall in SEAS
        ]
        _report(cases, f"Position error and thrust activity, in the simulator {how}")


def _report(cases: Sequence[mcsim.Case], title: str) -> None:
    with ProcessPoolExecutor() as pool:
        results = list(pool.map(_compare, cases))
    rows = [
        [str(case), *(f"{each.error:.3g} m, {each.activity:.3g} N/s" for each in held), f"{m:.2f}"]
        for case, (*held, m) in zip(cases, results, strict=True)
    ]
    rows.append(["geometric mean", "", "", f"{geometric_mean(r.measure for r in results):.2f}"])
    header = ("", "ours", "passive, at its best", "our error over its, at our activity")
    table(title, header, rows)
