"""Generated algorithms get the same answer from every engine, wherever the scopes compare."""

import operator
import random
from dataclasses import replace

import pytest

from tests.helpers import mostly_deep, stated
from verified import EF1, EFX, PROP1, Additive, Monotone, check, integers_up_to, prove, search
from verified.engines.exhaustive.plain import check_plainly

COMPARISONS = [operator.ge, operator.gt, operator.eq, operator.le]


def decision_tree(dice, depth):
    """Comparisons of sums, within and across agents, with allocations at the leaves."""
    if depth == 0:
        owners = [dice.randrange(2) for _ in range(3)]
        return lambda agents: [[g for g in range(3) if owners[g] == i] for i in range(2)]

    def side():
        terms = [
            (
                dice.choice([1, 1, 2, -1]),
                dice.randrange(2),
                dice.sample(range(3), dice.randint(1, 3)),
            )
            for _ in range(dice.randint(1, 2))
        ]
        constant, gather = dice.choice([0, 0, 1]), dice.choice([sum, max])
        return lambda agents: gather(k * agents[i].value(s) for k, i, s in terms) / 2 + constant

    left, right, compare = side(), side(), dice.choice(COMPARISONS)
    then, otherwise = decision_tree(dice, depth - 1), decision_tree(dice, depth - 1)
    return lambda agents: (then if compare(left(agents), right(agents)) else otherwise)(agents)


@pytest.mark.parametrize("seed", mostly_deep(range(24), *range(6)))
def test_symbolic_lazy_and_plain_agree(seed):
    dice = random.Random(seed)
    tree = decision_tree(dice, 3)
    levels = 2 + seed % 2
    finite = replace(Additive, top=2) if seed % 2 else integers_up_to(1)
    # Where an agent wants all three goods alike, many trees are fair, so both verdicts occur.
    claim = stated(
        lambda agents, goods: tree(agents),
        utilities=finite,
        ensures=dice.choice([EF1, EFX, PROP1]),
        assuming=lambda agents, goods: (
            seed % 3 > 0 or agents[0].value([0]) == agents[1].value(goods)
        ),
    )
    plain = check_plainly(claim, 2, 3, levels)
    [lazy], [symbolic] = check(claim, goods=3, levels=levels).results, check(claim, goods=3).results
    assert (lazy.profiles, lazy.failing_profiles) == (plain.profiles, plain.failing_profiles)
    [merged] = check(claim, goods=3, engine="merged").results
    assert lazy.verdict == symbolic.verdict == plain.verdict == merged.verdict
    total = replace(claim, ensures=())
    worst = [
        check(total, goods=3, **how).results[0].max_queries for how in ({}, {"levels": levels})
    ]
    assert worst == [check_plainly(total, 2, 3, levels).max_queries] * 2


def near_cut_and_choose(dice):
    def shifted(usual):
        return usual + dice.choice([0] * 10 + [1, -1])

    a, b, c, d, e, f = map(shifted, (1, 1, 0, 1, 1, 0))
    crosses, joins = (
        dice.choice([operator.gt, operator.ge]),
        dice.choice([operator.le, operator.lt]),
    )
    mirrored, last = dice.random() < 0.5, shifted(-1)

    def algorithm(agents, goods):
        u, line = agents[0].value, goods[::-1] if mirrored else goods
        g = search(0, line.size + last, lambda k: crosses(u(line[: k + a]), u(line[k + b :])))
        cut = g + e if joins(u(line[: g + c]), u(line[g + d :])) else g + f
        left, right = line[:cut], line[cut:]
        return (right, left) if agents[1].value(left) >= agents[1].value(right) else (left, right)

    return algorithm


@pytest.mark.parametrize("count", mostly_deep([8, 30], 8))
def test_what_is_proved_holds_and_what_fails_is_not_proved(count):
    dice, seen = random.Random(0), set()
    for _ in range(count):
        claim = stated(near_cut_and_choose(dice), utilities=dice.choice([Monotone, Additive]))
        seen.add((prove(claim).verdict.value, check(claim, goods=range(7)).verdict.value))
    assert seen - {("unknown", "holds")} == {("proved", "holds"), ("refuted", "refuted")}
