"""The rules for the functions of Python and of its standard library."""

from __future__ import annotations

import builtins
import copy
import functools
import itertools
import math
import operator
import sys
from collections import defaultdict, deque
from collections.abc import Callable, Iterable
from dataclasses import replace
from fractions import Fraction
from functools import partial
from typing import TypeVar

from verified.engines.prover.compiler import (
    attributes,
    comparing,
    constants,
    containers,
    iteration,
    numbers,
    prelude,
    reductions,
    sequences,
)
from verified.engines.prover.compiler.context import Context
from verified.engines.prover.compiler.joining import as_real
from verified.engines.prover.compiler.values import (
    BUNDLES,
    NONE,
    Constant,
    Function,
    Iterator,
    Kind,
    Line,
    Mapping,
    Number,
    Outcome,
    Reference,
    Row,
    Sequence,
    Text,
    Value,
    Visitor,
    progression,
    row,
    truth,
    whole,
)
from verified.engines.prover.program import expressions as ex
from verified.engines.prover.program.statements import Failure
from verified.model.bundle import Bundle
from verified.terms import language as terms
from verified.terms.language import FALSE, GOODS, NUMBERS, ZERO, Term, not_

_Rule = TypeVar("_Rule", bound=Callable[..., Value])

RULES: dict[object, Callable[..., Value]] = {}
"""A rule takes the context, and then the arguments of the function that it stands for."""

READ_AS: dict[object, object] = {
    abs: prelude.absolute,
    divmod: prelude.divide,
    map: prelude.mapped,
    filter: prelude.filtered,
    functools.reduce: prelude.reduce,
    math.prod: prelude.prod,
    itertools.accumulate: prelude.accumulate,
    itertools.chain: prelude.chain,
}
"""The functions for which the prelude has ordinary code."""

_EMPTY, _NO = row(()), truth(FALSE)
_MOST_MADE = 100_000

BINARY = (
    *(operator.add, operator.sub, operator.mul, operator.truediv, operator.floordiv, operator.mod),
    *(operator.pow, operator.and_, operator.or_, operator.xor, operator.lshift, operator.rshift),
)
COMPARISONS: dict[object, Callable[[Context, Value, Value], Term]] = {
    operator.eq: comparing.equal,
    operator.ne: lambda c, a, b: not_(comparing.equal(c, a, b)),
    operator.lt: comparing.before,
    operator.le: partial(comparing.before, strictly=False),
    operator.gt: lambda c, a, b: comparing.before(c, b, a),
    operator.ge: lambda c, a, b: comparing.before(c, b, a, strictly=False),
    operator.is_: comparing.identical,
    operator.is_not: lambda c, a, b: not_(comparing.identical(c, a, b)),
    operator.contains: containers.contains,
}


def rule(*functions: object) -> Callable[[_Rule], _Rule]:
    def entered(meaning: _Rule) -> _Rule:
        RULES.update(dict.fromkeys(functions, meaning))
        return meaning

    return entered


def on_constants(
    function: Callable[..., object], c: Context, /, *values: Value, **named: Value
) -> Value:
    """Only a function that has no effect gets this rule."""
    try:
        return constants.computed(c, function, *values, **named)
    except constants.NotConstant:
        c.refuse(
            f"`{function.__name__}` needs arguments that do not depend on the instance; "
            "use comparisons and `+ - * /`"
        )


def _binary(op: numbers.Operator, c: Context, left: Value, right: Value, /) -> Value:
    return containers.binary(c, op, left, right)


def _comparison(op: object, c: Context, left: Value, right: Value, /) -> Value:
    return truth(COMPARISONS[op](c, left, right))


_PURE: list[Callable[..., object]] = [float, round, pow, ord, chr]
for _each in _PURE + [f for f in vars(math).values() if callable(f)]:
    RULES[_each] = partial(on_constants, _each)
RULES.update({op: partial(_binary, op) for op in BINARY})
RULES.update({op: partial(_comparison, op) for op in COMPARISONS})


@rule(print)
def _print(
    c: Context,
    /,
    *shown: Value,
    sep: Value = NONE,
    end: Value = NONE,
    file: Value = NONE,
    flush: Value = NONE,
) -> Value:
    plain = all(
        x in (NONE, Text()) or (isinstance(x, Constant) and type(x.value) is str)
        for x in (sep, end)
    )
    if not (
        plain
        and isinstance(file, Constant)
        and any(file.value is x for x in (None, sys.stdout, sys.stderr))
    ):
        c.refuse("`print` takes strings for `sep` and `end`, and a standard stream for `file`")
    return attributes.nothing(c, flush, *shown)


