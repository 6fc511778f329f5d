"""The merged engine, as one engine among the others."""

import pytest

import verified as v
from tests.helpers import stated, values_of


def round_robin(agents, goods):
    left, bundles = list(goods), [[] for _ in agents]
    for turn in range(len(goods)):
        u = agents[turn % len(agents)].value
        pick = max(left, key=lambda good: u([good]))
        left.remove(pick)
        bundles[turn % len(agents)].append(pick)
    return bundles


def merged(goods, **how):
    return v.check(stated(round_robin, **how), goods=goods, engine="merged", jobs=1)


def test_one_path_covers_ten_goods():
    [result] = merged(10, agents=3, ensures=[v.EF1, v.max_queries(30)]).results
    assert (result.verdict, result.paths) == ("holds", 1)


def test_a_while_with_an_invariant_is_not_unrolled_on_many_goods():
    [result] = v.check("round-robin", agents=2, goods=12, engine="merged").results
    assert (result.verdict, result.rests_on) == ("holds", ("the proof for every m",))
    stronger = stated(v.paper_claims()["round-robin"].algorithm, ensures=v.EFX)
    assert v.check(stronger, goods=4, engine="merged").verdict == "refuted"


def test_a_counterexample_is_the_one_that_the_symbolic_engine_would_shrink_to():
    found = merged(range(5), ensures=v.EFX).counterexample
    plain = v.check(stated(round_robin, ensures=v.EFX)).counterexample
    assert values_of(found) == values_of(plain)
    assert v.replay(found, stated(round_robin, ensures=v.EFX)).verdict == "refuted"


@pytest.mark.parametrize(("bound", "verdict"), [(8, "holds"), (6, "refuted")])
def test_query_bounds_are_checked(bound, verdict):
    assert merged(4, ensures=v.max_queries(bound)).verdict == verdict


def test_its_scripts_are_written_and_cross_checked(tmp_path):
    pytest.importorskip("cvc5")
    claim = stated(round_robin)
    assert v.check(claim, goods=3, engine="merged", smtlib=tmp_path, cross_check=True)
    assert any("(check-sat)" in each.read_text() for each in tmp_path.rglob("*.smt2"))


def test_a_symbolic_check_that_times_out_names_it():
    report = v.check(stated(round_robin, agents=3), goods=12, timeout=1, jobs=1)
    assert "--engine merged" in report.results[-1].reason
