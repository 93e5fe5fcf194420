"""Rewrites the parameter tables of docs/reference.md from the code."""

import re
from pathlib import Path

from dob_framework.settings.nodes import NODE_SETTINGS
from dob_framework.settings.parameters import describe_allowed, describe_default

PAGE = Path(__file__).resolve().parent.parent / "docs" / "reference.md"


def table(node: str) -> str:
    lines = ["| Parameter | Default (allowed) | Meaning |", "|---|---|---|"]
    for spec in NODE_SETTINGS[node].specs():
        default, allowed = describe_default(spec), describe_allowed(spec)
        name = f"`{spec.name}`" + (" (live)" if spec.metadata["live"] else "")
        values = f"{default and f'`{default}`'} {allowed and f'({allowed})'}".strip()
        lines.append(f"| {name} | {values} | {spec.metadata['doc']} |")
    return "\n".join(lines)


def updated(text: str) -> str:
    pattern = r"(<!-- parameters of (\w+) -->\n).*?(<!-- end -->)"
    return re.sub(pattern, lambda m: f"{m[1]}{table(m[2])}\n{m[3]}", text, flags=re.DOTALL)


if __name__ == "__main__":
    PAGE.write_text(updated(PAGE.read_text("utf-8")), "utf-8")
