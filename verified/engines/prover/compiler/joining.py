"""One value for two, of which a test picks one. This is what follows an `if`."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace
from itertools import zip_longest
from math import inf

from verified.engines.prover.compiler.values import (
    Agent,
    Either,
    Family,
    Function,
    Kind,
    Line,
    Mapping,
    Number,
    One,
    Outcome,
    Owned,
    Reference,
    Row,
    Sequence,
    Table,
    Unusable,
    Value,
    exclusive,
    is_free_in,
    is_places,
    is_whole,
    member_of,
    places,
    renamed,
    substituted,
)
from verified.engines.prover.program import expressions as ex
from verified.terms import language as terms
from verified.terms.language import FALSE, GOODS, REAL, TRUE, ZERO, Term, and_, equal, ite, not_


def join(test: Term, then: Value, otherwise: Value) -> Value:
    if test is TRUE or test is FALSE or then is otherwise:
        return otherwise if test is FALSE else then
    if (joined := _alike(test, then, otherwise)) is not None:
        return joined
    options, others = [], exclusive(otherwise)
    for one in exclusive(then):
        for other in others:
            if (joined := _alike(test, one.value, other.value)) is not None:
                options.append(One(ite(test, one.test, other.test), joined))
                others.remove(other)
                break
        else:
            options.append(One(and_(test, one.test), one.value))
    options += [One(and_(not_(test), other.test), other.value) for other in others]
    *first, last = options
    return Either((*first, One(TRUE, last.value))) if first else last.value


def first_of(options: Iterable[One]) -> Value:
    """The value of the first option whose test is true, or else that of the last."""
    listed = []
    for each in options:
        listed.append(each)
        if each.test is TRUE:
            break
    if not listed:
        return Unusable("there is no such item")
    *first, last = [each for each in listed if each.test is not FALSE] or listed[-1:]
    found = last.value
    for each in reversed(first):
        found = join(each.test, each.value, found)
    return found


def select(items: tuple[Value, ...], place: Term) -> Value:
    if place.constant is not None and 0 <= place.constant < len(items):
        return items[int(place.constant)]
    return first_of(One(equal(place, k), item) for k, item in enumerate(items))


def joined_sequences(test: Term, then: Sequence, otherwise: Sequence) -> Sequence | None:
    if then.kind is not otherwise.kind:
        return None
    if then == otherwise:
        return then
    if isinstance(then, Row) and isinstance(otherwise, Row):
        pairs = zip_longest(then.items, otherwise.items)
        items = tuple(a if b is None else b if a is None else join(test, a, b) for a, b in pairs)
        return Row(items, then.kind, ite(test, then.length, otherwise.length))
    sort = next(
        (x.term.sort for x in (then, otherwise) if isinstance(x, Line) and x.term.high), GOODS
    )
    one, other = line_in(then, sort), line_in(otherwise, sort)
    if one is not None and other is not None:
        return Line(ite(test, one, other), then.kind)
    if then.kind not in (list, tuple):
        return None
    if isinstance(then, Table) and _would_capture(then, test, otherwise):
        then = renamed(then)
    # The bounds of a placeholder are true only where its own table is.
    if (
        isinstance(then, Table)
        and isinstance(otherwise, Table)
        and then.members is otherwise.members
        and then.member.low <= otherwise.member.low
        and then.member.high >= otherwise.member.high
    ):
        return replace(
            then,
            item=join(test, then.item, substituted(otherwise.item, otherwise.member, then.member)),
        )
    keeps = (
        isinstance(then, Table)
        and is_places(then.members)
        and (then.member.low, then.member.high) == (0, inf)
    )
    place = then.member if keeps and isinstance(then, Table) else terms.placeholder("k", 0)
    lengths = [raw_length(each) for each in (then, otherwise)]
    filled = FALSE if lengths[0].high <= 0 else TRUE if lengths[1].high <= 0 else test
    item = join(filled, raw_item(then, place), raw_item(otherwise, place))
    return Table(places(ite(test, *lengths)), place, item, then.kind)


def _would_capture(binder: Table | Family, test: Term, other: Value) -> bool:
    return binder.member.data in test.placeholders or is_free_in(binder.member, other)


def raw_length(sequence: Sequence) -> Term:
    if isinstance(sequence, Row):
        return sequence.length
    line = sequence.term if isinstance(sequence, Line) else sequence.members
    return terms.larger(line.args[1], ZERO) if is_places(line) else ex.size(line)


def raw_item(sequence: Sequence, place: Term) -> Value:
    """The item at a place that the sequence has."""
    if isinstance(sequence, Row):
        return select(sequence.items, place)
    line = sequence.term if isinstance(sequence, Line) else sequence.members
    whole, at = (
        (line.args[0], line.args[1] + place)
        if line.op == "window" and line.args[1].low >= 0
        else (line, place)
    )
    plain = whole.op == "range" and (whole.sort != GOODS or whole.args[0].low >= 0)
    member = whole.args[0] + at if plain else ex.element(line, place)
    if isinstance(sequence, Line):
        return member_of(line, member)
    return substituted(sequence.item, sequence.member, member)


def line_in(sequence: Sequence, sort: str) -> Term | None:
    """The same sequence as a line, if it plainly is one."""
    if raw_length(sequence).high <= 0:
        return ex.empty(sort)
    match sequence:
        case Line(line) if line.sort == sort:
            return line
        case Row([Number(only, kind) as item], _, length) if is_whole(item):
            if sort != GOODS or kind is Kind.GOOD:
                return ite(terms.at_least(length, 1), ex.single(sort, only), ex.empty(sort))
    return None


def _alike(test: Term, then: Value, otherwise: Value) -> Value | None:
    """None unless the two have the same form."""
    if then == otherwise and not isinstance(then, Either):
        return then
    match then, otherwise:
        case Number(), Number():
            return _numbers(test, then, otherwise)
        case (Line() | Row() | Table(), Line() | Row() | Table()):
            return joined_sequences(test, then, otherwise)
        case Agent(), Agent():
            number = _alike(test, then.number, otherwise.number)
            weight = _numbers(test, then.weight, otherwise.weight)
            if isinstance(number, Number) and weight:
                return Agent(number, join(test, then.value, otherwise.value), weight)
        case Mapping(), Mapping() if (then.kind, then.missing) == (
            otherwise.kind,
            otherwise.missing,
        ):
            keys = joined_sequences(test, then.keys, otherwise.keys)
            values = joined_sequences(test, then.values, otherwise.values)
            if keys and values:
                deletions = ite(test, then.deletions, otherwise.deletions)
                return replace(then, keys=keys, values=values, deletions=deletions)
        case Outcome(), Outcome():
            if bundles := joined_sequences(test, then.bundles, otherwise.bundles):
                goods = join(test, then.goods, otherwise.goods)
                return Outcome(bundles, goods, join(test, then.designated, otherwise.designated))
        case Reference(), Reference() if then.address == otherwise.address:
            indices = zip(then.indices, otherwise.indices, strict=True)
            return Reference(then.address, tuple(ite(test, *each) for each in indices))
        case Family(), Family():
            then = renamed(then) if _would_capture(then, test, otherwise) else then
            contents = substituted(otherwise.contents, otherwise.member, then.member)
            return Family(then.member, join(test, then.contents, contents))
        case Owned(), Owned():
            return Owned(join(test, then.contents, otherwise.contents))
        case Function(), Function() if (then.rule, then.made_at) == (
            otherwise.rule,
            otherwise.made_at,
        ):
            if len(then.given) == len(otherwise.given) and then.original is otherwise.original:
                given = zip(then.given, otherwise.given, strict=True)
                return replace(then, given=tuple(join(test, *each) for each in given))
    return None


def _numbers(test: Term, then: Number, otherwise: Number) -> Number | None:
    if then.term.sort != otherwise.term.sort:
        if Kind.BOOL in then.kind | otherwise.kind:
            return None
        then, otherwise = as_real(then), as_real(otherwise)
    return Number(ite(test, then.term, otherwise.term), then.kind | otherwise.kind)


def as_real(number: Number) -> Number:
    """A number that is no bool, with a term of the sort that values have."""
    if number.term.sort == REAL:
        return number
    return Number(terms.real(number.term), Kind.INT_ZERO if number.term is ZERO else Kind.INT)
