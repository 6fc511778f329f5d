from random import Random

import pytest

import verified as v
from verified.engines.paths.variables import set_value
from verified.engines.solver import Restarting
from verified.engines.symbolic.cones import Cones, NoAnswer, Table
from verified.engines.symbolic.theory import Theory
from verified.model.values import value_term
from verified.terms.language import at_least, is_known, less, scaled


def some_sum(dice):
    goods = dice.sample(range(4), dice.randint(1, 3))
    return scaled(value_term(set_value(dice.randrange(2), True, goods)), dice.choice([1, 1, 2, 3]))


@pytest.mark.parametrize("utilities", [v.Additive, v.Chores])
def test_it_agrees_with_z3_on_each_step_of_a_path(utilities):
    cones, solver, ended = Cones(utilities, 2, 4), Restarting(), 0
    for dice in map(Random, range(40)):
        table, literals = cones.start, []
        while isinstance(table, Table) and len(literals) < 12:
            new = dice.choice([less, at_least])(some_sum(dice), some_sum(dice))
            literals += [] if is_known(new) else [new]
            table = cones.meeting(table, literals)
            asked = literals if isinstance(table, Table) else table
            assert Theory(utilities, 2, 4).satisfiable(asked, solver) == isinstance(table, Table)
        ended += not isinstance(table, Table)
    assert ended > 20


def test_a_constant_or_a_large_number_is_left_to_z3():
    cones, dice = Cones(v.Additive, 2, 4), Random(0)
    for literal in (
        less(some_sum(dice), 1),
        less(scaled(some_sum(dice), 10**30 + 1), some_sum(dice)),
    ):
        with pytest.raises(NoAnswer):
            cones.meeting(cones.start, [literal])
