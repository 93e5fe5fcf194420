"""Where the push came from, drawn like a wind rose, as SVG."""

import math

from dob_framework.report.trip.push import SECTORS, Push
from dob_framework.report.trip.words import degrees, percent

_RADIUS = 80.0
_LABELS = ((0, -87, "middle"), (86, 4, "start"), (0, 96, "middle"), (-86, 4, "end"))


def _point(bearing: float, radius: float) -> str:
    angle = math.radians(bearing)
    return f"{radius * math.sin(angle):.1f},{-radius * math.cos(angle):.1f}"


def rose_section(push: Push) -> str:
    if not push.rose.sectors.any():
        return ""
    shares, width = push.rose.sectors / push.rose.sectors.sum(), 360 / SECTORS
    shapes = [
        f'<circle r="{_RADIUS}"/><circle r="{_RADIUS / 2}"/>'
        f'<path d="M-{_RADIUS},0H{_RADIUS}M0,-{_RADIUS}V{_RADIUS}"/>'
    ]
    for i, share in enumerate(shares):
        if share:
            radius = _RADIUS * share / shares.max()
            ends = " ".join(_point((i + edge) * width, radius) for edge in (-0.45, 0.45))
            title = f"<title>From {degrees(i * width)}: {percent(share)}</title>"
            shapes.append(f'<polygon points="0,0 {ends}">{title}</polygon>')
    names = ("north", "east", "south", "west")
    if not push.by_compass:
        names = ("ahead", "starboard", "astern", "port")
    for name, (x, y, anchor) in zip(names, _LABELS, strict=True):
        shapes.append(f'<text x="{x}" y="{y}" text-anchor="{anchor}">{name}</text>')
    return (
        '<section id="rose"><h2>Where the push came from</h2><svg viewBox="-145 -100 290 200"'
        f' role="img" aria-label="The slow part by direction">{"".join(shapes)}</svg>'
        '<p class="hint">Each petal lies on the side that the slow part came from. The longest'
        f" holds {percent(shares.max())} of the trip's push, counted as force times time.</p>"
        "</section>"
    )
