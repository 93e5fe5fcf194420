"""One parameter for all axes, and a warning where a default is likely to be wrong."""

import warnings

import pytest
from support import FERRY, OTTER

from dob_framework import DisturbanceObserver, Vessel
from dob_framework.conditioning.conditioner import Conditioner
from dob_framework.conditioning.health import Health
from dob_framework.inputs.feed import Feed
from dob_framework.settings.observer import Settings

NAMES = ("velocity_axes", "pose_axes", "thrust_axes", "output_axes")


def axes(settings):
    return [getattr(settings, name) for name in NAMES]


def said(vessel, **values):
    texts = []
    Feed(Conditioner(vessel, Settings().with_values(values), Health(texts.append)), lambda: 0)
    return " ".join(texts)


@pytest.mark.parametrize(("every", "one"), [("marine", "ros"), ("ros", "marine")])
@pytest.mark.parametrize("name", NAMES)
def test_axes_is_the_default_of_every_other(every, one, name):
    settings = Settings().with_values({name: one, "axes": every})
    assert axes(settings) == [one if each == name else every for each in NAMES]


def test_a_format_that_knows_its_axes_leaves_axes_the_output():
    of_format = {"velocity_axes": "marine", "output_axes": "marine"}
    settings = Settings().with_values({"axes": "ros"}).of_format(of_format)
    assert settings.velocity_axes == "marine" and settings.marine_pose
    assert not settings.marine_in_files


def test_a_caller_in_marine_axes_gets_the_force_that_holds_the_boat_against_its_thrust():
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        observer = DisturbanceObserver(FERRY, axes="marine")
        DisturbanceObserver(FERRY, velocity_axes="marine", thrust_axes="ros")
    for k in range(100):
        estimate = observer.update(0.1 * k, (0, 0, 0), (10, 20, 30))
    assert estimate.force == pytest.approx((-10, -20, -30), abs=0.1)


def test_a_marine_velocity_warns_of_a_thrust_left_in_ros_axes():
    with pytest.warns(UserWarning, match="set thrust_axes") as caught:
        DisturbanceObserver(FERRY, velocity_axes="marine")
    assert caught[0].filename == __file__


@pytest.mark.parametrize(
    ("vessel", "kind", "matters"),
    [(OTTER, "Wrench", True), (FERRY, "JointState", True), (OTTER, "JointState", False)],
)
def test_messages_warn_only_of_a_thrust_that_has_axes(vessel, kind, matters):
    assert ("thrust_axes" in said(vessel, velocity_axes="marine", thrust_type=kind)) == matters


def test_a_blueboat_asks_which_point_its_autopilot_speaks_of():
    boat = Vessel.load("blueboat")
    assert "sensor_x to 0.16 and sensor_y to -0.365" in said(boat, preset="mavros")
    assert not said(boat, preset="mavros", sensor_y=0)


def test_the_heading_of_an_nmea_driver_asks_for_its_axes():
    topics = {"velocity_topic": "gps/vel", "pose_topic": "gps/heading"}
    assert "set pose_axes to marine" in said(OTTER, **topics)
    assert not said(OTTER, **topics, pose_axes="ros")
