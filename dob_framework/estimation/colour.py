"""Noticing a velocity that the navigation system has already smoothed."""

from collections import deque

from dob_framework.vectors import ZERO, Vec, add, scaled

BLOCK = 0.0387  # s: the least time between steps. No common sample period divides it.
_MEMORY = 200  # measurements: one in two blocks at first, and later fewer
_GOLDEN = (5**0.5 - 1) / 2
_ORDINARY_NOISE = 0.004  # m/s per √Hz, of a GNSS/INS
_WANDER = 5.0  # 1/s: the random walk of a smoothed velocity, in m/s per √s, over that noise
_CORRELATION_TIME = 0.7  # s
_FEW = 6  # measurements
_LEAP = 100.0  # in the power of the noise
_TOO_QUIET = 1e-3  # of the power of ordinary noise
_MOST_CREDIT = 600  # measurements that showed smoothing, less those that did not
_NO_NOISE = 12.0  # roughness over two blocks against one: beyond it, no noise shows at all
_STILL = 6.0  # roughness over three blocks against one: below it, true motion hardly shows
_RESOLUTION = 1e-16  # (m/s)²: keeps rounding errors, and a constant input, from counting as smooth

_Point = tuple[float, float, float, float]  # a time, and the three axes


class ColourMeter:
    """Smoothing hides a sensor's error from one sample to the next, but does not remove it.

    Such an error cannot be told from motion. So an axis whose roughness is not that of white noise
    is given the error that would build up from its jumps, and at least that of an ordinary sensor.

    Roughness is the power of the fourth difference, over steps of 1, 2 and 3 blocks. It does not
    grow with the step for white noise. It grows as the step, or its cube, for noise behind a filter
    of first or second order, and as the eighth power for waves and other true motion.
    """

    def __init__(self, arm: float, allow_noise_free: bool = False) -> None:
        """With `allow_noise_free`, a signal as smooth as a simulator's truth hides nothing."""
        self._axes = [_Axis(_ORDINARY_NOISE / scale, allow_noise_free) for scale in (1.0, 1.0, arm)]
        self._points: deque[_Point] = deque(maxlen=13)
        self._time, self._phase, self._wait, self._count = 0.0, 0.0, 0, 0
        self._hidden, self._jumps, self._seen = ZERO, ZERO, 0
        self.wander = ZERO  # (m/s)² a second

    def skip(self) -> None:
        self._points.clear()

    def step(self, dt: float, z: Vec) -> Vec:
        """Take the unexplained velocity, and return the hidden noise in (m/s)² per Hz."""
        self._time += dt
        self._points.append((self._time, z[0], z[1], z[2]))
        self._wait -= 1
        if len(self._points) < 13 or (self._wait > 0 and self.wander == ZERO):
            return self._hidden
        # A smoothed sensor's jumps are rare, so none may be missed.
        p = list(self._points)
        near = _roughness(*p[8:])
        self._jumps, self._seen = add(self._jumps, near), self._seen + 1
        if self._wait <= 0:
            # Uneven, so as not to fall in step with a sensor that is renewed at a steady rate.
            self._phase = (self._phase + _GOLDEN) % 1
            self._count += 1
            self._wait = 1 + int(self._phase * (3 if self._count < _MEMORY else 8))
            period, jumps = (p[12][0] - p[0][0]) / 12, scaled(self._jumps, 1 / self._seen)
            mid, far = _roughness(*p[4::2]), _roughness(*p[::3])
            u, v, r = self._axes
            u.add(jumps[0], near[0], mid[0], far[0])
            v.add(jumps[1], near[1], mid[1], far[1])
            r.add(jumps[2], near[2], mid[2], far[2])
            self._hidden = (u.judge(period, v), v.judge(period, u), r.judge(period))
            self.wander, self._jumps, self._seen = (u.wander, v.wander, r.wander), ZERO, 0
        return self._hidden


