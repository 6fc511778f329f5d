"""An allocation with some properties, for agents whose values are numbers."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import cache
from itertools import accumulate, product
from random import Random

from verified.model.bundle import Bundle
from verified.model.conditions import as_term
from verified.model.oracle import Agent, is_additive
from verified.model.properties import Outcome, Property

Counts = tuple[int, ...]
"""How many goods of each kind a bundle has. Goods are of one kind if nothing tells them apart."""

_FEW_ALLOCATIONS, _MOVES = 5_000, 1_500


def some_allocation(
    wanted: Sequence[Property], agents: Sequence[Agent], goods: Bundle, *, partial: bool
) -> Outcome | None:
    """None only if there is none."""
    few = (len(agents) + partial) ** min(goods.size, 64) <= _FEW_ALLOCATIONS
    search = _Search(wanted, agents, goods, partial)
    guesses = () if few else search.guesses()
    return next(filter(search.is_wanted, guesses), None) or next(search.complete([]), None)


class _Search:
    """It gives the agents their bundles in turn, and goes back as soon as one or two are unfair."""

    def __init__(
        self, wanted: Sequence[Property], agents: Sequence[Agent], goods: Bundle, partial: bool
    ) -> None:
        self.wanted, self.agents, self.goods, self.partial = wanted, agents, goods, partial
        alike = all(each._is_anonymous for each in wanted) and all(map(is_additive, agents))
        values = [[agent.value([good]) for good in goods] for agent in agents] if alike else []
        kinds: dict[object, list[int]] = {}
        for place, good in enumerate(goods):
            kinds.setdefault(tuple(x[place] for x in values) if alike else good, []).append(good)
        self.kinds = list(kinds.values())
        self.twins = [
            max(
                (
                    j
                    for j in range(i)
                    if alike and values[j] == values[i] and agents[j].weight == agents[i].weight
                ),
                default=None,
            )
            for i in range(len(agents))
        ]
        """For each agent, the last before her who is just like her."""
        self.suits, self.suit = cache(self._suits), cache(self._suit)

    def is_wanted(self, bundles: Outcome) -> bool:
        return all(_is_true(each.holds(self.agents, bundles)) for each in self.wanted)

    def complete(self, given: list[Counts]) -> Iterator[Outcome]:
        i, n = len(given), len(self.agents)
        if i == n:
            yield from filter(self.is_wanted, [Outcome(self._bundles(given), self.goods)])
            return
        left = [len(kind) - sum(each[k] for each in given) for k, kind in enumerate(self.kinds)]
        twin, is_last = self.twins[i], i == n - 1 and not self.partial
        for own in [tuple(left)] if is_last else product(*(range(x + 1) for x in left)):
            if (
                (twin is None or own <= given[twin])
                and self.suits(i, own)
                and all(self.suit(j, i, other, own) for j, other in enumerate(given))
            ):
                yield from self.complete([*given, own])

    def guesses(self) -> Iterator[Outcome]:
        """Round robin, and then moves of one or two goods that leave no more agents wronged."""
        n, dice, left, owners = len(self.agents), Random(0), list(self.goods), dict[int, int]()
        for turn in range(self.goods.size):
            good = max(left, key=lambda each: self.agents[turn % n].value([each]))
            owners[good] = turn % n
            left.remove(good)
        fewest = n * len(self.wanted)
        changed, goods = owners, list(owners)
        for _ in range(_MOVES):
            bundles = Outcome(
                [Bundle(g for g in self.goods if changed[g] == i) for i in range(n)], self.goods
            )
            tests = (each._fair_to for each in self.wanted if each._fair_to)
            wronged = sum(
                not _is_true(fair(i, self.agents, bundles)) for fair in tests for i in range(n)
            )
            if not wronged:
                yield bundles
            if wronged <= fewest or dice.random() < 0.02:
                owners, fewest = changed, wronged
            one, other = dice.choice(goods), dice.choice(goods)
            swapped = {one: owners[other], other: owners[one]}
            changed = owners | dice.choice([swapped, {one: dice.randrange(n + self.partial)}])

    def _suits(self, i: int, own: Counts) -> bool:
        tests = [each._fair_to for each in self.wanted if each._fair_to and each._bundles_seen == 1]
        if not tests:
            return True
        bundles = [self._bundles([own])[0] if j == i else Bundle() for j in range(len(self.agents))]
        return all(_is_true(fair(i, self.agents, Outcome(bundles, self.goods))) for fair in tests)

    def _suit(self, i: int, j: int, own: Counts, other: Counts) -> bool:
        tests = [each for each in self.wanted if each._bundles_seen == 2]
        pair, bundles = (
            [self.agents[i], self.agents[j]],
            self._bundles([own, other]) if tests else [],
        )
        return all(_is_true(each.holds(pair, Outcome(bundles, self.goods))) for each in tests)

    def _bundles(self, given: list[Counts]) -> list[Bundle]:
        ends = [[0, *accumulate(each[k] for each in given)] for k in range(len(self.kinds))]
        return [
            Bundle(
                sorted(
                    g
                    for kind, at in zip(self.kinds, ends, strict=True)
                    for g in kind[at[i] : at[i + 1]]
                )
            )
            for i in range(len(given))
        ]


def _is_true(statement: bool) -> bool:
    as_term(statement)
    return bool(statement)
