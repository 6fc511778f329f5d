"""The unknowns of a check at one size, and the comparisons among them.

An unknown is `terms.value(function, index)`. The index is a set, as bits; or if the function is
additive, it stands for the sum of the first so many goods. Those sums make the value of a block two
terms, however long it is. A negative index stands for the weight of an agent.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from fractions import Fraction
from functools import cache, partial
from itertools import product
from typing import Any, NamedTuple

from verified.model.bundle import Bundle, as_bundle, from_mask, goods_of
from verified.model.claims import Claim
from verified.model.oracle import Agent, agents_with
from verified.model.results import Instance
from verified.model.set_functions import StoredUtility
from verified.model.values import symbolic
from verified.terms import language as terms
from verified.terms.language import NOTHING, REAL, Term, remembered

Variable = tuple[int, int]

MOST_WEIGHT = 3
"""Where values are enumerated, each weight is a whole number up to this."""


class Example(NamedTuple):
    """Values for the unknowns."""

    utilities: tuple[StoredUtility, ...]
    weights: dict[int, Fraction]
    """By agent. One that is missing can be anything."""

    def instance(self, claim: Claim, agents: int, goods: int) -> Instance:
        weights = (self.weights.get(i, Fraction(1)) for i in range(agents * claim.weighted))
        return Instance(agents, goods, self.utilities, weights=tuple(weights))


def symbolic_weights(claim: Claim, agents: int) -> tuple[Any, ...]:
    weights = (terms.entitlement(i, claim.functions(agents)) for i in range(agents))
    return tuple(map(symbolic, weights)) if claim.weighted else ()


def grid_of_weights(claim: Claim, agents: int) -> list[tuple[Fraction, ...]]:
    levels = map(Fraction, range(1, MOST_WEIGHT + 1))
    return list(product(levels, repeat=agents * claim.weighted))


def set_value(function: int, additive: bool, goods: Iterable[int]) -> Any:
    """The symbolic value of a set."""
    bundle = as_bundle(goods)
    if not additive:
        return symbolic(terms.value(function, bundle.mask) if bundle.size else NOTHING)
    ends = [end for first, last in bundle.key for end in ((first, -1), (last + 1, 1))]
    return symbolic(terms.linear(REAL, [(k, terms.value(function, at)) for at, k in ends if at]))


def symbolic_agents(additive: bool, functions: int, count: int) -> list[Agent]:
    return agents_with(
        [partial(set_value, f, additive) for f in range(functions)], count, additive=additive
    )


def value_in(instance: Instance, additive: bool) -> Callable[[Term], Fraction]:
    """What each unknown is in this instance."""

    def value(unknown: Term) -> Any:
        function, index = unknown.data
        if index < 0:
            return instance.weights[-1 - index]
        return instance.utilities[function](Bundle(range(index)) if additive else from_mask(index))

    return value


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
        if len(indices) == len(listed) and not constant and min(indices.values()) > 0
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
