"""Writing what has been learnt as a vessel file."""

from pathlib import Path

from dob_framework.errors import InputError
from dob_framework.files.atomic import check_output
from dob_framework.files.yaml_file import load_yaml, locate
from dob_framework.learning.environment import Environment
from dob_framework.vessel.hull import COEFFICIENTS
from dob_framework.vessel.writing import rounded_deviation, write_vessel


def save_learnt(environment: Environment, start: str, output: Path) -> None:
    """`start` names the vessel file that learning started from, which is never replaced."""
    if not environment.model.excited:
        raise InputError(f"{output} was not written: no manoeuvre has revealed the hull yet")
    source = locate("vessel", start)
    check_output(output, [source])
    deviations = (environment.model.root[: len(COEFFICIENTS)] ** 2).sum(axis=1) ** 0.5
    notes = {
        n: f"+/- {rounded_deviation(d):g}" for n, d in zip(COEFFICIENTS, deviations, strict=True)
    }
    write_vessel(output, environment.vessel, load_yaml(source), ["Learnt under way."], notes)
