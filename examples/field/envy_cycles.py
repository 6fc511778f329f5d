"""Envy cycles for chores, and for goods that everybody ranks alike."""

from verified import Chores, EF1Chores, claim


def trade_along(bundles, points_at):
    """Follow the arrows from agent 0 into a cycle, where each takes the bundle she points at."""
    walk = [0]
    while points_at(walk[-1]) not in walk:
        walk.append(points_at(walk[-1]))
    cycle = walk[walk.index(points_at(walk[-1])) :]
    taken = [bundles[j] for j in cycle[1:] + cycle[:1]]
    for i, bundle in zip(cycle, taken, strict=True):
        bundles[i] = bundle
    return cycle


@claim(agents=range(2, 5), utilities=Chores, ensures=EF1Chores)
def top_trading(agents, chores):
    """Bhaskar, Sricharan and Vaish: each chore goes to an agent who envies nobody."""
    everybody, bundles = range(len(agents)), [[] for _ in agents]

    def favourite(i):
        return max([i, *everybody], key=lambda j: agents[i].value(bundles[j]))

    for chore in chores:
        content = next((i for i in everybody if favourite(i) == i), None)
        if content is None:
            content = trade_along(bundles, favourite)[0]
        bundles[content].append(chore)
    return bundles
