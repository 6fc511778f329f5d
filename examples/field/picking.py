"""Picking sequences: agents take their best goods in some order.

Chakraborty, Igarashi, Suksompong and Zick, "Weighted Envy-Freeness in Indivisible Item Allocation",
ACM Transactions on Economics and Computation 9(3), 2021.
Amanatidis, Birmpas, Fusco, Lazos, Leonardi and Reiffenhäuser, "Allocating Indivisible Goods to
Strategic Agents: Pure Nash Equilibria and Fairness", Mathematics of Operations Research, 2023.
"""

from itertools import permutations

from verified import (
    WEF1,
    Additive,
    ParetoOptimal,
    all_of,
    always,
    choose,
    claim,
    every_good,
    invariant,
)


def pick_in_order(agents, goods, order):
    left, bundles = list(goods), [[] for _ in agents]
    for i in order:
        best = max(left, key=lambda good: agents[i].value([good]))
        left.remove(best)
        bundles[i].append(best)
    return bundles


def keeps_up(agents, bundles, left):
    """Leave out the other's first pick. An agent is ahead of the rest by as many of the goods that
    are left as her weight has still to pay for."""

    def content(i, j):
        u, mine, theirs = agents[i].value, agents[i].weight, agents[j].weight
        lead = theirs * u(bundles[i]) - mine * u(bundles[j][1:])
        turns = theirs * len(bundles[i]) - mine * len(bundles[j][1:])
        ahead = every_good(left, lambda good: lead >= turns * u([good]))
        return all_of([turns >= 0, lead >= 0, ahead])

    return all_of(content(i, j) for i, j in permutations(range(len(agents)), 2))


@claim(agents=range(2, 4), utilities=Additive, weighted=True, ensures=WEF1)
def weighted_picking(agents, goods):
    """Chakraborty et al.: whoever has the fewest goods for her weight picks next."""
    left, bundles = list(goods), [[] for _ in agents]
    for _ in range(len(goods)):
        invariant(lambda: keeps_up(agents, bundles, left))
        i = min(range(len(agents)), key=lambda i: len(bundles[i]) / agents[i].weight)
        best = max(left, key=lambda good: agents[i].value([good]))
        left.remove(best)
        bundles[i].append(best)
    return bundles


@claim(agents=2, utilities=Additive, ensures=ParetoOptimal, id="round_robin_is_pareto_optimal")
def round_robin(agents, goods):
    """Round robin is Pareto optimal. This is false."""
    return pick_in_order(agents, goods, [turn % len(agents) for turn in range(len(goods))])


def lying_does_not_pay(rule, agents, goods):
    """The last agent is no party. Her utilities stand for any lie that one of the others tells."""
    *truthful, lie = agents
    liar = choose(range(len(truthful)))
    told = [lie if i == liar else agent for i, agent in enumerate(truthful)]
    u = truthful[liar].value
    return u(rule(truthful, goods)[liar]) >= u(rule(told, goods)[liar])


@always(agents=3, utilities=Additive)
def round_robin_is_strategyproof(agents, goods):
    """Neither of two agents gains by a lie in round robin. This is false; see Amanatidis et al."""
    return lying_does_not_pay(round_robin, agents, goods)


@always(agents=4, utilities=Additive)
def serial_dictatorship_is_strategyproof(agents, goods):
    """Three agents in turn each take a fixed number of goods, whatever those numbers are."""
    first = choose(range(len(goods) + 1))
    second = choose(range(len(goods) - first + 1))
    order = [0] * first + [1] * second + [2] * (len(goods) - first - second)
    return lying_does_not_pay(lambda told, goods: pick_in_order(told, goods, order), agents, goods)
