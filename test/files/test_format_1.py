"""The files in format_1/ were written by the first release, 21e4b15. Never write them anew."""

import numpy as np
import pytest
import yaml
from support import ROOT, columns, dob, read_table

from dob_framework import Vessel
from dob_framework.cli.config import observer_parameters
from dob_framework.settings.observer import Settings
from dob_framework.simulation.simulator import Simulator

STORED = ROOT / "test/files/format_1"


def test_a_fitted_vessel_opens_whole():
    vessel, written = Vessel.load(STORED / "vessel.yaml"), (STORED / "vessel.yaml").read_text()
    content = yaml.safe_load(written)
    for name, value in (content["mass"] | content["damping"]).items():
        assert getattr(vessel.hull, name) == float(value)
    assert vessel.capacity == (1000, 1000, 1800)


def test_a_parameter_file_opens_whole():
    settings = Settings().with_values(observer_parameters(STORED / "parameters.yaml"))
    written = yaml.safe_load((STORED / "parameters.yaml").read_text())["/**"]["ros__parameters"]
    for name, value in written.items():
        assert getattr(settings, name) == (tuple(value) if isinstance(value, list) else value)


def test_a_scenario_runs():
    assert len(list(Simulator.load(STORED / "scenario.yaml").run())) == 300 * 20


@pytest.mark.parametrize("log", ["log.csv", "log.mcap", "log.db3"])
def test_a_log_gives_the_estimate_that_it_gave(tmp_path, log):
    options = ("--vessel", STORED / "vessel.yaml", "--estimator", "paper")
    assert dob("replay", STORED / log, *options, "-o", tmp_path / "out.csv") == 0
    now, then = read_table(tmp_path / "out.csv"), read_table(STORED / "estimate.csv")
    assert now.dtype.names == then.dtype.names
    assert np.array_equal(now["valid"], then["valid"])
    assert columns(now, "dist") == pytest.approx(columns(then, "dist"), abs=1e-3)


def test_a_bag_of_estimates_opens_whole(capsys):
    assert dob("info", STORED / "estimate.mcap") == 0
    assert "120 messages in total" in capsys.readouterr().out
