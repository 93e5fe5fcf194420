"""Each sentence at the top of the trip report, against a known truth."""

import math
import re
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from report_support import answers, parts, pushed, replay_of, step, tenths, write
from support import DATA, FERRY, columns, dob, needs_data, read_table, simulated, sweep

from dob_framework.cli.main import main
from dob_framework.conditioning import health
from dob_framework.monitoring.events.event import Event
from dob_framework.monitoring.verdict import Verdict
from dob_framework.products.usage import Usage
from dob_framework.report.trip.push import Moments
from dob_framework.report.trip.remedies import REMEDIES
from dob_framework.report.trip.settled import Settled
from dob_framework.report.trip.words import give_or_take
from dob_framework.simulation.writers import write_log
from dob_framework.vectors import add, rotate
from dob_framework.vessel.hull import Hull
from dob_framework.vessel.rudder import Rudder
from dob_framework.vessel.thrusters import Thruster

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")

SENSOR = {"noise": [0.01, 0.01, 0.003]}


def numbers(text, pattern):
    """What stands at each # of the pattern."""
    found = re.search(pattern.replace("#", r"(-?[\d.]*\d)"), text)
    assert found, text
    return [float(group) for group in found.groups()]


def replayed(folder, log, *options, vessel="milliampere"):
    if isinstance(log, list):
        records, log = log, folder / "log.csv"
        write_log(log, records)
    assert dob("replay", log, "--vessel", vessel, "--report", folder / "trip.html", *options) == 0
    return parts(folder / "trip.html")


@pytest.mark.parametrize("seed", sweep(range(4), 0))
def test_the_worst_push_is_that_of_hindsight_and_the_files_stay_as_they_were(
    tmp_path, capsys, seed
):
    forces = [{"force": [-60, 0, 0]}, {"force": [-240, 400, 0], "start": 40, "duration": 15}]
    records = simulated(
        seed=seed, duration=70, rate=10, forces=forces, sensor=SENSOR, thrust={"hold": True}
    )
    said = replayed(tmp_path, records, "--estimator=adaptive", "-o", tmp_path / "out.csv")
    peak, doubt = numbers(said["size"], "# ± # newtons")
    assert abs(peak - 500) <= doubt < 75
    assert 40 <= numbers(said["worst"], "At # s")[0] <= 55
    assert numbers(said["worst"], "half its peak for # s") == pytest.approx([15], abs=1)

    printed, written = capsys.readouterr().out, (tmp_path / "out.csv").read_text()
    command = ["replay", tmp_path / "log.csv", "--vessel=milliampere", "--estimator=adaptive"]
    assert dob(*command, "-o", tmp_path / "out.csv") == 0
    assert capsys.readouterr().out.splitlines()[1:] == printed.splitlines()[1:]
    assert (tmp_path / "out.csv").read_text() == written


def test_the_interval_is_that_along_the_force_and_the_place_is_the_peaks(tmp_path):
    covariance = (100.0, 0, 0, 0, 400.0, 0, 0, 0, 1.0)
    steps = [step(t, (0.0, 100.0 + 200 * (t == 70), 0.0), position=(t, -3.0)) for t in range(100)]
    steps[80] = step(80, slow=(9.0, 0.0, 0.0))
    steps = [s._replace(estimate=s.estimate._replace(covariance=covariance)) for s in steps]
    said = answers(tmp_path, steps)
    assert "300 ± 40 newtons" in said["size"]  # 1.96 · 20, rounded up
    assert "At 70.0 s It came from 180°, and on board from starboard." in said["worst"]
    assert "at east 70.0 m and north -3.0 m. The slow part was worst at 80.0 s" in said["worst"]


@given(st.floats(1e-3, 1e8), st.floats(1e-4, 10))
def test_a_stated_interval_is_never_narrower_than_it_is(value, share):
    text = give_or_take(value, share * value)
    scale = 1e6 if "mega" in text else 1e3 if "kilo" in text else 1.0
    stated, doubt = scale * np.array(numbers(text, "# ± #"))
    assert stated == pytest.approx(value, rel=0.006) and doubt >= share * value * (1 - 1e-5)


