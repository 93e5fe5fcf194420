"""The library's front door."""

import math
from collections.abc import Sequence

from dob_framework.conditioning.anemometer import from_bearing
from dob_framework.conditioning.attitude import Attitude
from dob_framework.errors import InputError
from dob_framework.estimation.base import Sea
from dob_framework.pipeline.estimate import Estimate, to_marine
from dob_framework.pipeline.pipeline import Pipeline
from dob_framework.settings.observer import Settings
from dob_framework.vessel.vessel import Vessel


class DisturbanceObserver:
    """Estimates the force of wind, waves and current from velocity and thrust.

    Keyword arguments are the node's parameters, such as `estimator="adaptive"`.
    """

    def __init__(self, vessel: Vessel, estimator: str = "cascade", **parameters: object) -> None:
        settings = Settings(estimator=estimator).with_values(parameters)
        if settings.from_position:
            raise InputError("`update` takes a velocity; for positions, use the node or dob replay")
        self._pipeline = Pipeline(vessel, settings)
        self._marine = settings.marine_in_files

    def update(
        self,
        t: float,
        nu: Sequence[float],
        tau: Sequence[float] | None,
        heading: float | None = None,
        *,
        roll: float = math.nan,
        pitch: float = math.nan,
        p: float = math.nan,
        q: float = math.nan,
        wind_speed: float = math.nan,
        wind_angle: float = math.nan,
    ) -> Estimate | None:
        """Take the velocity (u, v, r) at time t, and the thrust that acts from t on.

        `tau` is (X, Y, N), or thruster commands if `thrust_type` says so, or None to keep the last.
        `sensor_z` needs `roll` and `pitch`, or their rates `p` and `q`, in the velocity's axes.
        `learn` can use the apparent wind: its speed, and the angle from the bow that it comes from.
        Returns None for a sample that is dropped: not finite, out of order, held, or an outlier.
        """
        if len(nu) != 3:
            raise InputError(f"nu must be (u, v, r), not {len(nu)} values")
        t = float(t)
        if tau is not None:
            self._pipeline.add_thrust(t, [float(value) for value in tau])
        if heading is not None:
            self._pipeline.add_pose(t, float(heading))
        intake = self._pipeline.conditioner.intake
        if intake.wants_attitude:
            attitude = Attitude(float(roll), float(pitch), float(p), float(q))
            intake.add_attitude(t, attitude, intake.settings.velocity_axes == "marine")
        if intake.settings.learn and not math.isnan(wind_speed + wind_angle):
            intake.add_wind(t, from_bearing(float(wind_speed), float(wind_angle)))
        estimate = self._pipeline.add_velocity(t, (float(nu[0]), float(nu[1]), float(nu[2])))
        return to_marine(estimate) if estimate and self._marine else estimate

    @property
    def sea(self) -> Sea | None:
        """The dominant `period` of the waves met lately and the size of their `force`, if any."""
        return self._pipeline.sea

    def reset(self) -> None:
        self._pipeline.reset()
