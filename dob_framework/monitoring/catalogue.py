"""The mistakes that are made with each input, and the parameters that mend them.

Where two fit alike, the one that is listed first is the likelier.
"""

from collections.abc import Callable, Iterator
from math import degrees, pi
from typing import Any

import numpy as np

from dob_framework.monitoring.mistakes import (
    ALWAYS,
    ANGLE,
    DELAY,
    FACTOR,
    GAIN,
    NEVER,
    ONE,
    REVERSED,
    SIGNED,
    Mistake,
    Range,
)
from dob_framework.monitoring.record import (
    ACCELEROMETER,
    HEADING,
    POSITION,
    RATE,
    THRUST,
    VELOCITY,
)
from dob_framework.monitoring.view import View
from dob_framework.settings.observer import Settings
from dob_framework.vectors import wrap

_UNITS = {
    VELOCITY: {"knots": 1852 / 3600, "km/h": 1 / 3.6, "ft/s": 0.3048, "cm/s": 0.01, "mm/s": 1e-3},
    POSITION: {"feet": 0.3048, "cm": 0.01, "mm": 1e-3, "km": 1e3},
    RATE: {"degrees": pi / 180},
    THRUST: {"lbf": 4.448, "kgf": 9.807, "kN": 1e3},
    ACCELEROMETER: {},
}


def _within(factor: float) -> Range:
    return (1 / factor, factor)


def _turned(angle: float) -> str:
    return f"is turned {abs(degrees(angle)):.0f}° to {'port' if angle > 0 else 'starboard'}"


def _scaled(factor: float, units: dict[str, float]) -> str:
    unit = next((name for name, size in units.items() if size == abs(factor)), "")
    size = f"is in {unit}" if unit else f"is {1 / abs(factor):.3g} times what it should be"
    if factor > 0:
        return size
    return "has the wrong sign" + (f" and {size}" if factor != -1 else "")


def _times(values: tuple[float, ...], *factors: float) -> list[float]:
    return [value * factor for value, factor in zip(values, factors, strict=True)]


def _other(axes: str) -> str:
    return "ros" if axes == "marine" else "marine"


def _parts(plane: Any, x: Any, y: Any) -> Any:
    return x * plane.real + 1j * y * plane.imag


def _mirrored(view: View, x: Any) -> View:
    return view.but(heading=x - view.heading, turn=-view.turn)


