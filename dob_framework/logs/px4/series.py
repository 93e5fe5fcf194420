"""One topic of a ULog as columns, in order of time."""

import math
from collections.abc import Mapping
from itertools import count, takewhile
from typing import Any

import numpy as np

from dob_framework.logs.timeline import SAME_ROUND, WIDEST

_LATEST = 4 * 10**15  # µs: a simulator may count from 1970
_HUGE = 1e19


class Series:
    """`times` are in ns: when each sample was measured, if the topic tells, or else published."""

    def __init__(self, data: Mapping[str, Any]) -> None:
        self._data = data
        sent = np.minimum(data["timestamp"], _LATEST).astype(np.int64)
        measured = np.minimum(data.get("timestamp_sample", sent), _LATEST).astype(np.int64)
        times = np.where((measured > 0) & (abs(sent - measured) < 10**6), measured, sent)
        # One stamp far ahead must not make all that follow it late.
        following = np.append(times[1:], [_LATEST, _LATEST])
        stray = (times > np.maximum(following[:-1], following[1:])) | (times >= _LATEST)
        newest = np.maximum.accumulate(np.append(-1, np.where(stray, -1, times)))[:-1]
        self.strays = int(np.sum(stray | (times < newest - 10**6)))
        self._kept = np.flatnonzero(~stray & (times > newest))
        self.times = times[self._kept] * 1000

    def has(self, *names: str) -> bool:
        return all(name in self._data for name in names)

    def column(self, name: str, default: float = 0.0) -> Any:
        """`default` stands in for a field that this version of PX4 lacks."""
        if name not in self._data:
            return np.full(len(self.times), float(default))
        with np.errstate(invalid="ignore"):  # damage may leave a signalling NaN
            values = self._data[name][self._kept].astype(float)
            return np.where(abs(values) < _HUGE, values, math.nan)

    def columns(self, *names: str) -> Any:
        return np.array([self.column(name) for name in names]).reshape(-1, len(self.times)).T

    def array(self, name: str) -> Any:
        """A column for each element."""
        return self.columns(*takewhile(self.has, (f"{name}[{k}]" for k in count())))

    def variety(self, name: str) -> list[int]:
        """How many different values each element of an array takes."""
        return [len(np.unique(column)) for column in self.array(name).T]

    def latest(self, times: Any) -> Any:
        """The index of the sample in force at each time. The first stands for all before it."""
        return np.maximum(np.searchsorted(self.times, times, "right") - 1, 0)

    def at(self, times: Any, rows: Any) -> Any:
        """`rows`, one for each sample, interpolated to `times`. NaN where none is near."""
        old = self.latest(times)
        new = np.minimum(old + 1, len(self.times) - 1)
        since, width = times - self.times[old], self.times[new] - self.times[old]
        between = (since > 0) & (width > 0) & (width <= WIDEST)
        share = (since / np.maximum(width, 1))[:, None]
        nearest = np.where((abs(since) <= SAME_ROUND)[:, None], rows[old], math.nan)
        return np.where(between[:, None], rows[old] + share * (rows[new] - rows[old]), nearest)
