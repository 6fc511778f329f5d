"""Theorem 4.6, stated again as Theorem B.1."""

from dataclasses import replace

from verified import EF1, Contiguous, Monotone, ceil_log2, claim, max_queries
from verified.algorithms.three_monotone import moving_knives
from verified.listing import holds

theorem_4_6 = claim(
    id="theorem-4.6",
    about="Algorithm 4: contiguous EF1 for three monotone agents",
    agents=3,
    utilities=Monotone,
    # For each of L + 1 indices: two median ties at six queries a probe, two searches in Step 4 at
    # three, and 34 fixed queries.
    ensures=[
        EF1,
        Contiguous,
        max_queries(lambda m, n: (ceil_log2(m) + 1) * (18 * ceil_log2(m) + 34)),
    ],
)(moving_knives)

steps = replace(
    theorem_4_6,
    id="theorem-4.6-steps",
    about="... and the steps of its proof, lumpy ties and lumpy allocations included",
    ensures=(),
    steps=frozenset(
        {
            "a lumpy tie with the goods to its right is worth those to its left",
            "a lumpy allocation gives each agent as much as either side of the median tie",
            "the median tie does not move left",
            "no shouter of Step 3 is a right agent",
            "a new shouter of Step 4 prefers the goods from g_r on to L",
        }
    ),
)

LISTED = [
    holds(
        theorem_4_6,
        prove=True,
        symbolic=(4, 6),
        encoding=(3, 8),
        exhaustive=(3, 5),
        random=(None, 300),
    ),
    holds(steps, symbolic=(4, 6), exhaustive=(3, 4)),
]
