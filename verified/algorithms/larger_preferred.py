"""Theorem 5.2."""

from collections.abc import Sequence

from verified import Agent, Allocation, Bundle, case
from verified.algorithms.choosing import favourite


def equal_sizes(agents: Sequence[Agent], goods: Bundle) -> Allocation:
    """Theorem 5.2: EF1 in n^2 queries, for agents who weakly prefer any larger bundle."""
    n = len(agents)
    q, leftovers = goods.size // n, goods.size % n
    offers = [goods[j * q : (j + 1) * q] for j in range(n)]
    bundles = []
    for turn, agent in enumerate(agents):
        if turn < n - leftovers:
            bundles.append(offers.pop(favourite(agent, tuple(offers))))
        else:
            case("Theorem 5.2: an agent gets a leftover good")
            bundles.append(offers.pop(0) + [goods[turn - n]])
    return tuple(bundles)
