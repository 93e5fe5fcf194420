"""The recent past of an angle or a rate, read at any time, with the error to fear in that."""

from bisect import bisect_left
from math import inf, sqrt
from operator import mul

from dob_framework.conditioning.decimation import GROUPS, Decimator
from dob_framework.conditioning.liveness import FINEST, Life, Stream
from dob_framework.vectors import wrap

SAME_INSTANT = 1e-4  # s

# For a vessel of 5 m, whose fastest roll takes some 2 s.
_LONGEST_GROUP = 0.06  # s of readings that are filtered into one
_NEAR = 0.03  # s from a reading, within which no motion can hide
_STRIDE = 0.15  # s between the readings that show how the signal bends
_STRIDES = 26
_MOST_POINTS = 4000  # half of them span a second at any rate
_SPAN = GROUPS + 2  # groups that a slope needs
_UNEVEN = 1.3  # times their usual span, beyond which readings have a hole among them


class Series:
    """Held and frozen readings are left out, so that they count as missing.

    `every` is the time between uses. Readings that come faster than that are filtered.
    """

    _closest = SAME_INSTANT

    def __init__(self, time_scale: float, life: float, angle: bool, finest: float = FINEST) -> None:
        """A reading is of no use after `life` seconds. An `angle` is unwrapped."""
        self.stream, self._scale, self._life, self._angle = Stream(finest), time_scale, life, angle
        self.times: list[float] = []
        self.values: list[float] = []
        self.interval = 0.0  # s between readings: a running median
        self._decimator = Decimator()
        self._bends, self._range, self._bent_at = (inf, inf), 0.0, -inf

    def add(self, t: float, value: float, raw: float) -> bool:
        """Whether it is news. `raw` is the same reading as the sensor sent it."""
        times, values = self.times, self.values
        step = t - times[-1] if times else inf
        if -self._life < step < self._closest:
            return False
        life = self.stream.add(raw)
        if self.stream.run and self._is_stale(t, life):
            return False
        if abs(step) < self._life:
            usual = self.interval
            self.interval = usual * (1.02 if step > usual else 1 / 1.02)
            if len(times) < 8:
                self.interval = (t - times[0]) / len(times)
            elif len(times) > _MOST_POINTS:
                del times[: _MOST_POINTS // 2], values[: _MOST_POINTS // 2]
            if self._angle and abs(value - values[-1]) > 3.0:
                value = values[-1] + wrap(value - values[-1])
        else:
            del times[:], values[:]
            self._bent_at = -inf
        times.append(t)
        values.append(value)
        return True

    def _is_stale(self, t: float, life: Life) -> bool:
        """Of a repeat. A heading changes little between readings, so a lone one may be chance."""
        return bool(life) and not self.stream.lone

    def covers(self, t: float) -> bool:
        times = self.times
        return bool(times) and times[0] - SAME_INSTANT <= t < times[-1] + self._life

    def value(self, t: float, every: float = 0.0, reach: float = 2.0) -> float:
        """Between two readings, or carried on from the last by at most `reach` of its steps."""
        at, group = self._locate(t, every)
        end, last = self._point(at, group)
        if abs(t - end) < SAME_INSTANT:
            return last
        start, first = self._point(self._before(at, group, t), group)
        if end <= start:
            return last
        return last + (last - first) * min((t - end) / (end - start), reach)

    def difference(self, t: float, every: float = 0.0) -> float:
        """The mean rate over the last step. It lags by half of that, and has the least noise."""
        at, group = self._locate(t, every)
        (start, first), (end, last) = self._point(max(at - group, 0), group), self._point(at, group)
        return (last - first) / (end - start) if end > start else 0.0

    def slope(self, t: float, every: float = 0.0) -> float:
        """Of the parabola through three readings, which does not lag."""
        if len(self.times) < 3:
            return 0.0
        at, group = self._locate(t, every)
        (t0, a), (t1, b), (t2, c) = (self._point(max(at, 2) - k * group, group) for k in (2, 1, 0))
        if not t0 < t1 < t2:
            return 0.0
        first, second = (b - a) / (t1 - t0), (c - b) / (t2 - t1)
        t = min(max(t, t0), 2 * t2 - t0)
        return second + (second - first) * (2 * t - t1 - t2) / (t2 - t0)

    def value_doubt(self, t: float) -> float:
        """How far `value` may be off for want of readings, by Lagrange's remainder."""
        if not self.covers(t):
            return inf
        times, at = self.times, self._locate(t, 0.0)[0]
        if abs(t - times[at]) < _NEAR * self._scale:
            return 0.0
        return self._bend()[0] * abs((t - times[at]) * (t - times[self._before(at, 1, t)]))

    def slope_doubt(self, t: float) -> float:
        """Likewise for `slope`."""
        if len(self.times) < 3 or not self.covers(t):
            return inf
        at = max(self._locate(t, 0.0)[0], 2)
        a, b, c = (abs(t - time) for time in self.times[at - 2 : at + 1])
        blind = a * b + b * c + a * c
        return 0.0 if blind < 6 * (_NEAR * self._scale) ** 2 else self._bend()[1] * blind

    def _locate(self, t: float, every: float) -> tuple[int, int]:
        """The first reading from t on, or the last, and how many readings make one use."""
        times, usual = self.times, self.interval
        at = len(times) - 1
        if t < times[at] - SAME_INSTANT:
            at = bisect_left(times, t - SAME_INSTANT)
        if not 0.0 < 1.6 * usual < every:
            return at, 1
        group = min(int(min(every, _LONGEST_GROUP * self._scale) / usual + 0.4), at // _SPAN)
        if group < 2 or times[at] - times[at - _SPAN * group] > _UNEVEN * _SPAN * group * usual:
            return at, 1
        return at, group if self._decimator.is_needed(times, self.values, at, group) else 1

    def _before(self, at: int, group: int, t: float) -> int:
        """A rate is taken over as long as it is carried, so that noise is not magnified."""
        times = self.times
        if group > 1:
            return at - (2 if t - times[at] > group * self.interval else 1) * group
        return max(min(bisect_left(times, 2 * times[at] - t + SAME_INSTANT), at) - 1, 0)

    def _point(self, at: int, group: int) -> tuple[float, float]:
        if group == 1:
            return self.times[at], self.values[at]
        return self._decimator.filtered(self.times, self.values, at, group)

    def _bend(self) -> tuple[float, float]:
        """The amplitudes of the second and third divided differences, over the last few waves."""
        stride = _STRIDE * self._scale
        if self.times[-1] - self._bent_at > (0.0 if inf in self._bends else 6 * stride):
            skip = max(round(stride / (self.interval or stride)), 1)
            part = slice(-1, -skip * _STRIDES, -skip)
            times, rows, sizes = self.times[part], self.values[part], []
            self._range = max(rows) - min(rows)
            for order in (1, 2, 3):
                spans = zip(rows, rows[1:], times, times[order:], strict=False)
                rows = [(b - a) / (end - start) for a, b, start, end in spans]
                sizes.append(sqrt(2 * sum(map(mul, rows, rows)) / len(rows)) if rows else inf)
            self._bends, self._bent_at = (sizes[1], sizes[2]), self.times[-1]
        return self._bends


class Swing(Series):
    """Of a roll or a pitch, which cannot stop in mid-swing as a heading can."""

    _closest = 1e-3  # s: two topics may tell of the same instant
    _changed_at, _stale = 0.0, False

    def _is_stale(self, t: float, life: Life) -> bool:
        stream = self.stream
        if stream.run == 1:
            self._changed_at, self._stale = self.times[-1], stream.stride > 1.0 and self._swings()
        if not self._stale and stream.quantum and self._swings():
            crest = self._bends[0] * (t - self._changed_at) ** 2 / 4  # its depth, if it is one
            self._stale = crest > 1.5 * stream.quantum
        return self._stale or bool(life)

    def _swings(self) -> bool:
        """Whether it does more than flicker between neighbouring values."""
        return self._bend()[0] < inf and self._range > 4.5 * self.stream.quantum
