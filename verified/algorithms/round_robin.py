"""Round robin. It is not the paper's, but asks as much as Theorem 5.1 in far less time."""

from collections.abc import Collection, Sequence
from itertools import permutations

from verified import Agent, Allocation, Bundle, all_of, every_good, invariant, partitions
from verified.algorithms.rankings import first_left, has_passed_none, rankings_of


def take_turns(agents: Sequence[Agent], goods: Bundle) -> Allocation:
    """EF1 for any number of additive agents in nm queries: each in turn takes her best good."""
    n, left = len(agents), set(goods)
    picks: list[list[int]] = [[] for _ in agents]
    rankings, passed = rankings_of(agents, goods), [0 for _ in agents]

    def is_on_course(i: int) -> bool:
        return i >= goods.size or has_passed_none(rankings[i], passed[i], left)

    for turn in range(goods.size):
        invariant(lambda: partitions(picks, goods - left) and len(left) == goods.size - turn)
        invariant(lambda: all_of(is_on_course(i) for i in range(n)))
        invariant(lambda: _keeps_up(agents, picks, left, turn % n))
        i = turn % n
        passed[i] = first_left(rankings[i], passed[i], left)
        left.remove(rankings[i][passed[i]])
        picks[i].append(rankings[i][passed[i]])
    return tuple([Bundle(sorted(each)) for each in picks])


def _keeps_up(
    agents: Sequence[Agent], picks: list[list[int]], left: Collection[int], next_up: int
) -> bool:
    """Nobody envies, but for the first pick of an earlier agent; and whoever picks later than
    another in the coming round is ahead of her by any good that is left."""

    def is_content(i: int, j: int) -> bool:
        u, n = agents[i].value, len(agents)
        lead = u(picks[i]) - u(picks[j][1:] if j < i else picks[j])
        ahead = (j - next_up) % n < (i - next_up) % n and (i < j or len(picks[j]) > 0)
        return all_of([lead >= 0, not ahead or every_good(left, lambda g: lead >= u([g]))])

    return all_of(is_content(i, j) for i, j in permutations(range(len(agents)), 2))
