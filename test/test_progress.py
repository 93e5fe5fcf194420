import itertools
import sys

import pytest

from dob_framework import progress

BARS = {
    "counted": lambda items: progress.counted(items, 10),
    "tracked": lambda items: progress.tracked(items, lambda: 0.4),
}


def tick(monkeypatch, seconds):
    """Let each item take that long."""
    monkeypatch.setattr(progress, "monotonic", itertools.count(0, seconds).__next__)


@pytest.mark.parametrize("bar", BARS)
@pytest.mark.parametrize("count", [0, 3, 4, 5, 10])
def test_every_item_passes_once_and_a_bar_shows_after_two_seconds(bar, count, monkeypatch, capsys):
    tick(monkeypatch, 0.5)
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    assert list(BARS[bar](range(count))) == list(range(count))
    shown = capsys.readouterr().err
    assert " 40%|" in shown if count >= 4 else shown == ""


def test_without_a_terminal_only_a_replays_bar_shows(monkeypatch, capsys):
    tick(monkeypatch, 0.5)
    list(BARS["counted"](range(10)))
    assert capsys.readouterr().err == ""
    list(BARS["tracked"](range(10)))
    assert "100%|" in capsys.readouterr().err
