"""`dob_observer`: messages in, the pipeline, messages out."""

import time
from dataclasses import replace
from functools import partial
from typing import Any

from geometry_msgs.msg import WrenchStamped
from nav_msgs.msg import Odometry
from rclpy.serialization import deserialize_message
from std_msgs.msg import Float64
from std_srvs.srv import Trigger

from dob_framework.errors import InputError
from dob_framework.estimation.cascade.tuning import Tuning
from dob_framework.nodes.base import ConfiguredNode
from dob_framework.nodes.conversions import message_class
from dob_framework.nodes.diagnostics import Diagnostics
from dob_framework.nodes.outputs import Outputs
from dob_framework.pipeline import cdr, messages
from dob_framework.pipeline.health import Health
from dob_framework.pipeline.inputs import Inputs, thruster_topics
from dob_framework.pipeline.pipeline import Pipeline
from dob_framework.pipeline.settings import Settings
from dob_framework.vessel.vessel import Vessel


class ObserverNode(ConfiguredNode[Settings]):
    def __init__(self) -> None:
        super().__init__("dob_observer", Settings())
        settings, vessel = self.settings, Vessel.load(self.settings.vessel)
        self._pipeline = Pipeline(vessel, settings, Health(self.get_logger().warning))
        self._inputs = Inputs(self._pipeline, lambda: self.get_clock().now().nanoseconds)
        self._velocity_class = message_class(settings.velocity_type)
        self._read_velocity = messages.velocity_reader(
            settings.velocity_type, settings.velocity_fields
        )
        self._outputs = Outputs(self, vessel, settings)
        self._diagnostics = Diagnostics(self, self._pipeline)
        self._subscribe(vessel, settings)
        self.create_service(Trigger, "~/reset", self._on_reset)
        self.every(0.5, self._on_timer)
        self.get_logger().info(
            f"vessel {vessel.name} (from {settings.vessel}), estimator {settings.estimator}"
        )

    def _subscribe(self, vessel: Vessel, settings: Settings) -> None:
        """The velocity comes last: the executor serves waiting messages in this order."""
        reliable = settings.qos_reliability == "reliable"
        listen = partial(self.listen, depth=settings.qos_depth, reliable=reliable)
        if topics := thruster_topics(vessel, settings):
            for slot, topic in enumerate(topics):
                listen(Float64, topic, partial(self._inputs.thruster, slot))
        elif settings.thrust_type == "WrenchStamped" and not settings.thrust_fields:
            listen(WrenchStamped, settings.thrust_topic, self._on_raw_thrust, raw=True)
        else:
            listen(message_class(settings.thrust_type), settings.thrust_topic, self._inputs.thrust)
        if settings.pose_topic:
            listen(message_class(settings.pose_type), settings.pose_topic, self._inputs.pose)
        kind = self._velocity_class
        self._read_velocity(kind())  # a wrong field name fails now, and not at sea
        if kind is Odometry and not settings.velocity_fields:
            listen(kind, settings.velocity_topic, self._on_raw_odometry, raw=True)
        else:
            listen(kind, settings.velocity_topic, lambda m: self._step(self._read_velocity(m)))

    def _on_raw_thrust(self, data: bytes) -> None:
        if wrench := cdr.read_wrench(data):
            self._inputs.command(*wrench, None)
        else:
            self._inputs.thrust(deserialize_message(data, WrenchStamped))

    def _on_raw_odometry(self, data: bytes) -> None:
        velocity = cdr.read_odometry(data)
        self._step(velocity or self._read_velocity(deserialize_message(data, Odometry)))

    def _step(self, velocity: messages.Velocity) -> None:
        start, inputs = time.monotonic(), self._inputs
        if estimate := inputs.velocity(velocity):
            self._outputs.publish(estimate, inputs.stamp, inputs.frame, inputs.world_frame)
            self._diagnostics.record(estimate, start, time.monotonic())

    def _on_timer(self) -> None:
        if cause := self._diagnostics.silence(time.monotonic()):
            self._outputs.publish_silence(cause)
        self._diagnostics.publish(time.monotonic())

    def _on_reset(self, _: Any, response: Any) -> Any:
        self._pipeline.restart_estimator()
        self._pipeline.health.events["reset"] += 1
        response.success, response.message = True, "the estimator is warming up anew"
        return response

    def adopt(self, settings: Settings) -> None:
        if settings.estimator == "adaptive" and self._tuning(settings) != self._tuning(
            self.settings
        ):
            raise InputError("the adaptive estimator tunes itself, and has no gains")
        self._pipeline.retune(settings)

    def _tuning(self, settings: Settings) -> Tuning:
        return replace(settings.tuning(self._pipeline.vessel.time_scale), follows=False)


NODE = ObserverNode
