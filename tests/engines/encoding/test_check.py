from dataclasses import replace

import pytest

from verified import (
    EF,
    EFX,
    Additive,
    Binary,
    Contiguous,
    InputError,
    LargerPreferred,
    Monotone,
    Property,
    Unrestricted,
    Verdict,
    all_of,
    any_of,
    integers_up_to,
    k_valued,
    max_blocks,
    max_queries,
)
from verified.engines.concrete import in_scope
from verified.engines.encoding import Encoding, check
from verified.engines.solver import Script

ALL_TO_THE_FIRST = Encoding("toy", lambda text: [text.line, []])


@pytest.mark.parametrize("utilities", [Additive, Monotone, Binary, k_valued(2), LargerPreferred])
@pytest.mark.parametrize("goods", [0, 1, 3])
def test_a_right_text_holds(claimed, divide_and_choose, utilities, goods):
    assert check(claimed(utilities=utilities), divide_and_choose, 2, goods).verdict is Verdict.HOLDS


@pytest.mark.parametrize("utilities", [Additive, Monotone, integers_up_to(2), LargerPreferred])
@pytest.mark.parametrize("stronger", [EF, EFX, Contiguous])
def test_a_stronger_claim_is_refuted_in_small_integers(
    claimed, divide_and_choose, utilities, stronger
):
    claim = claimed(utilities=utilities, ensures=[stronger])
    found = check(claim, divide_and_choose, 2, 3).counterexample
    assert found.failed == stronger.name
    assert in_scope(claim, found.instance)
    assert [name for name, _ in found.readings] == ["parts", "picks"]
    assert all(u(b) in range(10) for u in found.instance.utilities for b in found.allocation)


def _few_values(agents, bundles):
    a, b = agents[0].value([0]), agents[0].value([1])
    return any_of([a == b, a == 0, b == 0])


@pytest.mark.parametrize(
    ("narrow", "wide", "statement"),
    [
        (k_valued(2), k_valued(3), _few_values),
        (Binary, Additive, _few_values),
        (integers_up_to(1), integers_up_to(2), _few_values),
        (LargerPreferred, Monotone, lambda a, _: a[0].value([0]) <= a[0].value([1, 2])),
        (
            Additive,
            Monotone,
            lambda a, _: a[0].value([0, 1]) <= 2 * max(map(a[0].value, [[0], [1]])),
        ),
    ],
)
def test_a_class_covers_its_functions_and_no_others(claimed, narrow, wide, statement):
    claims = [claimed(utilities=u, ensures=Property("p", statement)) for u in (narrow, wide)]
    verdicts = [check(claim, ALL_TO_THE_FIRST, 2, 3).verdict for claim in claims]
    assert verdicts == [Verdict.HOLDS, Verdict.REFUTED]


def _stuck_pick(text):
    text.pick("it", text.line, lambda g: text.agents[0].value([g]) > 0)
    return [text.line, []]


def _stuck_good(text):
    text.good("it", text.goods, lambda g: text.agents[0].value([g]) > 0)
    return [text.line, []]


def _stuck_arrange(text):
    u = text.agents[0].value
    return text.arrange("it", [text.goods, text.bundle()], lambda x, y: u(x) > u(y))


def _stuck_split(text):
    u = text.agents[0].value
    return text.split(
        "it", text.goods, 2, lambda x, y: u(x) > u(y), lambda: [(text.goods, text.bundle())]
    )


@pytest.mark.parametrize("steps", [_stuck_pick, _stuck_good, _stuck_arrange, _stuck_split])
@pytest.mark.parametrize("goods", [0, 2])
def test_a_choice_with_no_solution_refutes(claimed, steps, goods):
    found = check(claimed(ensures=[]), Encoding("toy", steps), 2, goods).counterexample
    assert (found.failed, found.allocation) == ('"it" has a solution', None)


@pytest.mark.parametrize("parts", [None, ([], []), ([0], [0])])
def test_examples_that_are_no_partitions_show_nothing(claimed, parts):
    def steps(text):
        tried = [tuple(map(text.bundle, parts))] if parts else []
        return text.split("it", text.goods, 2, lambda *_: True, lambda: tried)

    assert check(claimed(), Encoding("toy", steps), 2, 1).verdict is Verdict.UNKNOWN


def test_a_false_step_is_refuted_and_not_assumed(claimed):
    def steps(text):
        text.step("nothing matters", lambda: text.agents[1].value(text.line) <= 0)
        return [text.line, []]

    found = check(claimed(), Encoding("toy", steps), 2, 2).counterexample
    assert found.failed == 'step "nothing matters"'


@pytest.mark.parametrize("bundles", [[[0], []], [[0, 1], [1]]])
def test_the_bundles_must_partition_the_goods(claimed, bundles):
    assert (
        check(claimed(), Encoding("toy", lambda _: bundles), 2, 2).counterexample.failed
        == "partition"
    )


