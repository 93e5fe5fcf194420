import re

import pytest
import yaml
from rosbags.rosbag2 import Reader

from dob_framework.logs.bag.reader import Bag
from dob_framework.logs.bag.writer import open_bag


def write(path):
    with open_bag(path) as bag:
        bag.wrench("/thrust", 5, "base_link", (1.0, 2.0, 3.0))


@pytest.mark.parametrize("name", ["trip.db3", "trip.mcap", "trip", "day.2.db3", "day.2"])
def test_a_bag_names_only_its_own_file(tmp_path, name):
    path = tmp_path / name
    write(path)
    (file,) = [*path.glob("*.mcap")] or [path]
    named = re.findall(rb"[\w.]+\.(?:db3|mcap)", file.read_bytes())
    assert set(named) == {file.name.encode()}
    if path.is_dir():
        metadata = yaml.safe_load((path / "metadata.yaml").read_text())
        assert metadata["rosbag2_bagfile_information"]["relative_file_paths"] == [file.name]
    with Reader(path) as peer:
        assert peer.message_count == 1


@pytest.mark.parametrize("suffix", [".db3", ".mcap", ".d"])
@pytest.mark.parametrize("stem", ["a?b", "a#b", "a%41 b", "tur på sjø", ".."])
def test_any_name_is_written_there_and_nowhere_else(tmp_path, stem, suffix):
    folder = tmp_path / "trip #2?%41"
    folder.mkdir()
    path = folder / f"{stem}{suffix}"
    write(path)
    assert [*tmp_path.iterdir(), *folder.iterdir()] == [folder, path]
    with Bag(path) as bag:
        ((topic, time, data),) = bag.messages()
        assert (time, bag.decoder(topic)(data).wrench.torque.z, bag.notes) == (5, 3.0, [])
