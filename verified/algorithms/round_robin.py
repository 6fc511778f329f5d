"""Round robin. It is not the paper's, but asks as much as Theorem 5.1 in far less time."""

from collections.abc import Sequence

from verified import Agent, Allocation, Bundle, subroutine


def take_turns(agents: Sequence[Agent], goods: Bundle) -> Allocation:
    """EF1 for any number of additive agents in nm queries: each in turn takes her best good."""
    wishes = [iter(_ranking(agent, goods)) for agent in agents[: goods.size]]
    picks: list[list[int]] = [[] for _ in agents]
    taken: set[int] = set()
    for turn in range(goods.size):
        pick = next(good for good in wishes[turn % len(agents)] if good not in taken)
        picks[turn % len(agents)].append(pick)
        taken.add(pick)
    return tuple(Bundle(sorted(each)) for each in picks)


@subroutine
def _ranking(agent: Agent, goods: Bundle) -> tuple[int, ...]:
    return tuple(sorted(goods, key=lambda good: agent.value([good]), reverse=True))
