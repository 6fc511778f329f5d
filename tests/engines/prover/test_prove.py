import contextlib
import inspect
from dataclasses import replace

import pytest

import verified as v
from tests.helpers import stated
from verified import Bundle, Property, ceil_log2, fold, max_queries, prove, search
from verified.algorithms.two_agents import cut_and_choose
from verified.model.bisection import bisect


def outcome(algorithm, **how):
    return prove(stated(algorithm, **how)).results[-1]


@pytest.mark.parametrize("utilities", [v.Additive, v.Monotone], ids=lambda each: each.name)
def test_a_fault_beyond_a_thousand_goods_is_not_proved(utilities):
    def tires(agents, goods):
        return (goods[:0], goods) if goods.size > 1000 else cut_and_choose(agents, goods)

    result = outcome(tires, utilities=utilities)
    if utilities.additive:
        assert result.counterexample.instance.goods == 1001
    assert result.verdict in ("refuted", "unknown")


def test_the_query_bound_is_part_of_the_proof():
    def verdict(bound):
        return outcome(cut_and_choose, ensures=max_queries(bound)).verdict

    assert verdict(lambda m, n: 2 * ceil_log2(m) + 4) == "proved"
    assert verdict(lambda m, n: ceil_log2(m) + 60) == "unknown"
    assert verdict(lambda m, n: 2 * ceil_log2(m) - 1) == "refuted"


def test_nested_searches_multiply():
    def nested(agents, goods):
        def inner(start):
            return search(0, goods.size - 1, lambda k: agents[0].value(goods[start:k]) > 1)

        search(0, goods.size - 1, lambda start: inner(start) > start + 3)
        return goods, goods[:0]

    assert outcome(nested, ensures=max_queries(lambda m, n: ceil_log2(m) ** 2)).verdict == "proved"
    assert outcome(nested, ensures=max_queries(lambda m, n: 99 * ceil_log2(m))).verdict == "unknown"


@pytest.mark.deep
def test_the_printed_algorithm_3_is_refuted():
    assert prove("theorem-4.5").counterexample.instance.goods == 3


def remembers(agents, goods):
    seen = []
    search(0, goods.size, lambda k: seen.append(k) or False)
    return (goods, goods[:0]) if len(seen) > 5 else cut_and_choose(agents, goods)


def catches(agents, goods):
    with contextlib.suppress(BaseException):
        if len(goods) > 99:
            return goods, []
    return cut_and_choose(agents, goods)


def catches_plainly(agents, goods):
    try:
        if len(goods) > 99:
            return goods, []
    except BaseException:
        pass
    return cut_and_choose(agents, goods)


def pries(agents, goods):
    large = type(goods) is Bundle and goods.size > 99
    return (goods, []) if large else cut_and_choose(agents, goods)


def counts_down(agents, goods):
    left = goods.size
    while left > 0:
        left -= 1
    return cut_and_choose(agents, goods)


@pytest.mark.parametrize(
    ("algorithm", "hint"),
    [
        (remembers, "changes something outside itself"),
        (pries, "`type`"),
        (counts_down, "give it `invariant(..., decreases=...)`"),
    ],
)
def test_code_outside_the_fragment_is_unknown_with_a_hint(algorithm, hint):
    result = outcome(algorithm)
    assert result.verdict == "unknown"
    assert hint in result.reason


@pytest.mark.parametrize("algorithm", [catches, catches_plainly])
def test_a_handler_hides_no_fault(algorithm):
    assert outcome(algorithm).counterexample.instance.goods == 100


def test_an_open_obligation_names_its_line():
    assert f"test_prove.py:{pries.__code__.co_firstlineno + 1}" in outcome(pries).reason


@pytest.mark.parametrize(
    "returned",
    [
        lambda g: (g[:50], g[51:]),
        lambda g: (g[:51], g[50:]),
        lambda g: ([*g[:51], *g[50:]], g[:0]),
        lambda g: ([g[50], g[50]], g - [g[50]]) if g.size > 50 else (g, g[:0]),
        lambda g: (g, g[:0]) if g.size != 77 else (g, [g[77]]),
    ],
)
def test_only_true_partitions_are_proved(returned):
    wanted = Property(
        "the first has 51 goods at most or all", lambda _, b: b[0].size <= b.goods.size
    )
    assert outcome(lambda agents, goods: returned(goods), ensures=wanted).verdict != "proved"
    assert (
        outcome(lambda agents, goods: (goods[:50], goods[50:]), ensures=wanted).verdict == "proved"
    )


