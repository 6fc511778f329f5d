"""What a utility class says of the unknowns of one size; and models as utility functions."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction
from functools import partial
from itertools import pairwise

from verified.engines.paths.variables import Example, Variable
from verified.engines.solver import STARTS, Restarting, Script
from verified.engines.utility_laws import at_most_the_top, on_a_level
from verified.model.classes import MOST_GOODS_FOR_TABLES, UtilityClass
from verified.model.errors import Undecided
from verified.model.oracle import ZERO
from verified.model.set_functions import (
    AdditiveUtility,
    MonotoneUtility,
    StoredUtility,
    TableUtility,
)
from verified.terms import language as terms
from verified.terms.language import NOTHING, REAL, Term
from verified.terms.smtlib import Text

Model = dict[Variable, Fraction]


def _unknown(function: int, index: int) -> Term:
    return terms.value(function, index) if index else NOTHING


def within_levels(utilities: UtilityClass, function: int, value: Term) -> list[Term]:
    """What a class with few values says of one of them, short of its being whole."""
    level = partial(terms.variable, REAL, f"level of u{function}")
    laws = at_most_the_top(utilities, value), on_a_level(utilities, value, level)
    return [each for each in laws if each is not terms.TRUE]


class Theory:
    """Declares unknowns as they are first used, with all that the class says about them."""

    def __init__(
        self,
        utilities: UtilityClass,
        functions: int,
        goods: int,
        *,
        whole: bool = False,
        by_good: bool = False,
    ) -> None:
        """`by_good` gives the solver the value of each good, which suits products far better."""
        self._by_good = by_good and utilities.top is None
        self.utilities, self.functions, self.goods = utilities, functions, goods
        levels = utilities.top is not None
        self.text = Text(lambda u: u.op == "value" and (whole or (levels and u.data[1] > 0)))
        self.variables: dict[Variable, None] = {}
        self._looked_at = 0
        if utilities.needs_table and goods > MOST_GOODS_FOR_TABLES:
            raise Undecided(
                f"{utilities.name} utilities need a value for each of the 2^m sets, "
                f"and the limit is m = {MOST_GOODS_FOR_TABLES}"
            )
        for function in range(functions):
            self._begin(function)

    def declarations(self) -> str:
        """What the texts made since the last call need."""
        while self._looked_at < len(self.text.unknowns):
            unknown = self.text.unknowns[self._looked_at]
            self._looked_at += 1
            if unknown.op == "value" and unknown.data not in self.variables:
                self._touch(*unknown.data)
        return self.text.commands()

    def asserting(self, literals: Iterable[Term]) -> str:
        """Commands that must come after the next `declarations`."""
        return "".join([f"(assert {self.text(each)})" for each in literals])

    def satisfiable(
        self, literals: Iterable[Term], solver: Restarting, starts: int = STARTS
    ) -> bool:
        """Ask a solver that has heard nothing of this theory. It serves for one question only."""
        assertions = self.asserting(literals)
        commands = f"{self.declarations()}{assertions}(check-sat)"
        return solver.satisfiable(commands, nonlinear=self.text.nonlinear, starts=starts)

    def contradiction(self, literals: Sequence[Term], script: Script) -> list[Term] | None:
        """Some of the literals that cannot all be true, if there are such. The caller must pop."""
        named = [f"(assert (! {self.text(x)} :named l{i}))" for i, x in enumerate(literals)]
        if script.satisfiable(f"{self.declarations()}(push){''.join(named)}(check-sat)"):
            return None
        names = script.send("(get-unsat-core)").strip("()\n ").split()
        return [literals[int(name[1:])] for name in names]

    def quantities(self) -> list[Term]:
        """The numbers that a counterexample shows: the value of each good, or of each set."""
        before = self.utilities.additive
        return [_unknown(f, k) - _unknown(f, max(k - 1, 0) * before) for f, k in self.variables]

    def model(self, script: Script) -> Model:
        """The value of each variable in the last model that the script found."""
        values = script.values([self.text(_unknown(*each)) for each in self.variables])
        return dict(zip(self.variables, values, strict=True))

    def example(self, model: Mapping[Variable, Fraction]) -> Example:
        utilities = tuple(
            self._utility({k: v for (f, k), v in model.items() if f == function and k > 0})
            for function in range(self.functions)
        )
        return Example(utilities, {-1 - k: v for (_, k), v in model.items() if k < 0})

    def _utility(self, values: dict[int, Fraction]) -> StoredUtility:
        if self.utilities.additive:
            sums = [values.get(k, ZERO) for k in range(self.goods + 1)]
            return AdditiveUtility(tuple(after - before for before, after in pairwise(sums)))
        if self.utilities.sign != 1:
            return TableUtility(tuple(values.get(mask, ZERO) for mask in range(1 << self.goods)))
        by_size = self.goods if self.utilities.by_size else None
        return MonotoneUtility.extending(values, by_size=by_size)

    def _begin(self, function: int) -> None:
        if self.utilities.additive:
            total = NOTHING
            for index in range(1, self.goods + 1):
                if self._by_good:
                    total += terms.variable(REAL, f"u{function} of good", index)
                    self.text.written[_unknown(function, index)] = self.text(total)
                self._declare(function, index, index - 1)
            self._ordered(function, pairwise(range(self.goods + 1)))
        elif self.utilities.needs_table:
            for mask in range(1, 1 << self.goods):
                self._declare(function, mask)
            self._ordered(function, self.utilities.covering_pairs(self.goods))

    def _touch(self, function: int, mask: int) -> None:
        if mask < 0:
            self.variables[function, mask] = None
            self.text.state([terms.less(NOTHING, _unknown(function, mask))])
            return
        # Values on some sets extend to a monotone function iff they are monotone among themselves.
        others = [0, *(other for f, other in self.variables if f == function and other > 0)]
        self._declare(function, mask)
        pairs = [pair for other in others for pair in ((other, mask), (mask, other))]
        self._ordered(function, (pair for pair in pairs if self.utilities.precedes(*pair)))

    def _declare(self, function: int, index: int, above: int = 0) -> None:
        self.variables[function, index] = None
        self.text(_unknown(function, index))
        shown = _unknown(function, index) - _unknown(function, above)
        self.text.state(within_levels(self.utilities, function, shown))

    def _ordered(self, function: int, pairs: Iterable[tuple[int, int]]) -> None:
        if self.utilities.sign:
            ends = (pair[:: self.utilities.sign] for pair in pairs)
            self.text.state(
                terms.at_least(_unknown(function, b), _unknown(function, a)) for a, b in ends
            )
