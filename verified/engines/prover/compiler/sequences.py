"""Lists, tuples, ranges and bundles. Each operation gives a new sequence."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from functools import partial, reduce

from verified.engines.prover.compiler import constants
from verified.engines.prover.compiler.context import Context
from verified.engines.prover.compiler.joining import join, raw_item, raw_length, select
from verified.engines.prover.compiler.values import (
    Kind,
    Line,
    Number,
    Row,
    Sequence,
    Table,
    Value,
    is_whole,
    member_of,
    places,
    row,
    substituted,
)
from verified.engines.prover.program import expressions as ex
from verified.engines.prover.program.statements import Check, Failure
from verified.terms import language as terms
from verified.terms.language import GOODS, ZERO, Term, and_, at_least, ite, less, number, within

FEW = 4096
"""A longer sequence is not taken item by item."""

_REPEATED = "a list of goods may hold one twice; test that with `in` first"


def length(c: Context, sequence: Sequence) -> Term:
    return sequence.length if isinstance(sequence, Row) else c.simple(raw_length(sequence))


def most(c: Context, sequence: Sequence) -> int | None:
    """How long it can be, if it is short enough to be taken item by item."""
    if isinstance(sequence, Row):
        return len(sequence.items)
    line, count = members(sequence), length(c, sequence)
    goods = c.definitions.setting.goods
    bound = min(count.high, goods.high) if line.sort == GOODS else count.high
    limit = FEW if count.constant is not None or goods.constant is not None else 8
    return int(bound) if bound <= limit else None


def members(sequence: Line | Table) -> Term:
    return sequence.term if isinstance(sequence, Line) else sequence.members


def item(c: Context, sequence: Sequence, place: Term) -> Value:
    """The item at a place that the sequence has."""
    if isinstance(sequence, Row) or place.constant is None:
        return raw_item(sequence, place)
    line, known = members(sequence), c.simple(ex.element(members(sequence), place))
    if known.constant is None:
        return raw_item(sequence, place)
    return raw_item(over(sequence, ex.interval(line.sort, known, known + 1)), ZERO)


def over(sequence: Line | Table, line: Term) -> Line | Table:
    """The items that belong to other members, or to the same in another order."""
    return (
        replace(sequence, term=line)
        if isinstance(sequence, Line)
        else replace(sequence, members=line)
    )


def as_row(c: Context, sequence: Sequence) -> Row | None:
    if isinstance(sequence, Row):
        return sequence
    count = most(c, sequence)
    if count is None:
        return None
    items = tuple(item(c, sequence, number(k)) for k in range(count))
    return row(items, sequence.kind, length(c, sequence))


def tabulated(count: Term, at: Callable[[Term], Value], kind: type) -> Row | Table:
    if count.high <= (8 if count.constant is None else FEW):
        return row(tuple(at(number(k)) for k in range(int(count.high))), kind, count)
    place = terms.placeholder("k", 0)
    return Table(places(count), place, at(place), kind)


def zipped(c: Context, parts: list[Sequence]) -> Row | Table:
    count = reduce(terms.smaller, (length(c, each) for each in parts))
    bounds = [few for each in parts if (few := most(c, each)) is not None]

    def at(place: Term) -> Value:
        return row(tuple(item(c, each, place) for each in parts))

    if not bounds:
        return tabulated(count, at, tuple)
    return row(tuple(at(number(k)) for k in range(min(bounds))), tuple, count)


def place_in(c: Context, sequence: Sequence, index: Term) -> Term:
    """The place that an index stands for. A negative one counts from the end."""
    count = length(c, sequence)
    c.require(within(ZERO - count, index, count), IndexError, "there is no such place")
    return ite(at_least(index, 0), index, index + count)


def sliced(c: Context, sequence: Sequence, start: Term | None, stop: Term | None) -> Sequence:
    count = length(c, sequence)
    ends = (ZERO if start is None else start, count if stop is None else stop)
    first, last = (ite(at_least(end, 0), end, end + count) for end in ends)
    if isinstance(sequence, Row):
        first = terms.larger(first, ZERO)
        items = tuple(
            select(sequence.items, first + k) for k in range(len(sequence.items) - int(first.low))
        )
        return row(items, sequence.kind, terms.smaller(last, count) - first)
    if first is ZERO and last is count:
        return sequence
    return over(sequence, constants.line(c, ex.window(members(sequence), first, last), tuple).term)


def backwards(c: Context, sequence: Sequence) -> Sequence:
    if isinstance(sequence, Row):
        items = (
            select(sequence.items, sequence.length - 1 - k) for k in range(len(sequence.items))
        )
        return replace(sequence, items=tuple(items))
    return over(sequence, constants.line(c, ex.reverse(members(sequence)), tuple).term)


def is_goods(sequence: Sequence) -> bool:
    if isinstance(sequence, Row):
        return all(isinstance(each, Number) and each.kind is Kind.GOOD for each in sequence.items)
    return isinstance(sequence, Line) and sequence.term.sort == GOODS


def concatenated(c: Context, left: Sequence, right: Sequence) -> Sequence:
    """Of the same kind as `left`."""
    first, second = length(c, left), length(c, right)
    if first.high <= 0 or second.high <= 0:
        return replace(right, kind=left.kind) if first.high <= 0 else left
    if (
        is_goods(left)
        and is_goods(right)
        and not (isinstance(left, Row) and isinstance(right, Row))
    ):
        return Line(_apart(c, distinct_goods(c, left), distinct_goods(c, right)), left.kind)

    def at(place: Term) -> Value:
        earlier = less(place, first)
        if terms.is_known(earlier):
            return item(c, left, place) if earlier else item(c, right, place - first)
        return join(earlier, item(c, left, place), item(c, right, place - first))

    if isinstance(left, Row) and isinstance(right, Row):
        count = len(left.items) + len(right.items)
        return row(tuple(at(number(k)) for k in range(count)), left.kind, first + second)
    return tabulated(first + second, at, left.kind)


def distinct_goods(c: Context, sequence: Sequence) -> Term:
    """A sequence of goods as a line."""
    if isinstance(sequence, Row):
        return reduce(lambda a, b: _apart(c, a, b), singles(c, sequence, GOODS), ex.empty(GOODS))
    return members(sequence)


def _apart(c: Context, left: Term, right: Term) -> Term:
    if left.high and right.high:
        alone = right.op == "single"
        apart = (
            terms.not_(c.simple(ex.has(left, right.args[0]))) if alone else ex.disjoint(left, right)
        )
        c.check(apart, _REPEATED, Failure.UNSUPPORTED)
    return constants.line(c, ex.concatenation(left, right), tuple).term


def united(c: Context, left: Term, right: Term) -> Term:
    """A proof is far easier if it knows that the two are disjoint, so that is guessed."""
    both = ex.concatenation(left, right)
    if (
        not (c.stating or c.members)
        and both.op == "concatenation"
        and constants.members(c, both) is None
        and left.high
        and right.high
    ):
        c.emit(
            Check(ex.disjoint(left, right), "the two bundles share no good", c.line, Failure.GUESS)
        )
    return both


def singles(c: Context, numbers: Row, sort: str) -> list[Term]:
    """A line for each item."""
    found = []
    for place, each in enumerate(numbers.items):
        present = less(number(place), numbers.length)
        if not (isinstance(each, Number) and is_whole(each)):
            c.check(
                terms.not_(present),
                "a bundle must hold goods, and each as an int",
                Failure.UNSUPPORTED,
            )
            continue
        if sort == GOODS and each.kind is not Kind.GOOD:
            fits = within(ZERO, each.term, c.definitions.setting.goods)
            c.check(terms.implies(present, fits), constants.NO_GOOD, Failure.UNSUPPORTED)
        found.append(ite(present, ex.single(sort, each.term), ex.empty(sort)))
    return found


def as_line(c: Context, sequence: Sequence, sort: str, *, in_order: bool = True) -> Term:
    """The whole numbers of a sequence, each where it first occurs."""
    if isinstance(sequence, Line) and sequence.term.sort == sort:
        return sequence.term
    goods = ex.interval(GOODS, ZERO, c.definitions.setting.goods)
    if isinstance(sequence, Line) and sequence.term.op == "range" and sort == GOODS:
        start, stop = sequence.term.args
        fits = terms.or_(
            at_least(start, stop), and_(at_least(start, 0), at_least(goods.args[1], stop))
        )
        c.check(fits, constants.NO_GOOD, Failure.UNSUPPORTED)
        return ex.interval(GOODS, start, stop)
    if (listed := as_row(c, sequence)) is not None:
        line = reduce(partial(united, c), singles(c, listed, sort), ex.empty(sort))
        return line if len(listed.items) == 1 else constants.line(c, line, tuple).term
    assert not isinstance(sequence, Row)
    line, good = members(sequence), ex.member_of(goods)
    member = ex.member_of(line) if isinstance(sequence, Line) else sequence.member
    each = member_of(line, member) if isinstance(sequence, Line) else sequence.item
    if in_order or sort != GOODS or not (isinstance(each, Number) and is_whole(each)):
        c.refuse(
            "these numbers cannot be taken for a bundle; "
            "take them from `goods`, with slices or `if`"
        )
    c.check(
        ex.every(line, member, ex.has(goods, each.term)), constants.NO_GOOD, Failure.UNSUPPORTED
    )
    return ex.filtered(goods, good, ex.some(line, member, terms.equal(each.term, good)))


def replaced_at(c: Context, sequence: Sequence, place: Term, new: Value) -> Sequence:
    if isinstance(sequence, Table):
        chosen = raw_item(Line(sequence.members, tuple), place)
        assert isinstance(chosen, Number)
        member = ex.member_of(sequence.members)  # `new` may have been made from the old one.
        old = substituted(sequence.item, sequence.member, member)
        return replace(
            sequence, member=member, item=join(terms.equal(member, chosen.term), new, old)
        )

    def at(other: Term) -> Value:
        return join(terms.equal(other, place), new, item(c, sequence, other))

    if isinstance(sequence, Row):
        return replace(sequence, items=tuple(at(number(k)) for k in range(len(sequence.items))))
    return tabulated(length(c, sequence), at, sequence.kind)


def removed_at(c: Context, sequence: Sequence, place: Term) -> Sequence:
    count = length(c, sequence)
    if isinstance(sequence, Row):
        pairs = enumerate(zip(sequence.items, sequence.items[1:], strict=False))
        return row(
            tuple(join(less(number(k), place), *pair) for k, pair in pairs),
            sequence.kind,
            count - 1,
        )
    line = members(sequence)
    if place is ZERO or place is count - 1:
        rest = ex.window(line, terms.ONE, count) if place is ZERO else ex.window(line, ZERO, place)
    else:
        rest = ex.without(line, ex.element(line, place))
    return over(sequence, constants.line(c, rest, tuple).term)
