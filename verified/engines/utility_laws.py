"""What a class of utilities says of the values of sets, whichever way an engine describes those.

Each function is given the values, and the truth of what it needs to know about the sets.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable

from verified.model.classes import UtilityClass
from verified.terms import language as terms
from verified.terms.language import NOTHING, REAL, TRUE, Term, at_least, implies


def equal(one: Term, other: Term) -> Term:
    return terms.and_(at_least(one, other), at_least(other, one))


def monotone(sign: int, is_a_part: Term, part: Term, whole: Term) -> Term:
    """With goods a part is worth no more than the whole, and with chores no less."""
    return implies(is_a_part, at_least(terms.scaled(whole - part, sign), 0))


def signed(sign: int, value: Term) -> Term:
    return monotone(sign, TRUE, terms.number(0, value.sort), value)


def empty(is_empty: Term, value: Term) -> Term:
    return implies(is_empty, equal(value, terms.number(0, value.sort)))


def additive(is_a_partition: Term, parts: Iterable[Term], whole: Term) -> Term:
    return implies(is_a_partition, equal(terms.linear(whole.sort, [(1, x) for x in parts]), whole))


def at_most_the_top(utilities: UtilityClass, value: Term) -> Term:
    """Here and below, the value is that of one good if the class is additive, and else of a set."""
    return TRUE if utilities.top is None else at_least(terms.number(utilities.top, REAL), value)


def on_a_level(utilities: UtilityClass, value: Term, level: Callable[[int], Term]) -> Term:
    """`level` gives the unknown values, other than 0, of a function that has few."""
    if utilities.distinct is None:
        return TRUE
    levels = (NOTHING, *map(level, range(1, utilities.distinct)))
    return terms.or_(*(equal(value, each) for each in levels))