def test_no_peak_comes_from_the_edge_of_a_fault_or_the_tail_of_the_settling(tmp_path):
    def made(t):
        size = 900.0 if t in (78.0, 86.5) else max(100, 500 - 8 * t) + 50 * (60 <= t < 65)
        return step(t, (size, 0, 0), "thrust is stale" * (80 <= t < 85), slow=(size, 0, 0))

    said = answers(tmp_path, map(made, tenths(0, 120)))
    assert "150 ± 4 newtons" in said["size"] and "At 60.0 s" in said["worst"]


@given(st.lists(st.tuples(st.integers(0, 9), st.integers(1, 5)), min_size=1), st.integers(1, 6))
def test_what_is_settled_does_not_depend_on_how_the_samples_are_cut_up(rows, chunk):
    kinds, sizes = np.array(rows, float).T
    t = np.arange(len(rows), dtype=float)
    moments = Moments(*[t * 0 + 1] * len(Moments._fields))._replace(t=t, slow=sizes)
    expected = []
    for i, size in enumerate(sizes):
        allowed = kinds[i] != 1 and 0 not in kinds[max(i - 2, 0) : i + 3]
        expected.append(allowed and (not i or expected[-1] or size >= sizes[i - 1]))
    settled = Settled(2.5, [], 0.1)
    for part in (slice(i, i + chunk) for i in range(0, len(t), chunk)):
        settled.add(moments.part(part), kinds[part] == 0, kinds[part] == 1)
    settled.finish()
    assert settled.push.seconds == sum(expected)


def test_a_frozen_velocity_is_named_at_the_top_with_its_time_and_remedy(tmp_path):
    thrust = {"sines": [{"amplitude": [300, 0, 0], "period": 40}]}
    records = simulated(duration=100, rate=5, thrust=thrust, sensor=SENSOR)
    records[250:375] = [r._replace(measured=records[250].measured) for r in records[250:375]]
    said = replayed(tmp_path, records)
    start, end = numbers(said["faults"], "^Velocity is frozen: .* from # s to # s")
    assert 50 <= start < 52 and 75 <= end < 83
    assert said["faults"].endswith(f"What to do: {REMEDIES[health.FROZEN]}")
    assert "With a fault: velocity is frozen" in said["trust"]


@needs_data
def test_estimates_that_hindsight_shows_to_be_wrong_give_no_answer(tmp_path):
    log, vessel = DATA / "field" / "heading_zero_north", DATA / "stacks" / "twin_newtons.yaml"
    said = replayed(tmp_path, log, "--estimator=adaptive", vessel=vessel)
    assert "Not known No estimate is valid" in said["size"] and "trusted? No " in said["trust"]
    assert numbers(said["faults"], "Set heading_offset=#") == pytest.approx([math.pi / 2], abs=0.1)


def test_every_cause_has_a_remedy():
    causes = {text for name, text in vars(health).items() if name.isupper()}
    assert causes - set(REMEDIES) == set()


def test_each_stretch_is_listed_under_its_cause_and_a_routine_one_is_no_fault(tmp_path):
    def cause(t):
        fixed = {0: health.NO_THRUST, 1: health.WARMING_UP, 30: health.CHECKING}
        fixed |= {61: health.WARMING_UP, 75: "track and velocity disagree"}
        return fixed.get(t) or health.STALE_THRUST * (t in (40, 45, 50, 55, 56, 59, 60))

    notes = ["track and velocity disagree: by 90°; set heading_offset=90"]
    said = answers(tmp_path, [step(t, cause=cause(t)) for t in range(80)], notes=notes)
    assert said["faults"] == (
        "Thrust is stale: there is no valid estimate 5 times and 8.0 s in all, longest from 40.0 s"
        " to 41.0 s, from 55.0 s to 57.0 s, from 59.0 s to 62.0 s. What to do:"
        f" {REMEDIES[health.STALE_THRUST]} Track and velocity disagree: there is no valid estimate"
        " from 75.0 s to 76.0 s. What to do: Set heading_offset=90 (by 90°)."
    )
    assert "Warming up, from 0.0 s to 2.0 s" in said["outages"] and not said["warnings"]
    assert "Checking the inputs, from 30.0 s to 31.0 s" in said["outages"]


