"""Round robin is EF1 for additive agents. It is not EFX, and it needs additivity."""

from itertools import permutations

from verified import EF1, EFX, Additive, Monotone, all_of, claim, every_good, invariant, max_queries


def keeps_up(agents, bundles, left, next_up):
    """Nobody envies, but for the first pick of an earlier agent; and whoever picks later than
    another in the coming round is ahead of her by any good that is left."""

    def content(i, j):
        u, n = agents[i].value, len(agents)
        lead = u(bundles[i]) - u(bundles[j][1:] if j < i else bundles[j])
        ahead = (j - next_up) % n < (i - next_up) % n and (i < j or len(bundles[j]) > 0)
        return all_of([lead >= 0, not ahead or every_good(left, lambda g: lead >= u([g]))])

    return all_of(content(i, j) for i, j in permutations(range(len(agents)), 2))


@claim(agents=range(2, 5), utilities=Additive, ensures=[EF1, max_queries(lambda m, n: n * m)])
def round_robin(agents, goods):
    left, bundles = list(goods), [[] for _ in agents]
    for turn in range(len(goods)):
        invariant(lambda: keeps_up(agents, bundles, left, turn % len(agents)))
        i = turn % len(agents)
        pick = max(left, key=lambda g: agents[i].value([g]))
        left.remove(pick)
        bundles[i].append(pick)
    return bundles


same_code = {"agents": 2, "steps": []}  # The invariant is not part of these two claims.
efx = claim(id="efx", utilities=Additive, ensures=EFX, **same_code)(round_robin.algorithm)
monotone = claim(id="monotone", utilities=Monotone, ensures=EF1, **same_code)(round_robin.algorithm)
