"""Estimates of the wind, wave and current force on a vessel.

The names below are the public API. The modules under them may change between releases.
"""

from dob_framework.errors import InputError
from dob_framework.pipeline.estimate import Estimate
from dob_framework.pipeline.observer import DisturbanceObserver
from dob_framework.vessel.vessel import Vessel

__all__ = ["DisturbanceObserver", "Estimate", "InputError", "Vessel"]
