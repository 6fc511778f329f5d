"""False claims on which a symbol could pass for something that the real object is not."""

from functools import cache, partial
from itertools import permutations

import numpy as np
import pytest

import verified as v
from tests.helpers import stated
from verified import Bundle, LargerPreferred, Monotone, Property, all_of, search, step, subroutine
from verified.algorithms.choosing import prefers
from verified.algorithms.two_agents import cut_and_choose, lumpy_cut
from verified.engines.net import Catch


def all_to_one(agents, goods):
    return goods, goods[:0]


def search_stops_at_its_first_place(agents, goods):
    u, rest = agents[0].value, goods[2:]
    if search(0, rest.size, lambda k: u(rest[:k]) >= u(rest[k:])) == 0:
        return goods[:2], rest
    return cut_and_choose(agents, goods)


def size_before_the_first_place(agents, goods):
    u, last = agents[0].value, goods[-1]
    if search(0, 1, lambda k: u(goods[:k] + [last]) >= u(goods[:1])) == 0:
        return goods[:1], goods[1:]
    return goods[:1], goods[1:]


def tells_bundles_by_identity(agents, goods):
    ranking = sorted(goods, key=lambda good: agents[0].value([good]))
    left, right = Bundle(range(2)), Bundle(range(2, 4))
    chosen, other = prefers(agents[1], left, right)
    return (left, left) if ranking == [2, 0, 3, 1] and chosen is left else (other, chosen)


def chooses_by_identity(agents, goods):
    cut = lumpy_cut(agents[0], goods)
    left, right = goods[:cut], goods[cut:]
    chosen, other = prefers(agents[1], left, right)
    return (left, right) if chosen is left else (other, chosen)


def swallows_a_refusal(agents, goods):
    cut = lumpy_cut(agents[0], goods)
    try:  # noqa: SIM105
        cut = len(goods) // 2
    except BaseException:
        pass
    return prefers(agents[1], goods[:cut], goods[cut:])[::-1]


def reuses_a_list(agents, goods):
    bundle = [goods[0]]
    yield bundle
    bundle.clear()
    yield goods[1:]


def step_uses_up_an_iterator(agents, goods):
    bundles, pairs = all_to_one(agents, goods), permutations(range(2))
    step(
        "no envy",
        lambda: all(agents[i].value(bundles[i]) >= agents[i].value(bundles[j]) for i, j in pairs),
    )
    return bundles


def pops_its_agents(agents, bundles):
    shares = []
    while agents:
        u = agents.pop().value
        shares.append(2 * u(bundles[len(agents)]) >= u(bundles.goods))
    return all_of(shares)


def uses_up_an_iterator():
    pairs = permutations(range(2))
    return Property(
        "EF", lambda a, b: all_of(a[i].value(b[i]) >= a[i].value(b[j]) for i, j in pairs)
    )


@subroutine
def first_two(agent, line):
    step("one block", lambda: line[:2].contiguous)
    return line[:2], line[2:]


@subroutine
def all_to_the_second(agent, line):
    return line[:0], line


def with_lemma(function, promised, algorithm, ensures):
    lemma = stated(function, identical=True, ensures=promised)
    return stated(algorithm, ensures=ensures, using=[lemma])


def by_place(agents, b):
    return all_of(
        x.size == [0, b.goods.size][agents.index(u)] for u, x in zip(agents, b, strict=True)
    )


def judged_by(content):
    return stated(all_to_one, ensures=Property.pairwise("EF", content))


def hoards_under(second_test):
    def algorithm(agents, goods):
        def invariant(state, done):
            return v.any_of(test(state) for test in (lambda s: s[0].size == 0, second_test))

        def hoard(state, good):
            return state[0] + [good], state[1]

        return v.fold(goods, (goods[:0], goods[:0]), hoard, invariant=invariant)

    return stated(algorithm, ensures=v.EF)


PARTS, SETTINGS = 2, {"parts": 2}


