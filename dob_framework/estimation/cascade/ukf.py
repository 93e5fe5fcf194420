"""An unscented Kalman filter on the body velocity, with scaled sigma points (β = 2, κ = 0).

A symmetric 3×3 matrix is held as its six entries: uu, uv, ur, vv, vr, rr.
"""

from math import ceil, sqrt

from dob_framework.vectors import Vec
from dob_framework.vessel.hull import Hull

_BETA = 2.0
_INITIAL_VARIANCE = 0.1
_TINY = 1e-18
_MOST_SUBSTEPS = 100


class VelocityUKF:
    def __init__(self, hull: Hull, nu: Vec, process_noise: Vec, alpha: float) -> None:
        """`process_noise` is how fast the prediction's variance grows, in (m/s)² a second."""
        self._hull = hull
        self._scale, self._weight, self._centre = 3 * alpha**2, 1 / (6 * alpha**2), _BETA - alpha**2
        self.process_noise = process_noise
        self.mean = nu
        self.covariance = (_INITIAL_VARIANCE, 0.0, 0.0, _INITIAL_VARIANCE, 0.0, _INITIAL_VARIANCE)

    def predict(self, dt: float, force: Vec) -> None:
        """Advance under τ + τ̂_d. A step that is too long for the hull is cut into parts."""
        needed = dt * self._hull.stiffness(self.mean)
        if needed <= 1.0:
            self._transform(dt, force)
            return
        count = ceil(min(needed, _MOST_SUBSTEPS))
        for _ in range(count):
            self._transform(dt / count, force)

    def _transform(self, dt: float, force: Vec) -> None:
        others = self._hull.advanced(self._sigma_points(), force, dt)
        u, v, r = others.pop()

        # Each sigma point is followed as its offset (a, b, c) from the central one. The central
        # weight, which is huge for a small α, then drops out of the sums.
        su = sv = sr = uu = uv = ur = vv = vr = rr = 0.0
        for a, b, c in others:
            a, b, c = a - u, b - v, c - r
            su, sv, sr = su + a, sv + b, sr + c
            uu, uv, ur = uu + a * a, uv + a * b, ur + a * c
            vv, vr, rr = vv + b * b, vr + b * c, rr + c * c

        weight, centre = self._weight, self._centre
        su, sv, sr = weight * su, weight * sv, weight * sr
        qu, qv, qr = self.process_noise
        self.mean = (u + su, v + sv, r + sr)
        self.covariance = (
            weight * uu + centre * su * su + dt * qu,
            weight * uv + centre * su * sv,
            weight * ur + centre * su * sr,
            weight * vv + centre * sv * sv + dt * qv,
            weight * vr + centre * sv * sr,
            weight * rr + centre * sr * sr + dt * qr,
        )

    def _sigma_points(self) -> tuple[Vec, ...]:
        """The mean ± the columns of the Cholesky factor of 3 α² P, then the mean."""
        uu, uv, ur, vv, vr, rr = self.covariance
        scale = self._scale
        a = sqrt(scale * abs(uu) + _TINY)
        b, c = scale * uv / a, scale * ur / a
        d = sqrt(abs(scale * vv - b * b) + _TINY)
        e = (scale * vr - b * c) / d
        f = sqrt(abs(scale * rr - c * c - e * e))
        u, v, r = self.mean
        return (
            (u + a, v + b, r + c), (u - a, v - b, r - c),
            (u, v + d, r + e), (u, v - d, r - e),
            (u, v, r + f), (u, v, r - f),
            self.mean,
        )  # fmt: skip

    def correct(self, nu: Vec, variance: Vec) -> Vec:
        """The velocity is measured directly, so the update is Kalman's: K = P (P + R)⁻¹.

        With S = P + R it reads  ν̂ = y - R S⁻¹ (y - ν̂)  and  P = R - R S⁻¹ R.
        """
        uu, uv, ur, vv, vr, rr = self.covariance
        ru, rv, rw = variance
        uu, vv, rr = uu + ru, vv + rv, rr + rw
        # S⁻¹, by cofactors.
        iuu, iuv, iur = vv * rr - vr * vr, ur * vr - uv * rr, uv * vr - ur * vv
        ivv, ivr, irr = uu * rr - ur * ur, uv * ur - uu * vr, uu * vv - uv * uv
        det = uu * iuu + uv * iuv + ur * iur
        ku, kv, kr = ru / det, rv / det, rw / det
        eu, ev, er = nu[0] - self.mean[0], nu[1] - self.mean[1], nu[2] - self.mean[2]
        self.mean = (
            nu[0] - ku * (iuu * eu + iuv * ev + iur * er),
            nu[1] - kv * (iuv * eu + ivv * ev + ivr * er),
            nu[2] - kr * (iur * eu + ivr * ev + irr * er),
        )
        self.covariance = (
            ru - ku * iuu * ru, -ku * iuv * rv, -ku * iur * rw,
            rv - kv * ivv * rv, -kv * ivr * rw,
            rw - kr * irr * rw,
        )  # fmt: skip
        return self.mean