@pytest.mark.parametrize(("wind", "measured"), [(300.0, True), (25.0, False)])
def test_wind_and_current_each_get_their_share(tmp_path, wind, measured):
    """With a drag of 200 N s/m all round, a current of 0.5 m/s pushes with 100 N."""
    raft = replace(FERRY, hull=Hull(m11=2000, m22=2000, m33=5000, Xu=-200, Yv=-200))
    steps = []
    for t in range(120):
        air, water = rotate((wind, 0, 0), -t), rotate((-60.0, 80.0, 0), -t)
        made = pushed(t, add(add(air, water), (0, 0, 0) if not measured else (3.0, 4.0, 0)), t)
        known = {"wind": air if measured else None, "current": (-0.3, 0.4) if t >= 70 else None}
        steps.append(made._replace(estimate=made.estimate._replace(**known)))
    said = answers(tmp_path, steps, vessel=raft, estimator="adaptive", learn=True)["cause"]
    shares = "wind: wind 75 %, current 25 %" if measured else "current: wind 20 %, current 80 %"
    assert f"Mostly {shares} The current ran at 0.50 m/s (1.0 knots) towards 323°." in said
    assert f"pushed with {wind:g} newtons and the current with 100 newtons" in said
    assert ("the wind and waves pushed" in said) != measured
    assert ("Neither explains 5 newtons" in said) == measured
    assert numbers(said, "# % of the time when the current") == pytest.approx([50], abs=1)


def test_a_current_that_was_not_learnt_is_not_guessed(tmp_path):
    steps = [step(t) for t in range(60)]
    steps = [s._replace(estimate=s.estimate._replace(wind=(3.0, 4.0, 0.0))) for s in steps]
    said = answers(tmp_path, steps, estimator="adaptive", learn=True)
    assert re.search("Not known The current was not learnt.* with 5 newtons", said["cause"])
    assert "The hull was learnt under way" in said["trust"]


@needs_data
@pytest.mark.sweep
def test_the_reference_trip_is_split_as_its_truth_is(tmp_path):
    log = DATA / "trips" / "wind_and_current.csv"
    said = replayed(tmp_path, log, "--estimator=adaptive", "--set=learn=true")
    table = read_table(log)[220:]
    whole, air = columns(table, "true"), columns(table, "true_wind")
    sizes = [np.hypot(*force.T[:2]).mean() for force in (air, whole - air)]
    assert numbers(said["cause"], "with # newtons .* with # ") == pytest.approx(sizes, rel=0.05)
    assert numbers(said["cause"], "at # m/s .* towards #°") == pytest.approx([0.35, 24.4], rel=0.06)
    peak, doubt = numbers(said["size"], "# ± # newtons")
    assert abs(peak - np.hypot(*whole.T[:2]).max()) <= doubt


def test_events_are_told_in_order_and_a_peak_in_one_is_not_called_weather(tmp_path):
    events = [
        Event(1.7e9 + 50.2, 1.7e9 + 51, "impact", size=300.0, bearing=math.pi / 2),
        Event(1.7e9 + 60, 1.7e9 + 80, "held", bearing=math.pi),
        Event(1.7e9 + 90, None, "thruster", "aft", 0.3),
    ]
    steps = [pushed(1.7e9 + t, (10.0 + 90 * (t in (50, 51)), 0, 0)) for t in range(100)]
    said = answers(tmp_path, steps, events=events)
    assert re.fullmatch(
        "An impact at 50.2 s. Its impulse was 300 newton-seconds. The force came from starboard. .*"
        " The vessel was held from 60.0 s to 80.0 s. The force came from ahead. .*"
        " Thruster aft lost force from 90.0 s to the end. It gave 30 % of what was asked. .*",
        said["events"],
    )
    assert "22:14:10 UTC on 2023-11-14" in said["worst"]
    assert "It may not be weather: see “An impact”" in said["worst"]
    assert "Read the events" in said["trust"]
    assert "for sound thrusters; set margin" in said["capacity"]


