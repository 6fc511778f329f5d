"""Lemma 4.1."""

from collections.abc import Sequence

from verified import (
    Additive,
    Agent,
    InOrder,
    Outcome,
    Property,
    all_of,
    ceil_log2,
    claim,
    max_queries,
)
from verified.algorithms.balanced_cut import balanced_cut
from verified.listing import holds


def _inequalities(agents: Sequence[Agent], blocks: Outcome) -> bool:
    u, (left, right) = agents[0].value, blocks
    return all_of(
        u(trimmed) <= limit
        for trimmed, other in ((right[1:], left), (left[:-1], right))
        for limit in (u(blocks.goods) / 2, u(other))
    )


lemma_4_1 = claim(
    id="lemma-4.1",
    about="The balanced cut: both inequalities",
    agents=2,
    utilities=Additive,
    identical=True,
    # The total, one search, and the two sides of g.
    ensures=[
        InOrder,
        Property("the inequalities of Lemma 4.1", _inequalities),
        max_queries(lambda m, n: ceil_log2(m) + 3),
    ],
)(balanced_cut)

LISTED = [holds(lemma_4_1, prove=True, symbolic=(8, 40), encoding=(4, 12), exhaustive=(5, 9))]
