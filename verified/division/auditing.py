"""Which fairness properties a given allocation has, with a witness for each that it lacks.

The model's definitions try every good, which is too slow for a large table and names no witness. So
the deciding good is found directly here, and the tests compare the two.
"""

from __future__ import annotations

import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from fractions import Fraction
from functools import partial
from typing import Any

from verified.division import exact, programs
from verified.division.programs import (
    MOST_TRIED,
    MOST_VARIABLES,
    Owners,
    Rows,
    bundles_of,
    owners_of,
    whole_rows,
    worth,
)
from verified.engines import concrete
from verified.model.allocations import all_allocations
from verified.model.branching import TooLarge
from verified.model.bundle import Allocation, Bundle
from verified.model.classes import Monotone
from verified.model.errors import Undecided
from verified.model.named_values import Valuations, decimal_text
from verified.model.names import notion_named
from verified.model.notions import BY_NAME
from verified.model.properties import Outcome, Property
from verified.model.results import Instance
from verified.processes import GRACE, apart, each_apart

_SECONDS = 20.0


@dataclass(frozen=True)
class Finding:
    holds: bool | None
    """None if the instance is too large to tell."""
    witness: str | None = None


class _Inexact(Exception):
    """No witness was found, but not all were tried. It has the fields of a `Finding`."""


def notes_on(valuations: Valuations) -> list[str]:
    """How the properties are read for this table."""
    sign = _sign(valuations)
    kind = ("some items are chores" if sign == 0 else "the items are chores") * (sign < 1)
    notes = [f"{kind}, so EF1, EFX and PROP1 may take one from an agent's own bundle"] * bool(kind)
    return notes + ["only the row of weighted EF1 heeds the entitlements"] * valuations.weighted


def _sign(valuations: Valuations) -> int:
    """1 for goods, -1 for chores, and 0 for both."""
    utilities: list[Any] = list(valuations.utilities)
    pairs = [] if valuations.additive else list(Monotone.covering_pairs(len(valuations.goods)))
    rising = {
        each > 0
        for u in utilities
        for each in (
            u.values if valuations.additive else (u.values[b] - u.values[a] for a, b in pairs)
        )
        if each
    }
    return 1 if False not in rising else 0 if True in rising else -1


def of_notions(
    valuations: Valuations, bundles: Allocation, names: Sequence[str]
) -> dict[str, Finding]:
    """By the general definitions, which heed the entitlements. `all` stands for all of them."""
    named = (BY_NAME.values() if each.lower() == "all" else [notion_named(each)] for each in names)
    wanted = {each.name: each for some in named for each in some}
    return {name: _finding(valuations, bundles, each) for name, each in wanted.items()}


def _finding(valuations: Valuations, bundles: Allocation, notion: Property) -> Finding:
    count, weights = len(valuations.agents), tuple(valuations.weights)
    utilities: Any = tuple(valuations.utilities)
    agents = concrete.agents_of(Instance(count, len(valuations.goods), utilities, weights=weights))
    fair_to, outcome = notion._fair_to, Outcome(bundles)
    assert fair_to is not None
    wronged = (
        i for i in range(count) if not concrete.evaluate(partial(fair_to, i, agents, outcome))
    )
    try:
        i = apart(lambda: next(wronged, -1), _SECONDS)
    except Undecided as reason:
        return Finding(None, str(reason))
    if i < 0:
        return Finding(True)
    own = decimal_text(utilities[i](bundles[i]))
    return Finding(False, f"it is not fair to {valuations.agents[i]}, who has {own}")


