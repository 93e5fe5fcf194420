"""Made-up steps for the trip report, and the text of its page."""

import html
import re
from pathlib import Path
from types import SimpleNamespace

from support import FERRY

from dob_framework.conditioning.conditioner import Sample
from dob_framework.pipeline.estimate import Estimate
from dob_framework.pipeline.pipeline import Pipeline
from dob_framework.replay.replay import Step
from dob_framework.report.trip.page import reported
from dob_framework.settings.observer import Settings


def step(t, force=(10.0, 20.0, 30.0), cause="", position=None, truth=None, slow=(-5.0, 6.0, 7.0)):
    covariance = (4.0, 0, 0, 0, 4.0, 0, 0, 0, 4.0)
    estimate = Estimate(t, force, not cause, cause, slow, covariance)
    sample = Sample(t, (1.0, 0.25, 0.125), (50.0, 60.0, 70.0), position and 0.0)
    return Step(estimate, sample, position, truth)


def pushed(t, slow, heading=None):
    """A step without waves. The force and the heading are in ROS axes."""
    return Step(Estimate(t, slow, True, "", slow), Sample(t, (0, 0, 0), None, heading), None, None)


def replay_of(notes=(), vessel=FERRY, events=(), **values):
    pipeline = Pipeline(vessel, Settings().with_values(values))
    pipeline.events += events
    return SimpleNamespace(pipeline=pipeline, notes=list(notes), source=SimpleNamespace(choice=""))


def write(folder, steps, replay=None):
    output = folder / "trip.html"
    for _ in reported(iter(steps), replay or replay_of(), Path("log.csv"), output, False):
        pass
    return output


def tenths(start, end):
    return [i / 10 for i in range(10 * start, 10 * end)]


def parts(output):
    """The text of each answer and section, by its id."""
    page = output.read_text("utf-8")
    found = re.findall(r'<(article|section) id="(\w+)"[^>]*>(.*?)</\1>', page)
    found += re.findall(r'<(div) id="(faults|events|warnings)">(.*?)</div>', page)
    spaced = {name: re.sub(r"</(h2|strong|td|p)>", " ", inner) for _, name, inner in found}
    return {
        name: " ".join(html.unescape(re.sub("<.*?>", "", text)).split())
        for name, text in spaced.items()
    }


def answers(folder, steps, **values):
    return parts(write(folder, steps, replay_of(**values)))
