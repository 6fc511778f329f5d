"""Lemma 5.3 and Theorem 5.4."""

from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from functools import partial
from itertools import combinations

from verified import (
    EF1,
    Agent,
    Bundle,
    Contiguous,
    Monotone,
    all_of,
    always,
    any_of,
    claim,
    implies,
    integers_up_to,
    max_queries,
)
from verified.algorithms.many_identical import (
    blocks_by_printed_test,
    blocks_by_raising,
    blocks_by_search,
    fits_level,
    most_queries,
    trims_to,
)
from verified.listing import holds, refuted

TOP = 7

lemma_5_3 = claim(
    id="lemma-5.3",
    about="Identical monotone agents have a contiguous EF1 allocation",
    agents=range(2, 5),
    utilities=Monotone,
    identical=True,
    ensures=[EF1, Contiguous],
)(blocks_by_raising)


def _blocks(line: Bundle) -> list[Bundle]:
    return [line[:0], *(line[i:j] for i, j in combinations(range(line.size + 1), 2))]


def _ends(agents: Sequence[Agent], line: Bundle, x: Fraction) -> list[bool]:
    """For each j in 0..m, whether j is in T_n(x)."""
    reached = [j == 0 for j in range(line.size + 1)]
    for agent in agents:
        reached = [
            any_of(all_of([reached[i], fits_level(agent, line[i:j], x)]) for i in range(j + 1))
            for j in range(line.size + 1)
        ]
    return reached


def _w_is_monotone(agents: Sequence[Agent], goods: Bundle) -> bool:
    return all_of(
        trims_to(agents[0], inner, agents[0].value(trimmed))
        for outer in _blocks(goods)
        for inner in _blocks(outer)
        for trimmed in (outer[1:], outer[:-1])
    )


def _t_is_an_interval(agents: Sequence[Agent], goods: Bundle) -> bool:
    return all_of(
        implies(all_of([before, after]), between)
        for block in _blocks(goods)
        for before, between, after in combinations(_ends(agents, goods, agents[0].value(block)), 3)
    )


def _consecutive_ts_meet(agents: Sequence[Agent], goods: Bundle) -> bool:
    levels = [agents[0].value(block) for block in _blocks(goods)]
    ends = [_ends(agents, goods, x) for x in levels]
    return all_of(
        implies(
            all_of([x < y, *(any_of([z <= x, z >= y]) for z in levels), any_of(of_x)]),
            any_of([of_x[-1], *(all_of(both) for both in zip(of_x, of_y, strict=True))]),
        )
        for x, of_x in zip(levels, ends, strict=True)
        for y, of_y in zip(levels, ends, strict=True)
    )


@always(
    id="lemma-5.3-steps",
    about="... and the steps of its proof",
    agents=range(1, 5),
    utilities=Monotone,
    identical=True,
)
def lemma_5_3_steps(agents: Sequence[Agent], goods: Bundle) -> bool:
    steps = (_w_is_monotone, _t_is_an_interval, _consecutive_ts_meet)
    return all_of(each(agents, goods) for each in steps)


theorem_5_4 = claim(
    id="theorem-5.4",
    about="Contiguous EF1 in polylogarithmically many queries, for integer values up to K",
    agents=range(2, 5),
    utilities=integers_up_to("top"),
    parameters={"top": (0, None, int)},
    checked_at={"top": TOP},
    identical=True,
    ensures=[EF1, Contiguous, max_queries(most_queries)],
)(blocks_by_search)

# The proof says that an x which passes its test works, and that "such an x" exists. That can mean
# one that works, which is true. So this is a gap and no erratum: only the literal reading fails.
stopping_test = replace(
    theorem_5_4,
    id="theorem-5.4-stopping-test",
    about="... on the literal reading that some x passes the test of its proof (a gap)",
    algorithm=partial(blocks_by_printed_test, top=TOP),
    assuming=(lambda agents, goods: goods.size >= len(agents),),
)

LISTED = [
    holds(
        lemma_5_3,
        prove=True,
        symbolic=(3, 4),
        encoding=(3, 5),
        exhaustive=(3, 4),
    ),
    holds(lemma_5_3_steps, symbolic=(3, 5), exhaustive=(3, 4)),
    holds(
        theorem_5_4,
        prove=True,
        symbolic=(3, 4),
        encoding=(3, 4),
        exhaustive=(3, 4),
        random=({2: 40}, 300),
    ),
    refuted(stopping_test, symbolic=({2: 3}, {2: 3}), exhaustive=({2: 3}, {2: 3})),
]
