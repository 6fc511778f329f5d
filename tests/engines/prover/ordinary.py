"""True claims about code as people write it. Each is proved, and holds in the merged engine."""

import logging
from itertools import permutations

from verified import (
    EF1,
    EFX,
    PROP1,
    Additive,
    Balanced,
    Bundle,
    Monotone,
    Property,
    all_of,
    claim,
    every_good,
    invariant,
    max_queries,
    partitions,
)
from verified.algorithms.two_agents import cut_and_choose, lumpy_cut

TWO = {"agents": 2, "utilities": Additive}
SOME = {"agents": range(2, 4), "utilities": Additive}
log = logging.getLogger(__name__)

prop1 = claim(id="prop1", **TWO, ensures=PROP1)(cut_and_choose)
linear = claim(id="linear", **TWO, ensures=max_queries(lambda m, n: m + 6))(cut_and_choose)
through_0 = claim(id="through_0", **TWO, ensures=max_queries(lambda m, n: 4 * m))(cut_and_choose)
constant = claim(id="constant", **TWO, goods=range(1025), ensures=max_queries(24))(cut_and_choose)


def _each_good_is_where_it_is_worth_most(agents, bundles):
    return all_of(
        every_good(bundles[i], lambda g: agents[i].value([g]) >= agents[j].value([g]))
        for i, j in permutations(range(len(agents)), 2)
    )


Utilitarian = Property("each good is where it is worth most", _each_good_is_where_it_is_worth_most)


@claim(**TWO, ensures=EF1)
def prints(agents, goods):
    cut = lumpy_cut(agents[0], goods)
    left, right = Bundle() + goods[:cut], Bundle(goods[cut:])
    print(f"cut at {cut} of {len(goods)}: {left} is worth {agents[1].value(left)}")
    log.debug("the rest is worth %s", agents[1].value(right))
    return (right, left) if agents[1].value(left) >= agents[1].value(right) else (left, right)


@claim(**SOME, ensures=[Utilitarian, max_queries(lambda m, n: n * m)])
def highest_bidder(agents, goods):
    bundles = [[] for _ in agents]
    for g in goods:
        winner = max(range(len(agents)), key=lambda i: agents[i].value([g]))
        bundles[winner].append(g)
    return bundles


@claim(**SOME, ensures=Utilitarian)
def highest_bidder_by_table(agents, goods):
    values = [{g: agent.value([g]) for g in goods} for agent in agents]

    def winner(g):
        return max(range(len(agents)), key=lambda i: values[i][g])

    return [[g for g in goods if winner(g) == i] for i in range(len(agents))]


@claim(**TWO, ensures=Utilitarian)
def highest_bidder_by_sets(agents, goods):
    mine = {g for g in goods if agents[0].value([g]) > agents[1].value([g])}
    return mine, set(goods) - mine


@claim(agents=range(2, 4), utilities=Monotone, ensures=EF1)
def envy_cycles(agents, goods):
    n = len(agents)
    bundles = [[] for _ in agents]

    def enviers(j):
        return [i for i in range(n) if agents[i].value(bundles[j]) > agents[i].value(bundles[i])]

    for g in goods:
        while all(enviers(j) for j in range(n)):
            walk = [0]
            while (not walk[1:]) or walk[-1] not in walk[:-1]:
                walk.append(enviers(walk[-1])[0])
            cycle = walk[walk.index(walk[-1]) :]
            old = list(bundles)
            for envied, envier in zip(cycle, cycle[1:]):  # noqa: B905, RUF007
                bundles[envier] = old[envied]
        bundles[next(j for j in range(n) if not enviers(j))].append(g)
    return bundles


@claim(**SOME, identical=True, ensures=EF1)
def to_the_poorest(agents, goods):
    bundles, totals = [[] for _ in agents], [0] * len(agents)
    for g in goods:
        poorest = totals.index(min(totals))
        bundles[poorest] += [g]
        totals[poorest] += agents[0].value([g])
    return bundles


@claim(**TWO, identical=True, ensures=EFX)
def largest_first(agents, goods):
    u, left, bundles = agents[0].value, set(goods), [set(), set()]
    while left:
        invariant(
            lambda: all_of(
                every_good(left, lambda g: every_good(b, lambda h: u([h]) >= u([g])))
                for b in bundles
            ),
            decreases=lambda: len(left),
        )
        best = max(left, key=lambda g: u([g]))
        left.remove(best)
        bundles[0 if u(bundles[0]) <= u(bundles[1]) else 1].add(best)
    return bundles


@claim(**TWO, identical=True, ensures=EFX)
def in_descending_order(agents, goods):
    u, bundles = agents[0].value, [[], []]
    order = sorted(goods, key=lambda g: u([g]), reverse=True)
    for k, g in enumerate(order):
        invariant(lambda: partitions(bundles, order[:k]))
        bundles[0 if u(bundles[0]) <= u(bundles[1]) else 1].append(g)
    return bundles


@claim(**TWO, ensures=Balanced)
def deals_with_a_cursor(agents, goods):
    k, one, two = 0, [], []
    while k < len(goods):
        invariant(lambda: len(one) - len(two) == k % 2, decreases=lambda: len(goods) - k)
        (two if k % 2 else one).append(goods[k])
        k += 1
    return one, two


@claim(**TWO, ensures=[EF1, max_queries(lambda m, n: 3 * m + 4)])
def moves_a_knife(agents, goods):
    u, v = agents[0].value, agents[1].value
    cut = len(goods)
    for k in range(len(goods)):
        invariant(lambda: k == 0 or u(goods[:k]) <= u(goods[k:]))
        if u(goods[: k + 1]) > u(goods[k + 1 :]):
            cut = k + 1 if u(goods[:k]) <= u(goods[k + 1 :]) else k
            break
    left, right = goods[:cut], goods[cut:]
    return (right, left) if v(left) >= v(right) else (left, right)


@claim(
    **TWO, ensures=Property("agent 0 has one good or all", lambda _, b: len(b[0]) == 1 or not b[1])
)
def returns_early(agents, goods):
    for g in goods:
        if agents[0].value([g]) > sum(agents[1].value([h]) for h in goods):
            return [g], [h for h in goods if h != g]
    return goods, []
