"""Making, reading and changing lists, sets, dicts and bundles, and the operators on them."""

from __future__ import annotations

import operator
from collections import deque
from collections.abc import Callable
from dataclasses import replace
from math import inf

from verified.engines.prover.compiler import (
    comparing,
    constants,
    iteration,
    numbers,
    reductions,
    sequences,
)
from verified.engines.prover.compiler.context import Context
from verified.engines.prover.compiler.joining import line_in
from verified.engines.prover.compiler.values import (
    BUNDLES,
    NONE,
    SETS,
    UNORDERED,
    Constant,
    Items,
    Iterator,
    Kind,
    Line,
    Many,
    Mapping,
    Number,
    One,
    Outcome,
    Reference,
    Row,
    Sequence,
    Table,
    Text,
    UnorderedBundle,
    Unusable,
    Value,
    Visitor,
    is_whole,
    member_of,
    row,
    substituted,
)
from verified.engines.prover.program import expressions as ex
from verified.model.bundle import Bundle
from verified.terms import language as terms
from verified.terms.language import FALSE, GOODS, NUMBERS, ZERO, Term

LISTS = (list, deque)
Slice = tuple[Value, Value, Value]


def new(c: Context, contents: Sequence | Mapping) -> Value:
    """An object with these contents. One that can be changed is put on the heap."""
    return (
        contents if contents.kind in (tuple, range, frozenset, *BUNDLES) else c.allocate(contents)
    )


def change(c: Context, holder: Value, work: Callable[[Value], tuple[Value, Value]]) -> Value:
    """`work` gives the new contents of the object, and a result."""

    def of(reference: Value) -> Value:
        if not isinstance(reference, Reference):
            c.refuse("only a list, a set or a dict can be changed in place; make a new value")

        def changed(contents: Value) -> Value:
            after, result = work(contents)
            c.write(reference, after)
            return result

        return c.cases(c.read(reference), changed)

    return c.cases(holder, of)


def bundle(c: Context, goods: Value) -> Line:
    held = c.read(goods)
    unordered = c.stating and isinstance(held, Line) and held.kind in UNORDERED
    return Line(
        iteration.as_line(c, goods, in_order=not unordered),
        UnorderedBundle if unordered else Bundle,
    )


def appended(c: Context, sequence: Sequence, item: Value) -> Sequence:
    alone = row((item,), sequence.kind)
    if sequences.is_goods(sequence) and sequences.is_goods(alone):
        sequence = Line(sequences.distinct_goods(c, sequence), sequence.kind)
    elif isinstance(item, Number) and item.kind is Kind.INT and item.term.high == inf:
        # It is much easier to reason about a list that is known to hold each number once.
        line = line_in(sequence, NUMBERS) if is_whole(item) else None
        if (
            line is not None
            and line.high
            and c.decided(comparing.find(c, sequence, item)[0]) is FALSE
        ):
            return Line(ex.concatenation(line, ex.single(NUMBERS, item.term)), sequence.kind)
    return sequences.concatenated(c, sequence, alone)


def set_of(c: Context, iterable: Value, kind: type) -> Line | Mapping:
    held = c.read(iterable)
    if isinstance(held, Line):
        return Line(held.term, kind)
    items = iteration.each(c, iterable, Visitor(iteration.itself, in_order=False))
    if any(isinstance(x, One) and not is_whole(x.value) for x in items):
        return mapping_of(
            c,
            tuple(
                replace(x, value=row((x.value, NONE))) if isinstance(x, One) else x for x in items
            ),
            kind,
        )
    lines = [
        iteration.as_line(c, iteration.collected(c, (x,), tuple), None, in_order=False)
        for x in items
    ]
    found = Line(ex.empty(GOODS), kind)
    for each in lines:
        found = united(c, found, each)
    return found


