import numpy as np
import pytest
from matplotlib.image import imread
from support import dob, read_table, sweep

from dob_framework.files.yaml_file import load_yaml, locate
from dob_framework.simulation.simulator import Simulator


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return tmp_path


def test_a_copied_scenario_can_be_edited_and_run_with_a_controller(folder):
    assert dob("simulate", "station", "-o", "mine.yaml") == 0
    path = folder / "mine.yaml"
    path.write_text(path.read_text().replace("duration: 300", "duration: 60"))
    offsets = []
    for controller in ("pid", "feedforward"):
        assert dob("simulate", path, "-o", "log.csv", "--controller", controller, "--seed", 2) == 0
        table = read_table("log.csv")
        assert len(table) == 600
        offsets.append(np.hypot(table["x"], table["y"])[300:].mean())
    assert offsets[1] < offsets[0] / 2


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("statoin", "-o", "a.csv"), "did you mean 'station'"),
        (("demo", "-o", "nowhere/a.csv"), "cannot write"),
        (("demo", "-o", "a.bag"), "use .csv"),
        (("demo", "-o", "a.csv", "--seed", "-1"), "seed"),
    ],
)
def test_simulate_names_a_fault(folder, capsys, arguments, message):
    assert dob("simulate", *arguments) == 1
    (line,) = capsys.readouterr().err.splitlines()
    assert message in line
    assert not list(folder.iterdir())


@pytest.mark.parametrize("rate", sweep([5, 100], 5))
def test_paper_draws_five_figures(folder, monkeypatch, rate):
    scenario = load_yaml(locate("scenario", "paper")) | {"rate": rate}
    monkeypatch.setattr(Simulator, "load", lambda name: Simulator(scenario))
    assert dob("paper", "-o", "figures") == 0
    images = [imread(path) for path in (folder / "figures").glob("*.png")]
    assert len(images) == 5
    assert all(np.ptp(image[..., :3], axis=2).max() > 0.5 for image in images)  # coloured lines
