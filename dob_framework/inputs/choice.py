"""Choosing a recording's topics: the ones that the parameters name, or the only ones that fit."""

import re
from collections.abc import Mapping
from dataclasses import replace

from dob_framework.errors import InputError, unknown
from dob_framework.inputs.commands import thruster_topics
from dob_framework.inputs.messages import WRENCH_FIELDS, is_dvl, is_scalar, short_type
from dob_framework.inputs.receiver import Receiver, may_be_receivers
from dob_framework.inputs.topics import Topics
from dob_framework.settings.observer import POSE_TYPES, POSITION_TYPES, Settings
from dob_framework.settings.presets import PRESETS, preset_values
from dob_framework.vessel.vessel import Vessel

_VELOCITY_TYPES = ("Odometry", "TwistStamped", "TwistWithCovarianceStamped")
_HEADING_TYPES = ("QuaternionStamped",)
# Topics with the type of a velocity or a pose that hold the wind or a target.
_NOT_MOTION = re.compile(r"(^|/)(wind(_\w+)?|setpoint\w*|goal\w*|initialpose)(/|$)")
# MAVROS gives these twists in the world frame, and some with no yaw rate.
_NOT_BODY = re.compile(r"(^|/)(global_position/|velocity_local$)")


def with_stack(topics: Topics, settings: Settings, of_format: Mapping[str, object]) -> Settings:
    """Add the parameters that the file's format settles, or the preset of its stack."""
    if of_format:
        return settings.of_format(of_format)
    wrench = topics.of_type(WRENCH_FIELDS) and not settings.is_own("thrust_topic")  # no stack's own
    if settings.preset or settings.thruster_topics or settings.thrust_fields or wrench:
        return settings
    fitting = [name for name in PRESETS if _made_by(name, topics, settings)]
    if len(fitting) > 1:
        raise InputError(f"the presets {', '.join(fitting)} all fit; choose with --set preset=NAME")
    return settings.with_values({"preset": fitting[0]}) if fitting else settings


def _made_by(preset: str, topics: Topics, settings: Settings) -> bool:
    """A stack shows by its own type of thrust, or else by the name of its velocity's topic."""
    values = preset_values(preset)
    kind, named = short_type(values["thrust_type"]), settings.is_own("thrust_topic")
    if settings.is_own("thrust_type") and short_type(settings.thrust_type) != kind:
        return False
    if is_scalar(kind):
        return not named and bool(topics.named(values["velocity_topic"]))
    found = topics.of_type((kind,))
    return any(not named or topic in topics.named(settings.thrust_topic) for topic in found)


def with_motion(topics: Topics, settings: Settings) -> Settings:
    """Choose the velocity, or failing that a position, and the topics that go with it."""
    wind = topics.named(settings.wind_topic) if settings.wind_topic else []
    if settings.learn and settings.wind_topic:
        topic = topics.one("wind_topic", settings.wind_topic)
        settings = replace(settings, wind_topic=topic, wind_type=topics.kind(topic))
    fallback = None
    if not settings.is_own("velocity_topic"):
        own = [name for name in topics.types if name not in wind and not _NOT_MOTION.search(name)]
        twists = [
            t for t in topics.of_type(_VELOCITY_TYPES) if t in own and not _NOT_BODY.search(t)
        ]
        places = [t for t in topics.of_type(POSITION_TYPES) if t in own]
        fallback = twists or [t for t in topics.of_type(("Dvl",)) if t in own] or places
    topic = topics.one("velocity_topic", settings.velocity_topic, fallback)
    settings = replace(settings, velocity_topic=topic, velocity_type=topics.types[topic])
    settings = _with_pose(topics, settings)
    settings = _with_compass(topics, replace(settings, fix_topic=_fix(topics, settings)))
    tree = topics.only(settings.tf_topic.lstrip("/"), "TFMessage") if settings.tf_topic else None
    if settings.tf_topic and settings.is_own("tf_topic") and not tree:
        raise unknown("tf_topic", settings.tf_topic, topics.of_type(("TFMessage",)))
    return replace(settings, imu_topic=_imu(topics, settings), tf_topic=tree or "")


