"""`odom/calm`, which goes on by the node's own clock when the input falls silent."""

from typing import Any

from nav_msgs.msg import Odometry

from dob_framework.inputs.cdr import write_odometry
from dob_framework.inputs.feed import Feed
from dob_framework.pipeline.calming import Calming

_COASTING_PERIOD = 0.1  # s on a vessel of 5 m


class CalmOutput:
    def __init__(self, node: Any, calming: Calming, feed: Feed, time_scale: float) -> None:
        self._node, self._calming, self._feed = node, calming, feed
        self._publisher = node.create_publisher(Odometry, "odom/calm", node.settings.qos_depth)
        self._last = (0.0, 0, 0)  # the last sample's time, its stamp, and when it came, in ns
        node.every(_COASTING_PERIOD * time_scale, lambda: node.attempt("publishing", self._coast))

    def publish(self, t: float) -> None:
        self._last = (t, self._feed.stamp, self._node.get_clock().now().nanoseconds)
        self._send(self._feed.stamp)

    def _coast(self) -> None:
        t, stamp, came = self._last
        silence = self._node.get_clock().now().nanoseconds - came
        if self._calming.coast(t + silence / 1e9):
            self._send(stamp + silence)

    def _send(self, stamp: int) -> None:
        feed, calm = self._feed, self._calming.calm
        if calm and self._publisher.get_subscription_count():
            motion = calm.in_axes(feed.marine_output, feed.marine_output)[:4]
            self._publisher.publish(write_odometry(stamp, feed.world_frame, feed.frame, motion))
