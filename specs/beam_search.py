"""The main question of the paper's conclusion. The answer is not in the paper."""

from verified import EF1, Additive, claim, max_queries
from verified.algorithms import beam_search as algorithm
from verified.listing import holds

beam_search = claim(
    id="beam-search",
    about="Not in the paper: EF1 for any number of additive agents in O(n^5 log m) queries",
    agents=range(2, 7),
    utilities=Additive,
    ensures=[EF1, max_queries(algorithm.most_queries)],
)(algorithm.beam_search)

LISTED = [
    holds(
        beam_search,
        why_bounded="docs/many-agents.md has its proof",
        symbolic=({2: 4, 4: 2}, {2: 6, 3: 4, 4: 3, 5: 2, 6: 2}),
        exhaustive=({2: 6, 3: 2}, {2: 6, 3: 4, 4: 3, 5: 2, 6: 2}),
        random=({4: 30}, 300),
    )
]
