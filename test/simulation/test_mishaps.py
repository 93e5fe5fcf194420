"""Quays, mooring lines and broken thrusters."""

import math

import numpy as np
import pytest
from support import FERRY, OTTER, columns, read_table, simulated

from dob_framework import InputError, Vessel
from dob_framework.cli.main import main
from dob_framework.files.yaml_file import load_yaml, locate
from dob_framework.simulation.simulator import Simulator
from dob_framework.simulation.writers import write_log
from dob_framework.vessel.hull import Hull

BARGE = Vessel("barge", 5, Hull(m11=100, m22=100, m33=200, Xu=-50, Yv=-50, Nr=-100))


def pushed(x, y, **scenario):
    return simulated(BARGE, rate=5, thrust={"steps": [[0, x, y, 0]]}, **scenario)


def test_two_fenders_share_the_push_against_a_quay():
    last = pushed(0, 80, duration=20, quay={"gap": 2, "stiffness": 1000})[-1]
    assert last.eta == pytest.approx((0, 2 + 80 / 2000, 0), abs=1e-4)
    assert last.truth == last.contact == pytest.approx((0, -80, 0), abs=0.01)


def test_a_vessel_slides_along_a_quay_against_its_friction():
    last = pushed(60, 80, duration=30, quay={"gap": 0, "friction": 0.25})[-1]
    assert last.nu[0] == pytest.approx((60 - 0.25 * 80) / 50, rel=0.03)


def test_an_undamped_fender_gives_the_speed_back():
    puck = Vessel("puck", 5, Hull(m11=100, m22=100, m33=200))
    quay = {"gap": 1, "direction_deg": 40, "damping": 0, "stiffness": 1e4}
    last = simulated(puck, duration=3, heading_deg=40, velocity=[1, 0, 0], quay=quay)[-1]
    assert last.nu == pytest.approx((-1, 0, 0), abs=0.01)


def test_a_line_is_slack_then_stretches_then_is_cast_off():
    line = {"anchor": [5.5, 0], "length": 5, "stiffness": 200, "duration": 30}
    records = pushed(-50, 0, duration=31, moorings=[line])
    assert not any(any(r.contact) for r in records if r.eta[0] > -2 or r.t >= 30)
    assert records[149].eta[0] == pytest.approx(-2 - 50 / 200, abs=1e-3)


def test_a_moored_vessel_swings_to_lie_bow_on_to_the_load():
    forces = [{"force": [0, -60, 0], "frame": "world"}]
    last = pushed(0, 0, duration=120, forces=forces, moorings=[{"anchor": [4, 0]}])[-1]
    assert last.eta[2] == pytest.approx(math.pi / 2, abs=0.01)


def test_a_force_with_a_duration_gives_its_impulse():
    puck = Vessel("puck", 5, Hull(m11=100, m22=100, m33=200))
    bump = {"force": [0, 1000, 0], "start": 0.51, "duration": 0.3}
    assert simulated(puck, duration=2, forces=[bump])[-1].nu == pytest.approx((0, 3, 0))


def felt(records, vessel, index):
    """The thrust on the hull over one step, from the change of the velocity."""
    a, b = records[index : index + 2]
    nu = np.add(a.nu, b.nu) / 2
    inertia = vessel.hull.times_mass(np.subtract(b.nu, a.nu) / (b.t - a.t))
    return np.add(inertia, vessel.hull.resistance(*nu))


def test_a_thruster_loses_its_share_for_a_time_and_the_log_does_not_tell():
    fault = {"thruster": "right", "start": 2, "duration": 2, "share": 0.3}
    thrust = {"steps": [[0, 100, 0, 0]]}
    records = simulated(OTTER, duration=6, thrust=thrust, thruster_faults=[fault])
    for index, given in ((35, (100, 0, 0)), (75, (65, 0, -35 * 0.395)), (115, (100, 0, 0))):
        assert felt(records, OTTER, index) == pytest.approx(given, abs=0.1)
        assert records[index].tau == pytest.approx((100, 0, 0), abs=0.1)


@pytest.mark.parametrize(
    ("keys", "given"), [({"stuck": True}, (100, 100, 180)), ({"angle_deg": -90}, (0, 0, 360))]
)
def test_a_stuck_azimuth_keeps_its_angle(keys, given):
    thrust = {"steps": [[0, 200, 0, 0], [1.5, 1, 200, 0]]}
    faults = [{"thruster": 2, "start": 1} | keys]
    records = simulated(FERRY, duration=6, thrust=thrust, thruster_faults=faults)
    assert felt(records, FERRY, 110) == pytest.approx(given, abs=1.5)


@pytest.mark.parametrize("name", ["log.csv", "log.mcap"])
def test_a_log_of_commands_replays(tmp_path, name):
    scenario = load_yaml(locate("scenario", "thruster_loss")) | {"duration": 30}
    write_log(log := tmp_path / name, records := list(Simulator(scenario).run()))
    main(["replay", str(log), "--vessel", "otter", "-o", str(out := tmp_path / "out.csv")])
    miss = columns(read_table(out), "dist")[-200:] - [r.truth for r in records[-200:]]
    assert np.sqrt(np.mean(miss**2)) < 4  # N, of a thrust of over 100 N


def test_docking_presses_on_the_quay_and_comes_free():
    scenario = load_yaml(locate("scenario", "docking")) | {"rate": 2, "duration": 240}
    touching = [r.t for r in Simulator(scenario).run() if any(r.contact)]
    assert 70 < touching[0] < 85 and 200 <= touching[-1] < 215
    assert sum(100 <= t < 200 for t in touching) == 200


@pytest.mark.parametrize(
    ("scenario", "message"),
    [
        ({"quay": {}}, "quay.gap is missing"),
        ({"moorings": [{"anchor": [1, 2, 3]}]}, "anchor must be a list of 2"),
        ({"thruster_faults": [{"thruster": "rigth", "share": 0}]}, "did you mean 'right'"),
        ({"thruster_faults": [{"thruster": 1}]}, "share is missing"),
        ({"thruster_faults": [{"thruster": 1, "stuck": True}]}, "left does not turn"),
    ],
)
def test_a_bad_mishap_is_named(scenario, message):
    with pytest.raises(InputError, match=message):
        simulated(OTTER, **scenario)
