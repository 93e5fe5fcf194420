"""The model that a fit supports, without the blocks that noise alone could have given."""

import numpy as np

from dob_framework.estimation.models import slow, waves
from dob_framework.estimation.models.block import Array
from dob_framework.estimation.models.stack import (
    SLOW_FORCE,
    WAVE_FORCES,
    Findings,
    Model,
    Strengths,
)
from dob_framework.estimation.tuning.fit import Fit

_ODDS = 18.0  # the log likelihood that a block must add
_FEW = 1000.0  # more, over the number of observations: a few are easily overfitted
_LIKELY = 4.0  # less for a band that was to be expected, and twice that for the broad one
_RISE = 4.0  # of the spectrum, from its valley to the peak of a sea
_FAINT = 0.007  # m/s²: a fainter one is not reported
_LINGERS = 0.7  # from one fit to the next
_NARROW = slice(WAVE_FORCES.start, WAVE_FORCES.stop - 1)
_BROAD = _NARROW.stop
_BESIDE = np.eye(waves.COUNT - 1, k=1) + np.eye(waves.COUNT - 1, k=-1)


def believed(fit: Fit, before: Array) -> tuple[Model, Array]:
    """Also the share of each block that was kept. One that was kept `before` fades slowly."""
    layout, first, (share, misfit) = fit.layout, fit.first, fit.shares()
    left = 1 - share
    left[:, _NARROW] -= _BESIDE @ share[:, _NARROW]  # or else each would stand in for the other
    low = 1 / (1 + (fit.frequency[:, :-1] / (waves.HOME[-1] * 1.25)) ** 4)  # within the broad band
    low *= 1 - before[:, _NARROW].max(1, keepdims=True)  # unless the waves have shown a period
    left[:, _BROAD] -= (low[:, None] @ share[:, _NARROW])[:, 0]
    left = np.maximum(left, 1e-12)
    gain = ((np.log(left) + misfit * (1 / left - 1)) @ fit.lines[:, :, None])[:, :, 0]
    gain -= _FEW * first.step / first.span
    # The same waves push on every axis, and one band seldom comes alone.
    sure = np.clip(gain[:, _NARROW] / _ODDS - 1, 0, 1).max(0)
    gain[:, WAVE_FORCES] += _LIKELY * np.append(np.minimum(sure + _BESIDE @ sure, 1), 2)
    kept = np.where(fit.optional, 0.5 + 0.5 * np.tanh((gain - _ODDS) / 2), 1.0)
    kept = np.maximum(np.maximum(kept, _LINGERS * before), fit.least / (fit.size + 1e-300))

    size, share = fit.size * kept, share * kept[:, :, None]
    # Bands that count only together are left to the broad one, at half their variance.
    widths = fit.damping * fit.frequency
    dropped = (low * (fit.size - size)[:, _NARROW] / widths[:, :-1]).sum(1)
    size[:, _BROAD] += 0.5 * kept[:, _BROAD] * dropped * widths[:, -1]
    size[:, WAVE_FORCES] *= fit.margin
    size[:2, SLOW_FORCE] = slow.shared(
        size[:2, SLOW_FORCE], layout.ratio, first.turning * first.in_world
    )
    colour = share[:, layout.colours + layout.smoothings].sum(1)
    a, b, c = fit.credible(colour).max(1).tolist()
    x, y, n = (colour + share[:, WAVE_FORCES].sum(1)).max(1).tolist()
    # Gusts and drift fall off with frequency. A sea is what rises again.
    model = fit.model[:, 0, : len(first.omega)]
    rise = model / np.minimum.accumulate(model, 1) * share[:, _NARROW, : len(first.omega)].sum(1)
    in_waves = sure.max() == 1 and rise.max() > _RISE
    in_waves &= (size[:2, _NARROW] / (4 * widths[:2, :-1])).sum() > _FAINT**2
    period = _period(fit, share[:, WAVE_FORCES].sum(1)) if in_waves else 0.0
    found = Findings(first.span, first.in_world, period, (a, b, c), (x, y, n))
    strengths = fit.strengths(size)
    if in_waves:
        strengths = _turned(strengths, layout.scale, first.turned)
    return Model(layout, strengths, found), kept


def _turned(strengths: Strengths, scale: Array, turned: float) -> Strengths:
    """The sea is fixed in the world, so on a new heading an axis gets the waves of the others."""
    intensity, frequency, damping, white = strengths
    variance = intensity[:, WAVE_FORCES] / (damping * frequency * scale**2)
    lent = np.maximum(turned * variance.max(0) - variance, 0.0)
    loudest, share = (variance.argmax(0), np.arange(waves.COUNT)), lent / (variance + lent + 1e-300)
    frequency, damping = (each + share * (each[loudest] - each) for each in (frequency, damping))
    intensity = intensity.copy()
    intensity[:, WAVE_FORCES] = (variance + lent) * damping * frequency * scale**2
    return Strengths(intensity, frequency, damping, white)


def _period(fit: Fit, share: Array) -> float:
    """The highest bin alone would jump about, so this is a mean that weighs high ones most."""
    omega, lines, power, *_ = fit.first
    masses = (1, fit.layout.ratio, fit.layout.ratio) / fit.layout.scale[:, 0]
    weight = (masses**2 @ (share[:, : len(omega)] * power)) ** 2 * lines[0]
    return float(2 * np.pi * weight.sum() / (weight @ omega))
