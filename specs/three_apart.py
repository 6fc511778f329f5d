"""Lemma 4.3."""

from collections.abc import Sequence
from dataclasses import replace

from verified import EF1, Additive, Agent, Bundle, Property, all_of, ceil_log2, claim, max_queries
from verified.algorithms.three_apart import heaviest_first, keep_apart
from verified.listing import holds

from .three_identical import lemma_4_2, lemma_4_4_repaired, small_ends

Apart = Property(
    "the designated goods are apart",
    lambda _, bundles: all_of(sum(g in b for g in bundles.designated) == 1 for b in bundles),
)
InTurn = Property(
    "designated good i is in bundle i",
    lambda _, bundles: all_of(g in b for g, b in zip(bundles.designated, bundles, strict=True)),
)

# Three searches and eight fixed queries, then the 4L + 8 of Algorithm 2.
QUERIES = max_queries(lambda m, n: 7 * ceil_log2(m) + 16)


def _descend(agents: Sequence[Agent], goods: Bundle, g1: int, g2: int, g3: int) -> bool:
    u = agents[0].value
    return all_of([u([g1]) >= u([g2]), u([g2]) >= u([g3])])


in_order = claim(
    id="lemma-4.3-sorted",
    about="... in the case of its proof, where they descend in value",
    agents=3,
    utilities=Additive,
    identical=True,
    designated=3,
    assuming=_descend,
    ensures=[EF1, InTurn],
    using=[lemma_4_2, lemma_4_4_repaired, small_ends],
)(heaviest_first)

lemma_4_3 = claim(
    id="lemma-4.3",
    about="EF1 with three designated goods in different bundles",
    agents=3,
    utilities=Additive,
    identical=True,
    designated=3,
    ensures=[EF1, Apart, QUERIES],
    using=[in_order],
)(keep_apart)

# The paper leaves the order of the bundles open. Algorithm 3 uses the one that our code returns.
in_turn = replace(
    lemma_4_3,
    id="lemma-4.3-in-turn",
    about="... and the bundles come in the order of those goods",
    ensures=(InTurn,),
)

LISTED = [
    holds(
        lemma_4_3,
        prove=True,
        symbolic=(4, 6),
        encoding=(3, 5),
        exhaustive=(4, 5),
        random=(None, 2000),
    ),
    holds(in_turn, prove={3: True}, symbolic=(3, 5)),
    holds(in_order, prove={3: True}, symbolic=(3, 6)),
]
