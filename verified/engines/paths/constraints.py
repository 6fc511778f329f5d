"""Formulas in a normal form, each held once, so that results about them can be remembered."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from fractions import Fraction
from math import gcd, lcm
from typing import Any

from verified.model.bundle import Bundle
from verified.model.conditions import AllOf, AnyOf, AtLeast, Formula, Labelled, Not, Omitted
from verified.model.errors import Undecided
from verified.model.values import Value, linear_sum

Variable = tuple[int, int]
"""A utility function and an index: of a set, as bits, or if the function is additive, of the sum of
the first so many goods. Those sums make the value of a block two terms, however long it is."""

Terms = tuple[tuple[Variable, int], ...]


class Constraint:
    """An atom, `sum(terms) + constant >= 0`; or with `parts`, that all of those literals hold."""

    __slots__ = ("constant", "functions", "number", "order", "parts", "terms")

    def __init__(self, number: int, terms: Terms, constant: int, parts: tuple[Literal, ...]):
        self.number, self.terms, self.constant, self.parts = number, terms, constant, parts
        owners = {f for (f, _), _ in terms} | {f for part, _ in parts for f in part.functions}
        self.functions: tuple[int, ...] = tuple(sorted(owners))
        self.order: tuple[int, int] | None = None
        """If the atom only compares two indices of one function: the greater and the lesser."""
        factors = {factor: index for (_, index), factor in terms}
        compares = len(factors) == len(terms) > 0 and factors.keys() <= {1, -1}
        if compares and len(owners) == 1 and not constant:
            self.order = (factors.get(1, 0), factors.get(-1, 0))

    def atoms(self) -> Iterator[Constraint]:
        seen, waiting = {self}, [self]
        while waiting:
            each = waiting.pop()
            if not each.parts:
                yield each
            waiting += [part for part, _ in each.parts if part not in seen]
            seen.update(part for part, _ in each.parts)


Literal = tuple[Constraint, bool]


def conjuncts(literal: Literal) -> tuple[Literal, ...]:
    constraint, truth = literal
    return constraint.parts if truth and constraint.parts else (literal,)


def negation(literal: Literal | bool) -> Literal | bool:
    return not literal if isinstance(literal, bool) else (literal[0], not literal[1])


def set_value(function: int, bundle: Bundle, *, additive: bool) -> Any:
    """The symbolic value of a set."""
    if not additive:
        return Value({(function, bundle.mask): 1} if bundle.size else {})
    ends = [end for first, last in bundle.key for end in ((first, -1), (last + 1, 1))]
    return Value({(function, index): sign for index, sign in ends if index})


class Constraints:
    def __init__(self) -> None:
        self._known: dict[object, Constraint] = {}

    def __len__(self) -> int:
        return len(self._known)

    def at_least(self, left: Any, right: Any) -> Literal | bool:
        terms, constant = linear_sum(((1, left), (-1, right)))
        if not terms:
            return constant >= 0
        numbers = [constant, *terms.values()]
        if any(type(number) is Fraction for number in numbers):
            scale = lcm(*(number.denominator for number in numbers))
            numbers = [int(number * scale) for number in numbers]
        divisor = gcd(*numbers)  # type: ignore[arg-type]
        whole, *factors = (int(number // divisor) for number in numbers)
        return self._held(tuple(sorted(zip(terms, factors, strict=True))), whole, ()), True

    def all_of(self, literals: Iterable[Literal | bool]) -> Literal | bool:
        parts: dict[Literal, None] = {}
        for literal in literals:
            if literal is False:
                return False
            if literal is not True:
                parts.update(dict.fromkeys(conjuncts(literal)))
        if len(parts) <= 1:
            return next(iter(parts), True)
        return self._held((), 0, tuple(parts)), True

    def any_of(self, literals: Iterable[Literal | bool]) -> Literal | bool:
        return negation(self.all_of(map(negation, literals)))

    def of(self, formula: Formula) -> Literal | bool:
        """A formula without a `Branch`. A brief formula gives a literal that implies the whole."""
        done: dict[tuple[int, bool], Literal | bool] = {}

        def convert(node: Formula, positive: bool) -> Literal | bool:
            if (id(node), positive) not in done:
                done[id(node), positive] = fresh(node, positive)
            return done[id(node), positive]

        def fresh(node: Formula, positive: bool) -> Literal | bool:
            match node:
                case bool():
                    return node
                case AtLeast(left, right):
                    return self.at_least(left, right)
                case Not(part):
                    return negation(convert(part, not positive))
                case Labelled(_, part):
                    return convert(part, positive)
                case AllOf(parts):
                    return self.all_of(convert(part, positive) for part in parts)
                case AnyOf(parts):
                    return self.any_of(convert(part, positive) for part in parts)
                case Omitted():
                    return not positive
            raise Undecided("`some_good` and `every_good` take a Bundle, not a list or a set")

        return convert(formula, True)

    def _held(self, terms: Terms, constant: int, parts: tuple[Literal, ...]) -> Constraint:
        key = (terms, constant, parts)
        known = self._known.get(key)
        if known is None:
            known = self._known[key] = Constraint(len(self._known), terms, constant, parts)
        return known
