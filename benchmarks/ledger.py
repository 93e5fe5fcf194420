"""What a change does to each reference log.

    python -m benchmarks.ledger [--record] [PATTERN...]

`ledger.json` holds the scores and a fingerprint of the output, as last recorded.
"""

import argparse
import json
import zlib
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any

from dob_framework import InputError, Vessel
from yardsticks import measured
from yardsticks.cases import Case, score
from yardsticks.common import DATA, FERRY

LEDGER = Path(__file__).with_suffix(".json")
ESTIMATORS = ("paper", "cascade", "adaptive", "smoother")


def cases() -> Iterator[Case]:
    def logs(pattern: str) -> list[tuple[str, str]]:
        paths = sorted(DATA.glob(pattern))
        return [(str(path.relative_to(DATA)), path.stem.split("_")[0]) for path in paths]

    for log, _ in logs("flume/*.csv"):
        yield measured.flume_case(*Path(log).stem.split("_"))
    for log, _ in logs("inertial/*.csv"):
        yield from (measured.inertial_case(Path(log).stem, imu) for imu in (False, True))
    for log, ship in logs("seas/*.csv"):
        yield Case(log, Vessel.load(DATA / f"seas/{ship}.yaml"), 1 / 9)
    for log, system in logs("simulated/*.csv") + logs("sensors/*.csv"):
        yield Case(log, FERRY, settings={"sensor_z": 3.0} if system == "mast" else {})
    for log, _ in logs("esso-osaka/*.csv"):
        yield Case(log, Vessel.load(DATA / "esso-osaka/vessel.yaml"))
    for log in ("stacks/clean.csv", "stacks/positions.csv", "events/thruster_loss.csv"):
        yield Case(log, Vessel.load(DATA / "stacks/twin_newtons.yaml"))
    for log, _ in logs("trips/w*.csv") + logs("trips/slow_thrusters.csv"):
        yield Case(log, FERRY, 300.0)
        yield Case(log, FERRY, 300.0, {"learn": True}, "+learn")
    for log, _ in logs("vrx/*.mcap"):
        yield Case(log, Vessel.load("wamv"))
        yield Case(log, Vessel.load("wamv"), 20.0, {"accelerometer": True}, "+imu")


def entry(case: Case, estimator: str) -> dict[str, Any]:
    try:
        steps = case.replay(estimator)
    except InputError as error:
        return {"output": f"refused: {str(error).replace(str(DATA), '')[:60]}"}
    text = " ".join(f"{value:.4g}" for step in steps for value in step.estimate.force)
    scores = {name: float(f"{value:.4g}") for name, value in score(case, steps).items()}
    scores.pop("zero", None)
    return scores | {"output": f"{zlib.crc32(text.encode()):08x}"}


def difference(before: dict[str, Any], now: dict[str, Any]) -> str:
    if before == now:
        return "unchanged"
    return ", ".join(
        f"{name} {before.get(name, 'none')} -> {value}"
        + (f" ({value / before[name] - 1:+.0%})" if before.get(name) else "")
        for name, value in now.items()
        if name != "output"
    ) or str(now["output"])


def main() -> None:
    parser = argparse.ArgumentParser(description="Print what a change does to each reference log.")
    parser.add_argument("patterns", nargs="*", help="only rows whose name holds all of these")
    parser.add_argument("--record", action="store_true", help="keep the new figures")
    arguments = parser.parse_args()
    if not DATA.is_dir():
        parser.error("the reference logs are not in ../shared/data")
    ledger = json.loads(LEDGER.read_text()) if LEDGER.exists() else {}
    with ProcessPoolExecutor() as pool:
        jobs = {
            name: pool.submit(entry, case, estimator)
            for case in cases()
            for estimator in ESTIMATORS[
                2 if case.label or case.settings.get("accelerometer") else 0 :
            ]
            for name in [f"{case.name}, {estimator}"]
            if all(pattern in name for pattern in arguments.patterns)
        }
        for name, job in jobs.items():
            print(f"{name}: {difference(ledger.get(name, {}), job.result())}", flush=True)
            ledger[name] = job.result()
    if arguments.record:
        rows = (f"{json.dumps(name)}: {json.dumps(row)}" for name, row in ledger.items())
        LEDGER.write_text("{\n" + ",\n".join(rows) + "\n}\n")


if __name__ == "__main__":
    main()
