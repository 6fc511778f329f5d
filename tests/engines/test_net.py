"""A fault is planted in each engine, and the samples must keep its false pass from the user."""

import pytest

import verified as v
from tests.helpers import stated
from verified.algorithms.two_agents import cut_and_choose
from verified.engines import encoding
from verified.engines.existence.cubes import Cubes
from verified.engines.net import MISSED
from verified.engines.paths import explorer
from verified.engines.paths.tally import Tally
from verified.engines.prover.obligations.questions import Questions
from verified.terms.language import FALSE

_UNFAIR = stated(lambda agents, goods: (goods, goods[:0]))


def _shows_all_that_is_owed(monkeypatch):
    monkeypatch.setattr(Questions, "shows", lambda self, place, goal, *_: goal is not FALSE)


def is_caught(report):
    return report.verdict == "refuted" and MISSED in str(report)


@pytest.mark.parametrize("how", [{}, {"levels": 3}])
def test_a_walk_that_judges_nothing(monkeypatch, how):
    monkeypatch.setattr(explorer.Explorer, "_failing", lambda *_: ())
    monkeypatch.setattr(explorer.Explorer, "_compare_with_concrete_run", lambda *_: None)
    assert is_caught(v.check(_UNFAIR, goods=3, **how))
    assert v.check(stated(cut_and_choose), goods=3, **how).verdict == "holds"


def test_a_walk_that_miscounts_its_queries(monkeypatch):
    monkeypatch.setattr(explorer, "_worst_case", lambda *_: (1, 0))
    with pytest.raises(v.SuiteError, match="at most 1 queries"):
        v.check(stated(cut_and_choose), goods=4)


def test_a_search_for_instances_that_gives_up_early(monkeypatch):
    monkeypatch.setattr(Cubes, "explore", lambda *_: (Tally(paths=1), []))
    assert is_caught(v.check(v.exists(agents=2, utilities=v.Additive, ensures=v.EF), goods=2))


def test_an_encoding_that_passes_everything(monkeypatch):
    monkeypatch.setattr(encoding.checking, "_failures", lambda *_: ())
    assert is_caught(v.check("remark-two-apart", goods=2, engine="encoding"))


def test_a_proof_that_pays_no_debts(monkeypatch):
    _shows_all_that_is_owed(monkeypatch)
    assert is_caught(v.prove(_UNFAIR))


def test_a_false_invariant_is_noticed_although_the_claim_is_true(monkeypatch):
    def hoards(agents, goods):
        def few(state, done):
            return state[0].size < 2

        return v.fold(goods, (goods[:0],) * 2, lambda s, g: (s[0] + [g], s[1]), invariant=few)

    _shows_all_that_is_owed(monkeypatch)
    with pytest.raises(v.SuiteError, match="invariant"):
        v.prove(stated(hoards, ensures=[]))


@v.subroutine
def all_to_the_first(agent, line):
    return line, line[:0]


def test_a_false_lemma_is_noticed_although_the_claim_is_true(monkeypatch):
    lemma = stated(all_to_the_first, identical=True, id="even", ensures=v.Balanced)
    claim = stated(lambda a, g: all_to_the_first(a[0], g[::-1]), ensures=[], using=[lemma])
    _shows_all_that_is_owed(monkeypatch)
    with pytest.raises(v.SuiteError, match="the lemma even"):
        v.prove(claim)


def test_the_net_keeps_to_the_levels_that_were_asked_for():
    def fails_above_one(agents, goods):
        return None if agents[0].value(goods[:1]) > 1 else (goods, [])

    claim = stated(fails_above_one, ensures=[])
    assert [v.check(claim, goods=2, levels=k).verdict for k in (2, 3)] == ["holds", "refuted"]


@pytest.mark.parametrize(
    ("assumption", "verdict"),
    [
        (lambda agents, goods: goods.size > 500, "proved"),
        (lambda agents, goods: agents[0].value(goods) == 123_456, "proved"),
    ],
)
def test_a_proof_finds_an_instance_that_samples_miss(assumption, verdict):
    assert v.prove(stated(cut_and_choose, assuming=assumption)).verdict == verdict


def test_a_proof_about_an_empty_class_is_no_proof():
    empty = v.Additive.where("empty", lambda agent, goods: agent.value(goods) < 0)
    assert v.prove(stated(cut_and_choose, utilities=empty)).verdict == "vacuous"
