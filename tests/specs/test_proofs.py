"""The proofs of Section 5 and of weighted halving, and mutants of them that are not proved."""

import inspect
from dataclasses import replace
from fractions import Fraction
from functools import partial

import pytest
from hypothesis import given, strategies as st

import verified as v
from tests.helpers import additive_agents
from verified.algorithms import envy_cycles, halving_game, many_identical, weighted_halving
from verified.algorithms.weighted_picking import pick_by_weight


def mutant(module, old, new, file):
    source = inspect.getsource(module)
    assert old in source
    path, names = file("mutant.py", source.replace(old, new, 1).encode()), {}
    exec(compile(path.read_text(), str(path), "exec"), names)
    return names


LATE = " and goods.size < 99"
MUTANTS = [
    (
        "theorem-5.1b",
        envy_cycles,
        "run_by_run",
        "rest = rest[count:]",
        "rest = rest[count + (count > 99) :]",
    ),
    (
        "lemma-5.3",
        many_identical,
        "blocks_by_raising",
        "if left[-1] > m:",
        "if left[-1] > m or m > 99:",
    ),
    (
        "theorem-5.4",
        many_identical,
        "blocks_by_search",
        "x + 1) > goods.size",
        "x + 1 + (goods.size > 99)) > goods.size",
    ),
    (
        "weighted-halving",
        weighted_halving,
        "halve_by_weight",
        "if ux * vy < vx * uy:",
        f"if ux * vy < vx * uy{LATE}:",
    ),
]


@pytest.mark.parametrize(
    ("name", "module", "function", "old", "new"),
    [pytest.param(*m, id=m[0], marks=[pytest.mark.deep] * (m[0] != "lemma-5.3")) for m in MUTANTS],
)
def test_a_fault_that_no_sample_shows_is_not_proved(name, module, function, old, new, file):
    code = mutant(module, old, new, file)[function]
    claim = replace(
        v.paper_claims()[name], algorithm=partial(code, top=7) if "5.4" in name else code
    )
    [result] = v.prove(claim, agents=2, jobs=1).results
    assert "timed out" not in (result.reason or "")
    assert result.verdict == "unknown" or result.counterexample.instance.goods > 98


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("inside.size >= outside.size", "inside.size >= 2"),
        ("hiding[pair][1]])(query)", "hiding[pair][1]])(goods)"),
        pytest.param(
            ">= outside.size", ">= outside.size or outside.size > 45", marks=pytest.mark.deep
        ),
    ],
)
def test_a_weaker_or_a_lying_adversary_proves_nothing(old, new, file):
    game = mutant(halving_game, old, new, file)["fools_whoever_asks_less"]
    [result] = v.prove(replace(v.paper_claims()["proposition-3.2"], game=game)).results
    assert result.verdict == "unknown" and "timed out" not in result.reason


def test_a_bound_that_is_too_high_is_refuted_by_a_decision_tree():
    bound = v.paper_claims()["proposition-3.2"]
    higher = replace(bound, queries=lambda m, n: bound.queries(m, n) + 3)
    for report in (v.prove(higher), v.check(higher, goods=4)):
        assert (report.verdict, "this algorithm needs only" in str(report)) == ("refuted", True)
    assert "ask u0(" in str(report)


def test_a_true_bound_that_the_adversary_cannot_show_is_not_accused():
    bound = v.paper_claims()["proposition-3.2"]
    exact = replace(bound, queries=lambda m, n: bound.queries(m, n) + (m == 8))
    assert v.prove(exact).verdict == "unknown"


@pytest.mark.deep
def test_one_block_fewer_is_not_proved():
    claim = v.paper_claims()["footnote-blocks-lemma-4.3"]
    fewer = replace(claim.using[0], ensures=(v.max_blocks(4),))
    assert v.prove(fewer).verdict != "proved"


@pytest.mark.deep
@pytest.mark.parametrize(
    "name",
    [
        *("proposition-3.2", "theorem-5.1b", "lemma-5.3", "theorem-5.4", "theorem-5.5"),
        *("round-robin", "footnote-blocks-lemma-4.3", "footnote-blocks-algorithm-3"),
    ],
)
def test_cvc5_confirms(name):
    [result] = v.prove(name, agents=v.paper_claims()[name].agents[0], cross_check=True).results
    assert result.verdict == "proved" and result.cross_checked


@pytest.mark.deep
@pytest.mark.parametrize(
    ("name", "agents", "seconds", "hard"),
    [
        ("round-robin", "any", 90, ()),
        ("theorem-5.2", "any", 90, ()),
        ("weighted-halving", 2, 20, ("keeps its invariant", "property WEF1")),
    ],
)
def test_cvc5_gives_up_only_where_the_docs_say(name, agents, seconds, hard):
    for result in v.prove(name, agents=agents, cross_check=True, timeout=seconds).results:
        lines = [] if result.cross_checked else result.reason.splitlines()
        assert all("cvc5 says" in line and any(step in line for step in hard) for line in lines)


@given(
    st.lists(st.tuples(*[st.integers(0, 3)] * 3), max_size=9), st.tuples(*[st.integers(1, 4)] * 3)
)
def test_weighted_picking_takes_the_first_of_the_best_goods(columns, weights):
    plain = additive_agents(*([column[i] for column in columns] for i in range(3)))
    agents = [v.Agent(each.value, Fraction(w)) for each, w in zip(plain, weights, strict=True)]
    left, picks = list(range(len(columns))), [[], [], []]
    while left:
        i = min(range(3), key=lambda i: Fraction(len(picks[i]), weights[i]))
        picks[i].append(max(left, key=lambda good: columns[good][i]))
        left.remove(picks[i][-1])
    assert list(map(list, pick_by_weight(agents, v.Bundle(range(len(columns)))))) == [
        sorted(each) for each in picks
    ]
