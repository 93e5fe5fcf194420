"""A node whose parameters come from a settings dataclass."""

from collections.abc import Callable
from dataclasses import Field
from functools import partial
from typing import Any, Generic, TypeVar

from rcl_interfaces.msg import (
    FloatingPointRange,
    IntegerRange,
    ParameterDescriptor,
    SetParametersResult,
)
from rclpy.clock import Clock, ClockType
from rclpy.exceptions import InvalidTopicNameException
from rclpy.node import Node
from rclpy.qos import DurabilityPolicy, QoSProfile, ReliabilityPolicy
from rclpy.qos_overriding_options import QoSOverridingOptions

from dob_framework.errors import InputError, printable
from dob_framework.files.paths import one_line
from dob_framework.nodes.qos import check_qos_overrides
from dob_framework.settings.files import belongs_to_ros
from dob_framework.settings.nodes import meant_for_others
from dob_framework.settings.parameters import Parameters, describe_allowed

_Settings = TypeVar("_Settings", bound=Parameters)


def _descriptor(spec: "Field[Any]") -> ParameterDescriptor:
    # Dynamic typing lets 15 and "3e4" stand for floats; the settings class checks the type.
    descriptor = ParameterDescriptor(
        description=spec.metadata["doc"],
        additional_constraints=describe_allowed(spec),
        read_only=not spec.metadata["live"],
        dynamic_typing=True,
    )
    if isinstance(spec.default, float):
        low, high = spec.metadata["allowed"]
        descriptor.floating_point_range = [FloatingPointRange(from_value=low, to_value=high)]
    elif type(spec.default) is int:
        low, high = spec.metadata["allowed"]
        descriptor.integer_range = [IntegerRange(from_value=low, to_value=high, step=1)]
    return descriptor


class ConfiguredNode(Node, Generic[_Settings]):
    finished = False

    def __init__(self, name: str, defaults: _Settings) -> None:
        self.failures: dict[str, str] = {}  # the latest of each service and output
        # Declaring whatever was given is the only public way to see a misspelt name.
        super().__init__(name, automatically_declare_parameters_from_overrides=True)
        given = {
            name: parameter.value
            for name, parameter in self.get_parameters_by_prefix("").items()
            if not belongs_to_ros(name)
        }
        for idle in check_qos_overrides(self.get_parameters_by_prefix("qos_overrides")):
            self.get_logger().warning(
                f"{idle} has no effect: only a subscription's reliability, history and depth do"
            )
        if not isinstance(self.get_parameter("use_sim_time").value, bool):
            raise InputError("use_sim_time must be true or false")
        for key in given:
            self.undeclare_parameter(key)
        others = meant_for_others(type(defaults))
        settings = defaults.with_values({k: v for k, v in given.items() if k not in others})
        self.settings: _Settings = settings
        shown = settings.spelt_out()
        for spec in settings.specs():
            value = getattr(shown, spec.name)
            value = (list(value) or "") if isinstance(value, tuple) else value
            self.declare_parameter(spec.name, value, _descriptor(spec), ignore_override=True)
        self.add_on_set_parameters_callback(self._on_parameters)

    def adopt(self, settings: _Settings) -> None:
        """Take up new values of the live parameters, or raise InputError."""

    def _on_parameters(self, parameters: list[Any]) -> SetParametersResult:
        values = {p.name: p.value for p in parameters if not belongs_to_ros(p.name)}
        if values:
            try:
                settings = self.settings.with_values(values)
                self.adopt(settings)
            except InputError as error:
                return SetParametersResult(successful=False, reason=str(error))
            self.settings = settings
        return SetParametersResult(successful=True)

    def attempt(self, what: str, action: Callable[..., object], *arguments: Any) -> Any:
        """Do something that the node can live without. A failure is logged and gives None."""
        try:
            return action(*arguments)
        except Exception as error:
            known = isinstance(error, (InputError, OSError))
            text = one_line(error) if known else printable(repr(error))
            if what not in self.failures:  # it may fail at every sample
                self.get_logger().error(f"{what} failed: {text}")
            self.failures[what] = text
            return None

    def create_service(self, kind: Any, name: str, callback: Any, **options: Any) -> Any:
        """No service can end the node, be it one of rclpy's own, or one whose client has gone."""

        def answer(request: Any, response: Any) -> Any:
            answered = self.attempt(name, callback, request, response)
            if answered is None and hasattr(response, "success"):
                response.success, response.message = False, self.failures[name]
            return answered or response

        service = super().create_service(kind, name, answer, **options)
        service.send_response = partial(self.attempt, name, service.send_response)
        return service

    def listen(
        self,
        kind: type,
        topic: str,
        callback: Callable[[Any], object],
        *,
        depth: int = 10,
        reliable: bool = False,
        raw: bool = False,
        latched: bool = False,
    ) -> Any:
        """Subscribe. Best effort, the default, hears publishers of either reliability.

        A `latched` topic also brings what was published before the node started.
        """
        policy = (
            ReliabilityPolicy.RELIABLE if reliable or latched else ReliabilityPolicy.BEST_EFFORT
        )
        durability = DurabilityPolicy.TRANSIENT_LOCAL if latched else DurabilityPolicy.VOLATILE
        try:
            return self.create_subscription(
                kind,
                topic,
                lambda message: callback(message),  # rclpy passes more to a second parameter
                QoSProfile(depth=depth, reliability=policy, durability=durability),
                qos_overriding_options=QoSOverridingOptions.with_default_policies(),
                raw=raw,
            )
        except InvalidTopicNameException:
            raise InputError(f"{topic!r} is not a valid topic name") from None

    def every(self, period: float, callback: Callable[[], object]) -> None:
        """A timer that runs even when `use_sim_time` is set and no /clock comes."""
        self.create_timer(period, callback, clock=Clock(clock_type=ClockType.STEADY_TIME))
