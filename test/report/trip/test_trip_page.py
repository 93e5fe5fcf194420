"""The trip report, as a file and in a real browser."""

import math
import os
import re
import shutil
from dataclasses import replace
from importlib import metadata
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from report_support import answers, parts, replay_of, step, tenths, write
from support import DATA, FERRY, needs_data, sweep

from dob_framework.cli.main import main
from dob_framework.errors import InputError
from dob_framework.files.yaml_file import load_yaml, locate
from dob_framework.monitoring.events.event import Event
from dob_framework.report.trip.buckets import Buckets, Rows
from dob_framework.report.trip.page import reported
from dob_framework.report.trip.timeline import Timeline
from dob_framework.simulation.simulator import Simulator
from dob_framework.simulation.writers import write_log

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")

FLAGS = (
    "--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking"
    " --disable-component-update --disable-sync --disable-dev-shm-usage"
)
MARKUP = "</script><img src=x onerror=\"document.title='run'\"><!-- $style"
BLACK, TEAL = (0x11, 0x18, 0x1F), (0x00, 0x68, 0x8F)
BLUE, ORANGE = (0x5B, 0x9B, 0xDC), (0xE0, 0x6C, 0x00)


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

    def line_heights(self, t, colour=BLUE):
        pixels = self.pixels(t)
        drawn = (abs(pixels[..., :3] - colour).sum(axis=2) < 100) & (pixels[..., 3] > 60)
        return np.flatnonzero(drawn.any(axis=1))


@pytest.fixture
def show(chromium):
    yield lambda path, width=1400: Page(chromium, path, width)
    assert chromium.get_log("browser") == []  # errors of the script, and anything the CSP blocked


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


def test_the_settings_are_those_that_acted(tmp_path):
    ship = replace(FERRY, length=20.0)  # twice the times of a vessel of 5 m
    said = answers(tmp_path, [step(0.0)], vessel=ship, estimator="adaptive", warmup=2.0)["origin"]
    chosen, defaults = said.split("Settings left at their defaults")
    assert "warmup 2 " in chosen
    assert "restart_after 20 " in defaults
    assert "thresholds" not in said
    assert "given" not in said
    assert f"dob_framework {metadata.version('dob_framework')}" in chosen


@pytest.mark.parametrize(("axes", "sign"), sweep([("ros", 1), ("marine", -1)], ("marine", -1)))
def test_the_readout_gives_the_values_in_the_axes_of_the_csv(show, tmp_path, axes, sign):
    steps = [step(t, position=(t, 0), truth=(13.0, 24.0, 30.0)) for t in tenths(0, 100)]
    page = show(write(tmp_path, steps, replay_of(velocity_axes=axes)))
    page.mouse(50).perform()
    expected = {"force0": 10, "force1": 20 * sign, "slow2": 7 * sign, "truth1": 24 * sign}
    expected |= {"nu0": 1, "nu1": 0.25 * sign, "nu2": 0.125 * sign, "tau2": 70 * sign}
    keys = "[...document.querySelectorAll('output')].map((o) => [o.dataset.channel, o.value])"
    shown = dict(page.run(keys))
    assert {channel: float(shown[channel]) for channel in expected} == expected
    assert shown["band0"] == "6.08 … 13.9"  # 10 ± 1.96 · 2
    # The bow points east, and the slow part pushes 5 newtons west and 6 north.
    assert [shown[name] for name in ("slowSize", "heading", "source")] == ["7.81", "090°", "140°"]
    said = parts(tmp_path / "trip.html")
    assert f"{axes} axes" in said["body"].lower()
    assert "Surge force 3 newtons 100 % Sway force 4 newtons 0 %" in said["error"]
    assert "the error is 5 newtons" in said["error"]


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
    box = page.run("plots[0].canvas.getBoundingClientRect()")
    wheel = {"type": "mouseWheel", "x": 400, "y": box["top"] + 50, "deltaX": 0, "deltaY": -300}
    page.browser.execute_cdp_cmd("Input.dispatchMouseEvent", wheel | {"modifiers": 2})  # Ctrl
    start, end = page.view
    assert 25 < start < end < 43

    page.mouse(30).scroll_from_origin(origin, 0, 100).perform()
    page.browser.execute_async_script(
        "const wait = () => (scrollY ? arguments[0]() : setTimeout(wait, 20)); wait()"
    )
    assert page.view == [start, end]  # the wheel alone scrolls the page

    page.find("#reset").click()
    assert page.view == [0, 99.9]


