"""A tone in the IMU's rates, as an engine or a loose mount makes."""

from collections.abc import Iterator

import numpy as np

from dob_framework.conditioning.intake import Intake
from dob_framework.conditioning.series import Series
from dob_framework.inspection.finding import Finding

_READINGS = 1024
_FEWEST = 256
_BETWEEN = 10.0  # s between looks
_STANDS_OUT = 12.0  # times the median of the spectrum. White noise reaches 4.
# For a vessel of 5 m.
_SLOWEST = 4.0  # Hz: no hull rolls or pitches as fast
_FAINT = 0.2  # rad/s: every boat shakes a little


class Vibration:
    def __init__(self, intake: Intake) -> None:
        self._intake, self._scale = intake, intake.vessel.time_scale
        self._waited = 0.0
        self._loudest = (_FAINT / self._scale, 0.0, "")  # rad/s, Hz, and about which axis

    def add(self, dt: float) -> None:
        self._waited += dt
        if self._waited > _BETWEEN:
            self.look()

    def look(self) -> None:
        self._waited = 0.0
        for axis, series in zip(("roll", "pitch", "yaw"), self._intake.tilt.gyros, strict=True):
            if len(series.times) >= _FEWEST:
                self._listen(axis, series)

    def _listen(self, axis: str, series: Series) -> None:
        t, rates = series.times[-_READINGS:], np.array(series.values[-_READINGS:])
        window = np.blackman(len(t))
        sizes = 2 * abs(np.fft.rfft((rates - rates.mean()) * window)) / window.sum()
        hertz = np.fft.rfftfreq(len(t), (t[-1] - t[0]) / (len(t) - 1))
        quick = hertz > _SLOWEST / self._scale
        sizes, hertz = sizes[quick], hertz[quick]
        if len(sizes) > _FEWEST / 8 and sizes.max() > _STANDS_OUT * np.median(sizes):
            self._loudest = max(self._loudest, (sizes.max(), hertz[sizes.argmax()], axis))

    def findings(self) -> Iterator[Finding]:
        size, hertz, axis = self._loudest
        if axis:
            yield Finding(
                "vibration",
                f"the IMU shakes in {axis} by up to {size:.2g} rad/s, at {hertz:.0f} Hz or at"
                " a higher frequency that looks like it at the IMU's rate",
                "replay filters it out, and lags a little more; a softer mount or the IMU's own"
                " low-pass filter helps",
            )