def united(c: Context, left: Line, right: Term) -> Line:
    """The members of both, as goods if those of either are."""
    sides = [each for each in (left.term, right) if each.high]
    sort = GOODS if any(each.sort == GOODS for each in sides) or not sides else NUMBERS
    lines = (
        sequences.as_line(c, Line(x, tuple), sort, in_order=False) if x.high else ex.empty(sort)
        for x in (left.term, right)
    )
    return constants.line(c, ex.concatenation(*lines), left.kind)


def mapping_of(c: Context, pairs: Items, kind: type) -> Mapping:
    match pairs:
        case [Many(line, member, [One(test, Row([key, value]))])] if key == member_of(line, member):
            kept = constants.line(c, ex.filtered(line, member, test), tuple)
            return Mapping(kept, Table(kept.term, member, value, tuple), kind)
    found: Value = Mapping(row(()), row(()), kind)
    for each in pairs:
        if not (
            isinstance(each, One) and isinstance(each.value, Row) and isinstance(found, Mapping)
        ):
            c.refuse("the keys of a dict over goods, or the members of a set, must be those goods")
        before, (key, value) = found, each.value.items
        found = c.branch(each.test, lambda: with_entry(c, before, key, value), lambda: before)
    return found if isinstance(found, Mapping) else c.refuse("the keys of this dict differ in type")


def with_entry(c: Context, mapping: Mapping, key: Value, value: Value) -> Value:
    comparing.require_hashable(c, key)
    present, place = comparing.find(c, mapping.keys, key)
    return c.branch(
        present,
        lambda: replace(mapping, values=sequences.replaced_at(c, mapping.values, place, value)),
        lambda: replace(
            mapping,
            keys=appended(c, mapping.keys, key),
            values=sequences.concatenated(c, mapping.values, row((value,))),
        ),
    )


def without_entry(c: Context, mapping: Mapping, key: Value) -> Mapping:
    comparing.require_hashable(c, key)
    present, place = comparing.find(c, mapping.keys, key)
    c.require(present, KeyError, "there is no such key")
    keys, values = (sequences.removed_at(c, each, place) for each in (mapping.keys, mapping.values))
    return replace(mapping, keys=keys, values=values, deletions=mapping.deletions + 1)


def contains(c: Context, container: Value, wanted: Value) -> Term:
    def test(held: Value) -> Term:
        of_a_dict = isinstance(held, Mapping) or (isinstance(held, Iterator) and not held.once)
        if of_a_dict or (isinstance(held, Line) and held.kind in SETS):
            comparing.require_hashable(c, wanted)
        if isinstance(held, Sequence | Mapping):
            return comparing.find(c, held.keys if isinstance(held, Mapping) else held, wanted)[0]
        return reductions.some(c, container, lambda each: comparing.equal(c, each, wanted))

    return comparing.tested(c, test, container)


def in_order(c: Context, held: Value) -> Sequence:
    held = held.bundles if isinstance(held, Outcome) else held
    if not isinstance(held, Sequence) or held.kind in UNORDERED:
        c.refuse("this has no places in a proof; index a list, a tuple, a range or a bundle")
    return held


def item_of(c: Context, container: Value, where: Value) -> Value:
    def of(held: Value) -> Value:
        if not isinstance(held, Mapping) or held.kind in SETS:
            sequence = in_order(c, held)
            return sequences.item(
                c, sequence, sequences.place_in(c, sequence, numbers.index(c, where))
            )
        comparing.require_hashable(c, where)
        present, place = comparing.find(c, held.keys, where)
        if held.missing != NONE:
            return c.branch(
                present, lambda: entry(held, place), lambda: c.call(held.missing, container, where)
            )
        c.require(present, KeyError, "there is no such key")
        return entry(held, place)

    def entry(mapping: Mapping, place: Term) -> Value:
        keys, values = mapping.keys, mapping.values
        if (
            isinstance(keys, Line)
            and isinstance(values, Table)
            and values.members is keys.term
            and isinstance(where, Number)
        ):
            return substituted(values.item, values.member, numbers.counted(where).term)
        return sequences.item(c, values, place)

    return c.cases(c.read(container), of)


