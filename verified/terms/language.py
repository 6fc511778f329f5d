"""Terms over truths, whole numbers and reals. Equal terms are one object, so `is` compares them.

Constants fold, sums are flat, and a comparison is `nonnegative(gap)` with the gap in lowest terms.
"""

from __future__ import annotations

import itertools
from collections.abc import Callable, Hashable, Iterable, Iterator
from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache
from math import gcd, inf, lcm
from operator import attrgetter
from typing import Any
from weakref import WeakValueDictionary

Exact = int | Fraction

INT, REAL, BOOL = "Int", "Real", "Bool"
GOODS, NUMBERS, KEYS = "Goods", "Numbers", "Keys"
"""A line of distinct goods, a line of distinct whole numbers, and what a line is sorted by."""
BINDERS = frozenset({"search", "all", "filter", "sorted", "least", "total"})
"""The last argument of these has a bound variable."""

remembered = lru_cache(1 << 16)
"""Paths share nearly all their terms, and ask for each many times."""

_HUGE = 2**400
"""Beyond this no bounds are kept, for Python cannot add a far larger int to `inf`."""

_NONE: frozenset[Symbol] = frozenset()
_serials = itertools.count()
_terms: WeakValueDictionary[Hashable, Term] = WeakValueDictionary()
_rank = attrgetter("rank")


@dataclass(frozen=True, eq=False)
class Symbol:
    """A new unknown constant, or an unknown function of whole numbers."""

    name: str
    sort: str = INT
    low: float = -inf
    high: float = inf
    """Bounds on its values, true of the real run wherever the symbol is used."""

    def __post_init__(self) -> None:
        if self.sort == INT:  # A solver is told of the bounds even where no run uses the symbol.
            object.__setattr__(self, "high", max(self.low, self.high))

    def __call__(self, *arguments: Term) -> Term:
        return make("apply", self.sort, self, arguments)


class Term:
    __slots__ = (
        *("op", "sort", "data", "args", "rank", "constant"),
        *("low", "high", "functions", "placeholders", "loose", "nonlinear", "__weakref__"),
    )

    def __init__(self, op: str, sort: str, data: Any, args: tuple[Term, ...]) -> None:
        self.op, self.sort, self.data, self.args = op, sort, data, args
        # Values are ordered by what they stand for, so that every process writes a sum alike.
        weight = op == "value" and type(data[1]) is int and data[1] < 0
        self.rank = (-weight, data) if op == "value" else (1, next(_serials))
        self.constant: Any = data[1] if op == "sum" and not args else None
        """Its value if it is a number, else None."""
        low, high = (-inf, inf) if sort in (REAL, BOOL) else _bounds(op, sort, data, args)
        self.low: float = min(low, _HUGE) if low >= -_HUGE else -inf
        self.high: float = max(high, -_HUGE) if high <= _HUGE else inf
        """Bounds on a whole number. A line has no member below `low`, and at most `high` many."""
        own = data[0] if op == "value" else None
        functions, loose = 0 if own is None else 1 << own, data + 1 if op == "bound" else 0
        placeholders = frozenset([data]) if op == "placeholder" else _NONE
        for each in args[:-1] if op == "search" else args:
            functions |= each.functions
        self.nonlinear: bool = op == "product" and sort == REAL
        """Whether it multiplies unknown reals."""
        for place, each in enumerate(args, 1):
            self.nonlinear |= each.nonlinear
            if each.placeholders:
                placeholders |= each.placeholders
            if each.loose:
                loose = max(loose, each.loose - (op in BINDERS and place == len(args)))
        self.functions: int = functions
        """The utility functions that it mentions outside the tests of its searches, as bits."""
        self.placeholders: frozenset[Symbol] = placeholders
        self.loose: int = loose
        """How many binders it needs around it."""

    def __bool__(self) -> bool:
        if self is not TRUE and self is not FALSE:
            raise TypeError("an open term has no truth value")
        return self is TRUE

    def __add__(self, other: Term | Exact) -> Term:
        return _sum(self, 1, other)

    def __sub__(self, other: Term | Exact) -> Term:
        return _sum(self, -1, other)


