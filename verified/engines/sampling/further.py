"""A few seconds of search for a counterexample with more goods than a check can cover."""

from __future__ import annotations

import math
import os
import re
import time
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from random import Random
from typing import Any

from verified.engines import concrete
from verified.engines.sampling.drawing import (
    drawn,
    drawn_instance,
    drawn_weights,
    settled,
    tied_instance,
)
from verified.engines.sampling.slack import slack
from verified.engines.symbolic.shrinking import shrunk
from verified.model.axiomatic_classes import Chores, Mixed
from verified.model.claims import Claim
from verified.model.classes import MOST_GOODS_FOR_TABLES, Additive
from verified.model.errors import InputError, Undecided
from verified.model.results import Counterexample, Instance, Result, Verdict
from verified.model.set_functions import AdditiveUtility, MonotoneUtility, TableUtility

_GIVEN = re.fullmatch(r"[0-9]{1,6}(\.[0-9]+)?", os.environ.get("VERIFIED_SEARCH_SECONDS", ""))
SECONDS = min(float(_GIVEN[0]), 10.0) if _GIVEN else 3.0
_SHRINKING = 6.0
_STEPS = 40
"""A local search starts again from a new sample after so many steps that gain nothing."""


def look_further(claim: Claim, agents: int, least: int, most: int, seed: int) -> Result:
    """If it finds nothing, the result has the most goods and the number of instances tried."""
    most = min(most, MOST_GOODS_FOR_TABLES) if claim.utilities.needs_table else most
    sizes = list(filter(claim.applies_to, range(least, most + 1)))
    search = _Search(claim, agents, Random(seed), sizes)
    while search.sizes and search.goes_on():
        search.step()
    result = Result(claim.id, "search", agents, search.most, Verdict.TESTED, profiles=search.runs)
    if search.failure is None:
        return result
    found = _smaller(claim, search.failure)
    return Result(
        claim.id,
        "search",
        agents,
        found.instance.goods,
        Verdict.REFUTED,
        counterexample=found,
        reason="a search found this counterexample, so there may be one with fewer goods",
    )