def slice_of(c: Context, container: Value, where: Slice) -> Value:
    def of(held: Value) -> Value:
        sequence = in_order(c, held)
        start, stop, step = (None if x == NONE else numbers.index(c, x) for x in where)
        if sequence.kind is deque:
            c.refuse("a deque has no slices; use a list")
        if step is None or step is terms.ONE:
            return new(c, sequences.sliced(c, sequence, start, stop))
        if step.constant == -1 and start is None and stop is None and sequence.kind is not range:
            return new(c, sequences.backwards(c, sequence))
        listed = sequences.as_row(c, sequence)
        known = [x if x is None else x.constant for x in (start, stop, step)]
        if (
            not listed
            or sequence.kind is range
            or not step.constant
            or any(x is not None and x.constant is None for x in (start, stop, listed.length))
        ):
            c.refuse("a slice with a step needs a fixed size; write a comprehension with `%`")
        taken = row(listed.items[slice(*known)], sequence.kind)
        return bundle(c, taken) if sequence.kind is Bundle else new(c, taken)

    return c.cases(c.read(container), of)


def a_list(c: Context, held: Value) -> Sequence:
    if not isinstance(held, Sequence) or held.kind not in LISTS:
        c.refuse("only a list or a dict has entries that can be changed")
    return held


def store(c: Context, container: Value, where: Value, value: Value | None) -> None:
    """Set an entry, or with None delete it."""

    def work(held: Value) -> tuple[Value, Value]:
        if isinstance(held, Mapping) and held.kind not in SETS:
            return without_entry(c, held, where) if value is None else with_entry(
                c, held, where, value
            ), NONE
        sequence = a_list(c, held)
        place = sequences.place_in(c, sequence, numbers.index(c, where))
        return sequences.removed_at(c, sequence, place) if value is None else sequences.replaced_at(
            c, sequence, place, value
        ), NONE

    change(c, container, work)


def store_slice(c: Context, container: Value, where: Slice, value: Value) -> None:
    if where[2] != NONE:
        c.refuse("a slice with a step cannot be changed in a proof; use a loop")
    start, stop = (None if x == NONE else numbers.index(c, x) for x in where[:2])
    before, middle = c.read(container), iteration.listed(c, value, list)

    def work(held: Value) -> tuple[Value, Value]:
        sequence = a_list(c, held)
        if sequence.kind is not list or c.read(container) != before:
            c.refuse("only a slice of a list can be changed, and not while its new items are made")
        head = sequences.sliced(c, sequence, None, ZERO if start is None else start)
        rest = sequences.sliced(c, sequence, sequences.length(c, head), None)
        kept = sequences.length(c, sequences.sliced(c, sequence, None, stop)) - sequences.length(
            c, head
        )
        tail = sequences.sliced(c, rest, terms.larger(kept, ZERO), None)
        return sequences.concatenated(c, sequences.concatenated(c, head, middle), tail), NONE

    change(c, container, work)


def binary(
    c: Context, op: numbers.Operator, left: Value, right: Value, *, in_place: bool = False
) -> Value:
    def of(one: Value, other: Value) -> Value:
        if (
            numbers.is_number(one)
            and numbers.is_number(other)
            and not (_is_known(one) and _is_known(other))
        ):
            return numbers.arithmetic(c, op, one, other)
        kinds = [x.kind if isinstance(x, Sequence | Mapping) else None for x in (one, other)]
        # A bundle on the right has the first word, so `a_list += a_bundle` leaves the list alone.
        if (kinds[0] in BUNDLES and op in (operator.add, operator.sub)) or (
            kinds[1] in BUNDLES and kinds[0] is not None and op is operator.add
        ):
            return _of_bundles(c, op, bundle(c, one), right if kinds[0] in BUNDLES else other)
        if in_place and kinds[0] in LISTS and op is operator.add:
            return extend(c, left, right)
        if (
            all(
                isinstance(x, Text) or (isinstance(x, Constant) and type(x.value) is str)
                for x in (one, other)
            )
            and op is operator.add
            and Text() in (one, other)
        ):
            return Text()
        if (made := _of_containers(c, op, one, other)) is not None:
            if (
                in_place
                and made.kind in (list, set)
                and isinstance(one, Sequence)
                and one.kind is made.kind
            ):
                return change(c, left, lambda _: (made, left))
            return new(c, made)
        try:
            if kinds == [None, None] and (op is not operator.pow or _is_small(other)):
                return constants.computed(c, op, one, other)
        except constants.NotConstant:
            pass
        c.refuse(
            f"`{op.__name__}` has no rule for these objects; "
            "convert them with `list`, `set` or `Bundle`"
        )

    return comparing.with_forms(c, of, left, right)


