"""Runs an algorithm on real values, and confirms (weighted) EF1 before anybody sees the result."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import partial
from itertools import chain, permutations
from typing import Any

from verified.division.methods import NASH, Named, choose_method
from verified.division.nash import max_nash_welfare
from verified.division.programs import Rows, bundles_of, whole_rows
from verified.division.waste import waste
from verified.engines.partition import as_partition
from verified.files.allocations import FORMAT
from verified.files.fields import number_json
from verified.model.bundle import Allocation, Bundle, from_runs
from verified.model.errors import Broken, InputError, SuiteError
from verified.model.named_values import Valuations, decimal_text
from verified.model.oracle import Oracle, agents_with

Implied = Callable[[int, Bundle, Bundle], bool]
"""Whether an agent's answers so far show that she likes one bundle at least as much as another."""

SECONDS = 60.0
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
    """The id under which the algorithm is checked. `nash` has none."""
    queries: int
    """Those of the algorithm. Confirming EF1 may have taken a few more."""
    table_size: int | None
    envy: tuple[Envy, ...]
    notes: tuple[str, ...]
    entitlements: tuple[Fraction, ...] = ()

    def to_json(self) -> dict[str, Any]:
        return {
            "format": FORMAT,
            **{name: value for name, value in vars(self).items() if name != "entitlements"},
            "allocation": {str(agent): list(goods) for agent, goods in self.allocation.items()},
            "envy": list(map(vars, self.envy)),
            "notes": list(self.notes),
            **(
                {"entitlements": list(map(number_json, self.entitlements))}
                if self.entitlements
                else {}
            ),
        }


def divide(
    valuations: Valuations,
    algorithm: str | None,
    implied: Implied | None = None,
    *,
    seconds: float = SECONDS,
) -> tuple[Division, Allocation]:
    count, notes = len(valuations.goods), list(valuations.notes)
    oracles = [Oracle(utility, count) for utility in valuations.utilities]
    rows, scale = whole_rows(valuations) if valuations.additive and valuations.known else ([], 1)
    named: Named = {}
    if algorithm == NASH:
        owners, note = max_nash_welfare(_for_nash(valuations, rows, seconds), seconds)
        name, claim, queries, bundles = NASH, "", len(rows) * count, bundles_of(owners, len(rows))
        notes.append(note)
    else:
        method = choose_method(valuations, algorithm)
        shared = oracles[:1] if method.claim.identical else oracles
        agents = agents_with(shared, len(oracles), valuations.weights)
        try:
            returned, named = method.run(agents, Bundle(range(count)))
            bundles = as_partition(returned, len(agents), count)
        except (Broken, AssertionError, StopIteration):
            raise _blame(valuations, oracles, f"{method.name} gave no allocation") from None
        name, claim, queries = method.name, method.claim.id, sum(o.queries for o in oracles)
    envies = tuple(_envies(valuations, rows, oracles, implied, bundles, named))
    if not valuations.known:
        _require_monotone(valuations, oracles)
    if rows and algorithm != NASH:
        notes += waste(valuations, rows, scale, bundles)
    shares = {a: _named(valuations, b) for a, b in zip(valuations.agents, bundles, strict=True)}
    size, weights = valuations.table_size, tuple(valuations.weights)
    return Division(shares, name, claim, queries, size, envies, tuple(notes), weights), bundles


def _for_nash(valuations: Valuations, rows: Rows, seconds: float) -> Rows:
    if not isinstance(seconds, int | float) or not seconds > 0:
        raise InputError(f"--timeout must be a positive number of seconds, not {seconds}")
    if not rows:
        raise InputError("nash cannot be used: it needs a whole table of additive values")
    if valuations.weighted:
        raise InputError(
            "nash cannot be used: with entitlements it need not be weighted EF1; "
            "if they come from the table, --ignore HEADING leaves them out"
        )
    return rows


def _envies(
    valuations: Valuations,
    rows: Rows,
    oracles: list[Oracle],
    implied: Implied | None,
    bundles: Allocation,
    named: Named,
) -> Iterator[Envy]:
    """Each envy, with the good that ends it. Raises if there is no such good."""
    held = {j: list(bundle) if rows else [] for j, bundle in enumerate(bundles) if bundle}
    weights = valuations.weights if valuations.weighted else [1] * len(bundles)
    for i, name in enumerate(valuations.agents):
        own = sum(rows[i][good] for good in held.get(i, ())) if rows else 0
        for j in (j for j in held if j != i):
            if rows:
                other, removed = sum(map(rows[i].__getitem__, held[j])), []
                if own * weights[j] < other * weights[i]:
                    removed = [max(held[j], key=rows[i].__getitem__)]
                    other -= rows[i][removed[0]]
                ending = removed if own * weights[j] >= other * weights[i] else None
            else:
                known = partial(implied, i) if implied and weights[i] <= weights[j] else None
                ratio = Fraction(weights[i], weights[j])
                likely = partial(_likely_removals, oracles[i], bundles[j], named.get((i, j)))
                ending = _ends_envy(oracles[i], known, likely, bundles[i], bundles[j], ratio)
            if ending is None:
                problem = f"{name} envies {valuations.agents[j]} beyond one good"
                raise _blame(valuations, oracles, problem)
            yield from (Envy(name, valuations.agents[j], valuations.goods[g]) for g in ending)


def _ends_envy(
    oracle: Oracle,
    known: Callable[..., bool] | None,
    likely: Callable[[], Iterator[list[int]]],
    own: Bundle,
    other: Bundle,
    ratio: Fraction,
) -> list[int] | None:
    """The good that has to go, if any does. Nobody is asked what her answers already show."""
    for removed in likely() if known else ():
        if known and known(own, other - removed):
            return removed
    removals = chain(likely(), ([good] for good in other))
    return next((each for each in removals if oracle(own) >= ratio * oracle(other - each)), None)


def _likely_removals(oracle: Oracle, bundle: Bundle, named: int | None) -> Iterator[list[int]]:
    """No good; then the one that the algorithm has named; then those beside a cut that it made."""
    yield []
    if named is not None:
        yield [named]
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
