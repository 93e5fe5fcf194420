import random
import shutil
import sqlite3
import struct
import tracemalloc
import zlib
from contextlib import closing

import lz4.frame
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from rosbags import rosbag1, rosbag2
from rosbags.typesys import Stores, get_types_from_msg, get_typestore
from support import DATA, needs_data

from dob_framework.errors import InputError
from dob_framework.logs.bag.reader import Bag, Topic, is_bag
from dob_framework.logs.bag.storage.compression import zstd

TYPE = "std_msgs/msg/String"
CDR = b"\0\1\0\0"


def payload(i, size=20):
    text = random.Random(i).randbytes(size).hex().encode()
    return CDR + struct.pack("<I", len(text) + 1) + text + b"\0"


MESSAGES = [("/b" if i % 3 else "/a", 10**18 + i * 10**8, payload(i)) for i in range(300)]


def write_mcap(path, messages=MESSAGES, method=""):
    def record(opcode, body):
        return struct.pack("<BQ", opcode, len(body)) + body

    def strings(*texts):
        return b"".join(struct.pack("<I", len(text)) + text.encode() for text in texts)

    channels = {"/a": 1, "/b": 2}
    parts = [b"\x89MCAP0\r\n", record(1, strings("ros2", ""))]
    parts.append(record(3, b"\1\0" + strings(TYPE, "ros2msg", "string data")))
    for topic, number in channels.items():
        parts.append(record(4, struct.pack("<HH", number, 1) + strings(topic, "cdr", "")))
    for start in range(0, len(messages), 100):
        plain = b"".join(
            record(5, struct.pack("<HIQQ", channels[topic], 0, time, time) + data)
            for topic, time, data in messages[start : start + 100]
        )
        packed = {"": bytes, "zstd": zstd.compress, "lz4": lz4.frame.compress}[method](plain)
        head = struct.pack("<QQQI", 0, 0, len(plain), zlib.crc32(plain)) + strings(method)
        parts.append(record(6, head + struct.pack("<Q", len(packed)) + packed))
    path.write_bytes(b"".join([*parts, record(15, bytes(4)), record(2, bytes(20)), parts[0]]))


def fill(database, messages):
    """Write the tables of a Humble recorder, which stores no definitions."""
    database.executescript(
        "CREATE TABLE topics(id INTEGER PRIMARY KEY, name, type, serialization_format);"
        "CREATE TABLE messages(id INTEGER PRIMARY KEY, topic_id, timestamp, data);"
        "CREATE INDEX timestamp_idx ON messages (timestamp ASC);"
        f"INSERT INTO topics VALUES (1, '/a', '{TYPE}', 'cdr'), (2, '/b', '{TYPE}', 'cdr');"
    )
    rows = [(1 if topic == "/a" else 2, time, data) for topic, time, data in messages]
    database.executemany("INSERT INTO messages VALUES (NULL, ?, ?, ?)", rows)
    database.commit()


def write_sqlite(path, messages=MESSAGES):
    with closing(sqlite3.connect(path)) as database:
        fill(database, messages)


def write_ros1(path, messages=MESSAGES, method=None):
    writer = rosbag1.Writer(path)
    writer.chunk_threshold = 8000
    if method:
        writer.set_compression(rosbag1.Writer.CompressionFormat[method])
    store = get_typestore(Stores.ROS1_NOETIC)
    with writer:
        links = {name: writer.add_connection(name, TYPE, typestore=store) for name in ("/a", "/b")}
        for topic, time, data in messages:
            writer.write(links[topic], time, data)


def write_zstd_file(path):
    write_sqlite(path)
    path.write_bytes(zstd.compress(path.read_bytes()))


WRITERS = {
    "mcap": write_mcap,
    "mcap-zstd": lambda path: write_mcap(path, method="zstd"),
    "mcap-lz4": lambda path: write_mcap(path, method="lz4"),
    "sqlite": write_sqlite,
    "sqlite-zstd-file": write_zstd_file,
    "sqlite-zstd-message": lambda path: write_sqlite(
        path, [(topic, time, zstd.compress(data)) for topic, time, data in MESSAGES]
    ),
    "ros1": write_ros1,
    "ros1-bz2": lambda path: write_ros1(path, method="BZ2"),
    "ros1-lz4": lambda path: write_ros1(path, method="LZ4"),
}


