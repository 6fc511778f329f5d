"""The upper bounds beside Theorems 3.4 and 3.5: additive agents can be asked for every good."""

from collections.abc import Iterator, Sequence
from itertools import combinations

from verified import Agent, Allocation, Bundle
from verified.algorithms.choosing import prefers


def envy_free_split(agents: Sequence[Agent], goods: Bundle) -> Allocation | None:
    """An EF allocation for two additive agents, or None. It asks little, but tries every split."""
    one, two = ({good: agent.value([good]) for good in goods} for agent in agents)
    for own, other in splits(goods):
        if all(
            sum(values[good] for good in mine) >= sum(values[good] for good in theirs)
            for values, mine, theirs in ((one, own, other), (two, other, own))
        ):
            return own, other
    return None


def greedy_cut_and_choose(agents: Sequence[Agent], goods: Bundle) -> Allocation:
    """EFX for two additive agents in m + 2 queries: each good in turn joins the poorer side."""
    cutter, chooser = agents
    values = {good: cutter.value([good]) for good in goods}
    sides: tuple[list[int], list[int]] = [], []
    lead = cutter.value([])
    for good in sorted(goods, key=values.__getitem__, reverse=True):
        poorer = int(lead > 0)
        sides[poorer].append(good)
        lead += -values[good] if poorer else values[good]
    chosen, remaining = prefers(chooser, *(Bundle(sorted(side)) for side in sides))
    return remaining, chosen


def splits(goods: Bundle) -> Iterator[tuple[Bundle, Bundle]]:
    for size in range(goods.size + 1):
        for part in map(Bundle, combinations(goods, size)):
            yield part, goods - part
