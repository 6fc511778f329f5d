"""False claims whose faults hide in what Python does on the side. No sample shows any of them."""

import heapq
from collections import Counter, defaultdict
from functools import cache, reduce

import pytest

import verified as v
from tests.helpers import stated

RARE = 7919


def counter(u, goods):
    seen = Counter()
    if u(goods) != RARE:
        seen["usual"] += 1
    return seen["usual"] >= 1


def default_dict(u, goods):
    seen = defaultdict(int)
    if u(goods) != RARE:
        seen["usual"] += 1
    return seen["usual"] >= 1


def frozen(u, goods):
    return u(frozenset(set(goods))) != RARE


def unbound_union(u, goods):
    return u(reduce(set.union, [set(goods[:1]), set(goods[1:])])) != RARE


def heap(u, goods):
    rest = list(goods[::-1])
    heapq.heapify(rest)
    return len(goods) < 2 or u(goods) != RARE or rest[0] == goods[-1]


def changed_under_enumerate(u, goods):
    rest, rounds = list(goods), 0
    for i, good in enumerate(rest):
        v.invariant(lambda: rounds == i)
        rounds += 1
        if u([good]) == RARE:
            rest.clear()
    return rounds == len(goods)


def changed_under(through):
    def changed(u, goods):
        rest, seen = list(goods), []
        for good in through(rest):
            seen.append(good)
            if u([good]) == RARE:
                rest.clear()
        return len(seen) == len(goods)

    return changed


def changed_under_another_name(u, goods):
    rest, seen = list(goods), []
    for good in rest:
        seen.append(good)
        if u([good]) == RARE:
            rest.clear()
        else:
            rest = list(rest)
    return len(seen) == len(goods)


def enumerated_twice(u, goods):
    numbered, mine = enumerate(goods), []
    if u(goods) == RARE:
        for _ in numbered:
            pass
    for _, good in numbered:
        mine.append(good)
    return len(mine) == len(goods)


def stops_early(u, goods):
    rest = iter(goods)
    v.any_of(u([good]) == RARE for good in rest)
    return not list(rest)


def stops_counting(u, goods):
    seen = []
    v.some_good(goods, lambda good: seen.append(good) or u([good]) == RARE)
    return len(seen) == len(goods)


def cached_key(u, goods):
    usual = cache(lambda: u(goods) != RARE)
    people = [v.Agent(u)] * 2
    best = v.best_allocation(people, goods, key=lambda b: len(b[0]) * (1 if usual() else -1))
    return len(best[0]) == len(goods)


FALSE = [
    *(counter, default_dict, frozen, unbound_union, heap, changed_under_enumerate),
    *(changed_under(reversed), changed_under(iter), changed_under_another_name, enumerated_twice),
    *(stops_early, stops_counting, cached_key),
]


@pytest.mark.parametrize("test", FALSE, ids=lambda each: each.__name__)
@pytest.mark.parametrize("engine", ["symbolic", "merged", "prove"])
def test_it_gets_no_pass(test, engine):
    claim = v.always(agents=1, utilities=v.Additive)(lambda a, goods: test(a[0].value, goods))
    assert any(not v.check(claim, on=[row]) for row in ([RARE, 0], [0, RARE]))
    report = v.prove(claim) if engine == "prove" else v.check(claim, goods=2, engine=engine)
    assert report.verdict in ("refuted", "unknown")


@pytest.mark.parametrize("test", [counter, stops_early, stops_counting])
def test_nor_as_a_property(test):
    wanted = v.Property("p", lambda agents, bundles: test(agents[0].value, bundles.goods))
    claim = stated(lambda agents, goods: [goods], agents=1, ensures=wanted)
    assert not v.check(claim, goods=2, engine="symbolic") and not v.prove(claim)


@pytest.mark.parametrize("engine", [{"engine": "symbolic"}, {"levels": 40}])
def test_a_step_in_a_key_is_checked(engine):
    def best(agents, goods):
        def key(bundles):
            v.step("usual", lambda: agents[0].value(bundles[0]) != 37)
            return 0

        return v.best_allocation(agents, goods, key=key)

    [result] = v.check(stated(best, ensures=[]), goods=1, **engine).results
    assert (result.verdict, result.reason) == ("refuted", None)


@pytest.mark.parametrize(("more", "proved"), [(1, True), (0, False)])
def test_a_loop_pays_for_the_bundle_that_it_starts_with(more, proved):
    def asks(agents, goods):
        if len(goods) > 100:
            held = v.Bundle([1])
            for k in range(len(goods)):
                agents[0].value(goods[: k + 1]) - agents[0].value(held)
                held = goods[: k + 1]
        return [goods]

    bound = v.max_queries(lambda m, n: m + more)
    assert (v.prove(stated(asks, agents=1, ensures=bound)).verdict == "proved") == proved


def test_the_test_of_a_loop_counts_towards_decreases():
    def endless(agents, goods):
        k = 1

        def goes_on():
            nonlocal k
            k += 1 if agents[0].value(goods) == RARE else 0
            return k > 0

        while goes_on():
            v.invariant(lambda: True, decreases=lambda: k)
            k -= 1
        return [goods]

    report = v.prove(stated(endless, agents=1), timeout=3)
    assert report.verdict != "proved"


def test_a_shared_bundle_lies_on_the_line_once():
    couples = v.exists(agents=4, groups=[(0, 1), (2, 3)], utilities=v.Additive, ensures=v.InOrder)
    assert v.check(couples, goods=2).verdict == "holds"
