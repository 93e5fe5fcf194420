"""Latitude and longitude as metres east and north."""

import math

_RADIUS, _ECCENTRICITY_SQUARED = 6378137.0, 6.69437999014e-3  # of WGS 84


class Chart:
    """Adds up each step between fixes at its own latitude.

    On one flat map, north would turn away from the compass's north as the vessel sails on. This way
    every step keeps its true length and direction, on a voyage of any length.
    """

    def __init__(self) -> None:
        self._last: tuple[float, float] | None = None
        self._east = self._north = 0.0

    def place(self, latitude: float, longitude: float) -> tuple[float, float] | None:
        """From degrees. None for what receivers send without a fix: NaN, or exactly 0 and 0."""
        if not (abs(latitude) <= 90 and abs(longitude) <= 360 and (latitude or longitude)):
            return None
        before, self._last = self._last or (latitude, longitude), (latitude, longitude)
        middle = math.radians(latitude + before[0]) / 2
        flat = 1 - _ECCENTRICITY_SQUARED * math.sin(middle) ** 2
        across = _RADIUS / math.sqrt(flat)
        along = across * (1 - _ECCENTRICITY_SQUARED) / flat
        eastwards = math.remainder(longitude - before[1], 360.0)  # the date line is no step
        self._east += math.radians(eastwards) * across * math.cos(middle)
        self._north += math.radians(latitude - before[0]) * along
        return self._east, self._north
