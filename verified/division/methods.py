"""The algorithms on offer, what each assumes, and which asks least."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import accumulate
from math import lcm
from typing import Any

from verified.algorithms import beam_search, envy_cycles, many_identical, pieces
from verified.model.bundle import Allocation, Bundle
from verified.model.claims import Claim
from verified.model.classes import LargerPreferred
from verified.model.errors import InputError
from verified.model.named_values import Valuations
from verified.model.names import nearest
from verified.model.notation import counted
from verified.model.oracle import Agent
from verified.model.results import Verdict
from verified.model.set_functions import AdditiveUtility
from verified.running.catalogue import listings

# Of two with the same bound, the earlier is taken.
NAMES = {
    "cut-and-choose": "theorem-3.1",
    "three-blocks": "lemma-4.2",
    "trim-and-choose": "theorem-4.5-repaired",
    "equal-sizes": "theorem-5.2",
    "round-robin": "round-robin",
    "moving-knives": "theorem-4.6",
    "level-blocks": "theorem-5.4",
    "envy-cycles": "theorem-5.1a",
    "envy-cycles-by-runs": "theorem-5.1b",
    "greedy-efx": "theorem-3.5-upper",
    "weighted-halving": "weighted-halving",
    "weighted-picking": "weighted-picking",
    "beam-search": "beam-search",
}
NASH, _BEAM = "nash", "beam-search"

Named = dict[tuple[int, int], int]
"""For an envier and the agent she envies, a good whose removal ends that."""


@dataclass(frozen=True)
class Method:
    name: str
    claim: Claim
    bound: int
    """The most queries that it can take on the valuations for which it was chosen."""
    run: Callable[[Sequence[Agent], Bundle], tuple[Allocation, Named]]
    usual: int | None = None
    """How many it tends to take, if that is far fewer."""


def choose_method(valuations: Valuations, name: str | None) -> Method:
    if name is None:
        if valuations.weighted:
            two = len(valuations.agents) == 2
            return choose_method(valuations, "weighted-halving" if two else "weighted-picking")
        if valuations.additive and not valuations.known and len(valuations.agents) > 3:
            return _method(_BEAM, valuations)
        plain = (each for each in NAMES if not _claim(each).weighted and each != _BEAM)
        fitting = (_method(each, valuations) for each in plain if not _misfit(each, valuations))
        return min(fitting, key=lambda method: method.bound)
    short = {claim: each for each, claim in NAMES.items()}.get(name, name)
    if short not in NAMES:
        if name in listings() and listings()[name].expected is Verdict.REFUTED:
            raise InputError(
                f"{name} is refuted as printed, so it is not offered; see `verified check {name}`"
            )
        hint = nearest(name, [NASH, *NAMES, *NAMES.values()])
        hint = hint or f"; there are {', '.join([NASH, *NAMES])}"
        raise InputError(f"there is no algorithm {name}{hint}")
    reason = _misfit(short, valuations)
    if reason:
        raise InputError(f"{name} cannot be used: {reason}")
    return _method(short, valuations)


def _claim(name: str) -> Claim:
    claim = listings()[NAMES[name]].claim
    assert isinstance(claim, Claim)
    return claim


def _misfit(name: str, valuations: Valuations) -> str | None:
    claim, agents, utilities = _claim(name), valuations.agents, valuations.utilities
    # A claim that is checked for several numbers of agents is about any number.
    if len(claim.agents) == 1 and len(agents) not in claim.agents:
        return f"it is for {claim.agents[0]} agents, not for {counted(len(agents), 'agent')}"
    if valuations.weighted and not claim.weighted:
        return "it takes no entitlements"
    if claim.utilities.additive and not valuations.additive:
        return "it needs additive values"
    if (claim.identical or claim.utilities.by_size) and not valuations.known:
        return "its assumption can be confirmed only from a whole table of values"
    for agent, utility in zip(agents, utilities, strict=True):
        if claim.identical and utility != utilities[0]:
            return f"it needs identical values, and {agent} differs from {agents[0]}"
        if claim.utilities.by_size and not _prefers_larger(utility, len(valuations.goods)):
            return f"it needs a larger bundle never to be worth less, which fails for {agent}"
    return None


def _prefers_larger(utility: Any, goods: int) -> bool:
    if not isinstance(utility, AdditiveUtility):
        return LargerPreferred.contains(utility, goods)
    ascending = sorted(utility.values)
    worst, best = list(accumulate(ascending))[1:], accumulate(reversed(ascending))
    return all(more >= fewer for more, fewer in zip(worst, best, strict=False))


def _method(name: str, valuations: Valuations) -> Method:
    claim, m, n = _claim(name), len(valuations.goods), len(valuations.agents)
    if name == "level-blocks":
        scale, top = _whole_numbers(valuations.utilities[0], m)

        def in_whole_numbers(agents: Sequence[Agent], goods: Bundle) -> tuple[Allocation, Named]:
            scaled = Agent(lambda part: agents[0].value(part) * scale)
            return many_identical.blocks_by_search([scaled] * n, goods, top), {}

        return Method(name, claim, many_identical.most_queries(m, n, top), in_whole_numbers)
    bound = claim.query_bound(m, n) or 0
    if name == _BEAM:
        return Method(name, claim, bound, _with_the_envies, beam_search.usual_queries(m, n))
    if name == "envy-cycles-by-runs":
        # Each round gives out a good, so utilities act as if they took m + 1 values at most.
        tops = [_whole_numbers(each, m)[1] for each in valuations.utilities if valuations.known]
        bound = envy_cycles.most_queries_by_runs(m, n, min(max(tops, default=m), m) + 1)
    return Method(name, claim, bound, lambda agents, goods: (claim.run(agents, goods, ()), {}))


def _with_the_envies(agents: Sequence[Agent], goods: Bundle) -> tuple[Allocation, Named]:
    shares = beam_search.certain_shares(agents, goods)
    return pieces.allocation_of(shares), pieces.goods_that_end_envy(agents, shares)


def _whole_numbers(utility: Any, goods: int) -> tuple[int, int]:
    """The factor that makes all values whole, and the value of all the goods after it."""
    scale = lcm(*{value.denominator for value in utility.values})
    everything: Fraction = utility(Bundle(range(goods)))
    return scale, int(everything * scale)
