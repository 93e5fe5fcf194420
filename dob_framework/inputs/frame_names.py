"""The frame_id of an output. It must not be an input's if its axes are not that input's."""

from dob_framework.settings.observer import Settings

_BODY = ("base_link", "_flu", "_frd")  # the default, and the suffixes of ROS and marine axes
_WORLD = ("odom", "_enu", "_ned")


def body_frame(settings: Settings, of_input: str = "", marine: bool = False) -> str:
    """`marine` is for an input that is so whatever the settings say."""
    marine = marine or settings.velocity_axes == "marine"
    return settings.body_frame or _named(of_input, marine, settings, *_BODY)


def world_frame(settings: Settings, of_input: str = "", marine: bool = False) -> str:
    marine = marine or settings.marine_pose
    return settings.world_frame or _named(of_input, marine, settings, *_WORLD)


def _named(name: str, marine: bool, settings: Settings, default: str, ros: str, sea: str) -> str:
    """By REP 103, a frame in marine axes is named after its twin in ROS axes, with a suffix."""
    if not name:
        name, marine = default, False
    if marine == (settings.output_axes == "marine"):
        return name
    if not marine:
        return name.removesuffix(ros) + sea
    twin = name.removesuffix(sea).removesuffix("_ned")
    return twin if twin and twin != name else name + ros
