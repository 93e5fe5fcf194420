"""A replay needs only the vessel to read the recordings of MAVROS, VRX, Stonefish and exports."""

import sqlite3
from contextlib import closing

import numpy as np
import pytest
from support import DATA, columns, dob, needs_data, read_table, sweep

from dob_framework.settings.presets import PRESETS
from yardsticks import recordings as rec
from yardsticks.common import replay
from yardsticks.recordings import ARMING, BOAT, TWIN, Message, misses, rms_error

STACKS = DATA / "stacks"
PLAIN_EKF = 2.2  # N on positions.csv, a figure that comes with the logs


@pytest.fixture(scope="module")
def trip():
    return list(rec.trip(seed=11, duration=45))


@pytest.fixture(scope="module")
def clean(trip, tmp_path_factory):
    return misses(
        replay(rec.record_as("plain", tmp_path_factory.mktemp("x"), trip), "adaptive", TWIN), trip
    )


def run(folder, messages, *options, boat=BOAT):
    (folder / "boat.yaml").write_text(boat)
    (folder / "trip.mcap").unlink(missing_ok=True)
    bag = rec.write_bag(folder / "trip.mcap", messages)
    return dob("replay", bag, "--vessel", folder / "boat.yaml", "-o", folder / "out.csv", *options)


def renamed(messages, old, new):
    return [m._replace(topic=m.topic.replace(old, new)) for m in messages]


def shared_error(folder, log, vessel):
    options = ("--estimator", "adaptive", "-o", folder / "out.csv")
    assert dob("replay", STACKS / log, "--vessel", STACKS / f"twin_{vessel}.yaml", *options) == 0
    table, truth = read_table(folder / "out.csv"), read_table(STACKS / "clean.csv")
    t = table["t"] - {"mavros": 1.79e9, "plotjuggler.csv": 1.79e9, "vrx": 5}.get(log, 0)
    true = np.column_stack([np.interp(t, truth["t"], axis) for axis in columns(truth, "true").T])
    size = np.linalg.norm(columns(table, "dist") - true, axis=1)
    return np.column_stack((t, size, table["valid"]))


REFERENCES = [
    (
        "mavros",
        "pulses",
        0.75,
        "velocity from /mavros/local_position/odom, thrust from /mavros/rc",
    ),
    ("plotjuggler.csv", "newtons", 0.75, "a PlotJuggler export: velocity from /odom"),
    ("vrx", "newtons", 1.25, "with the vrx preset: velocity from the position on /wamv/"),
    ("positions.csv", "newtons", 1.0, "velocity from the position"),
]


@needs_data
@pytest.mark.parametrize(
    ("log", "vessel", "share", "said"),
    sweep(REFERENCES, REFERENCES[3]),
)
def test_the_reference_recordings_need_only_the_vessel(tmp_path, capsys, log, vessel, share, said):
    rows = shared_error(tmp_path, log, vessel)
    remarks = capsys.readouterr().err
    assert said in remarks.splitlines()[0]
    assert "warning" not in remarks
    assert rms_error(rows) <= share * PLAIN_EKF
    assert rows[rows[:, 0] > 5, 2].all()
    assert rows[rows[:, 2] > 0, 1].max() < 15.6  # never as wrong as saying zero is on average


@pytest.mark.parametrize("name", sweep(list(rec.RECORDERS)[1:], "stonefish"))
def test_another_trip_reads_as_well_with_no_spike_on_arming(tmp_path, trip, clean, name):
    rows = misses(replay(rec.record_as(name, tmp_path, trip), "adaptive", TWIN), trip)
    share = 2.0 if name in ("vrx", "positions") else 1.001
    assert rms_error(rows) <= share * rms_error(clean)
    early = rows[(rows[:, 0] < ARMING + 3) & (rows[:, 2] > 0), 1]
    assert early.max() <= share * clean[clean[:, 2] > 0, 1].max()
    assert rows[rows[:, 0] > 4, 2].all()


@pytest.mark.parametrize("stack", sweep(PRESETS, "vrx"))
@pytest.mark.parametrize("write", [rec.write_plotjuggler, rec.write_folder])
def test_a_stacks_export_reads_like_its_bag(tmp_path, trip, stack, write):
    messages = list(getattr(rec, stack)(trip[250:400]))
    logs = rec.write_bag(tmp_path / "a.mcap", messages), write(tmp_path / "export.csv", messages)
    bag, export = ([s.estimate.force for s in replay(log, "cascade", TWIN)] for log in logs)
    assert np.any(bag[-1])
    assert np.array(export) == pytest.approx(np.array(bag), abs=0.01)


@pytest.mark.parametrize("stack", ["mavros", "stonefish"])
def test_a_bag_of_humble_needs_no_message_definitions(tmp_path, trip, stack):
    bag = rec.write_bag(tmp_path / "a.db3", getattr(rec, stack)(trip[250:400]))
    expected = [step.estimate for step in replay(bag, "cascade", TWIN)]
    with closing(sqlite3.connect(bag)) as database:
        database.execute("DROP TABLE message_definitions")
    assert [step.estimate for step in replay(bag, "cascade", TWIN)] == expected


def test_the_pulses_stay_in_step_when_the_autopilots_counter_overflows(tmp_path, trip, clean):
    bag = rec.write_bag(tmp_path / "long.mcap", rec.mavros(trip, wrap_at=25))
    assert misses(replay(bag, "adaptive", TWIN), trip) == pytest.approx(clean, abs=1e-3)