def test_the_slow_part_lies_over_the_waves_and_a_click_on_its_key_hides_a_line(show, tmp_path):
    waves = (step(i / 500, (30.0 * (i % 2), 0, 0), slow=(15.0, 0, 0)) for i in range(5000))
    page = show(write(tmp_path, waves))
    middle = page.run("plots[0].yOf(15)")
    assert page.line_heights(5, ORANGE).mean() == pytest.approx(middle, abs=1.5)
    assert len(page.line_heights(5))
    page.find(".key:has([data-channel=forceSize])").click()
    assert not len(page.line_heights(5))


def test_a_rounding_error_is_drawn_as_zero(show, tmp_path):
    page = show(write(tmp_path, [step(t, (0.0, 3e-14 * math.sin(t), 0.0)) for t in range(60)]))
    page.find(".key:has([data-channel=band1])").click()
    page.find(".key:has([data-channel=slow1])").click()
    sway = "plots.find((plot) => plot.series.some(({ channel }) => channel === 'force1'))"
    assert page.run(f"[{sway}.least, {sway}.most]") == [-1, 1]


def test_a_line_breaks_at_a_gap_and_where_it_is_not_valid(show, tmp_path):
    times = tenths(0, 40) + tenths(42, 100)
    page = show(write(tmp_path, [step(t, cause="thrust is stale" * (60 < t < 70)) for t in times]))
    assert [len(page.line_heights(t)) > 0 for t in (50, 41, 65, 80)] == [True, False, False, True]
    assert [0xFB, 0xE4, 0xE7, 255] in page.pixels(65)[-9:, 1].tolist()
    page.mouse(65).perform()
    assert "not valid: thrust is stale" in page.text("#readout")
    page.find("#health button").click()
    assert page.view == pytest.approx([34.9, 47])


def test_a_clock_that_loops_back_carries_on_along_the_axis(show, tmp_path):
    steps = [step(t, (lap, 0.0, 0.0)) for lap in (1.0, 2.0) for t in tenths(100, 150)]
    page = show(write(tmp_path, steps))
    page.mouse(175.9).perform()
    assert page.text("[data-channel=forceSize]") == "2"
    assert float(page.text("#readout").split()[-2]) == pytest.approx(125, abs=0.3)
    assert "clock jump 1" in page.text("#health")


def test_the_track_has_one_scale_and_follows_the_zoom(show, tmp_path):
    ellipse = [(5e5 + 40 * math.cos(t / 16), 7e6 + 10 * math.sin(t / 16)) for t in tenths(0, 101)]
    page = show(write(tmp_path, [step(i / 10, position=p) for i, p in enumerate(ellipse)]))
    places = np.array(page.run("[...trip.x.keys()].map((i) => panels.at(-1).place(i))"))
    width, height = np.ptp(places, axis=0)
    assert width / height == pytest.approx(4, rel=0.01)
    assert places[100, 1] < places[0, 1]  # y is up
    assert "the longest is 7.81 newtons" in page.text("#track")
    track = "panels.at(-1)"
    page.run(f"[{track}.restore().clearRect(0, 0, 999, 999), {track}.keep(), {track}.point(0, 9)]")
    x, y = places[9] + np.array([-5, -6]) * 3  # on the way west and north, with y down
    assert page.run(f"{track}.canvas.getContext('2d').getImageData({x}, {y}, 1, 1).data[3]") > 0
    before = page.run("panels.at(-1).scale")
    for _ in range(3):
        page.find("#zoom-in").click()
    assert page.run("panels.at(-1).scale") > 3 * before


