"""One claim for a family of picking sequences, with a parameter x in [0, 1].

Chakraborty, Segal-Halevi and Suksompong, "Weighted Fairness Notions for Indivisible Items
Revisited", AAAI 2022.
"""

from itertools import permutations

from verified import Additive, Property, all_of, claim, some_good


def is_weighted_ef(agents, bundles, x):
    """Envy ends if a share x of some good leaves the other, and she gets a share 1 - x of it."""

    def content(i, j):
        u, mine, theirs = agents[i].value, agents[i].weight, agents[j].weight

        def settles(good):
            own = u(bundles[i]) + (1 - x) * u([good])
            return theirs * own >= mine * (u(bundles[j]) - x * u([good]))

        return not bundles[j] or some_good(bundles[j], settles)

    return all_of(content(i, j) for i, j in permutations(range(len(agents)), 2))


@claim(
    agents=2,
    utilities=Additive,
    weighted=True,
    parameters={"x": (0, 1)},
    ensures=Property("WEF(x, 1 - x)", is_weighted_ef),
)
def divisor_method(agents, goods, x):
    left, bundles = list(goods), [[] for _ in agents]
    for _ in range(len(goods)):
        i = min(range(len(agents)), key=lambda i: (len(bundles[i]) + 1 - x) / agents[i].weight)
        pick = max(left, key=lambda good: agents[i].value([good]))
        left.remove(pick)
        bundles[i].append(pick)
    return bundles
