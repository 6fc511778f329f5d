"""Lemmas 4.2 and 4.4, the remark between them, and the example of Appendix A."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import permutations

from verified import (
    EF1,
    Additive,
    Agent,
    Bundle,
    Contiguous,
    InOrder,
    Outcome,
    Property,
    all_of,
    any_of,
    ceil_log2,
    claim,
    every_good,
    implies,
    max_queries,
)
from verified.algorithms.three_identical import three_blocks
from verified.listing import holds, refuted

lemma_4_2 = claim(
    id="lemma-4.2",
    about="Algorithm 2: contiguous EF1 for three identical additive agents",
    agents=3,
    utilities=Additive,
    identical=True,
    # Three searches and five fixed queries, then the L + 3 of the balanced cut.
    ensures=[EF1, Contiguous, InOrder, max_queries(lambda m, n: 4 * ceil_log2(m) + 8)],
)(three_blocks)

lemma_4_2_steps = replace(
    lemma_4_2,
    id="lemma-4.2-steps",
    about="... and the steps of its proof",
    ensures=(),
    steps=frozenset(
        {
            "B is worth a third or more, and A lies between C and a third",
            "A without g3 is worth no more than C",
            "A' and B' are each worth C or more",
            "A' without its last good is worth no more than C'",
        }
    ),
)


def _envy_ends_at_a_cut(agents: Sequence[Agent], blocks: Outcome) -> bool:
    u, (left, middle, right) = agents[0].value, blocks
    trimmed = ([left[:-1]], [middle[1:], middle[:-1]], [right[1:]])
    return all_of(
        any_of(u(blocks[i]) >= u(rest) for rest in trimmed[j]) for i, j in permutations(range(3), 2)
    )


remark_end_goods = replace(
    lemma_4_2,
    id="remark-end-goods",
    about="Removing a good next to a cut ends any envy",
    ensures=(Property("EF1 by a good next to a cut", _envy_ends_at_a_cut),),
)


def _lands_in_the_middle(*, repaired: bool) -> Property:
    def statement(agents: Sequence[Agent], blocks: Outcome) -> bool:
        u, line = agents[0].value, blocks.goods
        third = u(line) / 3

        def of_good(good: int) -> bool:
            g = line.index(good)
            premises = [u(line[:g]) >= third, u(line[g + 1 :]) >= third]
            if repaired:
                premises += [u(line[: g + 1]) > third, u(line[g:]) > third]
            return implies(all_of(premises), good in blocks[1])

        return every_good(line, of_good)

    return Property("a good with a third on each side is in the middle", statement)


lemma_4_4 = replace(
    lemma_4_2,
    id="lemma-4.4",
    about="A good with a third of the value on each side lands in the middle",
    ensures=(_lands_in_the_middle(repaired=False),),
)

lemma_4_4_repaired = replace(
    lemma_4_4,
    id="lemma-4.4-repaired",
    about="... if each side exceeds a third once the good is added",
    ensures=(_lands_in_the_middle(repaired=True),),
)


def _small_ends_stay_outside(agents: Sequence[Agent], blocks: Outcome) -> bool:
    u, line = agents[0].value, blocks.goods
    small = all_of(u(end) < u(line) / 3 for end in (line[:1], line[-1:]))
    return implies(small, all_of([blocks[0].size > 0, blocks[2].size > 0]))


# The proof of Lemma 4.3 uses this without saying so.
small_ends = replace(
    lemma_4_2,
    id="lemma-4.2-small-ends",
    about="End goods worth under a third land in the outer blocks",
    ensures=(Property("small end goods are in the outer blocks", _small_ends_stay_outside),),
)


def _is_the_example(agents: Sequence[Agent], goods: Bundle) -> bool:
    return all_of(agents[0].value([g]) == v for g, v in enumerate([8, 10, *[1] * 12]))


def _no_rounding_is_ef1(agents: Sequence[Agent], blocks: Outcome) -> bool:
    u, line = agents[0].value, blocks.goods

    def rounds(cut: int, thirds: int) -> bool:
        # Goods are worth something, so this says that no whole good lies between the two places.
        exact = thirds * u(line) / 3
        return all_of([u(line[: max(cut - 1, 0)]) < exact, exact < u(line[: cut + 1])])

    return all_of(
        implies(
            all_of([rounds(a, 1), rounds(b, 2)]),
            implies(EF1.holds(agents, Outcome([line[:a], line[a:b], line[b:]], line)), False),
        )
        for a in range(line.size + 1)
        for b in range(a, line.size + 1)
    )


appendix_a = claim(
    id="appendix-a",
    about="On 8, 10 and twelve 1s no rounding of the exact cuts is EF1",
    agents=3,
    utilities=Additive,
    identical=True,
    goods=14,
    assuming=_is_the_example,
    ensures=[
        Property("no rounding is EF1", _no_rounding_is_ef1),
        Property("blocks of 1, 5 and 8 goods", lambda _, b: [x.size for x in b] == [1, 5, 8]),
        InOrder,
        EF1,
    ],
)(three_blocks)

LISTED = [
    holds(
        lemma_4_2,
        prove=True,
        symbolic=(7, 16),
        encoding=(4, 9),
        exhaustive=(5, 9),
        random=(None, 2000),
    ),
    holds(lemma_4_2_steps, prove=True, symbolic=(5, 12), exhaustive=(4, 8)),
    holds(remark_end_goods, prove=True, symbolic=(5, 12), encoding=(4, 8), exhaustive=(4, 8)),
    refuted(lemma_4_4, symbolic=(5, 5), encoding=(5, 5), exhaustive=(5, 5)),
    holds(lemma_4_4_repaired, prove=True, symbolic=(5, 12), encoding=(4, 8), exhaustive=(4, 8)),
    holds(small_ends, prove=True, symbolic=(5, 12), exhaustive=(4, 8)),
    holds(appendix_a, symbolic=(14, 14)),
]
