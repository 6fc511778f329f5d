"""A utility class and constraints on it, as SMT-LIB text; and models as utility functions."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from fractions import Fraction
from itertools import pairwise

from verified.engines.paths.constraints import Constraint, Literal, Variable
from verified.engines.solver import Script, numeral
from verified.model.classes import MOST_GOODS_FOR_TABLES, UtilityClass
from verified.model.errors import Undecided
from verified.model.oracle import ZERO
from verified.model.utilities import AdditiveUtility, MonotoneUtility, StoredUtility, TableUtility


def name_of(variable: Variable) -> str:
    return f"u{variable[0]}_{variable[1]:x}" if variable[1] else "0.0"


class Theory:
    """Declares variables as they are first used, with all that the class says about them."""

    def __init__(
        self, utilities: UtilityClass, functions: int, goods: int, *, whole: bool = False
    ) -> None:
        self.utilities, self.functions, self.goods = utilities, functions, goods
        self.whole = whole or utilities.top is not None
        self.variables: dict[Variable, None] = {}
        self._pending: list[str] = []
        self._texts: dict[Constraint, str] = {}
        if utilities.needs_table and goods > MOST_GOODS_FOR_TABLES:
            raise Undecided(
                f"{utilities.name} utilities need a value for each of the 2^m sets, "
                f"and the limit is m = {MOST_GOODS_FOR_TABLES}"
            )
        for function in range(functions):
            self._begin(function)

    def declarations(self) -> str:
        """What the texts made since the last call need."""
        text, self._pending = "".join(self._pending), []
        return text

    def text(self, literal: Literal) -> str:
        constraint, truth = literal
        text = self._texts.get(constraint)
        if text is None:
            if constraint.parts:
                body = f"(and {' '.join(map(self.text, constraint.parts))})"
                text = f"c{len(self._texts)}"
                self._pending.append(f"(define-fun {text} () Bool {body})")
            else:
                terms = [f"(* {numeral(k)} {self._touch(v)})" for v, k in constraint.terms]
                text = f"(>= (+ {' '.join(terms)} {numeral(constraint.constant)}) 0.0)"
            self._texts[constraint] = text
        return text if truth else f"(not {text})"

    def quantities(self) -> list[str]:
        """The numbers that a counterexample shows: the value of each good, or of each set."""
        if not self.utilities.additive:
            return list(map(name_of, self.variables))
        return [f"(- {name_of((f, k))} {name_of((f, k - 1))})" for f, k in self.variables]

    def model(self, script: Script) -> dict[Variable, Fraction]:
        """The value of each variable in the last model that the script found."""
        values = script.values(list(map(name_of, self.variables)))
        return dict(zip(self.variables, values, strict=True))

    def utilities_of(self, model: Mapping[Variable, Fraction]) -> tuple[StoredUtility, ...]:
        return tuple(
            self._utility({index: v for (f, index), v in model.items() if f == function})
            for function in range(self.functions)
        )

    def _utility(self, values: dict[int, Fraction]) -> StoredUtility:
        if self.utilities.additive:
            sums = [values.get(k, ZERO) for k in range(self.goods + 1)]
            return AdditiveUtility(tuple(after - before for before, after in pairwise(sums)))
        if self.utilities.sign != 1:
            return TableUtility(tuple(values.get(mask, ZERO) for mask in range(1 << self.goods)))
        by_size = self.goods if self.utilities.by_size else None
        return MonotoneUtility.extending(values, by_size=by_size)

    def _begin(self, function: int) -> None:
        for level in range(1, self.utilities.distinct or 0):
            self._pending.append(f"(declare-const level{function}_{level} Real)")
        if self.utilities.additive:
            names = ["0.0", *(self._declare((function, k + 1)) for k in range(self.goods))]
            for before, after in pairwise(names):
                self._limit(function, f"(- {after} {before})")
            self._ordered(pairwise(names))
        elif self.utilities.needs_table:
            for mask in range(1, 1 << self.goods):
                self._limit(function, self._declare((function, mask)))
            pairs = self.utilities.covering_pairs(self.goods)
            self._ordered((name_of((function, a)), name_of((function, b))) for a, b in pairs)

    def _touch(self, variable: Variable) -> str:
        # Values on some sets extend to a monotone function iff they are monotone among themselves.
        if variable not in self.variables:
            function, mask = variable
            others = [0, *(other for f, other in self.variables if f == function)]
            self._limit(function, self._declare(variable))
            pairs = [pair for other in others for pair in ((other, mask), (mask, other))]
            self._ordered(
                (name_of((function, a)), name_of((function, b)))
                for a, b in pairs
                if self.utilities.precedes(a, b)
            )
        return name_of(variable)

    def _declare(self, variable: Variable) -> str:
        self.variables[variable] = None
        name = name_of(variable)
        whole = f"(declare-const i{name} Int)(define-fun {name} () Real (to_real i{name}))"
        self._pending.append(whole if self.whole else f"(declare-const {name} Real)")
        return name

    def _limit(self, function: int, value: str) -> None:
        if self.utilities.top is not None:
            self._pending.append(f"(assert (<= {value} {self.utilities.top}.0))")
        if self.utilities.distinct is not None:
            levels = ["0.0", *(f"level{function}_{k}" for k in range(1, self.utilities.distinct))]
            self._pending.append(f"(assert (or {' '.join(f'(= {value} {x})' for x in levels)}))")

    def _ordered(self, pairs: Iterable[tuple[str, str]]) -> None:
        if self.utilities.sign:
            relation = "<=" if self.utilities.sign > 0 else ">="
            self._pending += [f"(assert ({relation} {a} {b}))" for a, b in pairs]
