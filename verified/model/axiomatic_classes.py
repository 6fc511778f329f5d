"""Utility classes beyond the paper's, each defined as a user would define it."""

from dataclasses import replace
from functools import partial
from itertools import combinations

from verified.model.bundle import Bundle
from verified.model.classes import Additive, Monotone, UtilityClass, subsets
from verified.model.conditions import all_of, any_of, every_good
from verified.model.oracle import Agent, is_additive


def _modular(sign: int, agent: Agent, goods: Bundle) -> bool:
    """Submodular if the sign is 1, and supermodular if it is -1. It is the same below."""
    u = agent.value
    return all_of(
        sign * (u(part + [a]) + u(part + [b]) - u(part + [a, b]) - u(part)) >= 0
        for part in subsets(goods)
        for a, b in combinations(goods - part, 2)
    )


def _additive(sign: int, agent: Agent, goods: Bundle) -> bool:
    u = agent.value
    pairs = ((a, b) for a, b in combinations(subsets(goods), 2) if a and not a.mask & b.mask)
    return all_of(sign * (u(a) + u(b) - u(a + b)) >= 0 for a, b in pairs)


def _unit_demand(agent: Agent, goods: Bundle) -> bool:
    u = agent.value
    return all_of(any_of(u([g]) >= u(part) for g in part) for part in subsets(goods) if part)


def _budget_additive(agent: Agent, goods: Bundle) -> bool:
    u = agent.value
    totals = ((u(part), sum(u([g]) for g in part)) for part in subsets(goods) if part.size > 1)
    return all_of(all_of([v <= total, any_of([v >= total, v >= u(goods)])]) for v, total in totals)


def _steps_among(allowed: tuple[int, ...], agent: Agent, goods: Bundle) -> bool:
    """Whether each good adds one of these numbers to any set."""

    def fits(part: Bundle, good: int) -> bool:
        return any_of([agent.value(part + [good]) - agent.value(part) == x for x in allowed])

    if is_additive(agent):
        return every_good(goods, lambda good: fits(goods[:0], good))
    return all_of(fits(part, good) for part in subsets(goods) for good in goods - part)


def with_steps(utilities: UtilityClass, name: str, allowed: tuple[int, ...]) -> UtilityClass:
    return replace(utilities.where(name, partial(_steps_among, allowed)), _has_unit_steps=True)


def _two_values(agent: Agent, goods: Bundle) -> bool:
    values = [agent.value([g]) for g in goods]
    return all_of(
        any_of([values[0] == b, values[0] == c, b == c]) for b, c in combinations(values[1:], 2)
    )


Submodular = Monotone.where("submodular", partial(_modular, 1))
Supermodular = Monotone.where("supermodular", partial(_modular, -1))
Subadditive = Monotone.where("subadditive", partial(_additive, 1))
Superadditive = Monotone.where("superadditive", partial(_additive, -1))
UnitDemand = Monotone.where("unit-demand", _unit_demand)
BudgetAdditive = Monotone.where("budget-additive", _budget_additive)
MatroidRank = with_steps(Submodular, "matroid-rank", (0, 1))
TwoValued = Additive.where("two-valued", _two_values)
Chores = UtilityClass("additive chores", additive=True, sign=-1)
Mixed = UtilityClass("additive mixed", additive=True, sign=0)
Ternary = with_steps(Mixed, "ternary", (-1, 0, 1))
