"""The observer's /diagnostics. Ages and rates are in real time, whatever the stamps say."""

import math
import time
from typing import Any

from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus, KeyValue

from dob_framework.conditioning import health as causes
from dob_framework.conditioning.stuck import HELD
from dob_framework.nodes.events import EventTopic
from dob_framework.pipeline.estimate import Estimate
from dob_framework.pipeline.pipeline import Pipeline

_PERIOD = 0.9  # s
_POLL = 0.035  # s: the filter fuses a sensor no more often, and averages faster readings
_PASSING = (
    causes.WARMING_UP,
    causes.CHECKING,
    causes.GAP,
    causes.VELOCITY_JUMP,
    causes.DOUBTFUL_STAMP,
    causes.NEW_DELAY,
    causes.LOST_THRUST,
)


class Diagnostics:
    def __init__(self, node: Any, pipeline: Pipeline) -> None:
        self._node, self._pipeline = node, pipeline
        self._publisher = node.create_publisher(DiagnosticArray, "/diagnostics", 10)
        adaptive = pipeline.settings.estimator == "adaptive"  # no other finds events
        self._events = EventTopic(node, pipeline) if adaptive else None
        self._estimate: Estimate | None = None
        self._estimated_at = self._published_at = time.monotonic()
        self._steps, self._busy, self._longest = 0, 0.0, 0.0
        self._received = pipeline.health.received.copy()
        self._dropped = 0
        self._said = ""
        self._ratios: dict[str, list[float]] = {}  # the greatest since the last report
        self._polled_at = -math.inf

    def record(self, estimate: Estimate, start: float, end: float) -> None:
        self._estimate, self._estimated_at = estimate, end
        self._steps += 1
        self._busy += end - start
        self._longest = max(self._longest, end - start)
        if not 0 <= estimate.t - self._polled_at < _POLL:
            self._polled_at = estimate.t
            self._note_ratios()
        if self._events:
            self._events.publish()

    def _note_ratios(self) -> None:
        sample = self._pipeline.sample
        for kind, (_, _, ratios) in self._pipeline.innovations.items():
            if sample and sample.hears(kind):
                peaks = self._ratios.setdefault(kind, [-1.0, -1.0, -1.0])
                peaks[:] = map(max, peaks, ratios)  # which passes over a NaN

    def silence(self, now: float) -> str:
        """The cause, if no velocity has been accepted lately."""
        if self._estimate is None:
            return causes.NO_VELOCITY
        stale = now - self._estimated_at > self._pipeline.conditioner.velocity_timeout
        return causes.STALE_VELOCITY if stale else ""

    def publish(self, now: float) -> None:
        span, health = now - self._published_at, self._pipeline.health
        if self._events:  # a reset ends them, with or without a velocity
            self._events.publish()
        if span < _PERIOD:
            return
        level, text = self._verdict(now)
        self._log_change(text, level)
        values = [KeyValue(key=key, value=value) for key, value in self._values(now, span).items()]
        status = DiagnosticStatus(
            level=level,
            name=f"{self._node.get_fully_qualified_name().lstrip('/')}: estimate",
            message=text,
            hardware_id=self._pipeline.vessel.name,
            values=values,
        )
        array = DiagnosticArray(status=[status])
        array.header.stamp = self._node.get_clock().now().to_msg()
        self._publisher.publish(array)
        self._published_at, self._steps, self._busy, self._longest = now, 0, 0.0, 0.0
        self._received, self._dropped = health.received.copy(), self._losses()
        self._ratios = {}

    def _losses(self) -> int:
        """A held value is dropped too, but nothing is lost with it."""
        dropped = self._pipeline.health.dropped
        return dropped.total() - dropped[f"velocity: {HELD}"]

    def _verdict(self, now: float) -> tuple[bytes, str]:
        if silence := self.silence(now):
            return DiagnosticStatus.STALE, silence
        if self._estimate and (cause := self._estimate.cause):
            return DiagnosticStatus.WARN if cause in _PASSING else DiagnosticStatus.ERROR, cause
        if warning := self._pipeline.detector.warning or self._pipeline.products.warning:
            return DiagnosticStatus.WARN, f"valid, but {warning}"
        if (verdict := self._pipeline.monitor.verdict).remedy:
            return DiagnosticStatus.WARN, f"valid, but {verdict}"
        if (pacer := self._pipeline.conditioner.pacer) and pacer.fault:
            return DiagnosticStatus.WARN, f"valid, but the accelerometer {pacer.fault}"
        if self._losses() > self._dropped:
            return DiagnosticStatus.WARN, "valid, but dropping samples"
        return DiagnosticStatus.OK, "valid"

    def _log_change(self, text: str, level: bytes) -> None:
        text = "valid" if text.startswith("valid") else f"not valid: {text}"
        if text != self._said:
            self._said = text
            if level in (DiagnosticStatus.ERROR, DiagnosticStatus.STALE):
                self._node.get_logger().warning(f"the estimate is {text}")
            else:
                self._node.get_logger().info(f"the estimate is {text}")

    def _values(self, now: float, span: float) -> dict[str, str]:
        pipeline, estimate, health = self._pipeline, self._estimate, self._pipeline.health
        values = {
            "valid": str(bool(estimate and estimate.valid and not self.silence(now))).lower(),
            "estimator": pipeline.settings.estimator,
            "step time mean (us)": f"{1e6 * self._busy / max(self._steps, 1):.0f}",
            "step time max (us)": f"{1e6 * self._longest:.0f}",
            "model": str(pipeline.monitor.verdict).removeprefix("model: "),
            "unchecked": "; ".join(pipeline.monitor.unchecked) or "nothing",
        }
        if pacer := pipeline.conditioner.pacer:
            values["accelerometer"] = pacer.fault or (
                "is in use" if pacer.in_use else "is not in use"
            )
        for kind, peaks in self._ratios.items():
            ratios = ("-" if peak < 0 else f"{peak:.2g}" for peak in peaks)
            values[f"{kind} test ratio (surge, sway, yaw)"] = ", ".join(ratios)
        for name in ("velocity", "thrust", "imu") if pacer else ("velocity", "thrust"):
            values[f"{name} rate (Hz)"] = (
                f"{(health.received[name] - self._received[name]) / span:.1f}"
            )
        if estimate:
            values["velocity age (s)"] = f"{now - self._estimated_at:.3f}"
            values["thrust age (s)"] = f"{pipeline.conditioner.intake.thrust.age(estimate.t):.3f}"
            values["noise (m/s, m/s, rad/s)"] = ", ".join(f"{n:.2g}" for n in estimate.noise)
            values["velocity delay (s)"] = f"{pipeline.conditioner.delay:.3g}"
            if estimate.stage is not None:
                values["stage"] = str(estimate.stage)
        if estimate and (environment := pipeline.environment):
            hull, (x, y) = environment.vessel.hull, estimate.current or (None, None)
            values["learnt m11, m22, m33"] = f"{hull.m11:.4g}, {hull.m22:.4g}, {hull.m33:.4g}"
            values["current, ROS axes (m/s)"] = "not known" if x is None else f"{x:.2f}, {y:.2f}"
            values["wind force"] = "known" if estimate.wind else "not known"
            if pipeline.settings.wind_topic:
                heard = pipeline.sample and pipeline.sample.air
                values["anemometer"] = "live" if heard else "silent or stuck"
        if sea := pipeline.sea:
            values["wave period (s)"] = f"{sea.period:.3g}"
            values["wave force (N, N, N m)"] = ", ".join(f"{size:.3g}" for size in sea.force)
        if self._events:
            values["events"] = pipeline.detector.warning or "none"
        values |= pipeline.products.values
        values |= {f"dropped {cause}": str(count) for cause, count in health.dropped.items()}
        values |= {f"count of {event}": str(count) for event, count in health.events.items()}
        return values | {f"warning: {kind}": text for kind, text in health.warnings.items()}
