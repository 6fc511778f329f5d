"""Round robin. It is not the paper's, but asks as much as Theorem 5.1 in far less time."""

from collections.abc import Collection, Sequence
from itertools import permutations

from verified import Agent, Allocation, Bundle, all_of, every_good, invariant, some_good


def take_turns(agents: Sequence[Agent], goods: Bundle) -> Allocation:
    """EF1 for any number of additive agents in nm queries: each in turn takes her best good."""
    n, left = len(agents), set(goods)
    wishes = [_ranking(agent, goods) if i < goods.size else [] for i, agent in enumerate(agents)]
    passed, picks = [0] * n, list[list[int]]([] for _ in agents)

    def lies_ahead(i: int) -> bool:
        return every_good(left, lambda good: good in wishes[i][passed[i] :])

    for turn in range(goods.size):
        invariant(lambda: all_of(lies_ahead(k) for k in range(n) if k < goods.size))
        invariant(lambda: _keeps_up(agents, picks, left, turn % n))
        i = turn % n
        while wishes[i][passed[i]] not in left:
            invariant(lambda: lies_ahead(i), decreases=lambda: goods.size - passed[i])
            invariant(lambda: some_good(left, lambda good: good in wishes[i]))
            passed[i] += 1
        left.remove(wishes[i][passed[i]])
        picks[i].append(wishes[i][passed[i]])
    return tuple(Bundle(sorted(each)) for each in picks)


def _ranking(agent: Agent, goods: Bundle) -> list[int]:
    return sorted(goods, key=lambda good: agent.value([good]), reverse=True)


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
