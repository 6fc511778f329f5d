"""Definition 2.1, and the footnote on utilities that are not monotone."""

from collections.abc import Sequence

from verified import (
    EF,
    EF1,
    EFX,
    PROP,
    Additive,
    Agent,
    Bundle,
    Monotone,
    Property,
    Unrestricted,
    all_of,
    allocations,
    always,
    implies,
)
from verified.listing import ANY, holds


def _implies(stronger: Property, weaker: Property, agents: Sequence[Agent], goods: Bundle) -> bool:
    return all_of(
        implies(stronger.holds(agents, bundles), weaker.holds(agents, bundles))
        for bundles in allocations(goods, len(agents))
    )


@always(id="definition-2.1", agents=range(2, 4), utilities=Monotone)
def definition_2_1(agents: Sequence[Agent], goods: Bundle) -> bool:
    """EF implies EFX, and EFX implies EF1"""
    return all_of([_implies(EF, EFX, agents, goods), _implies(EFX, EF1, agents, goods)])


@always(id="definition-2.1-proportional", agents=2, utilities=Additive)
def proportionality(agents: Sequence[Agent], goods: Bundle) -> bool:
    """For two additive agents, EF is proportionality"""
    return all_of([_implies(EF, PROP, agents, goods), _implies(PROP, EF, agents, goods)])


def _is_an_example(agents: Sequence[Agent], goods: Bundle) -> bool:
    # The second example gives the empty set the value 1. Lowering every value by 1 changes no
    # comparison.
    if goods.size == 1:
        return all_of(agent.value(goods) < 0 for agent in agents)
    table = (([0], -1), ([1], 1), ([0, 1], -1))
    return all_of(agent.value(part) == value for agent in agents for part, value in table)


@always(
    id="footnote-nonmonotone",
    agents=2,
    utilities=Unrestricted,
    goods=range(1, 3),
    assuming=_is_an_example,
)
def footnote_nonmonotone(agents: Sequence[Agent], goods: Bundle) -> bool:
    """Without monotonicity, the two examples have no EF1 and no EFX allocation"""
    notion = EF1 if goods.size == 1 else EFX
    return all_of(implies(notion.holds(agents, each), False) for each in allocations(goods, 2))


LISTED = [
    holds(definition_2_1, prove={ANY: False}, symbolic=(3, 5), exhaustive=({2: 2}, {2: 3})),
    holds(proportionality, prove=True, symbolic=(4, 7), exhaustive=(3, 4)),
    holds(footnote_nonmonotone, prove=True, symbolic=(2, 2)),
]
