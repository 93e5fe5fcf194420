"""Static figures of an estimate against the truth."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from numpy.typing import ArrayLike

from dob_framework.errors import InputError
from dob_framework.files.atomic import atomic

FORCE_LABELS = ("surge X [N]", "sway Y [N]", "yaw N [N·m]")


def panels(title: str, labels: Sequence[str], height: float = 6.0) -> tuple[Figure, Any]:
    """One panel for each label, over a shared time axis."""
    figure = Figure(figsize=(10, height), constrained_layout=True)
    axes = figure.subplots(len(labels), 1, sharex=True, squeeze=False)[:, 0]
    for panel, label in zip(axes, labels, strict=True):
        panel.set_ylabel(label)
        panel.grid(alpha=0.25)
        panel.margins(x=0)
    axes[0].set_title(title, loc="left")
    axes[-1].set_xlabel("time [s]")
    return figure, axes


def draw(axes: Any, t: ArrayLike, label: str, values: ArrayLike, **style: Any) -> None:
    """Draw the columns of `values`, one in each panel."""
    for panel, column in zip(axes, np.asarray(values).T, strict=True):
        panel.plot(t, column, label=label, **({"linewidth": 1.1} | style))


def force_figure(
    title: str, t: ArrayLike, truth: ArrayLike, estimates: Mapping[str, ArrayLike]
) -> Figure:
    figure, axes = panels(title, FORCE_LABELS)
    for label, values in estimates.items():
        draw(axes, t, label, values)
    draw(axes, t, "truth", truth, color="black", linestyle="--")
    return figure


def save(figure: Figure, path: Path) -> None:
    first = figure.axes[0]
    count = len(first.get_legend_handles_labels()[1])
    first.legend(loc="lower right", bbox_to_anchor=(1, 0.98), ncol=count, frameon=False, fontsize=9)
    with atomic(path) as scratch:
        figure.savefig(scratch, dpi=100)


def check_figure_name(path: Path) -> None:
    if path.suffix.lower() not in (".png", ".svg", ".pdf"):
        raise InputError(f"cannot write {path}: a plot's name ends in .png, .svg or .pdf")
