"""Velocity from a position and a heading."""

import math
from cmath import rect
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import ESTIMATORS, FERRY, simulated, sweep

from dob_framework import DisturbanceObserver
from dob_framework.conditioning.health import VELOCITY_JUMP
from dob_framework.earth import Chart
from dob_framework.simulation.simulator import Simulator
from yardsticks import recordings as rec
from yardsticks.common import replay
from yardsticks.learning import scenario
from yardsticks.recordings import EPOCH, TWIN, Message, misses, rms_error

TRIP = list(rec.trip(seed=12, duration=60))
START = TRIP[:450]  # enough where the estimates must equal the clean ones
ZERO_SCORES = float(np.sqrt(np.mean([np.sum(np.square(m.record.truth)) for m in TRIP[400:]])))


def sailed(
    folder, change=None, every=(1, 1), estimator="adaptive", vessel=TWIN, trip=TRIP, **settings
):
    """`change` turns time, place (east + i·north) and heading into a fix's arguments."""

    def messages():
        for k, (stamp, (record, _, (east, north, psi))) in enumerate(rec.stamped(trip)):
            place, more = (change or (lambda *a: (a[1], {})))(record.t, complex(east, north), psi)
            if k % every[1] == 0:
                yield Message("/imu", stamp, rec.imu(stamp, psi, record.measured[2]))
            if place is not None and k % every[0] == 0:
                yield Message("/fix", stamp, rec.fix(stamp, place.real, place.imag, **more))
            yield Message("/thrust", stamp + 10**6, rec.wrench(stamp, record.tau))

    bag = rec.write_bag(folder / f"{len(list(folder.iterdir()))}.mcap", messages())
    return misses(replay(bag, estimator, vessel, **settings), TRIP, start=EPOCH / 1e9)


@pytest.fixture(scope="module")
def clean(tmp_path_factory):
    return sailed(tmp_path_factory.mktemp("clean"))


def worst_valid(rows):
    return rows[(rows[:, 2] > 0) & (rows[:, 0] > 20), 1].max()


@pytest.mark.parametrize("estimator", sweep([*ESTIMATORS, "smoother"], "cascade", "smoother"))
def test_every_estimator_beats_saying_zero(tmp_path, estimator):
    rows = sailed(tmp_path, estimator=estimator)
    assert rows[rows[:, 0] > 20, 2].all()
    assert rms_error(rows) < (0.7 if estimator == "paper" else 0.25) * ZERO_SCORES


@pytest.mark.parametrize("every", sweep([[4, 1], [1, 2], [4, 3]], [4, 3]))
def test_the_fix_and_the_heading_may_each_have_their_own_rate(tmp_path, clean, every):
    rows = sailed(tmp_path, every=every)
    assert rows[rows[:, 0] > 20, 2].all()
    assert rms_error(rows) < 1.6 * rms_error(clean)


@pytest.mark.parametrize("given_in", sweep(["parameters", "vessel"], "vessel"))
def test_the_antennas_swing_is_taken_out(tmp_path, clean, given_in):
    def on_the_stern(_, place, psi):
        return place + complex(-0.9, 0.3) * rect(1, psi), {}

    options = {"sensor_x": -0.9, "sensor_y": 0.3}
    if given_in == "vessel":
        options = {"vessel": replace(TWIN, antenna=(-0.9, 0.3, 0.0))}
    assert sailed(tmp_path, on_the_stern, trip=START, **options) == pytest.approx(
        clean[: len(START)], abs=0.02
    )


def test_the_date_line_is_no_step(tmp_path, clean):
    middle = np.median([moment.pose[0] for moment in START])
    rows = sailed(tmp_path, lambda _, place, __: (place - middle, {"longitude": 180.0}), trip=START)
    assert rows == pytest.approx(clean[: len(START)], abs=0.02)


LOSSES = {
    "silent": lambda place: (None, {}),
    "flagged": lambda place: (place + 500, {"status": -1}),
    "nan": lambda place: (complex(math.nan, math.nan), {}),
    "null island": lambda place: (complex(-151 * 92_385, 34 * 110_922), {}),
    "frozen": lambda place: (complex(*TRIP[599].pose[:2]), {}),
}
IN_TURN = ["flagged", "nan", "null island", "silent"]


@pytest.mark.parametrize(
    "kinds", sweep([IN_TURN, *([kind] for kind in LOSSES)], IN_TURN, ["frozen"]), ids=", ".join
)
def test_a_lost_fix_gives_no_wrong_force_and_recovers(tmp_path, clean, kinds):
    def lost(t, place, _):
        return LOSSES[kinds[int((t - 30) / 5 * len(kinds))]](place) if 30 <= t < 35 else (place, {})

    rows = sailed(tmp_path, lost, trip=TRIP[:900])
    assert not rows[(rows[:, 0] > 30.2) & (rows[:, 0] < 35), 2].any()
    assert rows[rows[:, 0] > 39, 2].all()
    assert worst_valid(rows) < 1.5 * worst_valid(clean)


@pytest.mark.parametrize("jump", sweep([0.3, 1 - 2j, 40j], 0.3))
def test_a_jump_of_the_position_is_no_force(tmp_path, clean, jump):
    rows = sailed(tmp_path, lambda t, place, _: (place + jump * (t >= 33), {}), trip=TRIP[:800])
    assert rows[rows[:, 0] > 20, 2].all()
    assert worst_valid(rows) < 1.3 * worst_valid(clean)