@pytest.mark.parametrize(
    "event",
    [
        Event(128, 150, "held"),
        Event(145, None, "thruster", "aft", 0.3),
        Event(70, 130, "thruster", "aft", 0.3),  # which has recovered by then
    ],
)
def test_what_leads_up_to_an_event_is_not_the_worst_push(tmp_path, event):
    sizes = {120: 500.0, 170: 80.0}
    said = answers(
        tmp_path, [pushed(t, (sizes.get(t, 50.0), 0, 0)) for t in range(200)], events=[event]
    )
    assert "About 80 newtons" in said["size"] and "At 170.0 s" in said["worst"]
    assert "500 newtons at 120.0 s is left out, as it came with an event" in said["size"]


@needs_data
@pytest.mark.sweep
@pytest.mark.parametrize(
    ("log", "vessel", "told", "began"),
    [
        ("bump", "milliampere", "An impact at # s.* from starboard", 113.6),
        ("quay", "milliampere", "The vessel was held from # s.* from port", 71),
        (
            "thruster_loss",
            DATA / "stacks/twin_newtons.yaml",
            "Thruster right lost force from #",
            130,
        ),
    ],
)
def test_a_real_event_is_told_and_kept_out_of_the_worst_push(tmp_path, log, vessel, told, began):
    said = replayed(tmp_path, DATA / "events" / f"{log}.csv", "--estimator=adaptive", vessel=vessel)
    (raised,) = numbers(said["events"], told)
    assert began <= raised <= began + 30
    assert not began - 2 <= numbers(said["worst"], "At # s")[0] <= raised


def test_an_event_keeps_its_place_when_the_clock_loops(tmp_path):
    events = [Event(t, t, "impact") for t in (40.0, 20.0)]
    said = answers(tmp_path, map(step, [*range(50)] * 2), events=events)
    assert numbers(said["events"], "at # s.* at # s") == [40, 70]
    assert "clock jumps: there is no valid estimate from 49.0 s to 50.0 s" in said["faults"]


def test_a_lost_thruster_and_the_best_heading_follow_from_the_thrusters(tmp_path):
    """The thrusters give 400 N ahead and 100 N aside. The load is 50 N to the north."""
    sizes = {"big": 300, "small": 100}
    thrusters = [Thruster(name, min=-most, max=most) for name, most in sizes.items()]
    thrusters.append(Thruster("tunnel", angle=math.pi / 2, min=-100, max=100))
    steps = [pushed(t, (0.0, 50.0, 0.0), 0.0) for t in range(60)]
    steps = [s._replace(sample=s.sample._replace(tau=(0.0, -60.0, 0.0))) for s in steps]
    said = answers(tmp_path, steps, vessel=replace(FERRY, thrusters=tuple(thrusters)))["capacity"]
    assert "50 % in surge and sway" in said and "The mean was 50 %" in said
    assert "Without “tunnel”, the worst to lose, it would have been too much" in said
    best, share = numbers(said, "best heading, #°, it would have taken # %")
    assert (
        abs(abs(best - 180) - math.degrees(math.atan(1 / 4))) < 3
    )  # towards a corner of the reach
    assert share == pytest.approx(100 * 50 / math.hypot(400, 100), abs=1)
    assert "The thrust in the log peaked at 60 %" in said


def test_with_margin_the_usage_is_the_replays_own(tmp_path):
    usage = Usage(0.4, 0.9, "aft", math.pi, 0.2)
    steps = [pushed(t, (100.0, 0, 0), 0.0)._replace(usage=usage) for t in range(60)]
    said = answers(tmp_path, steps, events=[Event(9, None, "thruster", "fore", 0.1)])["capacity"]
    assert "Without “aft”, the worst to lose, it would have taken 90 %" in said
    assert (
        "best heading, 270°, it would have taken 20 %" in said
        and "worst load would have taken 40 %" in said
    )


def test_a_load_that_no_thruster_meets_is_timed(tmp_path):
    twin = replace(FERRY, thrusters=tuple(Thruster(str(y), y=y, min=-99, max=99) for y in (1, -1)))
    steps = [pushed(t, (0.0, 900.0 * (50 <= t < 70), 0.0)) for t in range(90)]
    assert "For 20 s it could not have held" in answers(tmp_path, steps, vessel=twin)["capacity"]


