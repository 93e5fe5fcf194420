"""Rewrites the parameter tables of docs/reference.md from the code."""

import re
from pathlib import Path

from dob_framework.settings.nodes import NODE_SETTINGS
from dob_framework.settings.parameters import describe_allowed

PAGE = Path(__file__).resolve().parent.parent / "docs" / "reference.md"


def table(node: str) -> str:
    lines = ["| Parameter | Default | Allowed | Live | Meaning |", "|---|---|---|---|---|"]
    for spec in NODE_SETTINGS[node].specs():
        value = list(spec.default) if isinstance(spec.default, tuple) else spec.default
        text = str(value).lower() if isinstance(value, bool) else str(value)
        default = "" if value in ("", []) else f"`{text}`"
        live = "yes" if spec.metadata["live"] else ""
        cells = (f"`{spec.name}`", default, describe_allowed(spec), live, spec.metadata["doc"])
        lines.append(f"| {' | '.join(cells)} |")
    return "\n".join(lines)


def updated(text: str) -> str:
    pattern = r"(<!-- parameters of (\w+) -->\n).*?(<!-- end -->)"
    return re.sub(pattern, lambda m: f"{m[1]}{table(m[2])}\n{m[3]}", text, flags=re.DOTALL)


if __name__ == "__main__":
    PAGE.write_text(updated(PAGE.read_text("utf-8")), "utf-8")
