"""The observer's `events`: one status when an event is raised, and one when it ends."""

from collections import deque
from typing import Any

from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus, KeyValue
from rclpy.qos import DurabilityPolicy, QoSProfile

from dob_framework.monitoring.events.event import Event
from dob_framework.nodes.conversions import header
from dob_framework.pipeline.pipeline import Pipeline

_KEPT = 20  # messages, for a subscriber that comes late


class EventTopic:
    """News waits for `publish`, so that a failure here cannot stop the estimate."""

    def __init__(self, node: Any, pipeline: Pipeline) -> None:
        self._node, self._pipeline = node, pipeline
        kept = QoSProfile(depth=_KEPT, durability=DurabilityPolicy.TRANSIENT_LOCAL)
        self._publisher = node.create_publisher(DiagnosticArray, "events", kept)
        self._news: deque[Event] = deque(maxlen=_KEPT)
        pipeline.detector.listeners.append(self._news.append)

    def publish(self) -> None:
        while self._news:
            event = self._news.popleft().in_axes(self._pipeline.settings.output_axes == "marine")
            raised, logger = event.end is None, self._node.get_logger()
            text = f"{'raised' if raised else 'ended'}: {event.text}"
            status = DiagnosticStatus(
                level=DiagnosticStatus.WARN if raised else DiagnosticStatus.OK,
                name=event.kind,
                message=text,
                hardware_id=self._pipeline.vessel.name,
                values=[
                    KeyValue(key=key, value="" if value is None else str(value))
                    for key, value in event._asdict().items()
                ],
            )
            stamp = round(1e9 * (event.t if event.end is None else event.end))
            self._publisher.publish(DiagnosticArray(header=header(stamp, ""), status=[status]))
            if raised:
                logger.warning(text)
            else:
                logger.info(text)
