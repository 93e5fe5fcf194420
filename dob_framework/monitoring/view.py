"""The recorded inputs as means over even steps, as they were read or as a mistake would mend them.

The last index counts the steps. A first one, where there is one, counts the values of a mistake.
A vector in the plane is a complex number, and NaN stands for what is not known.
"""

from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from dob_framework.estimation.models.block import Array
from dob_framework.monitoring.record import (
    ACCELEROMETER,
    HEADING,
    POSITION,
    RATE,
    THRUST,
    VELOCITY,
    Record,
)


@dataclass(frozen=True)
class View:
    record: Record
    edges: Array  # the times between which the steps lie
    step: float
    source: str  # of `nu`: a twist in the "body" or the "world" frame, or the "position"
    nu: Any = np.nan
    r: Any = np.nan
    push: Any = np.nan  # the thrust's X and Y
    moment: Any = np.nan
    heading: Any = np.nan
    turn: Any = np.nan  # the heading's rate
    track: Any = np.nan  # the position's rate
    force: Any = np.nan  # the accelerometer's
    leak: Any = np.nan  # what that holds beside the acceleration of the origin
    mass: Any = None  # a factor on the hull's, if any
    damping: Any = None
    kept: dict[str, Any] = field(default_factory=dict)  # shared with the views made from it

    @property
    def yaw_rate(self) -> Any:
        """The one that the estimator goes by."""
        by_heading = self.record.rate_by_heading and self.turn is not np.nan
        return self.turn if self.source == POSITION or by_heading else self.r

    @property
    def ahead(self) -> Any:
        """Turns a body velocity into the mean one in the world. An arc is longer than its chord."""
        return np.exp(1j * self.heading) * np.sinc(np.tanh(self.turn * self.step / 2) / np.pi)

    def but(self, **fields: Any) -> "View":
        """With other `fields`. A velocity that rests on the pose follows it."""
        view = object.__new__(View)  # as `replace` does, in a tenth of the time
        view.__dict__.update(self.__dict__, **fields)
        if self.source == POSITION and fields.keys() & {"heading", "track"}:
            return replace(view, nu=view.track / view.ahead)
        if self.source == "world" and "heading" in fields and self.heading is not np.nan:
            return replace(view, nu=view.nu * np.exp(1j * (self.heading - view.heading)))
        return view

    def read(self, name: str, late: Any = 0.0) -> dict[str, Any]:
        """The fields that an input gives, if its stamps are `late`."""
        totals, missing = self.record.streams[name].at(self.edges + late)
        a, *more = ((each[..., 1:] - each[..., :-1]) / self.step + missing for each in totals)
        if name == HEADING:
            return {"heading": totals[0][..., 1:] - a * self.step / 2, "turn": a}
        if name == RATE:
            return {"r": a}
        plane = a + 1j * more[0]
        if name == THRUST:
            return {"push": plane, "moment": more[1]}
        if name == ACCELEROMETER:
            return {"force": plane, "leak": more[1] + 1j * more[2]}
        return {"nu" if name == VELOCITY else "track": plane}

    def degrees(self) -> tuple[Any, Any]:
        """The logged heading and its rate, if that was in degrees."""
        (_, total), missing = self.record.streams[HEADING].at(self.edges)
        rate = np.diff(total) / self.step + missing
        return total[1:] - rate * self.step / 2, rate


def view_of(
    record: Record, source: str, names: frozenset[str], step: float, count: int
) -> View | None:
    """The latest `count` steps of those inputs, or as many as there are."""
    streams = [record.streams[name] for name in names]
    end = min(stream.time for stream in streams)
    if end < 0.0:
        return None
    step = max(step, *(stream.interval for stream in streams))
    count = min(count, int(end / step))
    view = View(record, end - step * np.arange(count, -1, -1), step, source)
    fields = {key: value for name in names for key, value in view.read(name).items()}
    return view.but(**fields) if count > 1 else None