def test_assumptions_that_nothing_meets_are_vacuous():
    assert (
        outcome(cut_and_choose, assuming=lambda agents, goods: goods.size < 0).verdict == "vacuous"
    )


@v.subroutine
def halves(agent, goods):
    return goods[: goods.size // 2], goods[goods.size // 2 :]


def by_halves(agents, goods):
    return halves(agents[0], goods)


def lemma(wanted, **how):
    return stated(halves, identical=True, ensures=wanted, id="lemma", **how)


def test_a_proof_rests_on_its_lemmas_and_on_nothing_false():
    true = outcome(by_halves, ensures=v.Balanced, using=[lemma(v.Balanced)])
    assert (true.verdict, true.rests_on) == ("proved", ("lemma",))
    false = outcome(by_halves, ensures=v.Balanced, using=[lemma([v.Balanced, v.EF1])])
    assert (false.verdict, "which is not proved" in false.reason) == ("unknown", True)


def test_a_call_must_meet_the_assumptions_of_its_lemma():
    same = Property("equal sizes", lambda _, b: b[0].size == b[1].size)
    even = lemma(same, assuming=lambda agents, goods: goods.size % 2 == 0)
    assert (
        outcome(by_halves, ensures=same, using=[even], goods=range(0, 999, 2)).verdict == "proved"
    )
    assert outcome(by_halves, ensures=same, using=[even]).verdict == "refuted"


def test_a_lemma_about_the_whole_line_says_nothing_of_a_rearranged_one():
    def rotated(agents, goods):
        return halves(agents[0], goods[40:] + goods[:40])

    assert outcome(rotated, ensures=v.Contiguous, using=[lemma(v.Contiguous)]).verdict != "proved"


def test_a_circle_of_lemmas_is_rejected():
    one = lemma(v.Balanced)
    object.__setattr__(one, "using", (replace(one, id="other", using=(one,)),))
    assert "circle" in prove(one).results[0].reason


@pytest.mark.parametrize(
    ("slack", "start", "verdict"),
    [(1, 0, "proved"), (0, 0, "unknown"), (9, 0, "proved"), (1, 1, "refuted")],
)
def test_an_invariant_must_start_true_and_stay_true(slack, start, verdict):
    """What a weak one leaves out may be guessed."""

    def deal(agents, goods):
        def give(state, good):
            one, two = state
            return (one + [good], two) if one.size <= two.size else (one, two + [good])

        def even(state, done):
            gap = state[0].size - state[1].size
            return v.all_of([v.partitions(state, done), gap >= 0, gap <= slack])

        return fold(goods[start:], (goods[:0], goods[:0]), give, invariant=even)

    result = outcome(deal, ensures=v.Balanced)
    assert result.verdict == verdict, result.reason


def test_steps_are_proved_too():
    def claims_too_much(agents, goods):
        v.step("there are few goods", lambda: goods.size < 500)
        return cut_and_choose(agents, goods)

    assert outcome(claims_too_much).counterexample.failed == 'step "there are few goods"'


SEARCHES = {
    "as it is": ("", "", "proved"),
    "skips a place": ("high = middle", "high = middle - 1", "refuted"),
    "crawls": ("(low + high) // 2", "low", "refuted"),
}


@pytest.mark.parametrize("name", SEARCHES)
def test_the_law_of_search_is_proved_of_its_code(name, file):
    """The source of `bisect` gets an invariant, and a test of which nothing is known."""
    old, new, verdict = SEARCHES[name]
    loop = inspect.getsource(bisect).partition("\n")[2].replace(old, new)
    loop = loop.replace(
        "high:\n",
        """high:
        invariant(lambda: low <= high, decreases=lambda: ceil_log2(high - low + 1) - 1)
        invariant(lambda: first <= low and high <= last)
        invariant(lambda: (high == last or test(high)) and (low == first or not test(low - 1)))
""",
    ).replace(
        "return low", "return (low == last or test(low)) and (low == first or not test(low - 1))"
    )
    head = """from verified import *
@always(agents=1, utilities=Mixed, designated=2)
def law(agents, goods, first, last):
    def test(k):
        return agents[0].value(goods[k : k + 1]) > 0
    first, last = min(first, last), max(first, last)
    low, high = first, last
"""
    assert prove(file("law.py", (head + loop).encode()), jobs=1).verdict == verdict
