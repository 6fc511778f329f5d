"""Theorem 4.5, the paper's main result."""

from dataclasses import replace

from verified import EF1, Additive, ceil_log2, claim, max_queries
from verified.algorithms.three_additive import trim_and_choose, trim_and_choose_as_printed
from verified.listing import holds, refuted

from .three_apart import in_turn, lemma_4_3
from .three_identical import lemma_4_2

STEPS = frozenset(
    {
        "agent 2 prefers B to both A' and C",
        "agent 3 prefers S3 to both S1 and S2",
        "agent 2 prefers S2 with any large good to B and C",
        "T holds nothing but the large goods",
    }
)

theorem_4_5 = claim(
    id="theorem-4.5",
    about="Algorithm 3: EF1 for three additive agents",
    agents=3,
    utilities=Additive,
    # Algorithm 2 (4L + 8), three searches, Lemma 4.3 (7L + 16), and 23 fixed queries.
    ensures=[EF1, max_queries(lambda m, n: 14 * ceil_log2(m) + 47)],
    using=[lemma_4_2, lemma_4_3, in_turn],
)(trim_and_choose_as_printed)

steps = replace(
    theorem_4_5,
    id="theorem-4.5-steps",
    about="... and the steps of its proof",
    ensures=(),
    steps=STEPS,
)

repaired = replace(
    theorem_4_5,
    id="theorem-4.5-repaired",
    about="Algorithm 3 with Step 3 repaired",
    algorithm=trim_and_choose,
)

repaired_steps = replace(steps, id="theorem-4.5-steps-repaired", algorithm=trim_and_choose)

LISTED = [
    refuted(theorem_4_5, symbolic=(3, 3), encoding=(3, 3), exhaustive=(3, 3)),
    refuted(steps, symbolic=(3, 3), exhaustive=(3, 3)),
    holds(
        repaired, prove=True, symbolic=(4, 7), encoding=(3, 8), exhaustive=(3, 5), random=(30, 2000)
    ),
    holds(repaired_steps, prove={3: True}, symbolic=(4, 6), exhaustive=(3, 4)),
]
