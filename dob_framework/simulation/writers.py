"""Writing a simulated log, as CSV or as a ROS 2 bag."""

from collections.abc import Iterable
from pathlib import Path

from dob_framework.files.atomic import atomic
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
            file.write("t,u,v,r,tau_x,tau_y,tau_n,psi,x,y,true_x,true_y,true_n\n")
            for t, measured, tau, (x, y, psi), _, truth in records:
                velocity = ",,," if measured is None else VECTOR % measured
                rest = VECTOR % tau + VECTOR % (psi, x, y) + VECTOR % truth
                file.write(f"{t!r}{velocity}{rest}\n")


def _write_bag(path: Path, records: Iterable[Record]) -> None:
    from dob_framework.logs.bag.writer import ODOMETRY, open_bag  # rosbags is slow to load

    with open_bag(path) as bag:
        for record in records:
            stamp = _EPOCH + round(record.t * 1e9)
            bag.wrench("/thrust", stamp, "base_link", record.tau)
            bag.wrench("/disturbance/true", stamp, "base_link", record.truth)
            if record.measured:
                bag.write(
                    "/odom", ODOMETRY, stamp, bag.odometry(stamp, record.eta, record.measured)
                )
