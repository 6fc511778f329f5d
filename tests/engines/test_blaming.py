"""What a counterexample to `@always` says, and what `note` adds to any counterexample."""

import inspect
from fractions import Fraction

import pytest

import verified as v
from tests.helpers import stated
from verified.algorithms.two_agents import cut_and_choose


def as_a_formula(agents, goods):
    return v.all_of(
        v.implies(v.EF1.holds(agents, each), v.EFX.holds(agents, each))  # blamed
        for each in v.allocations(goods, 2)
    )


def as_a_loop(agents, goods):
    for each in v.allocations(goods, 2):
        if v.EF1.holds(agents, each):  # noqa: SIM102
            if not v.EFX.holds(agents, each):  # blamed
                return False
    return True


def stored_before_what_passes(agents, goods):
    fair = [each for each in v.allocations(goods, 2) if v.EF1.holds(agents, each)]
    first = all(v.EF1.holds(agents, x) and v.EFX.holds(agents, x) for x in fair)  # blamed
    second = all(each.value(goods) >= 0 for each in agents)
    return first and second


def by_choice(agents, goods):
    each = v.choose(v.allocations(goods, 2))
    return not v.EF1.holds(agents, each) or v.EFX.holds(agents, each)  # blamed


def by_sizes_alone(agents, goods):
    bundles = cut_and_choose(agents, goods)
    return len(bundles[0]) < 2  # blamed


def by_a_premise(agents, goods):
    u, w = agents[0].value, agents[1].value
    return v.implies(v.all_of([u(goods) >= 1, w(goods) >= 1]), u(goods) >= w(goods))  # blamed


def explanation(function):
    found = v.check(v.always(agents=2, utilities=v.Additive)(function)).counterexample
    lines, first = inspect.getsourcelines(function)
    [blamed] = [first + k for k, line in enumerate(lines) if "# blamed" in line]
    assert found.explanation[0].endswith(f"test_blaming.py:{blamed}")
    return found.explanation[1:]


@pytest.mark.parametrize(
    "function", [as_a_formula, as_a_loop, stored_before_what_passes, by_choice]
)
def test_the_allocation_is_named_once_and_no_comparison_that_passed(function):
    lines = explanation(function)
    assert [x for x in lines if " is " in x] == [lines[0]]
    assert lines[0].endswith("} is EF1 but not EFX")
    assert any(" < " in x for x in lines) and not any(" >= " in x for x in lines)


def test_a_choice_is_shown_by_its_value():
    lines = explanation(by_choice)
    assert lines[-1].startswith("chosen at ") and lines[-1].endswith(lines[0].partition(" is ")[0])


def test_the_comparisons_of_an_algorithm_are_not_blamed():
    assert explanation(by_sizes_alone) == ()


def test_nor_is_a_premise():
    assert explanation(by_a_premise) == ("u0({0}) = 1 < 2 = u1({0})",)


def noting(agents, goods):
    v.note("prices", "replaced by the next")
    v.note("prices", {good: agents[0].value([good]) / 2 for good in goods})
    v.note("lottery", [(Fraction(1, 2), (goods, goods[:0]))])
    return goods, goods[:0]


@pytest.mark.parametrize("run", [v.check, v.prove])
def test_a_counterexample_shows_the_last_note_of_each_name(run):
    found = run(stated(noting)).counterexample
    assert found.explanation[-2:] == ("prices: {0: 0, 1: 0}", "lottery: [(1/2, {0, 1} | {})]")


def test_a_note_in_a_property_is_shown_too():
    def small(agents, bundles):
        v.note("size", len(bundles[0]))
        return len(bundles[0]) < 2

    found = v.check(stated(noting, ensures=v.Property("small", small))).counterexample
    assert "size: 2" in found.explanation


def test_a_note_changes_no_verdict():
    def noted(agents, goods):
        v.note("total", agents[0].value(goods))
        return cut_and_choose(agents, goods)

    assert (v.check(stated(noted), goods=3).verdict, v.prove(stated(noted)).verdict) == (
        "holds",
        "proved",
    )
