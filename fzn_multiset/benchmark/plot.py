"""A cactus plot as an SVG file, on the geometry that batch reports use."""

from collections.abc import Mapping
from html import escape
from itertools import cycle

from fzn_multiset.batch.cactus import cactus
from fzn_multiset.benchmark.outcome import Column

_COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#555555", "#000000")


def cactus_svg(columns: Mapping[str, Column]) -> str | None:
    """None if nothing was proved."""
    plot = cactus(outcome.as_record(name) for name, column in columns.items() for outcome in column.values())
    if plot is None:
        return None
    parts = [
        '<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 800 360" font-family="sans-serif"'
        ' font-size="13">',
        '<rect width="800" height="360" fill="#fff"/>',
        f'<text x="{_x(0.5)}" y="350" text-anchor="middle">rows proved</text>',
        f'<text transform="translate(16 {_y(0.5)}) rotate(-90)" text-anchor="middle">'
        "whole-process seconds</text>",
    ]
    for position, label in plot.time_ticks:
        parts.append(f'<path d="M{_x(0)} {_y(position)}H{_x(1)}" stroke="#d8dee4"/>')
        parts.append(f'<text x="{_x(0) - 8}" y="{_y(position) + 4}" text-anchor="end">{label}</text>')
    for position, label in plot.count_ticks:
        parts.append(f'<text x="{_x(position)}" y="329" text-anchor="middle">{label}</text>')
    for line, (colour, (name, points)) in enumerate(zip(cycle(_COLOURS), plot.curves.items())):
        corners = " ".join(f"{_x(point.x)},{_y(point.y)}" for point in points)
        parts.append(f'<g fill="{colour}"><polyline points="{corners}" stroke="{colour}" fill="none"/>')
        parts += [f'<circle cx="{_x(point.x)}" cy="{_y(point.y)}" r="3"/>' for point in points]
        parts.append(f'<circle cx="600" cy="{26 + 22 * line}" r="5"/></g>')
        parts.append(f'<text x="612" y="{30 + 22 * line}">{escape(name)} ({len(points)})</text>')
    return "\n".join([*parts, "</svg>\n"])


def _x(position: float) -> int:
    return round(66 + 510 * position)


def _y(position: float) -> int:
    return round(310 - 295 * position)