def _is_known(value: Value) -> bool:
    if not isinstance(value, Number):
        return True
    return terms.is_known(value.term) or (
        value.term.constant is not None and len(value.kind) == 1 and not value.kind & numbers.ZEROS
    )


def _is_small(value: Value) -> bool:
    return not isinstance(value, Number) or abs(value.term.constant or 0) <= sequences.FEW


def rebuild(c: Context, holder: Value, work: Callable[[Sequence], Value]) -> Value:
    """Give a list new contents. Python has it half changed meanwhile, so the work cannot see it."""

    def of(reference: Value) -> Value:
        hidden = Unusable("a list is used while it is being sorted or extended; make a new list")
        before = change(c, reference, lambda held: (hidden, held))
        handlers, c.handlers = c.handlers, ()
        try:
            after = c.cases(before, lambda held: work(a_list(c, held)))
        finally:
            c.handlers = handlers
        assert isinstance(reference, Reference)
        c.write(reference, after)
        return NONE

    return c.cases(holder, of)


def extend(c: Context, holder: Value, more: Value) -> Value:
    if isinstance(held := c.read(more), Sequence):
        more = held
    rebuild(
        c, holder, lambda before: sequences.concatenated(c, before, iteration.listed(c, more, list))
    )
    return holder


def _of_bundles(c: Context, op: numbers.Operator, left: Line, right: Value) -> Line:
    if op is operator.sub:
        held = c.read(right)
        removed = (
            held.term
            if isinstance(held, Line)
            else iteration.as_line(c, right, None, in_order=False)
        )
        return constants.line(c, ex.difference(left.term, removed), left.kind)
    more = bundle(c, right)
    return constants.line(
        c,
        sequences.united(c, left.term, more.term),
        left.kind if more.kind is Bundle else more.kind,
    )


def _of_containers(c: Context, op: numbers.Operator, one: Value, other: Value) -> Sequence | None:
    match one, other:
        case Line(), Line() if one.kind in SETS and other.kind in SETS:
            return of_sets(c, op, one, other.term)
        case (Line() | Row() | Table(), Line() | Row() | Table()) if op is operator.add:
            return (
                sequences.concatenated(c, one, other)
                if one.kind is other.kind and one.kind in (list, tuple)
                else None
            )
        case (Number(), Row()):
            return _of_containers(c, op, other, one)
        case Row(items, kind, length), Number() if op is operator.mul and kind in (list, tuple):
            times = terms.larger(numbers.index(c, other), ZERO)
            if length is terms.ONE:
                return sequences.tabulated(times, lambda _: items[0], kind)
            if (
                length.constant is not None
                and times.constant is not None
                and times.constant <= sequences.FEW
            ):
                return row(items * times.constant, kind)
    return None


def of_sets(c: Context, op: numbers.Operator, one: Line, other: Term) -> Line | None:
    if op is operator.or_:
        return united(c, one, other)
    if op is operator.xor:
        return united(
            c, Line(ex.difference(one.term, other), one.kind), ex.difference(other, one.term)
        )
    member = ex.member_of(one.term)
    made = {
        operator.sub: ex.difference(one.term, other),
        operator.and_: ex.filtered(one.term, member, ex.has(other, member)),
    }
    return constants.line(c, made[op], one.kind) if op in made else None