def make(op: str, sort: str, data: Any, args: tuple[Term, ...]) -> Term:
    key = (op, sort, data, args)
    term = _terms.get(key)
    if term is None:
        term = _terms[key] = Term(op, sort, data, args)
    return term


def held() -> int:
    """How many terms there are in memory."""
    return len(_terms)


def value(function: int, key: Hashable) -> Term:
    """An unknown of one utility function. Which one, the engine tells from the key."""
    return make("value", REAL, (function, key), ())


def entitlement(agent: int, functions: int) -> Term:
    """An agent's weight. It is an unknown of her utility function, with a negative key."""
    return value(agent % functions, -1 - agent)


def is_positive(term: Term) -> bool:
    """Whether it is built from weights alone, by sums and products."""
    if term.op == "value":
        return term.rank[0] < 0
    if term.op == "sum" and (min(term.data[0], default=term.data[1]) <= 0 or term.data[1] < 0):
        return False
    return term.op in ("sum", "product") and all(map(is_positive, term.args))


def variable(sort: str, name: str, *key: Hashable) -> Term:
    """An unknown that is the same wherever this name and key are given."""
    return make("variable", sort, (name, *key), ())


def placeholder(name: str = "x", low: float = -inf, high: float = inf) -> Term:
    """A whole number that is to become a bound variable, and to range within these bounds."""
    return make("placeholder", INT, Symbol(name, INT, low, high), ())


def _bounds(op: str, sort: str, data: Any, args: tuple[Term, ...]) -> tuple[float, float]:
    if op in ("apply", "placeholder"):
        return data.low, data.high
    if sort in (GOODS, NUMBERS):
        low, most = _extent(op, args)
        return 0 if sort == GOODS else low, max(most, 0)
    if op in ("size", "position", "log", "values_above"):
        return 0, args[0].high if op in ("size", "position") else inf
    if op in ("element", "least", "witness"):
        return 0 if op == "witness" and args[0].args[0].low >= 0 else min(args[0].low, 0), inf
    if op == "remainder" and args[1].low > 0:
        return 0, args[1].high - 1
    if op in ("quotient", "product") and all(each.low >= 0 for each in args):
        return 0, inf
    if op in ("max", "min"):
        pick = max if op == "max" else min
        return pick(args[0].low, args[1].low), pick(args[0].high, args[1].high)
    if op in ("power", "digit"):
        return (1, inf) if op == "power" else (0, max(args[1].high - 1, 0))
    if op == "total":
        return 0 if args[1].low >= 0 else -inf, inf
    if op == "search":
        return args[0].low, max(args[0].high, args[1].high)
    if op == "ite":
        return min(args[1].low, args[2].low), max(args[1].high, args[2].high)
    if op == "sum":
        if args and max(map(abs, (*data[0], data[1]))) > _HUGE:
            return -inf, inf
        ends = [sorted((k * a.low, k * a.high)) for k, a in zip(data[0], args, strict=True)]
        return data[1] + sum(low for low, _ in ends), data[1] + sum(high for _, high in ends)
    if op == "div":
        low, high = (
            end if end in (inf, -inf) else end // data for end in (args[0].low, args[0].high)
        )
        return low, high
    return (0, data - 1) if op == "mod" else (-inf, inf)


def _extent(op: str, args: tuple[Term, ...]) -> tuple[float, float]:
    match op:
        case "range":
            return args[0].low, (args[1] - args[0]).high
        case "single":
            return args[0].low, 1
        case "concatenation" | "append":
            return min(args[0].low, args[1].low), args[0].high + args[1].high
        case "window":
            return args[0].low, min(args[0].high, (args[2] - args[1]).high)
        case "ite":
            return min(args[1].low, args[2].low), max(args[1].high, args[2].high)
        case "reverse" | "without" | "filter" | "sorted":
            return args[0].low, args[0].high
    return -inf, inf


