"""What a question is told: the axioms that its models break, and the facts about its agents."""

import random
from dataclasses import replace
from itertools import product

import pytest

import verified as v
from verified.engines.reader import prove, run
from verified.engines.reader.solving.axioms import Setting, about
from verified.engines.reader.solving.ledger import Ledger, Obligation
from verified.engines.solver import Script
from verified.terms import language as terms
from verified.terms.binders import value_of_set
from verified.terms.evaluation import evaluate
from verified.terms.language import REAL, Symbol, and_, at_least, ite, not_, or_


@pytest.mark.parametrize("seed", range(30))
def test_a_fact_implies_what_it_says_about_one_agent(seed):
    dice = random.Random(seed)
    unknowns = [terms.value(function, key) for function in range(2) for key in (1, 2)]

    def formula(depth):
        if not depth:
            return at_least(dice.choice(unknowns), 1)
        join, count = dice.choice([(and_, 2), (or_, 2), (ite, 3), (not_, 1)])
        return join(*(formula(depth - 1) for _ in range(count)))

    fact = formula(3)
    own = about(fact, 0b01)
    assert not own.functions & 0b10
    for values in product(range(2), repeat=4):
        value = dict(zip(unknowns, values, strict=True)).get
        assert evaluate(own, value) or not evaluate(fact, value)


def test_what_an_agent_does_on_both_arms_is_known_of_her():
    mine, also, theirs = (at_least(terms.value(*each), 1) for each in ((0, 1), (0, 2), (1, 1)))
    assert about(or_(and_(theirs, mine), and_(not_(theirs), also)), 0b01) is or_(mine, also)


def block(start, stop):
    return terms.make("block", REAL, 0, (start, stop))


def any_set(start, stop):
    good = terms.placeholder()
    return value_of_set(0, None, good, terms.within(start, good, stop))


@pytest.mark.parametrize(("inner", "outer"), list(product([block, any_set], repeat=2)))
def test_a_part_is_worth_no_more_and_the_script_says_why(inner, outer):
    a, b, c, d = (Symbol(name)() for name in "abcd")
    nested = at_least(b, a), at_least(c, b), at_least(d, c)
    ledger = Ledger(Setting(v.Monotone, ()), 1, keeping=True)

    def shown(goal, facts):
        return ledger.shows(Obligation("it", "", facts, goal, (a, b, c, d)))

    part, whole = inner(b, c), outer(a, d)
    assert shown(at_least(whole, part), nested)
    assert not shown(at_least(whole, part), nested[1:])
    assert not shown(at_least(part, whole), nested)
    [(_, script)] = ledger.scripts
    assert not Script().satisfiable(f"(reset){script}")


@pytest.mark.parametrize(("spare", "verdict"), [(0, "proved"), (-1, "refuted")])
def test_a_loop_pays_for_a_bundle_once_even_if_its_branches_are_joined(spare, verdict, monkeypatch):
    monkeypatch.setattr(run, "_MANY_PATHS", 2)
    bound = v.max_queries(lambda m, n: (n + 2 * spare) * m)
    assert prove(replace(v.paper_claims()["theorem-5.1a"], ensures=(bound,)), 3).verdict == verdict
