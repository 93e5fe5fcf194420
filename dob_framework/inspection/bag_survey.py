"""Surveying a bag: every topic's recorded times, and the contents of those that replay reads."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from dob_framework.errors import InputError
from dob_framework.inputs import choice, messages
from dob_framework.inputs.commands import command_reader
from dob_framework.inputs.feed import Feed
from dob_framework.inputs.routes import Route, motion_routes, thrust_routes
from dob_framework.inputs.topics import Topics
from dob_framework.inspection.cadence import Cadence
from dob_framework.inspection.finding import Finding
from dob_framework.inspection.probe import Probe
from dob_framework.inspection.survey import Entry, Stream, Survey
from dob_framework.logs.recording import Recording
from dob_framework.progress import counted
from dob_framework.replay.arrival import Arrival
from dob_framework.replay.topic_source import TRUTH, check_offered, first_stamps
from dob_framework.settings.observer import Settings
from dob_framework.vessel.vessel import Vessel


def survey_bag(bag: Recording, vessel: Vessel, settings: Settings) -> Survey:
    with bag:
        settings, refusals = _choose(bag, vessel, settings)
        entries = [Entry(*topic, Cadence()) for topic in bag.topics.values()]
        total = sum(entry.values for entry in entries)
        survey = Survey(True, total, entries, bag.notes, Probe(vessel, settings))
        reader = _Reader(bag, survey)
        routes = reader.routes(refusals)
        if settings.preset:
            survey.choices["preset"] = settings.preset
        for role in ("velocity", "thrust", "angles", "pose", "fix", "imu", "mountings"):
            if topics := [route.topic for route in routes if route.role == role]:
                survey.choices[role] = ", ".join(topics)
            elif role in refusals:
                # The list of topics that may follow the reason is in the survey already.
                reason, named, _ = refusals[role].partition("=TOPIC: ")
                survey.choices[role] = f"none ({reason}{'=TOPIC' if named else ''})"
        if truth := Topics(bag.topics).only(*TRUTH):
            survey.choices["truth"] = truth
        reader.read(routes)
        survey.probe.finish()
    return survey


def _choose(bag: Recording, vessel: Vessel, settings: Settings) -> tuple[Settings, dict[str, str]]:
    """Replay's choice of topics, and its reason for each input that it cannot choose."""
    bag.suit(vessel)
    topics, refusals, given = Topics(bag.topics), {}, settings
    try:
        settings = choice.with_stack(topics, settings, bag.parameters)
        check_offered(bag, given, "velocity_topic", "pose_topic")
        settings = choice.with_motion(topics, settings)
        if not settings.from_position:
            messages.velocity_reader(settings.velocity_type, settings.velocity_fields)
    except InputError as error:
        refusals["velocity"] = str(error)
    try:
        check_offered(bag, given, "thrust_topic")
        settings = choice.with_thrust(topics, settings, vessel)
        if settings.reads_thrusters and not vessel.thrusters:
            raise InputError("thruster commands need a --vessel whose file lists `thrusters`")
        if not settings.thruster_topics:
            command_reader(vessel, settings)
    except InputError as error:
        refusals["thrust"] = str(error)
        settings = replace(settings, thrust_type="Wrench", thruster_topics=())
    return settings, refusals


class _Reader:
    def __init__(self, bag: Recording, survey: Survey) -> None:
        self._bag, self._survey = bag, survey
        topic = survey.probe.settings.velocity_topic
        try:
            stamps = first_stamps(bag, topic) if topic in bag.topics else []
        except InputError:  # it is reported when the topic is read
            stamps = []
        self._arrival = Arrival(bag, stamps)
        self._feed = Feed(survey.probe, lambda: self._arrival.now)

    def routes(self, refusals: dict[str, str]) -> list[Route]:
        probe, feed = self._survey.probe, self._feed
        thrust = [] if "thrust" in refusals else thrust_routes(probe.vessel, probe.settings, feed)
        return thrust + ([] if "velocity" in refusals else motion_routes(probe.settings, feed))

    def read(self, routes: list[Route]) -> None:
        survey = self._survey
        cadences = {entry.name: entry.cadence for entry in survey.entries if entry.cadence}
        takers: dict[str, list[Route]] = {}
        for route in routes:
            if route.topic in cadences:
                if route.role != "mountings":  # whose stamps mean nothing
                    survey.streams[route.topic] = Stream(route.role)
                takers.setdefault(route.topic, []).append(route)
        order = dict.fromkeys([*takers, *cadences])
        decoders: dict[str, Callable[[bytes], Any]] = {}
        for topic, arrival, data in counted(self._arrival.messages(order), survey.total):
            cadences[topic].add(arrival / 10**9)
            if topic not in takers:
                continue
            try:
                if topic not in decoders:
                    decoders[topic] = self._bag.decoder(topic)
                message = decoders[topic](data)
                if topic in survey.streams:
                    self._note_stamp(survey.streams[topic], messages.stamp_of(message))
                for route in takers[topic]:
                    route.take(route.read(message))
            except InputError as error:
                del takers[topic]
                remedy = "replay stops there; choose another topic, or other fields"
                survey.faults.append(Finding("unreadable input", str(error), remedy))

    def _note_stamp(self, stream: Stream, stamp: int | None) -> None:
        stream.cadence.add((stamp or self._arrival.now) / 10**9)
        if stamp:
            stream.offsets.add(((stamp - self._arrival.now) / 10**9,))
        elif stamp == 0:
            stream.zeros += 1
