"""Code as people write it is proved, and its broken twins are not."""

import inspect
import runpy
from dataclasses import replace
from pathlib import Path

import pytest

import verified as v
from tests.engines.prover import ordinary
from tests.helpers import mostly_deep, stated
from verified.algorithms import round_robin

ROOT = Path(__file__).parents[3]
CLAIMS = [each for each in vars(ordinary).values() if isinstance(each, v.Claim)]


SLOW = (ordinary.largest_first, ordinary.envy_cycles, ordinary.to_the_poorest)


@pytest.mark.parametrize(
    "claim", mostly_deep(CLAIMS, *set(CLAIMS) - set(SLOW)), ids=lambda each: each.id
)
def test_ordinary_code_is_proved_and_holds_as_one_formula(claim):
    assert v.prove(claim, agents=2, jobs=1).verdict == "proved"
    assert v.check(claim, agents=2, goods=3, engine="merged", jobs=1).verdict == "holds"


@pytest.mark.parametrize("claim", CLAIMS, ids=lambda each: each.id)
def test_the_same_code_is_refuted_on_a_false_claim(claim):
    false = replace(claim, ensures=(v.EF,))
    assert v.check(false, agents=2, goods=2, engine="merged", jobs=1).verdict == "refuted"


TURNS = "i = turn % len(agents)"
LOOPS = {
    "round_robin": (
        ROOT / "examples/round_robin.py",
        ("bundles[j][1:] if j < i", "bundles[j][1:] if j > i"),
        (TURNS, f"{TURNS} if turn < 39 else 0"),
    ),
    "take_turns": (
        Path(inspect.getfile(round_robin)),
        ("picks[j][1:] if j < i", "picks[j][1:] if j > i"),
        ("picks[i].append", "picks[i if turn < 39 else 0].append"),
    ),
    "top_trading": (
        ROOT / "examples/field/envy_cycles.py",
        (
            "    for chore in chores:\n",
            "    for chore in chores:\n        invariant(lambda: not bundles[1])\n",
        ),
        ("bundles[content].append", "bundles[content if len(chores) < 40 else 0].append"),
    ),
    "fill_bags": (
        ROOT / "examples/field/bag_filling.py",
        ("u(bag) <= due / 2", "u(bag) <= due / 4"),
        ("if takers and", "if takers and len(goods) < 40 and"),
    ),
}


def proof_of(name, folder, old="", new=""):
    source = LOOPS[name][0].read_text()
    assert old in source
    (folder / "twin.py").write_text(
        "from verified import invariant\n" + source.replace(old, new, 1)
    )
    found = runpy.run_path(str(folder / "twin.py"))[name]
    return v.prove(found if isinstance(found, v.Claim) else stated(found), agents=2, jobs=1)


@pytest.mark.parametrize("name", mostly_deep(LOOPS, "top_trading", "fill_bags"))
def test_a_loop_is_proved(name, tmp_path):
    assert proof_of(name, tmp_path).verdict == "proved"


@pytest.mark.parametrize("name", mostly_deep(LOOPS, "fill_bags"))
def test_a_wrong_invariant_is_named(name, tmp_path):
    report = proof_of(name, tmp_path, *LOOPS[name][1])
    assert report.verdict in ("refuted", "unknown")
    assert "invariant" in str(report)


@pytest.mark.parametrize("name", mostly_deep(LOOPS, "top_trading"))
def test_a_bug_that_first_shows_at_40_goods_is_not_proved(name, tmp_path):
    report = proof_of(name, tmp_path, *LOOPS[name][2])
    assert report.verdict in ("refuted", "unknown")
    assert not report.counterexample or report.counterexample.instance.goods >= 40


@pytest.mark.deep
@pytest.mark.parametrize(
    "target",
    ["round-robin", *(f"{LOOPS[name][0]}::{name}" for name in LOOPS if name != "take_turns")],
)
def test_the_loops_are_proved_for_up_to_four_agents(target):
    results = v.prove(target, timeout=1800).results
    assert [(each.agents, each.verdict) for each in results] == [(n, "proved") for n in (2, 3, 4)]


@pytest.mark.deep
def test_a_weak_invariant_comes_with_the_state_that_shows_it(tmp_path):
    report = proof_of("round_robin", tmp_path, "[lead >= 0, not ahead or", "[lead >= 0, True or")
    [reason] = [each.reason for each in report.results]
    assert "the loop keeps its invariant" in reason
    assert "bundles[0] afterwards" in reason


def test_a_construct_outside_the_subset_comes_with_its_line_and_a_rewrite():
    def pries(agents, goods):
        half = len(goods) // 2
        return (goods[:half], goods[half:]) if id(goods) else (goods, [])

    [result] = v.prove(stated(pries, ensures=v.Balanced)).results
    assert f"test_ordinary.py:{pries.__code__.co_firstlineno + 2}: `id`" in result.reason
    assert "write a plain function" in result.reason


@pytest.mark.parametrize(("cut", "verdict"), [("// 2", "proved"), ("// 3", "refuted")])
def test_code_without_a_source_is_still_proved(cut, verdict):
    names = {}
    exec(f"def halve(agents, goods):\n k = goods.size {cut}\n return goods[:k], goods[k:]", names)
    assert v.prove(stated(names["halve"], ensures=v.Balanced)).verdict == verdict


@pytest.mark.parametrize("engine", ["symbolic", "exhaustive", "merged", "random"])
@pytest.mark.parametrize(("most", "refuted"), [(3, False), (2, True)])
def test_bounded_engines_check_an_invariant_at_the_last_test_too(engine, most, refuted):
    def counts(agents, goods):
        for k in range(len(goods)):
            v.invariant(lambda: k >= 0)
            v.invariant(lambda: k <= most)
        return goods, []

    report = v.check(stated(counts, ensures=[]), goods=3, engine=engine, jobs=1)
    assert (report.verdict == "refuted") == refuted


@pytest.mark.parametrize("fails_from", mostly_deep([None, 2, 40], None, 2))
def test_the_claimed_property_is_inferred_of_bundles_that_have_a_name_each(fails_from):
    def to_the_poorer(agents, goods):
        u, mine, yours = agents[0].value, [], []
        for good in goods:
            if u(mine) <= u(yours) or (fails_from is not None and len(goods) >= fails_from):
                mine.append(good)
            else:
                yours.append(good)
        return mine, yours

    verdict = v.prove(stated(to_the_poorer, identical=True), agents=2, jobs=1).verdict
    assert verdict in (("refuted", "unknown") if fails_from else ("proved",))
