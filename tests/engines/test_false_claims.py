"""False claims on which a symbol could pass for something that the real object is not."""

from itertools import permutations

import pytest

import verified as v
from tests.helpers import stated
from verified import Bundle, LargerPreferred, Monotone, Property, all_of, search, step, subroutine
from verified.algorithms.choosing import prefers
from verified.algorithms.two_agents import cut_and_choose, lumpy_cut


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


FALSE = {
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
def test_no_engine_accepts_it(name):
    claim = FALSE[name]()
    assert v.prove(claim).verdict in ("refuted", "unknown")
    assert v.check(claim, goods=range(5)).verdict in ("refuted", "unknown")
    assert (
        v.check(claim, goods=range(5), levels=5 if claim.utilities.additive else 4).verdict
        != "holds"
    )


def test_fold_takes_a_repeated_good_once_as_a_proof_does():
    assert v.fold([3, 3], 0, lambda count, good: count + 1, invariant=lambda *_: True) == 1
