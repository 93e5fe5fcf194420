"""The trip report, as a file and in a real browser."""

import math
import os
import re
import shutil
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support import DATA, needs_data

from dob_framework.cli.main import main
from dob_framework.conditioning.conditioner import Sample
from dob_framework.errors import InputError
from dob_framework.files.yaml_file import locate
from dob_framework.pipeline.estimate import Estimate
from dob_framework.pipeline.pipeline import Pipeline
from dob_framework.replay.replay import Step
from dob_framework.report.trip.buckets import Buckets, Rows
from dob_framework.report.trip.page import reported
from dob_framework.report.trip.timeline import Timeline
from dob_framework.settings.observer import Settings
from dob_framework.vessel.vessel import Vessel

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")

FLAGS = (
    "--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking"
    " --disable-component-update --disable-sync --disable-dev-shm-usage"
)
MARKUP = "</script><img src=x onerror=\"document.title='run'\"><!-- $style"
BLUE = (0x15, 0x65, 0xC0)


@pytest.fixture(scope="module")
def chromium(tmp_path_factory):
    binary = shutil.which("chromium") or shutil.which("chromium-browser")
    driver = shutil.which("chromedriver")
    missing = pytest.fail if os.environ.get("DOB_REQUIRE_BROWSER") else pytest.skip
    if not (binary and driver):
        missing("chromium and chromedriver are not both on PATH")
    try:
        from selenium import webdriver
    except ImportError:
        missing("selenium is not installed")
    options = webdriver.ChromeOptions()
    options.binary_location = binary
    options.set_capability("goog:loggingPrefs", {"browser": "SEVERE"})
    for flag in (*FLAGS.split(), f"--user-data-dir={tmp_path_factory.mktemp('profile')}"):
        options.add_argument(flag)
    if hasattr(os, "geteuid") and os.geteuid() == 0:
        options.add_argument("--no-sandbox")
    with webdriver.Chrome(options, webdriver.ChromeService(driver)) as browser:
        yield browser


class Page:
    def __init__(self, browser, path, width):
        self.browser = browser
        browser.set_window_size(width, 1000)
        browser.get(path.as_uri())

    def run(self, script):
        """Evaluate once the page has drawn what is pending."""
        self.browser.execute_async_script("requestAnimationFrame(() => setTimeout(arguments[0]))")
        return self.browser.execute_script(f"return {script}")

    def find(self, selector):
        return self.browser.find_element("css selector", selector)

    def text(self, selector="body"):
        self.run("0")
        return self.find(selector).text

    @property
    def view(self):
        return self.run("[view.from, view.to]")

    def mouse(self, t):
        """Actions that start with the mouse at time t on the first plot."""
        from selenium.webdriver import ActionChains

        x = self.run(f"plots[0].xOf({t}) - plots[0].canvas.clientWidth / 2")
        chain = ActionChains(self.browser, duration=0)
        return chain.move_to_element_with_offset(self.find("figure canvas"), round(x), 0)

    def pixels(self, t):
        """The colours of the first plot from top to bottom, in three columns around time t."""
        area = f"plots[0].xOf({t}) - 1, 0, 3, plots[0].box.bottom"
        data = self.run(f"[...plots[0].canvas.getContext('2d').getImageData({area}).data]")
        return np.array(data).reshape(-1, 3, 4)

    def line_heights(self, t):
        pixels = self.pixels(t)
        blue = (abs(pixels[..., :3] - BLUE).sum(axis=2) < 100) & (pixels[..., 3] > 60)
        return np.flatnonzero(blue.any(axis=1))


@pytest.fixture
def show(chromium):
    yield lambda path, width=1400: Page(chromium, path, width)
    assert chromium.get_log("browser") == []  # errors of the script, and anything the CSP blocked


def step(t, force=(10.0, 20.0, 30.0), cause="", position=None, truth=None):
    covariance = (4.0, 0, 0, 0, 4.0, 0, 0, 0, 4.0)
    slow = (-5.0, 6.0, 7.0)
    estimate = Estimate(t, force, not cause, cause, slow, covariance, world=position and force)
    sample = Sample(t, (1.0, 0.25, 0.125), (50.0, 60.0, 70.0), position and 0.0)
    return Step(estimate, sample, position, truth)


def replay_of(notes=(), **values):
    pipeline = Pipeline(Vessel.load("milliampere"), Settings(**values))
    return SimpleNamespace(pipeline=pipeline, notes=list(notes))


def write(folder, steps, replay=None):
    output = folder / "trip.html"
    for _ in reported(iter(steps), replay or replay_of(), Path("log.csv"), output, False):
        pass
    return output


def tenths(start, end):
    return [i / 10 for i in range(10 * start, 10 * end)]


def test_every_step_passes_through_unchanged(tmp_path):
    steps = [step(t) for t in tenths(0, 5)]
    passed = reported(iter(steps), replay_of(), Path("log.csv"), tmp_path / "trip.html", False)
    assert list(passed) == steps
    assert [path.name for path in tmp_path.iterdir()] == ["trip.html"]


