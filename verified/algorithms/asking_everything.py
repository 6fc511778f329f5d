"""The upper bounds beside Theorems 3.4 and 3.5: additive agents can be asked for every good."""

from collections.abc import Iterator, Sequence
from fractions import Fraction

from verified import EFX, Agent, Allocation, Bundle, Outcome, invariant, partitions, subsets
from verified.algorithms.choosing import prefers


def envy_free_split(agents: Sequence[Agent], goods: Bundle) -> Allocation | None:
    """An EF allocation for two additive agents, or None. It asks little, but tries every split."""
    one, two = ({good: agent.value([good]) for good in goods} for agent in agents)

    def is_content(values: dict[int, Fraction], mine: Bundle, theirs: Bundle) -> bool:
        return sum(values[good] for good in mine) >= sum(values[good] for good in theirs)

    fair = (x for x in splits(goods) if is_content(one, *x) and is_content(two, x[1], x[0]))
    return next(fair, None)


def greedy_cut_and_choose(agents: Sequence[Agent], goods: Bundle) -> Allocation:
    """EFX for two additive agents in m + 2 queries: each good in turn joins the poorer side."""
    cutter, chooser = agents
    values = {good: cutter.value([good]) for good in goods}
    sides: tuple[list[int], list[int]] = [], []
    lead = cutter.value([])
    order = sorted(goods, key=values.__getitem__, reverse=True)
    for done, good in enumerate(order):
        invariant(lambda: partitions(sides, order[:done]))
        invariant(lambda: EFX.holds([cutter, cutter], Outcome(map(Bundle, sides), goods)))
        invariant(lambda: lead == cutter.value(sides[0]) - cutter.value(sides[1]))
        poorer = int(lead > 0)
        sides[poorer].append(good)
        lead += -values[good] if poorer else values[good]
    chosen, remaining = prefers(chooser, *(Bundle(sorted(side)) for side in sides))
    return remaining, chosen


def splits(goods: Bundle) -> Iterator[tuple[Bundle, Bundle]]:
    return ((part, goods - part) for part in subsets(goods))
