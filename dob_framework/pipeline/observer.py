"""The library's front door."""

import math
import os
import warnings
from collections.abc import Sequence

from dob_framework.conditioning.anemometer import from_bearing
from dob_framework.conditioning.attitude import Attitude
from dob_framework.conditioning.health import Health
from dob_framework.conditioning.locating import conditioner_for
from dob_framework.errors import InputError
from dob_framework.estimation.base import Sea
from dob_framework.monitoring.events.event import Event
from dob_framework.pipeline.estimate import Estimate, to_marine
from dob_framework.pipeline.pipeline import Pipeline
from dob_framework.products.calm.motion import Calm
from dob_framework.products.usage import Usage
from dob_framework.settings.doubts import doubts
from dob_framework.settings.observer import Settings
from dob_framework.vessel.vessel import Vessel

_UNKNOWN = (math.nan, math.nan, math.nan)


class DisturbanceObserver:
    """Estimates the force of wind, waves and current from velocity and thrust.

    Keyword arguments are the node's parameters, such as `estimator="adaptive"`.
    """

    def __init__(self, vessel: Vessel, estimator: str = "cascade", **parameters: object) -> None:
        if isinstance(vessel, str | os.PathLike):
            raise InputError(f"vessel must be a Vessel: pass Vessel.load({os.fspath(vessel)!r})")
        settings = Settings(estimator=estimator).with_values(parameters)
        for text in doubts(vessel, settings).values():
            warnings.warn(text, stacklevel=2)
        self._pipeline = Pipeline(vessel, settings, conditioner_for(vessel, settings, Health()))
        self._marine, self._posed = settings.marine_in_files, settings.from_position

    def update(
        self,
        t: float,
        nu: Sequence[float] | None,
        tau: Sequence[float] | None,
        heading: float | None = None,
        *,
        position: Sequence[float] | None = None,
        roll: float = math.nan,
        pitch: float = math.nan,
        p: float = math.nan,
        q: float = math.nan,
        ax: float = math.nan,
        ay: float = math.nan,
        az: float = math.nan,
        wind_speed: float = math.nan,
        wind_angle: float = math.nan,
    ) -> Estimate | None:
        """Take the velocity (u, v, r) at time t, and the thrust that acts from t on.

        `tau` is (X, Y, N), or thruster commands if `thrust_type` says so, or None to keep the last.
        `position` is (x, y). With `velocity_source="position"`, it and `heading` stand in for `nu`.
        `sensor_z` needs `roll` and `pitch`, or their rates `p` and `q`, in the velocity's axes.
        `accelerometer` needs the specific force `ax`, `ay` and `az`. Between two velocities, give
        `nu` as (nan, nan, r) with the gyro's r, or as None.
        `learn` can use the apparent wind: its speed, and the angle from the bow that it comes from.
        Returns None for a sample that is dropped: not finite, out of order, held, or an outlier.
        """
        if nu is not None and len(nu) != 3:
            raise InputError(f"nu must be (u, v, r), not {len(nu)} values")
        if position is not None and len(position) != 2:
            raise InputError(f"position must be (x, y), not {len(position)} values")
        t, conditioner = float(t), self._pipeline.conditioner
        intake, settings = conditioner.intake, conditioner.intake.settings
        twist = _UNKNOWN if nu is None else (float(nu[0]), float(nu[1]), float(nu[2]))
        place = None if position is None else (float(position[0]), float(position[1]))
        marine = settings.velocity_axes == "marine"
        if tau is not None:
            intake.add_thrust(t, [float(value) for value in tau])
        if heading is not None:
            intake.add_pose(t, float(heading), place)
        if intake.wants_attitude:
            attitude = Attitude(float(roll), float(pitch), float(p), float(q))
            intake.add_attitude(t, attitude, marine)
        if settings.learn and not math.isnan(wind_speed + wind_angle):
            intake.add_wind(t, from_bearing(float(wind_speed), float(wind_angle)))
        inertial = settings.accelerometer and not math.isnan(ax + ay + az)
        if not self._posed:
            between = inertial and math.isnan(twist[0]) and math.isnan(twist[1])
            sample = None if between else conditioner.add_velocity(t, twist)
        elif place is None and not math.isnan(twist[0] + twist[1]):
            raise InputError("the velocity is to come from positions: give position=(x, y)")
        else:
            sample = place and conditioner.add_position(t, settings.east_north(place))
        if inertial:
            force, attitude = (float(ax), float(ay), float(az)), attitude._replace(r=twist[2])
            sample = conditioner.add_inertial_row(t, force, attitude, marine) or sample
        estimate = sample and self._pipeline.estimate(sample)
        if sample is None and self._pipeline.calming:
            self._pipeline.calming.coast(t)
        return to_marine(estimate) if estimate and self._marine else estimate

    @property
    def sea(self) -> Sea | None:
        """The dominant `period` of the waves met lately and the size of their `force`, if any."""
        return self._pipeline.sea

    @property
    def calm(self) -> Calm | None:
        """With `wave_filter`: the `pose` and `velocity` without the waves' motion, if known."""
        calm, settings = self._pipeline.calm, self._pipeline.settings
        return calm and calm.in_axes(*settings.marine_calm)

    @property
    def usage(self) -> Usage | None:
        """With `margin`: how much of the thrusters' reach the last valid estimate takes."""
        usage = self._pipeline.products.usage
        return usage.to_marine() if usage and self._marine else usage

    @property
    def events(self) -> list[Event]:
        """The impact, hold and thruster faults that are in force. Only `adaptive` finds any."""
        return [each.in_axes(self._marine) for each in self._pipeline.detector.in_force]

    def reset(self) -> None:
        self._pipeline.reset()

    def close(self) -> None:
        """No more samples will come. With `memory`, this saves what has been learnt."""
        self._pipeline.close()
