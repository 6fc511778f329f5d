"""The shortcuts by which open sets are valued, against the definitions that they stand in for."""

import random
from functools import partial

import pytest

from verified import Additive, LargerPreferred, Monotone, all_of, implies, subsets
from verified.engines.encoding import Encoding, when
from verified.engines.encoding.setting import Setting
from verified.engines.encoding.unfolding import unfold
from verified.model.bundle import Bundle
from verified.model.statements import stated
from verified.terms.language import TRUE, and_, not_
from verified.terms.smtlib import script

GOODS = 3


def random_sets(setting, seed):
    """Sets made by every phrase and operation, and the condition under which they were made."""
    sets = []

    def steps(text):
        rng = random.Random(seed)
        parts = text.split("parts", text.goods, 3, lambda *_: True, list)
        sets.extend([text.goods, text.bundle([0]), text.bundle([1, 2]), *parts])
        sets.extend(text.split("halves", parts[0] + parts[1], 2, lambda *_: True, list))
        sets.append(text.bundle([text.good("good", parts[1])]))
        sets.extend(text.arrange("known", sets[:3]))
        for _ in range(8):
            x, y = rng.sample(sets, 2)
            sets.append(rng.choice([x + y, x - y, when(x.has(1), x, y)]))
        return [text.line, []]

    encoding = Encoding("toy", steps)
    [branch] = unfold(encoding, partial(setting.text, encoding), TRUE).branches
    return sets, branch.taken


@pytest.mark.parametrize("utilities", [Additive, Monotone, LargerPreferred])
@pytest.mark.parametrize("seed", range(3))
def test_an_open_set_has_the_value_and_size_of_the_set_that_it_turns_out_to_be(
    claimed, utilities, seed
):
    setting = Setting(claimed(utilities=utilities), 2, GOODS)
    sets, taken = random_sets(setting, seed)
    u = setting.agents[0].value

    def agree():
        return all_of(
            implies(
                all_of(
                    each.has(g) if g in known else implies(each.has(g), False) for g in range(GOODS)
                ),
                all_of([u(each) == u(known), each.size == known.size]),
            )
            for each in sets
            for known in subsets(Bundle(range(GOODS)))
        )

    assert setting.possible(and_(taken, stated(agree)))
    assert not setting.possible(and_(taken, not_(stated(agree))))


@pytest.mark.parametrize("seed", range(6))
def test_the_facts_about_additive_functions_follow_from_the_definitions(claimed, seed):
    setting = Setting(claimed(identical=True), 2, GOODS)
    sets, _ = random_sets(setting, seed)
    u = setting.agents[0].value
    facts, definitions, _ = setting.background(stated(lambda: all_of(u(s) <= 9 for s in sets)))
    nonnegative = stated(lambda: all_of(u([good]) >= 0 for good in range(GOODS)))
    assert len(definitions) >= 6
    commands = script([nonnegative, *definitions, not_(and_(*facts))])
    assert not setting.solver.satisfiable(f"(reset){commands}")
