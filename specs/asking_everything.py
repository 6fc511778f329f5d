"""The upper bounds beside Theorems 3.4 and 3.5."""

from collections.abc import Sequence
from dataclasses import replace

from verified import (
    EF,
    EFX,
    Additive,
    Agent,
    Allocation,
    Bundle,
    Outcome,
    Property,
    any_of,
    claim,
    implies,
    max_queries,
)
from verified.algorithms.asking_everything import envy_free_split, greedy_cut_and_choose, splits
from verified.listing import holds


def _envy_free_if_possible(agents: Sequence[Agent], bundles: Outcome) -> bool:
    others = (Outcome(each, bundles.goods) for each in splits(bundles.goods))
    return implies(any_of(EF.holds(agents, each) for each in others), EF.holds(agents, bundles))


@claim(
    id="theorem-3.4-upper",
    about="m queries decide EF for two identical additive agents",
    agents=2,
    utilities=Additive,
    identical=True,
    ensures=[
        Property("EF if any allocation is", _envy_free_if_possible),
        max_queries(lambda m, n: m),
    ],
)
def deciding(agents: Sequence[Agent], goods: Bundle) -> Allocation:
    return envy_free_split(agents, goods) or (goods, goods[:0])


deciding_distinct = replace(
    deciding,
    id="theorem-3.4-upper-distinct",
    about="... and 2m do if the agents differ",
    identical=False,
    ensures=(deciding.ensures[0], max_queries(lambda m, n: 2 * m)),
)

computing = claim(
    id="theorem-3.5-upper",
    about="m + 2 queries find EFX for two additive agents",
    agents=2,
    utilities=Additive,
    ensures=[EFX, max_queries(lambda m, n: m + 2)],
)(greedy_cut_and_choose)

LISTED = [
    holds(deciding, prove=True, symbolic=(4, 6), exhaustive=(4, 6)),
    holds(deciding_distinct, prove=True, symbolic=(3, 4), exhaustive=(3, 5)),
    holds(computing, prove=True, symbolic=(4, 6), exhaustive=(3, 6)),
]
