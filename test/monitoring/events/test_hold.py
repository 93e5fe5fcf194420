import numpy as np
import pytest
from support import FERRY, sweep

from dob_framework import DisturbanceObserver
from dob_framework.simulation.simulator import Simulator
from dob_framework.vectors import ZERO, add
from yardsticks import events
from yardsticks.positioning import Driven

CASES = [("velocity", False), ("position", False), ("velocity", True)]


@pytest.mark.parametrize(("source", "line"), sweep(CASES, CASES[0]))
def test_a_hold_is_in_the_whole_force_but_not_in_the_slow_one(source, line):
    records, estimates, raised = events.observe(events.docking(0, source, line=line))
    first, *_, last = (row.t for row in records if any(row.contact))
    (held,) = (each for each in raised if each.kind != "impact")
    assert held.kind == "held" and first < held.t < first + 20 and last < held.end < last + 20
    pairs = [(row, e) for row, e in zip(records, estimates, strict=True) if held.t < row.t < last]
    assert all(e.valid for _, e in pairs)
    contact, whole, force, slow = np.array(
        [(row.contact, row.truth, e.force, e.slow) for row, e in pairs]
    )[:, :, :2].swapaxes(0, 1)
    size = np.linalg.norm(contact)
    assert np.linalg.norm(force - whole) < 0.2 * size
    assert np.linalg.norm(slow - (whole - contact)) < 0.3 * size


def test_feeding_the_slow_force_forward_does_not_run_away_against_a_quay():
    """The PD part alone ends up pushing with 100 N/m, over the metre that it aims too far."""
    scenario = {"duration": 70, "rate": 10, "sensor": events.NOISE}
    simulator = Simulator(scenario | {"quay": {"gap": 3, "direction_deg": 90}}, FERRY, 1)
    observer, slow, pushes = DisturbanceObserver(FERRY, "adaptive"), ZERO, []
    while not simulator.finished:
        nu, error = simulator.measure(), add((0, 4.0 * (simulator.t > 20), 0), simulator.eta, -1)
        thrust = np.multiply(error, (100, 100, 200)) - np.multiply(nu, (1000, 1000, 2000)) - slow
        row = simulator.step(nu, thrust.tolist())
        slow = observer.update(row.t, nu, row.tau, row.eta[2]).slow
        pushes += [row.tau[1]] * any(row.contact)
    assert [each.kind for each in observer.events] == ["held"]
    assert max(pushes) < 3 * 100


@pytest.mark.parametrize("seed", sweep(range(12), 0))
def test_a_sea_that_sets_in_does_not_hold_a_drifting_vessel(seed):
    t, rng = np.arange(0, 70, 0.1), np.random.default_rng(seed)
    omega = np.linspace(1.2, 1.8, 15) * rng.uniform(0.5, 1.4)
    waves = np.cos(np.outer(t, omega) + rng.uniform(0, 7, 15)).sum(1) * np.clip(t / 20 - 1.2, 0, 1)
    plant = Driven(FERRY, t, np.outer(waves, (100, 130, 0)) + (10, 5, 0))
    observer, kinds = DisturbanceObserver(FERRY, "adaptive"), set()
    for k, now in enumerate(t):
        observer.update(now, plant.velocity + rng.normal(0, (0.02, 0.02, 0.002)), ZERO)
        kinds |= {each.kind for each in observer.events}
        plant.step(k, 0.0)
    assert "held" not in kinds


@pytest.mark.parametrize(
    ("waves", "omega", "push", "expected"),
    [((0, 0, 0), 0, 60, True), ((300, 0, 0), 1.8, 60, False), ((0, 400, 0), 1.5, 30, False)],
)
def test_a_stop_is_no_hold_if_the_vessel_rocks_on_or_the_sea_pushes_harder(
    waves, omega, push, expected
):
    t, rng = np.arange(0, 50, 0.1), np.random.default_rng(0)
    loads = np.outer(np.sin(omega * t) * np.minimum(t / 10, 1), waves)
    plant, observer = Driven(FERRY, t, loads), DisturbanceObserver(FERRY, "adaptive")
    loads[300:, 0] -= push
    loads[300:315, 0] -= push / -FERRY.hull.Xu * -np.expm1(30 * FERRY.hull.Xu / 2390) * 2390 / 1.5
    for k, now in enumerate(t):
        observer.update(now, plant.velocity + rng.normal(0, 0.005, 3), (push, 0, 0))
        plant.step(k, np.array((push, 0, 0)))
    assert any(each.kind == "held" for each in observer._pipeline.events) == expected


def test_new_thrust_that_moves_nothing_shows_a_vessel_that_was_moored_all_along():
    observer, noise = DisturbanceObserver(FERRY, "adaptive"), np.random.default_rng(0)
    for t in np.arange(0, 40, 0.1):
        estimate = observer.update(t, noise.normal(0, (0.01, 0.01, 0.003)), (300 * (t > 20), 0, 0))
    (event,) = observer.events
    assert event.kind == "held" and abs(event.bearing) == pytest.approx(np.pi, abs=0.1)
    assert estimate.valid and estimate.force[0] == pytest.approx(-300, abs=30)
    assert abs(estimate.slow[0]) < 30
    observer.reset()
    assert observer.events == []
