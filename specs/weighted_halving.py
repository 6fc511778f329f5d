"""The weighted question of the paper's conclusion. The answer is not in the paper."""

from collections.abc import Sequence
from operator import le

from verified import WEF1, Additive, Agent, Allocation, Bundle, ceil_log2, claim, max_queries
from verified.algorithms.weighted_halving import halve_by_weight
from verified.listing import holds, refuted

weighted_halving = claim(
    id="weighted-halving",
    about="Not in the paper: weighted EF1 for two additive agents in 2 log m + 2 queries",
    agents=2,
    utilities=Additive,
    weighted=True,
    ensures=[WEF1, max_queries(lambda m, n: 2 * ceil_log2(m) + 2)],
    steps=["invariant"],
)(halve_by_weight)


@claim(
    id="weighted-halving-weak",
    about="Not in the paper: the same with a weak inequality in its step",
    agents=2,
    utilities=Additive,
    weighted=True,
    ensures=WEF1,
)
def weak_inequality(agents: Sequence[Agent], goods: Bundle) -> Allocation:
    return halve_by_weight(agents, goods, le)


LISTED = [
    holds(
        weighted_halving,
        prove=True,
        symbolic=(3, 5),
        encoding=(2, 4),
        exhaustive=(2, 3),
        random=(None, 1000),
    ),
    refuted(weak_inequality, symbolic=(5, 5), encoding=(3, 3)),
]
