"""The trip report: one HTML page that needs nothing but a browser."""

import base64
import hashlib
import math
from collections.abc import Iterator
from importlib.resources import files
from pathlib import Path
from string import Template

import numpy as np

from dob_framework.errors import InputError
from dob_framework.files.atomic import atomic, rehearse
from dob_framework.inspection.thinned import Thinned
from dob_framework.replay.replay import Replay, Step
from dob_framework.report.trip import summary
from dob_framework.report.trip.data import plot_data
from dob_framework.report.trip.record import CHANNELS, Record

_SEA_EVERY, _MOST_SEAS = 64, 10_000  # estimates, and rows
_SCRIPTS = ("data.js", "canvas.js", "plot.js", "track.js", "page.js")


def reported(
    steps: Iterator[Step], replay: Replay, log: Path, output: Path, smoothed: bool
) -> Iterator[Step]:
    """Pass the steps on, and write the page once they have ended without an error."""
    rehearse(output)
    vessel, settings = replay.pipeline.vessel, replay.pipeline.settings
    timeout = settings.time("velocity_timeout", vessel.time_scale).most
    record = Record(vessel.arm, settings.marine_in_files, timeout)
    seas = Thinned(4, _MOST_SEAS)
    for count, step in enumerate(steps, 1):
        record.add(step)
        if count % _SEA_EVERY == 0:
            sea = replay.pipeline.sea
            seas.add((sea.period, *sea.force) if sea else [math.nan] * 4)
        yield step
    record.flush()
    if not record.count:
        raise InputError(f"{log} gave no estimate to report")
    with atomic(output) as scratch:
        scratch.write_bytes(_page(record, seas, replay, log, smoothed).encode())


def _asset(name: str) -> str:
    return files("dob_framework.report.trip").joinpath(name).read_text(encoding="utf-8")


def _digest(source: str) -> str:
    return f"'sha256-{base64.b64encode(hashlib.sha256(source.encode()).digest()).decode()}'"


def _page(record: Record, seas: Thinned, replay: Replay, log: Path, smoothed: bool) -> str:
    pipeline, rows = replay.pipeline, record.buckets.rows()
    script, style = "\n".join(map(_asset, _SCRIPTS)), _asset("page.css")
    estimator = f"{pipeline.settings.estimator} estimator{', smoothed' * smoothed}"
    estimator += ", learning" * pipeline.settings.learn
    banded = bool(np.isfinite(rows.low[:, CHANNELS.index("band0")]).any())
    return Template(_asset("page.html")).substitute(
        policy=f"default-src 'none'; script-src {_digest(script)}; style-src {_digest(style)};"
        " base-uri 'none'; form-action 'none'",
        log=summary.plain(log.absolute().name),
        setup=summary.plain(f"{pipeline.vessel.name} · {estimator}"),
        figures=summary.figures(record, pipeline.health, rows.end[-1] - rows.start[0]),
        guide=summary.reading_guide(record),
        health=summary.health_section(record, pipeline.health, replay.notes),
        sea=summary.sea_section(seas.rows()),
        error=summary.error_section(record, banded),
        data=plot_data(record, rows, pipeline.settings.learn),
        style=style,
        script=script,
    )
