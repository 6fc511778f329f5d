"""Max Nash welfare.

Caragiannis, Kurokawa, Moulin, Procaccia, Shah and Wang, "The Unreasonable Fairness of Maximum Nash
Welfare", ACM Transactions on Economics and Computation 7(3), 2019.
"""

from math import prod

from verified import EF1, EFX, Additive, ParetoOptimal, all_of, always, best_allocation, claim


@claim(agents=2, utilities=Additive, ensures=[EF1, ParetoOptimal])
def max_nash_welfare(agents, goods):
    """As many agents as can be get a positive value, and the product of those is greatest."""

    def welfare(bundles):
        values = [agent.value(bundle) for agent, bundle in zip(agents, bundles, strict=True)]
        positive = [value for value in values if value > 0]
        return len(positive), prod(positive)

    return best_allocation(agents, goods, key=welfare)


nash_is_efx = claim(id="nash_is_efx", agents=2, utilities=Additive, ensures=EFX)(
    max_nash_welfare.algorithm
)


@always(agents=2, utilities=Additive)
def one_more_good_hurts_nobody(agents, goods):
    """Under max Nash welfare, one more good hurts nobody. This is false."""
    before, after = max_nash_welfare(agents, goods[:-1]), max_nash_welfare(agents, goods)
    return all_of(u.value(after[i]) >= u.value(before[i]) for i, u in enumerate(agents))
