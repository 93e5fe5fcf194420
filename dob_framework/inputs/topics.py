"""Choosing a bag's topics: the ones that the parameters name, or the only ones that fit."""

from collections.abc import Collection, Mapping
from dataclasses import replace
from typing import Protocol

from dob_framework.errors import InputError, unknown
from dob_framework.inputs.commands import thruster_topics
from dob_framework.inputs.messages import WRENCH_FIELDS, short_type
from dob_framework.settings.observer import POSE_TYPES, THRUST_TYPES, Settings
from dob_framework.vessel.vessel import Vessel

_VELOCITY_TYPES = ("Odometry", "TwistStamped", "TwistWithCovarianceStamped")
_DEFAULTS = Settings()


class Topic(Protocol):
    @property
    def type(self) -> str: ...

    @property
    def count(self) -> int: ...


class Topics:
    def __init__(self, topics: Mapping[str, Topic]) -> None:
        self._types = {name: topic.type for name, topic in topics.items() if topic.count}

    def named(self, name: str) -> list[str]:
        """The topic of that name, or for a relative name all that end in it."""
        exact = [topic for topic in self._types if topic.lstrip("/") == name.lstrip("/")]
        return exact or [topic for topic in self._types if topic.endswith(f"/{name}")]

    def _of_type(self, kinds: Collection[str]) -> list[str]:
        """Our own outputs and commands such as cmd_vel are no candidates."""
        return [
            name
            for name, kind in self._types.items()
            if short_type(kind) in kinds and "disturbance" not in name and "cmd_vel" not in name
        ]

    def _one(self, parameter: str, name: str, fallback: list[str] | None = None) -> str:
        found = self.named(name) or fallback or []
        if len(found) > 1:
            raise InputError(f"{', '.join(found)} all fit; choose with --set {parameter}=TOPIC")
        if found:
            return found[0]
        if not self._types:
            raise InputError("the bag holds no messages")
        if fallback is None:
            raise unknown(parameter, name, self._types)
        held = ", ".join(f"{n} ({short_type(t)})" for n, t in list(self._types.items())[:40])
        what = parameter.removesuffix("_topic")
        raise InputError(f"no {what} topic found; name one with --set {parameter}=TOPIC: {held}")

    def with_velocity(self, settings: Settings) -> Settings:
        chosen = settings.velocity_topic != _DEFAULTS.velocity_topic
        wind = self.named(settings.wind_topic) if settings.wind_topic else []
        fallback = None if chosen else [t for t in self._of_type(_VELOCITY_TYPES) if t not in wind]
        if settings.learn and settings.wind_topic:
            topic = self._one("wind_topic", settings.wind_topic)
            settings = replace(settings, wind_topic=topic, wind_type=short_type(self._types[topic]))
        topic = self._one("velocity_topic", settings.velocity_topic, fallback)
        settings = replace(settings, velocity_topic=topic, velocity_type=self._types[topic])
        settings = replace(settings, imu_topic=self._imu(settings.imu_topic))
        if settings.pose_topic:
            pose = self._one("pose_topic", settings.pose_topic)
        else:
            poses = [name for name in self.named("pose") if name in self._of_type(POSE_TYPES)]
            if len(poses) != 1 or short_type(settings.velocity_type) == "Odometry":
                return settings
            pose = poses[0]
        return replace(settings, pose_topic=pose, pose_type=self._types[pose])

    def _imu(self, name: str) -> str:
        """The Imu is optional, so only one that the user names can be missed."""
        imus = self._of_type(("Imu",))
        if name == _DEFAULTS.imu_topic:
            found = [topic for topic in self.named(name) if topic in imus] or imus
            return found[0] if len(found) == 1 else ""
        topic = name and self._one("imu_topic", name)
        if topic and short_type(self._types[topic]) != "Imu":
            raise InputError(f"{topic} is {self._types[topic]}, not an Imu")
        return topic

    def with_thrust(self, settings: Settings, vessel: Vessel) -> Settings:
        separate = thruster_topics(vessel, settings)
        chosen = settings.thrust_topic != _DEFAULTS.thrust_topic
        fallback = self._of_type(WRENCH_FIELDS)
        if vessel.thrusters and (settings.reads_thrusters or not fallback):
            fallback = self._of_type(("JointState", "Float64MultiArray"))
            usual = thruster_topics(vessel, replace(settings, thrust_type="Float64"))
            if not self.named(settings.thrust_topic) and all(map(self.named, usual)):
                separate = usual
        if separate:
            topics = tuple(self._one("thruster_topics", name) for name in separate)
            for topic in topics:
                if not short_type(self._types[topic]).startswith(("Float", "Int", "UInt")) or (
                    "Array" in self._types[topic]
                ):
                    raise InputError(f"{topic} is {self._types[topic]}, not a Float64")
            return replace(settings, thruster_topics=topics, thrust_type="Float64")
        topic = self._one("thrust_topic", settings.thrust_topic, None if chosen else fallback)
        kind = "Wrench" if settings.thrust_fields else short_type(self._types[topic])
        if kind not in THRUST_TYPES or kind == "Float64":
            raise InputError(f"{topic} is {kind}: set thrust_fields or thruster_topics")
        return replace(settings, thrust_topic=topic, thrust_type=kind)

    def truth(self) -> str | None:
        found = set(self.named("disturbance/true")) & {
            name for name, kind in self._types.items() if short_type(kind) == "WrenchStamped"
        }
        return found.pop() if len(found) == 1 else None
