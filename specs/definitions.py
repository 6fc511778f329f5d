"""Definition 2.1, and the footnote on utilities that are not monotone."""

from collections.abc import Sequence
from dataclasses import replace

from verified import (
    EF,
    EF1,
    EFX,
    PROP,
    Additive,
    Agent,
    Bundle,
    Monotone,
    Outcome,
    Property,
    Unrestricted,
    all_of,
    choose,
    claim,
    implies,
)
from verified.listing import holds


def any_allocation(agents: Sequence[Agent], goods: Bundle) -> list[list[int]]:
    owners = [choose(range(len(agents))) for _ in goods]
    return [[good for good in goods if owners[good] == i] for i in range(len(agents))]


def _implication(stronger: Property, weaker: Property) -> Property:
    return Property(
        f"{stronger.name} implies {weaker.name}",
        lambda agents, bundles: implies(
            stronger.holds(agents, bundles), weaker.holds(agents, bundles)
        ),
    )


definition_2_1 = claim(
    id="definition-2.1",
    about="EF implies EFX, and EFX implies EF1",
    agents=range(2, 4),
    utilities=Monotone,
    ensures=[_implication(EF, EFX), _implication(EFX, EF1)],
)(any_allocation)

proportionality = replace(
    definition_2_1,
    id="definition-2.1-proportional",
    about="For two additive agents, EF is proportionality",
    agents=range(2, 3),
    utilities=Additive,
    ensures=(_implication(EF, PROP), _implication(PROP, EF)),
)


def _is_an_example(agents: Sequence[Agent], goods: Bundle) -> bool:
    # The second example gives the empty set the value 1. Lowering every value by 1 changes no
    # comparison.
    if goods.size == 1:
        return all_of(agent.value(goods) < 0 for agent in agents)
    table = (([0], -1), ([1], 1), ([0, 1], -1))
    return all_of(agent.value(part) == value for agent in agents for part, value in table)


def _is_unfair(agents: Sequence[Agent], bundles: Outcome) -> bool:
    return implies((EF1 if bundles.goods.size == 1 else EFX).holds(agents, bundles), False)


footnote_nonmonotone = claim(
    id="footnote-nonmonotone",
    about="Without monotonicity, the two examples have no EF1 and no EFX allocation",
    agents=2,
    utilities=Unrestricted,
    goods=range(1, 3),
    assuming=_is_an_example,
    ensures=Property("not EF1 for one good, not EFX for two", _is_unfair),
)(any_allocation)

LISTED = [
    holds(definition_2_1, symbolic=(3, 5), exhaustive=({2: 2}, {2: 3})),
    holds(proportionality, symbolic=(4, 7), exhaustive=(3, 4)),
    holds(footnote_nonmonotone, symbolic=(2, 2)),
]
