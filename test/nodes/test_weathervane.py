import math

import numpy as np
import pytest
from ros_support import require
from support import sweep

require("rclpy", "DOB_REQUIRE_ROS")

from diagnostic_msgs.msg import DiagnosticArray
from geometry_msgs.msg import QuaternionStamped
from nav_msgs.msg import Odometry
from std_msgs.msg import Float64

from dob_framework import Vessel
from dob_framework.files.yaml_file import locate
from dob_framework.inputs.messages import pose_of, stamp_of
from dob_framework.simulation.closed_loop import ClosedLoop
from dob_framework.simulation.simulator import Simulator

CASES = [("otter", 30), ("blueboat", 50), ("wamv", 50)]


@pytest.mark.parametrize(("name", "duration"), sweep(CASES, CASES[0]))
def test_three_nodes_turn_a_boat_with_the_wind_as_the_offline_loop_does(probe, name, duration):
    odometry = probe.collect(Odometry, "odom")
    headings = probe.collect(QuaternionStamped, "best_heading")
    usages, lost = (probe.collect(Float64, topic) for topic in ("usage", "usage/one_lost"))
    statuses = probe.collect(DiagnosticArray, "/diagnostics")
    text = locate("scenario", "veering").read_text().replace("rate: 10", "rate: 5")
    (path := probe.folder / "veering.yaml").write_text(text.replace(": 400", f": {duration}"))
    keeper = probe.start("dob_station_keeper", vessel=name, weathervane=True)
    options = {"estimator": "adaptive", "margin": True, "usage_warning": 0.0, "wave_filter": True}
    probe.start("dob_observer", vessel=name, thrust_topic="thrust/applied", **options)
    options = {"lockstep": True, "speed": 1000, "wait_for": 3}
    probe.start("dob_simulator", scenario=path, vessel=name, **options)

    vessel = Vessel.load(name)
    offline = [
        r.eta for r in ClosedLoop(Simulator.load(path, vessel), True, wave_filter=True).run()
    ]
    probe.wait(lambda: odometry and stamp_of(odometry[-1]) >= (1000 + duration) * 10**9, 100)
    track = list({stamp_of(m): pose_of(m)[1] for m in odometry}.values())[: len(offline)]
    assert np.array(track) == pytest.approx(np.array(offline)[:, :2], abs=1e-5)
    assert np.linalg.norm(track, axis=1).max() < vessel.length
    assert "steering by the calm motion" in keeper.said

    def warned():
        ours = (s for a in statuses for s in a.status if s.name.startswith(probe.namespace[1:]))
        return any(s.level == s.WARN and "the thrust" in s.message for s in ours)

    probe.wait(lambda: warned() and len(headings) > 100 and min(len(usages), len(lost)) > 100)
    # The wind comes from 40°, and the current from 10° to the other side of the bow.
    assert 15 < math.degrees(pose_of(headings[100])[0]) < 55
    assert headings[100].header.frame_id == "odom"
    assert 0 < usages[100].data < lost[100].data
