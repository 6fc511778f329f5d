"""Claims about every number in a range."""

import json
from dataclasses import replace
from fractions import Fraction
from functools import partial

import pytest

import verified as v
from verified import InputError

BOUND_ALREADY = v.Property("gap", partial(lambda agents, bundles, k: k > 0, k=1))
FILE = """
from fractions import Fraction
from verified import *

def gets_her_share(agents, bundles, x):
    return agents[0].value(bundles[0]) >= x * agents[0].value(bundles.goods)

Share = Property("her share", gets_her_share)

@claim(agents=2, utilities=Additive, parameters={{"x": (0, 1)}}, ensures=Share)
def share(agents, goods, x):
    u = agents[0].value
    cut = search(0, len(goods), lambda k: u(goods[:k]) >= {wanted} * u(goods))
    return goods[:cut], goods[cut:]
"""


def test_a_proof_and_the_merged_engine_cover_every_value(file):
    path = file("share.py", FILE.format(wanted="x").encode())
    for report in (v.prove(path, jobs=1), v.check(path, goods=2, engine="merged", jobs=1)):
        assert report.exit_code == 0 and "for every x from 0 to 1" in report.results[0].scope


def test_a_fault_between_the_values_that_are_checked_is_refuted_by_a_proof(file, cli):
    path = file("share.py", FILE.format(wanted="(0 if x == Fraction(3, 7) else x)").encode())
    checked = v.check(path, goods=range(3), jobs=1)
    assert checked.verdict == "holds" and "with x = 0 or x = 1/3 or x = 1/2 or x = 1" in str(
        checked
    )
    assert "Parameters: x = 3/7" in cli("prove", path, "--save", "found.json").out
    with open("found.json") as stored:
        assert json.load(stored)["format"] == 3
    assert v.load_counterexample("found.json").instance.parameters == (("x", Fraction(3, 7)),)
    assert cli("replay", "found.json", path).code == 1


def test_each_value_is_checked(file):
    report = v.check(file("share.py", FILE.format(wanted="min(x, 0.5)").encode()), goods=range(3))
    assert report.counterexample.instance.parameters == (("x", 1),)


@pytest.mark.parametrize(("spare", "verdict"), [(0, "proved"), (1, "refuted")])
def test_a_bound_a_class_and_a_pairwise_property_read_a_parameter(spare, verdict):
    near = v.Property.pairwise("near", lambda u, a, b, top: u.value(a) + top - spare >= u.value(b))
    bound = v.max_queries(lambda m, n, top: v.ceil_log2(top + 1) + 1)

    @v.claim(
        agents=2,
        utilities=v.integers_up_to("top"),
        parameters={"top": (0, None, int)},
        ensures=[near, bound],
    )
    def asks(agents, goods, top):
        v.search(0, top, lambda k: agents[0].value(goods[:k]) > 0)
        return goods, []

    assert v.prove(asks, jobs=1).verdict == verdict


def test_a_class_with_a_parameter_keeps_its_other_traits():
    chores = replace(v.k_valued("k"), sign=-1)
    about = v.always(agents=2, utilities=chores, parameters={"k": (2, None, int)})
    claim = about(lambda agents, goods: agents[0].value(goods) >= 0)
    assert v.prove(claim, jobs=1).verdict == "refuted"


def test_the_papers_claims_keep_their_classes_and_can_be_called():
    claims, agents = v.paper_claims(), [v.Agent(v.Oracle(len, 4))] * 2
    assert claims["theorem-5.1b"].utilities == v.k_valued(3)
    assert claims["theorem-5.4"].utilities == v.integers_up_to(7)
    assert list(map(len, claims["theorem-5.4"](agents, v.Bundle(range(4))))) == [2, 2]


@pytest.mark.parametrize(
    ("given", "said"),
    [
        ({"parameters": ["x"]}, "are dicts"),
        ({"parameters": {"x": 1}}, "takes \\(low, high\\)"),
        ({"parameters": {"x": (1, 0)}}, "must ascend"),
        ({"parameters": {"x": (0.5, 3, int)}}, "be whole"),
        ({"parameters": {"x": (None, 1)}}, "takes numbers"),
        ({"parameters": {"x": (0, float("nan"))}}, "takes numbers"),
        ({"parameters": {"x y": (0, 1)}}, "that of an argument"),
        ({"parameters": {"m": (0, 1)}}, "another name"),
        ({"parameters": dict.fromkeys("abcd", (0, 1))}, "limited to 3"),
        ({"parameters": {"x": (0, 1)}, "checked_at": {"x": 2}}, "among every x from 0 to 1"),
        ({"parameters": {"k": (0, 1)}, "ensures": BOUND_ALREADY}, "has a value of its own"),
        ({"checked_at": {"x": 2}}, "not among the `parameters`"),
        ({"utilities": v.k_valued("k")}, "need a whole parameter"),
        ({"utilities": v.k_valued("k"), "parameters": {"k": range(4)}}, "need a whole parameter"),
    ],
)
def test_bad_input(given, said):
    with pytest.raises(InputError, match=said):
        v.claim(**{"agents": 2, "utilities": v.Additive, "ensures": []} | given)(lambda *_: ())
