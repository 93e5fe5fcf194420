"""An evenly spaced sample of a stream of any length."""

from array import array
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]


class Thinned:
    """Every row at first; whenever `most` are held, every second one from then on."""

    def __init__(self, width: int, most: int) -> None:
        self._width, self._most = width, most
        self._values = array("d")
        self._stride, self._count = 1, 0

    def add(self, row: Sequence[float]) -> None:
        if self._count % self._stride == 0:
            self._values.extend(row)
            if len(self._values) > self._most * self._width:
                self._values = array("d", self.rows()[::2].tobytes())
                self._stride *= 2
        self._count += 1

    def rows(self) -> Array:
        return np.array(self._values).reshape(-1, self._width)
