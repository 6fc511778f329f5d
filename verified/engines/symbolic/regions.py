"""Sets of real utility functions, held as the literals that define them.

Whether one is empty is settled by the cheapest means that applies: reachability, a sample that lies
in it, an earlier contradiction that it contains, the simplex method, an earlier model, and then z3.
"""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from functools import cache, cached_property, partial
from operator import attrgetter
from typing import Any

from verified.engines.paths.bitsets import Bitsets
from verified.engines.paths.rivals import BEST
from verified.engines.paths.variables import Example, order_of, owners
from verified.engines.solver import Restarting, Script
from verified.engines.symbolic.cones import Cones, NoAnswer, Table
from verified.engines.symbolic.order import Edge, contradicts, ranks
from verified.engines.symbolic.samples import ROWS, sample_column
from verified.engines.symbolic.small import smallest
from verified.engines.symbolic.theory import Model, Theory
from verified.model.classes import UtilityClass
from verified.model.errors import Irrational, SuiteError, Undecided
from verified.model.set_functions import MonotoneUtility
from verified.terms import language as terms
from verified.terms.evaluation import evaluate
from verified.terms.language import Term, conjuncts

Point = dict[Term, Any]
"""The values of the unknowns in a model."""

_MOST_GOODS_SAMPLED, _STARTS = 256, 7


class Region:
    __slots__ = ("edges", "literals", "point", "samples", "table")

    def __init__(self, literals: frozenset[Term], samples: int, table: Table | None) -> None:
        self.literals, self.samples, self.table = literals, samples, table
        """The table is that of some of the literals."""
        self.edges: tuple[Edge, ...] | None = None
        """The same literals, if they only compare sets of one monotone function."""
        self.point: Point | None = None