def test_the_verdict_on_the_model_and_the_inputs_that_agreed_are_in_the_summary(tmp_path):
    thrust = {"sines": [{"amplitude": [300, 200, 100], "period": 20}]}
    said = replayed(tmp_path, simulated(duration=100, rate=5, thrust=thrust, sensor=SENSOR))
    agreed = "heading and yaw rate; track and velocity; thrust and motion"
    assert f"The model is good. These agreed: {agreed}." in said["trust"]

    replay = replay_of()
    untried = parts(write(tmp_path, map(step, range(60)), replay))["trust"]
    assert "is untried, for lack of manoeuvres. The trip did not test its inputs." in untried
    replay.pipeline.monitor._verdict = Verdict("poor", "it follows the thrust", "fit it")
    said = parts(write(tmp_path, map(step, range(60)), replay))
    assert "? The model is poor" in said["trust"] and "the peak may be far off" in said["size"]


def test_the_error_is_a_share_of_the_truth(tmp_path):
    said = answers(tmp_path, [step(t, (110.0, 0, 0), truth=(100.0, 0, 0)) for t in range(60)])
    assert "off the log's truth by 10 % of its size" in said["trust"]
    assert "110 ± 4 newtons" in said["size"] and "truth peaked at 100 newtons" in said["size"]


@pytest.mark.parametrize(
    ("axes", "psi", "thrust", "source", "towards", "aboard"),
    [
        # A vessel at rest is pushed from the side that its thrust points to.
        ("ros", 0, (100, 0), "090°", "270°", "ahead"),  # the bow points east
        ("ros", 60, (0, 100), "300°", "120°", "port"),  # the bow points to 030°
        ("marine", 0, (100, 0), "000°", "180°", "ahead"),
        ("marine", 60, (0, 100), "150°", "330°", "starboard"),
        ("marine", 200, (-70.71, -70.71), "065°", "245°", "the port quarter"),
    ],
)
def test_the_bearing_is_where_the_force_comes_from(
    tmp_path, axes, psi, thrust, source, towards, aboard
):
    log, output = tmp_path / "log.csv", tmp_path / "trip.html"
    rows = (f"{i / 2},0,0,0,{thrust[0]},{thrust[1]},0,{math.radians(psi)}" for i in range(160))
    log.write_text("\n".join(["t,u,v,r,tau_x,tau_y,tau_n,psi", *rows]))
    options = [f"--set={name}_axes={axes}" for name in ("velocity", "thrust")]
    assert main(["replay", str(log), "--vessel=milliampere", f"--report={output}", *options]) == 0
    said = parts(output)
    assert f"From {source}" in said["direction"]
    assert f"towards {towards}. Seen from on board, it came from {aboard}." in said["direction"]
    assert f"It came from {source}, and on board from {aboard}." in said["worst"]
    assert "About 100 newtons" in said["size"] and "mean was 100 newtons" in said["size"]
    assert "10 % of capacity" in said["capacity"]
    assert ("zero towards north" in said["push"]) == (axes == "marine")
    assert f"pose_axes {axes}" in said["origin"]
    assert "velocity_topic" not in said["origin"]
    assert "No waves stood out" in said["sea"]


def test_a_steady_wind_keeps_its_bearing_while_the_vessel_circles(tmp_path):
    westerly = (300.0, 0.0, 0.0)
    steps = [pushed(t, rotate(westerly, -t / 3), t / 3) for t in tenths(0, 100)]
    said = answers(tmp_path, steps)["direction"]
    assert "From 270° On average the slow part came from the west and pushed towards 090°." in said
    assert "on board" not in said


def test_bearings_either_side_of_north_average_to_north(tmp_path):
    steps = [pushed(t, (-9.0, (-1) ** i, 0.0), math.pi / 2) for i, t in enumerate(tenths(0, 60))]
    assert "From 000°" in answers(tmp_path, steps)["direction"]


def test_a_force_that_turns_all_round_has_a_size_but_no_direction(tmp_path):
    steps = [pushed(t, rotate((80.0, 0, 0), math.tau * t / 30), 0.0) for t in tenths(0, 100)]
    said = answers(tmp_path, steps)
    assert "No steady direction The slow part came from many sides. " in said["direction"]
    assert "its mean was 80 newtons" in said["size"]


