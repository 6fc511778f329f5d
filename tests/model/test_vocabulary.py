"""Each word for stating a claim, in each engine: on a true claim, and on its false twin."""

import json
import logging
import math
from dataclasses import replace
from fractions import Fraction

import pytest

import verified as v
from tests.helpers import additive_agents, stated
from verified.algorithms.two_agents import cut_and_choose
from verified.engines.exhaustive.plain import check_plainly

ENGINES = ["symbolic", "exhaustive", "merged", "random"]
TWO = {"agents": 2, "utilities": v.Additive}


@pytest.fixture(autouse=True)
def few_samples(monkeypatch):
    monkeypatch.setattr("verified.engines.sampling.hunt.SAMPLES", 60)
    monkeypatch.setattr("verified.engines.sampling.hunt._SHRINKING", 100)


def passes(claim, engine, goods=2):
    report = v.check(claim, goods=goods, engine=engine, jobs=1)
    assert report.verdict != "unknown", report
    assert not any("engine passed" in (each.reason or "") for each in report.results)
    return bool(report)


def both(test):
    return lambda agents, goods: test(agents[0].value(goods), agents[1].value(goods))


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize(
    ("true", "false"),
    [
        (lambda a, b: a * a + b * b >= 2 * a * b, lambda a, b: a * a + b * b >= 3 * a * b),
        (lambda a, b: a / (a + b + 1) < 1, lambda a, b: a / (a + b) <= 1),
        (lambda a, b: a * 0.1 + a * 0.2 == a * 0.3, lambda a, b: a * 0.1 + a * 0.2 == a * 0.31),
    ],
)
def test_arithmetic_is_exact(engine, true, false):
    assert passes(v.always(**TWO)(both(true)), engine)
    assert not passes(v.always(**TWO)(both(false)), engine)


def test_a_float_is_a_decimal_and_the_scope_says_so():
    report = v.check(v.always(**TWO)(both(lambda a, b: a * 0.5 <= a)), goods=2)
    assert "floats read as decimals" in report.results[-1].scope
    assert "floats" not in str(v.check(v.always(**TWO)(both(lambda a, b: a / 2 <= a)), goods=2))


@pytest.mark.parametrize("engine", ENGINES)
def test_printing_and_logging_change_nothing(engine):
    def chatty(agents, goods):
        print(f"all of it is worth {agents[0].value(goods)}")
        list(map(lambda agent: print(f"{agent.value(goods)}"), agents))  # noqa: C417
        logging.getLogger(__name__).info("and %s", agents[1].value(goods))
        return cut_and_choose(agents, goods)

    assert passes(stated(chatty), engine)
    assert not passes(stated(chatty, ensures=v.EF), engine)


NUMBERS = [
    int,
    float,
    hash,
    round,
    math.floor,
    lambda x: int(str(x)),
    lambda x: x // 1,
    lambda x: round(math.exp(math.log(x + 1))) - 1,
]


@pytest.mark.parametrize("number", NUMBERS)
@pytest.mark.parametrize("most", [4, 3])
def test_the_exhaustive_engine_gives_code_the_number_itself(number, most):
    claim = v.always(**TWO)(both(lambda a, b: number(a) <= most))
    [ours], plain = v.check(claim, goods=2, levels=3).results, check_plainly(claim, 2, 2, 3)
    assert (ours.verdict, ours.failing_profiles) == (plain.verdict, plain.failing_profiles)
    assert ours.verdict == ("holds" if most == 4 else "refuted")


def test_what_cannot_be_followed_goes_on_with_a_grid():
    false = v.always(**TWO)(both(lambda a, b: math.sqrt(a) < 2))
    true = v.always(**TWO)(both(lambda a, b: math.sqrt(a) >= 0))
    assert v.check(false).verdict == "refuted"
    report = v.check(true, goods=range(3))
    assert report.verdict == report.results[-1].verdict == "unknown"
    assert "exhaustive m = 1..2" in str(report)
    assert v.check(false, engine="symbolic").verdict == "unknown"


def by_weight(agents, goods):
    left, bundles = list(goods), [[], []]
    for _ in range(len(goods)):
        i = int(len(bundles[0]) * agents[1].weight > len(bundles[1]) * agents[0].weight)
        bundles[i].append(max(left, key=lambda good: agents[i].value([good])))
        left.remove(bundles[i][-1])
    return bundles


@pytest.mark.parametrize("engine", ENGINES)
def test_weights(engine):
    assert passes(stated(by_weight, weighted=True, ensures=v.WEF1), engine, 3)
    assert passes(stated(cut_and_choose, ensures=v.WEF1), engine, 3)
    assert not passes(stated(cut_and_choose, weighted=True, ensures=v.WEF1), engine, 3)


