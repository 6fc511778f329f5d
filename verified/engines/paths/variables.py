"""The unknowns of a check at one size, and the comparisons among them.

An unknown is `terms.value(function, index)`. The index is a set, as bits; or if the function is
additive, it stands for the sum of the first so many goods. Those sums make the value of a block two
terms, however long it is.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from fractions import Fraction
from functools import cache, partial
from typing import Any

from verified.model.bundle import Bundle, as_bundle, from_mask, goods_of
from verified.model.oracle import Agent, agents_with
from verified.model.set_functions import StoredUtility
from verified.model.values import symbolic
from verified.terms import language as terms
from verified.terms.language import NOTHING, REAL, Term, remembered

Variable = tuple[int, int]


def set_value(function: int, additive: bool, goods: Iterable[int]) -> Any:
    """The symbolic value of a set."""
    bundle = as_bundle(goods)
    if not additive:
        return symbolic(terms.value(function, bundle.mask) if bundle.size else NOTHING)
    ends = [end for first, last in bundle.key for end in ((first, -1), (last + 1, 1))]
    return symbolic(terms.linear(REAL, [(k, terms.value(function, at)) for at, k in ends if at]))


def symbolic_agents(additive: bool, functions: int, count: int) -> list[Agent]:
    return agents_with([partial(set_value, f, additive) for f in range(functions)], count)


def value_in(utilities: tuple[StoredUtility, ...], additive: bool) -> Callable[[Term], Fraction]:
    """What each unknown is for these functions."""
    return lambda u: utilities[u.data[0]](
        Bundle(range(u.data[1])) if additive else from_mask(u.data[1])
    )


@cache
def owners(functions: int) -> tuple[int, ...]:
    return tuple(goods_of(functions))


@remembered
def order_of(atom: Term) -> tuple[int, int] | None:
    """If an atom only compares two indices of one function: the greater and the lesser."""
    if atom.op != "nonnegative" or atom.functions.bit_count() != 1:
        return None
    parts, constant = terms.summands(atom.args[0])
    listed = list(parts)
    indices = {k: each.data[1] for k, each in listed if each.op == "value" and k in (1, -1)}
    return (
        (indices.get(1, 0), indices.get(-1, 0))
        if len(indices) == len(listed) and not constant
        else None
    )


def atoms(test: Term) -> Iterator[Term]:
    return (each for each in terms.subterms([test], set()) if each.op == "nonnegative")


def sufficient(brief: Term, wanted: bool = True) -> Term:
    """A brief formula with each omission read as whichever truth value is the worse."""
    if brief.op == "not":
        return terms.not_(sufficient(brief.args[0], not wanted))
    if brief.op == "and":
        return terms.and_(*[sufficient(each, wanted) for each in brief.args])
    return terms.truth(not wanted) if brief.op == "omitted" else brief
