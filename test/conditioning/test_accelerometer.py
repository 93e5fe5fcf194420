"""An accelerometer: its mounting, its faults, and the forms in which it comes."""

from itertools import product

import numpy as np
import pytest
from scipy.spatial.transform import Rotation
from support import DATA, FERRY, dob, first_seconds, forces, needs_data, read_table, sweep

from dob_framework import DisturbanceObserver, InputError
from dob_framework.conditioning import accelerometer as faults
from dob_framework.replay.replay import open_replay
from dob_framework.settings.observer import Settings
from yardsticks import measured
from yardsticks.recordings import write_bag

pytestmark = needs_data
NAME, SECONDS, SETS_IN = "ferry_swell", 20, 6
FAULTS = {
    faults.DEAD: lambda a: 0 * a,
    faults.STUCK: lambda a: np.clip(a, (-0.1, -0.1, 0), (0.1, 0.1, 20)),
    faults.IN_G: lambda a: a / 9.81,
    faults.NO_GRAVITY: lambda a: a - (0, 0, 9.81),
    faults.UPSIDE_DOWN: lambda a: a * (1, -1, -1),
}


def written(path, change=None, since=0):
    table = read_table(first_seconds(DATA / f"inertial/{NAME}.csv", SECONDS, path.parent))
    names = ("ax", "ay", "az")
    if change:
        rows = table["t"] >= since
        changed = change(np.column_stack([table[name] for name in names]))
        for name, column in zip(names, changed.T, strict=True):
            table[name][rows] = column[rows]
    lines = [",".join("" if np.isnan(v) else repr(v) for v in row) for row in table.tolist()]
    path.write_text("\n".join([",".join(table.dtype.names), *lines]))
    return path


def replayed(path, **parameters):
    settings = Settings().with_values({"estimator": "adaptive", "accelerometer": True} | parameters)
    with open_replay(path, FERRY, settings) as replay:
        return list(replay.steps()), list(replay.pipeline.health.warnings.values())


def late_error(steps):
    miss = [np.subtract(s.estimate.force, s.truth) for s in steps if s.estimate.t > SECONDS / 2]
    return np.sqrt(np.mean(np.sum(np.square(miss), axis=1)))


@pytest.fixture(scope="module")
def places():
    return measured.mounted(NAME)[1]


@pytest.fixture(scope="module")
def log(tmp_path_factory):
    return written(tmp_path_factory.mktemp("sound") / "log.csv")


@pytest.fixture(scope="module")
def sound(log, places):
    steps, warnings = replayed(log, **places)
    assert not warnings
    return [step.estimate for step in steps]


@pytest.fixture(scope="module")
def without(log, places):
    return late_error(replayed(log, accelerometer=False, **places)[0])


def test_each_imu_sample_gets_an_estimate(log, sound):
    assert [estimate.t for estimate in sound] == pytest.approx(read_table(log)["t"])
    assert all(estimate.valid for estimate in sound[150:])


def test_the_library_gives_the_replays_numbers(log, sound, places):
    observer = DisturbanceObserver(FERRY, "adaptive", accelerometer=True, **places)
    names, estimates = ("roll", "pitch", "p", "q", "ax", "ay", "az"), []
    for row in read_table(log):
        nu, tau = [row[key] for key in "uvr"], [row[f"tau_{axis}"] for axis in "xyn"]
        more = {name: row[name] for name in names}
        estimates.append(observer.update(row["t"], nu, tau, row["psi"], **more))
    assert forces(estimates) == pytest.approx(forces(sound), abs=0.01)


@pytest.mark.parametrize(
    "angles", sweep([[0, 0, 0], [90, 0, 180]], [90, 0, 180]), ids=["straight", "on its back"]
)
def test_mountings_come_from_tf_static(tmp_path, places, angles):
    mount = Rotation.from_euler("ZYX", angles, degrees=True)
    told = write_bag(tmp_path / "told.mcap", measured.messages(NAME, 6))
    published = write_bag(tmp_path / "published.mcap", measured.messages(NAME, 6, mount))
    expected = forces([step.estimate for step in replayed(told, **places)[0]])
    found = forces([step.estimate for step in replayed(published)[0]])
    assert expected[-1].all()
    assert found == pytest.approx(expected, abs=0.1)


@pytest.mark.parametrize(
    ("fault", "since"),
    sweep(product(FAULTS, [0, SETS_IN]), *zip(FAULTS, [0, SETS_IN, 0, 0, 0], strict=True)),
)
def test_a_bad_accelerometer_is_named_and_left_out(tmp_path, places, without, fault, since):
    steps, warnings = replayed(written(tmp_path / "log.csv", FAULTS[fault], since), **places)
    assert any(f"the accelerometer {fault}" in warning for warning in warnings)
    assert all(step.estimate.valid for step in steps if step.estimate.t > 5)
    assert late_error(steps) <= 1.1 * without


@pytest.mark.parametrize("fault", [None, faults.IN_G])
def test_info_says_whether_it_is_worth_using(tmp_path, capsys, fault):
    dob("info", written(tmp_path / "log.csv", FAULTS.get(fault)), "--vessel", "milliampere")
    said = " ".join(capsys.readouterr().out.split())
    assert ("is worth using" in said) == (fault is None)
    assert fault is None or fault in said


def test_only_adaptive_takes_it():
    with pytest.raises(InputError, match="adaptive"):
        DisturbanceObserver(FERRY, "cascade", accelerometer=True)
