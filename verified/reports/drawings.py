"""Inline SVG: goods on a line, an envy graph, and queries against their bound.

Only numbers go into these, so there is nothing to escape.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from itertools import permutations

from verified.model.bundle import Allocation, Bundle
from verified.model.properties import Outcome
from verified.model.results import Instance, Result

# Okabe and Ito's colours, which people with colour blindness can tell apart.
_COLOURS = ("#56b4e9", "#e69f00", "#009e73", "#cc79a7", "#f0e442", "#d55e00", "#999999")
_MOST_GOODS_LABELLED = 24
_MOST_GOODS_FOR_ENVY = 2000
_RED = "#c0392b"


def goods_on_a_line(goods: int, allocation: Allocation) -> str:
    unit = min(44, 640 / max(goods, 1))
    parts, pool = [], Outcome(allocation, Bundle(range(goods))).pool
    for agent, bundle in enumerate((*allocation, pool)):
        labelled = goods <= _MOST_GOODS_LABELLED
        owner, colour = (agent, _colour(agent)) if agent < len(allocation) else ("pool", "#ccc")
        for first, last in [(good, good) for good in bundle] if labelled else bundle.key:
            x, width = 52 + first * unit, (last - first + 1) * unit
            parts.append(
                f'<rect x="{x + labelled:.2f}" y="6" width="{width - 2 * labelled:.2f}" '
                f'height="32" rx="{4 * labelled}" fill="{colour}"/>'
            )
            if labelled:
                parts += [_label(x + unit / 2, 27, first, "#000"), _label(x + unit / 2, 55, owner)]
    parts += (
        [_label(24, 27, "good"), _label(24, 55, "agent")] if goods <= _MOST_GOODS_LABELLED else []
    )
    return _svg(56 + goods * unit, 62, "The goods in line order, coloured by their owner", parts)


def envy_graph(instance: Instance, allocation: Allocation) -> str:
    """An arrow from each agent to each bundle that she envies; red if no one good ends the envy."""
    count, weights = instance.agents, instance.weights or (1,) * instance.agents
    radius = max(56, 8 * count)
    angles = [2 * math.pi * (i / count - (0.5 if count == 2 else 0.25)) for i in range(count)]
    top = 24 if count == 2 else radius + 20
    places = [(radius + 20 + radius * math.cos(a), top + radius * math.sin(a)) for a in angles]
    parts = []
    for i, j in permutations(range(count), 2):
        value, other = instance.utility_of(i), allocation[j]
        own = value(allocation[i]) * weights[j] / weights[i]
        if own < value(other):
            small = other.size <= _MOST_GOODS_FOR_ENVY
            lasting = small and all(own < value(other - [good]) for good in other)
            parts.append(_arrow(places[i], places[j], _RED if lasting else "#777", lasting))
    for agent, (x, y) in enumerate(places):
        parts.append(f'<circle cx="{x:.1f}" cy="{y:.1f}" r="16" fill="{_colour(agent)}"/>')
        parts.append(_label(x, y + 5, agent, "#000"))
    return _svg(2 * radius + 40, max(y for _, y in places) + 24, "Who envies whom", parts)


def queries_plot(results: Sequence[Result]) -> str:
    worst = [(r.goods or 0, r.max_queries or 0) for r in results]
    bound = [(r.goods or 0, r.query_bound) for r in results if r.query_bound is not None]
    first, last = worst[0][0], worst[-1][0]
    most = max(1, *(queries for _, queries in worst + bound))

    def at(goods: int, queries: int) -> tuple[float, float]:
        return 44 + 220 * (goods - first) / max(last - first, 1), 130 - 118 * queries / most

    def line(points: Sequence[tuple[int, int]], style: str) -> str:
        path = " ".join("{:.1f},{:.1f}".format(*at(*point)) for point in points)
        return f'<polyline points="{path}" fill="none" stroke-width="2" {style}/>'

    parts = [
        '<path d="M44 8V130H268" fill="none" stroke="#999"/>',
        line(bound, 'stroke="#888" stroke-dasharray="5 4"'),
        line(worst, 'stroke="#0072b2"'),
        *(_label(at(m, 0)[0], 148, m) for m in {first, last}),
        *(_label(22, at(first, queries)[1] + 4, queries) for queries in (0, most)),
        _label(154, 148, "goods"),
    ]
    for x, y in (at(*point) for point in (worst if len(worst) <= 40 else ())):
        parts.append(f'<circle cx="{x:.1f}" cy="{y:.1f}" r="2.5" fill="#0072b2"/>')
    return _svg(284, 156, "Worst-case queries and the bound, by the number of goods", parts)


def _arrow(start: tuple[float, float], end: tuple[float, float], colour: str, thick: bool) -> str:
    length = math.dist(start, end)
    turn = math.degrees(math.atan2(end[1] - start[1], end[0] - start[0]))
    # Drawn along the x axis and off centre, so that mutual envy shows as two arrows.
    return (
        f'<g transform="translate({start[0]:.1f} {start[1]:.1f}) rotate({turn:.1f})">'
        f'<path d="M18 5H{length - 26:.1f}" stroke="{colour}" stroke-width="{1.5 + 1.5 * thick}"/>'
        f'<path d="M{length - 17:.1f} 5l-11 -5v10z" fill="{colour}"/></g>'
    )


def _colour(agent: int) -> str:
    return _COLOURS[agent % len(_COLOURS)]


def _label(x: float, y: float, text: int | str, fill: str = "currentColor") -> str:
    return f'<text x="{x:.1f}" y="{y:.1f}" text-anchor="middle" fill="{fill}">{text}</text>'


def _svg(width: float, height: float, title: str, parts: list[str]) -> str:
    return (
        f'<svg role="img" width="{width:.0f}" viewBox="0 0 {width:.0f} {height:.0f}" '
        f'font-size="13"><title>{title}</title>{"".join(parts)}</svg>'
    )
