"""The tutorial's commands and files, as they stand on the page."""

import json
import re
import shlex
import sys

import numpy as np
import pytest
from ros_support import executable, require
from support import ROOT, dob, sweep

require("rclpy", "DOB_REQUIRE_ROS")

from geometry_msgs.msg import WrenchStamped

from dob_framework.files.yaml_file import load_yaml, locate

BLOCKS = re.findall(
    r"```(\w+)\n(.*?)```", (ROOT / "docs/tutorial.md").read_text("utf-8"), re.DOTALL
)
FILES = {"yaml": "observer.yaml", "python": "controller.py"}


@pytest.mark.parametrize("trial", sweep(["short.yaml", "sea_trial"], "short.yaml"))
def test_it_leads_from_a_log_to_the_force_in_a_controller(probe, monkeypatch, capsys, trial):
    monkeypatch.chdir(probe.folder)
    short = load_yaml(locate("scenario", "sea_trial")) | {"duration": 420, "rate": 3}
    (probe.folder / "short.yaml").write_text(json.dumps(short))
    truths, running = probe.collect(WrenchStamped, "/disturbance/true"), []
    for language, text in BLOCKS:
        if language != "sh":
            (probe.folder / FILES[language]).write_text(text)
            continue
        program, *arguments = shlex.split(text.replace("simulate sea_trial", f"simulate {trial}"))
        if program == "dob":
            assert dob(*arguments) == 0
        else:
            running.append(
                probe.run([executable(program) if "dob" in program else sys.executable, *arguments])
            )
    said = capsys.readouterr().out
    assert "no likely mistake found" in said
    assert float(re.search(r"swing on held-out data: (\S+)", said)[1]) < 0.5
    assert (probe.folder / "trip.html").exists()
    observer, _, controller = running

    def added():
        rows = re.findall(r"(-?\d+) N ahead, (-?\d+) N to port, (-?\d+) N m", controller.said)
        return np.array(rows, float).reshape(-1, 3)

    def cancels_the_weather():
        if added().any(axis=1).sum() < 4 or not truths:
            return False
        true = truths[-1].wrench.force
        return np.hypot(*added()[-1, :2] + (true.x, true.y)) < 0.5 * np.hypot(true.x, true.y)

    probe.wait(cancels_the_weather)
    observer.process.terminate()
    probe.wait(lambda: not added()[-1].any())