class Catalogue:
    """The mistakes that can be made with these settings. Delays are in the twin's seconds."""

    def __init__(self, settings: Settings, time_scale: float, delay: float) -> None:
        """`delay` is the velocity's, which the pose may share."""
        self._settings, self._scale = settings, time_scale
        # A navigation filter smooths, and a thruster lags, by up to about a second.
        self._late = 1.0 + delay / time_scale
        self._turns = ((-0.09, 0.09), (-0.125, 0.125))  # rad: as well as one mounts a sensor by eye
        self._pose_axes = "marine" if settings.marine_pose else "ros"
        own = [] if settings.from_position else [*self._of_velocity()]
        self.mistakes = [*own, *self._of_pose(), *self._of_thrust(), *self._of_imu()]
        self.mistakes.sort(
            key=lambda m: (m.kind != ONE, m.kind == DELAY and THRUST not in m.inputs)
        )

    def _delay(
        self, name: str, inputs: tuple[str, ...], sets: Callable[[float], Any], hull: Range
    ) -> Mistake:
        def mend(view: View, x: Any) -> View:
            read = (view.read(each, x) for each in inputs)
            return view.but(**{key: value for fields in read for key, value in fields.items()})

        def says(x: float) -> str:
            way = "late" if x > 0 else "early"
            return f"the {name} is stamped {abs(x) * self._scale:.2g} s too {way}"

        harmless = ((-self._late, self._late), hull)
        advice = "or better, stamp every input from one clock"
        title = f"{name} on another clock"
        return Mistake(
            title, inputs, DELAY, mend, says, lambda x: sets(x * self._scale), harmless, advice
        )

    def _of_velocity(self) -> Iterator[Mistake]:
        s, world = self._settings, self._settings.twist_frame == "world"
        # Marine world axes start at north, a quarter turn from those of ROS.
        north, frame = pi / 2 * (s.velocity_axes == "marine"), "body" if world else "world"

        def reframed(view: View, x: Any) -> View:
            heading = view.read(HEADING)["heading"] - north
            return view.but(nu=x * view.nu * np.exp(1j * (heading if world else -heading)))

        yield Mistake(
            f"{frame}-frame twist",
            (VELOCITY,),
            ONE,
            reframed,
            lambda _: f"the twist is in the {frame} frame",
            lambda _: {"twist_frame": frame},
        )
        if not world:
            yield Mistake(
                "mixed axes",
                (VELOCITY, RATE),
                ONE,
                lambda v, x: v.but(nu=x * np.conj(v.nu), r=-x * v.r),
                lambda _: f"the velocity is in {_other(s.velocity_axes)} axes",
                lambda _: {"velocity_axes": _other(s.velocity_axes), "pose_axes": self._pose_axes},
            )
            yield Mistake(
                "swapped velocity",
                (VELOCITY,),
                ONE,
                lambda v, x: v.but(nu=1j * x * np.conj(v.nu) * (-1 if north else 1)),
                lambda _: "surge and sway are swapped",
                lambda _: {},
                advice="swap the two in velocity_fields, or in columns",
            )
        for name, a, b in (("surge", -1, 1), ("sway", 1, -1), ("whole", -1, -1)):
            yield self._reversed_velocity(name, a, b)
        yield Mistake(
            "implausible velocity",
            (VELOCITY,),
            FACTOR,
            lambda v, x: v.but(nu=x * v.nu),
            lambda x: f"the velocity {_scaled(x, _UNITS[VELOCITY])}",
            lambda x: {"velocity_scale": _times(s.velocity_scale, x, x, 1)},
            (_within(1.1), _within(3.5 if s.learn else 1.7)),
            units=_UNITS[VELOCITY],
            stretches=(0, 1),
        )
        for axis, name in enumerate(("surge", "sway")):
            yield self._velocity_axis(axis, name)
        for whole in (False, True) if not world else ():
            yield self._turned_sensor(whole)
        yield self._delay(
            VELOCITY,
            (VELOCITY, RATE),
            lambda x: (
                {"thrust_delay": s.thrust_delay - x, "pose_delay": s.pose_delay - x}
                if s.velocity_delay + x < 0
                else {"velocity_delay": s.velocity_delay + x}
            ),
            (-0.25, 1.0),
        )

    def _reversed_velocity(self, name: str, a: int, b: int) -> Mistake:
        return Mistake(
            "reversed velocity",
            (VELOCITY,),
            ONE,
            lambda v, x: v.but(nu=_parts(v.nu, a * x, b * x)),
            lambda _: f"the {name} velocity has the wrong sign",
            lambda _: {"velocity_scale": _times(self._settings.velocity_scale, a, b, 1)},
        )

    def _velocity_axis(self, axis: int, name: str) -> Mistake:
        return Mistake(
            "implausible velocity",
            (VELOCITY,),
            GAIN,
            lambda v, x: v.but(nu=_parts(v.nu, *((1, x) if axis else (x, 1)))),
            lambda x: f"the {name} velocity {_scaled(x, _UNITS[VELOCITY])}",
            lambda x: {
                "velocity_scale": _times(
                    self._settings.velocity_scale, *((1, x, 1) if axis else (x, 1, 1))
                )
            },
            (_within(1.4 if axis else 1.1), _within(3.5 if axis or self._settings.learn else 1.7)),
            units=_UNITS[VELOCITY],
            stretches=(axis,),
        )

    def _turned_sensor(self, whole: bool) -> Mistake:
        """`sensor_yaw` turns the heading too, as that mostly comes from the same unit."""
        s = self._settings
        return Mistake(
            "turned sensor",
            (VELOCITY, HEADING) if whole else (VELOCITY,),
            ANGLE,
            lambda v, x: v.but(nu=v.nu * np.exp(1j * x), heading=v.heading - whole * x),
            lambda x: f"the sensor of the velocity{' and the heading' * whole} {_turned(x)}",
            lambda x: (
                {"sensor_yaw": wrap(s.sensor_yaw + x)}
                | ({} if whole else {"heading_offset": wrap(s.heading_offset + x)})
            ),
            self._turns,
        )

    def _of_pose(self) -> Iterator[Mistake]:
        s, other = self._settings, {"pose_axes": _other(self._pose_axes)}
        # The heading is `zero` where the sensor reads 0, and runs in this `sense` from there.
        sense = -1 if s.marine_pose else 1
        zero = s.heading_offset - s.declination - s.sensor_yaw + pi / 2 * s.marine_pose
        mirror = 2 * zero + sense * pi / 2
        yield Mistake(
            "mixed axes",
            (HEADING,) if s.from_fix else (HEADING, POSITION),
            ONE,
            lambda v, x: _mirrored(v, mirror * x).but(
                track=v.track if s.from_fix else 1j * np.conj(v.track)
            ),
            lambda _: (
                "the heading runs "
                + ("anticlockwise from east" if s.marine_pose else "clockwise from north")
            ),
            lambda _: other,
        )
        for flip in (1, -1):
            yield self._heading_in_degrees(zero + (flip < 0) * sense * pi / 2, sense, flip)
        yield Mistake(
            "heading offset",
            (HEADING,),
            ANGLE,
            lambda v, x: v.but(heading=v.heading + x),
            lambda x: f"the heading {_turned(x)}",
            lambda x: {"heading_offset": wrap(s.heading_offset + x)},
            self._turns,
            "or declination, if it is a magnetic heading",
        )
        yield Mistake(
            "mixed axes",
            (HEADING,),
            ANGLE,
            lambda v, x: _mirrored(v, 2 * zero + x),
            lambda _: "the heading runs the other way",
            lambda x: (
                {"heading_scale": -s.heading_scale}
                | ({"heading_offset": wrap(s.heading_offset + x)} if x else {})
            ),
        )
        yield Mistake(
            "wrong heading",
            (HEADING,),
            FACTOR,
            lambda v, x: v.but(heading=zero + x * (v.heading - zero), turn=x * v.turn),
            lambda x: f"the heading {_scaled(x, {})}",
            lambda x: {"heading_scale": x * s.heading_scale},
            (_within(1.17), _within(1.17)),
            stretches=(2,),
        )
        yield Mistake(
            "wrong yaw rate",
            (RATE,),
            SIGNED,
            lambda v, x: v.but(r=x * v.r),
            lambda x: f"the yaw rate {_scaled(x, _UNITS[RATE])}",
            lambda x: (
                {"gyro_scale": x * s.gyro_scale}
                if s.from_position
                else {"velocity_scale": _times(s.velocity_scale, 1, 1, x)}
            ),
            (_within(1.17), _within(3.5)),
            units=_UNITS[RATE],
            stretches=(2,),
        )
        yield Mistake(
            "wrong position",
            (POSITION,),
            FACTOR,
            lambda v, x: v.but(track=x * v.track),
            lambda x: f"the position {_scaled(x, _UNITS[POSITION])}",
            lambda x: {"position_scale": _times(s.position_scale, x, x)},
            (_within(1.1), _within(3.5 if s.learn else 1.7)),
            units=_UNITS[POSITION],
            stretches=(0, 1),
        )
        yield Mistake(
            "wrong position",
            (POSITION,),
            ANGLE,
            lambda v, x: v.but(track=np.conj(v.track) * np.exp(-1j * x)),
            lambda _: "the track is mirrored",
            lambda x: (
                {"position_scale": _times(s.position_scale, 1, -1)}
                | ({"heading_offset": wrap(s.heading_offset + x)} if x else {})
            ),
        )
        yield self._delay(
            "pose",
            (HEADING,) if s.from_position else (HEADING, POSITION),
            lambda x: {"pose_delay": s.pose_delay + x},
            (-0.25, 0.25) if s.from_position else ALWAYS,
        )
        if s.from_position:
            yield self._delay(
                POSITION,
                (POSITION,),
                lambda x: {"thrust_delay": s.thrust_delay - x, "pose_delay": s.pose_delay - x},
                (-0.25, 1.0),
            )

    def _heading_in_degrees(self, zero: float, sense: int, flip: int) -> Mistake:
        s = self._settings

        def mend(view: View, x: Any) -> View:
            heading, turn = view.degrees()
            return view.but(heading=zero + x * sense * flip * heading, turn=x * sense * flip * turn)

        turned = {"heading_offset": wrap(s.heading_offset + sense * pi / 2)} if flip < 0 else {}
        return Mistake(
            "heading in degrees",
            (HEADING,),
            ONE,
            mend,
            lambda _: "the heading is in degrees" + ", and runs the other way" * (flip < 0),
            lambda _: {"heading_scale": s.heading_scale * flip * pi / 180} | turned,
        )

    def _of_thrust(self) -> Iterator[Mistake]:
        s = self._settings
        if not s.reads_thrusters:
            yield Mistake(
                "mixed axes",
                (THRUST,),
                ONE,
                lambda v, x: v.but(push=x * np.conj(v.push), moment=-x * v.moment),
                lambda _: f"the thrust is in {_other(s.thrust_axes)} axes",
                lambda _: {"thrust_axes": _other(s.thrust_axes)},
            )
        yield Mistake(
            "swapped thrust",
            (THRUST,),
            ONE,
            lambda v, x: v.but(push=1j * x * np.conj(v.push)),
            lambda _: "the thrust's X and Y are swapped",
            lambda _: {},
            advice="swap the two in thrust_fields, or in columns",
        )
        # A vessel file's sway and yaw are often guesses. That is for the verdict on the model.
        surge = 3.5 if s.learn else 1.7
        whole = self._thrust_factor("thrust", (1, 1, 1), surge, "or mend the thrusters' curves")
        yield whole._replace(kind=FACTOR)
        yield self._thrust_factor("surge thrust", (1, 0, 0), surge, "or mend the vessel file")
        yield self._thrust_factor("sway thrust", (0, 1, 0), 3.5, "or mend the vessel file")
        swapped = "or see whether left and right thruster are swapped"
        yield self._thrust_factor("yaw moment", (0, 0, 1), 3.5, swapped)
        yield whole._replace(kind=REVERSED)
        yield self._wrong_hull("mass", _within(surge))
        yield self._wrong_hull("damping", ALWAYS)
        yield Mistake(
            "turned thrust",
            (THRUST,),
            ANGLE,
            lambda v, x: v.but(push=v.push * np.exp(1j * x)),
            lambda x: f"the thrust {_turned(x)}",
            lambda _: {},
            self._turns,
            "mend each thruster's angle_deg, or the frame of the wrench",
        )
        sets = lambda x: {"thrust_delay": s.thrust_delay + x}  # noqa: E731
        yield self._delay(THRUST, (THRUST,), sets, (-1.0, 0.25))

    def _wrong_hull(self, name: str, harmless: Range) -> Mistake:
        def lighter(view: View, x: Any) -> View:
            """Less mass would shrink the noise too, which is no merit. So the rest is enlarged."""
            more = 1 / np.minimum(x, 1.0)
            push, moment = more * view.push, more * view.moment
            return view.but(mass=more * x, damping=more, push=push, moment=moment)

        return Mistake(
            "wrong hull",
            (THRUST,),
            GAIN,
            lighter if name == "mass" else lambda v, x: v.but(damping=x),
            lambda x: f"the {name} in the vessel file {_scaled(x, {})}",
            lambda _: {},
            (NEVER, harmless),
            "fit the vessel with `dob identify`",
        )

    def _thrust_factor(self, name: str, axes: tuple[int, ...], most: float, advice: str) -> Mistake:
        def factors(x: Any) -> list[Any]:
            return [x if axis else 1.0 for axis in axes]

        def mend(view: View, x: Any) -> View:
            a, b, c = factors(x)
            return view.but(push=_parts(view.push, a, b), moment=c * view.moment)

        return Mistake(
            f"wrong {name}",
            (THRUST,),
            SIGNED,
            mend,
            lambda x: f"the {name} {_scaled(x, _UNITS[THRUST])}",
            lambda x: {"thrust_scale": _times(self._settings.thrust_scale, *factors(x))},
            (NEVER, _within(most)),
            advice,
            _UNITS[THRUST],
            f"{name} opposes the {'turn' if name == 'yaw moment' else 'motion'}",
        )

    def _of_imu(self) -> Iterator[Mistake]:
        s, inputs = self._settings, (ACCELEROMETER,)
        yield Mistake(
            "turned accelerometer",
            inputs,
            ANGLE,
            lambda v, x: v.but(force=v.force * np.exp(1j * x)),
            lambda x: f"the accelerometer {_turned(x)}",
            lambda x: {"imu_yaw": wrap(s.imu_yaw + x)},
            (NEVER, (-0.25, 0.25)),
        )
        yield Mistake(
            "mirrored accelerometer",
            inputs,
            ANGLE,
            lambda v, x: v.but(force=np.conj(v.force) * np.exp(1j * x)),
            lambda _: "the accelerometer's axes are mirrored",
            lambda x: (
                {"accelerometer_scale": _times(s.accelerometer_scale, 1, -1, 1)}
                | ({"imu_yaw": wrap(x - s.imu_yaw)} if x or s.imu_yaw else {})
            ),
        )
        yield Mistake(
            "wrong accelerometer",
            inputs,
            FACTOR,
            lambda v, x: v.but(force=x * v.force),
            lambda x: f"the acceleration {_scaled(x, {})}",
            lambda x: {"accelerometer_scale": _times(s.accelerometer_scale, x, x, 1)},
            (NEVER, _within(1.27)),
        )
        sets = lambda x: {"imu_delay": s.imu_delay + x}  # noqa: E731
        yield self._delay(ACCELEROMETER, inputs, sets, (-1.0, 0.25))
