"""Writing estimates, as CSV or as a ROS 2 bag."""

from collections.abc import Iterable
from pathlib import Path

from dob_framework.files.atomic import atomic
from dob_framework.inputs.cdr import write_odometry
from dob_framework.logs.csv.writer import VECTOR, is_csv
from dob_framework.pipeline.estimate import to_marine
from dob_framework.products.calm.motion import Calm
from dob_framework.products.usage import Usage
from dob_framework.replay.replay import Step
from dob_framework.settings.observer import Settings

_CALM = ",calm_x,calm_y,calm_psi,calm_u,calm_v,calm_r"
_USAGE = ",usage,usage_one_lost,best_heading"


def write_estimates(
    output: Path, steps: Iterable[Step], settings: Settings, world: bool, wind: bool = False
) -> None:
    with atomic(output) as scratch:
        if not is_csv(output):
            _write_bag(scratch, steps, settings.output_axes == "marine")
            return
        marine, adaptive = settings.marine_in_files, settings.estimator == "adaptive"
        with scratch.open("w", encoding="utf-8", newline="") as file:
            added = "std_x,std_y,std_n,slow_x,slow_y,slow_n" if adaptive else "stage"
            file.write(f"t,dist_x,dist_y,dist_n,valid,{added}{',world_x,world_y' * world}")
            file.write(",wind_x,wind_y,wind_n" * wind + ",current_x,current_y" * settings.learn)
            file.write(_CALM * settings.wave_filter + _USAGE * settings.margin + "\n")
            for step in steps:
                e = to_marine(step.estimate) if marine else step.estimate
                line = f"{e.t!r}{VECTOR % e.force},{e.valid:d}"
                line += VECTOR % e.std + VECTOR % e.slow if adaptive else f",{e.stage}"
                if world:
                    line += f",{e.world[0]:.9g},{e.world[1]:.9g}" if e.world else ",,"
                if settings.learn:
                    line += (VECTOR % e.wind if e.wind else ",,,") * wind
                    line += f",{e.current[0]:.9g},{e.current[1]:.9g}" if e.current else ",,"
                if settings.wave_filter:
                    line += _calm_cells(step.calm and step.calm.in_axes(*settings.marine_calm))
                if settings.margin:
                    line += _usage_cells(step.usage, marine)
                file.write(line + "\n")


def _calm_cells(calm: Calm | None) -> str:
    """A position may be a map's, with seven digits before the point."""
    return (
        "".join(f",{value:.13g}" for value in calm.pose) + VECTOR % calm.velocity
        if calm
        else "," * 6
    )


def _usage_cells(usage: Usage | None, marine: bool) -> str:
    if usage is None:
        return ",,,"
    share, one_lost, _, best, _ = usage.to_marine() if marine else usage
    return f",{share:.6g},{one_lost:.6g}," + ("" if best is None else f"{best:.6g}")


def _write_bag(path: Path, steps: Iterable[Step], marine: bool) -> None:
    from dob_framework.logs.bag.writer import ODOMETRY, open_bag  # rosbags is slow to load

    with open_bag(path) as bag:
        for step in steps:
            estimate = to_marine(step.estimate) if marine else step.estimate
            stamp = round(estimate.t * 1e9) if step.stamp is None else step.stamp
            bag.wrench("/disturbance", stamp, step.frame, estimate.force)
            bag.wrench("/disturbance/slow", stamp, step.frame, estimate.slow)
            if estimate.world:
                bag.wrench("/disturbance/world", stamp, step.world_frame, estimate.world)
            if estimate.wind:
                bag.wrench("/disturbance/wind", stamp, step.frame, estimate.wind)
            if estimate.current:
                bag.vector("/current", stamp, step.world_frame, estimate.current)
            if step.calm:
                motion = step.calm.in_axes(marine, marine)[:4]
                data = write_odometry(stamp, step.world_frame, step.frame, motion)
                bag.write("/odom/calm", ODOMETRY, stamp, data)
            if step.usage:
                usage = step.usage.to_marine() if marine else step.usage
                bag.number("/usage", stamp, usage.share)
                bag.number("/usage/one_lost", stamp, usage.one_lost)
                if usage.best_heading is not None:
                    bag.heading("/best_heading", stamp, step.world_frame, usage.best_heading)
