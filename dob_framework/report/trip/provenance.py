"""What the estimate came from: the log, the vessel, the settings and the version, as HTML."""

from dataclasses import asdict
from importlib import metadata
from pathlib import Path

from dob_framework.report.trip.words import plain, table
from dob_framework.settings.observer import Settings
from dob_framework.settings.parameters import ForFiveMetres
from dob_framework.vessel.calibration import Calibration
from dob_framework.vessel.vessel import Vessel

# The vessel has a row of its own, and the others do not reach the estimate.
_UNLISTED = ("vessel", "learnt_vessel", "qos_reliability", "qos_depth", "body_frame", "world_frame")
_TUNING = ("gains", "thresholds", "axis_gains", "process_noise", "window")
_OF_MESSAGES = ("_topic", "_topics", "_subtopics", "_type", "_field", "_fields")
_ALWAYS = ("estimator", "velocity_axes", "thrust_axes", "velocity_topic", "thrust_topic")


def version() -> str:
    try:
        return f"dob_framework {metadata.version('dob_framework')}"
    except metadata.PackageNotFoundError:
        return "dob_framework, run without being installed, so of unknown version"


def log_name(log: Path) -> str:
    """A bag that is named by its metadata.yaml goes by its folder."""
    log = log.absolute()
    return log.parent.name if log.name == "metadata.yaml" else log.name


def provenance_section(
    log: Path, choice: str, vessel: Vessel, settings: Settings, has_topics: bool
) -> str:
    """`choice` is what the replay said that it reads, where it had to choose."""
    origin = {
        "Log": str(log),
        **({"Read as": choice.removeprefix("reading ")} if choice else {}),
        "Vessel": f"{vessel.name}, {vessel.length:g} m long",
        "Vessel file": settings.vessel,
        "Thrusters": ", ".join(thruster.name for thruster in vessel.thrusters) or "none listed",
        "Version": version(),
    }
    used = _used(settings, vessel, has_topics)
    always = (*_ALWAYS, *(("velocity_source",) if settings.from_position else ()))
    chosen = {name: text for name, text in used.items() if name in always or settings.is_set(name)}
    others = {name: text for name, text in used.items() if name not in chosen}
    model = {name: _text(value) for name, value in asdict(vessel.hull).items() if value}
    model |= {name: _text(value) for name, value in vessel.coupling._asdict().items() if value}
    if vessel.calibration != Calibration():
        written = vessel.calibration.as_written(marine=False)
        model |= {name: _text(value) for name, value in written.items()}
    return (
        '<section id="origin"><h2>What the estimate came from</h2>'
        f"{_table((), origin)}{_table(('Setting', 'Value used'), chosen)}"
        f"<details><summary>Settings left at their defaults</summary>{_table((), others)}</details>"
        f"<details><summary>The vessel file's coefficients</summary>{_table((), model)}</details>"
        "</section>"
    )


def _used(settings: Settings, vessel: Vessel, has_topics: bool) -> dict[str, str]:
    """The settings that acted, with each that stands for a preset replaced by its value."""
    values = {spec.name: getattr(settings, spec.name) for spec in settings.specs()}
    values |= {name: getattr(settings.tuning(vessel.time_scale), name) for name in _TUNING}
    for name, value in values.items():
        if isinstance(value, ForFiveMetres):
            least, most = settings.time(name, vessel.time_scale)
            values[name] = least if name == "warmup" or least == most else f"{least:g} to {most:g}"
    values["pose_axes"] = "marine" if settings.marine_pose else "ros"
    values["output_axes"] = "marine" if settings.marine_in_files else "ros"
    if settings.from_position:
        values["velocity_source"] = "position"
    idle = {*_UNLISTED, *(_TUNING if settings.estimator == "adaptive" else ())}
    if not has_topics:
        idle |= {name for name in values if name.endswith(_OF_MESSAGES)}
    if not settings.accelerometer:
        idle |= {"imu_x", "imu_y", "imu_z"}
    if not settings.columns:
        idle.add("columns")
    if settings.thruster_topics:
        idle.add("thrust_topic")
    if not settings.pose_topic:
        idle.add("pose_type")
    if not (settings.learn and settings.wind_topic):
        idle |= {"wind_topic", "wind_type"}
    used = {name: _text(value) for name, value in values.items() if name not in idle}
    if not has_topics and settings.reads_thrusters:
        used["thrust_type"] = "a column for each thruster"
    return used


def _text(value: object) -> str:
    if isinstance(value, (tuple, list)):
        return ", ".join(map(_text, value)) or "none"
    if isinstance(value, bool):
        return str(value).lower()
    return f"{value:g}" if isinstance(value, float) else str(value) or "none"


def _table(titles: tuple[str, ...], values: dict[str, str]) -> str:
    return table(
        titles, ((name, plain(text).replace("/", "/<wbr>")) for name, text in values.items())
    )
