"""What is made of all the items of an iterable: `any`, `sum`, `next`, `max`, `sorted`."""

from __future__ import annotations

import operator
from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction
from math import isfinite

from verified.engines.prover.compiler import comparing, iteration, numbers
from verified.engines.prover.compiler.comparing import term_of
from verified.engines.prover.compiler.context import Context
from verified.engines.prover.compiler.joining import first_of, join
from verified.engines.prover.compiler.values import (
    NONE,
    UNORDERED,
    Constant,
    Items,
    Kind,
    Line,
    Many,
    Number,
    One,
    Row,
    Sequence,
    Value,
    Visitor,
    exists,
    items_at,
    row,
    truth,
    whole,
)
from verified.engines.prover.program import expressions as ex
from verified.terms import language as terms
from verified.terms.language import FALSE, REAL, TRUE, Term, and_, not_


def some(
    c: Context, iterable: Value, test: Callable[[Value], Term], *, in_order: bool = False
) -> Term:
    """Whether an item passes the test. Those after the first that does are not looked at."""
    visitor = Visitor(lambda each: iteration.itself(truth(test(each))), term_of, in_order)
    return exists(iteration.each(c, iterable, visitor), term_of)


def any_item(items: Items) -> Term:
    return terms.or_(
        *(
            terms.less(terms.ZERO, ex.size(x.members))
            if isinstance(x, Many) and any_item(x.items) is TRUE
            else exists((x,), lambda _: TRUE)
            for x in items
        )
    )


def first(items: Items) -> Value:
    """The first item, if there is one."""

    def option(each: One | Many) -> One:
        if isinstance(each, One):
            return each
        member = ex.least(
            ex.filtered(each.members, each.member, any_item(each.items)), each.member, ()
        )
        return One(any_item((each,)), first(items_at(each.items, each.member, member)))

    return first_of(map(option, items))


def total(c: Context, items: Items, start: Value, add: Callable[[Value, Value], Value]) -> Value:
    for each in items:
        if isinstance(each, Many):
            if isinstance(start, Number) and start.kind is Kind.BOOL:
                c.refuse("a sum over goods cannot start from a bool; start from 0 or 1")
            start = add(start, _total_of_many(c, each))
        elif (
            isinstance(each.value, Number)
            and isinstance(start, Number)
            and start.kind is not Kind.BOOL
        ):
            start = add(start, join(each.test, numbers.counted(each.value), whole(0)))
        else:
            start = c.branch(each.test, lambda: add(start, each.value), lambda: start)
    return start


def _total_of_many(c: Context, many: Many) -> Value:
    def add(one: Value, other: Value) -> Value:
        return numbers.arithmetic(c, operator.add, one, other)

    def numeric(items: Items) -> bool:
        return all(
            isinstance(x.value, Number) if isinstance(x, One) else numeric(x.items) for x in items
        )

    if not numeric(many.items):
        c.refuse("a sum over goods must be of ints, or of values and fractions")
    summand = total(c, many.items, whole(0), add)
    twice = add(summand, summand)  # It has every type that the sum of several can have.
    assert isinstance(summand, Number) and isinstance(twice, Number)
    summed = ex.total(many.members, many.member, summand.term)
    return Number(
        summed, summand.kind | twice.kind | Kind.INT_ZERO if summed.sort == REAL else Kind.INT
    )


def _keyed(c: Context, iterable: Value, key: Value) -> Items:
    """Each item, in a pair with its key."""
    held = c.read(iterable)
    # Whole numbers that are their own keys never tie.
    in_order = not (key == NONE and isinstance(held, Line) and held.kind in UNORDERED)

    keys: list[tuple[Value, list[Value]]] = []

    def paired(each: Value) -> Items:
        own = each if key == NONE else c.call(key, each)
        contents = list(c.contents(own))
        if any(getattr(x, "kind", None) in (set, frozenset) for x in contents):
            c.refuse("sets have no total order; take `sorted` of each for its key")
        keys.extend([] if c.members else [(own, contents)])
        return iteration.itself(row((each, own)))

    found = iteration.each(
        c, iterable, Visitor(paired, None, in_order, None if key == NONE else False)
    )
    parts = [x for _, contents in keys for x in contents]
    has_fractions = any(isinstance(x, Number) and Kind.FRACTION in x.kind for x in parts)
    floats = (x.value for x in parts if isinstance(x, Constant) and type(x.value) is float)
    # A value reads 0.1 as 1/10 and a fraction does not, so the three have no order.
    if has_fractions and any(isfinite(x) and Fraction(x) != Fraction(str(x)) for x in floats):
        c.refuse("these keys mix floats and fractions; write the floats as fractions")
    if any(len(then) > 1 and list(c.contents(own)) != then for own, then in keys):
        c.refuse("a key changes after it is made; make it a tuple")
    return found


