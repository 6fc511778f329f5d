"""Ordered sets of goods, stored as runs of neighbours."""

from __future__ import annotations

import operator
from bisect import bisect_right
from collections.abc import Iterable, Iterator
from functools import cached_property, lru_cache
from typing import overload

Run = tuple[int, int]
"""The first and the last good of a run. The run descends if the first is the greater."""

Runs = tuple[Run, ...]

# The engines repeat the same few operations on the same small bundles millions of times.
# Bundles of more runs than this are not worth their place in a cache.
_FEW_RUNS = 8
_CACHED = 1 << 16


class Bundle:
    """An immutable line of distinct goods. Its cost follows its runs, not its size.

    >>> goods = Bundle(range(10**12))
    >>> goods[2:5] + goods[::-1][:2] - [3]
    Bundle([2, 4, 999999999999, 999999999998])
    """

    runs: Runs
    size: int

    def __init__(self, goods: Iterable[int] = ()) -> None:
        """The given goods in the given order; a good that is named twice counts once."""
        if isinstance(goods, Bundle):
            runs = goods.runs
        elif isinstance(goods, range) and abs(goods.step) == 1:
            runs = ((goods[0], goods[-1]),) if goods else ()
        else:
            runs = _joined((good, good) for good in dict.fromkeys(map(operator.index, goods)))
        self.__dict__.update(runs=runs, size=_size(runs))

    def __setattr__(self, name: str, value: object) -> None:
        raise AttributeError("a Bundle cannot be changed")

    @cached_property
    def key(self) -> Runs:
        """The ascending runs of the set. Two bundles hold the same goods iff these are equal."""
        return _joined(sorted((a, b) if a <= b else (b, a) for a, b in self.runs))

    @cached_property
    def mask(self) -> int:
        """The set as bits. This takes space linear in the greatest good."""
        return sum((2 << last) - (1 << first) for first, last in self.key)

    @property
    def contiguous(self) -> bool:
        """Whether the goods form one block of 0..m-1, in whatever order they are held."""
        return len(self.key) <= 1

    def index(self, good: int) -> int:
        """The position of `good` on this line."""
        offset = 0
        for first, last in self.runs:
            if first <= good <= last or last <= good <= first:
                return offset + abs(good - first)
            offset += abs(last - first) + 1
        raise ValueError(f"good {good} is not in the bundle")

    def __len__(self) -> int:
        return self.size

    def __bool__(self) -> bool:
        return self.size > 0

    def __iter__(self) -> Iterator[int]:
        for first, last in self.runs:
            yield from range(first, last + 1) if first <= last else range(first, last - 1, -1)

    def __reversed__(self) -> Iterator[int]:
        return iter(self[::-1])

    def __contains__(self, good: object) -> bool:
        if not hasattr(good, "__index__"):
            return False
        number = operator.index(good)
        place = bisect_right(self.key, number, key=operator.itemgetter(0))
        return place > 0 and number <= self.key[place - 1][1]

    @overload
    def __getitem__(self, where: int) -> int: ...
    @overload
    def __getitem__(self, where: slice) -> Bundle: ...
    def __getitem__(self, where: int | slice) -> int | Bundle:
        if type(where) is slice:
            cut = _cached_slice if len(self.runs) <= _FEW_RUNS else _slice
            return cut(self.runs, *where.indices(self.size))
        position = operator.index(where)
        if not -self.size <= position < self.size:
            raise IndexError(f"no position {position} in a bundle of {self.size} goods")
        position %= self.size
        return self[position : position + 1].runs[0][0]

    def __add__(self, other: Iterable[int]) -> Bundle:
        """This line, followed by the goods of `other` that are not on it yet."""
        if type(other) is not Bundle:
            other = as_bundle(other)
        add = _cached_sum if len(self.runs) + len(other.runs) <= _FEW_RUNS else _sum
        return add(self.runs, other.runs)

    def __radd__(self, other: Iterable[int]) -> Bundle:
        return as_bundle(other) + self

    def __sub__(self, other: Iterable[int]) -> Bundle:
        """This line without the goods of `other`."""
        removed = as_bundle(other).key
        few = len(self.runs) + len(removed) <= _FEW_RUNS
        return (_cached_difference if few else _difference)(self.runs, removed)

    def __eq__(self, other: object) -> bool:
        """The same goods in the same order."""
        return self.runs == other.runs if type(other) is Bundle else NotImplemented

    def __hash__(self) -> int:
        return hash(self.runs)

    def __repr__(self) -> str:
        if self.size <= 12:
            return f"Bundle({list(self)})"
        return f"<Bundle {', '.join(f'{a}..{b}' if a != b else str(a) for a, b in self.runs)}>"