def _with_pose(topics: Topics, settings: Settings) -> Settings:
    kind = short_type(settings.velocity_type)
    if settings.pose_topic:
        poses = [topics.one("pose_topic", settings.pose_topic)]
    elif kind == "NavSatFix":
        poses = _headings(topics, settings)
    elif kind == "Odometry" or settings.from_position:
        poses = []
    else:
        poses = [name for name in topics.named("pose") if name in topics.of_type(POSE_TYPES)]
    if len(poses) != 1:
        return settings
    return replace(settings, pose_topic=poses[0], pose_type=topics.types[poses[0]])


def _fix(topics: Topics, settings: Settings) -> str:
    """It is only a witness, so it is left out where several fit."""
    name, fixes = settings.fix_topic, topics.of_type(("NavSatFix",))
    if not (name and settings.lacks_position):
        return ""
    if settings.is_own("fix_topic"):
        return _of_kind(topics, "fix_topic", name, "NavSatFix")
    folder = settings.velocity_topic.rpartition("/")[0]
    beside = [topic for topic in fixes if topic.rpartition("/")[0] == folder]
    found = beside or [topic for topic in topics.named(name) if topic in fixes] or fixes
    return found[0] if len(found) == 1 else ""


def _with_compass(topics: Topics, settings: Settings) -> Settings:
    """For a twist without a pose that has a use for a heading, unless the user names an Imu."""
    compasses = topics.of_type(_HEADING_TYPES)
    named = settings.pose_topic or (settings.imu_topic and settings.is_own("imu_topic"))
    if named or len(compasses) != 1 or not (settings.lacks_position and _wants_heading(settings)):
        return settings
    return replace(settings, pose_topic=compasses[0], pose_type=topics.types[compasses[0]])


def _wants_heading(settings: Settings) -> bool:
    in_world = settings.twist_frame == "world" or may_be_receivers(settings)
    return in_world or settings.from_position or is_dvl(settings) or bool(settings.fix_topic)


def _of_kind(topics: Topics, parameter: str, name: str, kind: str) -> str:
    topic = topics.one(parameter, name)
    if topics.kind(topic) != kind:
        article = "an" if kind[0] in "AEIOU" else "a"
        raise InputError(f"{topic} is {topics.types[topic]}, not {article} {kind}")
    return topic


def _headings(topics: Topics, settings: Settings) -> list[str]:
    """For a fix. A boat with a compass beside its Imu seldom has a true heading in both."""
    compasses, imus = topics.of_type(_HEADING_TYPES), topics.of_type(("Imu",))
    if settings.imu_topic and (settings.preset or settings.is_own("imu_topic")):
        return []
    if compasses and len(compasses + imus) > 1:
        names = ", ".join(compasses + imus)
        raise InputError(f"{names} all give a heading; choose with --set pose_topic=TOPIC")
    return compasses


def _imu(topics: Topics, settings: Settings) -> str:
    """The Imu is optional, unless the user names one or a fix or the accelerometer needs it."""
    name, imus = settings.imu_topic, topics.of_type(("Imu",))
    if name and settings.is_own("imu_topic"):
        return _of_kind(topics, "imu_topic", name, "Imu")
    found = [topic for topic in topics.named(name) if topic in imus] or imus
    if _wants_heading(settings) or settings.accelerometer:
        # By REP 145, data_raw is an Imu without an orientation.
        found = [topic for topic in found if not topic.endswith("data_raw")] or found
    if settings.heading_from_imu or settings.accelerometer:
        if not (found or settings.heading_from_imu):
            raise InputError("accelerometer is set, but the log has no Imu")
        if not found:
            raise InputError(
                f"{settings.velocity_topic} gives a position, but no Imu gives the heading;"
                " name a topic that does with --set pose_topic=TOPIC"
            )
        if len(found) > 1:
            raise InputError(f"{', '.join(found)} all fit; choose with --set imu_topic=TOPIC")
        return found[0]
    return found[0] if name and len(found) == 1 else ""


