import pytest

from dob_framework.inputs.frame_names import body_frame, world_frame
from dob_framework.settings.observer import Settings
from yardsticks import recordings as rec
from yardsticks.common import replay


@pytest.mark.parametrize(
    ("given", "wanted", "frames", "named"),
    [
        ("ros", "ros", ("hull", "map"), ("hull", "map")),
        ("marine", "marine", ("hull", "map"), ("hull", "map")),
        ("ros", "marine", ("hull", "map"), ("hull_frd", "map_ned")),
        ("marine", "auto", ("hull", "map"), ("hull_flu", "map_enu")),
        ("marine", "ros", ("base_link_frd", "odom_ned"), ("base_link", "odom")),
        ("marine", "marine", ("", ""), ("base_link_frd", "odom_ned")),
        ("marine", "ros", ("", ""), ("base_link", "odom")),
    ],
)
def test_an_output_in_other_axes_is_in_another_frame(given, wanted, frames, named):
    settings = Settings(velocity_axes=given, output_axes=wanted)
    assert (body_frame(settings, frames[0]), world_frame(settings, frames[1])) == named


@pytest.mark.parametrize(
    ("settings", "named"),
    [({}, ("odom_flu", "world")), ({"body_frame": "a", "world_frame": "b"}, ("a", "b"))],
)
def test_a_marine_stacks_frames_are_renamed_unless_the_user_names_them(tmp_path, settings, named):
    bag = rec.record_as("stonefish", tmp_path, rec.trip(1, duration=1))
    last = replay(bag, "cascade", rec.TWIN, **settings)[-1]
    assert (last.frame, last.world_frame) == named
