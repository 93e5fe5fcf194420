"""Noticing that one thruster does not give what it is told to, by a generalised likelihood ratio.

Each hypothesis says that one thruster changed at one moment: it lost a share of its force, it got
that back, or its azimuth stuck. It has to explain what no error of the hull and no step of the
weather can, and that is how the force answers the later commands.
"""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from math import hypot
from operator import attrgetter
from typing import NamedTuple

import numpy as np

from dob_framework.estimation.models.block import Array
from dob_framework.estimation.significance import threshold
from dob_framework.monitoring.events.balance import TICK, Tick
from dob_framework.monitoring.events.regression import ORDER, Regression, since
from dob_framework.vectors import ZERO, Vec, add, scaled
from dob_framework.vessel.hull import Hull
from dob_framework.vessel.thrusters import Thruster
from dob_framework.vessel.vessel import REFERENCE_LENGTH

# Counts are in rows of two ticks, and all else is for a vessel of 5 m.
_ROWS, _FEWEST, _LATELY = 100, 18, 10
_OFTEN, _SELDOM = 2, 4  # between looks, with and without some evidence
_ONSETS = np.array([*range(4, 24), 25, 27, 30, 33, 36, 42, 50, 65])  # rows ago
_NEARBY = np.linspace(-1.5, 1.5, 13)  # rows from the best of those
_ALWAYS = -3.0  # an onset before the first row
_WORKING = 0.1  # of its limit, below which a thruster is not judged
_LOST, _SOUND = 0.38, 0.25  # the share of its force that is amiss when an event begins and ends
_VAGUE = 0.1  # the standard deviation of a share that is not worth giving
_WORTH = 9.0  # the evidence from which a hypothesis gets weights of its own
_SQUALLS = 60.0  # s between steps of the weather, at the least
_STUCK = 8.0  # the evidence by which a stuck azimuth must beat a plain loss
# Standard deviations of what may have been wrong all along.
_GAIN, _OWN_GAIN, _ASTERN, _LAG, _DRAG, _WEATHER = 0.2, 0.04, 0.25, 0.5, 0.3, 0.1
_ADVANCE = 0.1  # of the thrust, that the propellers lose for each m/s of speed
_AT_REST = 0.4  # of the doubt in the gain, which is the thrust's own and not the mass's
_SLOW = 0.05  # the least speed at which the drag is taken, and the least rate of that drag
_ARMS = np.array([[1.0], [1.0], [REFERENCE_LENGTH / 2]])


class Fault(NamedTuple):
    """A thruster gives `share` of its part, and `jammed` for each newton along its shaft."""

    share: float
    jammed: Vec = ZERO

    def acted(self, part: Vec, push: float) -> Vec:
        return add(scaled(part, self.share), self.jammed, push)


class _Finding(NamedTuple):
    evidence: float
    thruster: int
    onset: float  # the row
    fault: Fault
    doubt: float  # the standard deviation of its numbers
    change: Array  # that it makes to the acceleration which was taken to act


def _share(real: Array, most: Array) -> Array:
    """How much the `real` varies on each axis, as a share of the `most`."""
    a, b = (np.nanstd(each, axis=1, keepdims=True) for each in (real, most))
    return np.asarray(np.minimum(a / (b + 1e-12), 1.0))


