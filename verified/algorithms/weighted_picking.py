"""The weighted picking sequence of Chakraborty, Igarashi, Suksompong and Zick (2021)."""

from collections.abc import Sequence
from fractions import Fraction
from heapq import heappop, heappush

from verified import Agent, Allocation, Bundle
from verified.model.piles import Pile, take_best


def pick_by_weight(agents: Sequence[Agent], goods: Bundle) -> Allocation:
    """Weighted EF1 in nm queries: whoever has the fewest goods for her weight picks next."""
    left, picks = Pile(goods), list[list[int]]([] for _ in agents)
    waiting = [(Fraction(0), i) for i in range(len(agents))]
    while left:
        _, i = heappop(waiting)
        picks[i].append(take_best(agents[i], left))
        heappush(waiting, (len(picks[i]) / agents[i].weight, i))
    return tuple(Bundle(sorted(each)) for each in picks)
