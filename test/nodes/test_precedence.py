"""Defaults, then the preset, then the parameter file, then what the user typed."""

import argparse
from functools import partial

import pytest
from hypothesis import given
from hypothesis import strategies as st
from ros_support import require
from support import dob

rclpy = require("rclpy", "DOB_REQUIRE_ROS")

from dob_framework import InputError
from dob_framework.cli.options import add_input_options, read_settings
from dob_framework.nodes.launch_arguments import OBSERVER, SIMULATOR, LaunchArguments
from dob_framework.nodes.parameter_files import with_plain_files
from dob_framework.settings.files import read_parameter_file, values_for
from yardsticks import recordings as rec

PATTERNS = [
    *("/**", "dob_observer", "/dob_observer", "/*", "/a/dob_observer", "/b/dob_observer", "/a/*"),
    *("/**/dob_observer", "/*/dob_observer", "/a/**", "/a/b/dob_observer", "/a/**/dob_observer"),
    *("dob_simulator", "/a/planner"),
]


def given_to_node(arguments, namespace="/", name=OBSERVER):
    """The values that rcl hands to a node with this command line."""
    node = rclpy.create_node(
        name,
        namespace=namespace,
        cli_args=["--ros-args", *map(str, arguments)],
        start_parameter_services=False,
        enable_rosout=False,
        automatically_declare_parameters_from_overrides=True,
    )
    values = {name: p.value for name, p in node.get_parameters_by_prefix("").items()}
    node.destroy_node()
    return values


@pytest.fixture
def launched(ros, tmp_path):
    def launch(text, build=None, **typed):
        (tmp_path / "params.yaml").write_text(text)
        launch = LaunchArguments({"params_file": str(tmp_path / "params.yaml"), **typed})
        words = build(launch) if build else launch.ros_arguments(OBSERVER, {}, {})
        return given_to_node(with_plain_files(words, tmp_path), "/" + launch.namespace)

    return launch


@given(
    st.lists(st.sampled_from(PATTERNS), min_size=1, max_size=5, unique_by=lambda p: p.strip("/")),
    st.sampled_from(["/", "/a", "/a/b"]),
)
def test_replay_and_rcl_take_the_same_sections(ros, tmp_path_factory, patterns, namespace):
    file = tmp_path_factory.mktemp("files") / "params.yaml"
    section = "'{0}': {{ros__parameters: {{vessel: v{1}, only{1}: 1}}}}\n".format
    file.write_text("".join(section(pattern, i) for i, pattern in enumerate(patterns)))
    ours = values_for(read_parameter_file(file), f"{namespace.rstrip('/')}/{OBSERVER}")
    arguments = ["--params-file", str(file)]
    for words in (arguments, with_plain_files(arguments, file.parent)):
        theirs = given_to_node(words, namespace)
        assert ours == {k: v for k, v in theirs.items() if k.startswith(("vessel", "only"))}


@pytest.mark.parametrize("section", ["/**", "/a/dob_observer", "/**/dob_observer"])
def test_a_launch_argument_beats_the_file_only_if_it_is_given(launched, section):
    text = "/**: {ros__parameters: {warmup: 3}}\n" * (section != "/**")
    text += f"{section}: {{ros__parameters: {{vessel: otter, use_sim_time: true}}}}"
    values = launched(text, namespace="a", vessel="", use_sim_time="")
    assert (values["vessel"], values["use_sim_time"]) == ("otter", True)
    values = launched(text, namespace="a", vessel="wamv", use_sim_time="false")
    assert (values["vessel"], values["use_sim_time"]) == ("wamv", False)


def test_a_launch_files_own_default_gives_way_to_the_file(launched):
    replaying = partial(launched, build=LaunchArguments.replaying_observer)
    assert replaying("vessel: otter")["use_sim_time"] is True
    assert replaying("{vessel: otter, use_sim_time: false}")["use_sim_time"] is False


@pytest.mark.parametrize("name", ["1.5", "true", "my boat: [2].yaml", "båt.yaml"])
def test_a_typed_name_stays_text(launched, name):
    assert launched("warmup: 3", vessel=name)["vessel"] == name


def test_lockstep_goes_to_the_simulator_alone():
    launch = LaunchArguments({"lockstep": "true"})
    assert launch.ros_arguments(SIMULATOR, {}, {}) == ["-p", 'lockstep:="true"']
    assert launch.ros_arguments(OBSERVER, {}, {}) == []


def test_replay_takes_the_four_levels_in_order(tmp_path):
    (tmp_path / "params.yaml").write_text("{thrust_topic: filed, velocity_topic: filed}")
    parser = argparse.ArgumentParser()
    add_input_options(parser)
    words = [f"--config={tmp_path}/params.yaml", "--set=velocity_topic=typed", "--set=preset=vrx"]
    settings = read_settings(parser.parse_args(words))
    assert (settings.velocity_topic, settings.thrust_topic) == ("typed", "filed")
    assert (settings.velocity_type, settings.estimator) == ("NavSatFix", "cascade")


def test_replay_reads_one_nodes_sections_and_asks_which(tmp_path, capsys):
    file, log = tmp_path / "params.yaml", tmp_path / "log.csv"
    file.write_text(
        "/a/dob_observer: {ros__parameters: {vessel: absent}}\n"
        "/b/dob_observer: {ros__parameters: {vessel: otter}}\n"
        "dob_simulator: {ros__parameters: {vessel: missing}}"
    )
    log.write_text("t,u,v,r,tau_x,tau_y,tau_n\n0,0,0,0,0,0,0\n1,0,0,0,0,0,0\n")
    command = ("replay", log, "--config", file, "-o", tmp_path / "out.csv")
    assert dob(*command) == 1
    assert "/a/dob_observer, /b/dob_observer to use; give --node" in capsys.readouterr().err
    assert dob(*command, "--node", "/b/dob_observer") == 0


def test_the_player_finds_a_bag_under_home_and_adds_no_second_clock(tmp_path, monkeypatch):
    monkeypatch.setenv("HOME", str(tmp_path))
    for name in ("plain", "vrx"):
        bag = rec.record_as(name, tmp_path, rec.trip(1, duration=1))
        command = LaunchArguments({"bag": f"~/{bag.name}", "rate": "2"}).player()
        assert command[:6] == ["ros2", "bag", "play", str(bag), "--rate", "2.0"]
        assert ("--clock" in command) == (name == "plain")
    with pytest.raises(InputError, match="cannot play bag:=~/absent"):
        LaunchArguments({"bag": "~/absent"}).player()
