"""Theorem 5.1: the envy-cycle elimination of Lipton, Markakis, Mossel and Saberi."""

from collections.abc import Sequence
from itertools import combinations, pairwise

from verified import (
    EF1,
    Agent,
    Allocation,
    Bundle,
    Outcome,
    all_of,
    case,
    ceil_log2,
    fold,
    invariant,
    partitions,
    search,
    values_above,
)
from verified.algorithms.choosing import favourite


def good_by_good(agents: Sequence[Agent], goods: Bundle) -> Allocation:
    """Theorem 5.1(1): EF1 for any number of monotone agents in nm queries."""

    def give(bundles: Allocation, good: int) -> Allocation:
        bundles, unenvied = without_cycles(agents, bundles)
        return _replaced(bundles, unenvied, bundles[unenvied] + [good])

    def fair_so_far(bundles: Allocation, done: Bundle) -> bool:
        return all_of([partitions(bundles, done), EF1.holds(agents, Outcome(bundles, done))])

    return fold(goods, (goods[:0],) * len(agents), give, invariant=fair_so_far)


def run_by_run(agents: Sequence[Agent], goods: Bundle) -> Allocation:
    """Theorem 5.1(2): the same in O(n^3 k log m) queries, if each utility takes k values."""
    bundles, rest = (goods[:0],) * len(agents), goods
    while rest.size > 0:
        invariant(
            lambda: all_of(
                [partitions([*bundles, rest], goods), EF1.holds(agents, Outcome(bundles))]
            ),
            decreases=lambda: _rises_left(agents, bundles, goods) - (rest.size == 0),
        )
        bundles, unenvied = without_cycles(agents, bundles)
        count = _until_a_value_rises(agents, bundles[unenvied], rest)
        bundles = _replaced(bundles, unenvied, bundles[unenvied] + rest[:count])
        rest = rest[count:]
    return bundles


def most_queries_by_runs(m: int, n: int, k: int) -> int:
    """Every round but the last raises one of n^2 values, and each rises at most k - 1 times."""
    return (n * n * (k - 1) + 1) * n * (ceil_log2(m) + 1)


def _rises_left(agents: Sequence[Agent], bundles: Allocation, goods: Bundle) -> int:
    return sum(values_above(agent, each, goods) for agent in agents for each in bundles)


def _until_a_value_rises(agents: Sequence[Agent], bundle: Bundle, rest: Bundle) -> int:
    def rises(count: int) -> bool:
        return any(agent.value(bundle + rest[:count]) > agent.value(bundle) for agent in agents)

    return search(1, rest.size, rises)


def without_cycles(agents: Sequence[Agent], bundles: Allocation) -> tuple[Allocation, int]:
    """The bundles after trading along envy cycles until none is left, and an unenvied agent.

    Each agent who is still trading points at the best bundle that is still on offer, and the agents
    of a cycle take what they point at and leave. So nobody envies an agent who leaves last.
    """
    everybody = range(len(agents))
    takes, wants, trading, chain = list(everybody), list(everybody), list(everybody), [0]

    def likes(i: int, j: int, k: int) -> bool:
        return agents[i].value(bundles[j]) >= agents[i].value(bundles[k])

    def trades_are_fair() -> bool:
        gone = [i for i in everybody if i not in trading]
        return (
            is_permutation(takes, len(agents))
            and all_of(likes(i, takes[i], i) for i in everybody)
            and all_of(likes(i, takes[i], takes[j]) for i in gone for j in trading)
        )

    def chain_points_on() -> bool:
        return len(trading) == 1 or (
            all_of(takes[i] == i for i in trading)
            and all_of(i in trading for i in chain)
            and all_of(wants[i] == j for i, j in pairwise(chain))
            and all_of(likes(i, j, k) for i, j in pairwise(chain) for k in trading)
        )

    def steps_left() -> int:
        return sum(2 - (i in chain) if i in trading else 0 for i in everybody)

    while len(trading) > 1:
        invariant(lambda: len(trading) > 0 and len(chain) > 0, decreases=steps_left)
        invariant(lambda: all_of(i in everybody for i in trading))
        invariant(trades_are_fair)
        invariant(chain_points_on)
        agent = chain[-1]
        offers = [agent, *(other for other in trading if other != agent)]
        wanted = offers[favourite(agents[agent], tuple(bundles[other] for other in offers))]
        wants[agent] = wanted
        if wanted not in chain:
            chain.append(wanted)
            continue
        chain, cycle = chain[: chain.index(wanted)], chain[chain.index(wanted) :]
        if len(cycle) > 1:
            case("envy cycles: bundles are traded")
        takes = [wants[i] if i in cycle else takes[i] for i in everybody]
        trading = [other for other in trading if other not in cycle] or [agent]
        chain = chain or [trading[0]]
    return tuple(bundles[each] for each in takes), trading[0]


def is_permutation(items: Sequence[int], count: int) -> bool:
    return (
        len(items) == count
        and all_of(0 <= each < count for each in items)
        and all_of(each in items for each in range(count))
        and all_of(one != other for one, other in combinations(items, 2))
    )


def _replaced(bundles: Allocation, agent: int, bundle: Bundle) -> Allocation:
    return tuple(bundle if i == agent else each for i, each in enumerate(bundles))