Allocation = tuple[Bundle, ...]
"""One bundle for each agent."""


def as_bundle(goods: Iterable[int]) -> Bundle:
    if type(goods) is Bundle:
        return goods
    if type(goods) is list and len(goods) == 1:
        return _single(operator.index(goods[0]))
    if type(goods) in (list, tuple, set):
        listed = tuple(goods)
        if len(listed) <= 2 * _FEW_RUNS and {*map(type, listed)} <= {int}:
            return _of_ints(listed)
    return Bundle(goods)


_of_ints = lru_cache(_CACHED)(Bundle)


def from_runs(runs: Iterable[Run]) -> Bundle:
    """The bundle of these runs, which must not overlap."""
    bundle = Bundle.__new__(Bundle)
    joined = _joined(runs)
    bundle.__dict__.update(runs=joined, size=_size(joined))
    return bundle


def goods_of(mask: int) -> Iterator[int]:
    """The goods of a set that is held as bits, ascending."""
    while mask:
        lowest = mask & -mask
        yield lowest.bit_length() - 1
        mask ^= lowest


def renamings(count: int) -> list[list[int]]:
    """A swap and a rotation. What neither changes, no permutation of 0..count-1 changes."""
    return [[1, 0, *range(2, count)], [*range(1, count), 0]] if count > 1 else []


def from_mask(mask: int) -> Bundle:
    firsts, lasts = goods_of(mask & ~(mask << 1)), goods_of(mask & ~(mask >> 1))
    return from_runs(zip(firsts, lasts, strict=True))


def _size(runs: Runs) -> int:
    return sum([abs(last - first) + 1 for first, last in runs])


def _joined(runs: Iterable[Run]) -> Runs:
    # Goods are distinct, so a run that starts beside the end of the previous one continues it.
    joined: list[Run] = []
    for first, last in runs:
        if joined and abs(first - joined[-1][1]) == 1:
            joined[-1] = (joined[-1][0], last)
        else:
            joined.append((first, last))
    return tuple(joined)


def _slice(runs: Runs, start: int, stop: int, step: int) -> Bundle:
    if step == -1:
        ascending = _slice(runs, stop + 1, start + 1, 1)
        return from_runs((last, first) for first, last in reversed(ascending.runs))
    if step != 1:
        whole = from_runs(runs)
        return Bundle(whole[position] for position in range(start, stop, step))
    kept, offset = [], 0
    for first, last in runs:
        length, direction = abs(last - first) + 1, 1 if first <= last else -1
        low, high = max(start - offset, 0), min(stop - offset, length)
        if low < high:
            kept.append((first + direction * low, first + direction * (high - 1)))
        offset += length
    return from_runs(kept)


def _difference(runs: Runs, removed: Runs) -> Bundle:
    kept: list[Run] = []
    for first, last in runs:
        low, high = min(first, last), max(first, last)
        pieces = []
        place = max(bisect_right(removed, (low, low)) - 1, 0)
        while place < len(removed) and removed[place][0] <= high:
            if removed[place][0] > low:
                pieces.append((low, removed[place][0] - 1))
            low = max(low, removed[place][1] + 1)
            place += 1
        if low <= high:
            pieces.append((low, high))
        kept += pieces if first <= last else [(b, a) for a, b in reversed(pieces)]
    return from_runs(kept)


def _sum(left: Runs, right: Runs) -> Bundle:
    return from_runs(left + _difference(right, from_runs(left).key).runs)


_cached_slice = lru_cache(_CACHED)(_slice)
_cached_sum = lru_cache(_CACHED)(_sum)
_cached_difference = lru_cache(_CACHED)(_difference)


@lru_cache(1 << 10)
def _single(good: int) -> Bundle:
    return from_runs([(good, good)])
