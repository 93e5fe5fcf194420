"""Knowing a satellite receiver's velocity, which is east and north whatever its frame."""

import re

from dob_framework.inputs.messages import Velocity, short_type
from dob_framework.settings.observer import Settings

_TOPIC = re.compile(r"(^|/)(vel|fix_velocity|gps_vel)$")  # of nmea_navsat_driver, ublox and MAVROS
_SATELLITE = re.compile(r"gps|gnss|navsat|nmea|fix_velocity")


def may_be_receivers(settings: Settings) -> bool:
    """Whoever has said how to read the twist is believed."""
    said = settings.is_set("twist_frame") or settings.velocity_axes == "marine"
    plain = short_type(settings.velocity_type).startswith("Twist") and not settings.velocity_fields
    return plain and not said and bool(_TOPIC.search(settings.velocity_topic))


class Receiver:
    """Anyone may name a topic `vel`, so that takes a second sign. A receiver measures no turn."""

    def __init__(self, settings: Settings) -> None:
        self.possible = may_be_receivers(settings)
        beside = re.sub(r"vel$", "heading", settings.velocity_topic).lstrip("/")
        named = (
            _SATELLITE.search(settings.velocity_topic) or settings.pose_topic.lstrip("/") == beside
        )
        self.in_world = self.possible and bool(named)
        self.frame: str | None = None  # of the fix

    def changes(self, velocity: Velocity) -> bool:
        """Whether this message overturns `in_world`."""
        before, frame = self.in_world, velocity.frame
        self.possible = not any(abs(r) > 0 for r in (velocity.twist[2], *(velocity.rates or ())))
        shown = before or frame == self.frame or bool(_SATELLITE.search(frame))
        self.in_world = self.possible and shown
        return self.in_world != before
