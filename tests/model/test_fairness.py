"""Each property against a definition by brute force, on plain lists and sets."""

import random
from fractions import Fraction
from itertools import combinations, permutations, product

import pytest

import verified as v
from tests.helpers import additive_agents, has, stated
from verified.model.set_functions import AdditiveUtility

HALF = Fraction(1, 2)


def worth(row, goods):
    return sum(row[good] for good in goods)


def pairwise(content):
    return lambda rows, bs: all(
        content(lambda goods, i=i: worth(rows[i], goods), bs[i], bs[j])
        for i, j in permutations(range(len(bs)), 2)
    )


def less(bundle, most):
    return [set(bundle) - set(out) for k in range(most + 1) for out in combinations(bundle, k)]


def every_allocation(n, m):
    for owners in product(range(n), repeat=m):
        yield [[g for g in range(m) if owners[g] == i] for i in range(n)]


def maximin(factor):
    def holds(rows, bs):
        cuts = list(every_allocation(len(rows), len(rows[0])))
        shares = [max(min(worth(row, part) for part in cut) for cut in cuts) for row in rows]
        return all(worth(row, b) >= factor * s for row, b, s in zip(rows, bs, shares, strict=True))

    return holds


def proportional(extra):
    return lambda rows, bs: all(
        worth(row, b) + extra * max([0, *(x for g, x in enumerate(row) if g not in b)])
        >= Fraction(sum(row), len(rows))
        for row, b in zip(rows, bs, strict=True)
    )


def pareto(rows, bs):
    now = list(map(worth, rows, bs))
    others = (list(map(worth, rows, each)) for each in every_allocation(len(rows), len(rows[0])))
    return not any(
        then != now and all(a >= b for a, b in zip(then, now, strict=True)) for then in others
    )


def weighted(rows, bs):
    w = [1, 2, 3]
    return all(
        any(worth(rows[i], bs[i]) * w[j] >= worth(rows[i], rest) * w[i] for rest in less(bs[j], 1))
        for i, j in permutations(range(3), 2)
    )


DEFINITIONS = [
    (v.EF, pairwise(lambda u, a, b: u(a) >= u(b))),
    (v.EF1, pairwise(lambda u, a, b: u(a) >= min(map(u, less(b, 1))))),
    (v.EFk(2), pairwise(lambda u, a, b: u(a) >= min(map(u, less(b, 2))))),
    (v.EFX, pairwise(lambda u, a, b: all(u(a) >= u(b) - u([g]) for g in b))),
    (v.EFXPositive, pairwise(lambda u, a, b: all(u(a) >= u(b) - u([g]) for g in b if u([g])))),
    (v.approximate_EF1(0.5), pairwise(lambda u, a, b: 2 * u(a) >= min(map(u, less(b, 1))))),
    (v.approximate_EFX(HALF), pairwise(lambda u, a, b: all(2 * u(a) >= u(b) - u([g]) for g in b))),
    (v.EF1ByEnd, pairwise(lambda u, a, b: u(a) >= min(u(b[1:]), u(b[:-1])))),
    (v.EF1Chores, pairwise(lambda u, a, b: max(map(u, less(a, 1))) >= u(b))),
    (v.PROP, proportional(0)),
    (v.PROP1, proportional(1)),
    (v.MMS, maximin(1)),
    (v.approximate_MMS(HALF), maximin(HALF)),
    (v.ParetoOptimal, pareto),
    (v.weighted_EF1([1, 2, 3]), weighted),
    (v.Balanced, lambda rows, bs: max(map(len, bs)) - min(map(len, bs)) <= 1),
    (v.Contiguous, lambda rows, bs: all(not b or b[-1] - b[0] < len(b) for b in bs)),
]


@pytest.mark.parametrize(
    ("wanted", "definition"), DEFINITIONS, ids=lambda each: getattr(each, "name", "")
)
def test_a_property_is_its_definition(wanted, definition):
    dice, sign, seen = random.Random(1), -1 if wanted is v.EF1Chores else 1, set()
    allocations = list(every_allocation(3, 4))
    for bundles in allocations * 2:
        rows = [[sign * dice.choice([0, 1, 1, 2, 5]) for _ in range(4)] for _ in range(3)]
        seen.add(definition(rows, bundles))
        assert has(wanted, additive_agents(*rows), bundles) == definition(rows, bundles)
    assert seen == {True, False}


def whole(u, m):
    sets = [frozenset(s) for k in range(m + 1) for s in combinations(range(m), k)]
    return {s: u(v.Bundle(s)) for s in sets}


CLASSES = [
    (v.Submodular, lambda u: all(u[a] + u[b] >= u[a | b] + u[a & b] for a in u for b in u)),
    (v.Subadditive, lambda u: all(u[a] + u[b] >= u[a | b] for a in u for b in u)),
    (v.UnitDemand, lambda u: all(u[a | b] == max(u[a], u[b]) for a in u for b in u)),
    (
        v.BudgetAdditive,
        lambda u: all(u[a] == min(max(u.values()), sum(u[frozenset([g])] for g in a)) for a in u),
    ),
    (v.LargerPreferred, lambda u: all(u[a] <= u[b] for a in u for b in u if len(a) < len(b))),
]


@pytest.mark.parametrize(
    ("utilities", "definition"), CLASSES, ids=lambda each: getattr(each, "name", "")
)
def test_a_class_is_its_definition(utilities, definition):
    monotone = [whole(u, 3) for u in v.enumerate_functions(v.Monotone, 3, levels=4)]
    members = [whole(u, 3) for u in v.enumerate_functions(utilities, 3, levels=4)]
    assert 0 < len(members) == sum(map(definition, monotone)) < len(monotone)
    assert all(map(definition, members))


def test_two_valued_means_two_values():
    for row in product(range(3), repeat=4):
        assert v.TwoValued.contains(AdditiveUtility.of(row), 4) == (len(set(row)) <= 2)


def test_a_submodular_counterexample_is_a_whole_submodular_function():
    def gain(agents, goods):
        # Monotonicity between these three sets alone would allow it.
        return agents[0].value([0, 1, 2]) <= agents[0].value([0]) + agents[0].value([1, 2])

    keeps = v.Property("subadditive here", lambda agents, bundles: gain(agents, bundles.goods))
    verdicts = [
        v.check(stated(lambda a, g: (g, []), utilities=each, ensures=keeps), goods=3).verdict
        for each in (v.Submodular, v.Monotone)
    ]
    assert verdicts == ["holds", "refuted"]
    found = v.check(stated(lambda a, g: (g, []), utilities=v.Submodular), goods=3).counterexample
    assert all(CLASSES[0][1](whole(u, 3)) for u in found.instance.utilities)
