"""The soundness rules of the design, for both engines that walk paths."""

import contextlib
import itertools
import math
import random

import pytest
import z3

import verified
from tests.helpers import stated, values_of
from verified import EF1, Additive, Binary, Monotone, Property, check, choose, max_queries, step
from verified.algorithms.two_agents import cut_and_choose
from verified.engines.solver import Script
from verified.model.errors import Undecided

both = pytest.mark.parametrize("engine", ["symbolic", "exhaustive"])


def after(action):
    def algorithm(agents, goods):
        action(agents[0].value(goods), agents[1].value(goods))
        return cut_and_choose(agents, goods)

    return stated(algorithm)


@pytest.mark.parametrize(
    "action",
    [
        lambda x, y: {x},
        lambda x, y: float(x),
        lambda x, y: int(x),
        lambda x, y: math.floor(x),
        lambda x, y: str(x),
        lambda x, y: x.numerator,
    ],
)
def test_what_is_not_exact_is_unknown_even_if_it_is_caught(action):
    def caught(x, y):
        with contextlib.suppress(BaseException):
            action(x, y)

    result = check(after(caught), goods=2, engine="symbolic").results[-1]
    assert result.verdict == "unknown"
    assert "test_soundness.py:" in result.reason


@both
def test_except_exception_does_not_hide_a_failure(engine):
    def careless(agents, goods):
        try:
            if agents[0].value(goods) > agents[1].value(goods):
                return goods, []
        except Exception:
            pass
        return cut_and_choose(agents, goods)

    assert check(stated(careless), goods=2, engine=engine).verdict == "refuted"
    assert check(stated(cut_and_choose), goods=2, engine=engine).verdict == "holds"


def test_one_exact_large_ratio_is_found():
    def touchy(agents, goods):
        u = agents[0].value
        if goods.size > 1 and u([1]) > 0 and 1_000_003 * u([0]) == 7 * u([1]):
            return [], goods
        return cut_and_choose(agents, goods)

    assert values_of(check(stated(touchy)).counterexample)[0] == [7, 1_000_003]


@both
@pytest.mark.parametrize("source", ["counter", "random"])
def test_code_that_does_not_repeat_itself_is_unknown(engine, source):
    calls = itertools.count()

    def moody(agents, goods):
        turn = next(calls) % 2 if source == "counter" else random.random() < 0.5
        return cut_and_choose(agents[::-1], goods)[::-1] if turn else cut_and_choose(agents, goods)

    assert check(stated(moody), goods=3, engine=engine).verdict == "unknown"


def test_an_endless_loop_is_unknown_at_the_time_out():
    def endless(agents, goods):
        while True:
            with contextlib.suppress(BaseException):
                while True:
                    pass

    result = check(stated(endless), goods=1, timeout=0.3).results[-1]
    assert (result.verdict, result.reason[:9]) == ("unknown", "timed out")


@both
@pytest.mark.parametrize(
    ("algorithm", "said"),
    [
        (lambda a, g: (g[1:], []), "good 0 is lost"),
        (lambda a, g: (g, g[:1]), "given out twice"),
        (lambda a, g: ([*g, *g], []), "given out twice"),
        (lambda a, g: (g,), "1 bundle for 2 agents"),
        (lambda a, g: (g, [7]), "no such good"),
        (lambda a, g: None, "returned None"),
        (lambda a, g: 1 / 0, "ZeroDivisionError"),
    ],
)
def test_a_run_that_gives_no_partition_is_refuted(engine, algorithm, said):
    found = check(stated(algorithm, ensures=[]), goods=1, engine=engine).counterexample
    assert said in found.explanation[0]


def test_an_unknown_of_the_solver_is_never_a_verdict(monkeypatch):
    def gives_up(context, commands):
        return "unknown" if "check-sat" in commands else ""

    monkeypatch.setattr(z3, "Z3_eval_smtlib2_string", gives_up)
    reports = check("lemma-4.2", goods=3), verified.prove("theorem-3.1")
    for report in (*reports, check("theorem-3.5", goods=5)):
        assert report.verdict == "unknown"
        assert not report


def test_the_limit_of_one_solver_does_not_stop_another():
    names = [f"x{k}" for k in range(12)]
    hard = "".join(f"(declare-const {x} Int)(assert (<= 0 {x} 11))" for x in names)
    hard += f"(assert (distinct {' '.join(names)}))(check-sat)"
    before, limited, later = Script(), Script({"rlimit": 300}), Script()
    with pytest.raises(Undecided):
        limited.satisfiable(hard)
    assert before.satisfiable(hard)
    assert later.satisfiable(hard)


@both
def test_assumptions_that_nothing_meets_are_vacuous(engine):
    claim = stated(cut_and_choose, assuming=lambda agents, goods: agents[0].value(goods) < 0)
    report = check(claim, goods=range(3), engine=engine)
    assert (report.verdict, report.exit_code) == ("vacuous", 3)


@both
def test_a_property_that_forgets_to_return_is_unknown(engine):
    forgetful = Property("forgetful", lambda agents, bundles: (each for each in bundles))
    assert check(stated(cut_and_choose, ensures=forgetful), engine=engine).verdict == "unknown"


@both
def test_every_choice_is_checked(engine):
    def anybody_cuts(agents, goods, *, careless=False):
        way = choose([0, 1, 2][: 2 + careless])
        if way == 2:
            return goods, []
        return cut_and_choose(agents[::-1], goods)[::-1] if way else cut_and_choose(agents, goods)

    assert check(stated(anybody_cuts), goods=3, engine=engine).verdict == "holds"
    broken = stated(lambda agents, goods: anybody_cuts(agents, goods, careless=True))
    assert check(broken, goods=3, engine=engine).counterexample.instance.choices == (2,)


@both
@pytest.mark.parametrize("utilities", [Monotone, Additive, Binary], ids=lambda each: each.name)
def test_the_worst_case_is_exact(engine, utilities):
    def bounded(most):
        claim = stated(cut_and_choose, utilities=utilities, ensures=[EF1, max_queries(most)])
        return check(claim, goods=4, engine=engine)

    worst = bounded(99).results[0].max_queries
    assert worst == 6
    assert bounded(worst).verdict == "holds"
    assert len(bounded(worst - 1).counterexample.queries) == worst


def test_a_false_step_is_named_and_a_case_out_of_scope_is_listed():
    def stepping(agents, goods):
        if goods.size > 5:
            verified.case("many goods")
        mine, theirs = cut_and_choose(agents, goods)
        step("the chooser is content", lambda: agents[1].value(theirs) >= agents[1].value(mine))
        if goods.size == 3:
            step("the cutter is content", lambda: agents[0].value(mine) >= agents[0].value(theirs))
        return mine, theirs

    assert "many goods" in str(check(stated(stepping), goods=range(3)))
    assert check(stated(stepping)).counterexample.failed == 'step "the cutter is content"'
