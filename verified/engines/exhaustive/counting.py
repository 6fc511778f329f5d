"""How many monotone set functions there are, worked out without listing them.

A function with j different positive values is a chain of j families, each closed upwards and
strictly inside the last: the sets worth at least the first value, the second, and so on.
"""

from __future__ import annotations

from functools import cache
from math import comb
from typing import Any

import numpy as np

_MOST_GOODS_COUNTED = 5
# At five goods, the counts of longer chains than this do not fit in 64 bits.
_LONGEST_CHAIN_AT_FIVE = 6


def monotone_functions(goods: int, levels: int) -> int | None:
    """The number with values in 0..levels-1; None if even counting them is out of reach."""
    if levels == 1:
        return 1
    if goods == _MOST_GOODS_COUNTED + 1 and levels == 2:
        # A family on one more good is a pair of families, the first inside the second, or all sets.
        return sum(_chains(goods - 1, 2)[:2]) + (monotone_functions(goods - 1, 3) or 0)
    if goods > _MOST_GOODS_COUNTED:
        return None
    longest = min(levels - 1, (1 << goods) - 1)
    if goods == _MOST_GOODS_COUNTED and longest > _LONGEST_CHAIN_AT_FIVE:
        return None
    return sum(count * comb(levels - 1, j) for j, count in enumerate(_chains(goods, longest)))


def order_types(goods: int, *, ties: bool) -> int | None:
    if goods >= _MOST_GOODS_COUNTED:
        return None
    chains = _chains(goods, (1 << goods) - 1)
    return sum(chains) if ties else chains[-1]


@cache
def _chains(goods: int, longest: int) -> list[int]:
    """For each j up to `longest`, the number of chains of j non-empty families."""
    families = _families(goods)[1:-1]
    counts, ending = [1], np.ones(len(families), np.int64)
    for length in range(1, longest + 1):
        counts.append(sum(map(int, ending)))
        if length < longest:
            within = [ending[families & ~each == 0].sum() for each in families]
            ending = np.array(within, np.int64) - ending
    return counts


@cache
def _families(goods: int) -> Any:
    """All families of sets that are closed upwards, as bits, from none to all."""
    if goods == 0:
        return np.array([0, 1], np.int64)
    halves = _families(goods - 1)
    parts = [halves[halves & ~upper == 0] | upper << (1 << goods - 1) for upper in halves]
    return np.sort(np.concatenate(parts))
