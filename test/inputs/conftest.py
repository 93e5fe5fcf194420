import numpy as np
import pytest

from dob_framework.replay.replay import open_replay
from dob_framework.settings.observer import Settings
from yardsticks import recordings as rec
from yardsticks.common import replay


@pytest.fixture(scope="session")
def turning():
    """Six seconds of a trip, under way and turning."""
    return list(rec.trip(seed=11, duration=24))[-120:]


@pytest.fixture
def replayed(tmp_path):
    def run(messages, vessel=rec.TWIN, **values):
        (tmp_path / "trip.mcap").unlink(missing_ok=True)
        bag = rec.write_bag(tmp_path / "trip.mcap", messages)
        with open_replay(bag, vessel, Settings(estimator="adaptive").with_values(values)) as source:
            return list(source.steps())

    return run


@pytest.fixture(scope="session")
def assert_as_plain(turning, tmp_path_factory):
    """The last seconds must give the force that plain odometry gives, in both frames."""
    bag = rec.record_as("plain", tmp_path_factory.mktemp("plain"), turning)
    plain = [step.estimate for step in replay(bag, "adaptive", rec.TWIN)[-40:]]

    def check(steps, newtons=0.5):
        last = [step.estimate for step in steps[-40:]]
        assert all(estimate.valid for estimate in last)
        for name in ("force", "world"):
            found, wanted = ([getattr(e, name) for e in each] for each in (last, plain))
            assert np.mean(found, axis=0) == pytest.approx(np.mean(wanted, axis=0), abs=newtons)

    return check