@rule(operator.neg)
def negative(c: Context, value: Value, /) -> Value:
    return containers.binary(c, operator.mul, positive(c, value), whole(-1))


@rule(operator.pos)
def positive(c: Context, value: Value, /) -> Value:
    def of(each: Value) -> Value:
        if not numbers.is_number(each):
            c.refuse("only a number has a sign")
        return numbers.counted(each) if isinstance(each, Number) else each

    return c.cases(value, of)


@rule(bool)
def _bool(c: Context, value: Value = _NO, /) -> Value:
    return truth(comparing.is_true(c, value))


@rule(int)
def _int(c: Context, value: Value = whole(0), /) -> Value:
    exact = isinstance(value, Number) and value.term.sort != terms.REAL
    return Number(numbers.index(c, value)) if exact else on_constants(int, c, value)


@rule(Fraction)
def _fraction(c: Context, *values: Value) -> Value:
    def of(above: Value = whole(0), below: Value = whole(1), /, *more: Value) -> Value:
        if (
            more
            or not (isinstance(above, Number) and isinstance(below, Number))
            or Kind.FLOAT_ZERO in above.kind | below.kind
        ):
            return on_constants(Fraction, c, *values)
        exact = (Number(as_real(numbers.counted(x)).term, Kind.FRACTION) for x in (above, below))
        return numbers.arithmetic(c, operator.truediv, *exact)

    return comparing.with_forms(c, of, *values)


@rule(str, repr)
def _text(c: Context, value: Value, /) -> Value:
    attributes.nothing(c, value)
    return Text()


@rule(len)
def _len(c: Context, value: Value, /) -> Value:
    def of(held: Value) -> Value:
        if isinstance(held, Iterator) and not held.once and held.view:
            held = held.view()
        if isinstance(held, Sequence | Mapping):
            return Number(sequences.length(c, held.keys if isinstance(held, Mapping) else held))
        return on_constants(len, c, held)

    return comparing.with_forms(c, of, value)


@rule(range)
def _range(
    c: Context, first: Value, second: Value | None = None, step: Value = whole(1), /
) -> Value:
    start, stop = (
        (ZERO, numbers.index(c, first))
        if second is None
        else (numbers.index(c, first), numbers.index(c, second))
    )
    stride, goods = numbers.index(c, step).constant, c.definitions.setting.goods
    if stride == 1:
        of_goods = stop is goods and goods.constant is None and start.low >= 0
        return Line(ex.interval(GOODS if of_goods else NUMBERS, start, stop), range)
    if not stride:
        c.refuse("the step of a range must be a constant other than 0; use a `while`")
    span = stop - start if stride > 0 else start - stop
    return progression(
        start, stride, terms.larger(terms.quotient(span + (abs(stride) - 1), abs(stride)), ZERO)
    )


def _listed(kind: type, c: Context, iterable: Value = _EMPTY, /) -> Value:
    return containers.new(c, iteration.listed(c, iterable, kind))


def _set(kind: type, c: Context, iterable: Value = _EMPTY, /) -> Value:
    return containers.new(c, containers.set_of(c, iterable, kind))


RULES.update({kind: partial(_listed, kind) for kind in (list, tuple, deque)})
RULES.update({kind: partial(_set, kind) for kind in (set, frozenset)})


@rule(dict)
def _dict(c: Context, entries: Value = _EMPTY, /) -> Value:
    if isinstance(held := c.read(entries), Mapping) and held.kind is dict:
        return c.allocate(replace(held, missing=NONE))
    visitor = Visitor(lambda each: iteration.itself(row(unpacked(c, each, 2))))
    if not isinstance(held, Sequence | Iterator):
        c.refuse("a dict is made from a dict or from pairs; write a comprehension")
    return c.allocate(containers.mapping_of(c, iteration.each(c, entries, visitor), dict))


@rule(defaultdict)
def _defaultdict(c: Context, factory: Value, /) -> Value:
    if not isinstance(factory, Function):
        c.refuse("a `defaultdict` needs a function; use a dict")
    missing = Function(attributes.call_with, (c.lift(c, prelude.default_entry), factory))
    return c.allocate(Mapping(_EMPTY, _EMPTY, dict, missing=missing))


@rule(copy.copy)
def _copy(c: Context, value: Value, /) -> Value:
    def of(held: Value) -> Value:
        if not isinstance(held, Sequence | Mapping):
            c.refuse("only a container can be copied")
        return containers.new(c, held)

    return c.cases(c.read(value), of)


