"""The one error that bad input raises."""

from collections.abc import Iterable
from difflib import get_close_matches


class InputError(ValueError):
    """A fault in a file, a parameter or an argument. Its text is one line that names the cause."""


def unknown(kind: str, name: object, known: Iterable[str]) -> InputError:
    """Build the error for a name that does not exist, with the nearest one that does."""
    names = list(known)
    folded = {candidate.lower(): candidate for candidate in names}
    nearest = get_close_matches(str(name).lower(), folded, n=1, cutoff=0.5)
    hint = f"did you mean {folded[nearest[0]]!r}?" if nearest else f"choose from {', '.join(names)}"
    return InputError(f"unknown {kind} {shown(name)}; {hint}")


def shown(value: object) -> str:
    """Quote a user's value for a message, short and on one line."""
    text = repr(value)
    return text if len(text) <= 80 else text[:77] + "..."


def printable(text: str) -> str:
    """Text from a file, on one line and unable to steer a terminal."""
    return "".join(c if c.isprintable() else " " for c in text)
