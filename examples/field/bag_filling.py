"""Bag filling. The maximin share is at most the proportional one, so this gives half of it.

Ghodsi, HajiAghayi, Seddighin, Seddighin and Yami, "Fair Allocation of Indivisible Goods:
Improvements and Generalizations", EC 2018.
"""

from verified import Additive, Property, all_of, approximate_MMS, claim, every_good, invariant


def share(agents, i, goods):
    return agents[i].value(goods) / len(agents)


def no_large_good(agents, goods):
    return all_of(
        every_good(goods, lambda g: agent.value([g]) <= share(agents, i, goods) / 2)
        for i, agent in enumerate(agents)
    )


HalfProportional = Property(
    "half of a proportional share",
    lambda agents, bundles: all_of(
        agent.value(bundles[i]) >= share(agents, i, bundles.goods) / 2
        for i, agent in enumerate(agents)
    ),
)


@claim(agents=range(2, 5), utilities=Additive, assuming=no_large_good, ensures=HalfProportional)
def fill_bags(agents, goods):
    """Goods go into a bag until somebody finds it worth half her share. The last takes the rest."""
    everybody = range(len(agents))
    waiting, bundles, bag = list(everybody), [[] for _ in agents], []

    def is_on_course(i):
        u, due = agents[i].value, share(agents, i, goods)
        if i not in waiting:
            return u(bundles[i]) >= due / 2
        given = sum(u(bundle) for bundle in bundles)
        small = len(waiting) == 1 or u(bag) <= due / 2
        return all_of([not bundles[i], given <= (len(agents) - len(waiting)) * due, small])

    for good in goods:
        invariant(lambda: all_of(is_on_course(i) for i in everybody))
        bag.append(good)
        takers = [i for i in waiting if agents[i].value(bag) >= share(agents, i, goods) / 2]
        if takers and len(waiting) > 1:
            bundles[takers[0]], bag = bag, []
            waiting.remove(takers[0])
    bundles[waiting[0]] = bag
    return bundles


@claim(agents=3, utilities=Additive, ensures=approximate_MMS(0.5), steps=[])
def half_the_maximin_share(agents, goods):
    """Whoever finds one good worth half her share leaves with it. The others fill bags."""
    waiting, left, bundles = list(range(len(agents))), list(goods), [[] for _ in agents]

    def large():
        due = {i: agents[i].value(left) / len(waiting) / 2 for i in waiting}
        return next(((i, g) for i in waiting for g in left if agents[i].value([g]) >= due[i]), None)

    while len(waiting) > 1 and (found := large()):
        bundles[found[0]] = [found[1]]
        waiting.remove(found[0])
        left.remove(found[1])
    for i, bag in zip(waiting, fill_bags([agents[i] for i in waiting], left), strict=True):
        bundles[i] = bag
    return bundles