def unpacked(c: Context, value: Value, count: int) -> tuple[Value, ...]:
    """Python stops at the first item too many, which only a generator can notice."""
    handlers, lazy = c.handlers, not isinstance(c.read(value), Sequence | Outcome)
    items = iteration.listed(c, value, tuple)
    c.handlers = () if lazy else handlers
    try:
        c.require(
            terms.equal(sequences.length(c, items), count),
            ValueError,
            "the wrong number of values to unpack",
        )
    finally:
        c.handlers = handlers
    return tuple(sequences.item(c, items, terms.number(k)) for k in range(count))


@rule(iter)
def _iter(c: Context, iterable: Value, /) -> Value:
    def of(found: Value) -> Value:
        assert isinstance(found, Iterator)
        return iteration.in_some_order(c, found)

    held = c.read(iterable)
    return (
        iterable
        if isinstance(held, Iterator) and held.once
        else c.allocate(c.cases(iteration.source(c, iterable), of))
    )


@rule(next)
def _next(c: Context, holder: Value, default: Value | None = None, /) -> Value:
    def of(held: Value) -> Value:
        if not (isinstance(held, Iterator) and held.once and isinstance(holder, Reference)):
            c.refuse("`next` needs one iterator or generator; call `iter` first")
        items = iteration.each(c, holder, Visitor(iteration.itself, lambda _: terms.TRUE))

        def found() -> Value:
            if view := held.view:
                c.write(holder, Iterator(view=lambda: sequences.sliced(c, view(), terms.ONE, None)))
            return reductions.first(items)

        def none() -> Value:
            c.write(holder, iteration.EXHAUSTED)
            return c.throw(StopIteration, "there is no next item") if default is None else default

        return c.branch(reductions.any_item(items), found, none)

    return c.cases(c.read(holder), of)


@rule(enumerate)
def _enumerate(c: Context, /, iterable: Value, start: Value = whole(0)) -> Value:
    view, first = iteration.view_of(c, iterable), numbers.index(c, start)

    def numbered() -> Sequence:
        items = view()
        return sequences.zipped(c, [progression(first, 1, sequences.length(c, items)), items])

    return c.allocate(Iterator(view=numbered, counts_from=first))


@rule(zip)
def _zip(c: Context, first: Value, /, *others: Value, strict: Value = _NO) -> Value:
    views, exact = (
        [iteration.view_of(c, each) for each in (first, *others)],
        comparing.is_true(c, strict),
    )

    def zipped() -> Sequence:
        parts = [view() for view in views]
        lengths = [sequences.length(c, each) for each in parts]
        as_long = terms.and_(*(terms.equal(each, lengths[0]) for each in lengths))
        c.check(
            terms.implies(exact, as_long),
            "this is never raised: ValueError: zip() of unequal lengths",
            Failure.UNSUPPORTED,
        )
        return sequences.zipped(c, parts)

    return c.allocate(Iterator(view=zipped))


def _of_a_fixed_view(c: Context, iterable: Value, made: Callable[[Sequence], Sequence]) -> Value:
    view = iteration.view_of(c, iterable)
    before = view()
    result = replace(made(before), kind=tuple)
    return c.allocate(
        Iterator(view=lambda: result if view() == before else c.refuse(iteration.CHANGED))
    )


@rule(reversed)
def _reversed(c: Context, iterable: Value, /) -> Value:
    containers.in_order(c, c.read(iterable))
    return _of_a_fixed_view(c, iterable, partial(sequences.backwards, c))


@rule(itertools.pairwise)
def _pairwise(c: Context, iterable: Value, /) -> Value:
    return _of_a_fixed_view(
        c, iterable, lambda x: sequences.zipped(c, [x, sequences.sliced(c, x, terms.ONE, None)])
    )


def _arranged(
    function: Callable[..., Iterable[object]], c: Context, /, *values: Value, **named: Value
) -> Value:
    """These look at no item, so the items pass through the real function as they are."""
    pools = values if function is itertools.product else values[:1]
    listed = [iteration.listed(c, each, tuple) for each in pools]
    rows = [sequences.as_row(c, each) for each in listed]
    try:
        counts = [constants.lowered(c, each) for each in values[len(pools) :]]
        options = {name: constants.lowered(c, each) for name, each in named.items()}
        if not all(each and each.length.constant is not None for each in rows):
            two = {
                itertools.permutations: prelude.ordered_pairs,
                itertools.combinations: prelude.pairs,
            }
            if function not in two or (counts, options) != ([2], {}) or type(counts[0]) is not int:
                raise constants.NotConstant
            return c.call(c.lift(c, two[function]), listed[0])
        made = list(
            itertools.islice(
                function(*(x.items for x in rows if x), *counts, **options), _MOST_MADE + 1
            )
        )
    except (constants.NotConstant, TypeError, ValueError):
        c.refuse(f"`{function.__name__}` needs a fixed number of items; write a comprehension")
    if len(made) > _MOST_MADE:
        c.refuse(f"`{function.__name__}` makes more than {_MOST_MADE:,} items")
    result = row(tuple(row(each) for each in made if isinstance(each, tuple)))
    return c.allocate(Iterator(view=lambda: result))


