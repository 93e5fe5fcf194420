"""Defaults that are likely to be wrong, given what else the user has set."""

from dob_framework.settings.observer import Settings
from dob_framework.vessel.vessel import Vessel


def doubts(vessel: Vessel, settings: Settings) -> dict[str, str]:
    """A warning for each kind. Setting the parameter that it names, to any value, ends it."""
    found = {}
    if settings.velocity_axes == "marine" and _thrust_axes_unsaid(vessel, settings):
        found["thrust axes"] = (
            "velocity_axes is marine, but the thrust is still read in ROS axes: set thrust_axes,"
            " or set axes for all at once"
        )
    names = [topic.rpartition("/")[2] for topic in (settings.velocity_topic, settings.pose_topic)]
    of_nmea = names in (["vel", "heading"], ["fix", "heading"])
    if of_nmea and settings.pose_axes == "auto" and not settings.marine_pose:
        found["compass"] = (
            "nmea_navsat_driver's heading runs clockwise from north: set pose_axes to marine, or"
            " to ros if the heading is another driver's and counts from east"
        )
    if settings.memory and not settings.learn:
        found["memory"] = "memory is not used without learn: set learn, with the adaptive estimator"
    x, y, _ = vessel.antenna
    placed = settings.is_set("sensor_x") or settings.is_set("sensor_y")
    if (x or y) and settings.thrust_type == "RCOut" and not (placed or settings.from_position):
        found["autopilot's place"] = (
            "an autopilot gives its antenna's velocity unless its own parameters say where that"
            f" sits: set sensor_x to {x:g} and sensor_y to {y:g}, or both to 0 if they do"
        )
    return found


def _thrust_axes_unsaid(vessel: Vessel, settings: Settings) -> bool:
    """The vessel file alone gives the sense of a force, a pulse width and a rudder's angle."""
    steered = any(t.azimuth and not (t.steering.channel or t.rudder) for t in vessel.thrusters)
    return (steered or not settings.reads_thrusters) and not settings.is_set("thrust_axes")
