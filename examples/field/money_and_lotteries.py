"""Outcomes that are more than bundles.

Brustle, Dippel, Narayan, Suzuki and Vetta, "One Dollar Each Eliminates Envy", EC 2020.
Bogomolnaia and Moulin, "A New Solution to the Random Assignment Problem", Journal of Economic
Theory 100(2), 2001.
"""

from fractions import Fraction
from itertools import pairwise, permutations

from verified import Additive, all_of, always, best_allocation, every_good


def at_most_a_dollar(agents, goods):
    return all_of(every_good(goods, lambda good: u.value([good]) <= 1) for u in agents)


def repeated_matchings(agents, goods):
    """In each round everybody gets one good, while they last, for the greatest total value."""
    bundles, left = [[] for _ in agents], goods

    def weight(matching):
        matched = all(len(bundle) <= 1 for bundle in matching) * (len(left) - len(matching.pool))
        return matched, sum(u.value(bundle) for u, bundle in zip(agents, matching, strict=True))

    while left:
        matching = best_allocation(agents, left, key=weight, partial=True)
        bundles, left = (
            [[*old, *new] for old, new in zip(bundles, matching, strict=True)],
            matching.pool,
        )
    return bundles


@always(agents=3, utilities=Additive, assuming=at_most_a_dollar)
def one_dollar_each(agents, goods):
    """Brustle et al.: subsidies of at most 1 end all envy.

    An agent needs the most envy on any path that starts with her, if no cycle has positive envy.
    """
    bundles, everybody = repeated_matchings(agents, goods), range(len(agents))

    def envy(path):
        return sum(
            agents[i].value(bundles[j]) - agents[i].value(bundles[i]) for i, j in pairwise(path)
        )

    paths = [path for k in everybody for path in permutations(everybody, k + 1)]
    return all_of(all_of([envy(path) <= 1, envy([*path, path[0]]) <= 0]) for path in paths)


@always(agents=3, utilities=Additive)
def probabilistic_serial(agents, goods):
    """Bogomolnaia and Moulin: all eat their best good at one speed, and nobody envies the odds."""
    left = dict.fromkeys(goods, Fraction(1))
    odds = [dict.fromkeys(goods, 0) for _ in agents]
    while left:
        eating = [max(left, key=lambda good: u.value([good])) for u in agents]
        time = min(left[good] / eating.count(good) for good in eating)
        for i, good in enumerate(eating):
            odds[i][good] += time
            left[good] -= time
        left = {good: rest for good, rest in left.items() if rest}

    def expected(i, j):
        return sum(chance * agents[i].value([good]) for good, chance in odds[j].items())

    return all_of(expected(i, i) >= expected(i, j) for i, j in permutations(range(len(agents)), 2))
