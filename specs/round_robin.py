"""Round robin, which `verified allocate` uses for a table of four agents or more."""

from verified import EF1, Additive, claim, max_queries
from verified.algorithms.round_robin import take_turns
from verified.listing import ANY, holds

round_robin = claim(
    id="round-robin",
    about="Not in the paper: round robin is EF1 for additive agents",
    agents=range(2, 5),
    utilities=Additive,
    ensures=[EF1, max_queries(lambda m, n: n * m)],
)(take_turns)

LISTED = [
    holds(
        round_robin,
        prove={2: True, 3: True, 4: True, ANY: False},
        symbolic=({2: 4, 3: 3, 4: 3}, {2: 6, 3: 4, 4: 4}),
        exhaustive=(3, 3),
    )
]