def summands(term: Term) -> tuple[Iterable[tuple[Any, Term]], Any]:
    """The coefficient and the atom of each part of a sum, and its constant."""
    if term.op == "sum":
        return zip(term.data[0], term.args, strict=True), term.data[1]
    return [(1, term)], 0


def linear(sort: str, parts: Iterable[tuple[Exact, Term | Exact]]) -> Term:
    scales: dict[Term, Exact] = {}
    constant: Exact = 0
    for scale, part in parts:
        atoms, more = summands(part) if isinstance(part, Term) else ((), part)
        constant += scale * more
        for inner, atom in atoms:
            scales[atom] = scales.get(atom, 0) + scale * inner
    kept = tuple(sorted([atom for atom in scales if scales[atom]], key=_rank))
    if len(kept) == 1 and scales[kept[0]] == 1 and not constant:
        return kept[0]
    constant, *numbers = (
        k.numerator if k.denominator == 1 else k for k in (constant, *map(scales.__getitem__, kept))
    )
    return make("sum", sort, (tuple(numbers), constant), kept)


@remembered
def _sum(term: Term, sign: int, other: Term | Exact) -> Term:
    return linear(term.sort, [(1, term), (sign, other)])


@remembered
def scaled(term: Term, scale: Exact) -> Term:
    return linear(term.sort, [(scale, term)])


def number(constant: Exact, sort: str = INT) -> Term:
    return linear(sort, [(1, constant)])


def lowest_terms(term: Term) -> tuple[Exact, Term]:
    """A positive factor, and what is left: whole coefficients with no common divisor."""
    if term.op != "sum" or not term.args:
        return 1, term
    numbers = (*term.data[0], term.data[1])
    above, below = gcd(*(k.numerator for k in numbers)), lcm(*(k.denominator for k in numbers))
    return (
        (1, term)
        if above == below
        else (Fraction(above, below), scaled(term, Fraction(below, above)))
    )


TRUE = make("and", BOOL, None, ())
FALSE = make("not", BOOL, None, (TRUE,))
ZERO, ONE, NOTHING = number(0), number(1), number(0, REAL)


def truth(known: bool) -> Term:
    return TRUE if known else FALSE


def is_known(test: Term) -> bool:
    return test is TRUE or test is FALSE


@remembered
def not_(part: Term) -> Term:
    return part.args[0] if part.op == "not" else make("not", BOOL, None, (part,))


def conjuncts(term: Term) -> tuple[Term, ...]:
    return term.args if term.op == "and" else (term,)


def and_(*parts: Term) -> Term:
    flat = dict.fromkeys([each for part in parts for each in conjuncts(part)])
    for each in flat:
        if each.op == "not" and (each is FALSE or each.args[0] in flat):
            return FALSE
    return next(iter(flat)) if len(flat) == 1 else make("and", BOOL, None, tuple(flat))


def or_(*parts: Term) -> Term:
    return not_(and_(*map(not_, parts)))


@remembered
def implies(premise: Term, conclusion: Term) -> Term:
    return not_(and_(premise, not_(conclusion)))


def ite(test: Term, then: Term, otherwise: Term) -> Term:
    if test.op == "not":
        test, then, otherwise = test.args[0], otherwise, then
    if test is TRUE:
        return then
    then, otherwise = _given(test, TRUE, then), _given(test, FALSE, otherwise)
    if then is otherwise:
        return then
    if is_known(then):
        return or_(test, otherwise) if then is TRUE else and_(not_(test), otherwise)
    if is_known(otherwise):
        return implies(test, then) if otherwise is TRUE else and_(test, then)
    return make("ite", then.sort, None, (test, then, otherwise))


def _given(test: Term, known: Term, arm: Term) -> Term:
    """An arm of a choice does not make the same test again."""
    if arm.op == "ite" and arm.args[0] is test:
        return arm.args[1 if known is TRUE else 2]
    return known if arm is test else not_(known) if arm.op == "not" and arm.args[0] is test else arm


