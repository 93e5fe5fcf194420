"""A trip as a satellite receiver, a DVL or a stack in marine axes would publish it."""

import cmath
import math

from dob_framework.logs.bag.storage.base import Channel
from dob_framework.logs.bag.types import _store
from yardsticks import recordings as rec
from yardsticks.recordings import Message

DVL = "marine_acoustic_msgs/msg/Dvl"
_fields = _store(Channel("/dvl", DVL, "cdr", ""), DVL).fielddefs[DVL]
rec.STORE.register({DVL: _fields})
_BEAMS = [rec.new("geometry_msgs/msg/Vector3")] * 4
LOCKED = {"velocity_mode": 1, "num_good_beams": 4, "beam_velocities_valid": True}


def twist(stamp, frame, x, y, r=0.0):
    value = {"linear": {"x": x, "y": y}, "angular": {"z": r}}
    return rec.new("geometry_msgs/msg/TwistStamped", header=rec.header(stamp, frame), twist=value)


def compass(stamp, angle):
    kind, header = "geometry_msgs/msg/QuaternionStamped", rec.header(stamp, "gps")
    return rec.new(kind, header=header, quaternion=rec.turn(angle))


def ping(stamp, velocity, **fields):
    """`velocity` is forward + i·port. A DVL's own y is to starboard."""
    header, value = rec.header(stamp, "dvl_link"), {"x": velocity.real, "y": -velocity.imag}
    return rec.new(DVL, header=header, velocity=value, beam_unit_vec=_BEAMS, **fields)


def published(moments, make, frame="base_link", sign=1):
    """`make` gives each topic's message for a stamp, a twist and a pose. The thrust is added."""
    for stamp, (record, _, pose) in rec.stamped(moments):
        for order, (topic, message) in enumerate(make(stamp, record.measured, pose).items()):
            yield Message(topic, stamp + order, message)
        thrust = rec.wrench(stamp, (record.tau[0], sign * record.tau[1], sign * record.tau[2]))
        thrust.header.frame_id = frame
        yield Message("/thrust", stamp + 10**6, thrust)


def in_world(nu, pose):
    velocity = complex(*nu[:2]) * cmath.exp(1j * pose[2])
    return velocity.real, velocity.imag


def nmea(stamp, nu, pose):
    return {
        "/heading": compass(stamp, math.pi / 2 - pose[2]),
        "/fix": rec.fix(stamp, *pose[:2]),
        "/vel": twist(stamp, "gps", *in_world(nu, pose)),
    }


def odometry_gps(stamp, nu, pose):
    return {
        "/imu": rec.imu(stamp, pose[2], nu[2]),
        "/odom": rec.odometry(stamp, (*pose[:2], 0.0), (0.0, 0.0, 0.0), "odom", ""),
    }


def marine_odometry(stamp, nu, pose, world="odom_ned", body="base_link_frd"):
    place = (pose[1], pose[0], math.pi / 2 - pose[2])
    return {"/odom": rec.odometry(stamp, place, (nu[0], -nu[1], -nu[2]), world, body)}


def dvl(stamp, nu, pose):
    return {"/imu": rec.imu(stamp, pose[2], nu[2]), "/dvl": ping(stamp, complex(*nu[:2]), **LOCKED)}
