"""The picking sequence that `verified allocate` uses for three agents or more with entitlements."""

from verified import WEF1, Additive, claim, max_queries
from verified.algorithms.weighted_picking import pick_by_weight
from verified.listing import holds

weighted_picking = claim(
    id="weighted-picking",
    about="Not in the paper: the weighted picking sequence is weighted EF1 for additive agents",
    agents=range(2, 5),
    utilities=Additive,
    weighted=True,
    ensures=[WEF1, max_queries(lambda m, n: n * m)],
)(pick_by_weight)

LISTED = [
    holds(
        weighted_picking,
        prove={2: False},
        symbolic=({2: 3, 3: 2}, {2: 4, 3: 3, 4: 3}),
        random=(None, 200),
    )
]
