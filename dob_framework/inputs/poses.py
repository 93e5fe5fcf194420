"""The heading and the position, each from the first input that has one."""

from collections import deque

from dob_framework.conditioning.frames import Position
from dob_framework.conditioning.intake import Intake
from dob_framework.vectors import HUGE, add, rotate

_LIFE = 2.0  # s for which a position is carried forward, on vessels up to 5 m
_MOST_PLACES = 400
_WAIT = 1.0  # s for an Imu's heading, before a heading of exactly zero is believed
_TURNED = 0.05  # rad


class Poses:
    """Headings and positions are in the pose's axes.

    A message whose orientation nobody filled in reads as a heading of exactly zero. So an input
    counts as a heading once it has shown another, and until then the Imu stands in for the pose.
    """

    def __init__(self, intake: Intake, needed: bool) -> None:
        """Unless a heading is `needed`, the Imu's is taken only to go with a position."""
        self._intake, settings = intake, intake.settings
        self._life = _LIFE * max(intake.vessel.time_scale, 1.0)
        self._places: deque[tuple[float, Position]] = deque(maxlen=_MOST_PLACES)
        self.needed = needed
        self.over_ground = True  # the track cannot speak for a velocity through the water
        self._filled = self._imu_filled = False
        self._lacking = not settings.pose_topic and (settings.from_fix or settings.lacks_position)
        self._blank_since: float | None = None
        self._turned, self._time = 0.0, 0.0

    def add(self, t: float, heading: float, place: Position | None, blank: bool = False) -> None:
        """It is `blank` if it came without any turn. One without a place has no other purpose."""
        self._filled = self._filled or not blank or place is None
        self._lacking = not self._filled
        if self._filled or self._may_head_at_zero(t, place):
            self._hand_on(t, heading, place)
        elif place and any(place):
            self._keep(t, place)

    def add_imu(self, t: float, heading: float, blank: bool) -> None:
        self._imu_filled = self._imu_filled or not blank
        if self._lacking and self._imu_filled and (self.needed or self._places):
            self._hand_on(t, heading, None)

    def add_fix(self, t: float, place: Position) -> None:
        """East and north of the antenna. The intake wants the place of the velocity's sensor."""
        frames, antenna = self._intake.frames, self._intake.vessel.antenna
        if any(antenna):
            if (heading := frames.heading(t, 0.0)) is None:
                self.needed = True
                return
            place = add((*place, 0.0), rotate(add(frames.sensor, antenna, -1.0), heading))[:2]
        self._keep(t, (place[1], place[0]) if self._intake.settings.marine_pose else place)

    def add_yaw_rate(self, t: float, rate: float) -> None:
        """That of the velocity. A vessel that has turned cannot have stayed at a heading of 0."""
        if not self._filled and abs(self._turned) < _TURNED:
            dt, self._time = t - self._time, t
            self._turned += rate * dt if 0.0 < dt < self._life and abs(rate) < HUGE else 0.0

    def _hand_on(self, t: float, heading: float, place: Position | None) -> None:
        place = place or self._place_at(t)
        self._intake.add_pose(t, heading, place if self.over_ground else None)

    def _may_head_at_zero(self, t: float, place: Position | None) -> bool:
        """As a simulated vessel can. Beside a twist, the track will show if it does not."""
        if self._blank_since is None or t < self._blank_since:
            self._blank_since = t
        settings = self._intake.settings
        unused = place == (0.0, 0.0) and not settings.pose_topic  # an Odometry's whole pose
        if settings.from_position or unused or self._imu_filled:
            return False
        return t - self._blank_since >= _WAIT and abs(self._turned) < _TURNED

    def _keep(self, t: float, place: Position) -> None:
        places = self._places
        if places and abs(t - places[-1][0]) > self._life:
            places.clear()
        if abs(place[0]) + abs(place[1]) < HUGE and (not places or t > places[-1][0]):
            places.append((t, place))

    def _place_at(self, t: float) -> Position | None:
        """Along the track's own last step, so that it stays a witness to the velocity.

        That step is as long as the time that it is carried, so that noise is not magnified.
        """
        if not self._places or abs(t - self._places[-1][0]) > self._life:
            return None
        end, (x, y) = self._places[-1]
        for start, (a, b) in reversed(self._places):
            if start < end and start <= end - abs(t - end):
                share = (t - end) / (end - start)
                return (x + (x - a) * share, y + (y - b) * share)
        return None
