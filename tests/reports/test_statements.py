"""A verdict says what was claimed, and a slip in a claim does not pass in silence."""

import pytest

import verified as v
from tests.helpers import additive_agents, has, stated
from verified.algorithms.two_agents import cut_and_choose
from verified.algorithms.weighted_halving import halve_by_weight as weighted_halving


def to_the_first(agents, goods):
    return [goods] + [goods[:0]] * (len(agents) - 1)


@pytest.mark.parametrize("suffix", [".tex", ".md", ".html"])
def test_every_output_names_the_properties_the_class_and_the_agents(suffix, tmp_path):
    claim = stated(
        to_the_first,
        agents=range(2, 5),
        identical=True,
        weighted=True,
        ensures=[v.Contiguous, v.max_queries(0)],
        assuming=lambda agents, goods: len(goods) > 0,
    )
    report = v.prove(claim, agents=3)
    report.write(tmp_path / f"report{suffix}")
    said = "and a query bound, for 3 identical agents with additive utilities and weights, under"
    [result] = report.to_json()["results"]
    for text in (repr(report), result["statement"], (tmp_path / f"report{suffix}").read_text()):
        assert said in text and "len(goods)" in text


def test_and_says_none_of_that_where_it_is_not_so():
    [result] = v.check(stated(cut_and_choose), goods=2).results
    assert result.statement == "EF1, for 2 agents with additive utilities"


def test_any_number_of_agents_and_a_lower_bound():
    [result] = v.prove(stated(to_the_first, ensures=()), agents="any").results
    assert result.statement == "a partition, for 2 or more agents with additive utilities"
    assert "lower bound on the queries to reach EF1" in repr(v.check("proposition-3.2", goods=4))


@pytest.mark.parametrize(
    "slip",
    [
        lambda: v.ParetoOptimal and v.EF1,
        lambda: v.EF1 or v.EFX,
        lambda: not v.EF1,
        lambda: v.max_queries(3) and v.EF1,
        lambda: v.max_blocks(1) and v.EF1,
    ],
)
def test_a_property_is_no_truth_value(slip):
    with pytest.raises(v.InputError, match=r"ensures=\[ParetoOptimal, EF1\]"):
        slip()


@pytest.mark.parametrize("run", [v.check, v.prove])
def test_nor_within_a_claim(run):
    both = v.Property("both", lambda agents, bundles: v.EFX and v.EF1.holds(agents, bundles))
    in_always = v.always(agents=2, utilities=v.Additive)(lambda agents, goods: bool(v.EFX))
    for claim in (stated(cut_and_choose, ensures=both), in_always):
        with pytest.raises(v.InputError, match="EFX is used as a truth value"):
            run(claim)


def whenever(first, second, **how):
    @v.always(**{"agents": 2, "utilities": v.Additive, **how})
    def implication(agents, goods):
        return v.all_of(
            v.implies(first.holds(agents, each), second.holds(agents, each))
            for each in v.allocations(goods, 2)
        )

    return implication


@pytest.mark.parametrize("run", [v.check, v.prove])
@pytest.mark.parametrize("notion", [v.EFX, v.PROP1, v.EFk(2)], ids=["EFX", "PROP1", "EF2"])
def test_holds_refuses_a_notion_for_goods_on_chores(notion, run):
    with pytest.raises(v.InputError, match=f"{notion.name} is a notion for goods"):
        run(whenever(v.EF, notion, utilities=v.Chores))


def test_but_not_on_agents_who_take_them_for_goods():
    @v.always(agents=2, utilities=v.Chores, identical=True)
    def mirrored(agents, goods):
        mirror = [v.Agent(lambda part: -agents[0].value(part))] * 2
        return v.all_of(
            v.EF1.holds(mirror, each) == v.EF1Chores.holds(agents, each)
            for each in v.allocations(goods, 2)
        )

    assert v.check(mirrored, goods=3).verdict == "holds"


def test_a_notion_that_ignores_the_weights_is_pointed_out(tmp_path):
    note = "PROP1 ignores the weights; its weighted form is WPROP1"
    assert note in repr(v.check(whenever(v.WEF1, v.PROP1, weighted=True)))
    passing = whenever(v.PROP1, v.PROP1, weighted=True)
    for _ in ("run", "resumed"):
        report = v.check(passing, goods=2, journal=tmp_path / "journal")
        assert report.to_json()["results"][0]["notes"] == [note]
    assert "form is WEF1" in repr(v.prove(stated(cut_and_choose, weighted=True)))
    assert "ignores" not in repr(v.check(stated(cut_and_choose), goods=2))
    assert "ignores" not in repr(v.prove(stated(weighted_halving, weighted=True, ensures=v.WEF1)))


PAIRS = [(v.EF, v.WEF), (v.EFX, v.WEFX), (v.PROP, v.WPROP), (v.PROP1, v.WPROP1), (v.MMS, v.WMMS)]


@pytest.mark.parametrize(("plain", "weighted"), PAIRS, ids=[each.name for each, _ in PAIRS])
def test_a_weighted_form_differs_only_with_weights(plain, weighted):
    assert v.check(whenever(plain, weighted), whenever(weighted, plain, id="back"), goods=3)
    agents = additive_agents([1] * 8, [1] * 8)
    agents[0].weight *= 3
    assert [has(x, agents, [range(4), range(4, 8)]) for x in (plain, weighted)] == [True, False]
    assert [has(x, agents, [range(6), range(6, 8)]) for x in (plain, weighted)] == [False, True]