class _Search:
    def __init__(self, claim: Claim, agents: int, dice: Random, sizes: list[int]) -> None:
        self.claim, self.agents, self.dice, self.start = claim, agents, dice, time.monotonic()
        self.sizes, self.runs, self.most = sizes, 0, 0
        self.failure: Instance | None = None
        self._counts = len(claim.ensures) > len(claim.properties) or bool(claim.steps)
        self._spent: dict[tuple[int, bool], float] = {}
        """The time for each size, without and with descent."""

    def goes_on(self) -> bool:
        return self.failure is None and time.monotonic() < self.start + SECONDS

    def step(self) -> None:
        """Work where least time has gone. A size that is slow, or impossible, is the last."""
        kinds = ((goods, descends) for goods in self.sizes for descends in (False, True))
        goods, descends = kind = min(
            kinds,
            key=lambda x: (
                (self._spent.get(x, 0) + SECONDS / (100 if x[1] else 3000)) / _interest(x[0])
            ),
        )
        began, runs = time.monotonic(), self.runs
        try:
            while self.goes_on() and time.monotonic() <= began + SECONDS / 1000:
                draw = self.dice.choice([drawn_instance, *[tied_instance] * 3])
                instance = draw(self.claim, self.agents, goods, self.dice)
                if descends and goods and instance is not None:
                    self._descend(instance)
                else:
                    self._slack(instance, self.dice.random(), measured=False)
        except (Undecided, InputError):
            del self.sizes[self.sizes.index(goods) :]
        seconds = time.monotonic() - began
        self._spent[kind] = self._spent.get(kind, 0) + seconds
        if seconds > max(self.runs - runs, 1) * SECONDS / 20:
            self.sizes = [each for each in self.sizes if each <= goods]

    def _descend(self, instance: Instance) -> None:
        """Change a little at a time, and keep each change that leaves no more slack."""
        luck, end = self.dice.random(), time.monotonic() + SECONDS / 30
        least, idle = self._slack(instance, luck), 0
        while least < math.inf and idle < _STEPS and self.goes_on() and time.monotonic() < end:
            changed, idle = self._changed(instance), idle + 1
            if changed != instance and self._is_in_the_class(changed):
                left = self._slack(changed, luck)
                idle *= left >= least
                instance, least = (changed, left) if left <= least else (instance, least)

    def _slack(self, instance: Instance | None, luck: float, *, measured: bool = True) -> float:
        """The same `luck` makes the same choices."""
        claim = self.claim
        if instance is None or (claim.assuming and not concrete.meets_assumptions(claim, instance)):
            return math.inf
        left = slack(claim, instance, Random(luck), measured=measured)
        # The quick run counts no queries and checks no steps.
        if left < 0 or self._counts or self.runs % 10 == 0:
            trial = concrete.run(claim, instance, detailed=False, dice=Random(luck))
            if trial.counterexample is not None:
                self.failure = settled(instance, trial.choices)
        self.runs, self.most = self.runs + 1, max(self.most, instance.goods)
        return max(left, 0)

    def _is_in_the_class(self, instance: Instance) -> bool:
        utilities, functions = self.claim.utilities, list[Any](instance.utilities)
        if not utilities.additive:
            return True
        if utilities in (Additive, Chores, Mixed):
            return all(x.numerator * utilities.sign >= 0 for u in functions for x in u.values)
        return concrete.in_scope(self.claim, instance)

    def _changed(self, instance: Instance) -> Instance:
        dice, utilities = self.dice, list[Any](instance.utilities)
        f, good = dice.randrange(len(utilities)), dice.randrange(instance.goods)
        if instance.weights and not dice.randrange(5):
            return replace(instance, weights=drawn_weights(self.claim, self.agents, dice))
        if not instance.additive:
            utilities[f] = drawn(self.claim.utilities, instance.goods, dice) or utilities[f]
            return replace(instance, utilities=tuple(utilities))
        values, step = list(utilities[f].values), dice.choice([-1, 1])
        old, other = values[good], dice.choice(values)
        values[good] = dice.choice([other, other + step, old + step, old + step, old * 2, old // 2])
        if not dice.randrange(12):  # Finer steps follow.
            values = [2 * each for each in utilities[f].values]
        together = dice.randrange(4)
        for k, each in enumerate(instance.utilities):
            if k == f or (together and each == instance.utilities[f]):
                utilities[k] = AdditiveUtility.of(values)
        return replace(instance, utilities=tuple(utilities))


def _interest(goods: int) -> float:
    """The tight examples of the literature mostly have 5 to 9 goods."""
    return 1 if 5 <= goods <= 9 else 0.25 if goods in (3, 4, 10, 11, 12) else 0.05


def _smaller(claim: Claim, instance: Instance) -> Counterexample:
    """Drop goods, and lower values, for as long as the instance still fails."""
    end, dice = time.monotonic() + _SHRINKING, Random(0)
    while True:
        for each in _simpler(instance):
            with suppress(Undecided, InputError):
                if time.monotonic() < end and concrete.in_scope(claim, each):
                    trial = concrete.run(claim, each, detailed=False, dice=dice)
                    if trial.counterexample is not None:
                        instance = replace(each, choices=trial.choices)
                        break
        else:
            break
    return shrunk(claim, instance) or concrete.confirm(claim, instance)


def _simpler(instance: Instance) -> Iterator[Instance]:
    free, utilities = replace(instance, choices=()), instance.utilities
    for good in (g for g in reversed(range(instance.goods)) if g not in instance.designated):
        designated = tuple(each - (each > good) for each in instance.designated)
        for rest in dict.fromkeys(tuple(_without(u, good, k) for u in utilities) for k in (0, 1)):
            yield replace(free, goods=instance.goods - 1, utilities=rest, designated=designated)
    for f, utility in enumerate(utilities):
        values = utility.values if isinstance(utility, AdditiveUtility) else ()
        halved = [Fraction(int(each / 2)) for each in values]
        lowered = [(*values[:g], k, *values[g + 1 :]) for g, v in enumerate(halved) for k in (0, v)]
        for each in (tuple(halved), *lowered):
            if each != values:
                changed = (*utilities[:f], AdditiveUtility.of(each), *utilities[f + 1 :])
                yield replace(free, utilities=changed)


def _without(utility: Any, good: int, keeping: int) -> Any:
    """A listed set that has the good is dropped, or if `keeping`, keeps its value without it."""
    if isinstance(utility, AdditiveUtility):
        return AdditiveUtility(utility.values[:good] + utility.values[good + 1 :])
    if isinstance(utility, TableUtility):
        return TableUtility(tuple(v for s, v in enumerate(utility.values) if not s >> good & 1))
    low = (1 << good) - 1
    kept = ((s, value) for s, value in utility.sets if s >> good & 1 <= keeping and s != 1 << good)
    sets = tuple((s & low | s >> 1 & ~low, value) for s, value in kept)
    return MonotoneUtility(sets, utility.floors[:-1])
