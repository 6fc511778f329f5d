"""Utility classes beyond the paper's, each defined as a user would define it."""

from itertools import combinations

from verified.model.bundle import Bundle
from verified.model.classes import Additive, Monotone, UtilityClass, subsets
from verified.model.conditions import all_of, any_of
from verified.model.oracle import Agent


def _submodular(agent: Agent, goods: Bundle) -> bool:
    u = agent.value
    return all_of(
        u(part + [a]) + u(part + [b]) >= u(part + [a, b]) + u(part)
        for part in subsets(goods)
        for a, b in combinations(goods - part, 2)
    )


def _subadditive(agent: Agent, goods: Bundle) -> bool:
    u = agent.value
    pairs = combinations(subsets(goods), 2)
    return all_of(u(a) + u(b) >= u(a + b) for a, b in pairs if a and not a.mask & b.mask)


def _unit_demand(agent: Agent, goods: Bundle) -> bool:
    u = agent.value
    return all_of(any_of(u([g]) >= u(part) for g in part) for part in subsets(goods) if part)


def _budget_additive(agent: Agent, goods: Bundle) -> bool:
    u = agent.value
    totals = ((u(part), sum(u([g]) for g in part)) for part in subsets(goods) if part.size > 1)
    return all_of(all_of([v <= total, any_of([v >= total, v >= u(goods)])]) for v, total in totals)


def _unit_steps(agent: Agent, goods: Bundle) -> bool:
    u = agent.value
    gains = (u(part + [g]) - u(part) for part in subsets(goods) for g in goods - part)
    return all_of(any_of([gain == 0, gain == 1]) for gain in gains)


def _two_values(agent: Agent, goods: Bundle) -> bool:
    values = [agent.value([g]) for g in goods]
    return all_of(
        any_of([values[0] == b, values[0] == c, b == c]) for b, c in combinations(values[1:], 2)
    )


Submodular = Monotone.where("submodular", _submodular)
Subadditive = Monotone.where("subadditive", _subadditive)
UnitDemand = Monotone.where("unit-demand", _unit_demand)
BudgetAdditive = Monotone.where("budget-additive", _budget_additive)
MatroidRank = Submodular.where("matroid-rank", _unit_steps)
TwoValued = Additive.where("two-valued", _two_values)
Chores = UtilityClass("additive chores", additive=True, sign=-1)
Mixed = UtilityClass("additive mixed", additive=True, sign=0)
