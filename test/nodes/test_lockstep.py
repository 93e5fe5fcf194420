from dob_framework.nodes.lockstep import ControllerTurn, ObserverTurn

SECOND = 10**9


def test_only_thrust_with_the_odometrys_stamp_is_an_answer():
    turn = ControllerTurn(0.0, print)
    assert not turn.accepts(5 * SECOND)
    turn.begin(5 * SECOND, 0.0)
    assert [turn.accepts(t * SECOND) for t in (0, 4, 6)] == [False] * 3
    assert turn.waiting
    assert turn.accepts(5 * SECOND - 1)
    assert not turn.waiting


def test_a_slow_controller_is_waited_for_once_in_each_period():
    turn, waited = ControllerTurn(0.3, print), []
    for step in range(10):
        turn.begin(stamp := SECOND + round(step * 0.1 * SECOND), 0.0)
        if turn.waiting:
            waited.append(step)
            assert turn.accepts(stamp)
    assert waited == [0, 3, 6, 9]


def test_a_dead_controller_stops_time_for_good_and_is_named_once():
    warnings = []
    turn = ControllerTurn(0.0, warnings.append)
    turn.begin(5 * SECOND, 0.0)
    turn.accepts(7 * SECOND)
    assert sum(turn.wants_repeat(now / 4) for now in range(401)) == 200
    assert turn.waiting
    (warning,) = warnings
    assert "5.000, not 7.000" in warning


def test_a_dropped_velocity_is_settled_by_the_observers_reply():
    asked = []
    turn = ObserverTurn(False, lambda: asked.append(True), print)
    turn.begin(SECOND, 0.0)
    turn.on_estimate(0, 0.0)
    turn.poll(0.1)
    assert (turn.waiting, asked) == (True, [True])
    turn.on_reply()
    assert not turn.waiting


def test_a_dead_observer_is_left_behind_until_it_speaks_again():
    warnings = []
    turn = ObserverTurn(True, lambda: None, warnings.append)
    turn.begin(SECOND, 0.0)
    turn.poll(9.9)
    assert turn.waiting
    turn.poll(10.0)
    turn.begin(2 * SECOND, 10.0)
    assert (turn.waiting, len(warnings)) == (False, 1)
    turn.on_estimate(SECOND, 11.0)
    turn.begin(3 * SECOND, 11.0)
    assert turn.waiting
