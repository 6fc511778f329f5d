"""All allocations of a few goods, and the best of them."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cache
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
    bundle = cache(lambda places: Bundle(listed[place] for place in goods_of(places)))
    waiting = [(0, (0,) * agents)]
    while waiting:
        place, parts = waiting.pop()
        if place == len(listed):
            yield tuple(map(bundle, parts))
            continue
        for i in reversed(range(agents)):
            if ordered or i == 0 or parts[i - 1]:
                waiting.append((place + 1, (*parts[:i], parts[i] | 1 << place, *parts[i + 1 :])))


def allocations(goods: Iterable[int], n: int, *, partial: bool = False) -> list[Outcome]:
    """All allocations of the goods to n agents. If `partial`, goods may stay in the `pool`.

    >>> [list(map(list, each)) for each in allocations([7], 2)]
    [[[7], []], [[], [7]]]
    """
    line = as_bundle(goods)
    return [Outcome(each[:n], line) for each in all_allocations(line, n + bool(partial))]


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
