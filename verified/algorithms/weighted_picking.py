"""The weighted picking sequence of Chakraborty, Igarashi, Suksompong and Zick (2021)."""

from collections.abc import Sequence
from fractions import Fraction
from heapq import heappop, heappush

from verified import Agent, Allocation, Bundle


def pick_by_weight(agents: Sequence[Agent], goods: Bundle) -> Allocation:
    """Weighted EF1 in nm queries: whoever has the fewest goods for her weight picks next."""
    left, picks = set(goods), list[list[int]]([] for _ in agents)
    waiting, wishes = [(Fraction(0), i) for i in range(len(agents))], dict[int, list[int]]()
    while left:
        _, i = heappop(waiting)
        if i not in wishes:
            wishes[i] = sorted(sorted(left, reverse=True), key=lambda g: agents[i].value([g]))
        while wishes[i][-1] not in left:
            wishes[i].pop()
        left.remove(wishes[i][-1])
        picks[i].append(wishes[i].pop())
        heappush(waiting, (len(picks[i]) / agents[i].weight, i))
    return tuple(Bundle(sorted(each)) for each in picks)