def test_a_weighted_counterexample_prints_saves_and_replays(tmp_path):
    claim = stated(cut_and_choose, weighted=True, ensures=v.WEF1)
    report = v.check(claim)
    assert "Weights: w0 = 3, w1 = 1" in str(report) and "w1" in report.counterexample.explanation[1]
    v.save_counterexample(report.counterexample, tmp_path / "found.json")
    assert json.loads((tmp_path / "found.json").read_text())["format"] == 2
    assert v.load_counterexample(tmp_path / "found.json").instance == report.counterexample.instance
    assert v.replay(tmp_path / "found.json", claim).verdict == "refuted"
    with pytest.raises(v.InputError, match="its weights"):
        v.replay(tmp_path / "found.json", replace(claim, weighted=False))
    for suffix in (".html", ".tex", ".md"):
        report.write(tmp_path / f"report{suffix}")
        assert "Weights" in (tmp_path / f"report{suffix}").read_text()


def one_each(agents, goods):
    return goods[:1], goods[1:2]


@pytest.mark.parametrize("engine", ENGINES)
def test_a_pool(engine):
    def small(most):
        return v.Property("small pool", lambda _, bundles: len(bundles.pool) <= most)

    assert passes(stated(one_each, partial=True, ensures=[v.EFX, small(1)]), engine, 3)
    assert not passes(stated(one_each, partial=True, ensures=small(0)), engine, 3)
    assert not passes(stated(one_each), engine, 3)
    assert not passes(
        stated(lambda agents, goods: (goods, goods), partial=True, ensures=[]), engine
    )


def test_a_pool_is_proved_and_shown():
    assert v.prove(stated(one_each, partial=True, ensures=v.EFX)).verdict == "proved"
    report = v.check(stated(one_each, partial=True, ensures=v.EF), goods=3)
    assert "Pool: {2}" in str(report) and ">pool<" in report._repr_html_()


def to_the_poorest(agents, goods):
    left, bundles = list(goods), [[], []]
    for _ in range(len(goods)):
        i = min(range(2), key=lambda i: agents[i].value(bundles[i]))
        bundles[i].append(max(left, key=lambda good: agents[i].value([good])))
        left.remove(bundles[i][-1])
    return bundles


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize("notion", [v.EQ1, v.EQX], ids=lambda each: each.name)
def test_equitability(engine, notion):
    assert passes(stated(to_the_poorest, ensures=notion), engine, 3)
    assert not passes(stated(cut_and_choose, ensures=notion), engine, 3)


@pytest.mark.parametrize("engine", ENGINES)
def test_mixed_values_have_either_sign(engine):
    for test in (lambda a, b: a >= 0, lambda a, b: a <= 0):
        assert not passes(v.always(agents=2, utilities=v.Mixed)(both(test)), engine)
    assert passes(v.always(agents=2, utilities=v.Mixed)(both(lambda a, b: a * a >= 0)), engine)


def implication(stronger, weaker):
    return v.always(**TWO)(
        lambda agents, goods: v.all_of(
            v.implies(stronger.holds(agents, each), weaker.holds(agents, each))
            for each in v.allocations(goods, 2)
        )
    )


@pytest.mark.parametrize("engine", ENGINES)
def test_always_states_an_implication(engine):
    assert passes(implication(v.EFX, v.EF1), engine, 3)
    assert not passes(implication(v.EF1, v.EFX), engine, 3)


@pytest.mark.parametrize(("notion", "verdict"), [(v.EF1, "proved"), (v.PROP, "refuted")])
def test_always_is_proved_and_takes_the_goods_from_plain_bundles(notion, verdict):
    claim = v.always(**TWO)(
        lambda agents, goods: notion.holds(agents, cut_and_choose(agents, goods))
    )
    assert v.prove(claim).verdict == verdict


def test_always_shows_the_comparison_that_failed():
    def plainly(agents, goods):
        return all(agents[0].value(goods) >= each.value(goods) for each in agents)

    for function in (plainly, both(lambda a, b: a >= b)):
        found = v.check(v.always(**TWO)(function)).counterexample
        assert found.explanation[1:] == ("u0({0}) = 0 < 1 = u1({0})",)


@pytest.mark.parametrize("returned", [None, 1, [True]])
def test_always_takes_no_truthy_thing_for_true(returned):
    claim = v.always(**TWO)(lambda agents, goods: returned)
    for run in (v.check, v.prove):
        with pytest.raises(v.InputError, match="must return a bool"):
            run(claim)


KEYS = {
    "a number": lambda u, w: u + w,
    "a tuple": lambda u, w: (min(u, w), u + w),
    "a list": lambda u, w: sorted([u, w]),
    "a ratio": lambda u, w: (u + w) / (u + w + 1),
    "lists of any length": lambda u, w: [u + w, *[x for x in (u, w) if x > 0]],
}