@pytest.mark.parametrize(("lost", "note"), [(0, "has no heading"), (55, "known for only 25 %")])
def test_without_a_heading_the_direction_is_from_the_bow(tmp_path, lost, note):
    steps = [pushed(t, (-30.0, 40.0, 0.0), 0.0 if t < lost else None) for t in tenths(0, 100)]
    said = answers(tmp_path, steps)
    assert "came from 53° to starboard of the bow" in said["direction"]
    assert note in said["direction"]
    assert "ahead" in said["rose"]
    assert "north" not in said["rose"]


def test_the_mean_is_over_time_and_the_peak_leaves_out_each_start(tmp_path):
    def size(t):
        return 900.0 if t in (5, 1005) else 1200.0 if 60 <= t < 70 else 200.0

    times = [*tenths(0, 100), *range(1000, 1100)]  # the pause restarts the estimator
    said = answers(tmp_path, [pushed(t, (size(t) * (1 + (t == 1005)), 0, 0)) for t in times])
    assert "its mean was 283 newtons" in said["size"]  # 200 + 1000 · 10 s / 120 s
    assert "About 1.2 kilonewtons" in said["size"] and "peaked at 1.2 kilonewtons" in said["size"]
    assert "At 60.0 s It came from astern" in said["worst"]
    assert re.search(r"above half its peak for 10(\.0)? s", said["worst"])
    assert "A reading of 1.8 kilonewtons at 1005.0 s is left out" in said["size"]
    assert "120 % of capacity" in said["capacity"]
    assert re.search(r"beyond the thrusters for 10(\.0)? s", said["capacity"])
    assert "no velocity came Valid estimates cover 18 %" in said["trust"]
    assert "No velocity came: there is no valid estimate from 99.9 s to 1000.0 s" in said["faults"]


@pytest.mark.parametrize(
    ("thrusters", "expected"),
    [
        ((), "Not known The vessel file lists no thrusters"),
        ((Thruster("main"),), "Not known The vessel file gives a thruster no limit"),
        (
            (Thruster("main", azimuth=True, min=-90, max=90, rudder=Rudder(0.1, 0.4, -2.0)),),
            "Not known A rudder's force follows the flow",
        ),
        (
            (Thruster("a", y=1, min=-100, max=100), Thruster("b", y=-1, min=-100, max=100)),
            "15 % in surge and yaw .* no thruster acts that way: a sway force of up to 40 newtons",
        ),
        (
            (Thruster("outboard", x=-2, azimuth=True, min=0, max=100),),
            "30 % or more .* cannot give every mix",  # from the stern, sway comes with a moment
        ),
    ],
)
def test_the_page_says_what_the_thrusters_cannot_tell(tmp_path, thrusters, expected):
    steps = [pushed(t, (-30.0, 40.0, 0.0)) for t in range(60)]
    said = answers(tmp_path, steps, vessel=replace(FERRY, thrusters=thrusters))
    assert re.search(expected, said["capacity"])


@pytest.mark.parametrize(
    ("steps", "notes", "verdict"),
    [
        (map(step, range(60)), [], "No fault found"),
        ((pushed(t, (0.0, 0.0, 0.0)) for t in range(60)), [], "No fault found"),
        (map(step, range(60)), ["the file is cut short"], "Read the warning"),
        ((step(t, cause="warming up" * (t < 9)) for t in range(80)), [], "For part of the trip"),
        (map(step, range(45)), [], "Too short to settle"),
        ([step(0.0)], [], "Too short to settle"),
        ((step(t, truth=(0.0, 9.0, 0.0)) for t in range(60)), [], "Whole force is far off"),
        ((pushed(t, (1 + 9 * (t == 50), 0, 0)) for t in tenths(0, 60)), [], "The peak is doubtful"),
    ],
)
def test_the_verdict_names_the_reason_for_doubt(tmp_path, steps, notes, verdict):
    assert f"trusted? {verdict}" in answers(tmp_path, steps, notes=notes)["trust"]
