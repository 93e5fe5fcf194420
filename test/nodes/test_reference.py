import re

import pytest
from ros_support import require
from support import ROOT

STANDARD = re.compile("/rosout|/parameter_events|parameter|get_type_description")


@pytest.mark.parametrize("name", ["dob_observer", "dob_simulator", "dob_station_keeper"])
def test_the_reference_lists_exactly_the_nodes_topics(probe, name):
    require("dob_framework_msgs.msg", "DOB_REQUIRE_MSGS")
    page = (ROOT / "docs/reference.md").read_text("utf-8")
    section = page.split(f"## {name}\n")[1].split("\n## ")[0]
    listed = set(re.findall(r"^\| `(\S+)` \| (in|out|service) \| `(\S+)`", section, re.MULTILINE))
    every_output = dict.fromkeys(("learn", "wave_filter", "margin", "weathervane"), True)
    probe.start(name, vessel="otter", publish_clock=True, estimator="adaptive", **every_output)
    node, space = probe.node, probe.namespace
    probe.wait(lambda: (name, space) in node.get_node_names_and_namespaces())

    def found():
        queries = {
            "in": node.get_subscriber_names_and_types_by_node,
            "out": node.get_publisher_names_and_types_by_node,
            "service": node.get_service_names_and_types_by_node,
        }
        return {
            (topic.removeprefix(f"{space}/").replace(name, "~"), role, types[0])
            for role, query in queries.items()
            for topic, types in query(name, space)
            if not STANDARD.search(topic)
        }

    probe.wait(lambda: found() >= listed)
    probe.spin(0.5)
    assert found() == listed
