import pytest
from support import ROOT

from dob_framework import InputError
from dob_framework.cli.config import observer_parameters
from dob_framework.settings.observer import Settings


def read(tmp_path, text, encoding="utf-8"):
    path = tmp_path / "params.yaml"
    path.write_text(text, encoding)
    return Settings().with_values(observer_parameters(path))


@pytest.mark.parametrize(
    "start",
    ["/**:\n ros__parameters:\n", "boat:\n observer:\n  ros__parameters:\n", ""],
    ids=["wildcard", "namespaced", "bare"],
)
def test_numbers_are_accepted_however_yaml_reads_them(tmp_path, start):
    lines = (
        "   warmup: 15\n   Process_Noise: 1e-9\n   thrust_timeout: 3e4\n   gains: [15, 3, 1, 0.2]"
    )
    settings = read(tmp_path, start + lines, "utf-16")
    assert (settings.warmup, settings.process_noise, settings.thrust_timeout) == (15, 1e-9, 3e4)
    assert settings.gains == (15, 3, 1, 0.2)


def test_as_in_rcl_the_later_section_wins_and_other_nodes_are_left_alone(tmp_path):
    text = (
        "/**: {ros__parameters: {warmup: 9, sensor_x: 1, use_sim_time: true}}\n"
        "dob_observer: {ros__parameters: {warmup: 5}}\n"
        "planner: {ros__parameters: {horizon: 3}}"
    )
    assert read(tmp_path, text) == Settings(warmup=5, sensor_x=1)


def test_a_vessel_file_is_found_beside_the_parameters(tmp_path):
    (tmp_path / "boat.yaml").touch()
    assert read(tmp_path, "vessel: boat.yaml").vessel == str(tmp_path / "boat.yaml")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("velocity_axis: marine", "did you mean 'velocity_axes'"),
        ("estimator: adaptiv", "did you mean 'adaptive'"),
        ("gains: [5, 4, -1, 1]", "gains must be at least"),
        ("gains: [5, 4, .nan, 1]", "finite"),
        ("gains: [5, 4, 1]", "3 gains need 2 thresholds"),
        ("gains: 5", "must be a list"),
        ("thresholds: [3, 2, 1]", "must rise"),
        ("warmup: true", "finite number"),
        ("/**: {ros_parameters: {warmup: 1}}", "two underscores"),
        ("/**: {ros__parameters: {}}\nwarmup: 1", "must be indented"),
        ("/**:\n  ros__parameters:\n  warmup: 1", "must be indented"),
    ],
)
def test_a_bad_parameter_is_named(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path, text)


def test_the_example_file_shows_the_real_defaults(tmp_path):
    text = (ROOT / "config/milliampere.yaml").read_text()
    lines = [
        line.replace("# ", "", 1) if line.startswith("    # ") and ": " in line else line
        for line in text.splitlines()
    ]
    assert read(tmp_path, "\n".join(lines)).spelt_out() == Settings("milliampere").spelt_out()
