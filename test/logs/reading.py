"""What a reader makes of a log that ROS did not write."""

import math

from dob_framework.inputs import messages
from dob_framework.logs.formats import open_recording


def read(path, parameter="velocity_topic"):
    """The messages of the topic that the log offers for that parameter, and the log's notes."""
    with open_recording(path) as log:
        topic = log.parameters[parameter]
        return [log.decoder(topic)(item[2]) for item in log.messages([topic])], log.notes


def motion(path):
    """Rows of t, north, east, vn, ve, yaw and r for each usable velocity, and the log's notes."""
    found, notes = read(path)
    velocities = map(messages.velocity_reader("Odometry", ()), found)
    rows = [(v.stamp / 1e9, *v.pose[1], *v.twist[:2], v.pose[0], v.twist[2]) for v in velocities]
    return [row for row in rows if not math.isnan(row[3])], notes