@pytest.mark.parametrize(
    ("stack", "old", "new"), [("mavros", "/mavros", "/usv1/mavros"), ("vrx", "/wamv", "/a/wamv")]
)
def test_a_stack_is_recognised_in_any_namespace(tmp_path, capsys, trip, stack, old, new):
    assert run(tmp_path, renamed(getattr(rec, stack)(trip[:240]), old, new)) == 0
    assert f"{stack} preset" in capsys.readouterr().err
    assert read_table(tmp_path / "out.csv")["valid"][-1]


def test_two_boats_in_one_bag_are_listed_until_one_is_chosen(tmp_path, capsys, trip):
    first = list(rec.mavros(trip[:100]))
    both = [*renamed(first, "/mavros", "/a/mavros"), *renamed(first, "/mavros", "/b/mavros")]
    both.sort(key=lambda message: message.time)
    assert run(tmp_path, both) == 1
    listed = "/a/mavros/local_position/odom, /b/mavros/local_position/odom all fit"
    assert listed in capsys.readouterr().err
    assert not (tmp_path / "out.csv").exists()
    chosen = ("velocity_topic=/b/mavros/local_position/odom", "thrust_topic=/b/mavros/rc/out")
    assert run(tmp_path, both, *(f"--set={setting}" for setting in chosen)) == 0


def test_a_wrench_of_the_users_own_comes_before_a_stacks_thrust(tmp_path, capsys, trip):
    own = renamed((m for m in rec.plain(trip[:40]) if m.topic == "/thrust"), "/thrust", "/tau")
    both = sorted([*rec.mavros(trip[:40]), *own], key=lambda message: message.time)
    assert run(tmp_path, both, boat=BOAT.partition("thrusters")[0]) == 0
    assert "local_position/odom, thrust from /tau" in capsys.readouterr().err
    assert run(tmp_path, both, "--set=thrust_topic=/mavros/rc/out") == 0
    assert "mavros preset" in capsys.readouterr().err


def test_mavros_other_twists_are_never_taken_for_the_velocity(tmp_path, capsys, trip):
    without = [m for m in rec.mavros(trip[:40]) if "local_position" not in m.topic]
    assert run(tmp_path, without) == 1
    assert "no velocity topic found" in capsys.readouterr().err


def test_a_compass_beside_an_imu_must_be_chosen(tmp_path, capsys, trip):
    def messages():
        for stamp, (record, _, (east, north, psi)) in rec.stamped(trip[:240]):
            kind, head = "geometry_msgs/msg/QuaternionStamped", rec.header(stamp)
            yield Message("/compass", stamp, rec.new(kind, header=head, quaternion=rec.turn(psi)))
            yield Message("/imu", stamp, rec.imu(stamp, psi + 2, record.measured[2]))
            yield Message("/fix", stamp, rec.fix(stamp, east, north))
            yield Message("/thrust", stamp + 1, rec.wrench(stamp, record.tau))

    assert run(tmp_path, messages()) == 1
    assert "/compass, /imu all give a heading" in capsys.readouterr().err
    assert run(tmp_path, messages(), "--set=pose_topic=/compass", "--estimator=adaptive") == 0
    force = columns(read_table(tmp_path / "out.csv"), "dist")[-80:].mean(axis=0)
    assert force == pytest.approx(np.mean([m.record.truth for m in trip[160:240]], axis=0), abs=2)


def test_pulses_without_channels_name_what_the_vessel_file_lacks(tmp_path, capsys, trip):
    assert run(tmp_path, rec.mavros(trip[:40]), boat=BOAT.replace("channel: 3,", "")) == 1
    assert "`channel` for left" in capsys.readouterr().err


def test_a_silent_angle_is_named_with_its_remedy(tmp_path, capsys, trip):
    boat = BOAT.split("thrusters:")[0] + (
        "thrusters: [{name: left, y: 0.4, azimuth: true}, {name: right, y: -0.4, azimuth: true}]"
    )
    assert run(tmp_path, rec.vrx(trip[:40]), boat=boat) == 1
    said = capsys.readouterr().err
    assert "wamv/thrusters/left/pos is silent" in said
    assert (
        run(tmp_path, rec.vrx(trip), "--set", said.split()[-1], "--estimator=adaptive", boat=boat)
        == 0
    )
    force = columns(read_table(tmp_path / "out.csv"), "dist")[-200:].mean(axis=0)
    assert force == pytest.approx(np.mean([m.record.truth for m in trip[-200:]], axis=0), abs=1.5)


@pytest.mark.parametrize(
    ("kind", "make", "options"),
    [
        ("std_msgs/msg/Int16MultiArray", lambda a, b: {"data": [a, b]}, []),
        ("std_msgs/msg/UInt16MultiArray", lambda a, b: {"data": [0, b, a]}, ["[data[2], data[1]]"]),
        ("geometry_msgs/msg/Point", lambda a, b: {"z": a, "x": b}, ["[z, x]"]),
    ],
)
def test_any_number_in_any_message_can_be_a_command(tmp_path, trip, clean, kind, make, options):
    def converted(message):
        if message.topic != "/mavros/rc/out":
            return message._replace(topic="/odom")
        right, _, left = message.content.channels[:3].tolist()
        return Message("/motors", message.time - 10**6, rec.new(kind, **make(left, right)))

    trip, clean = trip[:400], clean[:400]
    kept = (m for m in rec.mavros(trip) if m.topic.endswith(("odom", "out")))
    options = [f"--set=thruster_fields={fields}" for fields in options]
    options += ["--set=thrust_topic=/motors"] if options else []
    assert run(tmp_path, map(converted, kept), "--estimator=adaptive", *options) == 0
    miss = columns(read_table(tmp_path / "out.csv"), "dist") - [m.record.truth for m in trip]
    assert np.linalg.norm(miss, axis=1) == pytest.approx(clean[:, 1], abs=0.01)
