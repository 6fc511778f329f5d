"""Random utility functions, rich in ties, zeros and single large goods. Low draws are simple."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import lru_cache, reduce
from operator import or_
from random import Random
from typing import Any

from verified.engines.sampling.lazy import MOVES, LazyMonotone
from verified.model.bundle import goods_of
from verified.model.claims import Claim
from verified.model.classes import UtilityClass
from verified.model.results import Instance
from verified.model.set_functions import (
    AdditiveUtility,
    MonotoneUtility,
    StoredUtility,
    TableUtility,
)

# Up to this many goods each value is drawn, and so can be shrunk, by itself.
_DRAWN_SINGLY = 24
_fraction = lru_cache(1 << 12)(Fraction)


def drawn_instance(claim: Claim, agents: int, goods: int, dice: Random) -> Instance | None:
    """None if the draw has missed the class. The assumptions are not looked at."""
    utilities = [drawn(claim.utilities, goods, dice) for _ in range(claim.functions(agents))]
    if any(each is None for each in utilities):
        return None
    designated = tuple(dice.sample(range(goods), claim.designated))
    weights = drawn_weights(claim, agents, dice)
    return Instance(agents, goods, tuple(utilities), designated, weights=weights)


def tied_instance(claim: Claim, agents: int, goods: int, dice: Random) -> Instance | None:
    """The agents are identical, or nearly. Additive values are a few small whole numbers."""
    utilities, count = claim.utilities, claim.functions(agents)
    if not utilities.additive:
        functions = [drawn(utilities, goods, dice)] * count
    else:
        row = (
            _tied(agents, goods, dice)
            if utilities.top is None and not utilities._has_unit_steps
            else _values(goods, utilities.top or 1, dice)
        )
        row = [x * (utilities.sign or dice.choice([1, -1])) for x in row]
        order, rate = dice.randrange(4), dice.choice([0, 0, 0.15, 0.3, 1])
        row = dice.sample(row, goods) if order < 2 else sorted(row, reverse=order == 3)
        rows = (
            [dice.choice([*row, 0]) if dice.random() < rate else x for x in row]
            for _ in range(count)
        )
        functions = [AdditiveUtility(tuple(map(_fraction, each))) for each in rows]
        is_limited = utilities.axioms or (utilities.top, utilities.distinct) != (None, None)
        if is_limited and not all(utilities.contains(each, goods) for each in functions):
            return None
    designated = tuple(dice.sample(range(goods), claim.designated))
    weights = drawn_weights(claim, agents, dice)
    return (
        None
        if None in functions
        else Instance(agents, goods, tuple(functions), designated, weights=weights)
    )


def _tied(agents: int, goods: int, dice: Random) -> list[int]:
    """A few values, many times each; or values that can be cut into equal shares."""
    if goods < agents or dice.randrange(3) == 0:
        palette = dice.sample(range(dice.choice([4, 6, 10])), dice.randint(1, 4))
        return dice.choices(palette, [dice.random() for _ in palette], k=goods)
    sizes, values = [1] * agents, []
    for _ in range(goods - agents):
        sizes[dice.randrange(agents)] += 1
    share = dice.randint(max(sizes), max(sizes) * dice.choice([1, 2, 4, 6]))
    moves = dice.choice([0, 0, 1, 2, share // 2])
    for size in sizes:
        parts = [share // size + (k < share % size) for k in range(size)]
        for _ in range(dice.randint(0, moves)):
            giver = dice.choice([k for k in range(size) if parts[k]])
            parts[giver] -= 1
            parts[dice.choice([0, dice.randrange(size)])] += 1
        values += parts
    return values


def drawn_weights(claim: Claim, agents: int, dice: Random) -> tuple[Fraction, ...]:
    tops = (dice.choice([2, 5, 30]) for _ in range(agents * claim.weighted))
    return tuple(Fraction(dice.randint(1, top), dice.choice([1, 1, 1, 4])) for top in tops)


def settled(instance: Instance, choices: tuple[int, ...]) -> Instance:
    """The instance after a run, with whole functions in place of those made up on the way."""
    utilities: Sequence[Any] = instance.utilities
    whole = tuple(u.settled() if isinstance(u, LazyMonotone) else u for u in utilities)
    return replace(instance, utilities=whole, choices=choices)


def drawn(utilities: UtilityClass, goods: int, dice: Random) -> Any:
    """A function of the class, or None if the draw has missed it."""
    if not (utilities.additive or utilities.needs_table):
        return _lazy(utilities, goods, dice)
    function = (_additive if utilities.additive else _whole)(utilities, goods, dice)
    limited = utilities.axioms or utilities.distinct is not None or not utilities.additive
    return function if not limited or utilities.contains(function, goods) else None


def _number(top: int | None, dice: Random) -> int:
    return dice.randint(0, dice.choice([2, 9, 1000]) if top is None else top)


def _values(goods: int, top: int | None, dice: Random) -> list[int]:
    if goods <= _DRAWN_SINGLY and dice.randint(0, 3) < 3:
        values = [_number(top, dice) for _ in range(goods)]
    else:
        palette = [_number(top, dice) for _ in range(dice.randint(1, 4))]
        values = Random(dice.randint(0, 1 << 16)).choices(palette, k=goods)
        for _ in range(dice.randint(0, 6) if goods else 0):
            large = dice.randint(0, max(sum(values), 1)) if top is None else top
            values[dice.randrange(goods)] = dice.choice([_number(top, dice), large])
    # Many classes and assumptions ask for an order.
    order = dice.randint(0, 9)
    return values if order < 8 else sorted(values, reverse=order == 9)


def _additive(utilities: UtilityClass, goods: int, dice: Random) -> StoredUtility:
    if utilities._has_unit_steps:
        signs = (
            dice.choice([[1], [-1], [1, -1], [1, -1]]) if not utilities.sign else [utilities.sign]
        )
        return AdditiveUtility.of(x * dice.choice(signs) for x in _values(goods, 1, dice))
    values = _values(goods, utilities.top, dice)
    sign, shift = utilities.sign or 1, 0 if utilities.sign else _number(None, dice)
    return AdditiveUtility(tuple([_fraction(sign * value - shift) for value in values]))


def _lazy(utilities: UtilityClass, goods: int, dice: Random) -> LazyMonotone:
    palette = None
    if utilities.distinct is not None:
        palette = sorted({0, *(_number(utilities.top, dice) for _ in range(1, utilities.distinct))})
    moves = [dice.randrange(MOVES) for _ in range(dice.randint(0, dice.choice([8, 40])))]
    return LazyMonotone(utilities, goods, moves, dice.randint(0, 1 << 16), palette)


def _whole(utilities: UtilityClass, goods: int, dice: Random) -> StoredUtility:
    """Axioms are met by luck, so these are shapes that the usual classes contain."""
    values, cap = _values(goods, dice.choice([1, 3, None]), dice), _number(None, dice)
    shapes: list[Callable[[Sequence[int]], int]] = [
        sum,
        lambda part: max(part, default=0),
        lambda part: min(sum(part), cap),
        lambda part: reduce(or_, part, 0).bit_count(),
        lambda part: sum(sorted(part)[-2:]),
        lambda part: -(-sum(part) // (cap + 1)),
        lambda part: sum(part) ** 2,
        lambda part: max(sum(part) - cap % 4, 0),
        lambda part: sum(min(part.count(x), 1 + cap % 3) for x in set(part)),
    ]
    shape = dice.choice(shapes)
    table = [shape([values[g] for g in goods_of(mask)]) for mask in range(1 << goods)]
    if utilities.sign == 1:
        by_size = goods if utilities.by_size else None
        return MonotoneUtility.extending(dict(enumerate(map(Fraction, table))), by_size=by_size)
    if utilities.sign == 0:
        noise = Random(dice.randint(0, 1 << 16))
        table = [0, *(value - noise.randint(0, 2 * value + 1) for value in table[1:])]
    return TableUtility(tuple(Fraction(-value) for value in table))
