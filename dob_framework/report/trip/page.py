"""The trip report: one HTML page that needs nothing but a browser."""

import base64
import hashlib
import math
from collections.abc import Iterator
from dataclasses import replace
from importlib.resources import files
from pathlib import Path
from string import Template
from typing import Any

import numpy as np

from dob_framework.conditioning.intake import Intake
from dob_framework.errors import InputError
from dob_framework.files.atomic import atomic, rehearse
from dob_framework.inputs.mountings import IMU, SENSOR
from dob_framework.inspection.thinned import Thinned
from dob_framework.pipeline.pipeline import Pipeline
from dob_framework.replay.replay import Replay, Step
from dob_framework.report.trip import provenance, summary, words
from dob_framework.report.trip.answer import Trip
from dob_framework.report.trip.answers import answers, basis
from dob_framework.report.trip.data import plot_data
from dob_framework.report.trip.events import placed
from dob_framework.report.trip.hindsight import with_hindsight
from dob_framework.report.trip.notices import notices, outage_section
from dob_framework.report.trip.record import CHANNELS, Record
from dob_framework.report.trip.rose import rose_section
from dob_framework.settings.observer import Settings

_SEA_EVERY, _MOST_SEAS = 64, 10_000  # estimates, and rows
_SCRIPTS = ("data.js", "canvas.js", "plot.js", "bearings.js", "track.js", "page.js")


def reported(
    steps: Iterator[Step], replay: Replay, log: Path, output: Path, smoothed: bool
) -> Iterator[Step]:
    """Pass the steps on, and write the page once they have ended without an error."""
    rehearse(output)
    pipeline, seas = replay.pipeline, Thinned(4, _MOST_SEAS)
    record, steps = Record(pipeline), _noting_the_sea(steps, pipeline, seas)
    if record.hindsight and not smoothed:
        pairs = with_hindsight(steps, pipeline)
    else:
        pairs = ((step, step.estimate) for step in steps)
    for step, later in pairs:
        record.add(step, later)
        yield step
    record.finish()
    if not record.count:
        raise InputError(f"{log} gave no estimate to report")
    page = _page(record, seas, replay, log, smoothed, has_topics=step.stamp is not None)
    with atomic(output) as scratch:
        scratch.write_bytes(page.encode())


def _noting_the_sea(steps: Iterator[Step], pipeline: Pipeline, seas: Thinned) -> Iterator[Step]:
    for count, step in enumerate(steps, 1):
        if count % _SEA_EVERY == 0:
            sea = pipeline.sea
            seas.add((sea.period, *sea.force) if sea else [math.nan] * 4)
        yield step


def _asset(name: str) -> str:
    return files("dob_framework.report.trip").joinpath(name).read_text(encoding="utf-8")


def _digest(source: str) -> str:
    return f"'sha256-{base64.b64encode(hashlib.sha256(source.encode()).digest()).decode()}'"


def _as_mounted(settings: Settings, intake: Intake) -> Settings:
    """With the mountings that came from the log or the vessel file."""
    places = zip((*SENSOR, *IMU), (*intake.frames.sensor, *intake.imu_place), strict=True)
    return replace(settings, **dict[str, Any](places))


def _page(
    record: Record, seas: Thinned, replay: Replay, log: Path, smoothed: bool, has_topics: bool
) -> str:
    vessel, settings, health = record.vessel, replay.pipeline.settings, replay.pipeline.health
    settings = _as_mounted(settings, replay.pipeline.conditioner.intake)
    script, style = "\n".join(map(_asset, _SCRIPTS)), _asset("page.css")
    rows, warnings = record.buckets.rows(), [*health.warnings.values(), *replay.notes]
    estimator = f"{settings.estimator} estimator{', smoothed' * smoothed}"
    estimator += ", learning" * settings.learn
    setup = (words.plain(vessel.name), words.duration(record.end - record.start), estimator)
    banded = bool(np.isfinite(rows.low[:, CHANNELS.index("band0")]).any())
    monitor, events = replay.pipeline.monitor, placed(replay.pipeline.events, rows)
    return Template(_asset("page.html")).substitute(
        summary.reading_guide(record, settings.marine_pose) | notices(record, events, warnings),
        policy=f"default-src 'none'; script-src {_digest(script)}; style-src {_digest(style)};"
        " base-uri 'none'; form-action 'none'",
        log=words.plain(provenance.log_name(log)),
        setup=" · ".join((*setup, words.plain(provenance.version()))),
        answers=answers(Trip(record, events, len(warnings), settings.learn, monitor)),
        outages=outage_section(record, warnings),
        basis=basis(record, bool(events)),
        rose=rose_section(record.push),
        sea=summary.sea_section(seas.rows()) if record.valid else "",
        error=summary.error_section(record, banded),
        checks=summary.checks_section(monitor),
        agreement=record.agreement.section(),
        health=summary.health_section(record, health),
        origin=provenance.provenance_section(
            log, replay.source.choice, vessel, settings, has_topics
        ),
        data=plot_data(record, rows, events, smoothed),
        style=style,
        script=script,
    )
