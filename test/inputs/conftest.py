from collections import Counter
from functools import cache

import numpy as np
import pytest

from dob_framework.logs.recording import Recording, Topic
from dob_framework.replay.replay import Replay
from dob_framework.replay.topic_source import TopicSource
from dob_framework.settings.observer import Settings
from yardsticks import recordings as rec


class Listed(Recording):
    """Messages that were never written to a bag, which takes longer than the replay."""

    kind = "a list"

    def __init__(self, messages):
        self._messages, self.notes = list(messages), []
        counts = Counter((m.topic, m.content.__msgtype__) for m in self._messages)
        self.topics = {name: Topic(name, kind, count) for (name, kind), count in counts.items()}

    def messages(self, topics=None):
        return (m for m in self._messages if topics is None or m.topic in topics)


@pytest.fixture(scope="session")
def turning():
    """Six seconds of a trip at 10 Hz, under way and turning."""
    return list(rec.trip(seed=11, duration=24))[-120::2]


@pytest.fixture(scope="session")
def replayed():
    def run(messages, vessel=rec.TWIN, **values):
        settings = Settings(estimator="adaptive").with_values(values)
        return list(Replay(TopicSource(Listed(messages), vessel, settings)).steps())

    return run


@pytest.fixture(scope="session")
def assert_as_plain(turning, replayed):
    """The last seconds must give the force that plain odometry gives, in both frames."""
    plain = cache(lambda late: replayed(rec.plain(turning[late:])))

    def check(steps, newtons=0.5, late=0):
        """`late` samples are of no use at the start, where a filter's first few weigh much."""
        both = [[step.estimate for step in each[-15:]] for each in (steps, plain(late))]
        assert all(estimate.valid for estimate in both[0])
        for name in ("force", "world"):
            found, wanted = (np.mean([getattr(e, name) for e in each], axis=0) for each in both)
            assert found == pytest.approx(wanted, abs=newtons)

    return check
