"""Walks every path below a prefix and judges the claim at the end of each."""

from __future__ import annotations

import gc
import random
import time
from collections.abc import Callable, Iterator
from dataclasses import replace
from fractions import Fraction
from itertools import permutations, product
from math import prod
from typing import Any

from verified.engines import concrete
from verified.engines.endless import instance_text
from verified.engines.paths.knowledge import Space, State, pieces
from verified.engines.paths.tally import Prefix, Tally
from verified.engines.paths.trail import MOST_FORKS, Trail
from verified.engines.paths.variables import grid_of_weights, sufficient, symbolic_weights
from verified.engines.paths.walker import Walker
from verified.model.bundle import Allocation, goods_of
from verified.model.claims import Claim
from verified.model.conditions import all_of
from verified.model.decimals import plain
from verified.model.errors import Irrational, Undecided
from verified.model.observer import current
from verified.model.properties import Outcome
from verified.model.results import Instance
from verified.model.statements import Branch, Formula, formalise
from verified.terms.language import FALSE, Term, conjuncts

_FEW_PROFILES = 32
MOST_CACHED_BYTES = 700 << 20
"""Past this estimate all that was remembered is dropped, and the walk goes on from where it is."""


class Explorer:
    def __init__(self, claim: Claim, agents: int, goods: int, space: Callable[[], Space]) -> None:
        self.claim, self.agents, self.goods, self._new_space = claim, agents, goods, space
        self.bound = claim.query_bound(goods, agents)
        self.block_bound = claim.block_bound
        self._designations = list(permutations(range(goods), claim.designated))
        self._walked = 0
        self._forget()

    def _forget(self) -> None:
        self.walker = Walker(self.claim, self.agents, self.goods, self._new_space())
        self.reasoner, self.space = self.walker.reasoner, self.walker.space
        self._weights = [symbolic_weights(self.claim, self.agents)]
        if self.space.counts:
            grid = grid_of_weights(self.claim, self.agents)
            self._weights = [tuple(map(plain, each)) for each in grid]
        self._weighing = 0
        """Which of those the current path has."""
        self._starts: dict[object, list[tuple[bool, State]]] = {}
        self._sufficient: dict[object, Term] = {}
        self._formulas: dict[object, Formula] = {}
        self._widths: list[int] = [0]
        """For each number of blocks, the bits of the queries that have more."""
        self._measured = 0
        self._members = self._class_members()

    def explore(self, prefix: Prefix, seconds: float | None) -> tuple[Tally, list[Prefix]]:
        """What lies below `prefix`, and the subtrees that there was no time for."""
        tally, trail, start = Tally(), Trail(prefix), time.monotonic()
        calls, dice = self.space.solver_calls, random.getstate()
        if self.space.counts:
            tally.expected = sum(self.reasoner.size(state) for state in self._members)
        token = current.set(self.walker)
        try:
            while self._members:
                self._walk(trail, tally)
                if tally.counterexample and not self.space.counts:
                    break
                if seconds is not None and (
                    time.monotonic() > start + seconds
                    or (self._walked % 16 == 0 and self.walker.load() > MOST_CACHED_BYTES)
                ):
                    return tally, trail.remaining()
                if not trail.advance():
                    break
            return tally, []
        except Undecided as undecided:
            tally.undecided = undecided
            return tally, []
        finally:
            current.reset(token)
            tally.reached |= self.walker.reached
            tally.solver_calls = self.space.solver_calls - calls
            if self.walker.load() > MOST_CACHED_BYTES and not tally.undecided:
                self._forget()
                gc.collect()
            if random.getstate() != dice:
                reason = f"{concrete.NOT_REPEATABLE}: it draws from `random`; use `choose`"
                tally.undecided = Undecided(reason)

    def load(self) -> int:
        return self.walker.load()

    def examples(self) -> Iterator[Instance]:
        """Instances in scope: one for each way of meeting the assumptions."""
        trail = Trail()
        while self._members:
            designated, met = self.start(trail)
            if met:
                yield self._instance(self.walker.state, designated, [], small=False)
            if not trail.advance():
                break

    def start(self, trail: Trail) -> tuple[tuple[int, ...], bool]:
        """Begin a path, and give its designated goods, and whether it is in scope."""
        walker, designations = self.walker, self._designations
        trail.position, walker.trail, walker.broken = 0, trail, False
        count = len(designations)
        designated = designations[trail.fork(count, count) if count > 1 else 0]
        if self.claim.weighted:
            count = len(self._weights)
            self._weighing = trail.fork(count, count) if count > 1 else 0
            for agent, weight in zip(walker.agents, self._weights[self._weighing], strict=True):
                agent.weight = weight
        starts = self._starts.get((designated, self._weighing))
        if starts is None:
            assumed = formalise(lambda: self.claim.assumed(walker.agents, walker.goods, designated))
            cases = (c for state in self._members for c in self.reasoner.cases(state, assumed))
            starts = [(met, state) for met, state in cases if met or self.space.counts]
            starts = self._starts[designated, self._weighing] = starts or [(False, [])]
        met, state = starts[trail.fork(starts, len(starts)) if len(starts) > 1 else 0]
        walker.state, walker.asked, walker.choices = list(state), 0, []
        return designated, met

    def _walk(self, trail: Trail, tally: Tally) -> None:
        walker = self.walker
        designated, met = self.start(trail)
        if not met:
            tally.excluded += self._weight(walker.state, [])
            return
        walker.subject = lambda: (  # type: ignore[method-assign]
            self.claim,
            self._instance(walker.state, designated, walker.choices, small=False),
        )
        try:
            allocation = walker.run(designated)
        except Undecided as reason:
            if len(trail.taken) < MOST_FORKS:
                raise
            raise Undecided(f"{reason}, as on {instance_text(walker.subject()[1])}") from None
        if walker.void:
            return
        state, asked, choices = walker.state, walker.asked, walker.choices
        tally.paths += 1
        self._walked += 1
        queries, everything = _worst_case(state, asked)
        if queries > tally.max_queries:
            tally.max_queries = queries
        while everything & self._wider_than(tally.max_blocks):
            tally.max_blocks += 1
        if self.space.counts:
            tally.profiles += self._weight(state, choices)
            tally.chose |= self.claim.weighted or bool(designated)
            tally.chose |= any(n > 1 for _, n in choices)

        for failing in self._failing(state, asked, allocation, designated, queries, everything):
            if tally.counterexample is None:
                instance = self._instance(failing, designated, choices, small=True)
                tally.counterexample = concrete.confirm(self.claim, instance)
            if not self.space.counts:
                return
            tally.failing += self._weight(failing, choices)
        # The first paths, and ever fewer later ones, are run again on fractions. That shows up
        # code that keeps state between runs, or that can tell a symbol from a number.
        if allocation is not None and (self._walked <= 8 or self._walked.bit_count() == 1):
            fair = tally.counterexample is None
            self._compare_with_concrete_run(state, asked, designated, choices, allocation, fair)

    def _failing(
        self,
        state: State,
        asked: int,
        allocation: Allocation | None,
        designated: tuple[int, ...],
        queries: int,
        everything: int,
    ) -> Iterator[State]:
        if allocation is None:
            yield state
        elif self._exceeds(queries, everything):
            for part in self.reasoner.unmerged(state):
                if self._exceeds(*_worst_case(part, asked)):
                    yield part
                else:
                    yield from self._unfair(part, allocation, designated)
        else:
            yield from self._unfair(state, allocation, designated)

    def _exceeds(self, queries: int, everything: int) -> bool:
        return (self.bound is not None and queries > self.bound) or (
            self.block_bound is not None and bool(everything & self._wider_than(self.block_bound))
        )

    def _unfair(
        self, state: State, allocation: Allocation, designated: tuple[int, ...]
    ) -> Iterator[State]:
        key = (designated, self._weighing, *[bundle.runs for bundle in allocation])
        if key not in self._sufficient:
            brief = self.ensured(allocation, designated, brief=True)
            self._sufficient[key] = FALSE if isinstance(brief, Branch) else sufficient(brief)
        enough = self._sufficient[key]
        if enough is FALSE or not self.reasoner.entails(state, conjuncts(enough)):
            if key not in self._formulas:
                self._formulas[key] = self.ensured(allocation, designated, brief=False)
            if isinstance(self._formulas[key], Branch) and self._few_and_fair(
                state, allocation, designated
            ):
                return
            cases = self.reasoner.cases(state, self._formulas[key])
            yield from (part for truth, part in cases if not truth)

    def _few_and_fair(
        self, state: State, allocation: Allocation, designated: tuple[int, ...]
    ) -> bool:
        """A statement that branches is run again for each test, so numbers are the quicker."""
        space: Any = self.space
        if (
            not (space.counts and space.table.family.levels)
            or self.reasoner.size(state) > _FEW_PROFILES
        ):
            return False
        weights = tuple(map(Fraction, self._weights[self._weighing]))
        cells = product(*([cell for cell, _ in known.cells] for known in pieces(state)))
        listed = (utilities for each in cells for utilities in space.profiles(each))
        instances = (
            Instance(self.agents, self.goods, x, designated, weights=weights) for x in listed
        )
        properties = self.claim.properties
        return not any(concrete.judge(properties, x, allocation, detailed=False) for x in instances)

    def ensured(
        self, allocation: Allocation, designated: tuple[int, ...], *, brief: bool
    ) -> Formula:
        agents, outcome = self.walker.agents, Outcome(allocation, self.walker.goods, designated)
        properties = self.claim.properties
        return formalise(lambda: all_of(p.holds(agents, outcome) for p in properties), brief=brief)

    def _class_members(self) -> list[State]:
        walker, functions = self.walker, range(self.claim.functions(self.agents))
        roots = [self.space.root(function) for function in functions]
        if None in roots:
            return []
        state = [self.reasoner.holding((f,), [(roots[f], 0)]) for f in functions]
        if self.space.counts:
            return [state]
        obeys = self.claim.utilities.obeys_axioms
        axioms = formalise(lambda: all_of(obeys(walker.agents[f], walker.goods) for f in functions))
        return [part for truth, part in self.reasoner.cases(state, axioms) if truth]

    def _weight(self, state: State, choices: list[tuple[int, int]]) -> int | Fraction:
        if not self.space.counts:
            return 0
        ways = len(self._designations) * len(self._weights) * prod(count for _, count in choices)
        size = self.reasoner.size(state)
        return size if ways == 1 else Fraction(size, ways)

    def _wider_than(self, blocks: int) -> int:
        sets, widths = self.walker.sets, self._widths
        while self._measured < len(sets):
            width = len(sets[self._measured][1].key)
            widths += [0] * (width - len(widths))
            for fewer in range(width):
                widths[fewer] |= 1 << self._measured
            self._measured += 1
        return widths[blocks] if blocks < len(widths) else 0

    def _instance(
        self,
        state: State,
        designated: tuple[int, ...],
        choices: list[tuple[int, int]],
        *,
        small: bool,
    ) -> Instance:
        example = self.space.example([known.cells[0][0] for known in pieces(state)], small=small)
        if self.space.counts:
            example.weights.update(enumerate(map(Fraction, self._weights[self._weighing])))
        instance = example.instance(self.claim, self.agents, self.goods)
        return replace(instance, designated=designated, choices=tuple(c for c, _ in choices))

    def _compare_with_concrete_run(
        self,
        state: State,
        asked: int,
        designated: tuple[int, ...],
        choices: list[tuple[int, int]],
        allocation: Allocation,
        fair: bool,
    ) -> None:
        for known in state:
            asked |= known.cells[0][1]
        try:
            instance = self._instance(state, designated, choices, small=False)
        except Irrational:
            return
        expected = {
            (self.walker.sets[bit][0], self.walker.sets[bit][1].key) for bit in goods_of(asked)
        }
        found, queries = concrete.behaviour(self.claim, instance)
        # A formula asks for all its values, where a run on numbers stops at the deciding one.
        if found != allocation or (queries != expected and not self.claim.always):
            raise Undecided(concrete.NOT_REPEATABLE)
        if fair and concrete.judge(self.claim.properties, instance, allocation, detailed=False):
            raise Undecided("a property is true as a formula, but false on numbers")


def _worst_case(state: State, asked: int) -> tuple[int, int]:
    """The most queries on any instance of the state, and the bits of all that any asks."""
    count = base = asked.bit_count()
    everything = asked
    for function, known in enumerate(state):
        if known.merged and known.functions[0] == function:
            most = 0
            for _, more in known.cells:
                everything |= more
                total = (more | asked).bit_count()
                if total > most:
                    most = total
            count += most - base
    return count, everything
