"""Formulas over positions and values. Equal terms are one object, so `is` compares them."""

from __future__ import annotations

import itertools
from collections.abc import Callable, Hashable, Iterable
from dataclasses import dataclass
from functools import lru_cache
from typing import Any
from weakref import WeakValueDictionary

from verified.model.values import Exact

INT, REAL, BOOL = "Int", "Real", "Bool"
BINDERS = ("search", "some", "set", "piece")
"""The last argument of these has a bound variable."""

remembered = lru_cache(1 << 16)
"""Paths share nearly all their terms, and a line that is made of lines asks each many times."""

Axioms = Callable[["Term", frozenset[int]], Iterable["Term"]]

_NONE: frozenset[int] = frozenset()
_serials = itertools.count()
_terms: WeakValueDictionary[Hashable, Term] = WeakValueDictionary()


@dataclass(frozen=True, eq=False)
class Symbol:
    """An unknown constant, or an unknown function of integers."""

    name: str
    sort: str = INT
    low: int | None = None
    """A lower bound on its values, true of the real run wherever the symbol is used."""
    function: int | None = None
    """The utility function that it tells of."""
    slope: int = 0
    """1 if it never falls and -1 if it never rises. If either, it is 0 at 0."""
    axioms: Axioms | None = None
    """What is true of an application, as far as it concerns some utility functions."""

    def __call__(self, *arguments: Term) -> Term:
        return make("apply", self.sort, self, arguments)


class Term:
    __slots__ = (
        *("op", "sort", "data", "args", "serial"),
        *("low", "functions", "placeholders", "loose", "__weakref__"),
    )

    def __init__(self, op: str, sort: str, data: Any, args: tuple[Term, ...]) -> None:
        self.op, self.sort, self.data, self.args = op, sort, data, args
        self.serial = next(_serials)
        self.low: int | None = _low(op, data, args) if sort == INT else None
        own = data.function if op == "apply" else data if op in ("set", "block") else None
        functions = _NONE if own is None else frozenset([own])
        placeholders = frozenset([data]) if op == "placeholder" else _NONE
        loose = data + 1 if op == "bound" else 0
        for place, each in enumerate(args, 1):
            is_body = op in BINDERS and place == len(args)
            if not (each.functions <= functions or (is_body and op == "search")):
                functions = functions | each.functions
            if each.placeholders:
                placeholders = placeholders | each.placeholders
            loose = max(loose, each.loose - is_body)
        self.functions: frozenset[int] = functions
        """The utility functions that it mentions outside the tests of searches."""
        self.placeholders: frozenset[int] = placeholders
        self.loose: int = loose
        """How many binders it needs around it."""

    def __bool__(self) -> bool:
        raise TypeError("a term has no truth value")

    def __add__(self, other: Term | int) -> Term:
        return _sum(self, 1, other)

    def __sub__(self, other: Term | int) -> Term:
        return _sum(self, -1, other)

    @property
    def constant(self) -> Any:
        """Its value if it is a number, else None."""
        return self.data[1] if self.op == "sum" and not self.args else None


def make(op: str, sort: str, data: Any, args: tuple[Term, ...]) -> Term:
    key = (op, sort, data, args)
    term = _terms.get(key)
    if term is None:
        term = _terms[key] = Term(op, sort, data, args)
    return term


def placeholder() -> Term:
    """An integer that is to become a bound variable. Any will be put for it, so it has no `low`."""
    return make("placeholder", INT, next(_serials), ())


def _low(op: str, data: Any, args: tuple[Term, ...]) -> int | None:
    if op == "apply":
        return data.low  # type: ignore[no-any-return]
    lows: list[Any] = [each.low for each in args]
    if op == "search":
        return args[0].low
    if op == "ite" and None not in lows[1:]:
        return int(min(lows[1:]))
    if op == "sum" and None not in lows and all(scale > 0 for scale in data[0]):
        return int(data[1] + sum(scale * low for scale, low in zip(data[0], lows, strict=True)))
    return lows[0] // data if op == "div" and lows[0] is not None else None