class Regions:
    counts, takes_rivals = False, True
    rules_out: Any = None

    def __init__(self, utilities: UtilityClass, functions: int, goods: int) -> None:
        self.utilities, self.functions, self.goods = utilities, functions, goods
        self.solver_calls, self._patience = 0, 2
        self._theory = Theory(utilities, functions, goods)
        self._regions: dict[frozenset[Term], Region | None] = {}
        self._cones = Cones(utilities, functions, goods)
        self._cores: dict[Term, list[frozenset[Term]]] = {}
        self._samples: Bitsets | None = None
        if utilities.additive and utilities.distinct is None and goods <= _MOST_GOODS_SAMPLED:
            self._samples = Bitsets(cache(partial(sample_column, utilities, goods)), ROWS)

    @cached_property
    def _script(self) -> Script:
        return Script({"unsat_core": True})

    def root(self, function: int) -> Region:
        region = Region(
            frozenset(), 0 if self._samples is None else self._samples.everything, self._cones.start
        )
        if self.utilities.only_ordered:
            region.edges = ()
        return region

    def narrow(self, cell: Region, literal: Term) -> Region | None:
        added = conjuncts(literal)
        literals = cell.literals.union(added)
        if literals not in self._regions:
            self._regions[literals] = self._settle(cell, added, literals)
        return self._regions[literals]

    def join(self, one: Region, other: Region) -> Region:
        return Region(one.literals | other.literals, one.samples & other.samples, one.table)

    def size(self, cell: Region) -> int:
        raise SuiteError("a region of real utilities has no size")

    def load(self) -> int:
        return 4000 * len(self._regions) + 1200 * len(self._samples or ())

    def example(self, cells: Sequence[Region], *, small: bool) -> Example:
        literals = [literal for cell in cells for literal in cell.literals]
        if small:
            return smallest(self.utilities, self.functions, self.goods, literals)
        if all(cell.edges is not None for cell in cells):
            edges = {
                owners(next(iter(c.literals)).functions)[0]: c.edges for c in cells if c.literals
            }
            heights = (
                ranks(edges.get(f) or (), self.utilities.precedes) for f in range(self.functions)
            )
            by_size = self.goods if self.utilities.by_size else None
            found = (MonotoneUtility.extending(each, by_size=by_size) for each in heights)
            return Example(tuple(found), {})
        theory = self._apart(literals)
        if theory is None:
            raise SuiteError("z3 finds no utilities for a path that was taken to be feasible")
        return theory.example(theory.model(self._second.script))

    @cached_property
    def _second(self) -> Restarting:
        return Restarting()

    def _briefly(self, cell: Region, literal: Term) -> bool:
        try:
            return self._patience > 0 and self._apart([*cell.literals, literal], starts=1) is None
        except Undecided as reason:
            if "keyboard" in str(reason):
                raise
            self._patience -= 1
            return False

    def _apart(self, literals: Sequence[Term], starts: int = _STARTS) -> Theory | None:
        """Ask about these literals alone, and give their theory if they can all be true.

        Of the comparisons that make an option the best, few matter. They are added as needed.
        """
        self.solver_calls, literals = (
            self.solver_calls + 1,
            sorted(literals, key=attrgetter("rank")),
        )
        chosen = [each.data for each in literals if each.op == BEST]
        while True:
            theory = Theory(self.utilities, self.functions, self.goods, by_good=True)
            asked = [each for each in literals if each.op != BEST]
            for rivals, place in chosen:
                asked += rivals.needed(place)
                list(map(theory.text, rivals.unknowns))
            if not theory.satisfiable(asked, self._second, starts):
                return None
            value = None
            with suppress(Irrational):
                value = _point(theory.model(self._second.script)).__getitem__ if chosen else None
            if not [place for rivals, place in chosen if rivals.learn(place, value)]:
                return theory

    def _settle(
        self, cell: Region, added: tuple[Term, ...], literals: frozenset[Term]
    ) -> Region | None:
        region = Region(literals, cell.samples, cell.table)
        # A region is shared by all cells with its literals, whichever functions they are about.
        edges = [] if cell.edges is None else list(map(_edge, added))
        if edges and None not in edges and len({each.functions for each in literals}) == 1:
            region.edges = cell.edges or ()
            for edge in filter(None, edges):
                if contradicts(region.edges, edge, self.utilities.precedes):
                    return None
                region.edges += (edge,)
            return region
        if added[0].op == BEST:
            region.samples = 0
            return region if self._solve(region) else None
        if self._samples is not None:
            for literal in added:
                region.samples = region.samples and self._samples.keep(region.samples, literal)
            if region.samples:
                return region
        for literal in added:
            for core in self._cores.get(literal, ()):
                if core <= literals:
                    return None
        if region.table is not None:
            try:
                found = self._cones.meeting(region.table, sorted(literals, key=attrgetter("rank")))
            except NoAnswer:
                region.table = None
            else:
                if isinstance(found, Table):
                    region.table = found
                    return region
                self._learn(found)
                return None
        with suppress(KeyError):  # The point has no value for an unknown that is new.
            if cell.point and all(evaluate(each, cell.point.__getitem__) for each in added):
                region.point = cell.point
                return region
        return region if self._solve(region) else None

    def _learn(self, contradiction: frozenset[Term]) -> None:
        for literal in contradiction:
            self._cores.setdefault(literal, []).append(contradiction)

    def _solve(self, region: Region) -> bool:
        theory, script, literals = self._theory, self._script, list(region.literals)
        # These would slow down the solver that all the linear questions share.
        if any(each.nonlinear or each.op == BEST for each in literals):
            if any(each.op == BEST and each.data[0].nonlinear for each in literals):
                self._patience = 0  # One large question about products of keys is far harder.
            self.rules_out = self._briefly if self._patience else None
            own = self._apart(literals)
            with suppress(Irrational):
                region.point = None if own is None else _point(own.model(self._second.script))
            return own is not None
        self.solver_calls += 1
        core = theory.contradiction(literals, script)
        self._learn(frozenset(core or ()))
        if core is None and self.utilities.additive:
            region.point = _point(theory.model(script))
        script.send("(pop)")
        return core is None


def _point(model: Model) -> Point:
    return {terms.value(*k): v.numerator if v.denominator == 1 else v for k, v in model.items()}


def _edge(literal: Term) -> Edge | None:
    denied = literal.op == "not"
    order = order_of(literal.args[0] if denied else literal)
    return order and ((order[0], order[1], True) if denied else (order[1], order[0], False))
