"""A fitted vessel as a vessel file."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import yaml

from dob_framework.files.atomic import atomic
from dob_framework.vessel.calibration import Calibration
from dob_framework.vessel.hull import DAMPING, MASS
from dob_framework.vessel.thrusters import TRIM_KEYS, Trim
from dob_framework.vessel.vessel import Vessel


def write_vessel(
    output: Path,
    vessel: Vessel,
    original: Mapping[Any, Any],
    remarks: Sequence[str],
    notes: Mapping[str, str],
) -> None:
    """`original` is the starting file's content, whose thrusters keep all but their trims.

    `remarks` go at the top, and `notes` beside the coefficients that they name.
    """
    lines = [f"# {remark}" for remark in remarks]
    lines.append(_dump({"format": 1, "name": vessel.name, "length": vessel.length}))
    for title, names in (("mass", MASS), ("damping", DAMPING)):
        lines.append(f"{title}:")
        lines += [f"  {name}: {getattr(vessel.hull, name):.7g}  # {notes[name]}" for name in names]
    given = {str(key).strip().lower(): value for key, value in original.items()}
    kept: dict[str, Any] = {
        key: given[key] for key in ("axes", "antenna", "coupling", "thrusters") if key in given
    }
    if vessel.thrusters:
        pairs = zip(kept["thrusters"], vessel.thrusters, strict=True)
        kept["thrusters"] = [_trimmed(written, thruster.trim) for written, thruster in pairs]
    if vessel.calibration != Calibration():
        marine = str(kept.get("axes")).strip().lower() == "marine"
        kept["calibration"] = vessel.calibration.as_written(marine)
    with atomic(output) as scratch:
        scratch.write_text("\n".join([*lines, _dump(kept)] if kept else lines) + "\n", "utf-8")
        Vessel.load(scratch)


def _trimmed(thruster: Mapping[Any, Any], trim: Trim) -> dict[Any, Any]:
    kept = {key: value for key, value in thruster.items() if key.strip().lower() not in TRIM_KEYS}
    rounded = zip(TRIM_KEYS, (round(value, 3) for value in trim), Trim(), strict=True)
    return kept | {key: value for key, value, usual in rounded if value != usual}


def rounded_deviation(std: float) -> float:
    return float(f"{std:.2g}")


def _dump(content: Mapping[str, Any]) -> str:
    return yaml.safe_dump(content, sort_keys=False, allow_unicode=True).rstrip()
