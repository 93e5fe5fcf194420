"""A vessel, and its YAML file."""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from pathlib import Path

from dob_framework.errors import InputError
from dob_framework.files.section import Section
from dob_framework.files.yaml_file import load_yaml, locate
from dob_framework.vectors import GRAVITY, ZERO, Vec, mirror
from dob_framework.vessel.calibration import KEYS as CALIBRATION_KEYS
from dob_framework.vessel.calibration import Calibration, read_calibration
from dob_framework.vessel.coupling import Coupling
from dob_framework.vessel.curves import Curve
from dob_framework.vessel.hull import DAMPING, MASS, Hull
from dob_framework.vessel.thrusters import KEYS, Thruster, Trim, read_thruster

_KEYS = (
    "format",
    "name",
    "length",
    "mass",
    "damping",
    "axes",
    "thrusters",
    "calibration",
    "antenna",
    "coupling",
)

REFERENCE_LENGTH = 5.0  # m: times and speeds in the code are those of a vessel of this length
_SERVICE_FROUDE = 0.2  # the speed at which a rudder's capacity is given


@dataclass(frozen=True)
class Vessel:
    name: str
    length: float  # m
    hull: Hull
    thrusters: tuple[Thruster, ...] = ()
    calibration: Calibration = Calibration()
    antenna: Vec = ZERO  # m: forward, to port and up, to where a NavSatFix is measured
    coupling: Coupling = Coupling()

    @classmethod
    def load(cls, name: str | Path) -> "Vessel":
        """Load a built-in vessel by name, or a vessel file by path."""
        return load_vessel(name)

    @property
    def arm(self) -> float:
        """Half the length: turns a yaw rate into a speed, and a moment into a force."""
        return self.length / 2

    @property
    def time_scale(self) -> float:
        """How many times larger its times and speeds are than a 5 m vessel's, by Froude's law."""
        return math.sqrt(self.length / REFERENCE_LENGTH)

    @property
    def weight(self) -> Vec:
        """The vessel's weight on each axis. No thrust or weather in the plane comes near it."""
        force = GRAVITY * max(self.hull.m11, self.hull.m22)
        return (force, force, force * self.arm)

    @property
    def capacity(self) -> Vec:
        """The most thrust on each axis alone; infinite where the file sets no limit."""
        if not self.thrusters:
            return (math.inf, math.inf, math.inf)
        total = [0.0, 0.0, 0.0]
        for t in self.thrusters:
            astern, ahead = t.force_limits()
            for axis, share in enumerate(t.reach()):
                if share > 1e-9:
                    total[axis] += share * max(abs(astern), abs(ahead))
            if t.rudder and ahead == math.inf:
                total[2] = math.inf
            elif t.rudder:  # it counts in yaw only, since it gives no sway force without a moment
                nu = (_SERVICE_FROUDE * math.sqrt(GRAVITY * self.length), 0.0, 0.0)
                angle = min(t.rudder.stall, max(t.steering.high, -t.steering.low))
                total[2] += abs(t.rudder.wrench(angle, t.in_flow(ahead, 0.0, nu), nu)[2])
        return (total[0], total[1], total[2])

    @property
    def feels_flow(self) -> bool:
        """Whether what a command gives depends on the velocity."""
        return any(t.loss or t.rudder for t in self.thrusters)

    @property
    def command_names(self) -> list[str]:
        """The entries of a thruster command, in order."""
        turning = [f"{t.name}_angle" for t in self.thrusters if t.azimuth]
        return [t.name for t in self.thrusters] + turning

    @property
    def channels(self) -> tuple[int, ...]:
        """The autopilot's output for each of `command_names`, counted from 1, or 0 for none."""
        turning = [t.steering.channel for t in self.thrusters if t.azimuth]
        return (*(t.channel for t in self.thrusters), *turning)

    def with_trims(self, trims: Iterable[Trim]) -> "Vessel":
        pairs = zip(self.thrusters, trims, strict=True)
        return replace(self, thrusters=tuple(replace(t, trim=trim) for t, trim in pairs))

    def uncalibrated(self) -> "Vessel":
        """The same vessel, with its thrust and its sensor taken to be what their messages say."""
        return replace(self.with_trims(Trim() for _ in self.thrusters), calibration=Calibration())

    def in_newtons(self) -> "Vessel":
        """The same vessel, with each thruster commanded by the very force that it gives."""
        return replace(self, thrusters=tuple(map(_in_newtons, self.thrusters)))


def _in_newtons(thruster: Thruster) -> Thruster:
    low, high = replace(thruster, trim=Trim()).force_limits()
    steering = replace(thruster.steering, channel=0)
    plain = replace(thruster, curve=Curve(), channel=0, neutral=0.0, loss=0.0, steering=steering)
    return replace(plain, min=low, max=high)


def _read_antenna(section: Section, marine: bool) -> Vec:
    x, y, z = (section.number(key, 0.0, -500.0, 500.0) for key in "xyz")
    return mirror((x, y, z)) if marine else (x, y, z)


def _read_hull(file: Section) -> Hull:
    if "mass" not in file:
        raise InputError("mass.m11 is missing; `dob identify --mass KG` can fit a hull to a log")
    mass, damping = file.section("mass", MASS), file.section("damping", DAMPING)
    values = {name: mass.number(name, 0.0 if name in ("m23", "m32") else None) for name in MASS}
    values |= {name: damping.number(name, 0.0) for name in DAMPING}
    for terms in (("Xu", "Xuu", "Xuuu"), ("Yv", "Yvv", "Yvvv"), ("Nr", "Nrr", "Nrrr")):
        given = [name for name in terms if values[name]]
        if given and all(values[name] > 0 for name in given):
            raise InputError(f"damping.{given[0]} is positive, so drag would push; negate it")
    return Hull(**values)


def load_vessel(
    name: str | Path, length: float | None = None, hull: Callable[[float], Hull] | None = None
) -> Vessel:
    """The file need not give what is given here. `hull` makes one for a length."""
    path = locate("vessel", name)
    content = load_yaml(path)
    try:
        return read_vessel(content, path.stem, length, hull)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def read_vessel(
    content: object,
    default_name: str,
    length: float | None = None,
    hull: Callable[[float], Hull] | None = None,
) -> Vessel:
    file = Section(content, _KEYS)
    file.check_format()
    length = length or file.number("length", None, 0.01, 1000.0)
    marine = file.choice("axes", ("ros", "marine")) == "marine"
    coupling = file.section("coupling", Coupling._fields)
    vessel = Vessel(
        name=file.text("name", default_name),
        length=length,
        hull=hull(length) if hull else _read_hull(file),
        thrusters=tuple(read_thruster(item, marine) for item in file.sections("thrusters", KEYS)),
        calibration=read_calibration(file.section("calibration", CALIBRATION_KEYS), marine),
        antenna=_read_antenna(file.section("antenna", "xyz"), marine),
        coupling=Coupling(*(coupling.number(name, 0.0) for name in Coupling._fields)),
    )
    if len(set(vessel.command_names)) < len(vessel.command_names):
        raise InputError("two thrusters have the same name")
    return vessel
