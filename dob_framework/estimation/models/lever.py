"""How the weather's moment follows its force as the vessel turns.

A hull is the same to port and starboard, so a force F at an angle a off the bow has the moment
F (p sin a + q sin 2a), to second order. The two levers are learnt by least squares.
"""

from math import exp, tau
from typing import NamedTuple

_MEMORY = 2 * tau  # rad of turning
_RIDGE = 0.02  # of the weight so far: a lever that the headings have not shown stays small


class Levers(NamedTuple):
    """Sums over the angle turned, of products of the two terms, the moment and the force."""

    pp: float = 0.0
    pq: float = 0.0
    qq: float = 0.0
    pn: float = 0.0
    qn: float = 0.0
    ff: float = 0.0

    def learnt(self, force: complex, moment: float, turn: float) -> "Levers":
        (p, q), left, weight = _terms(force), exp(-abs(turn) / _MEMORY), abs(turn)
        new = (p * p, p * q, q * q, p * moment, q * moment, abs(force) ** 2)
        return Levers(*[left * a + weight * b for a, b in zip(self, new, strict=True)])

    def change(self, before: complex, after: complex) -> float:
        """Of the moment, as the force swings about the body."""
        pp, pq, qq, pn, qn, ff = self
        ridge = _RIDGE * (ff + abs(before) ** 2) + 1e-30
        pp, qq, (a, b), (c, d) = pp + ridge, qq + ridge, _terms(before), _terms(after)
        return ((qq * pn - pq * qn) * (c - a) + (pp * qn - pq * pn) * (d - b)) / (pp * qq - pq * pq)


def _terms(force: complex) -> tuple[float, float]:
    return force.imag, 2 * force.real * force.imag / (abs(force) + 1e-30)
