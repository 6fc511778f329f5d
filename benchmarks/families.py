"""Additive utilities on which `queries.py` counts. Each is a function of a seed, n and m."""

import random
from functools import lru_cache
from itertools import accumulate
from math import isqrt


def of_rows(rows):
    def utility(row):
        before = [0, *accumulate(row)]
        return lambda bundle: sum(before[last + 1] - before[first] for first, last in bundle.key)

    return list(map(utility, rows))


def uniform(dice, m):
    return [dice.randint(0, 1000) for _ in range(m)]


def pareto(dice, m):
    return [int(10 * dice.paretovariate(1)) for _ in range(m)]


def independent(dice, n, m):
    return [uniform(dice, m) for _ in range(n)]


def heavy_tails(dice, n, m):
    return [pareto(dice, m) for _ in range(n)]


def identical(dice, n, m):
    return [uniform(dice, m)] * n


def nearly_alike(dice, n, m):
    row = uniform(dice, m)
    return [[value + (dice.random() < 0.01) for value in row] for _ in range(n)]


def identical_heavy_tails(dice, n, m):
    return [pareto(dice, m)] * n


def two_camps(dice, n, m):
    rows = [uniform(dice, m), pareto(dice, m)]
    return [rows[i % 2] for i in range(n)]


def few_valued_goods(dice, n, m):
    valued = set(dice.sample(range(m), min(m, 2 * n + 1)))
    return [[int(good in valued) for good in range(m)]] * n


def many_scales(dice, n, m):
    """Values halve along the line, at a speed that pairs of agents share."""
    return [
        [(1 << 60) >> (good * (15 + 15 * (i // 2 % 4)) // m) for good in range(m)] for i in range(n)
    ]


def clusters(dice, n, m):
    """Value is dense and sparse by turns, at every scale, so no cut can be made to measure."""
    row = [1]
    while len(row) < m:
        row = [value * factor for value in row for factor in dice.sample([1, 3], 2)]
    return [row[:m]] * n


def slopes(dice, n, m):
    """Values are linear along the line, each agent's a little steeper than the last one's."""
    return [[i * (2 * good + 1) + (n - i) * m for good in range(m)] for i in range(n)]


def unlisted(seed, m):
    """Like `uniform`, for more goods than can be listed: each half gets its share, with noise."""

    @lru_cache(1 << 16)
    def before(place, first=0, size=m, total=500 * m):
        if place in (first, first + size):
            return total * (place > first)
        half = size // 2
        noise = random.Random(f"{seed} {first} {size}").gauss(0, 1) * 289 * isqrt(size) / 2
        left = min(max(total * half // size + int(noise), 0), total)
        if place <= first + half:
            return before(place, first, half, left)
        return left + before(place, first + half, size - half, total - left)

    return lambda bundle: sum(before(last + 1) - before(first) for first, last in bundle.key)
