"""Thrusters that do not turn as the vessel file says, where only their commands are known."""

from collections.abc import Iterator
from math import inf

import numpy as np

from dob_framework.conditioning.intake import Intake
from dob_framework.conditioning.steps import FAINT
from dob_framework.inspection.finding import Finding
from dob_framework.inspection.motion import Motion

_STEP = 0.1  # rad from one velocity to the next
_MOST_STEPS, _FEWEST_STEPS = 1000, 3
_LOUDER = 6.0  # times the usual miss. Noise alone gives 1.4.
# For a vessel of 5 m.
_AFTER = (0.5, 2.0)  # s since the step: a small error in its timing is over by then
_SPAN = 0.2  # s over which the acceleration is taken


class AngleSteps:
    def __init__(self, intake: Intake) -> None:
        self._intake, self._angles = intake, intake.thrust.commanded_angles
        self._times: list[float] = []

    def add(self, t: float) -> None:
        before, self._angles = self._angles, self._intake.thrust.commanded_angles
        stepped = any(abs(a - b) > _STEP for a, b in zip(before, self._angles, strict=True))
        last = self._times[-1] if self._times else -inf
        if stepped and t > last + _AFTER[0] and len(self._times) < _MOST_STEPS:
            self._times.append(t)

    def findings(self, motion: Motion) -> Iterator[Finding]:
        """The yaw that the thrust does not explain is compared after those steps and elsewhere."""
        vessel, steps = self._intake.vessel, np.array(self._times)
        if len(steps) < _FEWEST_STEPS or not (np.diff(motion.t) > 0).all() or len(motion.t) < 100:
            return
        t, scale = motion.t, vessel.time_scale
        (u, v, r), (x, y, n) = motion.nu.T, motion.tau.T
        foretold = vessel.hull.acceleration(u, v, r, (x, y, n))[2]
        left = r - np.cumsum(np.nan_to_num(foretold) * np.diff(t, prepend=t[0]))
        span = max(_SPAN * scale, motion.step)
        # The second difference leaves out weather, which is slow.
        bend = np.interp(t - span, t, left) - 2 * left + np.interp(t + span, t, left)
        miss = abs(bend) / span * vessel.arm
        since = (t - np.append(-inf, steps)[np.searchsorted(steps, t)]) / scale
        after, elsewhere = (
            miss[(since > _AFTER[0]) & (since < _AFTER[1])],
            miss[since > 2 * _AFTER[1]],
        )
        if min(len(after), len(elsewhere)) < 20:
            return
        loud, usual = np.quantile(after, 0.9), np.quantile(elsewhere, 0.75)
        if loud > max(_LOUDER * usual, FAINT):
            topic = "joint_states" if self._intake.settings.preset == "vrx" else "a JointState"
            yield Finding(
                "thrusters swing",
                f"after the {len(steps)} steps of their angles, the hull yaws to and fro by some"
                f" {loud:.2g} m/s² at the bow, which the commands do not explain",
                f"record their angles as {topic} for thruster_angle_topic, or turn them slowly",
            )
