"""Results that `verified prove examples/every_n.py --agents any` proves for every m and n."""

from itertools import pairwise, permutations

from verified import EF1, EFX, EQX, Additive, Chores, EF1Chores, Monotone, claim, invariant


@claim(agents=range(2, 5), utilities=Additive, identical=True, ensures=EFX)
def greedy(agents, goods):
    """The largest good that is left goes to the poorest agent."""
    u, bundles = agents[0].value, [[] for _ in agents]
    for good in sorted(goods, key=lambda good: u([good]), reverse=True):
        min(bundles, key=u).append(good)
    return bundles


@claim(agents=range(2, 5), utilities=Additive, ensures=EQX)
def poorest_picks(agents, goods):
    """Whoever is worst off takes her favourite good."""
    left, bundles = list(goods), [[] for _ in agents]

    def took_the_best(i):
        u = agents[i].value
        return all(u([own]) >= u([other]) for own in bundles[i] for other in left)

    for _ in range(len(goods)):
        invariant(lambda: all(took_the_best(i) for i in range(len(agents))))
        i = min(range(len(agents)), key=lambda i: agents[i].value(bundles[i]))
        pick = max(left, key=lambda good: agents[i].value([good]))
        left.remove(pick)
        bundles[i].append(pick)
    return bundles


@claim(agents=range(2, 5), utilities=Chores, ensures=EF1Chores)
def chores_in_turn(agents, chores):
    """Round robin is EF1 for chores."""
    n, left, bundles = len(agents), list(chores), [[] for _ in agents]

    def keeps_up(i, j, next_up):
        u, own, other = agents[i].value, bundles[i], bundles[j]
        if (i - next_up) % n < (j - next_up) % n:  # She picks before the other does.
            return u(own) >= u(other)
        return u(own[:-1]) >= u(other) and all(u(own) >= u(other) + u([each]) for each in left)

    for turn in range(len(chores)):
        invariant(lambda: all(keeps_up(i, j, turn % n) for i, j in permutations(range(n), 2)))
        i = turn % n
        pick = max(left, key=lambda chore: agents[i].value([chore]))
        left.remove(pick)
        bundles[i].append(pick)
    return bundles


@claim(agents=range(2, 5), utilities=Monotone, ensures=EF1)
def envy_cycles(agents, goods):
    """Each good goes to an agent whom nobody envies. Until there is one, cycles are traded."""
    everybody, bundles = range(len(agents)), [set() for _ in agents]

    def envies(i, bundle):
        return agents[i].value(bundle) > agents[i].value(bundles[i])

    def enviers(j):
        return [i for i in everybody if envies(i, bundles[j])]

    for good in goods:
        before = list(bundles)
        while all(enviers(j) for j in everybody):
            invariant(
                lambda: is_rearranged(bundles, before),
                decreases=lambda: sum(envies(i, each) for i in everybody for each in before),
            )
            invariant(lambda: not any(envies(i, before[i]) for i in everybody))
            path = [0]
            while enviers(path[-1])[0] not in path:
                invariant(
                    lambda: all(envies(i, bundles[j]) for j, i in pairwise(path)),
                    decreases=lambda: sum(i not in path for i in everybody),
                )
                path.append(enviers(path[-1])[0])
            cycle, old = path[path.index(enviers(path[-1])[0]) :], list(bundles)
            for k in range(len(cycle)):
                invariant(lambda: all(bundles[cycle[t]] is old[cycle[t - 1]] for t in range(k)))
                invariant(lambda: all(bundles[i] is old[i] or i in cycle[:k] for i in everybody))
                bundles[cycle[k]] = old[cycle[k - 1]]
        bundles[next(j for j in everybody if not enviers(j))].add(good)
    return bundles


def is_rearranged(new, old):
    stay = all(any(a is b for a in new) for b in old)
    return stay and all(any(a is b for b in old) for a in new)
