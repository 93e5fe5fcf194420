"""PlotJuggler's titles, which join a topic's name and a field's with nothing to show where."""

import re
from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence

from dob_framework.logs.exports.layout import Layout, field_key

_FIELD = re.compile(
    r"/(header/.*|(pose/){0,2}(position|orientation)/\w+|(twist/){0,2}(linear|angular)/[xyz]"
    r"|(wrench/)?(force|torque)/[xyz]|(pose|twist)/covariance.*|\w+_covariance.*|layout/.*"
    r"|(angular_velocity|linear_acceleration|vector|quaternion)/[xyzw]|status/(status|service)"
    r"|clock/(nano)?sec|(data|channels)/\d+|(?<=\w/)\w+/effort|[^/]+)$",
    re.I,
)
_JOINT = re.compile(r"/?(.+)/(position|velocity|effort)", re.I)
# In a file's name, every slash of the topic's has become an underscore. These words had their own.
_WORDS = re.compile(
    r"(local|global)_position|wind_estimation|velocity_(local|body)|setpoint_[^_]+|cmd_vel"
    r"|data_raw|thruster_state|joint_states|(?P<slash>_)"
)

Number = Callable[[int, str, int], float]


def layouts(titles: Sequence[str], number: Number) -> dict[str, Layout]:
    """By topic, from titles such as /odom/twist/twist/linear/x."""
    fields = {title: m for title in titles if "/" in title and (m := _FIELD.search(title))}
    # A header or a joint's effort shows where a topic's name ends.
    sure = {
        title[: m.start()]
        for title, m in fields.items()
        if re.fullmatch(r"(?i)/(header/.*|\w+/effort)", m[0])
    }
    headed = {name for name in sure if any(t.lower().startswith(f"{name}/header/") for t in titles)}
    topics: dict[str, dict[str, int]] = defaultdict(dict)
    for place, title in enumerate(titles):
        if title in fields:
            guess = title[: fields[title].start()]
            owners = [n for n in sure if title.startswith(f"{n}/") and title[len(n) :] != "/"]
            if _JOINT.fullmatch(title) and owners:  # a joint's name may hold slashes
                topic = max(headed.intersection(owners) or owners, key=len)
            else:
                topic = max([guess, *owners], key=len)
            topics[topic or title][title[len(topic) :]] = place
    return {name: layout_of(found, number) for name, found in topics.items()}


def layout_of(titles: Mapping[str, int], number: Number) -> Layout:
    """From one topic's titles, without its name. A JointState's are such as left/effort."""
    own = {title: _JOINT.fullmatch(title) for title in titles if "header/" not in title.lower()}
    if not (own and all(own.values())):
        return Layout({field_key(title): place for title, place in titles.items()}, number)
    joints = list(dict.fromkeys(m[1] for m in own.values() if m))
    keys = {title: f"{m[2].lower()}_{joints.index(m[1])}" for title, m in own.items() if m}
    return Layout({keys.get(t) or field_key(t): p for t, p in titles.items()}, number, joints)


def topic_of_file(stem: str) -> str:
    """An export of several files names the one of /nav/odom as PREFIX__nav_odom. Else empty."""
    _, found, name = stem.rpartition("__")
    return found and "/" + _WORDS.sub(lambda word: "/" if word["slash"] else word[0], name)
