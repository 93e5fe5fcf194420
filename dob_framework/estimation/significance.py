"""The threshold of a likelihood ratio, from the rate of false alarms that it may give."""

from math import log, pi

FALSE_ALARMS = 1e-3  # of each kind of event, in an hour of the twin's time


def threshold(false_alarms: float, every: float, freedom: int) -> float:
    """What a χ² of 1 or 3 degrees of `freedom`, drawn `every` so many seconds, passes that often.

    Its tail is close to √(2/π) x^(freedom/2 - 1) e^(-x/2), which is solved by iteration.
    """
    x = start = max(-2 * log(false_alarms * every / 3600) + log(2 / pi), 2.0)
    for _ in range(5):
        x = start + (freedom - 2) * log(x)
    return x
