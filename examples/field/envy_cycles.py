"""Trading along cycles of envy.

Bhaskar, Sricharan and Vaish, "On Approximate Envy-Freeness for Indivisible Chores and Mixed
Resources", APPROX 2021.
Plaut and Roughgarden, "Almost Envy-Freeness with General Valuations", SIAM Journal on Discrete
Mathematics 34(2), 2020.
Amanatidis, Markakis and Ntokos, "Multiple Birds with One Stone: Beating 1/2 for EFX and GMMS via
Envy Cycle Elimination", Theoretical Computer Science 841, 2020.
Biswas and Barman, "Fair Division Under Cardinality Constraints", IJCAI 2018.
"""

from itertools import pairwise, permutations

from verified import (
    EF1,
    EFX,
    Additive,
    Chores,
    EF1Chores,
    all_of,
    always,
    approximate_EFX,
    choose,
    claim,
)


def trade_along(bundles, points_at):
    """Follow the arrows from agent 0 into a cycle, where each takes the bundle she points at."""
    walk = [0]
    while points_at(walk[-1]) not in walk:
        walk.append(points_at(walk[-1]))
    cycle = walk[walk.index(points_at(walk[-1])) :]
    rotate(bundles, cycle)
    return cycle


def rotate(bundles, cycle):
    taken = [bundles[j] for j in cycle[1:] + cycle[:1]]
    for i, bundle in zip(cycle, taken, strict=True):
        bundles[i] = bundle


@claim(agents=range(2, 5), utilities=Chores, ensures=EF1Chores)
def top_trading(agents, chores):
    """Bhaskar et al.: each chore goes to an agent who envies nobody."""
    everybody, bundles = range(len(agents)), [[] for _ in agents]

    def favourite(i):
        return max([i, *everybody], key=lambda j: agents[i].value(bundles[j]))

    for chore in chores:
        content = next((i for i in everybody if favourite(i) == i), None)
        if content is None:
            content = trade_along(bundles, favourite)[0]
        bundles[content].append(chore)
    return bundles


def envies(agents, bundles, i, j):
    return agents[i].value(bundles[j]) > agents[i].value(bundles[i])


def remove_cycles(agents, bundles, pick=next):
    """Rotate cycles of envy until there is none. Gives an order in which envy points forwards."""
    everybody = range(len(agents))
    rounds = [
        list(each)
        for k in everybody[1:]
        for each in permutations(everybody, k + 1)
        if each[0] == min(each)
    ]

    def cycles():
        return (
            c for c in rounds if all(envies(agents, bundles, *pair) for pair in pairwise(c + c[:1]))
        )

    while any(cycles()):
        rotate(bundles, pick(cycles()))
    order = []
    for _ in everybody:
        rest = [i for i in everybody if i not in order]
        order.append(next(j for j in rest if not any(envies(agents, bundles, i, j) for i in rest)))
    return order


@claim(agents=3, utilities=Chores, ensures=EF1Chores)
def any_cycle_for_chores(agents, chores):
    """For chores, any cycle of envy may be rotated. This is false, by Bhaskar et al."""
    bundles = [[] for _ in agents]
    for chore in chores:
        bundles[remove_cycles(agents, bundles, choose)[-1]].append(chore)
    return bundles


def give_to_the_unenvied(agents, bundles, left, next_good):
    while left:
        i = remove_cycles(agents, bundles)[0]
        bundles[i].append(next_good(i))
        left.remove(bundles[i][-1])
    return bundles


def rank_alike(agents, goods):
    return all_of(u.value([a]) >= u.value([b]) for u in agents for a, b in pairwise(goods))


@claim(agents=3, utilities=Additive, assuming=rank_alike, ensures=EFX)
def descending_order(agents, goods):
    """Plaut and Roughgarden: if all rank the goods alike, hand them out from the best down."""
    left = list(goods)
    return give_to_the_unenvied(agents, [[] for _ in agents], left, lambda i: left[0])


@claim(agents=3, utilities=Additive, ensures=approximate_EFX(0.618))
def draft_and_eliminate(agents, goods):
    """Amanatidis et al., with 1.618 for the golden ratio."""
    left, bundles = list(goods), [[] for _ in agents]
    active, order, content = list(range(len(agents))), [], []

    def best(i, among):
        return max(among, key=lambda good: agents[i].value([good]))

    def pick(i):
        bundles[i].append(best(i, left))
        left.remove(bundles[i][-1])

    while active:
        i = active.pop(0)
        u, free = agents[i].value, [best(i, left)] if left else []
        rival = max(order, key=lambda j: u(bundles[j]), default=None)
        if rival is not None and u(bundles[rival]) > 1.618 * u(free):
            bundles[i], bundles[rival] = bundles[rival], []
            order.remove(rival)
            content.append(i)
            active.append(rival)
        elif left:
            pick(i)
            order.append(i)
    for i in order[::-1][: len(left)]:
        pick(i)
    return give_to_the_unenvied(agents, bundles, left, lambda i: best(i, left))


@always(agents=3, utilities=Additive)
def round_robin_by_category(agents, goods):
    """Biswas and Barman: EF1, and nobody gets more of a category than an even split needs."""
    categories = []
    for good in goods:  # Every way to cut the line into categories.
        categories += [[]] * (not categories or choose([False, True]))
        categories[-1] = [*categories[-1], good]
    n, bundles = len(agents), [[] for _ in agents]
    for category in categories:
        order, left = remove_cycles(agents, bundles), list(category)
        for turn in range(len(category)):
            i = order[turn % n]
            bundles[i].append(max(left, key=lambda good: agents[i].value([good])))
            left.remove(bundles[i][-1])
    within = all(n * len(set(b) & set(c)) < len(c) + n for b in bundles for c in categories)
    return within and EF1.holds(agents, bundles)