def test_the_worst_push_and_an_event_are_marked_on_screen_and_on_paper(show, tmp_path):
    steps = [
        step(t, (10 + 90 * (t == 70), 0, 0), "velocity is frozen" * (5 < t < 9), (t, t % 50))
        for t in range(100)
    ]
    page = show(write(tmp_path, steps, replay_of(events=[Event(20, 30, "held")])))
    track = "panels.at(-1)"

    def colour(panel, x, y):
        at = f"({x}) * sharpness(), ({y}) * sharpness()"
        return page.run(f"[...{panel}.canvas.getContext('2d').getImageData({at}, 1, 1).data]")

    def check():
        x, y = page.run(f"{track}.place(70)")
        assert colour(track, x - 8, y) == pytest.approx([*BLACK, 255], abs=40)  # on the ring
        assert colour(track, *page.run(f"{track}.place(20)")) == [*TEAL, 255]
        assert colour("plots[0]", "plots[0].xOf(20)", "plots[0].box.top + 8") == [*TEAL, 255]
        assert colour("plots[0]", "plots[0].xOf(70) - 6", "plots[0].yOf(100)")[2] < 80
        shaded = [colour("plots[0]", "plots[0].xOf(7.5)", y) for y in range(60, 63)]
        assert [0xFB, 0xE4, 0xE7, 255] in shaded

    check()
    page.find("#zoom-in").click()
    zoomed = page.view
    page.run("dispatchEvent(new Event('beforeprint'))")
    page.browser.execute_cdp_cmd("Emulation.setEmulatedMedia", {"media": "print"})
    try:
        check()
        assert page.view == [0, 99] and page.run("document.body.offsetWidth") <= 700
        key = page.find(".key:has([data-channel=slowSize]) i")
        assert key.value_of_css_property("border-top-color") == f"rgba{(*ORANGE, 1)}"
        assert key.value_of_css_property("print-color-adjust") == "exact"
        assert page.text("#legend") == "not validsettlingan event is raisedit lasts"
    finally:
        page.browser.execute_cdp_cmd("Emulation.setEmulatedMedia", {"media": ""})
    page.run("dispatchEvent(new Event('afterprint'))")
    assert page.view == zoomed


def test_a_spike_of_one_sample_survives_ten_hours(show, tmp_path):
    steps = (step(i * 0.8, (900.0 if i == 31_251 else 0.0, 0.0, 0.0)) for i in range(45_000))
    output = write(tmp_path, steps)
    page = show(output)
    assert output.stat().st_size < 12e6
    assert "Resolution 1 s" in page.text("#guide")
    assert "10 h 00 min" in page.text("#setup")
    assert page.line_heights(25_000).min() == pytest.approx(page.run("plots[0].yOf(900)"), abs=6)


def test_a_single_sample_that_is_not_valid_still_makes_a_page(show, tmp_path):
    page = show(write(tmp_path, [step(1.7e9, cause="warming up")]))
    assert page.text("#answers").count("Not known\nNo estimate is valid.") == 4
    assert "No\nNo estimate is valid: warming up" in page.text("#trust")
    assert "Time counts from 1700000000.000 s" in page.text("#guide")
    assert not page.find("#track").is_displayed()


def test_text_from_the_log_stays_text(show, tmp_path):
    replay = replay_of(
        [f"note {MARKUP}"], events=[Event(1, 2, "thruster", MARKUP)], columns=[f"r={MARKUP}"]
    )
    replay.pipeline.health.warn("any", f"warning {MARKUP}")
    replay.pipeline.health.dropped[f"drop {MARKUP}"] += 1
    page = show(write(tmp_path, [step(t, cause=MARKUP) for t in tenths(0, 10)], replay))
    page.mouse(5).perform()
    assert page.text().count(MARKUP) == 9
    assert page.run("document.images.length") == 0


