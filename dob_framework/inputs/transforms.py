"""The tree of /tf_static: where one frame sits in another, through any chain of frames."""

import math
from typing import Any, NamedTuple

from dob_framework.inputs.messages import Quaternion
from dob_framework.vectors import HUGE, ZERO, Vec, add, scaled

TRANSFORMS = "tf2_msgs/msg/TFMessage"
LEVEL: Quaternion = (0.0, 0.0, 0.0, 1.0)


class Transform(NamedTuple):
    """A frame as its parent sees it."""

    place: Vec = ZERO
    turn: Quaternion = LEVEL

    def then(self, child: "Transform") -> "Transform":
        place = add(self.place, turned(self.turn, child.place))
        return Transform(place, product(self.turn, child.turn))

    def inverse(self) -> "Transform":
        back = opposite(self.turn)
        return Transform(scaled(turned(back, self.place), -1.0), back)


class Tree:
    def __init__(self) -> None:
        self._links: dict[str, tuple[str, Transform]] = {}  # each frame's parent, and its place

    def add(self, message: Any) -> None:
        """A TFMessage. As in tf2, the latest link to a frame holds, if it is finite."""
        for link in message.transforms:
            v, q = link.transform.translation, link.transform.rotation
            size = math.hypot(q.x, q.y, q.z, q.w)
            if 1e-3 < size < HUGE and math.hypot(v.x, v.y, v.z) < HUGE:
                turn = (q.x / size, q.y / size, q.z / size, q.w / size)
                parent, child = link.header.frame_id.lstrip("/"), link.child_frame_id.lstrip("/")
                self._links[child] = (parent, Transform((v.x, v.y, v.z), turn))

    def joined_to(self, frame: str) -> list[str]:
        """The frames of the same tree: itself and its ancestors first, from the nearest."""
        chain = self._chain(frame)
        others = (name for name in self._links if name not in chain)
        return [*chain, *(name for name in others if self._chain(name)[-1] == chain[-1])]

    def find(self, frame: str, base: str) -> Transform:
        """`base` must be joined to `frame`."""
        return self._from_root(base).inverse().then(self._from_root(frame))

    def _chain(self, frame: str) -> list[str]:
        chain = [frame.lstrip("/")]
        while (link := self._links.get(chain[-1])) and link[0] not in chain:
            chain.append(link[0])
        return chain

    def _from_root(self, frame: str) -> Transform:
        whole = Transform()
        for name in self._chain(frame)[:-1]:
            whole = self._links[name][1].then(whole)
        return whole


def product(first: Quaternion, second: Quaternion) -> Quaternion:
    (a, b, c, d), (x, y, z, w) = first, second
    return (
        d * x + a * w + b * z - c * y,
        d * y + b * w + c * x - a * z,
        d * z + c * w + a * y - b * x,
        d * w - a * x - b * y - c * z,
    )


def opposite(turn: Quaternion) -> Quaternion:
    return (-turn[0], -turn[1], -turn[2], turn[3])


def turned(turn: Quaternion, vector: Vec) -> Vec:
    return product(product(turn, (*vector, 0.0)), opposite(turn))[:3]
