import pytest

import verified as v
from tests.helpers import stated

CHECKS = {
    **{
        x: lambda claim, x=x: v.check(claim, goods=range(6), engine=x)
        for x in ("symbolic", "merged", "exhaustive")
    },
    "prove": v.prove,
}


def halving(agents, goods):
    first, second = agents
    k = v.search(0, len(goods) - 1, lambda k: first.prefers(goods[: k + 1], goods[k + 1 :]))
    v.step("free", lambda: first.value(goods) >= 0 and first.prefers(goods, []))
    cut = k if first.prefers(goods[:k], goods[k + 1 :]) else k + 1
    return (
        (goods[cut:], goods[:cut])
        if second.prefers(goods[:cut], goods[cut:])
        else (goods[:cut], goods[cut:])
    )


def peeking(agents, goods):
    if len(goods) > 2:
        agents[1].value(goods)
    return halving(agents, goods)


def repeating(agents, goods):
    for _ in goods:
        agents[0].prefers([], [])
    return goods, []


def within(algorithm, more, *ensures):
    return stated(
        algorithm, ensures=[*ensures, v.max_comparisons(lambda m, n: v.ceil_log2(m) + more)]
    )


@pytest.mark.parametrize("engine", CHECKS)
def test_each_comparison_counts_and_no_value_may_be_asked(engine):
    check = CHECKS[engine]
    assert check(within(halving, 2, v.EF1)).verdict in ("holds", "proved")
    for claim, said in (
        (within(halving, 1), "comparisons were made, and the bound is"),
        (within(peeking, 9), "asked for a value"),
        (within(repeating, 1), "4 comparisons were made, and the bound is 3"),
    ):
        found = check(claim).counterexample
        assert found.failed == "comparison bound"
        assert said in found.explanation[0]


def test_a_bound_that_fails_only_on_many_goods_is_not_proved():
    generous = stated(halving, ensures=v.max_comparisons(40))
    assert "comparisons" in v.prove(generous).results[0].reason


def test_a_comparison_asks_for_two_values():
    assert v.check(stated(halving, ensures=v.max_queries(5)), goods=8).verdict == "refuted"


def test_a_certificate_is_refused(tmp_path):
    with pytest.raises(v.InputError, match="does not count comparisons"):
        v.check(within(halving, 2), certificate=tmp_path / "c.gz")
