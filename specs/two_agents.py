"""Theorem 3.1, and the remark after Lemma 4.3."""

from dataclasses import replace

from verified import EF1, Contiguous, Monotone, Property, all_of, ceil_log2, claim, max_queries
from verified.algorithms.two_agents import cut_and_choose, ends_apart
from verified.listing import holds, refuted

# One search with two queries a probe, two queries to place g, and two for the chooser.
QUERIES = max_queries(lambda m, n: 2 * ceil_log2(m) + 4)

EndsApart = Property(
    "the two ends are apart",
    lambda _, bundles: all_of(
        (bundles.goods[0] in bundle) != (bundles.goods[-1] in bundle) for bundle in bundles
    ),
)

theorem_3_1 = claim(
    id="theorem-3.1",
    about="Algorithm 1: EF1 for two monotone agents",
    agents=2,
    utilities=Monotone,
    ensures=[EF1, Contiguous, QUERIES],
)(cut_and_choose)

remark = claim(
    id="remark-two-apart",
    about="Algorithm 1 separates the goods at the two ends",
    agents=2,
    utilities=Monotone,
    assuming=lambda agents, goods: goods.size >= 2,
    ensures=[EF1, Contiguous, EndsApart, QUERIES],
)(cut_and_choose)

remark_repaired = replace(
    remark,
    id="remark-two-apart-repaired",
    about="... if it never cuts after the last good",
    algorithm=ends_apart,
)

LISTED = [
    holds(
        theorem_3_1,
        prove=True,
        symbolic=(16, 128),
        encoding=(4, 12),
        exhaustive=(3, 5),
        random=(30, 2000),
    ),
    refuted(remark, symbolic=(4, 4), encoding=(4, 4), exhaustive=(3, 3)),
    holds(remark_repaired, prove=True, symbolic=(8, 64), encoding=(4, 10), exhaustive=(3, 4)),
]
