"""Scores on the flume's measured force, and on the logs that have an accelerometer."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import yaml
from scipy.spatial.transform import Rotation

from dob_framework import Vessel
from yardsticks import common, hindsight
from yardsticks import recordings as rec
from yardsticks.cases import Case, score
from yardsticks.common import DATA, FERRY
from yardsticks.recordings import EPOCH, Message

WAVES = ("wave04", "wave10", "wave13")
# The error in N of a strapdown filter that was tuned knowing the truth. It comes with the logs.
PROTOTYPE = {
    "gunnerus_beam": 24_900,
    "gunnerus_bow": 14_400,
    "csad_quarter": 2.81,
    "ferry_crossing": 13.9,
    "ferry_swell": 16.8,
    "ferry_squall": 14.6,
}


def _table(path: Path) -> Any:
    return np.genfromtxt(path, delimiter=",", names=True)


def flume_case(wave: str, source: str) -> Case:
    vessel = Vessel.load(DATA / f"flume/{wave}.yaml")
    return Case(f"flume/{wave}_{source}.csv", vessel, 0.0, {"accelerometer": source == "inertial"})


def flume(wave: str, source: str, estimator: str) -> dict[str, float]:
    """The sway error is a share of always saying zero."""
    case = flume_case(wave, source)
    return score(case, case.replay(estimator))


def flume_filter(wave: str) -> float:
    """The same for the best low-pass filter of the velocity's force balance."""
    path = DATA / f"flume/{wave}_velocity.csv"
    log, rows = common.read_log(path), _table(path)["score"] > 0.5
    balance = hindsight.force_balance(log, Vessel.load(DATA / f"flume/{wave}.yaml"))
    least = min(np.linalg.norm((f - log.truth)[rows, 1]) for f in hindsight.low_passed(balance))
    return float(least / np.linalg.norm(log.truth[rows, 1]))


def mounted(name: str) -> tuple[Vessel, dict[str, Any]]:
    """The vessel of a log with an IMU, and the parameters that say where its sensors sit."""
    ship = name.split("_")[0]
    vessel = FERRY if ship == "ferry" else Vessel.load(DATA / f"inertial/{ship}.yaml")
    return vessel, yaml.safe_load((DATA / f"inertial/{ship}_mounting.yaml").read_text())


def inertial_case(name: str, accelerometer: bool) -> Case:
    vessel, places = mounted(name)
    settings = places | {"accelerometer": accelerometer}
    return Case(f"inertial/{name}.csv", vessel, 1 / 5, settings, "+imu" * accelerometer)


def inertial(
    name: str, accelerometer: bool = True, estimator: str = "adaptive", vessel: Vessel | None = None
) -> dict[str, float]:
    """Errors in N, after the first fifth of the log."""
    case = inertial_case(name, accelerometer)
    case = case._replace(vessel=vessel or case.vessel)
    return score(case, case.replay(estimator))


def messages(name: str, seconds: float, mount: Rotation | None = None) -> Iterator[Message]:
    """The start of a log with an IMU, as a boat would publish it. `mount` adds /tf_static."""

    def named(values: Any) -> dict[str, float]:
        return dict(zip("xyzw", map(float, values), strict=False))

    def transform(frame: str, turn: Rotation) -> Any:
        place = named(mounted(name)[1][f"{frame}_{axis}"] for axis in "xyz")
        return rec.new(
            "geometry_msgs/msg/TransformStamped",
            header=rec.header(EPOCH, "base_link"),
            child_frame_id=frame,
            transform={"translation": place, "rotation": named(turn.as_quat())},
        )

    straight = Rotation.identity()
    if mount is not None:
        both = [transform("imu", mount), transform("sensor", straight)]
        yield Message("/tf_static", EPOCH - 1, rec.new("tf2_msgs/msg/TFMessage", transforms=both))
    turn, table = straight if mount is None else mount, _table(DATA / f"inertial/{name}.csv")
    for row in table[table["t"] < seconds]:
        stamp = EPOCH + round(row["t"] * 1e9)
        attitude = Rotation.from_euler("ZYX", [row["psi"], row["pitch"], row["roll"]])
        imu = rec.new(
            "sensor_msgs/msg/Imu",
            header=rec.header(stamp, "imu"),
            orientation=named((attitude * turn).as_quat()),
            angular_velocity=named(turn.inv().apply([row[key] for key in "pqr"])),
            linear_acceleration=named(turn.inv().apply([row[key] for key in ("ax", "ay", "az")])),
        )
        yield Message("/imu", stamp, imu)
        if np.isfinite(row["u"]):
            twist = {"linear": named([row["u"], row["v"]]), "angular": {"z": float(row["r"])}}
            kind, header = "geometry_msgs/msg/TwistStamped", rec.header(stamp, "sensor")
            yield Message("/velocity", stamp + 1000, rec.new(kind, header=header, twist=twist))
        force = [float(row[f"tau_{axis}"]) for axis in "xyn"]
        yield Message("/thrust", stamp + 2000, rec.wrench(stamp, force))
