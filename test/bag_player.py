"""A bag's messages over DDS, each once the observer has dealt with the one before."""

from itertools import islice

import numpy as np
from geometry_msgs.msg import WrenchStamped
from rcl_interfaces.srv import GetParameterTypes
from rclpy.qos import QoSProfile, ReliabilityPolicy
from support import dob

from dob_framework.inputs.messages import WRENCH_FIELDS, field_reader, stamp_of
from dob_framework.logs.bag.reader import Bag
from dob_framework.nodes.conversions import header, message_class

_SERVICE = "dob_observer/get_parameter_types"
_read = field_reader(WRENCH_FIELDS["WrenchStamped"])


def play(probe, path, best_effort=(), clock=False, most=None):
    """Topics go into the probe's namespace. With `clock`, /clock follows the times of arrival."""
    with Bag(path) as bag:
        types = {name: topic.type for name, topic in bag.topics.items()}
        messages = list(islice(bag.messages(), most))
    if clock:
        types["/clock"] = "rosgraph_msgs/msg/Clock"
    publishers = {}
    for name, kind in types.items():
        policy = ReliabilityPolicy["BEST_EFFORT" if name in best_effort else "RELIABLE"]
        topic, qos = (
            name if name == "/clock" else name[1:],
            QoSProfile(depth=10, reliability=policy),
        )
        publishers[name] = probe.node.create_publisher(message_class(kind), topic, qos)
    answers = probe.collect(WrenchStamped, "disturbance")
    # A reply shows that the observer knows of all that was made before, and has read what was sent.
    client = probe.node.create_client(GetParameterTypes, _SERVICE)
    probe.call(GetParameterTypes, _SERVICE, GetParameterTypes.Request())
    for topic, arrival, data in messages:
        if clock:
            ticks = publishers["/clock"]
            ticks.publish(ticks.msg_type(clock=header(arrival, "").stamp))
        publishers[topic].publish(bytes(data))
        probe.wait(client.call_async(GetParameterTypes.Request()).done)
    return answers


def assert_as_replayed(probe, answers, path, *options, count=None):
    """The same stamps, frames and forces, from the first on."""
    output = probe.folder / "replayed.mcap"
    assert dob("replay", path, *options, "-o", output) == 0
    with Bag(output) as bag:
        decode = bag.decoder("/disturbance")
        expected = [decode(data) for *_, data in islice(bag.messages(["/disturbance"]), count)]
    probe.wait(lambda: len(answers) >= len(expected))
    both = (answers[: len(expected)], expected)
    live, replayed = ([(stamp_of(m), m.header.frame_id) for m in each] for each in both)
    assert live == replayed
    live, replayed = (np.array([_read(m) for m in each]) for each in both)
    assert replayed[-1].all()
    np.testing.assert_allclose(live, replayed, atol=1e-3 * abs(replayed).max())