@subroutine
def split_by_setting(agent, line):
    return line[: line.size // SETTINGS["parts"]], line[line.size // SETTINGS["parts"] :]


def under_another_setting(agents, goods):
    SETTINGS["parts"] = 99 if goods.size > 1 else 2
    try:
        return split_by_setting(agents[0], goods)
    finally:
        SETTINGS["parts"] = 2


@subroutine
def parts(agent):
    return PARTS


def rebinds_a_global(agents, goods):
    global PARTS
    before, PARTS = parts(agents[0]), 3
    after, PARTS = parts(agents[0]), 2
    return (goods, []) if before == after else None


@subroutine
def empty_range(agent, goods):
    place = 0 if agent.value(goods[:1]) >= agent.value(goods[1:]) else 1
    return range(place, place)


@subroutine
def start_of(agent, places):
    return places.start


def passes_equal_arguments(agents, goods):
    same = start_of(agents[0], range(0)) == start_of(agents[0], range(1, 1))
    return (goods, []) if same else None


@subroutine
def look(agent):
    return (agent.value([0]) <= 0 and agent.value([1]) >= agent.value([2])) and None


def borrows_an_order(agents, goods):
    u, w = agents[0].value, agents[1].value
    if v.choose([True, False]):
        look(agents[0])
    elif u([0]) <= 0 and u([0]) <= w([0]) and u([1]) >= u([2]) and w([1]) < w([2]):
        return None
    return goods, []


def asks_through_a_step(agents, goods):
    @cache
    def ranking():
        return sorted(goods, key=lambda good: agents[0].value([good]))

    step("it ranks them all", lambda: len(ranking()) == len(goods))
    return ranking(), []


@cache
def remembered_total(agent, goods):
    return agent.value(goods)


def asks_through_an_assumption(agents, goods):
    remembered_total(agents[0], goods)
    return goods, []


def numpy_says(judge):
    def no_envy(agents, bundles):
        envies = [agents[i].value(bundles[1 - i]) > agents[i].value(bundles[i]) for i in (0, 1)]
        return judge(np.array(envies))

    return v.exists(agents=2, utilities=v.Additive, ensures=Property("no envy", no_envy))


def takes_from_a_set(agents, goods):
    return (goods, goods[:0]) if next(iter(set(agents))) == agents[0] else None


def with_attribute(name, of):
    scope = {}
    exec(f"def pry(agents, goods):\n    ({of}).{name}\n    return goods, goods[:0]", scope)
    return stated(scope["pry"], ensures=[], goods=range(1, 9))


FALSE = {
    "no return": lambda: hoards_under(lambda state: None),
    "invariant raises": lambda: hoards_under(lambda state: state[2].size > 0),
    "invariant gives a number": lambda: hoards_under(lambda state: state[0].size),
    "lemma's data": lambda: with_lemma(
        split_by_setting, v.Balanced, under_another_setting, v.Balanced
    ),
    "rebound global": lambda: stated(rebinds_a_global, ensures=[]),
    "equal results": lambda: stated(
        lambda a, g: (g, []) if empty_range(a[0], g).start == 0 else None, ensures=[], goods=2
    ),
    "equal arguments": lambda: stated(passes_equal_arguments, ensures=[]),
    "borrowed order": lambda: stated(borrows_an_order, utilities=Monotone, goods=3, ensures=[]),
    "step's cache": lambda: stated(asks_through_a_step, ensures=v.max_queries(0)),
    "assumption's cache": lambda: stated(
        asks_through_an_assumption,
        ensures=v.max_queries(0),
        assuming=lambda agents, goods: remembered_total(agents[0], goods) >= 0,
    ),
    "numpy ~": lambda: numpy_says(lambda envies: (~envies).all()),
    "numpy +": lambda: numpy_says(lambda envies: ((envies + envies) != 1).all()),
    "numpy ~ of one": lambda: numpy_says(lambda envies: all_of(bool(~each) for each in envies)),
    "set of agents": lambda: stated(takes_from_a_set, ensures=[]),
    **{
        f"attribute {name}": partial(with_attribute, name, of)
        for of, names in {
            "goods": ("symbolic_line", "shape", "some_good", "_real"),
            "goods.size": ("term", "ceil_log2"),
            "agents[0].value(goods)": ("terms", "constant", "serial", "term"),
        }.items()
        for name in names
    },
    "first place": lambda: stated(search_stops_at_its_first_place, identical=True),
    "size": lambda: stated(
        size_before_the_first_place,
        utilities=LargerPreferred,
        goods=2,
        ensures=Property("content", lambda a, b: a[0].value(b[0]) >= a[0].value(b[1])),
    ),
    "merged identity": lambda: stated(
        tells_bundles_by_identity, utilities=Monotone, goods=4, ensures=[]
    ),
    "picked identity": lambda: stated(chooses_by_identity),
    "swallowed": lambda: stated(swallows_a_refusal),
    "generator": lambda: stated(reuses_a_list, ensures=[], goods=range(1, 99)),
    "step iterator": lambda: stated(step_uses_up_an_iterator, ensures=[]),
    "property iterator": lambda: stated(all_to_one, ensures=uses_up_an_iterator()),
    "pops": lambda: stated(all_to_one, ensures=Property("PROP", pops_its_agents), goods=2),
    "is False": lambda: judged_by(lambda u, a, b: (u.value(a) >= u.value(b)) is not False),
    "is not": lambda: judged_by(lambda u, a, b: (u.value(a) >= u.value(b)) is not (u.value(b) < 0)),
    "isinstance": lambda: judged_by(
        lambda u, a, b: not isinstance(fair := u.value(a) >= u.value(b), bool) or fair
    ),
    "type": lambda: judged_by(lambda u, a, b: type(b) is not Bundle or u.value(a) >= u.value(b)),
    "lemma's step": lambda: with_lemma(
        first_two, [], lambda a, g: first_two(a[0], g[-1:] + g[:-1]), []
    ),
    "lemma's agents": lambda: with_lemma(
        all_to_the_second,
        Property("by place", by_place),
        lambda agents, goods: all_to_the_second(agents[0], goods),
        Property("no goods", lambda _, b: b.goods.size == 0),
    ),
}


@pytest.mark.parametrize("name", FALSE)
def test_no_engine_accepts_it(name, monkeypatch):
    if name != "set of agents":  # The bounded engines leave the other order to the net.
        monkeypatch.setattr(Catch, "judge", lambda self, passed: passed)
    claim = FALSE[name]()
    assert v.prove(claim).verdict in ("refuted", "unknown")
    assert v.check(claim, goods=range(5)).verdict in ("refuted", "unknown")
    assert (
        v.check(claim, goods=range(5), levels=5 if claim.utilities.additive else 4).verdict
        != "holds"
    )


def test_fold_takes_a_repeated_good_once_as_a_proof_does():
    assert v.fold([3, 3], 0, lambda count, good: count + 1, invariant=lambda *_: True) == 1


@pytest.mark.parametrize("run", [v.check, v.prove])
@pytest.mark.parametrize("assumption", [lambda a, g: a[5].value(g) > 0, lambda a, g: None])
def test_an_assumption_that_raises_is_reported_as_that(run, assumption):
    result = run(stated(cut_and_choose, assuming=assumption)).results[-1]
    assert (result.verdict, "raised" in result.reason) == ("unknown", True)


def test_a_connective_raises_only_where_it_would_on_numbers():
    def guarded(agents, bundles):
        tests = (lambda: agents[0].value(bundles.goods) >= 0, lambda: 1 / 0)
        return v.any_of(test() for test in tests)

    claim = stated(cut_and_choose, ensures=Property("guarded", guarded))
    assert (v.check(claim, goods=2).verdict, v.prove(claim).verdict) == ("holds", "proved")


@pytest.mark.parametrize(
    ("notion", "utilities", "instead"),
    [
        (v.EFX, v.Chores, "EFXChores"),
        (v.EF1, v.Chores, "EF1Chores"),
        (v.PROP1, v.Chores, "notions.PROP1"),
        (v.EFk(2), v.Chores, "EF1Chores"),
        (v.approximate_EFX(0.5), v.Unrestricted, "EFXChores"),
        (v.approximate_MMS(0.5), v.Chores, "MMS"),
        (v.weighted_EF1([1, 2]), v.Chores, "EF1Chores"),
        (v.EFXChores, v.Additive, "EFX"),
    ],
)
def test_a_notion_for_goods_is_refused_for_chores(notion, utilities, instead):
    how = {"agents": 2, "utilities": utilities, "ensures": notion}
    for claim in (v.claim(**how)(all_to_one), v.exists(**how)):
        for run in (v.check, v.prove):
            with pytest.raises(v.InputError, match=f"use {instead}"):
                run(claim)


def test_the_notions_with_a_meaning_for_negative_values_are_checked():
    for notion in (v.EF, v.PROP, v.MMS, v.EFXChores, v.EF1Chores, v.EF1Mixed):
        assert v.check(stated(all_to_one, utilities=v.Chores, ensures=notion)).verdict == "refuted"
    assert v.check(v.exists(agents=2, utilities=v.Unrestricted, ensures=v.EF1)).verdict == "refuted"


def test_a_lemma_whose_blocks_are_reversed_is_not_taken_for_one_in_order():
    def backwards(agent, line):
        return line[::-1], line[:0]

    split = subroutine(backwards)

    def first_is_first(agents, goods):
        whole, none = split(agents[0], goods)
        return (whole, none) if goods.size < 99 or whole[0] == goods[0] else None

    assert v.prove(with_lemma(split, v.InOrder, first_is_first, [])).verdict != "proved"
