"""Sorting logs of several trips into the ones that belong together."""

from collections.abc import Sequence
from contextlib import ExitStack
from pathlib import Path

from dob_framework.replay.clocks import share_time
from dob_framework.replay.combined import Part
from dob_framework.replay.sources import open_part
from dob_framework.settings.observer import Settings
from dob_framework.vessel.vessel import Vessel


def trips(paths: Sequence[Path], vessel: Vessel, settings: Settings) -> list[list[Path]]:
    """A log with a velocity and no thrust is joined by the first that has thrust at its time."""
    if len(paths) < 2:
        return [[path] for path in paths]
    with ExitStack() as opened:
        logs = [opened.enter_context(open_part(path, paths, vessel, settings)) for path in paths]
        parts = [Part(log, (), vessel, settings) for log in logs]
        partners = {}
        for k, part in enumerate(parts):
            if part.motion and not part.thrust:
                fitting = (
                    i for i, p in enumerate(parts) if p.thrust and share_time(part.log, p.log)
                )
                partners[k] = next(fitting, None)
    return [
        [path] if (partner := partners.get(k)) is None else [path, paths[partner]]
        for k, path in enumerate(paths)
        if k not in partners.values()
    ]
