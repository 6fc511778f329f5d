import pytest

import verified as v
from tests.helpers import stated
from verified.engines.sampling import further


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


def test_the_local_search_finds_what_samples_miss():
    def far_apart(agents, bundles):
        u = agents[0].value
        return (
            sum(u([g]) for g in bundles[0][::2]) * 999
            <= sum(u([g]) for g in bundles[0]) * 998 + 10**6
        )

    claim = stated(lambda agents, goods: (goods, []), ensures=v.Property("small", far_apart))
    search = further._Search(claim, 2, further.Random(0))
    search.sample([8], 0.02)
    assert search.failure is None
    search.descend()
    assert search.failure is not None
