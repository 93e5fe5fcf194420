"""Making the error of a coarsely rounded reading look as large as it is.

Such a reading rests and then steps. An estimator takes the rest for a perfect sensor, and so the
step for a force. Noise of about the rounding's own size keeps it from both.
"""

from random import Random

from dob_framework.conditioning.liveness import Stream

_WIDTH = 1.4  # steps of the rounding
_HARMLESS = 1e-3  # of the vessel's length, or rad
_OWN_NOISE = 3.0  # steps in a change, from which on the sensor's own noise does the same


class Dither:
    """The noise is the same in every run, so that a replay repeats the node's numbers."""

    def __init__(self, size: float) -> None:
        """`size` is the vessel's length for a position, and 1 for an angle."""
        self._random, self._least = Random(0), _HARMLESS * size

    def of(self, stream: Stream) -> float:
        """What to add to the stream's latest reading."""
        if stream.quantum < self._least or stream.stride > _OWN_NOISE:
            return 0.0
        return _WIDTH * stream.quantum * (self._random.random() - 0.5)
