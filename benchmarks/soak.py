"""Memory over long runs: a million samples through the node, and ten hours through the replay."""

import sys
import tempfile
import time
from collections.abc import Sequence
from itertools import cycle, islice
from pathlib import Path

import psutil

from benchmarks.speed import replay_arguments
from benchmarks.tables import table
from dob_framework.nodes.processes import child
from yardsticks.common import simulate


def long_replay(folder: Path, hours: float, estimator: str) -> tuple[float, float]:
    """The cost of a log at 100 Hz."""
    header, *lines = simulate("paper", 1, folder).read_text().splitlines()
    rows = [line.split(",", 1)[1] for line in lines[2000:8000]]
    log = folder / "long.csv"
    with log.open("w") as file:
        file.write(header + "\n")
        there_and_back = islice(cycle(rows + rows[::-1]), int(hours * 360_000))
        file.writelines(f"{i / 100},{row}\n" for i, row in enumerate(there_and_back))
    return cost(replay_arguments(log, estimator))


def cost(arguments: Sequence[str]) -> tuple[float, float]:
    """Peak memory in MB and CPU seconds of a `dob` command."""
    command = [sys.executable, "-m", "dob_framework", *arguments]
    memory, seconds = 0.0, 0.0
    with tempfile.TemporaryFile() as said, child(command, 3600, said) as process:
        while process.poll() is None:
            try:
                for worker in psutil.Process(process.pid).children():
                    memory = max(memory, worker.memory_info().rss / 1e6)
                    seconds = sum(worker.cpu_times()[:2])
            except psutil.NoSuchProcess:
                break
            time.sleep(0.1)
        if process.wait():
            raise SystemExit("the replay failed")
    return memory, seconds


def main(_: Sequence[int]) -> None:
    rows = []
    with tempfile.TemporaryDirectory() as folder:
        for estimator, hours in (("cascade", 1.0), ("smoother", 0.2)):
            short, long = (long_replay(Path(folder), h, estimator) for h in (hours, 10 * hours))
            cells = (f"{short[0]:.0f}", f"{long[0]:.0f}", f"{long[1] / short[1]:.1f}")
            rows.append((estimator, f"{hours:g} and {10 * hours:g}", *cells))
    table("Replay at 100 Hz", ("", "hours", "MB, short", "MB, long", "time ratio"), rows)

    from benchmarks.node import flood

    names = ("cascade", "adaptive", "learn", "adaptive_imu")
    rows = [(name, *(f"{mb:.1f}" for mb in flood(name))) for name in names]
    table("The node's memory in MB", ("", "after 100 000 samples", "after a million"), rows)
