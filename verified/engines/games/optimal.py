"""The exact number of queries that a task needs on a finite class, by searching the game."""

from __future__ import annotations

import time
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from verified.engines import concrete
from verified.engines.exhaustive.tables import FunctionTable
from verified.engines.games import symmetry
from verified.engines.games.task import Output
from verified.engines.paths.bitsets import as_bits, passing
from verified.engines.paths.variables import symbolic_agents
from verified.model.allocations import all_allocations
from verified.model.bundle import Allocation, Bundle, from_mask, renamings
from verified.model.errors import InputError, Undecided
from verified.model.properties import Outcome, Property
from verified.model.results import Instance
from verified.model.statements import Branch, formalise
from verified.terms.language import is_known

MOST_PROFILES = 1 << 18
MOST_OUTPUTS = 1 << 12
_MOST_STATES = 1 << 18


@dataclass(frozen=True)
class Ask:
    """A node of a decision tree. A leaf is an allocation, or True or False."""

    agent: int
    bundle: Bundle
    then: dict[int, Ask | Output]
    """What follows each answer that is possible."""


def require_small(functions: int, count: int, agents: int, goods: int) -> None:
    if functions**count > MOST_PROFILES or agents**goods > MOST_OUTPUTS:
        raise InputError(
            f"there are {functions**count:,} profiles and {agents**goods:,} allocations, and the "
            f"limits are {MOST_PROFILES:,} and {MOST_OUTPUTS:,}"
        )


class Game:
    """A state is a set of profiles, as bits."""

    def __init__(
        self, table: FunctionTable, wanted: Property, agents: int, functions: int, decides: bool
    ) -> None:
        self._table, self._agents, self._goods = table, agents, table.family.goods
        self._rows = np.indices([len(table)] * functions).reshape(functions, -1)
        self.profiles = int(self._rows.shape[1])
        self._everything = (1 << self.profiles) - 1
        allocations = list(all_allocations(Bundle(range(self._goods)), agents))
        flags = {each: self._where(wanted, each) for each in allocations}
        self._symmetric = self._treats_goods_alike(flags)
        possible = as_bits(np.logical_or.reduce(list(flags.values())))
        self._right: dict[Output, int] = {each: as_bits(flags[each]) for each in allocations}
        if decides:
            self._right = {True: possible, False: self._everything ^ possible}
        elif possible != self._everything:
            raise InputError(f"some instance has no {wanted.name} allocation; try --decide")
        self._answers: dict[tuple[int, int], dict[int, int]] = {}
        self._too_few: dict[int, int] = {}
        self._trees: dict[int, tuple[int, Ask | Output]] = {}
        self._deadline = 0.0

    def solve(self, seconds: float) -> tuple[int, Ask | Output]:
        self._deadline = time.monotonic() + seconds
        queries = 0
        try:
            while (tree := self._within(self._everything, (), queries)) is None:
                queries += 1
        except TimeoutError:
            raise Undecided(f"timed out; at least {queries} queries are needed") from None
        return queries, tree

    def _within(self, state: int, asked: tuple[int, ...], queries: int) -> Ask | Output | None:
        if self._too_few.get(state, -1) >= queries:
            return None
        if state in self._trees and self._trees[state][0] <= queries:
            return self._trees[state][1]
        if time.monotonic() > self._deadline:
            raise TimeoutError
        if len(self._too_few) + len(self._trees) > _MOST_STATES * 4096 // (
            4096 + self.profiles // 8
        ):
            self._too_few, self._trees = {}, {}
        for output, right in self._right.items() if state not in self._too_few else ():
            if state & right == state:
                self._trees[state] = 0, output
                return output
        for agent, mask, parts in self._splits(state, asked) if queries else ():
            then = {}
            for value, part in parts:
                tree = self._within(part, (*asked, mask), queries - 1)
                if tree is None:
                    break
                then[value] = tree
            else:
                self._trees[state] = (
                    queries,
                    Ask(agent, from_mask(mask), dict(sorted(then.items()))),
                )
                return self._trees[state][1]
        self._too_few[state] = queries
        return None

    def _splits(
        self, state: int, asked: tuple[int, ...]
    ) -> Iterator[tuple[int, int, list[tuple[int, int]]]]:
        """The queries that tell something, each with its answers, the least telling first."""
        singles = [1 << good for good in range(self._goods)]
        cells = symmetry.cells(self._goods, asked if self._symmetric else singles)
        for mask in symmetry.distinct_sets(cells):
            for function in range(len(self._rows)):
                answers = self._answers_to(function, mask).items()
                parts = [(value, state & rows) for value, rows in answers if state & rows]
                if len(parts) > 1:
                    yield function, mask, sorted(parts, key=lambda part: -part[1].bit_count())

    def _answers_to(self, function: int, mask: int) -> dict[int, int]:
        if (function, mask) not in self._answers:
            values = self._values(mask)[self._rows[function]]
            self._answers[function, mask] = {
                int(v): as_bits(values == v) for v in np.unique(values)
            }
        return self._answers[function, mask]

    def _values(self, mask: int) -> Any:
        if not self._table.family.utilities.additive:
            return self._table.columns[mask]
        return self._table.values[:, list(from_mask(mask))].sum(axis=1)

    def _where(self, wanted: Property, allocation: Allocation) -> Any:
        """For each profile, whether the allocation has the property."""
        outcome = Outcome(allocation, Bundle(range(self._goods)))
        agents = symbolic_agents(
            self._table.family.utilities.additive, len(self._rows), self._agents
        )
        formula = formalise(lambda: wanted.holds(agents, outcome))
        if isinstance(formula, Branch):
            tables = (tuple(self._table[row] for row in rows) for rows in self._rows.T)
            instances = (Instance(self._agents, self._goods, each) for each in tables)
            return np.array(
                [not concrete.judge([wanted], i, allocation, detailed=False) for i in instances]
            )
        if is_known(formula):
            return np.full(self.profiles, bool(formula))
        return passing(formula, lambda name: self._table.columns[name[1]][self._rows[name[0]]])

    def _treats_goods_alike(self, flags: dict[Allocation, Any]) -> bool:
        """Whether a swap and a rotation of the goods, and so every relabelling, change nothing."""
        m = self._goods
        values = np.array([self._values(mask) for mask in range(1 << m)]).T
        rows = {each.tobytes(): row for row, each in enumerate(values)}
        for names in renamings(m):
            images = [
                Bundle(names[good] for good in from_mask(mask)).mask for mask in range(1 << m)
            ]
            # Row r, asked about the image of a set, answers as row moved[r] does about the set.
            moved = np.array([rows.get(each.tobytes(), -1) for each in values[:, images]])
            if (moved < 0).any():
                return False
            profiles = np.ravel_multi_index(
                tuple(moved[self._rows]), [len(values)] * len(self._rows)
            )
            for allocation, right in flags.items():
                image = tuple(from_mask(images[bundle.mask]) for bundle in allocation)
                if (flags[image] != right[profiles]).any():
                    return False
        return True
