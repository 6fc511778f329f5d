"""Theorem 5.1: envy-cycle elimination, good by good and run by run.

Rotations along envy cycles add up to a permutation of the bundles in which everybody who changes
gains, and every such permutation is made of them. So one free permutation before each good, and one
at the end, covers every rule for when and how cycles are eliminated.

The bundles are kept as `piles`, apart from who holds which.
"""

from collections.abc import Sequence
from functools import partial
from itertools import permutations

from verified import EF1, all_of, any_of, ceil_log2, implies
from verified.encoding import Encoding, Goods, Parts, Text, negated

CASES = ("bundles are rotated",)


def envy_cycles(text: Text, *, in_runs: bool = False) -> Parts:
    n = len(text.agents)
    piles = held = (text.bundle(),) * n
    last, new_round = 0, True
    for good in text.line:
        # Everybody values the bundle that grows, and in a run also the bundles of one search.
        text.ask(n * (1 + in_runs * ceil_log2(len(text.line))), only_if=new_round)
        before = piles
        last, piles, held = _give(text, good, piles, held, last, new_round)
        text.step(f"EF1 after good {good}", partial(text.satisfies, EF1, text.agents, held))
        new_round = not in_runs or any_of(
            agent.value(piles[last]) > agent.value(before[last]) for agent in text.agents
        )
    final = text.arrange("final holders", piles, lambda *after: _along_cycles(text, held, after))
    text.case("bundles are rotated", only_if=negated(_unchanged(held, final)))
    return final


def _give(
    text: Text, good: int, piles: Parts, held: Parts, last: int, new_round: bool
) -> tuple[int, Parts, Parts]:
    """Rotate, and add `good` to an unenvied pile. Within a run, add it to the `last` pile."""

    def allowed(k: int, after: Sequence[Goods]) -> bool:
        pairs = zip(text.agents, after, strict=True)
        unenvied = all_of(agent.value(own) >= agent.value(piles[k]) for agent, own in pairs)
        rotates = implies(new_round, _along_cycles(text, held, after) & unenvied)
        return rotates & (new_round | (k == last and _unchanged(held, after)))

    # Empty piles are alike, so they are started in order.
    started = sum(1 for pile in piles if pile)
    k = text.pick(
        f"pile of good {good}",
        range(min(started + 1, len(piles))),
        lambda k: any_of(allowed(k, after) for after in permutations(piles)),
    )
    grown = (*piles[:k], piles[k] + [good], *piles[k + 1 :])
    holders = text.arrange(
        f"holders at good {good}",
        list(zip(piles, grown, strict=True)),
        lambda *after: allowed(k, [without for without, _ in after]),
    )
    return k, grown, tuple(own for _, own in holders)


def _along_cycles(text: Text, held: Parts, after: Sequence[Goods]) -> bool:
    return all_of(
        new.same_as(old) | (agent.value(new) > agent.value(old))
        for agent, old, new in zip(text.agents, held, after, strict=True)
    )


def _unchanged(held: Parts, after: Sequence[Goods]) -> bool:
    return all_of(map(Goods.same_as, held, after))


ENCODINGS = (
    Encoding("theorem-5.1a", envy_cycles, CASES),
    Encoding("theorem-5.1b", partial(envy_cycles, in_runs=True), CASES),
)