class _Axis:
    def __init__(self, ordinary: float, allow_noise_free: bool) -> None:
        self._ordinary = ordinary**2
        self._noise_free = 0.0 if allow_noise_free else self._ordinary
        self._near = self._mid = self._far = 0.0  # mean sizes, which a spike sways less than powers
        self._power, self._count = 0.0, 0  # over one block
        self.growth = (1.0, 1.0)  # of the roughness over two blocks and over three
        self._credit = 0  # a long record of smoothing is slow to be lost

    @property
    def wander(self) -> float:
        return _WANDER**2 * self._ordinary if self._credit else 0.0

    def add(self, power: float, near: float, mid: float, far: float) -> None:
        """`power` is the mean of `near` since the last call."""
        if near > _LEAP * self._power and not self._credit:
            self._count = 0  # old motion mixed with new noise would look like smoothing
        self._count = min(self._count + 1, _MEMORY)
        share = 1 / self._count
        self._power += share * (power - self._power)
        self._near += share * ((near + _RESOLUTION) ** 0.5 - self._near)
        self._mid += share * ((mid + _RESOLUTION) ** 0.5 - self._mid)
        self._far += share * ((far + _RESOLUTION) ** 0.5 - self._far)
        self.growth = (self._mid / self._near) ** 2, (self._far / self._near) ** 2

    def judge(self, period: float, other: "_Axis | None" = None) -> float:
        """Return the hidden noise. `other` is an axis that the same receiver measures."""
        (mid, far), share, enough = self.growth, 1 / self._count, 1.5
        if other and max(far, other.growth[1]) < _STILL:  # two witnesses settle it sooner
            mid, far = (mid + other.growth[0]) / 2, (far + other.growth[1]) / 2
            share, enough = 1 / (self._count + other._count), 1.3
        # Motion adds 25 times as much to `far` as to `mid`, and filtered noise 2 to 8 times.
        without_motion = mid - (far - 1) / 12
        if self._power * period < _TOO_QUIET * self._ordinary:  # no raw sensor is as quiet as this
            smoothed = far > 2.0 and without_motion > 1.35 and self._count > _FEW
            white = far < 1.5 or without_motion < 1.05
        else:
            # Few measurements need a clearer case.
            doubt = 0.0 if self._credit > 4 * _FEW else share
            smoothed = far > 2.0 + 50 * doubt and without_motion > enough + 15 * doubt
            white = far < 1.5 or without_motion < 1.2
        self._credit = min(max(self._credit + smoothed - white, 0), _MOST_CREDIT)
        if not self._credit:
            return self._noise_free if mid > _NO_NOISE else 0.0
        jumps = 3.5 * self._power / period  # how fast the variance of such a random walk grows
        return self._ordinary + jumps * _CORRELATION_TIME**2


def _roughness(p: _Point, q: _Point, r: _Point, s: _Point, t: _Point) -> Vec:
    """The squared fourth difference at uneven times, scaled so that white noise keeps its power."""
    pq, pr, ps, pt = q[0] - p[0], r[0] - p[0], s[0] - p[0], t[0] - p[0]
    qr, qs, qt, rs, rt, st = pr - pq, ps - pq, pt - pq, ps - pr, pt - pr, pt - ps
    a, b, c = 1 / (pq * pr * ps * pt), -1 / (pq * qr * qs * qt), 1 / (pr * qr * rs * rt)
    d, e = -1 / (ps * qs * rs * st), 1 / (pt * qt * rt * st)
    norm = a * a + b * b + c * c + d * d + e * e
    x = a * p[1] + b * q[1] + c * r[1] + d * s[1] + e * t[1]
    y = a * p[2] + b * q[2] + c * r[2] + d * s[2] + e * t[2]
    z = a * p[3] + b * q[3] + c * r[3] + d * s[3] + e * t[3]
    return (x * x / norm, y * y / norm, z * z / norm)
