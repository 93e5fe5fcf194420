"""A simple way to misread an input. It has one number, such as an angle, a factor or a delay."""

from collections.abc import Callable
from math import inf, pi
from typing import Any, NamedTuple

import numpy as np

from dob_framework.estimation.models.block import Array
from dob_framework.monitoring.view import View
from dob_framework.vectors import wrap

ONE, ANGLE, DELAY = "one", "angle", "delay"
GAIN, FACTOR, REVERSED, SIGNED = "small factor", "factor", "negative factor", "either factor"

_SMALL = np.radians([2.5, 5, 7, 10, 14, 19, 25, 33])
_ANGLES = np.concatenate([_SMALL, -_SMALL, np.radians(np.arange(45, 316, 15))])
_NEAR = np.array([1.05, 1.1, 1.17, 1.27, 1.4, 1.7, 2.0, 2.4, 2.9, 3.5, 4.4, 5.7, 7.5])
_LARGE = np.concatenate([_NEAR, np.geomspace(10, 1000, 11)])
_FACTORS = np.concatenate([_LARGE, 1 / _LARGE])
_REVERSED = -np.geomspace(1 / 81, 81, 17)
_STEPS = np.concatenate([np.arange(0.5, 6, 0.5), np.arange(6, 41)])
_GRIDS = {
    ONE: np.ones(1),
    ANGLE: _ANGLES,
    GAIN: np.concatenate([_NEAR[:-4], 1 / _NEAR[:-4]]),
    FACTOR: _FACTORS,
    REVERSED: _REVERSED,
    SIGNED: np.concatenate([_FACTORS, _REVERSED]),
    DELAY: np.concatenate([_STEPS, -_STEPS]),
}

Range = tuple[float, float]
NEVER, ALWAYS = (0.0, 0.0), (-inf, inf)


class Mistake(NamedTuple):
    title: str
    inputs: tuple[str, ...]  # that it misreads
    kind: str
    mend: Callable[[View, Any], View]
    says: Callable[[float], str]  # completes "they agree only if …"
    sets: Callable[[float], dict[str, Any]]  # the parameters that mend it
    # The values that do no harm, beside an exact witness and beside one that rests on the hull.
    harmless: tuple[Range, Range] = (NEVER, NEVER)
    advice: str = ""
    units: dict[str, float] = {}
    reversed_title: str = ""  # for a negative factor
    stretches: tuple[int, ...] = ()  # the axes of the motion that its factor multiplies

    def grid(self, step: float) -> Array:
        return np.asarray(_GRIDS[self.kind] * (step if self.kind == DELAY else 1.0))

    def near(self, value: float, step: float, zoom: int) -> Array:
        """A finer grid around one value of the last. Each `zoom` is four times as fine again."""
        if self.kind == ONE:
            return np.ones(1)
        gaps = np.sort(abs(self.grid(step) - value))
        reach = min(gaps[2], inf if self.kind in (ANGLE, DELAY) else abs(value) / 2)
        return np.asarray(value + reach / 4**zoom * np.linspace(-1, 1, 9))

    def is_harmless(self, values: Any, exact: bool) -> Any:
        low, high = self.harmless[not exact]
        values = (values + pi) % (2 * pi) - pi if self.kind == ANGLE else values
        return (values > low - 1e-9) & (values < high + 1e-9)

    def rounded(self, value: float) -> float:
        """A quarter turn, a sign or a unit, if the value is close to one."""
        if self.kind == ANGLE:
            quarter = round(value / (pi / 2)) * pi / 2
            return wrap(quarter if abs(value - quarter) < 0.09 else value)
        if self.kind in (GAIN, FACTOR, REVERSED, SIGNED):
            for size in (1.0, *self.units.values()):
                if abs(abs(value) / size - 1) < (0.3 if value < 0 and size == 1 else 0.05):
                    return size if value > 0 else -size
        return value

    def settings(self, value: float) -> tuple[str, ...]:
        return tuple(f"{name}={_shown(each)}" for name, each in self.sets(value).items())


def _shown(setting: object) -> str:
    """As it is typed after `--set`, or in a parameter file."""
    if isinstance(setting, list):
        return f"[{','.join(map(_shown, setting))}]"
    return repr(float(f"{setting + 0.0:.4g}")) if isinstance(setting, float | int) else str(setting)
