"""All the checks of one vessel's inputs against each other."""

from math import inf

import numpy as np

from dob_framework.conditioning import health as causes
from dob_framework.conditioning.conditioner import Conditioner
from dob_framework.conditioning.sample import Sample
from dob_framework.estimation.twin import Twin
from dob_framework.monitoring import checks, verdict
from dob_framework.monitoring.alerts import FirstStep, Lead, Surprise
from dob_framework.monitoring.catalogue import Catalogue
from dob_framework.monitoring.checks import Check
from dob_framework.monitoring.examination import HORIZONS, Examination
from dob_framework.monitoring.record import POSITION, RATE, THRUST, Record
from dob_framework.monitoring.verdict import Verdict
from dob_framework.monitoring.view import view_of
from dob_framework.monitoring.watch import Disagreement, Watch
from dob_framework.vectors import Vec

DISAGREE, FOLLOWS = "inputs disagree", "follows manoeuvres"  # kinds of warning

_BETWEEN_VERDICTS = 89.9  # s
_UNNOTICED = 2.0  # s that a blow or a contact may have acted before it is found


class Monitor:
    """`cause` is empty unless two inputs disagree, and then holds until they are seen to agree."""

    def __init__(self, conditioner: Conditioner) -> None:
        self._conditioner, intake = conditioner, conditioner.intake
        self.twin, settings = Twin(intake.vessel), intake.settings
        self.hull = self.twin.vessel.hull
        unused = {checks.TRACK: settings.from_position, checks.FELT: not settings.accelerometer}
        self._all = [Watch(each, self._examine) for each in checks.CHECKS if not unused.get(each)]
        self._watches = [each for each in self._all if each.check.name not in settings.skip_checks]
        self._thrust = next((each for each in self._watches if each.check is checks.PUSHED), None)
        self._surprise, self._lead = Surprise(intake.vessel), Lead()
        # As printed, the cascade's estimate steps with the thrust on a sound boat too.
        tried = self._thrust and settings.estimator != "paper"
        self._first_step = FirstStep(intake.vessel) if tried else None
        self.disagreements: list[Disagreement] = []
        self.latest: Disagreement | None = None  # even if the inputs have agreed since
        self._verdict = verdict.UNTRIED
        self.cause, self._undecided, self._on_trial = "", False, False
        self._restart()

    def _restart(self) -> None:
        conditioner, settings = self._conditioner, self._conditioner.intake.settings
        self.source = POSITION if settings.from_position else settings.twist_frame
        self.record, self._delay = Record(conditioner.intake, self.twin), conditioner.delay
        self._mistakes = Catalogue(settings, self.twin.time, self._delay).mistakes
        self._judged = self._refused = 0.0
        for watch in self._watches:
            watch.restart()

    def add(self, sample: Sample, force: Vec | None) -> str:
        """Take a sample and its estimate, if any. Return the cause if that is not to be valid."""
        if sample.first or self._conditioner.delay != self._delay:
            self._restart()
        if self._first_step:
            self._on_trial = self._first_step.add(sample.t, sample.tau, force)
            if self._first_step.is_over(sample.t):
                self._first_step = None
        if self.record.add(sample):
            now, lead = self.record.time, self._lead.seconds
            if (force and self._surprise.add(force)) or self._on_trial:
                for watch in self._watches:
                    watch.alert(now, self._on_trial)
            intake = self._conditioner.intake  # a lead that the user has asked for is none
            self._lead.add(sample.t, intake.thrust.newest + min(intake.settings.thrust_delay, 0))
            if lead != self._lead.seconds or any(now >= watch.due for watch in self._watches):
                self._look(now)
            if now > self._judged + _BETWEEN_VERDICTS:
                self._judge()
        return self.cause or (causes.CHECKING if self._undecided or self._on_trial else "")

    def excuse(self) -> None:
        """The hull has just been touched, so its latest motion says nothing of the thrust."""
        self.record.streams[THRUST].disown(self.record.time - _UNNOTICED)

    def finish(self) -> None:
        """Take a last and thorough look, as a log has ended."""
        self._look(inf)
        self._judge()

    @property
    def wrong_since(self) -> float:
        """The stamp from which, in hindsight, the standing disagreement made estimates wrong."""
        return self.record.stamp(min((each.since for each in self.disagreements), default=inf))

    @property
    def verdict(self) -> Verdict:
        """That of the last stretch with enough manoeuvres."""
        return verdict.BLIND if self.cause else self._verdict

    def _judge(self) -> None:
        self._judged, intake = self.record.time, self._conditioner.intake
        streams = checks.PUSHED.streams(self.source)
        steps = min(verdict.STEPS, int(max(self._judged - self._refused, 0.0) / verdict.STEP))
        if self.cause or steps < verdict.LEAST_WINDOWS:
            return
        with np.errstate(all="ignore"):
            view = view_of(self.record, self.source, streams, verdict.STEP, steps)
            long = view and len(view.edges) > verdict.LEAST_WINDOWS
            found = view and long and verdict.judge(view, self.hull, intake.settings.learn)
        if found and found is not verdict.UNTRIED:
            before, self._verdict = self._verdict, found
            if found.grade == verdict.GOOD:
                intake.health.warnings.pop(FOLLOWS, None)
            else:
                intake.health.revise(FOLLOWS, str(found), aloud=found.grade != before.grade)

    def _look(self, now: float) -> None:
        self.record.rate_by_heading = self._conditioner.yaw_rate.source == "heading"
        watches = [each for each in self._watches if self._has_witness(each.check)]
        with np.errstate(all="ignore"):
            for watch in self._watches:
                if watch not in watches:
                    watch.acquit()
                if now >= watch.due:
                    others = [each.check for each in watches if each is not watch]
                    watch.look(now, self._mistakes, others)
        self._undecided = any(each.undecided for each in watches)
        found = [self._clocks(), *(each.disagreement for each in self._watches)]
        before = self.disagreements
        self.disagreements = [each for each in found if each]
        self.cause = self.disagreements[0].cause if self.disagreements else ""
        if self.disagreements:
            first, health = self.disagreements[0], self._conditioner.intake.health
            self.latest = first
            health.revise(DISAGREE, first.text, aloud=not before or before[0].title != first.title)
        if self.cause:  # what was recorded meanwhile must not count against the model
            self._refused = self.record.time
        if self._first_step and self._thrust:
            self._first_step.untried -= set(np.flatnonzero(self._thrust.agreed).tolist())

    @property
    def states(self) -> dict[str, str]:
        """What is known of each pair of inputs."""
        return {watch.check.pair: self._state(watch) for watch in self._all}

    @property
    def unchecked(self) -> list[str]:
        states = self.states.items()
        return [f"{pair} ({state})" for pair, state in states if state not in ("agree", "disagree")]

    def _state(self, watch: Watch) -> str:
        check, streams = watch.check, sorted(watch.check.streams(self.source))
        lacking = [name for name in streams if self.record.streams[name].time == -inf]
        axes = [axis for axis, done in zip(check.axes, watch.agreed, strict=True) if not done]
        if watch.disagreement or (watch is self._thrust and self._clocks()):
            return "disagree"
        if watch not in self._watches:
            return "skipped"
        if lacking or not self._has_witness(check):
            return f"no {' or '.join(lacking or [RATE])}"
        where = f" in {' and '.join(axes)}" if watch.proven else ""
        return f"not yet seen to agree{where}" if axes else "agree"

    def _has_witness(self, check: Check) -> bool:
        """A yaw rate that is worked out from the heading cannot speak for it."""
        return check is not checks.TURN or not self.record.rate_by_heading

    def _examine(self, check: Check, step: float) -> Examination | None:
        if not self._has_witness(check):
            return None
        taken = 0 if check.exact else checks.SPAN - 1  # steps that give no window
        step, streams = max(step, check.steps[0]), check.streams(self.source)
        view = view_of(self.record, self.source, streams, step, HORIZONS[-1] + taken)
        return Examination(check, view, self.hull) if view and len(view.edges) > taken + 2 else None

    def _clocks(self) -> Disagreement | None:
        """A velocity may also be that long on its way, and then the hull answers the thrust."""
        lead, thrust = self._lead.seconds, self._thrust
        if not (lead and thrust) or self.record.stamp(thrust.agreed_from) > self._lead.since:
            return None
        delay = self._conditioner.intake.settings.thrust_delay + lead
        evidence = f"the thrust arrives with stamps {lead:.3g} s ahead of the velocity's"
        remedy = ((f"thrust_delay={delay:.3f}",), "or better, stamp both from one clock")
        return Disagreement(causes.CLOCKS_DIFFER, "clocks differ", evidence, *remedy)
