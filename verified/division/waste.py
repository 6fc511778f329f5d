"""A quick search for an allocation that is better for somebody and worse for nobody."""

from __future__ import annotations

import time
from contextlib import suppress
from fractions import Fraction
from functools import partial
from itertools import chain, islice, zip_longest

from verified.division.programs import Owners, Rows, improvement, worth
from verified.model.bundle import Allocation
from verified.model.errors import Undecided
from verified.model.named_values import Valuations, decimal_text
from verified.processes import GRACE, apart

_AGENTS, _GOODS, _SECONDS, _SHOWN = 10, 60, 0.5, 4


def waste(valuations: Valuations, rows: Rows, scale: int, bundles: Allocation) -> list[str]:
    """One line on the gain, or none. Only some goods are traded, among some agents."""
    people = sorted(sorted(range(len(rows)), key=lambda i: not bundles[i])[:_AGENTS])
    held = ([(k, good) for good in bundles[i][:_GOODS]] for k, i in enumerate(people))
    traded = list(islice(filter(None, chain(*zip_longest(*held))), _GOODS))
    part, owners = [[rows[i][good] for _, good in traded] for i in people], [k for k, _ in traded]
    better = None
    with suppress(Undecided):
        better = apart(partial(_traded, part, owners), _SECONDS + GRACE) if traded else None
    if better is None:
        return []
    gains = []
    for i, old, new in zip(people, worth(part, owners), worth(part, better), strict=True):
        own = sum(rows[i][good] for good in bundles[i])
        now, then = (decimal_text(Fraction(each, scale)) for each in (own, own + new - old))
        gains += [f"{valuations.agents[i]} {then} in place of {now}"] * (new > old)
    shown = ", ".join(gains[:_SHOWN]) + ", ..." * (len(gains) > _SHOWN)
    flag = "--algorithm nash wastes no value" + ", but takes no entitlements" * valuations.weighted
    return [f"Another allocation is worse for nobody, and gives {shown}; {flag}."]


def _traded(rows: Rows, owners: Owners) -> Owners | None:
    import highspy  # noqa: F401  Its import is not to count against the time.

    return improvement(rows, owners, time.monotonic() + _SECONDS)[0]
