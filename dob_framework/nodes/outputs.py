"""The observer's publishers. All but `disturbance` cost nothing until someone subscribes."""

import math
from typing import Any

from geometry_msgs.msg import Point, QuaternionStamped, Vector3, Vector3Stamped, WrenchStamped
from rclpy.duration import Duration
from std_msgs.msg import ColorRGBA, Float64
from visualization_msgs.msg import Marker, MarkerArray

from dob_framework.inputs.cdr import write_wrench
from dob_framework.inputs.feed import Feed
from dob_framework.nodes.conversions import header, orientation, vector, wrench
from dob_framework.pipeline.estimate import Estimate, to_marine
from dob_framework.pipeline.products import Products
from dob_framework.products.usage import Usage
from dob_framework.settings.observer import Settings
from dob_framework.vectors import ZERO, rotate, scaled
from dob_framework.vessel.vessel import Vessel

try:
    from dob_framework_msgs.msg import DisturbanceEstimate
except ImportError:
    DisturbanceEstimate = None

_UNKNOWN_COVARIANCE = (-1.0,) + (0.0,) * 8
_MARKER_PERIOD = 0.1  # s
_FULL_ARROW = 0.1  # m/s²: the load that draws an arrow as long as the vessel
_FULL_CURRENT = 0.5  # m/s that does so, on a vessel of 5 m


class Outputs:
    def __init__(self, node: Any, vessel: Vessel, settings: Settings, products: Products) -> None:
        depth = settings.qos_depth
        self._vessel, self._products = vessel, products
        self._force = node.create_publisher(WrenchStamped, "disturbance", depth)
        self._slow = node.create_publisher(WrenchStamped, "disturbance/slow", depth)
        self._world = node.create_publisher(WrenchStamped, "disturbance/world", depth)
        self._learns = settings.learn
        if settings.learn:  # even an idle publisher slows the executor
            self._wind = node.create_publisher(WrenchStamped, "disturbance/wind", depth)
            self._current = node.create_publisher(Vector3Stamped, "current", depth)
        if settings.margin:
            self._usage = node.create_publisher(Float64, "usage", depth)
            self._one_lost = node.create_publisher(Float64, "usage/one_lost", depth)
            self._best = node.create_publisher(QuaternionStamped, "best_heading", depth)
        self._markers = node.create_publisher(MarkerArray, "disturbance/markers", 1)
        self._typed = None
        if DisturbanceEstimate is None:
            node.get_logger().info("no disturbance/estimate: dob_framework_msgs is not built")
        else:
            self._typed = node.create_publisher(DisturbanceEstimate, "disturbance/estimate", depth)
        self._last = (0, "")  # stamp and frame
        self._drawn_at = -_MARKER_PERIOD

    def publish(self, estimate: Estimate, feed: Feed, heading: float) -> None:
        stamp, frame, world_frame = feed.stamp, feed.frame, feed.world_frame
        if feed.marine_output:
            estimate, heading = to_marine(estimate), math.pi / 2 - heading
        self._force.publish(write_wrench(stamp, frame, estimate.force))
        self._last = (stamp, frame)
        if self._slow.get_subscription_count():
            self._slow.publish(write_wrench(stamp, frame, estimate.slow))
        if estimate.world and self._world.get_subscription_count():
            self._world.publish(write_wrench(stamp, world_frame, estimate.world))
        if estimate.wind and self._wind.get_subscription_count():
            self._wind.publish(write_wrench(stamp, frame, estimate.wind))
        if estimate.current and self._current.get_subscription_count():
            self._current.publish(vector(stamp, world_frame, estimate.current))
        if usage := self._products.usage:
            self._publish_usage(usage.to_marine() if feed.marine_output else usage, world_frame)
        self._publish_typed(estimate)
        if abs(estimate.t - self._drawn_at) >= _MARKER_PERIOD:
            self._drawn_at = estimate.t
            if self._markers.get_subscription_count():
                self._markers.publish(self._arrows(estimate, heading))

    def publish_silence(self, cause: str) -> None:
        """Tell typed subscribers that there is no estimate, under the last velocity's stamp."""
        self._publish_typed(Estimate(0.0, ZERO, False, cause))

    def _publish_usage(self, usage: Usage, frame: str) -> None:
        for publisher, share in ((self._usage, usage.share), (self._one_lost, usage.one_lost)):
            if publisher.get_subscription_count():
                publisher.publish(Float64(data=share))
        if usage.best_heading is not None and self._best.get_subscription_count():
            self._best.publish(orientation(self._last[0], frame, usage.best_heading))

    def _publish_typed(self, estimate: Estimate) -> None:
        if self._typed and self._typed.get_subscription_count():
            message = DisturbanceEstimate(
                header=header(*self._last),
                wrench=wrench(estimate.force),
                slow=wrench(estimate.slow),
                covariance=estimate.covariance or _UNKNOWN_COVARIANCE,
                valid=estimate.valid,
                cause=estimate.cause,
                stage=-1 if estimate.stage is None else estimate.stage,
                noise=estimate.noise,
            )
            self._typed.publish(message)

    def _arrows(self, estimate: Estimate, heading: float) -> MarkerArray:
        """Forces at the origin, the moment as a force at the bow, and the current astern."""
        length, arm = self._vessel.length, self._vessel.arm
        scale = length / (_FULL_ARROW * self._vessel.hull.m11)
        x, y, n = estimate.force
        arrows = {
            "force": ((0.0, 0.0), (scale * x, scale * y), ColorRGBA(r=1.0, g=0.5, a=1.0)),
            "moment": ((arm, 0.0), (arm, scale * n / arm), ColorRGBA(g=0.6, b=1.0, a=1.0)),
        }
        shown = dict.fromkeys(arrows, estimate.valid)
        if self._learns:
            wind_x, wind_y, _ = scaled(estimate.wind or ZERO, scale)
            reach = length / (_FULL_CURRENT * self._vessel.time_scale)
            a, b, _ = rotate((*(estimate.current or (0.0, 0.0)), 0.0), -heading)
            arrows["wind"] = ((0.0, 0.0), (wind_x, wind_y), ColorRGBA(r=0.7, g=0.4, b=1.0, a=1.0))
            water = (reach * a - arm, reach * b)
            arrows["current"] = ((-arm, 0.0), water, ColorRGBA(g=0.8, b=0.4, a=1.0))
            shown |= {"wind": bool(estimate.wind), "current": bool(estimate.current)}
        return MarkerArray(
            markers=[
                Marker(
                    header=header(*self._last),
                    ns=name,
                    type=Marker.ARROW,
                    action=Marker.ADD if shown[name] else Marker.DELETE,
                    points=[Point(x=px, y=py) for px, py in (start, end)],
                    scale=Vector3(x=length / 40, y=length / 16),
                    color=colour,
                    lifetime=Duration(seconds=2).to_msg(),
                )
                for name, (start, end, colour) in arrows.items()
            ]
        )
