"""How the weather's moment follows its force as the vessel turns.

A hull is the same to port and starboard, so a force F at an angle a off the bow has the moment
F (p sin a + q sin 2a), to second order. The two levers are learnt by least squares, from how the
moment varies. Its mean says nothing of them, since it may be a crooked rudder's.
"""

from math import exp, tau
from typing import NamedTuple

_MEMORY = 2 * tau  # rad of turning
_RIDGE = 0.17  # of the weight so far. Over a few degrees, errors of the model pass for levers.


class Levers(NamedTuple):
    """Sums over the angle turned: of 1, the two terms, the moment, and their products."""

    angle: float = 0.0
    p: float = 0.0
    q: float = 0.0
    n: float = 0.0
    pp: float = 0.0
    pq: float = 0.0
    qq: float = 0.0
    pn: float = 0.0
    qn: float = 0.0
    ff: float = 0.0  # the squared force

    def learnt(self, force: complex, n: float, turn: float) -> "Levers":
        (p, q), left, weight = _terms(force), exp(-abs(turn) / _MEMORY), abs(turn)
        new = (1.0, p, q, n, p * p, p * q, q * q, p * n, q * n, abs(force) ** 2)
        return Levers(*[left * a + weight * b for a, b in zip(self, new, strict=True)])

    def change(self, before: complex, after: complex) -> float:
        """Of the moment, as the force swings about the body."""
        angle, p, q, n, pp, pq, qq, pn, qn, ff = self
        ridge = _RIDGE * (ff + abs(before) ** 2) + 1e-30
        mean_p, mean_q = p / (angle + 1e-30), q / (angle + 1e-30)
        pp, pq, qq = pp - mean_p * p + ridge, pq - mean_p * q, qq - mean_q * q + ridge
        pn, qn, (a, b), (c, d) = pn - mean_p * n, qn - mean_q * n, _terms(before), _terms(after)
        return ((qq * pn - pq * qn) * (c - a) + (pp * qn - pq * pn) * (d - b)) / (pp * qq - pq * pq)


def _terms(force: complex) -> tuple[float, float]:
    return force.imag, 2 * force.real * force.imag / (abs(force) + 1e-30)