def linear(sort: str, parts: Iterable[tuple[Exact, Term | Exact]]) -> Term:
    scales: dict[Term, Exact] = {}
    constant: Exact = 0
    for scale, part in parts:
        if not isinstance(part, Term):
            constant += scale * part
        elif part.op == "sum":
            constant += scale * part.data[1]
            for inner, atom in zip(part.data[0], part.args, strict=True):
                scales[atom] = scales.get(atom, 0) + scale * inner
        else:
            scales[part] = scales.get(part, 0) + scale
    atoms = tuple(sorted((a for a in scales if scales[a]), key=lambda atom: atom.serial))
    if len(atoms) == 1 and scales[atoms[0]] == 1 and not constant:
        return atoms[0]
    return make("sum", sort, (tuple(scales[atom] for atom in atoms), constant), atoms)


@remembered
def _sum(term: Term, sign: int, other: Term | int) -> Term:
    return linear(term.sort, [(1, term), (sign, other)])


def number(value: Exact, sort: str = INT) -> Term:
    return make("sum", sort, ((), value), ())


TRUE = make("and", BOOL, None, ())
FALSE = make("not", BOOL, None, (TRUE,))
ZERO, ONE, NOTHING = number(0), number(1), number(0, REAL)


def not_(part: Term) -> Term:
    return part.args[0] if part.op == "not" else make("not", BOOL, None, (part,))


def conjuncts(term: Term) -> tuple[Term, ...]:
    return term.args if term.op == "and" else (term,)


def and_(*parts: Term) -> Term:
    flat = dict.fromkeys(each for part in parts for each in conjuncts(part))
    if FALSE in flat or any(each.op == "not" and each.args[0] in flat for each in flat):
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
    if test is TRUE or then is otherwise:
        return then
    if then.sort != BOOL:
        return make("ite", then.sort, None, (test, then, otherwise))
    if then in (TRUE, FALSE):
        return or_(test, otherwise) if then is TRUE else and_(not_(test), otherwise)
    if otherwise in (TRUE, FALSE):
        return implies(test, then) if otherwise is TRUE else and_(test, then)
    return make("ite", BOOL, None, (test, then, otherwise))


@remembered
def at_least(left: Term, right: Term | int) -> Term:
    gap = left - right
    if gap.constant is not None:
        return TRUE if gap.constant >= 0 else FALSE
    if gap.sort == INT:
        if gap.op == "sum" and gap.data[0][0] < 0:
            return not_(at_least(ZERO - gap, 1))
        if gap.low is not None and gap.low >= 0:
            return TRUE
    return make("nonnegative", BOOL, None, (gap,))


def less(left: Term, right: Term | int) -> Term:
    return not_(at_least(left, right))


@remembered
def equal(left: Term, right: Term | int) -> Term:
    gap = left - right
    if gap.constant is not None:
        return TRUE if gap.constant == 0 else FALSE
    if gap.op == "sum" and gap.data[0][0] < 0:
        gap = linear(gap.sort, [(-1, gap)])
    return make("zero", BOOL, None, (gap,))


@remembered
def within(low: Term, term: Term, high: Term) -> Term:
    """low <= term < high."""
    return and_(at_least(term, low), less(term, high))


def smaller(one: Term, other: Term) -> Term:
    return ite(at_least(one, other), other, one)


def larger(one: Term, other: Term) -> Term:
    return ite(at_least(one, other), one, other)


def count(tests: Iterable[Term]) -> Term:
    return linear(INT, [(1, ite(test, ONE, ZERO)) for test in tests])


def product(one: Term, other: Term) -> Term:
    for scale, rest in ((one, other), (other, one)):
        if scale.constant is not None:
            return linear(INT, [(scale.constant, rest)])
    return make("product", INT, None, (one, other))


def quotient(term: Term, divisor: int) -> Term:
    """Rounded down. The divisor is positive, where Python and SMT-LIB agree."""
    if term.constant is not None:
        return number(term.constant // divisor)
    return make("div", INT, divisor, (term,))
