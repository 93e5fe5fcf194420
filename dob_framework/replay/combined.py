"""Several logs of one trip as one recording, and which of them gives which input."""

import heapq
from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import fields, replace
from itertools import chain, pairwise
from operator import itemgetter
from typing import Any

from dob_framework.errors import InputError
from dob_framework.inputs import choice
from dob_framework.inputs.topics import Topics
from dob_framework.logs import shapes
from dob_framework.logs.recording import Recording
from dob_framework.logs.translated import TranslatedLog
from dob_framework.replay.clocks import align
from dob_framework.replay.topic_source import check_offered
from dob_framework.settings.observer import Settings
from dob_framework.vessel.vessel import Vessel

_OF_THRUST = ("thrust", "angles_start_at_zero", "joint_field")  # how such parameters' names begin


class Part:
    """One log. `motion` and `thrust` are the settings that read those from it, if it has them."""

    def __init__(
        self, log: Recording, taken: Collection[str], vessel: Vessel, settings: Settings
    ) -> None:
        """A topic whose name is `taken` gets the file's name before it."""
        log.suit(vessel)
        self.log, self.names = log, {}
        for name in log.topics:
            self.names[name] = name
            while self.names[name] in taken:
                self.names[name] = f"{log.path.name}/{self.names[name].lstrip('/')}"
        self.topics = {new: log.topics[old]._replace(name=new) for old, new in self.names.items()}
        self.marine = log.parameters.get("velocity_axes") == "marine"
        self.parameters = {
            name: self.names.get(str(value), value) for name, value in log.parameters.items()
        }
        self.refusals: dict[str, str] = {}
        topics = Topics(self.topics)
        own = choice.with_stack(topics, settings, self.parameters)
        # The wind, the pose and the IMU may come from another log.
        alone = replace(own, learn=False, accelerometer=False, pose_topic="", tf_topic="")
        if own.imu_topic and not topics.named(own.imu_topic):
            alone = replace(alone, imu_topic="")
        self.motion = self._tried(
            "velocity_topic", settings, lambda: choice.with_motion(topics, alone)
        )
        self.motion = self.motion and replace(own, velocity_topic=self.motion.velocity_topic)
        self.thrust = self._tried(
            "thrust_topic", settings, lambda: choice.with_thrust(topics, own, vessel)
        )

    def messages(self, wanted: Collection[str]) -> Iterator[tuple[int, tuple[str, int, Any]]]:
        """Each with when it is due. One time far ahead must not hold back its whole log."""
        names = [old for old, new in self.names.items() if new in wanted]
        found = self.log.messages(names) if names else iter(())
        for message, following in pairwise(chain(found, [None])):
            if message:
                name, time, payload = message
                yield min(time, (following or message)[1]), (self.names[name], time, payload)

    def values(self, own: Settings, of_thrust: bool) -> dict[str, Any]:
        """The parameters of the thrust, or all the others. A format's axes are turned instead."""
        return {
            name: getattr(own, name)
            for name in (field.name for field in fields(own))
            if name.startswith(_OF_THRUST) == of_thrust and name not in ("preset", "given")
            if not (self.marine and name.endswith("axes"))
        }

    def _tried(
        self, name: str, settings: Settings, choose: Callable[[], Settings]
    ) -> Settings | None:
        try:
            check_offered(self.log, settings, name)
            return choose()
        except InputError as error:
            self.refusals[name] = f"{self.log.path.name}: {error}"
            return None


class Combined(Recording):
    """The velocity comes from the first log that has one, and the thrust from one that has none.

    Failing that, the thrust comes from the first that has it. `settings` read the whole. A format
    that knows its axes is turned into those that the settings name, so that all parts agree.
    """

    def __init__(self, logs: Sequence[Recording], vessel: Vessel, settings: Settings) -> None:
        self.path, self.topics = logs[0].path, {}
        self._parts: list[Part] = []
        for log in logs:
            self._parts.append(Part(log, self.topics, vessel, settings))
            self.topics |= self._parts[-1].topics
        parts = self._parts
        mover = next((part for part in parts if part.motion), None)
        pushers = sorted(
            (part for part in parts if part.thrust), key=lambda part: bool(part.motion)
        )
        self.settings = self._settled(settings, mover, pushers[0] if pushers else None)

        lead = (mover or parts[0]).log
        self._own_notes = align(lead, [log for log in logs if log is not lead])
        self.notes = []
        self._gather_notes()
        self.jumps = {(part.names[n], time) for part in parts for n, time in part.log.jumps}
        self.parameters = {"preset": settings.preset}  # no other is to be looked for
        self.lacks = lacks = {}
        if mover and "pose_topic" in mover.log.lacks:
            lacks["pose_topic"] = mover.log.lacks["pose_topic"]
        if not pushers:
            lacks["thrust_topic"] = "; ".join(part.refusals["thrust_topic"] for part in parts)
        axes = "" if self.settings.velocity_axes == "marine" else " in ROS axes"
        self.kind = " and ".join(log.path.name for log in logs) + axes

    def _settled(self, given: Settings, mover: Part | None, pusher: Part | None) -> Settings:
        values: dict[str, Any] = {}
        if mover and mover.motion:
            values |= mover.values(mover.motion, of_thrust=False)
        if pusher and pusher.thrust:
            values |= pusher.values(pusher.thrust, of_thrust=True)
        winds = (part.parameters.get("wind_topic") for part in self._parts)
        values["wind_topic"] = given.wind_topic or next(filter(None, winds), "")
        # Its messages must also come in their turn, however far its clock is off.
        if pusher and pusher is not mover and isinstance(pusher.log, TranslatedLog):
            pusher.log.shift(round(-given.thrust_delay * 1e9))
            values["thrust_delay"] = 0.0
        return replace(given, **values)

    def _gather_notes(self) -> None:
        named = [f"{p.log.path.name}: {note}" for p in self._parts for note in p.log.notes]
        self.notes[:] = [*self._own_notes, *named]

    def close(self) -> None:
        for part in self._parts:
            part.log.close()

    def messages(self, topics: Collection[str] | None = None) -> Iterator[tuple[str, int, Any]]:
        wanted = self._names(topics)

        # At one instant, the velocity's log comes last.
        parts = sorted(self._parts, key=lambda part: self.settings.velocity_topic in part.topics)
        merged = heapq.merge(*(part.messages(wanted) for part in parts), key=itemgetter(0))
        yield from map(itemgetter(1), merged)
        self._gather_notes()

    def decoder(self, topic: str) -> Callable[[Any], Any]:
        kind = self._topic(topic).type
        part = next(part for part in self._parts if topic in part.topics)
        decode = part.log.decoder(next(old for old, new in part.names.items() if new == topic))
        motion, pose = self.settings.velocity_axes != "marine", not self.settings.marine_pose
        if not part.marine:
            return decode
        return lambda payload: shapes.in_ros_axes(kind, decode(payload), motion, pose)
