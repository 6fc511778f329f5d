"""The expressions of a program, beside the arithmetic and the logic of `verified.terms`.

A *line* is a sequence of distinct whole numbers. A line of the sort `GOODS` holds only goods:
whatever else is put on it is left out. Every expression has a value, which the interpreter defines.
Where there is nothing to give, as for the element at a place that a line lacks, that value is 0.
"""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction

from verified.model.primitives import ceil_log2
from verified.terms import language as terms
from verified.terms.binders import closed
from verified.terms.language import BOOL, INT, KEYS, REAL, TRUE, ZERO, Term, make, not_


def interval(sort: str, start: Term, stop: Term) -> Term:
    return make("range", sort, None, (start, stop))


def empty(sort: str) -> Term:
    return interval(sort, ZERO, ZERO)


def single(sort: str, member: Term) -> Term:
    return make("single", sort, None, (member,))


def concatenation(left: Term, right: Term) -> Term:
    """`left`, followed by those members of `right` that it lacks."""
    assert left.sort == right.sort
    if left.high == 0 or right.high == 0:
        return right if left.high == 0 else left
    return make("concatenation", left.sort, None, (left, right))


def window(line: Term, start: Term, stop: Term) -> Term:
    """The members whose places lie in start..stop-1. No end counts from the back."""
    return make("window", line.sort, None, (line, start, stop))


def reverse(line: Term) -> Term:
    return line.args[0] if line.op == "reverse" else make("reverse", line.sort, None, (line,))


def without(line: Term, member: Term) -> Term:
    return make("without", line.sort, None, (line, member))


def filtered(line: Term, member: Term, test: Term) -> Term:
    """Here and below, `member` is a placeholder that stands for each member of the line."""
    return line if test is TRUE else make("filter", line.sort, None, (line, closed(test, member)))


def ranked(line: Term, member: Term, keys: Sequence[Term]) -> Term:
    """In ascending order of the keys, of which a later one breaks ties. Then places break them."""
    return make("sorted", line.sort, None, (line, _keys(keys, member)))


def least(line: Term, member: Term, keys: Sequence[Term]) -> Term:
    """The first member that `ranked` would give."""
    return make("least", INT, None, (line, _keys(keys, member)))


def _keys(keys: Sequence[Term], member: Term) -> Term:
    return closed(make("keys", KEYS, None, tuple(keys)), member)


def size(line: Term) -> Term:
    return make("size", INT, None, (line,))


def has(line: Term, member: Term) -> Term:
    return make("has", BOOL, None, (line, member))


def element(line: Term, place: Term) -> Term:
    return make("element", INT, None, (line, place))


def position(line: Term, member: Term) -> Term:
    return make("position", INT, None, (line, member))


def every(line: Term, member: Term, test: Term) -> Term:
    if test is TRUE or line.high == 0:
        return TRUE
    return make("all", BOOL, None, (line, closed(test, member)))


def some(line: Term, member: Term, test: Term) -> Term:
    return not_(every(line, member, not_(test)))


def witness(quantifier: Term) -> Term:
    """The first member that fails the test of an `every`."""
    return make("witness", INT, None, (quantifier,))


def total(line: Term, member: Term, summand: Term) -> Term:
    return make("total", summand.sort, None, (line, closed(summand, member)))


def partition(whole: Term, parts: Sequence[Term]) -> Term:
    """That each member of `whole`, and nothing else, is on exactly one of the lines."""
    return make("partition", BOOL, None, (whole, *parts))


def search(first: Term, last: Term, place: Term, test: Term) -> Term:
    """The place that a binary search finds."""
    return make("search", INT, None, (first, last, closed(test, place)))


def probes(found: Term) -> Term:
    """The places that a `search` tests, in their order."""
    return make("probes", terms.NUMBERS, None, (found,))


def utility(line: Term, function: Term) -> Term:
    """What the goods are worth. A number that no utility function has stands for the last one."""
    return make("utility", REAL, None, (line, function))


def values_above(line: Term, function: Term) -> Term:
    """How many distinct values the function has beyond that of the line."""
    return make("values_above", INT, None, (line, function))


def weight(agent: Term) -> Term:
    return make("weight", REAL, None, (agent,))


def log(number: Term) -> Term:
    if number.constant is not None:
        return terms.number(ceil_log2(number.constant))
    return make("log", INT, None, (number,))


def quotient(number: Term, divisor: Term) -> Term:
    """Python's `//`, for a positive divisor."""
    if divisor.constant is not None and divisor.constant > 0:
        return terms.quotient(number, divisor.constant)
    return make("quotient", INT, None, (number, divisor))


def remainder(number: Term, divisor: Term) -> Term:
    """Python's `%`, for a positive divisor."""
    if divisor.constant is not None and divisor.constant > 0:
        return terms.remainder(number, divisor.constant)
    return make("remainder", INT, None, (number, divisor))


def power(base: Term, exponent: Term) -> Term:
    """Here and below, a base is taken to be 1 or more, and a place or an exponent 0 or more."""
    return make("power", INT, None, (base, exponent))


def digit(number: Term, base: Term, place: Term) -> Term:
    return make("digit", INT, None, (number, base, place))


def level(function: Term, number: int) -> Term:
    """One of the values other than 0 that a utility function has. Only a law speaks of it."""
    return make("level", REAL, None, (function, terms.number(number)))


def inverse(value: Term) -> Term:
    if value.constant is not None:
        return terms.number(value.constant and 1 / Fraction(value.constant), REAL)
    return make("inverse", REAL, None, (value,))


# What follows is no new form, but only made of those above.


def member_of(line: Term, name: str = "") -> Term:
    """A new placeholder for the members of a line."""
    most = line.args[1].high - 1 if line.op == "range" else float("inf")
    return terms.placeholder(name or ("g" if line.sort == terms.GOODS else "i"), line.low, most)


def subset(part: Term, whole: Term) -> Term:
    member = member_of(part)
    return every(part, member, has(whole, member))


def disjoint(one: Term, other: Term) -> Term:
    member = member_of(other)
    return every(other, member, not_(has(one, member)))


def difference(line: Term, removed: Term) -> Term:
    if removed.op == "single" and removed.sort == line.sort:
        return without(line, removed.args[0])
    if removed.op == "concatenation":
        return difference(difference(line, removed.args[0]), removed.args[1])
    member = member_of(line)
    return filtered(line, member, not_(has(removed, member))) if removed.high else line


def identical(one: Term, other: Term) -> Term:
    """The same members in the same order."""
    member = member_of(one)
    placed = terms.and_(
        has(other, member), terms.equal(position(one, member), position(other, member))
    )
    return terms.and_(terms.equal(size(one), size(other)), every(one, member, placed))


def at_most_blocks(line: Term, most: int, after: Term | None = None) -> Term:
    """That at most so many members, beyond `after`, lack the number before them."""
    start = member_of(line)
    later = TRUE if after is None else terms.less(after, start)
    rest = at_most_blocks(line, most - 1, start) if most else terms.FALSE
    return every(line, start, terms.implies(terms.and_(later, not_(has(line, start - 1))), rest))