class Thrusters:
    """`faults` and `left` have an entry for each thruster that fails. Of a `suspect`, the evidence
    fits a step of the weather as well.
    """

    def __init__(self, hull: Hull, thrusters: Sequence[Thruster], size: float, rate: float) -> None:
        """`hull` is the twin's, which is `size` times smaller. `rate` is that of false alarms."""
        self._hull, self._thrusters, self._size = hull, thrusters, size
        self._per_newton = _ARMS / [[hull.m11], [hull.m22], [hull.m33]]
        limits = np.abs([each.force_limits() for each in thrusters]).reshape(-1, 2) + 1e-9
        self._limits = np.where(np.isfinite(limits), limits, 0.1 * hull.m11)
        rate /= max(len(thrusters), 1)
        self._limit, self._beyond_a_step = threshold(rate, TICK, 1), threshold(rate, _SQUALLS, 1)
        self._ticks: list[Array] = []
        self._rows = np.empty((10 + 4 * len(thrusters), 0))
        self._parts: Array = np.empty(0)  # (thrusters, 4, rows), as in a tick
        self._count, self._due, self._whiteners = 0, 0, np.zeros((3, ORDER + 1))
        self._changes: list[list[tuple[float, Fault]]] = [[] for _ in thrusters]  # by the count
        self.faults: dict[int, Fault] = {}
        self.left: dict[int, float] = {}
        self.suspect: int | None = None

    def allowing(self, tick: Tick) -> Tick:
        """With the thrust that the failed thrusters really give."""
        for k, fault in self.faults.items():
            lost = tick.parts[k, :3] - self._acting(tick.parts[k, :, None], fault)[:, 0]
            tick = tick._replace(force=tick.force + lost, thrust=tick.thrust - lost)
        return tick

    def add(self, tick: Tick, trusted: bool) -> None:
        if not len(tick.parts):
            return
        row = np.concatenate((tick.force, tick.thrust, tick.nu, tick.heading, tick.parts), None)
        self._ticks.append(row if tick.joined and trusted else row * np.nan)
        if len(self._ticks) < 3:
            return
        a, b, c = self._ticks
        self._ticks, self._count = [c], self._count + 1
        self._rows = np.column_stack([self._rows[:, 1 - _ROWS :], (a + 2 * b + c) / 4])
        if self._count >= self._due:
            self._due = self._count + _SELDOM
            self._parts, self.suspect = self._rows[10:].reshape(len(tick.parts), 4, -1), None
            pushes = np.nan_to_num(self._parts[:, 3, -_LATELY:])
            usage = np.maximum(-pushes / self._limits[:, :1], pushes / self._limits[:, 1:])
            working = np.flatnonzero(usage.max(1) > _WORKING).tolist()
            if working and np.isfinite(self._rows[0]).sum() >= _FEWEST:
                with suppress(np.linalg.LinAlgError):  # from a wild input, while it is in the rows
                    self._look(working)

    @property
    def _first(self) -> int:
        """The count of the first row."""
        return self._count - int(self._rows.shape[1])

    def _look(self, working: list[int]) -> None:
        fit, size = self._regression(), self._rows.shape[1]
        onsets = np.append(size - _ONSETS[size > _ONSETS], _ALWAYS)
        best = self._likeliest(fit, working, onsets)
        if best is None or best.evidence < _WORTH:
            fit.weigh(np.zeros((3, size)))
        else:
            self._due = self._count + _OFTEN
        for _ in range(2):
            if best and best.evidence > _WORTH:
                fit.weigh(best.change)
                best = self._likeliest(fit, [best.thruster], best.onset + _NEARBY)
        if best and self._is_sure(fit, best):
            self._adopt(best)
            return
        for k in self.faults.keys() & working:
            onset = max(self._changes[k][-1][0] - self._first, _ALWAYS)
            if best and best.evidence > _WORTH and best.onset > max(onset + 3, size - _LATELY):
                continue  # it may be changing again
            known = self._likeliest(fit, [k], onset + _NEARBY[3:-3], revising=True)
            if known and known.doubt < _VAGUE:
                self._changes[k].pop()
                self._adopt(known)

    def _acting(self, part: Array, fault: Fault) -> Array:
        jammed = np.divide(fault.jammed, (1, 1, self._size))
        return np.asarray(fault.share * part[:3] + np.outer(jammed, part[3]))

    def _acted(self, k: int, changes: list[tuple[float, Fault]]) -> Array:
        """The acceleration that thruster k has given, if those were its `changes`."""
        acted = self._parts[k, :3]
        for count, fault in changes:
            after = since(acted.shape[1], count - self._first)
            acted = acted + (self._acting(self._parts[k], fault) - acted) * after
        return np.asarray(acted * self._per_newton)

    def _regression(self) -> Regression:
        """Each nuisance is multiplied by the standard deviation of its factor."""
        rows, hull, per_newton = self._rows, self._hull, self._per_newton
        each = np.array([self._acted(k, changes) for k, changes in enumerate(self._changes)])
        lost = (self._parts[:, :3] * per_newton - each).sum(0)
        force, thrust = rows[:3] * per_newton + lost, rows[3:6] * per_newton - lost
        nu, heading = rows[6:9] * _ARMS - self._drift(force), rows[9] + np.zeros((3, 1))
        # Mass and drag are wrong only as far as the vessel moves, and on station it hardly does.
        nu *= _share(rows[6:9] * _ARMS, nu)
        moved, (u, v, r) = np.maximum(_share(force + thrust, thrust), _AT_REST), nu / _ARMS
        own = [
            _GAIN * moved * thrust,
            _LAG * np.gradient(thrust, axis=1),
            _DRAG * nu,
            _DRAG * nu * abs(nu),
            _DRAG * np.array([hull.m22 * v * r, hull.m11 * u * r, hull.m11 * u * v]) * per_newton,
            _DRAG * np.array([u * abs(v), v * abs(r), r * abs(v)]),
            _WEATHER * np.cos(heading),
            _WEATHER * np.sin(heading),
        ]
        apart = (np.stack(own, axis=2)[..., None] * np.eye(3)[:, None, None]).reshape(3, len(u), -1)
        astern, under_way = each * (self._parts[:, 3:] < 0), (thrust * rows[6])[None]
        shared = np.concatenate([_OWN_GAIN * each, _ASTERN * astern, _ADVANCE * under_way])
        nuisances = np.concatenate([apart, shared.transpose(1, 2, 0)], axis=2)
        return Regression(force, nuisances, thrust, self._whiteners)

    def _drift(self, force: Array) -> Array:
        """The velocity that the force itself has given, by which any force would pass for drag."""
        speeds = np.nanmean(abs(self._rows[6:9]), axis=1)
        slopes = [self._hull.resistance(*each)[k] for k, each in enumerate(np.diag(speeds + _SLOW))]
        drag = np.maximum(slopes / (speeds + _SLOW) * (self._per_newton / _ARMS)[:, 0], _SLOW)
        force = np.nan_to_num(force - np.nanmean(force, axis=1, keepdims=True))
        ages = np.arange(force.shape[1] + 1) - 0.5
        kernels = np.diff(-np.exp(-drag[:, None] * ages.clip(0.0))) / drag[:, None]
        return np.array([np.convolve(a, b)[: len(a)] for a, b in zip(force, kernels, strict=True)])

    def _likeliest(
        self, fit: Regression, among: list[int], onsets: Array, revising: bool = False
    ) -> _Finding | None:
        """A further change of one of those thrusters, or else one in place of its last."""
        found = (each for k in among for each in self._tries(fit, k, onsets, revising))
        return max(found, default=None, key=attrgetter("evidence"))

    def _tries(self, fit: Regression, k: int, onsets: Array, revising: bool) -> Iterator[_Finding]:
        thruster, part, changes = self._thrusters[k], self._parts[k], self._changes[k]
        believed = self._acted(k, changes)
        before = self._acted(k, changes[:-1]) if revising else believed

        def test(basis: Array) -> tuple[float, float, list[float], float, Array]:
            evidence, onset, factors, doubt = fit.test(basis, before, believed - before, onsets)
            acted = before + (basis @ factors - before) * since(part.shape[1], onset)
            return evidence, onset, factors, doubt, acted - believed

        evidence, onset, (share,), doubt, change = test((part[:3] * self._per_newton)[..., None])
        if -0.25 < share < 1.3:
            yield _Finding(evidence, k, onset, Fault(max(share, 0.0)), doubt, change)
        if thruster.azimuth and not thruster.rudder:
            wrench = np.array([[1.0, 0.0], [0.0, 1.0], [-thruster.y, thruster.x]])
            per_push = wrench / [[1], [1], [self._size]] * self._per_newton
            evidence, onset, aim, doubt, change = test(per_push[:, None] * part[3, :, None])
            if 0.65 < hypot(*aim) < 1.35:
                x, y, n = (wrench @ aim).tolist()
                stuck = revising and any(self.faults[k].jammed)
                evidence += _STUCK if stuck else -_STUCK
                # An angle need not be known as well as a share.
                yield _Finding(evidence, k, onset, Fault(0.0, (x, y, n)), doubt / 2, change)

    def _is_sure(self, fit: Regression, best: _Finding) -> bool:
        if best.evidence < self._beyond_a_step or best.doubt > 1.5 * _VAGUE:
            return False
        k, scale = best.thruster, fit.roughness(best.change, best.onset)
        sure = best.evidence > scale * self._limit and best.doubt < _VAGUE
        if k in self.faults:
            return sure and best.onset > self._changes[k][-1][0] - self._first + 3
        if self._compare(best)[1] < _LOST or best.evidence < scale * self._beyond_a_step:
            return False
        beyond = fit.beyond_a_step(best.change, best.onset) - _STUCK * any(best.fault.jammed)
        sure = sure and beyond > scale * self._beyond_a_step
        self.suspect = None if sure else k
        return sure

    def _compare(self, finding: _Finding) -> tuple[float, float]:
        """The share that is left along the commanded direction, and the share that is amiss."""
        k, rows = finding.thruster, slice(max(round(finding.onset), 0), None)
        told = np.nan_to_num(self._parts[k, :2, rows])
        acting = np.nan_to_num(self._acting(self._parts[k], finding.fault)[:2, rows])
        square = (told * told).sum() + 1e-30
        amiss = np.sqrt(((acting - told) ** 2).sum() / square)
        return float(np.clip((acting * told).sum() / square, 0.0, 1.0)), float(amiss)

    def _adopt(self, finding: _Finding) -> None:
        k, fault, (left, amiss) = finding.thruster, finding.fault, self._compare(finding)
        self.faults[k], self.left[k] = fault, left
        if amiss < _SOUND or fault.share > 1.0:
            fault = Fault(1.0)
            del self.faults[k], self.left[k]
        count = finding.onset + self._first
        earlier = [each for each in self._changes[k] if each[0] < count]
        self._changes[k] = [*earlier[-3:], (count, fault)]