def _part(pair: Value, place: int) -> Value:
    assert isinstance(pair, Row)
    return pair.items[place]


def _beats(c: Context, one: One, other: One, sign: int) -> Term:
    """That both are there, and the first has the smaller key, or with `sign` -1 the greater."""
    keys = [_part(each.value, 1) for each in (one, other)][::sign]
    if all(isinstance(each, Number) for each in keys):
        return and_(one.test, other.test, comparing.before(c, *keys))
    return comparing.only_if(
        c, and_(one.test, other.test), lambda: comparing.before(c, *keys), FALSE
    )


def _over_a_line(c: Context, items: Items, sign: int) -> tuple[Many, list[Term]] | None:
    """If the items stand for many: their line, the item, and the keys as terms."""

    def flat(key: Value) -> list[Term]:
        match c.read(key):
            case Number() as number:
                return [terms.scaled(numbers.counted(number).term, sign)]
            case Row(parts, kind, length) if length.constant is not None and kind in (list, tuple):
                return [term for part in parts for term in flat(part)]
        c.refuse("over goods, a key must be a number or a tuple of numbers")

    match items:
        case [Many(line, member, [One(test, pair)])]:
            item = One(TRUE, _part(pair, 0))
            return Many(ex.filtered(line, member, test), member, (item,)), flat(_part(pair, 1))
    if any(isinstance(each, Many) and each.items for each in items):
        c.refuse("`min`, `max` and `sorted` take one `for` over goods; make a list first")
    return None


def least(c: Context, iterable: Value, key: Value, sign: int) -> One:
    """The first item with the least key, or with `sign` -1 the greatest; and that there is one."""
    items = _keyed(c, iterable, key)
    if found := _over_a_line(c, items, sign):
        many, keys = found
        best = ex.least(many.members, many.member, keys)
        return One(
            terms.less(terms.ZERO, c.simple(ex.size(many.members))),
            first(items_at(many.items, many.member, best)),
        )
    ones = [each for each in items if isinstance(each, One)]
    unbeaten = (
        One(
            and_(one.test, *(not_(_beats(c, other, one, sign)) for other in ones[k + 1 :])),
            _part(one.value, 0),
        )
        for k, one in enumerate(ones)
    )
    return One(any_item(tuple(ones)), first_of(unbeaten))


def in_direction(c: Context, iterable: Value, key: Value, reverse: Value) -> Value:
    backwards = not_(numbers.is_zero(numbers.index(c, reverse)))
    return c.branch(
        backwards, lambda: _ranked(c, iterable, key, -1), lambda: _ranked(c, iterable, key, 1)
    )


def _ranked(c: Context, iterable: Value, key: Value, sign: int) -> Sequence:
    """The items as `sorted` leaves them. With `sign` -1 they descend; ties keep their order."""
    items = _keyed(c, iterable, key)
    if found := _over_a_line(c, items, sign):
        many, keys = found
        return iteration.collected(
            c, (replace(many, members=ex.ranked(many.members, many.member, keys)),), list
        )
    ones = [each for each in items if isinstance(each, One)]
    ranks = [
        terms.count(
            and_(other.test, not_(_beats(c, one, other, sign)))
            if j < k
            else _beats(c, other, one, sign)
            for j, other in enumerate(ones)
            if j != k
        )
        for k, one in enumerate(ones)
    ]
    placed = (
        first_of(
            One(and_(one.test, terms.equal(rank, place)), _part(one.value, 0))
            for one, rank in zip(ones, ranks, strict=True)
        )
        for place in range(len(ones))
    )
    return row(tuple(placed), list, terms.count(each.test for each in ones))
