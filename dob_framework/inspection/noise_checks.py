"""A velocity whose error is not white: rounded, pulled back by fixes, or smoothed.

Nearly every real system does a little of each, so only what costs the estimate much is named.
"""

import numpy as np

from dob_framework.inspection.finding import Finding
from dob_framework.inspection.thinned import Array

# For a vessel of 5 m.
_COARSE = 0.015  # m/s
_JUMP = 0.015  # m/s, and no less on a smaller one, whose receiver is the same
_ROUGH = 0.003  # m/s per √s, likewise
_WALK = 4.5  # the most roughness over three samples against one; a random walk has 3
_ALLOWED_FOR = "the estimators allow for it, and lag more"


def rounded(twist: Array, scale: float, arm: float) -> Finding | None:
    found = []
    axes = (("u", "m/s", 1.0), ("v", "m/s", 1.0), ("r", "rad/s", arm))
    for values, (name, unit, lever) in zip(twist.T, axes, strict=True):
        steps = abs(np.diff(values))
        changes = steps[steps > 0]
        if not 10 <= len(changes) < 0.5 * len(steps):
            continue
        least = changes.min()
        whole = abs(changes / least - np.round(changes / least)) < 0.05
        if whole.mean() > 0.95 and least * lever > _COARSE * scale:
            found.append(f"{name} moves in steps of {least:.3g} {unit}")
    if not found:
        return None
    remedy = f"{_ALLOWED_FOR}; use a message with more digits, such as a binary one for NMEA"
    return Finding("rounded velocity", ", ".join(found), remedy)


def sawtooth(t: Array, twist: Array, scale: float) -> Finding | None:
    steps, least = np.diff(twist[:, :2], axis=0), _JUMP * max(scale, 1.0)
    # How far each step stands out from the two beside it.
    jumps = np.hypot(*(steps[1:-1] - np.median([steps[:-2], steps[1:-1], steps[2:]], axis=0)).T)
    large = jumps > max(10 * np.quantile(jumps, 0.6), least / 3)
    if large.sum() < 20:
        return None
    waits, step = np.diff(t[2:-1][large]), float(np.median(np.diff(t)))
    period, size = float(np.median(waits)), float(np.sqrt(np.mean(jumps[large] ** 2)))
    regular = abs(waits - period * np.round(waits / period)) < 1.1 * step
    if period < 4.5 * step or np.mean(regular & (waits > period / 2)) < 0.85 or size < least:
        return None
    return Finding(
        "sawtooth velocity",
        f"it drifts, and jumps by some {size:.2g} m/s every {period:.2g} s, as at each new fix",
        f"{_ALLOWED_FOR}; give the navigation filter more fixes, or calibrate its accelerometers",
    )


def smoothed(t: Array, twist: Array, scale: float, lag: float) -> Finding | None:
    """Fourth differences of white noise are as large over three samples as over one."""
    near, mid, far = (
        np.median(abs(np.diff(twist[::every, :2], 4, axis=0))) ** 2 + 1e-30 for every in (1, 2, 3)
    )
    # Behind a filter, the noise is a random walk from one sample to the next.
    walk = np.sqrt(near / (0.455 * 20 * np.median(np.diff(t))))
    rough = walk > _ROUGH * max(scale, 1.0) ** 0.5
    if not (rough and far > 2 * near and mid - (far - near) / 12 > 1.4 * near):
        return None
    if far > _WALK * near and not lag:  # an inertial system follows the hull's own quick motion
        return None
    evidence = f"its noise has {far / near:.2g} times the power over three samples as over one"
    remedy = "turn the receiver's velocity filter off"
    if lag:
        evidence += f", and it lags by {lag:.2g} s"
        remedy += f", or --set velocity_delay={lag:.2g}"
    return Finding("smoothed velocity", evidence, remedy)
