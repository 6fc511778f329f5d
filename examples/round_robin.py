"""Round robin is EF1 for additive agents. It is not EFX, and it needs additivity."""

from verified import EF1, EFX, Additive, Monotone, claim, max_queries


@claim(agents=2, utilities=Additive, ensures=[EF1, max_queries(lambda m, n: n * m)])
def round_robin(agents, goods):
    left, bundles = list(goods), [[] for _ in agents]
    for turn in range(len(goods)):
        i = turn % len(agents)
        pick = max(left, key=lambda g: agents[i].value([g]))
        left.remove(pick)
        bundles[i].append(pick)
    return bundles


efx = claim(id="efx", agents=2, utilities=Additive, ensures=EFX)(round_robin.algorithm)
monotone = claim(id="monotone", agents=2, utilities=Monotone, ensures=EF1)(round_robin.algorithm)
