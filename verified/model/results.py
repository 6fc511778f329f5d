"""Verdicts, and the one model of a result from which every report is made."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, field
from enum import StrEnum
from fractions import Fraction

from verified.model.bundle import Allocation, Bundle
from verified.model.set_functions import AdditiveUtility, StoredUtility

MOST_AGENTS = 64
MOST_GOODS = 1_000_000
"""The largest instance that a check takes on, and so that a counterexample can have."""

ANY = 0
"""The number of agents of a job that is about every number."""

TIMED_OUT = "timed out"

ALL_REAL = "and so all real-valued ones"
"""Ends the scope of an enumeration that covers more than it lists."""


class Verdict(StrEnum):
    PROVED = "proved"
    HOLDS = "holds"
    TESTED = "tested"
    REFUTED = "refuted"
    UNKNOWN = "unknown"
    VACUOUS = "vacuous"

    @property
    def exit_code(self) -> int:
        return {"refuted": 1, "unknown": 3, "vacuous": 3}.get(self.value, 0)


@dataclass(frozen=True)
class Instance:
    """Everything that determines a run."""

    agents: int
    goods: int
    utilities: tuple[StoredUtility, ...]
    """One for each agent, or a single one that identical agents share."""
    designated: tuple[int, ...] = ()
    choices: tuple[int, ...] = ()
    """The option taken at each call of `choose`, or of `best_allocation`."""
    weights: tuple[Fraction, ...] = ()
    """One for each agent, if the claim is weighted."""
    parameters: tuple[tuple[str, Fraction], ...] = ()
    """The values of those that the claim has."""

    @property
    def additive(self) -> bool:
        return all(isinstance(each, AdditiveUtility) for each in self.utilities)

    def utility_of(self, agent: int) -> StoredUtility:
        return self.utilities[agent % len(self.utilities)]


@dataclass(frozen=True)
class Query:
    agent: int
    bundle: Bundle
    value: Fraction
    line: str


@dataclass(frozen=True)
class Counterexample:
    """An instance on which a concrete run broke a claim."""

    claim: str
    instance: Instance
    allocation: Allocation | None
    """None if the run ended without a partition of the goods."""
    failed: str
    """The name of the property or step that failed."""
    explanation: tuple[str, ...]
    queries: tuple[Query, ...] = ()
    readings: tuple[tuple[str, str], ...] = ()
    """For the encoding engine: each free choice of the paper's text, and how it was made."""
    source: str | None = None
    """The claim file, unless the claim is one of the paper's."""


@dataclass(frozen=True)
class Result:
    """What one engine found for one claim at one size."""

    claim: str
    engine: str
    agents: int | None
    goods: int | None
    """None stands for every number of agents, or of goods."""
    verdict: Verdict
    scope: str | None = None
    """The utilities that were covered."""
    paths: int | None = None
    profiles: int | None = None
    failing_profiles: int | None = None
    max_queries: int | None = None
    query_bound: int | None = None
    max_blocks: int | None = None
    unreached: tuple[str, ...] | None = None
    """The cases and steps that no instance of this size reached."""
    rests_on: tuple[str, ...] | None = None
    cross_checked: int | None = None
    """How many of its obligations cvc5 has confirmed."""
    counterexample: Counterexample | None = None
    reason: str | None = None
    solver_calls: int | None = field(default=None, compare=False)
    seconds: float | None = field(default=None, compare=False)
    untested: tuple[str, ...] | None = None
    """What a pass did not put to the test, such as a bound that nothing could exceed."""
    beyond: str | None = field(default=None, compare=False)
    """How far a search for counterexamples went past these sizes."""
    scripts: tuple[tuple[str, str], ...] = field(default=(), compare=False, repr=False)
    """Only while evidence is being made: what the run showed, each with its name."""
    parameters: str | None = None
    """The values of the claim's parameters, unless the result is about all."""
    guessed: tuple[str, ...] | None = field(default=None, compare=False)
    """The invariants that a proof has guessed and used, each with the line of its loop."""
    statement: str | None = field(default=None, compare=False)
    """What is claimed, of which agents and utilities."""
    notes: tuple[str, ...] | None = field(default=None, compare=False)
    """Where the claim may not say what its writer meant."""
    lean_checked: bool | None = None
    """Whether Lean has accepted the proof, if a file for Lean was asked for."""
    lean: str | None = field(default=None, compare=False)
    """What became of that file."""

    @property
    def timed_out(self) -> bool:
        return self.verdict is Verdict.UNKNOWN and (self.reason or "").startswith(TIMED_OUT)


def overall(results: Iterable[Result]) -> Verdict:
    """The verdict of one claim over several sizes or engines.

    A size with no instance takes nothing from the others: a claim about three designated goods can
    hold for 0..5 goods.
    """
    verdicts = {result.verdict for result in results}
    ranked = (Verdict.REFUTED, Verdict.UNKNOWN, Verdict.PROVED, Verdict.HOLDS, Verdict.TESTED)
    return next((verdict for verdict in ranked if verdict in verdicts), Verdict.VACUOUS)
