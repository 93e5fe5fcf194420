"""An identification in words: the report, the warnings, and the notes in the file."""

import math

from dob_framework.learning.fitting.values import HULL, NAMES, SURGE_GAIN, TRIMS, to_values
from dob_framework.learning.identification.identify import Identification
from dob_framework.learning.identification.prediction import Comparison
from dob_framework.vessel.hull import COEFFICIENTS, MASS
from dob_framework.vessel.writing import rounded_deviation

_WORSE = 1.02  # a smaller loss is within the scatter of the comparison
_UNITS = ("", "", "", " [s]", " [s]", " [deg]")
_FACTORS = (1, 1, 1, 1, 1, 180 / math.pi)
_TRIMS = ("gain ahead", "gain astern", "force lag [s]")
GOOD = "the starting file is already good: these logs ask for no change, so its values are kept"
_OFF = 1.1  # a factor on the thrust
_FAR = 4.0  # a factor on an inertia
_LOOSE = 0.1  # of an inertia


def report(result: Identification) -> list[str]:
    fit, vessel = result.fit, result.vessel
    whole = not result.crude and result.share == 1
    lines = [f"{'':<6}{'start':>12}{'fit':>12}{'+/- 1 sd':>12}" + f"{'written':>12}" * (not whole)]
    for name, std, held in zip(COEFFICIENTS, fit.std, fit.held, strict=True):
        start, value, kept = (getattr(h, name) for h in (result.start.hull, fit.hull, vessel.hull))
        remark = "held" if held else "at its limit" if value == 0 else ""
        line = f"{name:<6}{start:>12.5g}{value:>12.5g}{rounded_deviation(std):>12g}"
        lines.append(f"{line}{f'{kept:>12.5g}' * (not whole)}  {remark}".rstrip())
    lines += ["", *_calibration(result)]
    if result.held_out:
        lines += ["", *comparison("held-out data", result.held_out)]
    if result.good:
        lines += ["", GOOD]
    elif result.verdict:
        lines += ["", f"swing on held-out data: {result.verdict.ratio:.2f} times the start's"]
    return [*lines, "", f"missing manoeuvres: {'; '.join(result.missing) or 'none'}"]


def _calibration(result: Identification) -> list[str]:
    start, written = (to_values(v)[HULL:] for v in (result.start, result.vessel))
    rows = [(n + unit, f) for n, unit, f in zip(NAMES, _UNITS, _FACTORS, strict=True)]
    if result.fit.knowledge.information[TRIMS:].any():
        rows += [(f"{t.name}: {name}", 1) for t in result.start.thrusters for name in _TRIMS]
    width = 2 + max(len(name) for name, _ in rows)
    lines = [f"{'':<{width}}{'start':>10}{'written':>10}"]
    for k, (name, factor) in enumerate(rows):
        remark = "held: the logs do not clearly ask for another"
        if k == SURGE_GAIN:
            remark = "sets the scale, which no log can decide: see --anchor"
        elif result.decided[k]:
            remark = f"fitted as {factor * result.fit.values[HULL + k]:.3g}"
            remark += f" +/- {rounded_deviation(factor * result.fit.deviations[HULL + k]):g}"
        values = f"{factor * start[k]:>10.3g}{factor * written[k]:>10.3g}"
        lines.append(f"{name:<{width}}{values}  {remark}")
    return lines


def comparison(data: str, errors: Comparison) -> list[str]:
    lines = [
        f"RMS error {errors.horizon:.1f} s ahead, on {errors.seconds:.0f} s of {data}:",
        f"{'':<6}{'u [m/s]':>12}{'v [m/s]':>12}{'r [rad/s]':>12}{'all [m/s]':>12}",
    ]
    for name, row in (("start", errors.start), ("fit", errors.fitted)):
        lines.append(f"{name:<6}" + "".join(f"{x:>12.4f}" for x in (*row, errors.overall(row))))
    return lines


def warnings(result: Identification, checked: float | None = None) -> list[str]:
    """`checked` is the swing on the check logs, over the start's."""
    if result.good:
        return []
    found, verdict = [], result.verdict
    if result.crude:
        found.append(
            "the fit does not hold on data that it did not see, so the file has the model with the"
            " least swing instead, whose coefficients need not be the boat's own"
        )
    elif verdict and not verdict.share and verdict.whole <= _WORSE:
        found.append("the fit is no better than the start on held-out data, so the file keeps that")
    elif verdict and not verdict.share:
        found.append(
            f"THE FIT IS WORSE THAN THE START: on held-out data it swings {verdict.whole:.2f} times"
            " as much, so the file keeps the start; check the signs, units and timing of the thrust"
        )
    elif result.share < 1:
        why = "did better on held-out data" if verdict else "is safer without a test"
        found.append(f"the file goes only {result.share:.0%} of the way to the fit, which {why}")
    if checked and checked > _WORSE:
        found.append(
            f"THE FIT IS WORSE THAN THE START: on the check logs it swings {checked:.2f} times as"
            " much; keep the starting vessel, or fit to those logs too"
        )
    if result.reversed_axes:
        found.append(
            f"THE VESSEL MOVES AGAINST ITS THRUST in {', '.join(result.reversed_axes)}, so the"
            " fit is wrong; check velocity_axes, thrust_axes and the thrusters' positions"
        )
    if not verdict:
        found.append("the logs are too short to hold any data out, so the fit is untested")
    if result.crude or not result.share:
        return found
    if not result.fit.settled:
        found.append("the fit did not settle, so its uncertainties are too small")
    gain = result.fit.values[HULL + SURGE_GAIN] / result.start.calibration.gain[0]
    if not 1 / _OFF < gain < _OFF:
        found.append(
            f"the thrust seems to be {gain:.2g} times what is logged, to go with the start's"
            " mass; check the thrust's unit, or give --anchor thrust"
        )
    for name, std, held in zip(MASS[:3], result.fit.std, result.fit.held, strict=False):
        value = getattr(result.fit.hull, name)
        factor = value / getattr(result.start.hull, name)
        if not 1 / _FAR < factor < _FAR:
            found.append(f"{name} is {factor:.2g} times its start; check the unit of the thrust")
        elif not held and std > _LOOSE * value:
            found.append(f"{name} is known only to {100 * std / value:.0f} %; log more manoeuvres")
    return found


def notes(result: Identification) -> dict[str, str]:
    """What stands beside each coefficient in the file."""
    if result.good:
        return dict.fromkeys(COEFFICIENTS, "as it was")
    if result.crude or result.share < 1:
        return dict.fromkeys(COEFFICIENTS, "see the warning")
    pairs = zip(COEFFICIENTS, result.fit.std, result.fit.held, strict=True)
    return {
        name: f"+/- {rounded_deviation(std):g}{', held' * bool(held)}" for name, std, held in pairs
    }