def with_thrust(topics: Topics, settings: Settings, vessel: Vessel) -> Settings:
    settings = replace(settings, thruster_angle_topic=_angles(topics, settings))
    if separate := _separate_topics(topics, settings, vessel):
        return _with_separate(topics, settings, vessel, separate)
    fallback = topics.of_type(WRENCH_FIELDS)
    if settings.preset and settings.reads_thrusters:
        fallback = topics.of_type((short_type(settings.thrust_type),))
    elif vessel.thrusters and (settings.reads_thrusters or not fallback):
        fallback = topics.of_type(("JointState", "Float64MultiArray"))
        fallback = fallback or topics.of_type(lambda kind: kind.endswith("MultiArray"))
    own = settings.is_own("thrust_topic")
    topic = topics.one("thrust_topic", settings.thrust_topic, None if own else fallback)
    if is_scalar(topics.kind(topic)):
        return _with_separate(topics, settings, vessel, [topic])
    return replace(settings, thrust_topic=topic, thrust_type=topics.types[topic])


def _angles(topics: Topics, settings: Settings) -> str:
    """A preset's topic of measured angles need not have been recorded."""
    name = settings.thruster_angle_topic
    if name and settings.is_own("thruster_angle_topic"):
        return _of_kind(topics, "thruster_angle_topic", name, "JointState")
    return (name and topics.only(name, "JointState")) or ""


def _separate_topics(topics: Topics, settings: Settings, vessel: Vessel) -> list[str]:
    """Those that the settings name, or the usual ones where nothing else carries thrust."""
    if is_scalar(settings.thrust_type) and not settings.thruster_topics and not vessel.thrusters:
        raise InputError("thruster commands need a --vessel whose file lists `thrusters`")
    named = thruster_topics(vessel, settings)
    wrench = topics.of_type(WRENCH_FIELDS) and not settings.reads_thrusters
    if named or wrench or topics.named(settings.thrust_topic):
        return named
    usual = thruster_topics(vessel, replace(settings, thrust_type="Float64"))
    return usual if all(map(topics.named, usual)) else []


def _with_separate(
    topics: Topics, settings: Settings, vessel: Vessel, names: list[str]
) -> Settings:
    found = []
    for slot, name in enumerate(names):
        if slot >= len(vessel.thrusters) > 0 and not topics.named(name):
            if not (settings.angles_start_at_zero or settings.thruster_angle_topic):
                raise InputError(
                    f"{name} is silent, so the angle of a thruster is not known; if it was never"
                    " turned, add --set angles_start_at_zero=true"
                )
            found.append(name)
            continue
        found.append(topics.one("thruster_topics", name))
        if not (settings.thruster_fields or is_scalar(topics.kind(found[-1]))):
            kind = topics.types[found[-1]]
            raise InputError(f"{found[-1]} is {kind}, not a Float64: set thruster_fields")
    chosen = replace(settings, thruster_topics=tuple(found), thrust_type="Float64")
    thruster_topics(vessel, chosen)
    return chosen


def describe(settings: Settings, kind: str) -> str:
    """What was chosen, in one line."""
    motion = f"velocity from {settings.velocity_topic}"
    if settings.from_position:
        heading = settings.imu_topic if settings.heading_from_imu else settings.pose_topic
        motion = f"velocity from the position on {settings.velocity_topic}"
        motion += f" and the heading on {heading}" if heading else ""
    elif Receiver(settings).in_world:
        motion += ", as a receiver's east and north"
    thrust = " and ".join(settings.thruster_topics) or settings.thrust_topic
    thrust += f", angles from {settings.thruster_angle_topic}" * bool(settings.thruster_angle_topic)
    preset = f" with the {settings.preset} preset" if settings.preset else ""
    axes = " in marine axes" if settings.velocity_axes == "marine" else ""
    imu = f", acceleration from {settings.imu_topic}" if settings.accelerometer else ""
    return f"reading {kind}{preset}: {motion}{axes}{imu}, thrust from {thrust}"
