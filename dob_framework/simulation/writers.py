"""Writing a simulated log, as CSV or as a ROS 2 bag."""

import csv
import math
from collections import deque
from collections.abc import Iterable
from pathlib import Path

from dob_framework.errors import InputError
from dob_framework.files.atomic import atomic
from dob_framework.logs.csv.log import WRENCH
from dob_framework.logs.csv.writer import VECTOR, is_csv
from dob_framework.simulation.simulator import Record

# A bag's time starts here, since a stamp of zero means "not set" to many ROS tools.
_EPOCH = 1000 * 10**9


def write_log(output: Path, records: Iterable[Record]) -> None:
    with atomic(output) as scratch:
        if not is_csv(output):
            _write_bag(scratch, records)
            return
        with scratch.open("w", encoding="utf-8", newline="") as file:
            for count, record in enumerate(records):
                t, measured, tau, (x, y, psi), _, truth, stamp, roll, air, _, commands = record
                if not count:
                    csv.writer(file, lineterminator="\n").writerow(_header(record))
                velocity = ",,," if measured is None else VECTOR % measured
                rest = "".join(f",{v:.9g}" for v in commands.values) if commands else VECTOR % tau
                rest += VECTOR % (psi, x, y) + VECTOR % truth
                rest += f",{roll[0]:.9g},{roll[1]:.9g}" if roll else ""
                if air:
                    rest += f",{math.hypot(*air):.9g},{math.atan2(-air[1], -air[0]):.9g}"
                file.write(f"{stamp or t!r}{velocity}{rest}\n")


def _header(record: Record) -> list[str]:
    thrust = record.commands.vessel.command_names if record.commands else WRENCH
    names = ["t", "u", "v", "r", *thrust, "psi", "x", "y", "true_x", "true_y", "true_n"]
    names += ["roll", "p"] * bool(record.roll) + ["wind_speed", "wind_angle"] * bool(record.air)
    if taken := [name for name in thrust if names.count(name) > 1]:
        raise InputError(f"a CSV log has its own column {taken[0]}: rename that thruster")
    return names


def _write_bag(path: Path, records: Iterable[Record]) -> None:
    from dob_framework.logs.bag.writer import ODOMETRY, open_bag  # rosbags is slow to load

    with open_bag(path) as bag:
        waiting: deque[tuple[int, bytes | memoryview]] = deque()  # a burst that is on its way

        def deliver(until: float) -> None:
            while waiting and waiting[0][0] <= until:
                bag.write("/odom", ODOMETRY, *waiting.popleft())

        for record in records:
            now = _EPOCH + round(record.t * 1e9)
            deliver(now)
            if record.commands:
                bag.joints("/thrust", now, "base_link", *record.commands.joints())
            else:
                bag.wrench("/thrust", now, "base_link", record.tau)
            bag.wrench("/disturbance/true", now, "base_link", record.truth)
            if record.air:
                bag.vector("/wind", now, "base_link", record.air)
            if record.measured:
                stamp = _EPOCH + round((record.stamp or record.t) * 1e9)
                waiting.append(
                    (stamp, bag.odometry(stamp, record.eta, record.measured, record.roll))
                )
            deliver(now)
        deliver(math.inf)
