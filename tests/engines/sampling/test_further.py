import time
from random import Random

import pytest

import verified as v
from tests.helpers import stated
from verified.engines import concrete
from verified.engines.sampling import further
from verified.model.set_functions import AdditiveUtility


@pytest.fixture(autouse=True)
def usual_search(monkeypatch):
    monkeypatch.setattr(further, "SECONDS", 20)


def tiring(picks):
    def round_robin(agents, goods):
        left, bundles = list(goods), [[], []]
        for turn in range(len(goods)):
            i = turn % 2 if turn < picks else 0
            bundles[i].append(max(left, key=lambda good: agents[i].value([good])))
            left.remove(bundles[i][-1])
        return bundles

    return stated(round_robin)


def test_a_fault_after_the_twelfth_pick_is_found_and_shrunk():
    report = v.check(tiring(12))
    assert report.results[-1].engine == "search"
    assert 14 <= report.counterexample.instance.goods <= 16
    assert max(max(each.values) for each in report.counterexample.instance.utilities) <= 3
    assert "may be one with fewer goods" in str(report)


@pytest.mark.parametrize("named", [{"goods": range(4)}, {"engine": "symbolic"}])
def test_named_sizes_or_a_named_engine_are_kept_to(named):
    report = v.check(tiring(12), **named)
    assert (report.verdict, "looked further" in str(report)) == ("holds", False)


def test_a_pass_says_how_far_it_looked(monkeypatch):
    monkeypatch.setattr(further, "SECONDS", 1)
    report = v.check(tiring(99))
    assert [(each.goods, each.verdict) for each in report.results] == [
        (m, "holds") for m in range(6)
    ]
    assert "looked further: no counterexample among" in str(report)


@pytest.mark.parametrize(
    "utilities", [v.Monotone, v.Submodular, v.Unrestricted], ids=lambda u: u.name
)
def test_goods_are_dropped_from_any_kind_of_function(utilities):
    few = v.always(agents=1, utilities=utilities)(lambda agents, goods: len(goods) < 7)
    assert further.look_further(few, 1, 9, 10, 0).counterexample.instance.goods == 7


def test_the_local_search_finds_what_samples_miss(monkeypatch):
    def far_apart(agents, bundles):
        u = agents[0].value
        return (
            sum(u([g]) for g in bundles[0][::2]) * 999
            <= sum(u([g]) for g in bundles[0]) * 998 + 10**6
        )

    claim = stated(lambda agents, goods: (goods, []), ensures=v.Property("small", far_apart))
    monkeypatch.setattr(further, "SECONDS", 600)
    search = further._Search(claim, 2, Random(0), [8])
    start = v.Instance(2, 8, (AdditiveUtility.of([9, 3] * 4),) * 2)
    assert search._slack(start, 0) > 0
    search._descend(start)
    assert search.failure is not None


def greedily(agents, goods):
    u, bundles = agents[0].value, [[] for _ in agents]
    for good in sorted(goods, key=lambda g: -abs(u([g]))):
        min(bundles, key=lambda each: abs(u(each))).append(good)
    return bundles


@pytest.mark.parametrize(
    ("utilities", "factor", "goods"), [(v.Additive, 0.82, 8), (v.Chores, 1.21, 7)]
)
def test_tied_instances_hold_the_tight_examples_of_greedy(utilities, factor, goods):
    claim = stated(
        greedily, agents=3, identical=True, utilities=utilities, ensures=v.approximate_MMS(factor)
    )
    dice = Random(0)
    drawn = (further.tied_instance(claim, 3, goods, dice) for _ in range(5000))
    found = next(each for each in drawn if further.slack(claim, each, dice, measured=False) < 0)
    assert concrete.confirm(claim, found).failed.endswith("-MMS")


def test_the_search_does_not_wait_for_the_sizes(monkeypatch):
    def late(agents, goods):
        if len(goods) == 2 and type(agents[0].value(goods)).__name__ == "Value":
            time.sleep(600)
        return len(goods) < 7

    report = v.check(v.always(agents=1, utilities=v.Additive)(late), jobs=2, timeout=2)
    assert (report.verdict, report.counterexample.instance.goods) == ("refuted", 7)


@pytest.mark.parametrize(
    ("utilities", "engine"),
    [
        (v.Binary, "exhaustive"),
        (v.Ternary, "exhaustive"),
        (v.MatroidRank, "exhaustive"),
        (v.Additive, "symbolic"),
    ],
)
def test_a_finite_class_is_enumerated_whole(utilities, engine):
    def at_most(most):
        return v.always(agents=1, utilities=utilities)(
            lambda agents, goods: agents[0].value(goods) < most
        )

    refuted = v.check(at_most(4), goods=range(5)).results[-1]
    assert (refuted.verdict, refuted.engine) == ("refuted", engine)
    assert (v.check(at_most(5), goods=4).verdict == "holds") == (engine == "exhaustive")
