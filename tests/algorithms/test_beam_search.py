"""The lemmas are those of docs/many-agents.md."""

import runpy
from dataclasses import replace
from fractions import Fraction
from itertools import permutations
from pathlib import Path
from random import Random

import pytest

import verified
from tests.helpers import has, mostly_deep
from verified import EF1, Agent, Bundle, Oracle, ceil_log2
from verified.algorithms import beam_construction, beam_search
from verified.algorithms.beam_construction import (
    Bundles,
    Turn,
    construct,
    credit,
    light_turns,
    turns_on_pieces,
    turns_on_singles,
    width_of_the_proof,
)
from verified.algorithms.beam_search import Survey, beam, certain_shares, most_queries
from verified.algorithms.pieces import Piece, allocation_of, goods_that_end_envy, is_certainly_ef1

FAMILY = runpy.run_path(str(Path(__file__).parents[2] / "benchmarks/families.py"))
KINDS = ["independent", "heavy_tails", "identical", "two_camps", "many_scales", "clusters"]
CLAIM = verified.paper_claims()["beam-search"]


def asked(kind, n, m, seed=0):
    oracles = [Oracle(each, m) for each in FAMILY["of_rows"](FAMILY[kind](Random(seed), n, m))]
    return [Agent(each) for each in oracles], lambda: sum(each.queries for each in oracles)


def piece(values, size=2):
    return Piece(Bundle(range(size)), tuple(map(Fraction, values)))


def some_pieces(dice, n, count, size=2):
    top = [dice.choice([1, 3, 1000]) for _ in range(n)]
    return [piece([dice.randint(0, each) for each in top], size) for _ in range(count)]


def worth(pieces, agent):
    return sum(each.values[agent] for each in pieces)


def least_allowances(shares):
    least = [0] * len(shares)
    for i, j in permutations(range(len(shares)), 2):
        envy = worth(shares[j], i) - worth(shares[i], i)
        if all(envy > each.values[i] for each in shares[j] if each.goods.size == 1):
            least[i] = max(least[i], envy)
    return least


def any_bundles(dice, n):
    bundles = Bundles(n)
    for each in some_pieces(dice, n, 3 * n) + some_pieces(dice, n, n, size=1):
        bundles.give(dice.randrange(n), each)
    return bundles


def after_a_beam(kind, n, m, width):
    survey = Survey(asked(kind, n, m)[0], Bundle(range(m)))
    return list(beam(survey.finest, width, survey.halves))[-1]


