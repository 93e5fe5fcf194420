"""What our CSV outputs have in common."""

from pathlib import Path

VECTOR = ",%.9g,%.9g,%.9g"


def is_csv(output: Path) -> bool:
    return output.suffix.lower() in (".csv", ".txt")
