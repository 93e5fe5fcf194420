"""The simulator's line to the observer, in lockstep."""

import time
from collections.abc import Callable
from typing import Any

from geometry_msgs.msg import WrenchStamped
from rcl_interfaces.srv import GetParameterTypes

from dob_framework.inputs.messages import stamp_of
from dob_framework.nodes.base import ConfiguredNode
from dob_framework.nodes.lockstep import ObserverTurn

_UNNAMED = "_NODE_NAME_UNKNOWN_"  # a publisher can be discovered before its node


class ObserverLink:
    """The observer is whichever node publishes `disturbance/slow`.

    It is asked for the types of no parameters: every ROS node serves that, and it changes nothing.
    """

    def __init__(self, node: ConfiguredNode[Any], sure: bool, go_on: Callable[[], object]) -> None:
        self._node, self._go_on = node, go_on
        self.turn = ObserverTurn(sure, self._ask, node.get_logger().warning)
        self.turn.on_absence()
        self._topic = node.listen(WrenchStamped, "disturbance/slow", self._on_estimate).topic_name
        self._service = ""
        self._client: Any = None
        self._request: Any = None

    def look(self) -> None:
        """Follow the observer's coming and going."""
        publishers = self._node.get_publishers_info_by_topic(self._topic)
        named = [p for p in publishers if p.node_name != _UNNAMED]
        if not named:
            self._service = ""
            self.turn.on_absence()
            return
        space, name = named[-1].node_namespace.rstrip("/"), named[-1].node_name
        service = f"{space}/{name}/get_parameter_types"
        if service != self._service:
            self._forget_request()
            if self._client:
                self._node.destroy_client(self._client)
            self._service = service
            self._client = self._node.create_client(GetParameterTypes, service)
            self.turn.on_arrival()

    def begin(self, stamp: int, now: float) -> None:
        self._forget_request()  # its reply would say nothing of this velocity
        self.turn.begin(stamp, now)

    def _forget_request(self) -> None:
        request, self._request = self._request, None
        if request is not None and not request.done():
            self._client.remove_pending_request(request)

    def _ask(self) -> None:
        if self._client:
            self._forget_request()
            self._request = self._client.call_async(GetParameterTypes.Request())
            self._request.add_done_callback(self._on_reply)

    def _on_reply(self, request: Any) -> None:
        if request is self._request:
            self.turn.on_reply()
            self._go_on()

    def _on_estimate(self, message: Any) -> None:
        self.turn.on_estimate(stamp_of(message) or 0, time.monotonic())
        self._go_on()
