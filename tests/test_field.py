"""The results of other papers in examples/field/, each with the verdict of the literature."""

from pathlib import Path

import pytest

import verified as v
from verified.running.loading import find

FIELD = Path(__file__).parents[1] / "examples/field"
CLAIMS = {each.claim.id: each.claim for each in find(sorted(FIELD.glob("*.py")))}
FALSE = {
    "nash_is_efx": 2,
    "one_more_good_hurts_nobody": 2,
    "plain_round_robin": 2,
    "any_cycle_for_chores": 4,
    "round_robin_is_pareto_optimal": 1,
    "round_robin_is_strategyproof": 3,
    "three_couples": 5,
    "efx_and_pareto_optimal": 3,
}
TRUE = [name for name in CLAIMS if name not in FALSE]


@pytest.mark.parametrize("name", FALSE)
def test_a_false_result_is_refuted_from_its_bare_statement(name):
    assert v.check(CLAIMS[name], jobs=1).counterexample.instance.goods == FALSE[name]


@pytest.mark.parametrize("name", TRUE)
def test_a_true_result_holds(name):
    claim, goods = CLAIMS[name], 2 if name in ("adjusted_winner", "weighted_picking") else 3
    assert v.check(claim, goods=range(goods + 1), agents=claim.agents[0], jobs=1).verdict == "holds"


@pytest.mark.deep
@pytest.mark.parametrize("name", TRUE)
def test_a_true_result_holds_on_more_goods(name):
    assert (
        v.check(CLAIMS[name], goods=range(6 if name == "leximin_plus_plus" else 5)).verdict
        == "holds"
    )


TWINS = [
    ("nash_welfare", "max_nash_welfare", "len(positive), prod(positive)", "sum(positive)"),
    ("picking", "weighted_picking", "len(bundles[i]) / agents", "len(bundles[i]) * agents"),
    ("picking", "serial_dictatorship_is_strategyproof", "[2] * (len", "[0] * (len"),
    ("goods_and_chores", "double_round_robin", "reversed(range(n))", "range(n)"),
    ("goods_and_chores", "adjusted_winner", "reverse=True", "reverse=False"),
    ("efx", "leximin_plus_plus", "(u(b), len(b))", "(u(b), -len(b))"),
    ("efx", "a_little_charity", "[EFX, Small", "[EF, Small"),
    ("envy_cycles", "top_trading", "max([i, *every", "min([i, *every"),
    ("envy_cycles", "descending_order", "i: left[0]", "i: left[-1]"),
    ("envy_cycles", "draft_and_eliminate", "approximate_EFX(0.618)", "EFX"),
    ("envy_cycles", "round_robin_by_category", "order[turn % n]", "turn % n"),
    ("bag_filling", "half_the_maximin_share", "len(waiting) > 1 and (", "False and ("),
    ("shares", "ef1_implies_shares", "1 / len(agents)", "1"),
    ("money_and_lotteries", "one_dollar_each", "envy(path) <= 1", "envy(path) <= 0.9"),
    ("money_and_lotteries", "probabilistic_serial", "[max(left", "[min(left"),
]


@pytest.mark.parametrize(("module", "name", "old", "new"), TWINS, ids=[each[1] for each in TWINS])
def test_a_broken_twin_is_refuted(module, name, old, new, file):
    source = (FIELD / f"{module}.py").read_text()
    assert old in source
    twin = file("twin.py", ("from verified import EF\n" + source.replace(old, new)).encode())
    assert v.check(f"{twin}::{name}", goods=range(7), jobs=1).verdict == "refuted"


@pytest.mark.parametrize(("last", "verdict"), [(9, "refuted"), (10, "holds")])
def test_the_published_instance_has_no_maximin_allocation(last, verdict, file):
    table = (FIELD / "no_maximin_shares.csv").read_text().replace(",19,9", f",19,{last}")
    assert v.check(CLAIMS["maximin_shares"], on=file("table.csv", table)).verdict == verdict


@pytest.mark.deep
def test_the_weighted_picking_sequence_is_proved_for_two_agents():
    assert v.prove(CLAIMS["weighted_picking"], agents=2).verdict == "proved"


@pytest.mark.deep
def test_the_search_for_an_instance_without_maximin_shares_gives_no_false_pass():
    report = v.check(CLAIMS["maximin_shares"], goods=9, timeout=300)
    assert report.verdict in ("unknown", "refuted")
