"""Theorem 5.1."""

from verified import EF1, Monotone, claim, k_valued, max_queries
from verified.algorithms.envy_cycles import good_by_good, most_queries_by_runs, run_by_run
from verified.listing import ANY, holds

K = 3

theorem_5_1a = claim(
    id="theorem-5.1a",
    about="Envy-cycle elimination: EF1 for monotone agents",
    agents=range(2, 5),
    utilities=Monotone,
    # Each good makes one new bundle, and each agent is asked about it once.
    ensures=[EF1, max_queries(lambda m, n: n * m)],
)(good_by_good)

theorem_5_1b = claim(
    id="theorem-5.1b",
    about="Envy-cycle elimination by binary search, for utilities with k values",
    agents=range(2, 5),
    utilities=k_valued("k"),
    parameters={"k": (1, None, int)},
    checked_at={"k": K},
    ensures=[EF1, max_queries(most_queries_by_runs)],
)(run_by_run)

LISTED = [
    holds(
        theorem_5_1a,
        prove={ANY: False, 2: True, 3: True},
        symbolic=({2: 5, 3: 4, 4: 3}, {2: 9, 3: 6, 4: 5}),
        encoding=({2: 3, 3: 3, 4: 2}, {2: 6, 3: 4, 4: 4}),
        exhaustive=({2: 3, 3: 3}, 4),
    ),
    holds(
        theorem_5_1b,
        prove={ANY: False, 2: True, 3: True},
        symbolic=({2: 4, 3: 3, 4: 3}, {2: 5, 3: 4, 4: 4}),
        encoding=({2: 3, 3: 2, 4: 2}, {2: 5, 3: 4, 4: 3}),
        random=({2: 40}, 300),
        exhaustive=({2: 3, 3: 3}, 4),
    ),
]