@remembered
def at_least(left: Term, right: Term | Exact) -> Term:
    gap = linear(left.sort, [(1, left), (-1, right)])
    if gap.constant is not None:
        return truth(gap.constant >= 0)
    if gap.sort == REAL:
        gap = lowest_terms(gap)[1]
    elif gap.low >= 0 or gap.high < 0:
        return truth(gap.low >= 0)
    elif (each := _for_each_number(gap, at_least)) is not None:
        return each
    elif gap.op == "sum" and gap.data[0][0] < 0:
        return not_(at_least(ZERO - gap, 1))
    return make("nonnegative", BOOL, None, (gap,))


@remembered
def less(left: Term, right: Term | Exact) -> Term:
    return not_(at_least(left, right))


@remembered
def equal(left: Term, right: Term | Exact) -> Term:
    gap = left - right
    if gap.constant is not None or gap.low > 0 or gap.high < 0:
        return truth(gap.constant == 0)
    if (each := _for_each_number(gap, equal)) is not None:
        return each
    if gap.op == "sum" and gap.data[0][0] < 0:
        gap = scaled(gap, -1)
    return make("zero", BOOL, None, (gap,))


def _for_each_number(gap: Term, compare: Callable[[Term, Exact], Term]) -> Term | None:
    """A choice among a few whole numbers is compared with 0 by comparing each."""
    ((scale, choice), *others), constant = summands(gap)
    if others or choice.op != "ite" or gap.sort != INT or choice.high - choice.low > 64:
        return None
    return ite(
        choice.args[0], *(compare(scaled(each, scale) + constant, 0) for each in choice.args[1:])
    )


@remembered
def within(low: Term, term: Term, high: Term) -> Term:
    """low <= term < high."""
    return and_(at_least(term, low), less(term, high))


def smaller(one: Term, other: Term) -> Term:
    return _extreme("min", one, other)


def larger(one: Term, other: Term) -> Term:
    return _extreme("max", one, other)


@remembered
def _extreme(op: str, one: Term, other: Term) -> Term:
    """Of two whole numbers."""
    for high, low in ((one, other), (other, one)):
        if at_least(high, low) is TRUE or (high.op == "max" and low in high.args):
            return high if op == "max" else low
        if low.op == "min" and high in low.args:
            return high if op == "max" else low
    return make(op, INT, None, tuple(sorted((one, other), key=_rank)))


def count(tests: Iterable[Term]) -> Term:
    return linear(INT, [(1, ite(test, ONE, ZERO)) for test in tests])


@remembered
def product(one: Term, other: Term) -> Term:
    """Constants are pulled out, and sums are not multiplied out."""
    scale: Exact = 1
    factors: list[Term] = []
    for each in (one, other):
        common, rest = lowest_terms(each)
        if rest.constant is not None:
            return scaled(other if each is one else one, rest.constant)
        scale *= common
        factors += rest.args if rest.op == "product" else [rest]
    return scaled(make("product", one.sort, None, tuple(sorted(factors, key=_rank))), scale)


def quotient(term: Term, divisor: int) -> Term:
    """Rounded down. The divisor is positive, where Python and SMT-LIB agree."""
    return (
        number(term.constant // divisor)
        if term.constant is not None
        else make("div", INT, divisor, (term,))
    )


def remainder(term: Term, divisor: int) -> Term:
    return (
        number(term.constant % divisor)
        if term.constant is not None
        else make("mod", INT, divisor, (term,))
    )


def real(term: Term) -> Term:
    """A whole number as a real one."""
    atoms, constant = summands(term)
    return linear(REAL, [(1, constant), *((k, make("real", REAL, None, (a,))) for k, a in atoms)])


def subterms(roots: Iterable[Term], seen: set[Term]) -> Iterator[Term]:
    """The terms under `roots` that are not in `seen`, each after its arguments. Adds them to it."""
    stack = [(root, False) for root in roots][::-1]
    while stack:
        term, finished = stack.pop()
        if finished:
            yield term
        elif term not in seen:
            seen.add(term)
            stack.append((term, True))
            stack += [(each, False) for each in term.args[::-1]]
