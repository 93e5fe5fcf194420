"""An identification in words: the report, and the fitted vessel file."""

from collections.abc import Mapping
from typing import Any

import yaml

from dob_framework.identification.identify import Identification
from dob_framework.identification.prediction import Comparison
from dob_framework.vessel.hull import COEFFICIENTS, DAMPING, MASS

_WORSE = 1.02  # a smaller loss is within the scatter of the comparison
_FAR = 4.0  # a factor on an inertia
_LOOSE = 0.1  # of an inertia


def report(result: Identification) -> list[str]:
    fit = result.fit
    lines = [f"{'':<6}{'start':>12}{'fit':>12}{'+/- 1 sd':>12}"]
    for name, std, held in zip(COEFFICIENTS, fit.std, fit.held, strict=True):
        start, value = getattr(result.start.hull, name), getattr(fit.hull, name)
        remark = "held" if held else "at its limit" if value == 0 else ""
        lines.append(
            f"{name:<6}{start:>12.5g}{value:>12.5g}{_rounded(std):>12g}  {remark}".rstrip()
        )
    if result.held_out:
        lines += ["", *comparison("held-out data", result.held_out)]
    return [*lines, "", f"missing manoeuvres: {'; '.join(result.missing) or 'none'}"]


def comparison(data: str, errors: Comparison) -> list[str]:
    lines = [
        f"RMS error {errors.horizon:.1f} s ahead, on {errors.seconds:.0f} s of {data}:",
        f"{'':<6}{'u [m/s]':>12}{'v [m/s]':>12}{'r [rad/s]':>12}{'all [m/s]':>12}",
    ]
    for name, row in (("start", errors.start), ("fit", errors.fitted)):
        lines.append(f"{name:<6}" + "".join(f"{x:>12.4f}" for x in (*row, errors.overall(row))))
    return lines


def warnings(result: Identification, checked: Comparison | None = None) -> list[str]:
    found = [
        f"THE FIT IS WORSE THAN THE START: its error on {data} is {errors.ratio:.2f} times as"
        " large; keep the starting vessel, or check the signs, units and timing of the thrust"
        for data, errors in (("held-out data", result.held_out), ("the check logs", checked))
        if errors and errors.ratio > _WORSE
    ]
    if result.reversed_axes:
        found.append(
            f"THE VESSEL MOVES AGAINST ITS THRUST in {', '.join(result.reversed_axes)}, so the"
            " fit is wrong; check velocity_axes, thrust_axes and the thrusters' positions"
        )
    if not result.held_out:
        found.append("the logs are too short to hold any data out, so the fit is untested")
    if not result.fit.settled:
        found.append("the fit did not settle, so its uncertainties are too small")
    for name, std, held in zip(MASS[:3], result.fit.std, result.fit.held, strict=False):
        value = getattr(result.fit.hull, name)
        factor = value / getattr(result.start.hull, name)
        if not 1 / _FAR < factor < _FAR:
            found.append(f"{name} is {factor:.2g} times its start; check the unit of the thrust")
        elif not held and std > _LOOSE * value:
            found.append(f"{name} is known only to {100 * std / value:.0f} %; log more manoeuvres")
    return found


def vessel_file(result: Identification, original: Mapping[Any, Any], remarks: list[str]) -> str:
    """`original` is the starting file's content, whose thrusters are kept as they were written."""
    start, fit = result.start, result.fit
    lines = [f"# Fitted by `dob identify` to {result.seconds:.0f} s of log."]
    lines += [f"# Warning: {remark}" for remark in remarks]
    lines.append(_dump({"format": 1, "name": start.name, "length": start.length}))
    for title, names in (("mass", MASS), ("damping", DAMPING)):
        lines.append(f"{title}:")
        for name in names:
            i = COEFFICIENTS.index(name)
            note = f"+/- {_rounded(fit.std[i]):g}{', held' if fit.held[i] else ''}"
            lines.append(f"  {name}: {getattr(fit.hull, name):.7g}  # {note}")
    kept = {k: v for k, v in original.items() if str(k).strip().lower() in ("axes", "thrusters")}
    return "\n".join([*lines, _dump(kept)] if kept else lines) + "\n"


def _rounded(std: float) -> float:
    return float(f"{std:.2g}")


def _dump(content: Mapping[str, Any]) -> str:
    return yaml.safe_dump(content, sort_keys=False, allow_unicode=True).rstrip()