def smooth_pieces(dice, tails, count):
    """As large as Lemma 4 allows. Now and then an agent's tail stands still for a while."""
    n, tails, pieces = len(tails), list(tails), []
    for k in range(count):
        if k % (count // 8) == 0:
            rates = [dice.choice([(0, 0), (0, 1), (1, 1), (1, 1)]) for _ in range(n)]
        values = [tails[i] * dice.choice(rates[i]) // (48 * n**3) for i in range(n)]
        tails = [tail + value for tail, value in zip(tails, values, strict=True)]
        pieces.append(piece(values))
    return pieces[::-1]


def test_lemma_1_a_piece_for_the_unenvied_causes_no_more_envy_than_it_is_worth():
    for dice in map(Random, range(200)):
        n = dice.randint(2, 6)
        bundles, [new] = any_bundles(dice, n), some_pieces(dice, n, 1)
        allowed = list(map(max, least_allowances(bundles.shares), new.values))
        bundles.give_to_the_unenvied([new])
        assert all(x <= y for x, y in zip(least_allowances(bundles.shares), allowed, strict=True))


def keeps_lemma_2(dice):
    n = dice.randint(2, 6)
    bundles = any_bundles(dice, n)
    turn = Turn(dice.randrange(n), some_pieces(dice, n, n, dice.choice([1, 2])))
    allowed, held = least_allowances(bundles.shares), sum(map(len, bundles.shares))
    allowed[turn.agent] = max(allowed[turn.agent] - turn.credit, 0)
    for each in turn.pieces:
        allowed = list(map(max, allowed, each.values)) if each.goods.size > 1 else allowed
    bundles.take(turn)
    assert sum(map(len, bundles.shares)) == held + n
    return all(x <= y for x, y in zip(least_allowances(bundles.shares), allowed, strict=True))


def test_lemma_2_a_turn_lowers_the_allowance_of_its_agent(monkeypatch):
    assert all(keeps_lemma_2(Random(seed)) for seed in range(400))
    monkeypatch.setattr(Bundles, "_envies", lambda *_: False)
    assert not all(keeps_lemma_2(Random(seed)) for seed in range(400))


def test_lemma_3_the_turns_on_singles_pay_for_all_but_the_best():
    for dice in map(Random, range(200)):
        n = dice.randint(2, 4)
        singles = some_pieces(dice, n, dice.randint(0, 80), size=1)
        turns = turns_on_singles(n, singles)
        assert len({x for turn in turns for x in turn.pieces}) == n * len(turns)
        for i in range(n):
            ranked = sorted((each.values[i] for each in singles), reverse=True)
            assert n * n * credit(turns, i) >= sum(ranked[n * n :])


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("n", [2, 3, 5])
def test_lemma_4_what_is_set_aside_is_small_beside_its_tail(kind, n):
    singles, set_aside = after_a_beam(kind, n, 3000, n * n + 7)
    assert set_aside
    assert sorted(g for each in singles + set_aside for g in each.goods) == list(range(3000))
    for i in range(n):
        tail = n * n * credit(turns_on_singles(n, singles), i)
        for each in reversed(set_aside):
            assert 7 * each.values[i] <= tail
            tail += each.values[i]


def test_lemma_5_light_turns_give_credit_and_cost_the_others_little():
    for dice in map(Random, range(40)):
        n = dice.randint(2, 3)
        pieces = some_pieces(dice, n, dice.randint(1, 40 * n**3))
        # The first turn down her ranking holds nearly all that the last agent values.
        pieces.append(piece([1000] * (n - 1) + [10**9]))
        turns = light_turns(n, 0, pieces)
        assert credit(turns, 0) >= worth(pieces, 0) / (4 * n**3) - 1000
        used = [each for turn in turns for each in turn.pieces]
        assert all(4 * n * worth(used, k) <= worth(pieces, k) for k in range(n))


def plan_is_met(n, seed):
    tails = [10**6] * n
    pieces = smooth_pieces(Random(seed), tails, 500 * n**3)
    credits, used = [Fraction(tail, n * n) for tail in tails], set()
    for turn in turns_on_pieces(tails, pieces):
        assert used.isdisjoint(turn.pieces)
        if any(x.values[k] > credits[k] for x in turn.pieces for k in range(n)):
            return False
        used.update(turn.pieces)
        credits[turn.agent] += turn.credit
    return all(x.values[k] <= credits[k] for x in pieces for k in range(n))


@pytest.mark.parametrize("n", mostly_deep([2, 3, 4], 2))
def test_lemma_6_the_credit_keeps_up_with_the_pieces(n, monkeypatch):
    assert all(plan_is_met(n, seed) for seed in range(3))
    monkeypatch.setattr(beam_construction, "light_turns", lambda *given: light_turns(*given)[:0])
    assert not all(plan_is_met(n, seed) for seed in range(3))


@pytest.mark.parametrize(
    ("n", "kind"),
    [
        pytest.param(n, kind, marks=[pytest.mark.deep] * (n > 2 and (n, kind) != (3, "identical")))
        for n in (2, 3, 4)
        for kind in KINDS
    ],
)
def test_the_construction_passes_after_a_beam_of_the_true_width(n, kind):
    m = 8 * width_of_the_proof(n) * (n if kind == "independent" else 1)
    singles, set_aside = after_a_beam(kind, n, m, width_of_the_proof(n))
    assert any(each.goods.size > 1 for each in set_aside)
    shares = construct(n, singles, set_aside)
    assert least_allowances(shares) == [0] * n
    assert sorted(good for bundle in allocation_of(shares) for good in bundle) == list(range(m))


def test_the_construction_can_fail_after_a_narrow_beam():
    assert not is_certainly_ef1(construct(3, *after_a_beam("identical", 3, 1000, 1)))


def test_without_any_guess_the_algorithm_comes_to_the_construction(monkeypatch):
    monkeypatch.setattr(Survey, "aim", lambda *_: ())
    monkeypatch.setattr(Survey, "guesses", lambda *_: ())
    agents, queries = asked("nearly_alike", 2, 100_000)
    bundles = beam_search.beam_search(agents, Bundle(range(100_000)))
    assert 2 * width_of_the_proof(2) < queries() <= most_queries(100_000, 2) < 100_000
    assert has(EF1, agents, bundles)


@pytest.mark.parametrize("width", [1, 5])
def test_a_beam_keeps_to_its_count_and_its_answers(width):
    agents, queries = asked("heavy_tails", 4, 1000)
    survey = Survey(agents, Bundle(range(1000)))
    start = list(survey.finest)
    assert len(list(beam(start, width, survey.halves))) <= 1 + ceil_log2(1000)
    assert (once := queries()) <= 4 + 16 * width * ceil_log2(1000)
    list(beam(start, width, survey.halves))
    assert queries() == once


@pytest.mark.parametrize("kind", [*KINDS, "few_valued_goods"])
@pytest.mark.parametrize(("n", "m"), [(4, 0), (4, 3), (9, 7), (4, 1400), (7, 300)])
def test_the_named_goods_end_the_envies_after_few_queries(kind, n, m):
    agents, queries = asked(kind, n, m)
    shares = certain_shares(agents, Bundle(range(m)))
    named, bundles = goods_that_end_envy(agents, shares), allocation_of(shares)
    assert queries() <= 4 * beam_search.usual_queries(m, n)
    for i, j in permutations(range(n), 2):
        removed = [named[i, j]] if (i, j) in named else []
        assert set(removed) <= set(bundles[j])
        assert agents[i].value(bundles[i]) >= agents[i].value(bundles[j] - removed)


def trusting_whole_pieces(shares):
    return is_certainly_ef1([[replace(x, goods=x.goods[:1]) for x in own] for own in shares])


@pytest.mark.parametrize("engine", ["symbolic", "exhaustive", "random"])
def test_broken_twins_are_refuted(engine, monkeypatch):
    scope = {"engine": engine, "agents": 4, "goods": 2, "jobs": 1}
    assert verified.check(CLAIM, **scope).verdict in ("holds", "tested")
    thrifty = replace(CLAIM, ensures=(verified.max_queries(lambda m, n: n * m - 1),))
    assert verified.check(thrifty, **scope).verdict == "refuted"
    monkeypatch.setattr(beam_search, "is_certainly_ef1", trusting_whole_pieces)
    assert verified.check(CLAIM, **scope).verdict == "refuted"


@pytest.mark.parametrize("seed", range(5))
def test_the_aimed_cuts_do_not_stall(seed):
    oracles = [Oracle(FAMILY["unlisted"](f"{seed} {i}", 10**11), 10**11) for i in range(6)]
    certain_shares([*map(Agent, oracles)], Bundle(range(10**11)))
    assert sum(each.queries for each in oracles) <= 2 * beam_search.usual_queries(10**11, 6)