for _each in (
    itertools.permutations,
    itertools.combinations,
    itertools.product,
    itertools.combinations_with_replacement,
):
    RULES[_each] = partial(_arranged, _each)


@rule(any)
def _any(c: Context, iterable: Value, /) -> Value:
    return truth(reductions.some(c, iterable, partial(comparing.is_true, c)))


@rule(all)
def _all(c: Context, iterable: Value, /) -> Value:
    return truth(not_(reductions.some(c, iterable, lambda each: not_(comparing.is_true(c, each)))))


@rule(sum)
def _sum(c: Context, iterable: Value, /, start: Value = whole(0)) -> Value:
    def read(each: Value) -> Value:
        """Python adds each item before it makes the next, which might change this one."""
        held = c.read(each)
        return (
            held
            if isinstance(held, Number | Sequence)
            or (held is each and not isinstance(held, Constant))
            else c.refuse("these items cannot be summed")
        )

    if not (numbers.is_number(start) or isinstance(c.read(start), Sequence)):
        c.refuse("a sum must start from a number, a list or a bundle")
    before = c.read(start)
    items = iteration.each(
        c,
        iterable,
        Visitor(lambda x: iteration.itself(read(x)), in_order=not numbers.is_number(start)),
    )
    if c.read(start) != before:
        c.refuse("the start of a sum changes while it is made; start from a copy")
    return reductions.total(c, items, start, partial(containers.binary, c, operator.add))


def _extreme(
    sign: int,
    c: Context,
    first: Value,
    /,
    *others: Value,
    key: Value = NONE,
    default: Value | None = None,
) -> Value:
    if others and default is not None:
        c.throw(TypeError, "a default goes with one iterable")
    found = reductions.least(c, row((first, *others)) if others else first, key, sign)
    if default is not None:
        return c.branch(found.test, lambda: found.value, lambda: default)
    c.require(found.test, ValueError, f"{'min' if sign > 0 else 'max'}() of nothing")
    return found.value


RULES.update({min: partial(_extreme, 1), max: partial(_extreme, -1)})


@rule(sorted)
def _sorted(c: Context, iterable: Value, /, *, key: Value = NONE, reverse: Value = _NO) -> Value:
    held = c.read(iterable)  # Python has all the items before it works out the first key.
    items = held if isinstance(held, Sequence) else iteration.listed(c, iterable, tuple)
    return c.allocate(reductions.in_direction(c, items, key, reverse))


@rule(partial)
def _partial(c: Context, function: Value, /, *given: Value, **named: Value) -> Value:
    if not isinstance(function, Function):
        c.refuse("`partial` needs one function")
    return bound(function, given, named)


def bound(function: Value, given: Iterable[Value], named: dict[str, Value]) -> Function:
    def with_keywords(c: Context, /, *values: Value, **more: Value) -> Value:
        return c.call(*values[len(named) :], **dict(zip(named, values, strict=False)) | more)

    return Function(
        with_keywords if named else attributes.call_with, (*named.values(), function, *given)
    )


@rule(builtins.isinstance)
def _isinstance(c: Context, value: Value, kinds: Value, /) -> Value:
    listed = kinds.items if isinstance(kinds, Row) and kinds.length.constant else (kinds,)
    classes = tuple(
        x.original for x in listed if isinstance(x, Function) and isinstance(x.original, type)
    )

    def of(held: Value) -> Value:
        own: list[type] = []
        if isinstance(held, Number):
            own = [_TYPES[kind] for kind in held.kind]
        elif isinstance(held, Sequence) or (isinstance(held, Mapping) and held.missing == NONE):
            own = [Bundle if held.kind in BUNDLES else held.kind]
        elif isinstance(held, Constant):
            own = [type(held.value)]
        answers = {issubclass(each, classes) for each in own}
        if len(answers) != 1 or len(classes) != len(listed):
            c.refuse("`isinstance` cannot tell this; compare with None, or keep to one type")
        return truth(terms.truth(answers.pop()))

    return c.cases(c.read(value), of)


_TYPES = {
    Kind.BOOL: bool,
    Kind.FLOAT_ZERO: float,
    **dict.fromkeys([Kind.INT, Kind.GOOD, Kind.INT_ZERO], int),
    **dict.fromkeys([Kind.FRACTION, Kind.VALUE], Fraction),
}
