"""The body velocity from positions and headings, helped by the vessel's model and its thrust."""

from cmath import rect
from math import ceil

from dob_framework.conditioning.tracker import Step, Tracker
from dob_framework.vectors import GRAVITY, ZERO, Vec, wrap
from dob_framework.vessel.vessel import Vessel

_CHANGE = 0.015  # m/s² per √s on a vessel of 5 m: about that of its gusts
_SUDDEN = 0.1 * GRAVITY  # the largest step of the weather. Models and ships accelerate alike.
_PLAY = 0.002  # of half the length: by so much, a hull pitches and shakes under its sensors
_MOST_SUBSTEPS = 50


class Odometer:
    """Positions are those of the model's origin, as east + i·north."""

    def __init__(self, vessel: Vessel, position: complex, heading: float) -> None:
        change, self._hull, arm = _CHANGE / vessel.time_scale**0.5, vessel.hull, vessel.arm
        self._place = Tracker(position, change, _SUDDEN, 2, _PLAY * arm)
        self._turn = Tracker(heading, change / arm, _SUDDEN / arm, 1, _PLAY)
        self._steps = 0
        self.velocity = ZERO

    @property
    def speed(self) -> float:
        """With less noise than `velocity`, and more lag."""
        return abs(self._place.rate)

    def expect_jump(self) -> None:
        self._place.may_jump = True

    def step(
        self, dt: float, position: complex, heading: float, tau: Vec | None
    ) -> tuple[Step, Step]:
        """Return what became of the position and of the heading. `tau` is the mean thrust."""
        place, turn = self._place, self._turn
        self._steps += 1
        # The first rates are too noisy for the model's drag.
        helped = tau is not None and self._steps > 3
        moved, gained, turned, spun = self._foretell(dt, tau) if tau and helped else (0j, 0j, 0, 0)
        expected = (turn.value + dt * turn.rate).real
        steps = (
            place.step(dt, moved, gained, position),
            turn.step(dt, turned, spun, expected + wrap(heading - expected)),
        )
        body = place.measured * rect(1.0, -turn.value.real)
        self.velocity = (body.real, body.imag, turn.measured.real)
        return steps

    def _foretell(self, dt: float, tau: Vec) -> tuple[complex, complex, float, float]:
        """What thrust and hull add to position, world velocity, heading and yaw rate in dt."""
        place, turn, hull = self._place, self._turn, self._hull
        velocity, heading, r = place.rate, turn.value.real, turn.rate.real
        stiffness = hull.stiffness((abs(velocity), 0.0, r))
        count = min(ceil(4 * dt * stiffness), _MOST_SUBSTEPS) if stiffness < 1e9 else 1
        h, moved, gained, turned, spun = dt / count, 0j, 0j, 0.0, 0.0
        for _ in range(count):
            ahead = rect(1.0, heading)
            body = velocity / ahead
            du, dv, dr = hull.acceleration(body.real, body.imag, r, tau)
            known = (complex(du, dv) + 1j * r * body) * ahead
            # A rate that noise has made wild must not run away through the drag.
            known, dr = known / max(h * stiffness, 1.0), dr / max(h * stiffness, 1.0)
            moved, gained = moved + h * (gained + h / 2 * known), gained + h * known
            turned, spun = turned + h * (spun + h / 2 * dr), spun + h * dr
            velocity += h * (known + place.unexplained)
            heading, r = heading + h * r, r + h * (dr + turn.unexplained.real)
        return moved, gained, turned, spun
