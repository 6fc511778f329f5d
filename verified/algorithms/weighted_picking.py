"""The weighted picking sequence of Chakraborty, Igarashi, Suksompong and Zick (2021)."""

from collections.abc import Collection, Sequence
from itertools import permutations

from verified import Agent, Allocation, Bundle, all_of, every_good, invariant, partitions
from verified.algorithms.rankings import first_left, has_passed_none, rankings_of


def pick_by_weight(agents: Sequence[Agent], goods: Bundle) -> Allocation:
    """Weighted EF1 in nm queries: whoever has the fewest goods for her weight picks next."""
    everybody, left = range(len(agents)), set(goods)
    picks: list[list[int]] = [[] for _ in agents]
    rankings, passed = rankings_of(agents, goods), [0 for _ in agents]

    def is_on_course(i: int, turn: int) -> bool:
        has_picked = (len(picks[i]) > 0) == (i < turn)
        return has_picked and (i >= goods.size or has_passed_none(rankings[i], passed[i], left))

    for turn in range(goods.size):
        invariant(lambda: partitions(picks, goods - left) and len(left) == goods.size - turn)
        invariant(lambda: all_of(is_on_course(i, turn) for i in everybody))
        invariant(lambda: _keeps_up(agents, picks, left))
        i = min(everybody, key=lambda i: len(picks[i]) / agents[i].weight)
        passed[i] = first_left(rankings[i], passed[i], left)
        left.remove(rankings[i][passed[i]])
        picks[i].append(rankings[i][passed[i]])
    return tuple([Bundle(sorted(each)) for each in picks])


def _keeps_up(agents: Sequence[Agent], picks: list[list[int]], left: Collection[int]) -> bool:
    """Leave out the other's first pick. An agent is ahead of the rest by as many of the goods that
    are left as her weight has still to pay for."""

    def is_content(i: int, j: int) -> bool:
        u, mine, theirs = agents[i].value, agents[i].weight, agents[j].weight
        lead = theirs * u(picks[i]) - mine * u(picks[j][1:])
        turns = theirs * len(picks[i]) - mine * len(picks[j][1:])
        return all_of([turns >= 0, lead >= 0, every_good(left, lambda g: lead >= turns * u([g]))])

    return all_of(is_content(i, j) for i, j in permutations(range(len(agents)), 2))