@pytest.fixture(scope="module")
def samples(tmp_path_factory):
    folder = tmp_path_factory.mktemp("bags ?#%41")
    for name, write in WRITERS.items():
        write(folder / name)
    return folder


def read(path, topics=None):
    with Bag(path) as bag:
        messages = list(bag.messages(topics))
        assert len(messages) == sum(bag.topics[name].count for name in topics or bag.topics)
        return messages, " ".join(bag.notes)


def snapshot(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


@pytest.mark.parametrize("name", WRITERS)
def test_every_format_gives_what_was_written_and_is_left_as_it_was(samples, tmp_path, name):
    path = tmp_path / "a b?#%41" / "bag"
    path.parent.mkdir()
    shutil.copy(samples / name, path)
    path.chmod(0o444)
    before = snapshot(path.parent)
    assert is_bag(path)
    with Bag(path) as bag:
        assert bag.topics == {"/a": Topic("/a", TYPE, 100), "/b": Topic("/b", TYPE, 200)}
        assert list(bag.messages()) == MESSAGES
        assert list(bag.messages(["/a"])) == MESSAGES[::3]
        assert (bag.notes, bag.files, bag.ros1) == ([], [path], name.startswith("ros1"))
    assert snapshot(path.parent) == before


@pytest.mark.parametrize("name", ["mcap", "ros1"])
@pytest.mark.parametrize("tail", [b"", b"\xff", b"\xff" + bytes(70_000)], ids=len)
def test_a_cut_within_a_chunk_keeps_every_whole_message(samples, tmp_path, name, tail):
    data = (samples / name).read_bytes()
    last = MESSAGES[150][2]
    (tmp_path / "cut").write_bytes(data[: data.index(last) + len(last)] + tail)
    messages, notes = read(tmp_path / "cut")
    assert messages == MESSAGES[:151]
    assert "cut short" in notes


@pytest.mark.parametrize("method", [None, "BZ2", "LZ4"])
def test_a_ros1_bag_that_was_never_closed_is_read(tmp_path, method):
    write_ros1(tmp_path / "x.bag", MESSAGES[:50], method)
    data = bytearray((tmp_path / "x.bag").read_bytes())
    index = data.index(b"index_pos=") + 10
    data[index : index + 8] = bytes(8)
    chunk = data.rindex(b" " * 100) + 100
    start = chunk + 8 + struct.unpack_from("<I", data, chunk)[0]
    end = start + struct.unpack_from("<I", data, start - 4)[0]
    data[start - 4 : start] = bytes(4)
    (tmp_path / "x.bag.active").write_bytes(data[:end])
    messages, notes = read(tmp_path / "x.bag.active")
    assert messages == MESSAGES[:50]
    assert "cut short" in notes


def test_a_corrupt_chunk_costs_only_its_own_messages(samples, tmp_path):
    data = (samples / "mcap").read_bytes().replace(MESSAGES[150][2], payload(-1000))
    (tmp_path / "x.mcap").write_bytes(data)
    messages, notes = read(tmp_path / "x.mcap")
    assert messages == MESSAGES[:100] + MESSAGES[200:]
    assert "damaged" in notes


@pytest.mark.parametrize("size", [400, 3000])
def test_a_cut_database_is_read_past_its_lost_tree(tmp_path, size):
    written = [("/a", i, payload(i, size)) for i in range(1_600_000 // size)]
    path = tmp_path / "x.db3"
    write_sqlite(path, written)
    data = path.read_bytes()
    path.write_bytes(data[: len(data) // 3 + 1])
    messages, notes = read(path)
    assert messages == written[: len(messages)]
    assert len(messages) > 0.31 * len(written)
    assert "cut short" in notes


def test_writes_left_in_a_wal_are_read_without_touching_it(tmp_path):
    left = tmp_path / "left"
    left.mkdir()
    with closing(sqlite3.connect(tmp_path / "x.db3")) as database:
        database.execute("PRAGMA journal_mode = WAL")
        fill(database, MESSAGES)
        for name in ("x.db3", "x.db3-wal"):
            shutil.copy(tmp_path / name, left)
    before = snapshot(left)
    messages, notes = read(left)
    assert messages == MESSAGES
    assert "was not closed" in notes
    assert snapshot(left) == before


def test_split_files_follow_their_numbers_and_losses_are_stated(tmp_path):
    for i in range(12):
        write_mcap(tmp_path / f"run_{i}.mcap", MESSAGES[25 * i : 25 * i + 25])
    messages, notes = read(tmp_path)
    assert messages == MESSAGES
    assert "no metadata.yaml" in notes

    names = "".join(f"    - run_{i}.mcap\n" for i in range(12))
    metadata = (
        f"rosbag2_bagfile_information:\n  relative_file_paths:\n{names}  message_count: 300\n"
    )
    (tmp_path / "metadata.yaml").write_text(metadata)
    (tmp_path / "run_10.mcap").unlink()
    (tmp_path / "run_11.mcap").write_bytes(b"")
    messages, notes = read(tmp_path / "metadata.yaml")
    assert messages == MESSAGES[:250]
    assert "run_10.mcap is missing" in notes
    assert "run_11.mcap is left out: it is empty" in notes
    assert "counts 300 messages, but 250 were found" in notes


def test_topics_written_one_after_another_come_in_time_order(tmp_path):
    write_mcap(tmp_path / "x.mcap", sorted(MESSAGES))
    assert read(tmp_path / "x.mcap")[0] == MESSAGES


def test_a_clock_set_back_keeps_the_order_of_arrival(tmp_path):
    write_sqlite(tmp_path / "x.db3", MESSAGES * 2)
    assert read(tmp_path / "x.db3")[0] == MESSAGES * 2


@pytest.mark.parametrize("plugin", ["SQLITE3", "MCAP"])
def test_a_custom_type_is_decoded_by_the_bags_own_definition(tmp_path, plugin):
    store = get_typestore(Stores.EMPTY)
    store.register(get_types_from_msg("float64 rpm", "boat/msg/Motor"))
    storage = rosbag2.StoragePlugin[plugin]
    with rosbag2.Writer(tmp_path / "bag", version=9, storage_plugin=storage) as writer:
        link = writer.add_connection("/motor", "boat/msg/Motor", typestore=store)
        writer.write(link, 5, CDR + struct.pack("<d", 900))
    with Bag(tmp_path / "bag") as bag:
        assert [bag.decoder(topic)(data).rpm for topic, _, data in bag.messages()] == [900]
        assert bag.notes == []


def test_a_definition_in_idl_is_used(tmp_path):
    idl = "module std_msgs { module msg { struct String { double rpm; }; }; };"
    definition = f'{"=" * 80}\nIDL: {TYPE}\n#include "other.idl"\n{idl}\n'
    write_sqlite(tmp_path / "x.db3")
    with closing(sqlite3.connect(tmp_path / "x.db3")) as database, database:
        database.execute("CREATE TABLE message_definitions(topic_type, encoded_message_definition)")
        database.execute("INSERT INTO message_definitions VALUES (?, ?)", (TYPE, definition))
    with Bag(tmp_path / "x.db3") as bag:
        assert bag.decoder("/a")(CDR + struct.pack("<d", 900)).rpm == 900


def test_without_definitions_only_standard_types_are_decoded(tmp_path):
    write_sqlite(tmp_path / "x.db3")
    with closing(sqlite3.connect(tmp_path / "x.db3")) as database:
        database.executescript("UPDATE topics SET type = 'boat/Motor' WHERE name = '/b'")
    with Bag(tmp_path / "x.db3") as bag:
        assert bag.decoder("/a")(CDR + b"\3\0\0\0hi\0").data == "hi"
        with pytest.raises(InputError, match="a message on /a is not a valid std_msgs"):
            bag.decoder("/a")(CDR + b"\xff")
        with pytest.raises(InputError, match="boat/msg/Motor is not a standard type"):
            bag.decoder("/b")
        with pytest.raises(InputError, match="unknown topic '/aa'; did you mean '/a'"):
            bag.decoder("/aa")


def test_pose2d_is_decoded_though_newer_distributions_lack_it(tmp_path):
    write_sqlite(tmp_path / "x.db3")
    with closing(sqlite3.connect(tmp_path / "x.db3")) as database:
        database.executescript("UPDATE topics SET type = 'geometry_msgs/msg/Pose2D'")
    with Bag(tmp_path / "x.db3") as bag:
        pose = bag.decoder("/a")(CDR + struct.pack("<3d", 1, 2, 0.5))
    assert (pose.x, pose.y, pose.theta) == (1, 2, 0.5)


def test_what_is_no_bag_is_named(tmp_path):
    (tmp_path / "log.csv").write_text("t,u\n")
    assert not is_bag(tmp_path / "log.csv")
    assert not is_bag(tmp_path)
    for name, cause in [("log.csv", "not an MCAP"), ("x.bag", "No such file"), ("", "holds no")]:
        with pytest.raises(InputError, match=cause):
            Bag(tmp_path / name)


@pytest.mark.parametrize("write", [write_mcap, write_sqlite, write_ros1])
def test_memory_does_not_grow_with_the_bag(tmp_path, write):
    write(tmp_path / "bag", [("/a", i, MESSAGES[0][2]) for i in range(10_000)])
    tracemalloc.start()
    with Bag(tmp_path / "bag") as bag:
        count = sum(1 for _ in bag.messages())
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert count == 10_000
    assert peak < 400_000


@settings(derandomize=True, max_examples=150, deadline=None, database=None)
@given(st.sampled_from(list(WRITERS)), st.integers(0, 999))
def test_any_cut_gives_the_first_messages_and_says_so(samples, name, share):
    data = (samples / name).read_bytes()
    (samples / "cut").write_bytes(data[: len(data) * share // 1000])
    try:
        messages, notes = read(samples / "cut")
    except InputError as error:
        assert "\n" not in str(error)
    else:
        assert messages == MESSAGES[: len(messages)]
        assert "cut short" in notes or messages == MESSAGES


@settings(derandomize=True, max_examples=150, deadline=None, database=None)
@given(st.sampled_from(list(WRITERS)), st.integers(0, 40_000), st.binary(min_size=1, max_size=12))
def test_any_corruption_gives_the_counted_messages_or_one_line(samples, name, place, junk):
    data = (samples / name).read_bytes()
    place %= len(data)
    (samples / "corrupt").write_bytes(data[:place] + junk + data[place + len(junk) :])
    try:
        read(samples / "corrupt")
    except InputError as error:
        assert "\n" not in str(error)


COUNTS = {
    7: "v1_sqlite v4_sqlite_foxy v7_sqlite3 v7_mcap",
    10: "v8_services_sqlite3 v8_services_mcap",
    6074: "v4_split_sqlite3 v4_split_mcap",
    150: "convert_a_sqlite3 convert_a_mcap",
    775: "zstd_file_split",
    1127: "zstd_message_split",
    0: "empty zstd_file_single",
}


@needs_data
@pytest.mark.parametrize(("name", "count"), [(n, c) for c in COUNTS for n in COUNTS[c].split()])
def test_the_bags_of_rosbag2_give_their_counts(name, count):
    assert len(read(DATA / "bags" / name)[0]) == count


@needs_data
def test_a_recorded_ros1_bag_agrees_with_rosbags():
    path, topic = DATA / "bags" / "husky_ros1.bag", "/husky_velocity_controller/odom"
    with rosbag1.Reader(path) as reader:
        links = [link for link in reader.connections if link.topic == topic]
        expected = [(topic, time, bytes(data)) for _, time, data in reader.messages(links)]
    with Bag(path) as bag:
        assert bag.topics[topic] == Topic(topic, "nav_msgs/msg/Odometry", 3952)
        assert list(bag.messages([topic])) == expected
        assert bag.decoder(topic)(expected[0][2]).header.stamp.sec > 0