def test_the_page_says_what_was_learnt_of_the_sea(tmp_path):
    log, output = tmp_path / "log.csv", tmp_path / "trip.html"
    assert main(["simulate", "swell", "-o", str(log)]) == 0
    assert main(["replay", str(log), "--vessel=milliampere", f"--report={output}"]) == 0
    assert re.search(r"Dominant period 5\.\d+ s", parts(output)["sea"])


@pytest.mark.parametrize(
    ("options", "shown", "absent"),
    [
        pytest.param([], ["Cascade stage"], "95 % band", marks=pytest.mark.sweep),
        (["--smooth"], ["adaptive estimator, smoothed", "95 % band"], "Cascade stage"),
    ],
)
def test_replay_writes_a_page_that_fits_a_narrow_window(
    show, tmp_path, capsys, options, shown, absent
):
    log, vessel, output = tmp_path / "<b>log.csv", tmp_path / "boat.yaml", tmp_path / "trip.html"
    text = locate("vessel", "milliampere").read_text()
    vessel.write_text(text.replace("name: milliampere", "name: <img src=x>"))
    write_log(
        log, Simulator(load_yaml(locate("scenario", "demo")) | {"duration": 40, "rate": 10}).run()
    )
    assert main(["replay", str(log), f"--vessel={vessel}", f"--report={output}", *options]) == 0
    error = capsys.readouterr().out.rpartition("truth: ")[2].split()[0]

    page = show(output, width=500)
    text = page.text()
    for part in ("<b>log.csv", "<img src=x>", "Arrows point the way", *shown):
        assert part in text
    assert absent not in text
    assert not re.search(r"\b[kM]?N\b", text)
    stated = re.search(r"the error is (\S+)", parts(output)["error"])[1]
    assert float(stated) == pytest.approx(float(error), abs=0.06, rel=0.005)
    sizes = "[...document.querySelectorAll('h1, strong')].map((e) => getComputedStyle(e).fontSize)"
    largest, *others = sorted(page.run(sizes), reverse=True)
    assert page.find("#size strong").value_of_css_property("font-size") == largest > others[0]
    assert page.run("byId('answers').getBoundingClientRect().bottom") < 700
    assert page.run("document.documentElement.scrollWidth <= document.documentElement.clientWidth")
    assert page.run("performance.getEntriesByType('resource').length") == 0


@needs_data
@pytest.mark.sweep
def test_a_real_bag_makes_a_page_that_names_the_topics_chosen(tmp_path):
    folder, output = DATA / "vtec", tmp_path / "trip.html"
    log, vessel = folder / "zigzag_ros2", folder / "vessel.yaml"
    assert main(["replay", str(log), f"--vessel={vessel}", f"--report={output}"]) == 0
    said = parts(output)
    assert "velocity 4,129" in said["health"]
    assert "velocity_topic /odom" in said["origin"]
    assert "UTC on 2021-07-08" in said["worst"]


@needs_data
@pytest.mark.parametrize(
    ("log", "vessel", "facts"),
    [
        ("mavros", "twin_pulses", ["preset mavros", "thrust_topic /mavros/rc/out"]),
        *sweep(
            [
                ("vrx", "twin_newtons", ["velocity_source position", "thruster_unit newtons"]),
                (
                    "positions.csv",
                    "twin_newtons",
                    ["Read as a CSV log: velocity from the position"],
                ),
            ]
        ),
    ],
)
def test_the_page_names_what_the_replay_recognised(tmp_path, log, vessel, facts):
    folder, output = DATA / "stacks", tmp_path / "trip.html"
    options = [f"--vessel={folder / vessel}.yaml", f"--report={output}"]
    assert main(["replay", str(folder / log), *options]) == 0
    chosen = parts(output)["origin"].split("Settings left at their defaults")[0]
    assert [fact for fact in facts if fact not in chosen] == []
    assert "columns" not in chosen
    assert ("UTC on 2026-09-21" in parts(output)["worst"]) or log != "mavros"  # 1 790 000 000 s
