"""Which fairness properties a given allocation has, with a witness for each that it lacks.

The model's definitions try every good, which is too slow for a large table and names no witness. So
the deciding good is found directly here, and the tests compare the two.
"""

from __future__ import annotations

import time
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from verified.division.programs import (
    MOST_TRIED,
    MOST_VARIABLES,
    Owners,
    Rows,
    better_cut,
    bundles_of,
    improvement,
    owners_of,
    whole_rows,
    worth,
)
from verified.model.allocations import all_allocations
from verified.model.bundle import Allocation, Bundle
from verified.model.named_values import Valuations, decimal_text

_SECONDS = 20.0


@dataclass(frozen=True)
class Finding:
    holds: bool | None
    """None if the instance is too large to tell."""
    witness: str | None = None


class _Inexact(Exception):
    """No witness was found, but not all were tried. It has the fields of a `Finding`."""


def findings(valuations: Valuations, bundles: Allocation) -> dict[str, Finding]:
    audit = _Audit(valuations, bundles)
    failures = {
        "EF": audit.envy(None),
        "EFX": audit.envy(max),
        "EF1": audit.envy(min),
        **({"weighted EF1": audit.envy(min, valuations.weights)} if valuations.weights else {}),
        "PROP": audit.below_share(up_to_one=False),
        "PROP1": audit.below_share(up_to_one=True),
        "MMS": audit.below_maximin(),
        "Pareto optimal": audit.improvements(),
        "contiguous": audit.gaps(),
        "balanced sizes": audit.unequal_sizes(),
    }
    found = {}
    for name, witnesses in failures.items():
        try:
            witness = next(witnesses, None)
            found[name] = Finding(witness is None, witness)
        except _Inexact as inexact:
            found[name] = Finding(*inexact.args)
    return found


class _Audit:
    def __init__(self, valuations: Valuations, bundles: Allocation) -> None:
        self.valuations, self.bundles, self.who = valuations, bundles, valuations.agents
        self.u: list[Any] = list(valuations.utilities)
        self.goods = Bundle(range(len(valuations.goods)))
        self.own: list[Fraction] = [u(each) for u, each in zip(self.u, bundles, strict=True)]

    def envy(self, pick: Any, weights: Sequence[Fraction] = ()) -> Iterator[str]:
        """`pick` takes, of the values that are left when one good goes, the one that decides."""
        held = [j for j, bundle in enumerate(self.bundles) if bundle]
        for i, j in ((i, j) for i in range(len(self.who)) for j in held if i != j):
            value, without = self.u[i](self.bundles[j]), ""
            own = self.own[i] * weights[j] / weights[i] if weights else self.own[i]
            if value > own and pick:
                value, good = pick(self._changed(i, self.bundles[j], self.bundles[j], -1))
                without = f"{', even' * (pick is min)} without {self.valuations.goods[good]}"
            if value > own:
                other = f"the bundle of {self.who[j]} at {decimal_text(value)}{without}"
                shares = (
                    f"; their entitlements are {weights[i]} and {weights[j]}" if weights else ""
                )
                yield f"{self._has(i)}, and values {other}{shares}"

    def below_share(self, *, up_to_one: bool) -> Iterator[str]:
        for i, own in enumerate(self.bundles):
            value, share, added = self.own[i], self.u[i](self.goods) / len(self.who), ""
            if value < share and up_to_one:
                value, good = max(self._changed(i, own, self.goods - own, 1))
                added = f", or {decimal_text(value)} with {self.valuations.goods[good]}"
            if value < share:
                yield f"{self._has(i)}{added}, and an equal share is {decimal_text(share)}"

    def below_maximin(self) -> Iterator[str]:
        count = len(self.who)

        def solved(rows: Rows, deadline: float) -> Iterator[tuple[Owners | None, bool]]:
            owned = zip(rows, worth(rows, owners_of(self.bundles)), strict=True)
            return (better_cut(row, count, own, deadline) for row, own in owned)

        for cut in self._candidates(solved, ordered=False):
            for i, u in enumerate(self.u):
                if all(u(part) > self.own[i] for part in cut):
                    parts = " | ".join(map(self.valuations.names, cut))
                    yield f"{self._has(i)}, and values each part of {parts} more"

    def improvements(self) -> Iterator[str]:
        def solved(rows: Rows, deadline: float) -> Iterator[tuple[Owners | None, bool]]:
            yield improvement(rows, owners_of(self.bundles), deadline)

        for other in self._candidates(solved, ordered=True):
            pairs = zip(self.u, other, self.own, strict=True)
            if all(u(part) >= own for u, part, own in pairs) and any(
                u(part) > own for u, part, own in zip(self.u, other, self.own, strict=True)
            ):
                shares = (
                    f"{a} gets {self.valuations.names(b)}"
                    for a, b in zip(self.who, other, strict=True)
                    if b or len(other) <= 10
                )
                yield f"somebody gains and nobody loses if {', '.join(shares)}"

    def gaps(self) -> Iterator[str]:
        for agent, bundle in zip(self.who, self.bundles, strict=True):
            if not bundle.contiguous:
                between = self.valuations.goods[bundle.key[0][1] + 1]
                yield f"{agent} has goods on both sides of {between}"

    def unequal_sizes(self) -> Iterator[str]:
        sizes = [bundle.size for bundle in self.bundles]
        if max(sizes) > min(sizes) + 1:
            most, fewest = (self.who[sizes.index(each)] for each in (max(sizes), min(sizes)))
            yield f"{most} has {max(sizes):,} goods and {fewest} has {min(sizes):,}"

    def _candidates(self, solved: Any, *, ordered: bool) -> Iterator[Allocation]:
        """All allocations if they are few, and otherwise those that the solver finds."""
        agents, goods = len(self.who), self.goods.size
        if (
            agents ** min(goods, 64) <= MOST_TRIED
            and goods <= 64
            and (agents <= 150 or not self.valuations.additive)
        ):
            yield from all_allocations(self.goods, agents, ordered=ordered)
            return
        if not self.valuations.additive or agents * goods > MOST_VARIABLES:
            raise _Inexact(
                None,
                f"there are more than {MOST_TRIED:,} allocations to try, "
                f"and the solver takes up to {MOST_VARIABLES:,} additive values",
            )
        settled = True
        for owners, ended in solved(whole_rows(self.valuations)[0], time.monotonic() + _SECONDS):
            settled &= ended
            if owners is not None:
                yield bundles_of(owners, agents)
        if not settled:
            raise _Inexact(
                None, f"the solver could not tell, within its tolerance and {_SECONDS:g} s"
            )
        raise _Inexact(True, "by the solver, within its tolerance")

    def _has(self, i: int) -> str:
        return f"{self.who[i]} has {decimal_text(self.own[i])}"

    def _changed(
        self, i: int, bundle: Bundle, goods: Bundle, sign: int
    ) -> Iterator[tuple[Fraction, int]]:
        """The value of the bundle with, or without, each of these goods."""
        u = self.u[i]
        if self.valuations.additive:
            whole = u(bundle)
            return ((whole + sign * u.values[good], good) for good in goods)
        return ((u(bundle + [good] if sign > 0 else bundle - [good]), good) for good in goods)
