"""A few seconds of search for a counterexample with more goods than a check can cover."""

from __future__ import annotations

import os
import re
import time
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from functools import partial
from random import Random
from typing import Any

from verified.engines import concrete
from verified.engines.paths.variables import symbolic_agents, value_in
from verified.engines.sampling.drawing import drawn_instance, settled
from verified.engines.symbolic.shrinking import shrunk
from verified.model.bundle import Allocation, Bundle
from verified.model.claims import Claim
from verified.model.classes import MOST_GOODS_FOR_TABLES
from verified.model.conditions import all_of
from verified.model.errors import InputError, Undecided
from verified.model.existence import wanted_by
from verified.model.notation import counted
from verified.model.properties import Outcome
from verified.model.results import Counterexample, Instance, Result, Verdict
from verified.model.set_functions import AdditiveUtility, MonotoneUtility, TableUtility
from verified.model.statements import stated
from verified.terms.evaluation import evaluate
from verified.terms.language import Term

_GIVEN = re.fullmatch(r"[0-9]{1,6}(\.[0-9]+)?", os.environ.get("VERIFIED_SEARCH_SECONDS", ""))
SECONDS = min(float(_GIVEN[0]), 10.0) if _GIVEN else 3.0
_SHRINKING = 6.0
_STEPS = 40
"""A local search starts again from a new sample after so many steps that gain nothing."""


def look_further(claim: Claim, agents: int, least: int, most: int, seed: int) -> Result:
    search = _Search(claim, agents, Random(seed))
    most = min(most, MOST_GOODS_FOR_TABLES) if claim.utilities.needs_table else most
    climbs = claim.utilities.additive and claim.properties and wanted_by(claim) is None
    search.sample(list(filter(claim.applies_to, range(least, most + 1))), 0.6 if climbs else 1)
    if climbs:
        with suppress(Undecided):
            search.descend()
    if search.failure is None:
        reach = f"{counted(search.runs, 'instance')} of up to {max(search.sizes, default=0)} goods"
        beyond = f"no counterexample among {reach}" if search.runs else None
        return Result(claim.id, "search", agents, most, Verdict.TESTED, beyond=beyond)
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
    def __init__(self, claim: Claim, agents: int, dice: Random) -> None:
        self.claim, self.agents, self.dice, self.start = claim, agents, dice, time.monotonic()
        self.runs, self.sizes = 0, set[int]()
        self.failure: Instance | None = None
        self._ensured: dict[object, Term] = {}

    def goes_on(self, share: float = 1) -> bool:
        return self.failure is None and time.monotonic() < self.start + share * SECONDS

    def sample(self, sizes: list[int], share: float) -> None:
        """Go round the sizes. One at which a run is slow, or impossible, ends the round."""
        while sizes and self.goes_on(share):
            for place, goods in enumerate(sizes):
                began = time.monotonic()
                try:
                    self.run(drawn_instance(self.claim, self.agents, goods, self.dice))
                except (Undecided, InputError):
                    del sizes[place:]
                if time.monotonic() > began + SECONDS / 30:
                    del sizes[place + 1 :]
                if self.failure is not None:
                    return

    def descend(self) -> None:
        """Change one value at a time, and keep each change that leaves no more slack."""
        sizes = sorted(self.sizes - {0})
        while sizes and self.goes_on():
            goods = self.dice.choice(sizes[: self.dice.choice([3, 8, None])])
            instance = drawn_instance(self.claim, self.agents, goods, self.dice)
            least, idle = self._slack(instance), 0
            while instance is not None and idle < _STEPS and self.goes_on():
                slack = self._slack(changed := self._changed(instance))
                idle = 0 if slack < least else idle + 1
                instance, least = (changed, slack) if slack <= least else (instance, least)

    def run(self, instance: Instance | None) -> Allocation | None:
        if instance is None or not concrete.meets_assumptions(self.claim, instance):
            return None
        trial = concrete.run(self.claim, instance, detailed=False, dice=self.dice)
        self.runs += 1
        self.sizes.add(instance.goods)
        if trial.counterexample is not None:
            self.failure = settled(instance, trial.choices)
        return trial.allocation

    def _changed(self, instance: Instance) -> Instance:
        dice, utilities = self.dice, list[Any](instance.utilities)
        f, good = dice.randrange(len(utilities)), dice.randrange(instance.goods)
        values = list(utilities[f].values)
        old, other, step = values[good], dice.choice(values), dice.choice([-1, 1])
        values[good] = dice.choice([other, other + step, old + step, old * 2, old // 2, 0])
        utilities[f] = AdditiveUtility.of(values)
        changed = replace(instance, utilities=tuple(utilities))
        return changed if concrete.in_scope(self.claim, changed) else instance

    def _slack(self, instance: Instance | None) -> Any:
        allocation = self.run(instance)
        if instance is None or allocation is None:
            return float("inf")
        key = allocation, instance.designated, instance.weights
        if key not in self._ensured:
            agents = symbolic_agents(True, len(instance.utilities), self.agents)
            for agent, weight in zip(agents, instance.weights, strict=False):
                agent.weight = weight
            outcome = Outcome(allocation, Bundle(range(instance.goods)), instance.designated)
            parts = self.claim.properties
            self._ensured[key] = stated(lambda: all_of(p.holds(agents, outcome) for p in parts))
        value = partial(evaluate, unknown=value_in(instance, additive=True), known={})
        return _margin(self._ensured[key], value, instance)


def _margin(term: Term, value: Any, instance: Any) -> Any:
    """How far a statement is from being false, in shares of the agents' largest values."""
    if term.op == "nonnegative":
        involved = (u for f, u in enumerate(instance.utilities) if term.functions >> f & 1)
        scale = max(abs(each) for u in involved for each in u.values)
        return value(term.args[0]) / scale if scale else float("inf")
    if term.op == "ite":
        return _margin(term.args[1 if value(term.args[0]) else 2], value, instance)
    parts = [_margin(each, value, instance) for each in term.args]
    return -parts[0] if term.op == "not" else min(parts, default=float("inf"))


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
