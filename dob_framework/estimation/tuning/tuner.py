"""When to fit the model anew."""

from collections import deque

import numpy as np

from dob_framework.estimation.aiding.channel import Observation
from dob_framework.estimation.models.block import Array
from dob_framework.estimation.models.stack import Findings, Layout, Model, Strengths
from dob_framework.estimation.noise import Rounding
from dob_framework.estimation.tuning.belief import believed
from dob_framework.estimation.tuning.fit import Fit, usual
from dob_framework.estimation.tuning.record import Record
from dob_framework.estimation.tuning.spectrum import FEWEST, SHORTEST
from dob_framework.estimation.tuning.views import views

_GROWTH = 0.1013  # of the record, between fits
_SOONEST = 0.387  # s between fits. These are uneven, so that rounding never moves a fit.

Beliefs = tuple[Model, Strengths, Array]


class Tuner:
    def __init__(self, layout: Layout, rounding: Rounding, rest: float = 3.987) -> None:
        """`rounding` is the first sensor's, and `rest` is the most seconds between fits."""
        self._rounding, self._rest = rounding, rest
        self._records = [Record(sensor.of_distance, sensor.drifts) for sensor in layout.sensors]
        self._best = usual(layout)
        self.model = Model(layout, self._best, Findings())
        self.steps: deque[float] = deque(maxlen=16)  # the times of steps of the force
        self._fitted = self._due = self._waiting = 0.0
        self._kept = np.zeros((3, layout.size + len(layout.sensors)))

    @property
    def beliefs(self) -> Beliefs:
        return self.model, self._best, self._kept

    def go_back(self, beliefs: Beliefs, time: float) -> None:
        """To the `beliefs` of that time, without the observations since."""
        self.model, self._best, self._kept = beliefs
        for record in self._records:
            record.end_at(time)

    def stepped(self, time: float) -> None:
        """A step of the force can be left out of a fit only when some time has gone by."""
        self.steps.append(time)
        if time > self._waiting + SHORTEST:  # or else it is no step, but waves
            self._due = self._waiting = time + 1.1 * SHORTEST

    def hurry(self) -> None:
        self._due = max(self._fitted + _SOONEST, self._waiting)

    def add(self, observation: Observation) -> bool:
        """Return whether there is a new model."""
        record, time = self._records[observation.sensor], observation.time
        record.add(observation)
        if time < self._due or len(record) <= FEWEST + 1:
            return False
        self._fitted, self._due = time, time + min(max(_GROWTH * time, _SOONEST), self._rest)
        layout = self.model.layout
        heard = {
            sensor: each.series()
            for sensor, each in enumerate(self._records)
            if len(each) > FEWEST + 1 and (not sensor or each.time > time - self._rest)
        }
        if 0 not in heard or not (seen := list(views(layout, heard, self.steps))):
            return False
        fit = Fit(layout, seen, self._best, self._rounding.variance)
        fit.converge()
        self._best = fit.strengths(fit.size)
        self.model, self._kept = believed(fit, self._kept)
        return True
