"""Every encoding that holds stops holding when a part of it is taken away."""

from dataclasses import replace
from functools import partial

import pytest

from verified import Verdict, max_queries
from verified.engines.encoding import check


def without_condition(encoding, choice):
    """The encoding in which the choices whose names start with `choice` may be made in any way."""

    def loosened(method, position, name, *arguments):
        if name.startswith(choice):
            arguments = (*arguments[:position], lambda *_: True, *arguments[position + 1 :])
        return method(name, *arguments)

    def steps(text):
        for method, position in (("pick", 1), ("arrange", 1), ("good", 1), ("split", 2)):
            setattr(text, method, partial(loosened, getattr(text, method), position))
        return encoding.steps(text)

    return replace(encoding, steps=steps)


@pytest.mark.parametrize(
    ("name", "agents", "goods", "choice"),
    [
        ("theorem-3.1", 2, 3, "g"),
        ("theorem-3.1", 2, 3, "chooser's side"),
        ("remark-two-apart-repaired", 2, 3, "g"),
        ("lemma-4.1", 2, 2, "cut"),
        ("lemma-4.2", 3, 4, "cut"),
        ("remark-end-goods", 3, 4, "cut"),
        ("lemma-4.4-repaired", 3, 4, "cut"),
        ("lemma-4.3", 3, 4, "cut"),
        ("theorem-4.5-repaired", 3, 2, "(A, B, C)"),
        ("theorem-4.6", 3, 3, "lumpy allocation"),
        ("theorem-4.6", 3, 3, "l"),
        ("theorem-5.1a", 2, 2, "holders"),
        ("theorem-5.1a", 2, 3, "final holders"),
        ("theorem-5.1b", 2, 2, "holders"),
        ("theorem-5.2", 2, 3, "picks"),
        ("lemma-5.3", 2, 2, "end of a block"),
        ("theorem-5.4", 2, 2, "end of a block"),
    ],
)
def test_a_choice_without_its_condition_is_refuted(paper, name, agents, goods, choice):
    claim, encoding = paper[name]
    result = check(claim, without_condition(encoding, choice), agents, goods)
    assert result.verdict is Verdict.REFUTED


@pytest.mark.parametrize(
    ("name", "goods", "reading"),
    [
        ("lemma-4.3", 3, {"ends_apart": False}),
        pytest.param("lemma-4.3", 6, {"recheck": False}, marks=pytest.mark.deep),
        ("theorem-4.5-repaired", 3, {"ask_again": False}),
        ("theorem-4.5-repaired", 4, {"strict": False}),
        ("theorem-4.6", 4, {"cut_anywhere": True}),
    ],
)
def test_each_repair_and_each_closed_gap_is_needed(paper, name, goods, reading):
    claim, encoding = paper[name]
    wider = replace(encoding, steps=partial(encoding.steps, **reading))
    assert check(claim, wider, 3, goods).verdict is Verdict.REFUTED


def test_no_encoding_gets_by_without_queries(paper):
    for claim, encoding in paper.values():
        if claim.query_bounds and encoding.claim != "theorem-5.4-stopping-test":
            free = replace(claim, ensures=(max_queries(0),))
            result = check(free, encoding, claim.agents[0], max(2, claim.designated))
            assert result.verdict is Verdict.UNKNOWN
            assert "count of queries" in result.reason
