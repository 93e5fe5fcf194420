"""Checking ROS's `qos_overrides` parameters, on which rclpy would fail or keep silent."""

from collections.abc import Mapping
from typing import Any

from rclpy.qos import HistoryPolicy, ReliabilityPolicy

from dob_framework.errors import InputError, shown, unknown

_CHOICES = {
    name: [choice.lower() for choice in policy.__members__ if choice != "UNKNOWN"]
    for name, policy in (("reliability", ReliabilityPolicy), ("history", HistoryPolicy))
}
_DEEPEST = 1_000_000  # messages; the middleware sets memory aside for them


def check_qos_overrides(parameters: Mapping[str, Any]) -> list[str]:
    """Names read TOPIC.subscription.POLICY. Returns those that can have no effect."""
    idle = []
    for name, parameter in parameters.items():
        policy, value, label = name.rpartition(".")[2], parameter.value, f"qos_overrides.{name}"
        if not name.endswith(f".subscription.{policy}") or policy not in (*_CHOICES, "depth"):
            idle.append(label)
        elif policy != "depth":
            if str(value).lower() not in _CHOICES[policy]:
                raise unknown(label, str(value), _CHOICES[policy])
        elif type(value) is not int or not 0 <= value <= _DEEPEST:
            raise InputError(f"{label} must be a whole number up to {_DEEPEST}, not {shown(value)}")
    return idle
