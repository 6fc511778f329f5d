"""Theorem 5.1: the envy-cycle elimination of Lipton, Markakis, Mossel and Saberi."""

from collections.abc import Sequence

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
)
from verified.algorithms.choosing import favourite


def good_by_good(agents: Sequence[Agent], goods: Bundle) -> Allocation:
    """Theorem 5.1(1): EF1 for any number of monotone agents in nm queries."""

    def give(bundles: Allocation, good: int) -> Allocation:
        bundles, unenvied = _without_cycles(agents, bundles)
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
        bundles, unenvied = _without_cycles(agents, bundles)
        count = _until_a_value_rises(agents, bundles[unenvied], rest)
        bundles = _replaced(bundles, unenvied, bundles[unenvied] + rest[:count])
        rest = rest[count:]
    return bundles


def most_queries_by_runs(m: int, n: int, k: int) -> int:
    """Every round but the last raises one of n^2 values, and each rises at most k - 1 times."""
    return (n * n * (k - 1) + 1) * n * (ceil_log2(m) + 1)


def _rises_left(agents: Sequence[Agent], bundles: Allocation, goods: Bundle) -> int:
    """How often a value can still rise, if it is 0, or that of all goods, or one in between."""
    values = [(agent.value(each), agent.value(goods)) for agent in agents for each in bundles]
    return sum([sum([value <= 0, value < top]) for value, top in values])


def _until_a_value_rises(agents: Sequence[Agent], bundle: Bundle, rest: Bundle) -> int:
    def rises(count: int) -> bool:
        return any(agent.value(bundle + rest[:count]) > agent.value(bundle) for agent in agents)

    return search(1, rest.size, rises)


def _without_cycles(agents: Sequence[Agent], bundles: Allocation) -> tuple[Allocation, int]:
    """The bundles after trading along envy cycles until none is left, and an unenvied agent.

    Each agent who is still trading points at the best bundle that is still on offer, and the agents
    of a cycle take what they point at and leave. So nobody envies an agent who leaves last.
    """
    traded, trading, chain = list(bundles), list(range(len(agents))), [0]
    while len(trading) > 1:
        agent = chain[-1]
        offers = [agent, *(other for other in trading if other != agent)]
        wanted = offers[favourite(agents[agent], tuple(bundles[other] for other in offers))]
        if wanted not in chain:
            chain.append(wanted)
            continue
        chain, cycle = chain[: chain.index(wanted)], chain[chain.index(wanted) :]
        if len(cycle) > 1:
            case("envy cycles: bundles are traded")
        for taker, giver in zip(cycle, cycle[1:] + cycle[:1], strict=True):
            traded[taker] = bundles[giver]
        trading = [other for other in trading if other not in cycle] or [agent]
        chain = chain or trading[:1]
    return tuple(traded), trading[0]


def _replaced(bundles: Allocation, agent: int, bundle: Bundle) -> Allocation:
    return (*bundles[:agent], bundle, *bundles[agent + 1 :])
