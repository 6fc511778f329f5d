"""The numbers behind the maximin share and the any-price share."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from functools import cache, lru_cache
from itertools import combinations, permutations
from math import factorial, lcm
from typing import Any

from verified.model.allocations import MOST_ALLOCATIONS, all_allocations
from verified.model.branching import Search, TooLarge
from verified.model.bundle import Bundle, goods_of
from verified.model.observer import current
from verified.model.oracle import Agent, is_additive

Ratios = tuple[tuple[int, int], ...]
Interval = tuple[Fraction, Fraction]

MOST_GOODS_IN_LOTTERIES = 12
_FEW_CUTS = 12_000
"""So many are quicker to add up than to search."""
_PENALTY = 10**40
"""More than any ratio of two determinants of zeros and ones of that size."""


@lru_cache(256)
def maximin_share(agent: Agent, goods: Bundle, weights: tuple[Fraction, ...]) -> Fraction:
    """The most that every part of a cut can be worth to her, for each unit of its weight."""
    if is_additive(agent):
        values = [agent.value([good]).as_integer_ratio() for good in goods]
        try:
            return _additive_share(
                tuple(sorted(values)), tuple(x.as_integer_ratio() for x in weights)
            )
        except TooLarge:
            current.get().give_up(f"the maximin share of these {goods.size} goods is too hard")
    if len(set(weights)) == 1:
        cuts = all_allocations(goods, len(weights), ordered=False)
        return max(min(map(agent.value, cut)) for cut in cuts) / weights[0]
    cuts = all_allocations(goods, len(weights))
    return max(min(agent.value(x) / w for x, w in zip(cut, weights, strict=True)) for cut in cuts)


@lru_cache(1 << 14)
def _additive_share(values: Ratios, entitled: Ratios) -> Fraction:
    (row, scale), (weights, unit), parts = _whole(values), _whole(entitled), range(len(entitled))

    alike, common = len(set(weights)) == 1, lcm(*weights)
    cuts = len(weights) ** min(len(row), 20) // (factorial(len(weights)) if alike else 1)
    is_few = cuts <= _FEW_CUTS and len(row) <= 12 and len(weights) ** len(row) <= MOST_ALLOCATIONS
    if is_few and common * sum(map(abs, row)) < 2**62:
        factors = [common // each for each in weights]
        return Fraction(_of_all_cuts(row, factors, alike) * unit, common * scale)

    def needs(share: Fraction) -> list[int]:
        """What each part has to be worth, for a cut to do better."""
        return [share.numerator * weight // share.denominator + 1 for weight in weights]

    worth, search = [0] * len(weights), None
    for value in sorted(row, key=abs, reverse=True):
        worth[(min if value > 0 else max)(parts, key=worth.__getitem__)] += value
    low, high = min(map(Fraction, worth, weights)), Fraction(sum(row), sum(weights))
    while needs(low) != needs(high):
        search = search or Search([row] * len(weights), alike=alike)
        first, *rest = needs(middle := (low + high) / 2)
        owners = next(
            search.meeting([first, *rest], [[1] * len(weights)], [first - 1, *rest]), None
        )
        if owners is None:
            high = middle
        else:
            worth = [sum(x for x, k in zip(row, owners, strict=True) if k == j) for j in parts]
            low = min(map(Fraction, worth, weights))
    return low * unit / scale


def _of_all_cuts(row: list[int], factors: list[int], alike: bool) -> int:
    import numpy as np

    sums = [0]
    for value in row:
        sums += [each + value for each in sums]
    worth = np.array(sums)[_cuts(len(row), len(factors), alike)] * np.array(factors)[:, None]
    return int(worth.min(0).max())


@cache
def _cuts(goods: int, parts: int, alike: bool) -> Any:
    import numpy as np

    cuts = all_allocations(Bundle(range(goods)), parts, ordered=not alike)
    return np.array([[each.mask for each in cut] for cut in cuts]).T.copy()


def _whole(numbers: Ratios) -> tuple[list[int], int]:
    scale = lcm(*(below for _, below in numbers))
    return [above * scale // below for above, below in numbers], scale


@lru_cache(1 << 14)
def even_chances(sets: frozenset[int], goods: int) -> Interval | None:
    """The p for which some lottery over these sets, as bits, holds each good with probability p."""
    rows = [[1] * len(sets), *([(s >> g & 1) - (s & 1) for s in sets] for g in range(1, goods))]
    least = _minimum(rows, [s & 1 for s in sets])
    most = None if least is None else _minimum(rows, [-(s & 1) for s in sets])
    return None if least is None or most is None else (least, -most)


@cache
def least_lotteries(goods: int) -> dict[frozenset[int], Interval]:
    """The families of sets that need all their members for their even chances.

    A basic solution of the equations has no more sets than one beyond the number of goods.
    """
    known: dict[frozenset[int], Interval | None] = {frozenset(): None}
    renamings = [
        [sum(1 << names[g] for g in goods_of(s)) for s in range(1 << goods)]
        for names in permutations(range(goods))
    ]
    for size in range(1, goods + 2):
        for sets in map(frozenset, combinations(range(1 << goods), size)):
            if sets not in known:
                images = (frozenset(names[s] for s in sets) for names in renamings)
                known |= dict.fromkeys(images, even_chances(sets, goods))
    return {
        sets: chances
        for sets, chances in known.items()
        if chances and all(known[sets - {each}] != chances for each in sets)
    }


def _minimum(rows: Sequence[Sequence[int]], costs: Sequence[int]) -> Fraction | None:
    """Over the x >= 0 that make the first row 1 and the others 0; None if there is no such x.

    It is the simplex method with Bland's rule. The table stays whole, over the last pivot.
    """
    count, divisor = len(costs), 1
    table = [[*row, int(k == 0)] for k, row in enumerate(rows)]
    slopes = [x - _PENALTY * sum(row[j] for row in table) for j, x in enumerate([*costs, 0])]
    basis = [-1 - k for k in range(len(rows))]
    while (j := next((j for j in range(count) if slopes[j] < 0), None)) is not None:
        ratios = ((Fraction(x[-1], x[j]), basis[k], k) for k, x in enumerate(table) if x[j] > 0)
        k = min(ratios)[2]
        pivot = table[k]
        for row in (each for each in (*table, slopes) if each is not pivot):
            factor = row[j]
            row[:] = [
                (x * pivot[j] - factor * y) // divisor for x, y in zip(row, pivot, strict=True)
            ]
        basis[k], divisor = j, pivot[j]
    if any(row[-1] for row, j in zip(table, basis, strict=True) if j < 0):
        return None
    return Fraction(-slopes[-1], divisor)