@pytest.mark.parametrize("before", [{"status": 1}, {"noise": 0.2}])
@pytest.mark.parametrize("seed", sweep([0, 2], 0))
def test_a_lock_of_rtk_is_no_force_though_its_jump_hides_in_the_noise(
    tmp_path, clean, before, seed
):
    rng = np.random.default_rng(seed)

    def floating(t, place, _):
        if t >= 30:
            return place, {"noise": 0.01}
        return place + 0.8 + complex(*rng.normal(0, 0.2, 2)), {"noise": 0.01} | before

    rows = sailed(tmp_path, floating)
    assert worst_valid(rows[rows[:, 0] >= 30]) < 1.2 * worst_valid(rows[rows[:, 0] < 30])
    assert rms_error(rows, since=45) < 1.3 * rms_error(clean, since=45)


def test_a_status_that_flaps_costs_no_estimate(tmp_path, clean):
    rows = sailed(tmp_path, lambda t, place, _: (place, {"status": int(t) % 2}))
    assert rows[rows[:, 0] > 20, 2].all()
    assert rms_error(rows) < 1.3 * rms_error(clean)


@pytest.mark.parametrize("axes", sweep(["ros", "marine"], "marine"))
def test_a_pose_serves_as_well_in_either_axes(tmp_path, clean, axes):
    def messages():
        for stamp, (record, _, (x, y, psi)) in rec.stamped(START):
            x, y, psi = (x, y, psi) if axes == "ros" else (y, x, math.pi / 2 - psi)
            pose = {"position": {"x": x, "y": y}, "orientation": rec.turn(psi)}
            message = rec.new("geometry_msgs/msg/PoseStamped", header=rec.header(stamp), pose=pose)
            yield Message("/where", stamp, message)
            yield Message("/thrust", stamp + 10**6, rec.wrench(stamp, record.tau))

    steps = replay(rec.write_bag(tmp_path / "a.mcap", messages()), "adaptive", TWIN, pose_axes=axes)
    assert misses(steps, TRIP) == pytest.approx(clean[: len(START)], abs=0.02)


@given(st.floats(-85, 85), st.floats(-180, 180), st.floats(0, math.tau))
def test_a_step_on_the_chart_is_as_long_as_through_the_earth(latitude, longitude, course):
    def centred(latitude, longitude):
        phi, lam = math.radians(latitude), math.radians(longitude)
        a, b = 6378137.0, 6356752.314245
        across = a * a / math.hypot(a * math.cos(phi), b * math.sin(phi))
        flat = across * math.cos(phi)
        return flat * math.cos(lam), flat * math.sin(lam), across * (b / a) ** 2 * math.sin(phi)

    start = (latitude + 1e-3, longitude)
    end = (
        start[0] + 1e-4 * math.sin(course),
        math.remainder(longitude + 1e-4 * math.cos(course), 360),
    )
    chart = Chart()
    step = math.dist(chart.place(*start), chart.place(*end))
    assert step == pytest.approx(math.dist(centred(*start), centred(*end)), rel=1e-6)


def located(records, estimator="cascade", **parameters):
    observer = DisturbanceObserver(FERRY, estimator, velocity_source="position", **parameters)
    return [observer.update(r.t, None, r.tau, r.eta[2], position=r.eta[:2]) for r in records]


@pytest.mark.parametrize("estimator", ["cascade", "adaptive"])
def test_the_force_is_found_again_after_a_long_pause_in_the_positions(estimator):
    records = simulated(duration=70, rate=10, forces=[{"force": [80, 0, 0]}])
    estimate = located(records[:100] + records[400:], estimator)[-1]
    assert estimate.valid
    assert estimate.force == pytest.approx((80, 0, 0), abs=3)


def test_a_gain_that_the_user_sets_is_the_cascades_pace_from_positions_too():
    records = simulated(duration=26, rate=10, forces=[{"force": [80, 0, 0], "start": 15}])
    estimates = located(records, gains=[0.2, 0.1], thresholds=[1.0])
    assert estimates[250].force[0] == pytest.approx(80 * -math.expm1(-0.2 * 10), rel=0.03)
    assert (estimates[250].stage, estimates[250].covariance) == (0, None)


def test_a_blow_is_no_valid_force_for_the_cascade():
    blow = {"force": [0.4 * FERRY.hull.m11 / 0.2, 0, 0], "start": 30, "duration": 0.2}
    after = located(simulated(duration=42, rate=10, forces=[blow]))[312:]
    assert VELOCITY_JUMP in {estimate.cause for estimate in after}
    assert max(abs(estimate.force[0]) for estimate in after) < 10
    assert after[-1].valid


def test_a_lasting_push_is_not_left_to_the_waves_when_the_fix_has_no_noise():
    """In a hard turn, the current's force outgrows the model much as a rising sea would."""
    harbour = scenario("harbour", rate=10, duration=24, model_error=0)
    records = list(Simulator(harbour, seed=2).run())
    truth = np.array([r.truth[1] for r in records[100:]])
    sway = np.array([e.force[1] for e in located(records, "adaptive")[100:]])
    assert abs(sway - truth).max() < 0.2 * abs(truth).max()