def best_by(key):
    return lambda agents, goods: v.best_allocation(
        agents, goods, key=lambda b: key(agents[0].value(b[0]), agents[1].value(b[1]))
    )


@pytest.mark.parametrize("engine", ["symbolic", "exhaustive", "random"])
@pytest.mark.parametrize("key", KEYS)
def test_the_best_allocation(engine, key):
    assert passes(stated(best_by(KEYS[key]), ensures=v.ParetoOptimal), engine)
    assert not passes(stated(best_by(KEYS[key]), ensures=v.EF), engine)


@pytest.mark.parametrize("engine", ENGINES)
def test_every_tie_of_the_best_allocation_is_covered(engine):
    first = v.Property("the first gets all", lambda _, bundles: len(bundles[1]) == 0)
    assert not passes(stated(best_by(lambda u, w: 0), ensures=first), engine)
    assert not passes(stated(best_by(min), ensures=v.ParetoOptimal), engine)


def test_the_queries_of_a_key_are_counted_as_they_are_asked():
    def lazy(agents, goods):
        u, w = (agent.value for agent in agents)
        return v.best_allocation(agents, goods, key=lambda b: u(b[0]) if u(goods) >= 0 else w(b[1]))

    assert v.check(stated(lazy, ensures=[]), goods=2).results[0].max_queries == 3


def test_a_key_that_keeps_count_is_run_as_python_runs_it():
    def counting(agents, goods):
        seen = []
        best = v.best_allocation(
            agents, goods, key=lambda b: seen.append(b) or agents[0].value(b[0]) > 1
        )
        return best if len(seen) != 2 ** len(goods) else (goods, goods)

    report = v.check(stated(counting, ensures=[]), goods=2)
    assert (report.verdict, report.results[0].reason) == ("refuted", None)


def test_outside_a_check_the_best_allocation_is_the_first():
    agents = additive_agents([3, 1], [1, 1])
    assert list(map(list, best_by(KEYS["a number"])(agents, v.Bundle(range(2))))) == [[0, 1], []]
    assert len(v.allocations(range(2), 2, partial=True)) == 9
    assert agents[0].weight == Fraction(1)


@pytest.mark.parametrize("engine", ["symbolic", "exhaustive", "random"])
def test_groups_weights_and_pools_in_existence_claims(engine):
    def exists(**how):
        return v.exists(**{"agents": 2, "utilities": v.Additive, **how})

    assert passes(exists(agents=3, groups=[(0, 1), (2,)], ensures=v.EF1), engine)
    assert not passes(exists(agents=3, groups=[(0, 1), (2,)], ensures=v.PROP), engine)
    assert passes(exists(groups=[(0, 1)], ensures=[v.PROP, v.MMS, v.ParetoOptimal]), engine)
    assert passes(exists(weighted=True, ensures=v.WEF1), engine)
    assert not passes(exists(weighted=True, ensures=[v.WEF1, v.EF]), engine)
    assert passes(exists(partial=True, ensures=v.EF), engine)
    assert not passes(exists(ensures=v.EF), engine)


@pytest.mark.parametrize("groups", [[(0, 1)], [(0, 1), (1, 2)], [(0, 1, 2), ()], [2, 1], 3])
def test_groups_must_name_each_agent_once(groups):
    with pytest.raises(v.InputError, match="each agent once"):
        v.exists(agents=3, utilities=v.Additive, ensures=v.EF1, groups=groups)


def test_one_given_instance(cli, file):
    table = file("values.csv", "Name,a,b\nAnn,1,2\nBob,-1,0\n")
    source = (
        "from verified import *\nc = claim(agents=2, utilities={}, ensures=PROP)(lambda a, g: {})"
    )
    either = file("either.py", source.format("Mixed", "choose([(g, []), ([], g)])"))
    assert cli("check", either, "--on", table).code == 1
    first = file("first.py", source.format("Mixed", "(g, [])"))
    assert "holds on this instance" in cli("check", first, "--on", table).out
    assert "not about this instance" in cli("check", "theorem-3.1", "--on", table).err
    assert "is about 3 agents" in cli("check", "theorem-4.6", "--on", table).err
    assert "takes no sizes" in cli("check", first, "--on", table, "--goods", 2).err
    assert "goes with --on" in cli("check", first, "--sheet", "x").err
    assert v.check("theorem-3.1", on=[[1, 2, 3], [3, 2, 2]]).verdict == "holds"
    weighted = v.check("weighted-halving", on=[[1, 2, 3], [3, 2, 2]], entitlements=[1, 3])
    assert weighted.verdict == "holds"
