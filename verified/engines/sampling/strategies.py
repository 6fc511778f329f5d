"""Hypothesis strategies for utility functions, rich in ties, zeros and single large goods."""

from __future__ import annotations

import random
from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import lru_cache, reduce
from operator import or_

from hypothesis import strategies as st

from verified.engines.sampling.lazy import MOVES, LazyMonotone
from verified.model.bundle import goods_of
from verified.model.classes import MOST_GOODS_FOR_TABLES, UtilityClass, whole_number
from verified.model.errors import InputError
from verified.model.oracle import Utility
from verified.model.utilities import AdditiveUtility, MonotoneUtility, StoredUtility, TableUtility

MOST_GOODS_SAMPLED = 1_000_000
# Up to this many goods Hypothesis draws, and so can shrink, each value by itself.
_DRAWN_SINGLY = 24
_fraction = lru_cache(1 << 12)(Fraction)


def utility_functions(utilities: UtilityClass, goods: int) -> st.SearchStrategy[Utility]:
    """A Hypothesis strategy for functions of the class, each a callable from a `Bundle`."""
    require_samplable(utilities, goods)
    functions: st.SearchStrategy[StoredUtility]
    if utilities.additive:
        functions = _additive(utilities, goods)
    elif utilities.needs_table:
        functions = _whole(utilities, goods)
    else:
        return _lazy(utilities, goods)
    if utilities.axioms or utilities.distinct is not None or not utilities.additive:
        return functions.filter(lambda function: utilities.contains(function, goods))
    return functions


def require_samplable(utilities: UtilityClass, goods: int) -> None:
    most = MOST_GOODS_FOR_TABLES if utilities.needs_table else MOST_GOODS_SAMPLED
    if whole_number("the number of goods", goods, 0) > most:
        raise InputError(f"{utilities.name} utilities are sampled on {most:,} goods at most")


def _numbers(top: int | None) -> st.SearchStrategy[int]:
    if top is not None:
        return st.integers(0, top)
    return st.one_of(st.integers(0, 2), st.integers(0, 9), st.integers(0, 1000))


@st.composite
def _values(draw: st.DrawFn, goods: int, top: int | None) -> list[int]:
    numbers = _numbers(top)
    if goods <= _DRAWN_SINGLY and draw(st.integers(0, 3)) < 3:
        return draw(st.lists(numbers, min_size=goods, max_size=goods))
    palette = draw(st.lists(numbers, min_size=1, max_size=4))
    values = random.Random(draw(st.integers(0, 1 << 16))).choices(palette, k=goods)
    large = numbers if top is not None else numbers | st.integers(0, max(sum(values), 1))
    for good, value in draw(
        st.lists(st.tuples(st.integers(0, max(goods - 1, 0)), large), max_size=6)
    ):
        values[good : good + 1] = [value][:goods]
    return values


@st.composite
def _additive(draw: st.DrawFn, utilities: UtilityClass, goods: int) -> StoredUtility:
    values = draw(_values(goods, utilities.top))
    sign, shift = utilities.sign or 1, 0 if utilities.sign else draw(_numbers(None))
    return AdditiveUtility(tuple([_fraction(sign * value - shift) for value in values]))


@st.composite
def _lazy(draw: st.DrawFn, utilities: UtilityClass, goods: int) -> Utility:
    palette = None
    if utilities.distinct is not None:
        levels = st.lists(_numbers(utilities.top), max_size=utilities.distinct - 1)
        palette = sorted({0, *draw(levels)})
    moves = draw(st.lists(st.integers(0, MOVES - 1), max_size=40))
    return LazyMonotone(utilities, goods, moves, draw(st.integers(0, 1 << 16)), palette)


@st.composite
def _whole(draw: st.DrawFn, utilities: UtilityClass, goods: int) -> StoredUtility:
    """Axioms are met by luck, so these are shapes that the usual classes contain."""
    values, cap = draw(_values(goods, draw(st.sampled_from([1, 3, None])))), draw(_numbers(None))
    shapes: list[Callable[[Sequence[int]], int]] = [
        sum,
        lambda part: max(part, default=0),
        lambda part: min(sum(part), cap),
        lambda part: reduce(or_, part, 0).bit_count(),
        lambda part: sum(sorted(part)[-2:]),
        lambda part: -(-sum(part) // (cap + 1)),
        lambda part: sum(part) ** 2,
    ]
    shape = draw(st.sampled_from(shapes))
    table = [shape([values[g] for g in goods_of(mask)]) for mask in range(1 << goods)]
    if utilities.sign == 1:
        by_size = goods if utilities.by_size else None
        return MonotoneUtility.extending(dict(enumerate(map(Fraction, table))), by_size=by_size)
    if utilities.sign == 0:
        dice = random.Random(draw(st.integers(0, 1 << 16)))
        table = [0, *(value - dice.randint(0, 2 * value + 1) for value in table[1:])]
    return TableUtility(tuple(Fraction(-value) for value in table))
