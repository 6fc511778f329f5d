"""All allocations of a few goods, and the best of them."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cache, lru_cache
from typing import Any

from verified.model.bundle import Allocation, Bundle, as_bundle, goods_of
from verified.model.observer import current
from verified.model.oracle import Agent
from verified.model.properties import Outcome

MOST_ALLOCATIONS = 1 << 20


def all_allocations(goods: Bundle, agents: int, *, ordered: bool = True) -> Iterator[Allocation]:
    """Every allocation; without `ordered`, one of those that differ only in who gets which part."""
    listed = list(goods[:64])
    if agents ** len(listed) > MOST_ALLOCATIONS or len(listed) < goods.size:
        current.get().give_up(
            f"this needs all {agents}^{goods.size} allocations, "
            f"and the limit is {MOST_ALLOCATIONS:,}"
        )
    bundle = cache(lambda places: as_bundle([listed[place] for place in goods_of(places)]))
    waiting = [(0, (0,) * agents)]
    while waiting:
        place, parts = waiting.pop()
        if place == len(listed):
            yield tuple(map(bundle, parts))
            continue
        for i in reversed(range(agents)):
            if ordered or i == 0 or parts[i - 1]:
                waiting.append((place + 1, (*parts[:i], parts[i] | 1 << place, *parts[i + 1 :])))


def cuts(goods: Bundle, parts: int, *, ordered: bool) -> Iterable[Allocation]:
    """For a statement that may be given each cut any number of times."""
    return all_allocations(goods, parts, ordered=ordered)


def allocations(goods: Iterable[int], n: int, *, partial: bool = False) -> list[Outcome]:
    """All allocations of the goods to n agents. If `partial`, goods may stay in the `pool`.

    >>> [list(map(list, each)) for each in allocations([7], 2)]
    [[[7], []], [[], [7]]]
    """
    line, parts = as_bundle(goods), n + bool(partial)
    if line.size > 12 or parts**line.size > 4096:
        return [Outcome(each[:n], line) for each in all_allocations(line, parts)]
    # Properties ask for these over and over.
    bundle = _sets_of(line).__getitem__
    return [Outcome(map(bundle, each), line) for each in _as_places(line.size, parts, n)]


@lru_cache(64)
def _sets_of(line: Bundle) -> list[Bundle]:
    sets: list[tuple[int, ...]] = [()]
    for good in line:
        sets += [(*each, good) for each in sets]
    return list(map(as_bundle, sets))


@lru_cache(64)
def _as_places(goods: int, parts: int, kept: int) -> list[list[int]]:
    return [[x.mask for x in each[:kept]] for each in all_allocations(Bundle(range(goods)), parts)]


def best_allocation(
    agents: Sequence[Agent],
    goods: Iterable[int],
    key: Callable[[Outcome], Any],
    *,
    partial: bool = False,
) -> Outcome:
    """Any allocation with the greatest key: a number, a tuple or a list. A check covers all ties.

    `key` may be called any number of times, so it must change nothing outside itself.
    """
    options = allocations(goods, len(agents), partial=partial)
    return current.get().chosen(options[current.get().best(options, key)])
