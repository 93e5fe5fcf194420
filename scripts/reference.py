"""Rewrites the parameter tables of docs/reference.md from the code."""

import re
from pathlib import Path

from dob_framework.settings.nodes import NODE_SETTINGS
from dob_framework.settings.parameters import describe_allowed, describe_default

PAGE = Path(__file__).resolve().parent.parent / "docs" / "reference.md"


def table(node: str) -> str:
    lines = ["| Parameter | Default | Allowed | Live | Meaning |", "|---|---|---|---|---|"]
    for spec in NODE_SETTINGS[node].specs():
        default = describe_default(spec) and f"`{describe_default(spec)}`"
        live = "yes" if spec.metadata["live"] else ""
        cells = (f"`{spec.name}`", default, describe_allowed(spec), live, spec.metadata["doc"])
        lines.append(f"| {' | '.join(cells)} |")
    return "\n".join(lines)


def updated(text: str) -> str:
    pattern = r"(<!-- parameters of (\w+) -->\n).*?(<!-- end -->)"
    return re.sub(pattern, lambda m: f"{m[1]}{table(m[2])}\n{m[3]}", text, flags=re.DOTALL)


if __name__ == "__main__":
    PAGE.write_text(updated(PAGE.read_text("utf-8")), "utf-8")
