"""The footnote of the introduction: queries consist of a constant number of blocks."""

from collections.abc import Sequence
from dataclasses import replace

from verified import Additive, Agent, Allocation, Bundle, Claim, choose, claim, max_blocks
from verified.algorithms.three_additive import trim_and_choose
from verified.algorithms.three_identical import three_blocks
from verified.algorithms.two_agents import cut_and_choose
from verified.listing import holds

from .balanced_cut import lemma_4_1
from .three_additive import repaired
from .three_apart import in_order, lemma_4_3
from .three_identical import lemma_4_2
from .three_monotone import theorem_4_6
from .two_agents import theorem_3_1


def _asks_at_most(blocks: int, theorem: Claim, name: str, *using: Claim) -> Claim:
    return replace(
        theorem,
        id=f"footnote-blocks-{name.lower().replace(' ', '-')}",
        about=f"{name} asks about {blocks} block{'s' * (blocks > 1)} at most",
        ensures=(max_blocks(blocks),),
        using=using,
    )


_descending = _asks_at_most(5, in_order, "Lemma 4.3 sorted", lemma_4_2)


def _any_logarithmic_algorithm(agents: Sequence[Agent], goods: Bundle) -> Allocation:
    match choose([1, 2, 3]):
        case 1:
            return (*cut_and_choose(agents[:2], goods), goods[:0])
        case 2:
            return three_blocks(agents[0], goods)
    return trim_and_choose(agents, goods)


footnote_blocks = claim(
    id="footnote-blocks",
    about="Algorithms 1 to 3 ask about a constant number of blocks",
    agents=3,
    utilities=Additive,
    ensures=max_blocks(4),
)(_any_logarithmic_algorithm)

LISTED = [
    holds(
        footnote_blocks,
        why_bounded="--deep proves it of each algorithm",
        symbolic=(3, 6),
        random=(16, 200),
    ),
    holds(_asks_at_most(1, theorem_3_1, "Algorithm 1"), prove=True, symbolic=(8, 64)),
    holds(_asks_at_most(1, lemma_4_2, "Algorithm 2"), prove=True, symbolic=(5, 12)),
    holds(
        _asks_at_most(5, lemma_4_3, "Lemma 4.3", _descending),
        prove={3: True},
        symbolic=(4, 5),
        random=(16, 200),
    ),
    holds(
        _asks_at_most(4, repaired, "Algorithm 3", lemma_4_1, lemma_4_2),
        prove={3: True},
        symbolic=(3, 6),
        random=(16, 200),
    ),
    holds(_asks_at_most(1, theorem_4_6, "Algorithm 4"), symbolic=(3, 5)),
]
