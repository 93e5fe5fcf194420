"""Writing simulated logs and estimates, as CSV or as a ROS 2 bag."""

from collections.abc import Iterable
from pathlib import Path

from dob_framework.files.atomic import atomic
from dob_framework.logs.replay import Step
from dob_framework.pipeline.estimate import to_marine
from dob_framework.pipeline.settings import Settings
from dob_framework.simulation.simulator import Record

_VECTOR = ",%.9g,%.9g,%.9g"


def _is_csv(output: Path) -> bool:
    return output.suffix.lower() in (".csv", ".txt")


def write_log(output: Path, records: Iterable[Record]) -> None:
    with atomic(output) as scratch:
        if not _is_csv(output):
            from dob_framework.logs.bag_writer import write_log_bag

            write_log_bag(scratch, records)
            return
        with scratch.open("w", encoding="utf-8", newline="") as file:
            file.write("t,u,v,r,tau_x,tau_y,tau_n,psi,x,y,true_x,true_y,true_n\n")
            for t, measured, tau, (x, y, psi), _, truth in records:
                velocity = ",,," if measured is None else _VECTOR % measured
                rest = _VECTOR % tau + _VECTOR % (psi, x, y) + _VECTOR % truth
                file.write(f"{t!r}{velocity}{rest}\n")


def write_estimates(output: Path, steps: Iterable[Step], settings: Settings, world: bool) -> None:
    with atomic(output) as scratch:
        if not _is_csv(output):
            from dob_framework.logs.bag_writer import write_estimate_bag

            write_estimate_bag(scratch, steps, settings.output_axes == "marine")
            return
        marine, adaptive = settings.marine_in_files, settings.estimator == "adaptive"
        with scratch.open("w", encoding="utf-8", newline="") as file:
            added = "std_x,std_y,std_n,slow_x,slow_y,slow_n" if adaptive else "stage"
            file.write(f"t,dist_x,dist_y,dist_n,valid,{added}{',world_x,world_y' * world}\n")
            for step in steps:
                e = to_marine(step.estimate) if marine else step.estimate
                line = f"{e.t!r}{_VECTOR % e.force},{e.valid:d}"
                line += _VECTOR % e.std + _VECTOR % e.slow if adaptive else f",{e.stage}"
                if world:
                    line += f",{e.world[0]:.9g},{e.world[1]:.9g}" if e.world else ",,"
                file.write(line + "\n")
