"""Code that must not be accused, and verdicts that must say what they cover."""

from fractions import Fraction

import pytest

import verified as v
from tests.helpers import stated
from verified.algorithms.two_agents import cut_and_choose


def test_the_order_within_a_block_means_nothing():
    backwards = stated(lambda a, g: (g[::-1], g[:0]), ensures=v.InOrder)
    swapped = stated(lambda a, g: (g[1:], g[:1]), ensures=v.InOrder)
    assert (v.check(backwards).verdict, v.prove(backwards).verdict) == ("holds", "proved")
    assert (v.check(swapped).verdict, v.prove(swapped).verdict) == ("refuted", "refuted")


@pytest.mark.parametrize("engine", ["symbolic", "exhaustive", "random"])
@pytest.mark.parametrize(
    "returned",
    [
        lambda goods: [dict.fromkeys(goods, Fraction(1, 2))] * 2,
        lambda goods: [[0.5] * len(goods)] * 2,
        lambda goods: [[1] * len(goods), [0] * len(goods)],
        lambda goods: {0: goods, 1: []},
    ],
)
def test_what_is_not_meant_as_bundles_is_bad_input(engine, returned):
    with pytest.raises(v.InputError, match=r"shares|dict"):
        v.check(stated(lambda agents, goods: returned(goods)), goods=3, engine=engine)


def test_a_float_stands_for_the_fraction_that_it_was_rounded_from():
    assert v.weighted_EF1([1 / 6, 1 - 1 / 6]).name == "weighted EF1 (1/6 : 5/6)"
    assert v.approximate_EFX(2 / 3).name == "2/3-EFX"
    assert v.approximate_EFX(0.6180339887).name == "6180339887/10000000000-EFX"


def test_relabelling_counts_a_lopsided_class_rightly_or_refuses():
    def descends(agent, goods):
        return v.all_of(agent.value([g - 1]) >= agent.value([g]) for g in goods[1:])

    how = {"levels": 3, "up_to_relabelling": True}
    assert v.count_functions(v.Additive.where("descending", descends), 3, **how) == 10
    with pytest.raises(v.InputError, match="relabelling"):
        v.count_functions(v.Monotone.where("descending", descends), 3, **how)


@pytest.mark.parametrize(
    ("goods", "said"), [(range(2), "m = 0..1"), (range(0, 99, 3), "m = 0, 3, ..., 96")]
)
def test_a_proof_names_its_range(goods, said):
    report = v.prove(stated(cut_and_choose, goods=goods))
    assert f"proved for {said}" in str(report)
    assert said in report.results[0].scope
    assert "every m" not in str(report)


def test_sizes_with_no_instance_are_shown_apart():
    claim = stated(cut_and_choose, assuming=lambda agents, goods: goods.size in (2, 3))
    assert "m = 2..3, vacuous at m = 0, 1, 4; at m = 3," in str(v.check(claim, goods=range(5)))


@pytest.mark.parametrize("bound", [v.max_queries(14), v.max_blocks(2)])
def test_a_bound_that_nothing_could_exceed_is_said_to_be_untested(bound):
    claim, said = stated(cut_and_choose, ensures=bound), f"{bound.name} was not put to the test"
    assert said in str(v.check(claim, goods=range(4)))
    assert said not in str(v.check(claim, goods=range(6)))