def findings(valuations: Valuations, bundles: Allocation) -> dict[str, Finding]:
    audit = _Audit(valuations, bundles)
    failures = {
        "EF": audit.envy(None),
        "EFX": audit.envy(min),
        "EF1": audit.envy(max),
        **({"weighted EF1": audit.envy(max, valuations.weights)} if valuations.weights else {}),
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
        self.sign = _sign(valuations)
        self.goods = Bundle(range(len(valuations.goods)))
        self.own: list[Fraction] = [u(each) for u, each in zip(self.u, bundles, strict=True)]

    def envy(self, pick: Any, weights: Sequence[Fraction] = ()) -> Iterator[str]:
        """`pick` takes, of the gains from the removal of one item, the one that decides."""
        held = [j for j, bundle in enumerate(self.bundles) if bundle or self.sign < 1]
        for i, j in ((i, j) for i in range(len(self.who)) for j in held if i != j):
            ratio = weights[j] / weights[i] if weights else 1
            own, value, without = self.own[i], self.u[i](self.bundles[j]), ["", ""]
            if value <= own * ratio:
                continue
            gains = [(value - x, 1, g, x) for x, g in self._changed(i, self.bundles[j], 1)]
            gains += [
                ((x - own) * ratio, 0, g, x) for x, g in self._changed(i, self.bundles[i], -1)
            ]
            # Among goods and chores, EFX speaks only of the removals that help.
            gains = [each for each in gains if self.sign or each[0] > 0]
            if pick and gains:
                _, whose, item, left = pick(gains, key=lambda each: each[0])
                without[whose] = f"{', even' * (pick is max)} without {self.valuations.goods[item]}"
                own, value = (own, left) if whose else (left, value)
            if value > own * ratio and (gains or pick is not min):
                shares = (
                    f"; their entitlements are {weights[i]} and {weights[j]}" if weights else ""
                )
                yield (
                    f"{self.who[i]} has {decimal_text(own)}{without[0]}, and values the bundle of "
                    f"{self.who[j]} at {decimal_text(value)}{without[1]}{shares}"
                )

    def below_share(self, *, up_to_one: bool) -> Iterator[str]:
        for i, own in enumerate(self.bundles):
            value, share, changed = self.own[i], self.u[i](self.goods) / len(self.who), ""
            if value < share and up_to_one:
                added = self._changed(i, own, 1, self.goods - own)
                value, item = max([*added, *self._changed(i, own, -1)], default=(value, None))
                if item is not None:
                    how = f"{'without' if item in own else 'with'} {self.valuations.goods[item]}"
                    changed = f", or {decimal_text(value)} {how}"
            if value < share:
                yield f"{self._has(i)}{changed}, and an equal share is {decimal_text(share)}"

    def below_maximin(self) -> Iterator[str]:
        def questions(rows: Rows) -> list[tuple[Any, ...]]:
            owned = zip(rows, worth(rows, owners_of(self.bundles)), strict=True)
            return [(row, len(rows), own) for row, own in owned if own * len(rows) < sum(row)]

        for cut in self._candidates(
            questions, exact.better_cut, programs.better_cut, ordered=False
        ):
            for i, u in enumerate(self.u):
                if all(u(part) > self.own[i] for part in cut):
                    parts = " | ".join(map(self.valuations.names, cut))
                    yield f"{self._has(i)}, and values each part of {parts} more"

    def improvements(self) -> Iterator[str]:
        def questions(rows: Rows) -> list[tuple[Any, ...]]:
            return [(rows, owners_of(self.bundles))]

        for other in self._candidates(
            questions, exact.improvement, programs.improvement, ordered=True
        ):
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

    def _candidates(
        self,
        questions: Callable[[Rows], list[tuple[Any, ...]]],
        exactly: Callable[..., Owners | None],
        by_the_solver: Callable[..., tuple[Owners | None, bool]],
        *,
        ordered: bool,
    ) -> Iterator[Allocation]:
        """Among them is a witness, if there is one. Otherwise `_Inexact` is raised at the end."""
        agents, goods = len(self.who), self.goods.size
        if not self.valuations.additive:
            if agents**goods > MOST_TRIED:
                raise _Inexact(None, f"there are more than {MOST_TRIED:,} allocations to try")
            yield from all_allocations(self.goods, agents, ordered=ordered)
            return
        asked, deadline = questions(whole_rows(self.valuations)[0]), time.monotonic() + _SECONDS
        with suppress(TooLarge):
            while asked and time.monotonic() < deadline:
                if (owners := exactly(*asked[0])) is not None:
                    yield bundles_of(owners, agents)
                del asked[0]
        if not asked:
            return
        if agents * goods > MOST_VARIABLES:
            raise _Inexact(None, f"the solver takes up to {MOST_VARIABLES:,} values")
        settled, deadline = 0, time.monotonic() + _SECONDS
        with suppress(Undecided):
            answers = (by_the_solver(*each, deadline) for each in asked)
            for owners, ended in each_apart(lambda: answers, _SECONDS + GRACE):
                settled += ended
                if owners is not None:
                    yield bundles_of(owners, agents)
        if settled == len(asked):
            raise _Inexact(True, "by the solver, within its tolerance")
        why = (
            f"in {_SECONDS:g} s" if time.monotonic() >= deadline else "with floats, at these values"
        )
        raise _Inexact(None, f"too large for an exact search, and the solver could not tell {why}")

    def _has(self, i: int) -> str:
        return f"{self.who[i]} has {decimal_text(self.own[i])}"

    def _changed(
        self, i: int, bundle: Bundle, kind: int, added: Bundle | None = None
    ) -> Iterator[tuple[Fraction, int]]:
        """The value of the bundle without each of its items, or with each of those `added`.

        There are none unless the table has items of this kind, which is 1 for goods.
        """
        u, items = self.u[i], () if self.sign == -kind else bundle if added is None else added
        if self.valuations.additive:
            whole, sign = u(bundle), -1 if added is None else 1
            return ((whole + sign * u.values[item], item) for item in items)
        return ((u(bundle - [x] if added is None else bundle + [x]), x) for x in items)