def test_cases_that_no_instance_reaches_are_listed(claimed):
    def steps(text):
        value = text.agents[0].value(text.line)
        text.case("negative" if value < 0 else "zero" if value == 0 else "positive")
        return [text.line, []]

    encoding = Encoding("toy", steps, ("negative", "zero", "positive", "forgotten"))
    assert check(claimed(), encoding, 2, 1).unreached == ("negative", "forgotten")


def test_assumptions_narrow_the_claim_and_can_empty_it(claimed):
    def verdict(assumption):
        return check(claimed(assuming=assumption), ALL_TO_THE_FIRST, 2, 2).verdict

    assert verdict(lambda agents, goods: agents[1].value(goods) <= 1) is Verdict.REFUTED
    assert verdict(lambda agents, goods: agents[1].value(goods) <= 0) is Verdict.HOLDS
    assert verdict(lambda agents, goods: agents[1].value(goods) < 0) is Verdict.VACUOUS


def test_designated_goods_are_any_distinct_goods(claimed):
    encoding = Encoding("toy", lambda text: [text.line[:1], text.line[1:]])
    apart = Property(
        "apart", lambda _, b: all_of(sum(g in x for g in b.designated) == 1 for x in b)
    )
    claim = claimed(designated=2, ensures=apart)
    verdicts = [check(claim, encoding, 2, goods).verdict for goods in (1, 2)]
    assert verdicts == [Verdict.VACUOUS, Verdict.HOLDS]
    assert set(check(claim, encoding, 2, 3).counterexample.instance.designated) == {1, 2}


def test_a_count_over_the_bound_is_unknown(claimed, divide_and_choose):
    claims = [claimed(ensures=max_queries(bound)) for bound in (2, 1)]
    verdicts = [check(claim, divide_and_choose, 2, 2).verdict for claim in claims]
    assert verdicts == [Verdict.HOLDS, Verdict.UNKNOWN]


@pytest.mark.parametrize(
    "beyond",
    [
        {"utilities": Unrestricted},
        {"utilities": Monotone.where("any", lambda agent, goods: True)},
        {"ensures": max_blocks(2)},
        {"ensures": Property("order", lambda _, b: b[0] != b[1])},
        {"ensures": Property("slice", lambda _, b: b[0][:1].size <= 1)},
    ],
)
def test_what_the_engine_cannot_state_is_unknown(claimed, divide_and_choose, beyond):
    assert check(claimed(**beyond), divide_and_choose, 2, 2).verdict is Verdict.UNKNOWN


@pytest.mark.parametrize(
    "steps", [lambda t: 1 / 0, lambda t: [t.line], lambda t: [[7], []], lambda t: t.case("new")]
)
def test_a_faulty_encoding_is_unknown(claimed, steps):
    result = check(claimed(), Encoding("toy", steps), 2, 1)
    assert result.verdict is Verdict.UNKNOWN
    assert result.reason.startswith("the encoding")


def test_a_size_outside_the_claim_is_bad_input(claimed):
    with pytest.raises(InputError, match="3 agents"):
        check(claimed(), ALL_TO_THE_FIRST, 3, 1)


def test_no_unknown_of_the_solver_becomes_holds(claimed, divide_and_choose, monkeypatch):
    encoding = replace(divide_and_choose, cases=("unused",))
    calls = check(claimed(), encoding, 2, 2).solver_calls
    assert calls > 3
    send = Script.send
    for failing in range(1, calls + 1):

        def unsure(self, commands, failing=failing):
            asked = "(check-sat)" in commands and self.calls == failing
            return "unknown" if asked else send(self, commands)

        monkeypatch.setattr(Script, "send", unsure)
        assert check(claimed(), encoding, 2, 2).verdict is Verdict.UNKNOWN


def _by_z3(script):
    return Script().satisfiable(script)


def _by_cvc5(script):
    cvc5 = pytest.importorskip("cvc5")
    solver = cvc5.Solver()
    parser = cvc5.InputParser(solver)
    parser.setStringInput(cvc5.InputLanguage.SMT_LIB_2_6, script, "obligation")
    output = ""
    while not (command := parser.nextCommand()).isNull():
        output += command.invoke(solver, parser.getSymbolManager())
    return {"sat": True, "unsat": False}[output.strip()]


@pytest.mark.parametrize("satisfiable", [_by_z3, _by_cvc5])
@pytest.mark.parametrize("utilities", [Additive, k_valued(3)])
def test_a_check_that_holds_keeps_its_scripts_and_none_is_satisfiable(
    claimed, divide_and_choose, satisfiable, utilities
):
    right = claimed(utilities=utilities)
    scripts = check(right, divide_and_choose, 2, 3, scripts=True).scripts
    assert "EF1" in dict(scripts)
    assert not any(satisfiable(text) for _, text in scripts)
    assert satisfiable(dict(scripts)["EF1"].rpartition("(assert")[0] + "(check-sat)")
