"""Runs an algorithm on real valuations, and confirms EF1 before anybody sees the result."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import partial
from itertools import chain, permutations
from typing import Any

from verified.division.methods import choose_method
from verified.engines.partition import Broken, as_partition
from verified.files.allocations import FORMAT
from verified.model.bundle import Allocation, Bundle, from_runs
from verified.model.errors import InputError, SuiteError
from verified.model.named_values import Valuations, decimal_text
from verified.model.oracle import Agent, Oracle
from verified.model.properties import envy_free
from verified.model.set_functions import AdditiveUtility

Implied = Callable[[int, Bundle, Bundle], bool]
"""Whether an agent's answers so far show that she likes one bundle at least as much as another."""

_MOST_COMPARED = 300


@dataclass(frozen=True)
class Envy:
    agent: Hashable
    envied: Hashable
    good: Hashable
    """Without this good in the other bundle, there is no envy."""


@dataclass(frozen=True)
class Division:
    allocation: dict[Hashable, Sequence[Hashable]]
    algorithm: str
    claim: str
    """The id under which the algorithm is checked."""
    queries: int
    """Those of the algorithm. Confirming EF1 may have taken a few more."""
    table_size: int | None
    envy: tuple[Envy, ...]
    notes: tuple[str, ...]

    def to_json(self) -> dict[str, Any]:
        return {
            "format": FORMAT,
            **vars(self),
            "allocation": {str(agent): list(goods) for agent, goods in self.allocation.items()},
            "envy": list(map(vars, self.envy)),
            "notes": list(self.notes),
        }


def divide(
    valuations: Valuations, algorithm: str | None, implied: Implied | None = None
) -> tuple[Division, Allocation]:
    method, count = choose_method(valuations, algorithm), len(valuations.goods)
    oracles = [Oracle(utility, count) for utility in valuations.utilities]
    agents = [Agent(oracles[0 if method.claim.identical else i]) for i in range(len(oracles))]
    try:
        bundles = as_partition(method.run(agents, Bundle(range(count))), len(agents), count)
    except (Broken, AssertionError, StopIteration):
        raise _blame(valuations, oracles, f"{method.name} gave no allocation") from None
    queries, envies = sum(oracle.queries for oracle in oracles), []
    for i, j in permutations(range(len(agents)), 2):
        known = partial(implied, i) if implied else None
        removed = _ends_envy(valuations.utilities[i], oracles[i], known, bundles[i], bundles[j])
        names = valuations.agents[i], valuations.agents[j]
        if removed is None:
            raise _blame(valuations, oracles, f"{names[0]} envies {names[1]} beyond one good")
        envies += [Envy(*names, valuations.goods[good]) for good in removed]
    if not valuations.known:
        _require_monotone(valuations, oracles)
    shares = {a: _named(valuations, b) for a, b in zip(valuations.agents, bundles, strict=True)}
    size, notes = valuations.table_size, valuations.notes
    return Division(
        shares, method.name, method.claim.id, queries, size, tuple(envies), notes
    ), bundles


def _ends_envy(
    utility: object, oracle: Oracle, known: Callable[..., bool] | None, own: Bundle, other: Bundle
) -> list[int] | None:
    """The good that has to go, if any does. Nobody is asked what her answers already show."""
    for removed in _likely_removals(utility, oracle, other) if known else ():
        if known and known(own, other - removed):
            return removed
    removals = chain(_likely_removals(utility, oracle, other), ([good] for good in other))
    return next((each for each in removals if envy_free(Agent(oracle), own, other - each)), None)


def _likely_removals(utility: object, oracle: Oracle, bundle: Bundle) -> Iterator[list[int]]:
    """No good; then the best one, or else those beside a cut that was asked about."""
    yield []
    if isinstance(utility, AdditiveUtility) and bundle:
        yield [max(bundle, key=utility.values.__getitem__)]
    else:
        runs = chain(bundle.key, *list(oracle.answers))
        near = (good for first, last in runs for good in (last, first, last + 1, first - 1))
        yield from ([good] for good in dict.fromkeys(near) if good in bundle)


def _named(valuations: Valuations, bundle: Bundle) -> Sequence[Hashable]:
    ascending = from_runs(bundle.key)
    if valuations.goods == range(len(valuations.goods)):
        return ascending  # type: ignore[return-value]
    return [valuations.goods[good] for good in ascending]


def _blame(valuations: Valuations, oracles: list[Oracle], problem: str) -> Exception:
    if valuations.known:
        return SuiteError(problem)
    _require_monotone(valuations, oracles)
    kind = "additive" if valuations.additive else "monotone"
    return InputError(f"{problem}, so the utilities cannot be {kind}")


def _require_monotone(valuations: Valuations, oracles: list[Oracle]) -> None:
    for agent, oracle in zip(valuations.agents, oracles, strict=True):
        answers: list[tuple[Bundle, Fraction]]
        answers = [(from_runs(k), v) for k, v in list(oracle.answers.items())[-_MOST_COMPARED:]]
        for (part, high), (whole, low) in permutations(answers, 2):
            if part.size < whole.size and low < high and part[0] in whole and not part - whole:
                raise InputError(
                    f"the values of {agent} are not monotone: {valuations.names(whole)} is worth "
                    f"{decimal_text(low)}, and {valuations.names(part)} {decimal_text(high)}"
                )
