"""Surveying a bag: every topic's recorded times, and the contents of those that replay reads."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any

from dob_framework.errors import InputError
from dob_framework.inspection.cadence import Cadence
from dob_framework.inspection.probe import Probe
from dob_framework.inspection.progress import with_bar
from dob_framework.inspection.survey import Entry, Finding, Stream, Survey
from dob_framework.logs.bag import Bag
from dob_framework.logs.topics import Topics
from dob_framework.pipeline import messages
from dob_framework.pipeline.inputs import Inputs
from dob_framework.pipeline.settings import Settings
from dob_framework.vessel.vessel import Vessel

Use = tuple[str, str, Callable[[Any], object]]  # role, topic, and what takes its messages


def survey_bag(path: Path, vessel: Vessel, settings: Settings) -> Survey:
    with Bag(path) as bag:
        settings, refusals = _choose(Topics(bag.topics), vessel, settings)
        entries = [Entry(*topic, Cadence()) for topic in bag.topics.values()]
        total = sum(entry.values for entry in entries)
        survey = Survey(True, total, entries, bag.notes, Probe(vessel, settings))
        reader = _Reader(bag, survey)
        uses = reader.uses(settings, refusals)
        for role in ("velocity", "thrust", "pose"):
            if topics := [topic for used_as, topic, _ in uses if used_as == role]:
                survey.choices[role] = ", ".join(topics)
            elif role in refusals:
                # The list of topics that may follow the reason is in the survey already.
                reason, named, _ = refusals[role].partition("=TOPIC: ")
                survey.choices[role] = f"none ({reason}{'=TOPIC' if named else ''})"
        if truth := Topics(bag.topics).truth():
            survey.choices["truth"] = truth
        reader.read(uses)
    return survey


def _choose(topics: Topics, vessel: Vessel, settings: Settings) -> tuple[Settings, dict[str, str]]:
    """Replay's choice of topics, and its reason for each input that it cannot choose."""
    refusals = {}
    try:
        settings = topics.with_velocity(settings)
        messages.velocity_reader(settings.velocity_type, settings.velocity_fields)
    except InputError as error:
        refusals["velocity"] = str(error)
    try:
        settings = topics.with_thrust(settings, vessel)
        if settings.reads_thrusters and not vessel.thrusters:
            raise InputError("thruster commands need a --vessel whose file lists `thrusters`")
    except InputError as error:
        refusals["thrust"] = str(error)
        settings = replace(settings, thrust_type="Wrench", thruster_topics=())
    return settings, refusals


class _Reader:
    def __init__(self, bag: Bag, survey: Survey) -> None:
        self._bag, self._survey = bag, survey
        self._arrival = 0  # ns
        self._inputs = Inputs(survey.probe, lambda: self._arrival)

    def uses(self, settings: Settings, refusals: dict[str, str]) -> list[Use]:
        """In replay's order, for a topic that serves twice."""
        inputs = self._inputs

        def thruster(slot: int) -> Callable[[Any], None]:
            return lambda message: inputs.command(None, (float(message.data),), (slot,))

        uses: list[Use] = [
            ("thrust", topic, thruster(slot)) for slot, topic in enumerate(settings.thruster_topics)
        ]
        if not uses and "thrust" not in refusals:
            uses.append(("thrust", settings.thrust_topic, inputs.thrust))
        if "velocity" not in refusals:
            if settings.pose_topic:
                uses.append(("pose", settings.pose_topic, inputs.pose))
            read = messages.velocity_reader(settings.velocity_type, settings.velocity_fields)
            uses.append(("velocity", settings.velocity_topic, lambda m: inputs.velocity(read(m))))
        return uses

    def read(self, uses: list[Use]) -> None:
        survey = self._survey
        cadences = {entry.name: entry.cadence for entry in survey.entries if entry.cadence}
        takers: dict[str, list[Callable[[Any], object]]] = {}
        for role, topic, take in uses:
            survey.streams[topic] = Stream(role)
            takers.setdefault(topic, []).append(take)
        decoders: dict[str, Callable[[bytes], Any]] = {}
        for topic, arrival, data in with_bar(self._bag.messages(), survey.total):
            self._arrival = arrival
            cadences[topic].add(arrival / 10**9)
            if topic not in takers:
                continue
            try:
                if topic not in decoders:
                    decoders[topic] = self._bag.decoder(topic)
                message = decoders[topic](data)
                self._note_stamp(survey.streams[topic], messages.stamp_of(message))
                for take in takers[topic]:
                    take(message)
            except InputError as error:
                del takers[topic]
                remedy = "replay stops there; choose another topic, or other fields"
                survey.faults.append(Finding("unreadable input", str(error), remedy))

    def _note_stamp(self, stream: Stream, stamp: int | None) -> None:
        stream.cadence.add((stamp or self._arrival) / 10**9)
        if stamp:
            stream.offsets.add(((stamp - self._arrival) / 10**9,))
        elif stamp == 0:
            stream.zeros += 1
