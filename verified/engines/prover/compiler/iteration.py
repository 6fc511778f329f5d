"""Going through the items of an object: one by one, or once for an item that stands for all."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from itertools import count

from verified.engines.prover.compiler import constants, sequences
from verified.engines.prover.compiler.context import Context, Exits
from verified.engines.prover.compiler.joining import raw_item
from verified.engines.prover.compiler.values import (
    NONE,
    UNORDERED,
    Either,
    Family,
    Function,
    Items,
    Iterator,
    Line,
    Many,
    Mapping,
    One,
    Outcome,
    Reference,
    Row,
    Sequence,
    Table,
    Unusable,
    Value,
    Visitor,
    exists,
    guarded,
    member_of,
    places,
    row,
    substituted,
    truth,
    with_parts,
)
from verified.engines.prover.program import expressions as ex
from verified.engines.prover.program.statements import Each
from verified.terms import language as terms
from verified.terms.language import FALSE, GOODS, TRUE, Term, less, number

EXHAUSTED = Iterator(view=lambda: row(()))
_IN_USE = Unusable("an iterator is used again after a part of it was used up; make it a list")
CHANGED = "a container changes while it is iterated over; go through a copy"


def itself(value: Value) -> Items:
    return (One(TRUE, value),)


def source(c: Context, value: Value) -> Value:
    """What `iter` gives. An iterator that is passed on in this way cannot be used again."""

    def of(holder: Value, contents: Value) -> Value:
        match contents:
            case Iterator():
                if isinstance(holder, Reference):
                    c.write(holder, _IN_USE)
                return replace(contents, once=True)
            case Outcome():
                return Iterator(view=lambda: contents.bundles)
            case Mapping():
                kind = set if contents.kind in UNORDERED else tuple
                return Iterator(
                    view=lambda: replace(unchanged(c, holder, contents).keys, kind=kind)
                )
            case Line() | Row() | Table():
                written = None
                objects = [x.address for x in _forms(holder) if isinstance(x, Reference)]
                if objects and contents.kind is not list:
                    written = c.allocate(truth(FALSE))
                    for address in objects:
                        c.watchers.setdefault(address, []).append(written.address)
                return Iterator(view=lambda: _as_it_is(c, holder, contents, written))
        c.refuse("this cannot be iterated over in a proof; use a list, a set, a dict or a bundle")

    if isinstance(joined := c.read(value), Sequence):
        return of(value, joined)
    return c.cases(
        value, lambda holder: c.cases(c.read(holder), lambda contents: of(holder, contents))
    )


def _forms(value: Value) -> list[Value]:
    options = value.options if isinstance(value, Either) else ()
    return [form for each in options for form in _forms(each.value)] or [value]


def unchanged(c: Context, holder: Value, before: Mapping) -> Mapping:
    now = c.read(holder)
    if not isinstance(now, Mapping) or (now.keys, now.deletions) != (before.keys, before.deletions):
        c.refuse(CHANGED)
    return now


def _as_it_is(c: Context, holder: Value, before: Sequence, written: Value | None) -> Sequence:
    """Only a list may change while it is iterated over."""
    now = c.read(holder)
    changed = now != before or (written is not None and c.read(written) != truth(FALSE))
    if not isinstance(now, Sequence) or (changed and before.kind is not list):
        c.refuse(CHANGED)
    return now


def in_some_order(c: Context, iterator: Iterator) -> Iterator:
    """The order of a set is a free choice."""
    view = iterator.view
    if view is None or (held := view()).kind not in UNORDERED:
        return iterator
    ordered: Sequence = replace(held, kind=tuple)
    if sequences.length(c, held).high > 1 and isinstance(held, Line):
        ordered = Line(c.choose(held.term, "order"), tuple)
    elif sequences.length(c, held).high > 1:
        order = c.choose(places(sequences.length(c, held)), "order")
        ordered = Table(order, place := ex.member_of(order), raw_item(held, place), tuple)
    return Iterator(view=lambda: (view(), ordered)[1])


def view_of(c: Context, value: Value) -> Callable[[], Sequence]:
    """The items of a container in their order, as they are whenever this is called."""
    found = source(c, value)
    view = in_some_order(c, found).view if isinstance(found, Iterator) else None
    return view or c.refuse("this takes a container of one type, and no generator; make it a list")


def each(c: Context, value: Value, visitor: Visitor) -> Items:
    """What the visitor makes of the items."""
    found: list[One | Many] = []
    outer = len(c.guard)

    def through(iterator: Value) -> Value:
        assert isinstance(iterator, Iterator)
        here = terms.and_(*c.guard[outer:])
        made = iterator.generate(visitor) if iterator.generate else _through(c, iterator, visitor)
        found.extend(guarded(here, made))
        return NONE

    c.cases(source(c, value), through)
    if visitor.stops is None:
        exhausted(c, value)
    return tuple(found)


def exhausted(c: Context, value: Value) -> None:
    """All the items have been taken."""
    if isinstance(value, Reference) and c.read(value) is _IN_USE:
        c.write(value, EXHAUSTED)


def _through(c: Context, iterator: Iterator, visitor: Visitor) -> Items:
    assert iterator.view is not None
    sequence = iterator.view()
    unordered = sequence.kind in UNORDERED and not visitor.in_order
    if unordered and isinstance(sequence, Line):
        found = _at_once(c, sequence, replace(visitor, stops=None), must=False)
        if found is not None:
            if visitor.stops and not c.stating and sequences.length(c, sequence).high > 1:
                c.choose(sequence.term, "order")  # Python may stop sooner, and so ask less.
            return found
    view = in_some_order(c, iterator).view or iterator.view
    sequence = view()
    few = sequences.most(c, sequence)
    if not isinstance(sequence, Row) and not visitor.one_by_one:
        line = sequences.members(sequence)
        known = visitor.one_by_one is None and constants.members(c, line) is not None
        if few is None or (line.sort == GOODS and few > 1 and not known):
            found = _at_once(c, sequence, visitor, must=few is None)
            if found is not None:
                return found
    return _one_by_one(c, view, visitor)


def _one_by_one(c: Context, view: Callable[[], Sequence], visitor: Visitor) -> Items:
    found: list[One | Many] = []

    def rounds(done: Exits) -> Value:
        for place in count():
            sequence = view()
            few = sequences.most(c, sequence)
            if few is None or place > sequences.FEW:
                c.refuse("a loop over so many items must go through a list, and not change it")
            if place >= few:
                break
            present = less(number(place), sequences.length(c, sequence))
            c.leave_if(terms.not_(present), done)
            ahead.append(present)
            new = visitor.visit(sequences.item(c, sequence, number(place)))
            found.extend(guarded(terms.and_(*ahead), new))
            if visitor.stops:
                c.leave_if(exists(new, visitor.stops), done)
        return NONE

    ahead: list[Term] = []
    c.gather(rounds)
    return tuple(found)


def _at_once(c: Context, sequence: Line | Table, visitor: Visitor, *, must: bool) -> Items | None:
    line = sequences.members(sequence)
    member = ex.member_of(line)
    item = (
        member_of(line, member)
        if isinstance(sequence, Line)
        else substituted(sequence.item, sequence.member, member)
    )
    items = for_any_member(c, line, member, lambda: visitor.visit(item), visitor.stops, must=must)
    return None if items is None else (Many(line, member, items),)


def for_any_member(
    c: Context,
    line: Term,
    member: Term,
    visit: Callable[[], Items],
    stops: Callable[[Value], Term] | None = None,
    *,
    must: bool = True,
) -> Items | None:
    """None if it `must` not be done, and has met something that has no rule."""
    found: list[One | Many] = []
    heap, first, refusals, outer = c.heap, c.next_address, c.refusals, c.members

    def work() -> Value:
        found.extend(visit())
        return NONE

    c.members += (member,)
    c.ranges += (c.definitions.has(line, member) if line.op == "range" else ex.has(line, member),)
    block, ended = c.aside(work)
    c.members, c.ranges = outer, c.ranges[:-1]
    if c.refusals > refusals and not must:
        c.heap, c.refusals = heap, refusals
        return None
    items = _as_families(c, tuple(found) if ended else (), member, first)
    until = exists(items, stops) if stops else FALSE
    if block:
        c.emit(Each(member, line, block, c.line, until))
    return items


def _as_families(c: Context, items: Items, member: Term, first: int) -> Items:
    """An object that was made for one member stands for a family, with one for each."""
    adopted: set[int] = set()

    def adopt(value: Value, _: str = "") -> Value:
        if isinstance(value, Iterator) or (isinstance(value, Function) and value.made_at >= first):
            return Unusable("a comprehension over goods makes functions or iterators; make lists")
        if not (isinstance(value, Reference) and value.address >= first):
            return with_parts(value, adopt, lambda term: term)
        if value.address not in adopted:
            adopted.add(value.address)
            c.heap[value.address] = Family(member, adopt(c.heap[value.address]))
        return Reference(value.address, (member, *value.indices))

    def of(each: One | Many) -> One | Many:
        return (
            One(each.test, adopt(each.value))
            if isinstance(each, One)
            else replace(each, items=tuple(map(of, each.items)))
        )

    return tuple(map(of, items))


def collected(c: Context, items: Items, kind: type) -> Sequence:
    if all(isinstance(x, One) and x.test is TRUE for x in items):
        return row(tuple(x.value for x in items if isinstance(x, One)), kind)
    found: Sequence = row((), kind)
    for part in items:
        found = sequences.concatenated(c, found, _part(c, part, kind))
    return found


def _part(c: Context, part: One | Many, kind: type) -> Sequence:
    match part:
        case One(test, value):
            alone = row((value,), kind, terms.count([test]))
            return (
                Line(sequences.distinct_goods(c, alone), kind)
                if kind is list and sequences.is_goods(alone)
                else alone
            )
        case Many(_, _, ()):
            return row((), kind)
        case Many(line, member, [One(test, value)]):
            kept = constants.line(c, ex.filtered(line, member, test), kind)
            return (
                kept if value == member_of(line, member) else Table(kept.term, member, value, kind)
            )
    c.refuse("a list cannot be made by a `for` within a `for` over goods; use a generator")


def listed(c: Context, value: Value, kind: type) -> Sequence:
    """The items in a new sequence."""
    held = c.read(value)
    if not isinstance(held, Sequence) or held.kind in UNORDERED:
        return collected(c, each(c, value, Visitor(itself, one_by_one=None)), kind)
    short = not sequences.is_goods(held) and isinstance(held, Line) and sequences.as_row(c, held)
    return replace(short or held, kind=kind)


def as_line(c: Context, value: Value, sort: str | None = GOODS, *, in_order: bool) -> Term:
    """The whole numbers of an iterable, each once. With no sort, they are goods if all are."""

    def of(held: Value) -> Value:
        if not isinstance(held, Sequence) or (in_order and held.kind in UNORDERED):
            items = each(c, value, Visitor(itself, in_order=in_order))
            held = collected(c, items, tuple)
        wanted = sort or (GOODS if sequences.is_goods(held) else terms.NUMBERS)
        return Line(sequences.as_line(c, held, wanted, in_order=in_order), tuple)

    found = c.cases(c.read(value), of)
    if not isinstance(found, Line):
        c.refuse("this holds goods on some runs and other numbers on others; keep to goods")
    return found.term
