"""Lemma 4.3."""

from dataclasses import replace

from verified import EF1, Additive, Property, all_of, ceil_log2, claim, max_queries
from verified.algorithms.three_apart import keep_apart
from verified.model.listing import holds

from .three_identical import lemma_4_2, lemma_4_4_repaired, small_ends

Apart = Property(
    "the designated goods are apart",
    lambda _, bundles: all_of(sum(g in b for g in bundles.designated) == 1 for b in bundles),
)
InTurn = Property(
    "designated good i is in bundle i",
    lambda _, bundles: all_of(g in b for g, b in zip(bundles.designated, bundles, strict=True)),
)

lemma_4_3 = claim(
    id="lemma-4.3",
    about="EF1 with three designated goods in different bundles",
    agents=3,
    utilities=Additive,
    identical=True,
    designated=3,
    # Three searches and seven fixed queries, then the 4L + 7 of Algorithm 2.
    ensures=[EF1, Apart, max_queries(lambda m, n: 7 * ceil_log2(m) + 14)],
    using=[lemma_4_2, lemma_4_4_repaired, small_ends],
)(keep_apart)

in_turn = replace(
    lemma_4_3,
    id="lemma-4.3-in-turn",
    about="... and the bundles come in the order of those goods",
    ensures=(InTurn,),
)

LISTED = [
    holds(lemma_4_3, prove=True, symbolic=(4, 7), encoding=(4, 7), exhaustive=(4, 6)),
    holds(in_turn, prove=True, symbolic=(4, 6)),
]
