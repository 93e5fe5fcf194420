"""The manual says what the code does."""

import re
import runpy

import pytest
from support import ROOT, dob

from dob_framework import Vessel
from dob_framework.cli.main import COMMANDS
from dob_framework.conditioning import health
from dob_framework.conditioning.command_limits import NOT_A_PULSE
from dob_framework.files.yaml_file import built_in
from dob_framework.settings.presets import PRESETS
from dob_framework.simulation import seaway, sensor, skipper, weather
from dob_framework.vessel import rudder, thrusters

PATHS = {path.name: path for path in [ROOT / "README.md", *ROOT.glob("docs/**/*.md")]}
PAGES = {name: path.read_text("utf-8") for name, path in PATHS.items()}


def example(page, language):
    return re.search(f"```{language}\n(.*?)```", PAGES[page], re.DOTALL)[1]


def test_the_parameter_tables_are_current():
    updated = runpy.run_path(ROOT / "scripts/reference.py")["updated"]
    assert updated(PAGES["reference.md"]) == PAGES["reference.md"], "run scripts/reference.py"


@pytest.mark.parametrize("page", PAGES)
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", PAGES[page]):
        path = PATHS[page].parent / (target or page)
        assert path.exists()
        if anchor:
            headings = re.findall(r"^#+ (.*)", path.read_text("utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", h).lower().replace(" ", "-") for h in headings]


def test_the_python_example_prints_what_it_says(capsys):
    exec(example("reference.md", "python"))
    assert capsys.readouterr().out == "52 N\n"


def test_the_example_vessels_load(tmp_path):
    whole, *others = re.findall("```yaml\n(.*?)```", PAGES["vessel-file.md"], re.DOTALL)
    names = []
    for text in (whole, *(whole.partition("thrusters:")[0] + part for part in others)):
        (tmp_path / "boat.yaml").write_text(text)
        names.append(Vessel.load(tmp_path / "boat.yaml").command_names)
    assert names == [["left", "right"], ["right", "left"], ["main", "main_angle"]]


def test_the_readme_lists_every_page_and_each_stack_is_described():
    assert not [name for name in PAGES if name != "README.md" and name not in PAGES["README.md"]]
    headings = re.findall(r"(?m)^#+ (.*)", PAGES["stacks.md"].lower())
    assert not [name for name in PRESETS if f"{name}.md" not in PAGES and name not in headings]


@pytest.mark.parametrize("command", COMMANDS)
def test_every_flag_is_documented(command, capsys):
    with pytest.raises(SystemExit):
        dob(command, "--help")
    flags = set(re.findall(r"--[a-z]+", capsys.readouterr().out)) - {"--help"}
    assert not [flag for flag in flags if flag not in "".join(PAGES.values())]


def test_every_key_scenario_and_cause_is_documented():
    causes = [value for name, value in vars(health).items() if name.isupper()]
    loads = (weather.Wind, weather.Waves, weather.Current, weather.SteadyForce, weather.PaperForce)
    keys = [
        *sensor.KEYS,
        *seaway.KEYS,
        *skipper.KEYS,
        *(key for load in loads for key in load.KEYS),
    ]
    for page, names in (
        ("trust.md", [*causes, NOT_A_PULSE]),
        ("vessel-file.md", [*thrusters.KEYS, *rudder.KEYS, *built_in("vessel")]),
        ("simulator.md", [*keys, *weather.KEYS, *built_in("scenario")]),
    ):
        assert not [name for name in names if f"{name}`" not in PAGES[page]]