def test_an_unwritable_output_fails_before_the_first_step(tmp_path):
    steps = iter([step(0.0)])
    with pytest.raises(InputError, match="cannot write"):
        write(tmp_path / "missing", steps)
    assert next(steps)


def test_an_error_leaves_the_old_page(tmp_path):
    def steps():
        yield step(0.0)
        raise InputError("broken")

    (tmp_path / "trip.html").write_text("old")
    with pytest.raises(InputError, match="broken"):
        write(tmp_path, steps())
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]


@settings(derandomize=True, max_examples=100, deadline=None)
@given(
    st.lists(st.tuples(st.floats(-1e10, 1e10) | st.floats(0, 9), st.floats(-1e9, 1e9)), min_size=1),
    st.integers(1, 7),
)
def test_buckets_stay_few_and_ordered_and_keep_each_extreme(samples, chunk):
    t, values = np.array(samples).T
    buckets, timeline, places = Buckets(most=6), Timeline(2.5), []
    for i in range(0, len(t), chunk):
        axis, flags = timeline.place(t[i : i + chunk])
        column = values[i : i + chunk, None]
        buckets.add(Rows(axis, axis, column, column, column, flags))
        places += list(axis)
    rows = buckets.rows()
    assert len(rows.start) <= 6
    assert (np.diff(rows.start) >= 0).all()
    assert (rows.low.min(), rows.high.max()) == (values.min(), values.max())
    for place, value in zip(places, values, strict=True):
        around = (rows.start <= place) & (place <= rows.end)
        assert rows.low[around].min() <= value <= rows.high[around].max()


@pytest.mark.parametrize(("axes", "sign"), [("ros", 1), ("marine", -1)])
def test_the_readout_gives_the_values_in_the_axes_of_the_csv(show, tmp_path, axes, sign):
    steps = [step(t, truth=(13.0, 24.0, 30.0)) for t in tenths(0, 100)]
    page = show(write(tmp_path, steps, replay_of(velocity_axes=axes)))
    page.mouse(50).perform()
    expected = {"force0": 10, "force1": 20 * sign, "slow2": 7 * sign, "truth1": 24 * sign}
    expected |= {"nu0": 1, "nu1": 0.25 * sign, "nu2": 0.125 * sign, "tau2": 70 * sign}
    for channel, value in expected.items():
        assert float(page.text(f"[data-channel={channel}]")) == value
    assert page.text("[data-channel=band0]") == "6.08 … 13.9"  # 10 ± 1.96 · 2
    assert f"{axes} axes" in page.text("#guide").lower()
    assert "Surge X 3.0 N 100%\nSway Y 4.0 N 0%" in page.text("#error")
    assert "Error\n5.0 N" in page.text("#figures")


def test_drag_wheel_pan_and_reset_move_every_plot(show, tmp_path):
    from selenium.webdriver import Keys
    from selenium.webdriver.common.actions.wheel_input import ScrollOrigin

    page = show(write(tmp_path, map(step, tenths(0, 100))))
    pixels = round(page.run("plots[0].xOf(40) - plots[0].xOf(20)"))
    page.mouse(20).click_and_hold().move_by_offset(pixels, 0).release().perform()
    assert page.view == pytest.approx([20, 40], abs=0.3)
    assert page.run("plots.every((plot) => plot.view === view)")

    held = page.mouse(35).key_down(Keys.SHIFT).click_and_hold()
    held.move_by_offset(-pixels, 0).release().key_up(Keys.SHIFT).perform()
    assert page.view == pytest.approx([24, 44], abs=0.3)

    origin = ScrollOrigin.from_element(page.find("figure canvas"))
    page.mouse(30).scroll_from_origin(origin, 0, -300).perform()
    start, end = page.view
    assert 25 < start < end < 43

    page.find("#reset").click()
    assert page.view == [0, 99.9]


def test_a_click_on_its_key_hides_a_line(show, tmp_path):
    page = show(write(tmp_path, map(step, tenths(0, 10))))
    assert len(page.line_heights(5))
    page.find(".key:has([data-channel=force0])").click()
    assert not len(page.line_heights(5))


def test_a_line_breaks_at_a_gap_and_where_it_is_not_valid(show, tmp_path):
    times = tenths(0, 40) + tenths(42, 100)
    page = show(write(tmp_path, [step(t, cause="thrust is stale" * (60 < t < 70)) for t in times]))
    assert [len(page.line_heights(t)) > 0 for t in (30, 41, 65, 80)] == [True, False, False, True]
    assert page.pixels(65)[-5, 1].tolist() == [0xFB, 0xE9, 0xE7, 255]
    page.mouse(65).perform()
    assert "not valid: thrust is stale" in page.text("#readout")
    page.find("#health button").click()
    assert page.view == pytest.approx([34.9, 47])


