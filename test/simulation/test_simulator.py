import math

import numpy as np
import pytest
from support import DATA, FERRY, OTTER, columns, needs_data, read_table, simulated, sweep

from dob_framework import InputError, Vessel
from dob_framework.files.yaml_file import built_in, load_yaml, locate
from dob_framework.simulation.simulator import Simulator
from dob_framework.vessel.hull import Hull


def field(records, name):
    return np.array([getattr(record, name) for record in records])


def test_linear_surge_follows_the_closed_form():
    barge = Vessel("barge", 5, Hull(m11=100, m22=100, m33=100, Xu=-50))
    records = simulated(barge, duration=10, rate=2, thrust={"steps": [[0, 100, 0, 0]]})
    t = field(records, "t")
    assert field(records, "nu")[:, 0] == pytest.approx(2 * -np.expm1(-t / 2), abs=1e-7)
    assert field(records, "eta")[:, 0] == pytest.approx(2 * t + 4 * np.expm1(-t / 2), abs=1e-7)


@needs_data
def test_the_paper_scenario_matches_an_independent_simulator():
    records, table = list(Simulator.load("paper").run()), read_table(DATA / "simulated/paper.csv")
    assert abs(field(records, "truth") - columns(table, "true")).max() < 0.1
    assert abs(field(records, "nu")[:2000, 1] - table["v"][:2000]).max() < 1e-5


@pytest.mark.parametrize("name", built_in("scenario"))
@pytest.mark.parametrize("vessel", sweep([FERRY, OTTER], OTTER), ids=["ferry", "otter"])
def test_each_scenario_repeats_with_its_seed(name, vessel):
    scenario = load_yaml(locate("scenario", name)) | {"duration": 22, "rate": 5}
    first, again, other = (list(Simulator(scenario, vessel, seed).run()) for seed in (1, 1, 2))
    assert first == again != other


def test_a_free_vessel_ends_up_drifting_with_the_current():
    last = simulated(duration=900, rate=1, current={"speed": 0.5, "direction_deg": 40})[-1]
    course = last.eta[2] + math.atan2(last.nu[1], last.nu[0])
    assert (math.hypot(*last.nu[:2]), math.degrees(course)) == pytest.approx((0.5, 40), rel=1e-3)


def test_wind_load_depends_on_the_relative_wind():
    first = simulated(duration=1, velocity=[2, 0, 0], wind={"speed": 10, "front_area": 3})[0]
    assert first.truth == pytest.approx((0.5 * 1.225 * 3 * 8**2, 0, 0))


def test_gusts_have_the_intensity_asked_for():
    wind = {"speed": 10, "gustiness": 0.1, "front_area": 1}
    heavy = Vessel("rock", 5, Hull(m11=1e12, m22=1e12, m33=1e12))
    speed = np.sqrt(
        field(simulated(heavy, duration=1500, rate=2, wind=wind), "truth")[:, 0] / 0.6125
    )
    assert (speed.mean(), speed.std()) == pytest.approx((10, 1), rel=0.15)


def test_wave_forces_peak_at_the_period_asked_for():
    surge = field(simulated(duration=400, rate=5, waves={"height": 0.3, "period": 6}), "truth")[
        :, 0
    ]
    peak = np.fft.rfftfreq(len(surge), 0.2)[abs(np.fft.rfft(surge)).argmax()]
    assert 1 / peak == pytest.approx(6, rel=0.1)


def test_a_squall_comes_and_goes():
    wind = {"speed": 5, "squalls": [{"start": 2, "rise": 0.1, "duration": 2, "speed": 5}]}
    surge = field(simulated(duration=6, wind=wind), "truth")[:, 0]
    assert surge[[60, 110]] / surge[20] == pytest.approx((4, 1), rel=0.15)


def test_the_sensor_has_its_bias_and_coloured_noise():
    sensor = {"bias": [0.1, 0, 0], "coloured_noise": [0, 0.02, 0], "correlation_time": 0.2}
    u, v, _ = field(simulated(duration=200, sensor=sensor), "measured").T
    assert u == pytest.approx(0.1)
    assert v.std() == pytest.approx(0.02, rel=0.1)
    assert np.corrcoef(v[4:], v[:-4])[0, 1] == pytest.approx(math.exp(-1), abs=0.08)


def test_the_sensor_drops_out_and_gives_outliers():
    sensor = {"dropouts_per_minute": 12, "dropout_duration": 0.5, "outliers_per_minute": 60}
    measured = [record.measured for record in simulated(duration=400, sensor=sensor)]
    assert np.mean([nu is None for nu in measured]) == pytest.approx(0.1, abs=0.03)
    assert np.mean([any(nu) for nu in measured if nu]) == pytest.approx(0.05, abs=0.01)


@pytest.mark.parametrize(
    ("scenario", "message"),
    [
        ({"wnd": {}}, "did you mean 'wind'"),
        ({"rate": 0}, "rate must be at least"),
        ({"sensor": {"noise": [1, 2]}}, "3 numbers"),
        ({"forces": [{"force": [1e14, 0, 0]}]}, "runs away"),
    ],
)
def test_a_bad_scenario_is_named(scenario, message):
    with pytest.raises(InputError, match=message):
        simulated(**scenario)


@pytest.mark.parametrize(("rate", "longest"), [(1, 5e6), (20, 5e6), (1000, 1e5)])
def test_a_scenario_may_take_a_hundred_million_steps_of_at_most_50_ms(rate, longest):
    assert Simulator({"duration": longest, "rate": rate}).duration == longest
    for duration in (1.01 * longest, 1e12):
        with pytest.raises(InputError, match="duration must be at most .* 100 million steps"):
            Simulator({"duration": duration, "rate": rate})
