"""Theorem 5.2."""

from verified import EF1, LargerPreferred, claim, max_queries
from verified.algorithms.larger_preferred import equal_sizes
from verified.listing import ANY, holds

theorem_5_2 = claim(
    id="theorem-5.2",
    about="EF1 when larger bundles are weakly preferred",
    agents=range(2, 5),
    utilities=LargerPreferred,
    ensures=[EF1, max_queries(lambda m, n: n * n)],
)(equal_sizes)

LISTED = [
    holds(
        theorem_5_2,
        prove={2: True, 3: True, 4: True, ANY: False},
        symbolic=(6, 24),
        encoding=(3, 6),
        exhaustive=(3, 4),
    )
]