def test_a_clock_that_loops_back_carries_on_along_the_axis(show, tmp_path):
    steps = [step(t, (lap, 0.0, 0.0)) for lap in (1.0, 2.0) for t in tenths(100, 150)]
    page = show(write(tmp_path, steps))
    page.mouse(175.9).perform()
    assert page.text("[data-channel=force0]") == "2"
    assert float(page.text("#readout").split()[-2]) == pytest.approx(125, abs=0.3)
    assert "clock jump 1" in page.text("#health")


def test_the_track_has_one_scale_and_follows_the_zoom(show, tmp_path):
    ellipse = [(5e5 + 40 * math.cos(t / 16), 7e6 + 10 * math.sin(t / 16)) for t in tenths(0, 101)]
    page = show(write(tmp_path, [step(i / 10, position=p) for i, p in enumerate(ellipse)]))
    places = np.array(page.run("[...trip.x.keys()].map((i) => panels.at(-1).place(i))"))
    width, height = np.ptp(places, axis=0)
    assert width / height == pytest.approx(4, rel=0.01)
    assert places[100, 1] < places[0, 1]  # y is up
    assert "the longest is 22.4 N" in page.text("#track")
    before = page.run("panels.at(-1).scale")
    for _ in range(3):
        page.find("#zoom-in").click()
    assert page.run("panels.at(-1).scale") > 3 * before


def test_a_spike_of_one_sample_survives_ten_hours(show, tmp_path):
    steps = (step(i / 4, (900.0 if i == 100_001 else 0.0, 0.0, 0.0)) for i in range(144_000))
    output = write(tmp_path, steps)
    page = show(output)
    assert output.stat().st_size < 12e6
    assert "Resolution 1 s" in page.text("#guide")
    assert "10 h 00 min" in page.text("#figures")
    assert page.line_heights(25_000).min() == pytest.approx(page.run("plots[0].yOf(900)"), abs=6)


def test_a_single_sample_that_is_not_valid_still_makes_a_page(show, tmp_path):
    page = show(write(tmp_path, [step(1.7e9, cause="warming up")]))
    assert "no estimate is valid" in page.text("#health")
    assert "Time counts from 1700000000.000 s" in page.text("#guide")
    assert not page.find("#track").is_displayed()


def test_text_from_the_log_stays_text(show, tmp_path):
    replay = replay_of([f"note {MARKUP}"])
    replay.pipeline.health.warn("any", f"warning {MARKUP}")
    replay.pipeline.health.dropped[f"drop {MARKUP}"] += 1
    page = show(write(tmp_path, [step(t, cause=MARKUP) for t in tenths(0, 10)], replay))
    page.mouse(5).perform()
    assert page.text().count(MARKUP) == 4
    assert page.run("document.images.length") == 0


@pytest.mark.parametrize(
    ("scenario", "shown"),
    [("swell", r"Dominant period</td><td>5\.\d+ s"), ("station", "No waves stood out")],
)
def test_the_page_says_what_was_learnt_of_the_sea(tmp_path, scenario, shown):
    log, output = tmp_path / "log.csv", tmp_path / "trip.html"
    assert main(["simulate", scenario, "-o", str(log)]) == 0
    assert main(["replay", str(log), "--vessel=milliampere", f"--report={output}"]) == 0
    assert re.search(shown, output.read_text("utf-8"))


@pytest.mark.parametrize(
    ("options", "shown", "absent"),
    [
        ([], "Cascade stage", "95 % band"),
        (["--estimator", "adaptive"], "95 % band", "Cascade stage"),
        (["--smooth"], "adaptive estimator, smoothed", "Cascade stage"),
    ],
)
def test_replay_writes_a_page_that_fits_a_narrow_window(
    show, tmp_path, capsys, options, shown, absent
):
    log, vessel, output = tmp_path / "<b>log.csv", tmp_path / "boat.yaml", tmp_path / "trip.html"
    text = locate("vessel", "milliampere").read_text()
    vessel.write_text(text.replace("name: milliampere", "name: <img src=x>"))
    assert main(["simulate", "demo", "-o", str(log)]) == 0
    log.write_text("".join(log.read_text().splitlines(True)[:800]))
    assert main(["replay", str(log), f"--vessel={vessel}", f"--report={output}", *options]) == 0
    error = capsys.readouterr().out.rpartition("truth: ")[2].strip()

    page = show(output, width=500)
    text = page.text()
    for part in ("<b>log.csv", "<img src=x>", f"Error\n{error}", "Arrows show the force", shown):
        assert part in text
    assert absent not in text
    assert page.run("document.documentElement.scrollWidth <= document.documentElement.clientWidth")
    assert page.run("performance.getEntriesByType('resource').length") == 0


@needs_data
def test_a_real_bag_makes_a_page(show, tmp_path):
    folder, output = DATA / "vtec", tmp_path / "trip.html"
    log, vessel = folder / "zigzag_ros2", folder / "vessel.yaml"
    assert main(["replay", str(log), f"--vessel={vessel}", f"--report={output}"]) == 0
    assert "velocity 4,129" in show(output).text("#health")
