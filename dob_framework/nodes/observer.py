"""`dob_observer`: messages in, the pipeline, messages out."""

import time
from dataclasses import replace
from functools import partial
from importlib.util import find_spec
from typing import Any

from rclpy.serialization import deserialize_message
from std_srvs.srv import Trigger

from dob_framework.conditioning.health import Health
from dob_framework.conditioning.locating import conditioner_for
from dob_framework.errors import InputError, printable
from dob_framework.estimation.cascade.tuning import Tuning
from dob_framework.files.paths import as_path
from dob_framework.inputs.feed import Feed
from dob_framework.inputs.routes import Handler, all_routes, full_name
from dob_framework.nodes.backlog import Backlog
from dob_framework.nodes.base import ConfiguredNode
from dob_framework.nodes.calm import CalmOutput
from dob_framework.nodes.conversions import message_class
from dob_framework.nodes.diagnostics import Diagnostics
from dob_framework.nodes.launch_arguments import READY
from dob_framework.nodes.outputs import Outputs
from dob_framework.pipeline.pipeline import Pipeline
from dob_framework.settings.observer import Settings
from dob_framework.settings.presets import preset_values
from dob_framework.vessel.vessel import Vessel


class ObserverNode(ConfiguredNode[Settings]):
    def __init__(self) -> None:
        super().__init__("dob_observer", Settings())
        settings, vessel = self.settings, Vessel.load(self.settings.vessel)
        if preset_values(settings.preset).get("use_sim_time"):
            self.undeclare_parameter("use_sim_time")
            self.declare_parameter("use_sim_time", True)  # a value that was given still wins
        conditioner = conditioner_for(vessel, settings, Health(self.get_logger().warning))
        self._feed = Feed(conditioner, lambda: self.get_clock().now().nanoseconds)
        self._pipeline = Pipeline(vessel, conditioner.intake.settings, conditioner)
        self._backlog = Backlog(settings.qos_depth)
        self._outputs = Outputs(self, vessel, settings, self._pipeline.products)
        calming = self._pipeline.calming
        self._calm = calming and CalmOutput(self, calming, self._feed, vessel.time_scale)
        self._diagnostics = Diagnostics(self, self._pipeline)
        topics = self._subscribe(vessel, settings)
        self.create_service(Trigger, "~/reset", self._on_reset)
        if settings.learn:
            self.create_service(Trigger, "~/save_vessel", self._on_save)
        self.every(0.5, self._on_timer)
        self.get_logger().info(
            f"vessel {vessel.name} (from {settings.vessel}), estimator {settings.estimator}"
        )
        self.get_logger().info(f"{READY} {', '.join(topics)}")

    def _subscribe(self, vessel: Vessel, settings: Settings) -> list[str]:
        """The velocity comes last: the executor serves waiting messages in this order."""
        reliable, topics = settings.qos_reliability == "reliable", []
        velocity_class = message_class(full_name(settings.velocity_type))  # its error comes first
        for route in all_routes(vessel, settings, self._feed):
            latched = route.role == "mountings"
            if latched and not find_spec(route.kind.partition("/")[0]):
                self.get_logger().info(f"{route.topic} is not read: tf2_msgs is not installed")
                continue
            kind = velocity_class if route.role == "velocity" else message_class(route.kind)
            name = f"{kind.__module__.partition('.')[0]}/msg/{kind.__name__}"
            handler = route.handler(partial(deserialize_message, message_type=kind), name)
            route.try_fields(kind())
            if route.role == "velocity":
                handler = partial(self._step, handler, None)
            elif route.role == "imu" and settings.accelerometer:
                handler = partial(self._step, handler, self._backlog.watched)
            subscription = self.listen(
                kind,
                route.topic,
                handler,
                depth=settings.qos_depth,
                reliable=reliable,
                raw=True,
                latched=latched,
            )
            if route.role != "velocity":
                self._backlog.watch(subscription, handler)
            topics.append(subscription.topic_name)
        return topics

    def _step(self, handler: Handler, ahead: int | None, data: bytes) -> None:
        """After a stall, the first `ahead` of the other inputs are caught up with, or all."""
        start, feed, intake = time.monotonic(), self._feed, self._pipeline.conditioner.intake
        if stalled := self._backlog.clear(start, intake.thrust.interval, ahead):
            for thrust in intake.thrusts:
                thrust.beware(stalled)
        if sample := handler(data):
            estimate = self._pipeline.estimate(sample)
            self.attempt("publishing", self._outputs.publish, estimate, feed, sample.heading or 0.0)
            if self._calm:
                self.attempt("publishing", self._calm.publish, sample.t)
            self.attempt("diagnostics", self._diagnostics.record, estimate, start, time.monotonic())

    def _on_timer(self) -> None:
        if cause := self._diagnostics.silence(time.monotonic()):
            self.attempt("publishing", self._outputs.publish_silence, cause)
        for what, text in self.failures.items():
            self._pipeline.health.warnings[f"{what} failed"] = text
        self.attempt("diagnostics", self._diagnostics.publish, time.monotonic())

    def _on_reset(self, _: Any, response: Any) -> Any:
        self._pipeline.forget()
        self._pipeline.health.events["reset"] += 1
        response.success, response.message = True, "the estimator is warming up anew"
        return response

    def _on_save(self, _: Any, response: Any) -> Any:
        output = as_path(self.settings.learnt_vessel).absolute()
        self._pipeline.save_vessel(output)
        response.success, response.message = True, printable(str(output))
        return response

    def destroy_node(self) -> None:
        if hasattr(self, "_pipeline"):  # rclpy also destroys a node whose set-up failed
            self.attempt("closing", self._pipeline.close)
        super().destroy_node()

    def adopt(self, settings: Settings) -> None:
        if settings.estimator == "adaptive" and self._tuning(settings) != self._tuning(
            self.settings
        ):
            raise InputError("the adaptive estimator tunes itself, and has no gains")
        self._pipeline.retune(settings)

    def _tuning(self, settings: Settings) -> Tuning:
        return replace(settings.tuning(self._pipeline.vessel.time_scale), follows=False)


NODE = ObserverNode
