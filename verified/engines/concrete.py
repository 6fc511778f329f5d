"""One run of a claim on one instance, with plain fractions. Every refutation ends here."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import partial
from random import Random
from typing import Any

from verified.engines import invariants
from verified.engines.blaming import why_false
from verified.engines.explaining import explain, formal_agents, formal_value
from verified.engines.partition import ALWAYS, outcome_of
from verified.model.bundle import Allocation, Bundle, Runs, as_bundle, from_runs
from verified.model.claims import Claim
from verified.model.conditions import as_term
from verified.model.decimals import plain
from verified.model.errors import Broken, InputError, Undecided
from verified.model.existence import SomeAllocation, wanted_by
from verified.model.notation import counted, set_text
from verified.model.observer import INVARIANT, Observer, current
from verified.model.oracle import Agent, Oracle, agents_with
from verified.model.properties import BlockBound, Outcome, Property, QueryBound
from verified.model.results import Counterexample, Instance, Query
from verified.model.source import caller_line, describe_error, is_library, shown_path
from verified.model.statements import RAISED

_MOST_EXPLAINED = 256

ALGORITHM_ERRORS = (Exception, SystemExit)
"""What an algorithm can raise that counts against it."""


@dataclass(frozen=True)
class Trial:
    allocation: Allocation | None
    queries: int
    blocks: int
    reached: frozenset[str]
    options: tuple[Sequence[int], ...]
    """Those of each free choice."""
    choices: tuple[int, ...]
    counterexample: Counterexample | None


def agents_of(instance: Instance) -> list[Agent]:
    """Agents whose queries count for nothing, to judge an allocation with."""
    told = [partial(_told, Oracle(each, instance.goods), {}) for each in instance.utilities]
    weights = list(map(plain, instance.weights))
    return agents_with(told, instance.agents, weights, additive=instance.additive)


def _told(oracle: Oracle, known: dict[Runs, Fraction], goods: Iterable[int]) -> Fraction:
    bundle = as_bundle(goods)
    if (value := known.get(bundle.runs)) is None:
        value = known[bundle.runs] = plain(oracle(bundle))
    return value


def meets_assumptions(claim: Claim, instance: Instance) -> bool:
    claim, goods = claim.at(instance.parameters), Bundle(range(instance.goods))
    return evaluate(lambda: claim.assumed(agents_of(instance), goods, instance.designated))


def in_scope(claim: Claim, instance: Instance) -> bool:
    """Whether the claim speaks of this instance."""
    given = instance.parameters or claim.values
    if [name for name, _ in given] != [each.name for each in claim.parameters] or not all(
        each.allows(value) for each, (_, value) in zip(claim.parameters, given, strict=True)
    ):
        return False
    claim = claim.at(given)
    return (
        len(instance.utilities) == claim.functions(instance.agents)
        and claim.applies_to(instance.goods)
        and (claim.weighted or set(instance.weights) <= {1})
        and len(set(instance.designated)) == len(instance.designated) == claim.designated
        and all(
            evaluate(partial(claim.utilities.contains, utility, instance.goods))
            for utility in instance.utilities
        )
        and meets_assumptions(claim, instance)
    )


def evaluate(statement: Callable[[], bool], notes: dict[str, str] | None = None) -> bool:
    """The truth of a statement about concrete agents. Its faults are not the algorithm's."""
    observer = Observer()
    observer.notes, token = notes, current.set(observer)
    try:
        return bool(as_term(statement()))
    except InputError:
        raise
    except Exception as error:
        raise Undecided(f"{RAISED} {describe_error(error)}") from None
    finally:
        current.reset(token)


def judge(
    properties: Iterable[Property],
    instance: Instance,
    bundles: Allocation | Outcome,
    *,
    detailed: bool = True,
) -> Broken | None:
    """The first of the properties that an allocation fails, with the reason."""
    outcome = Outcome(bundles, Bundle(range(instance.goods)), instance.designated)
    outcome.group, agents = getattr(bundles, "group", ()), agents_of(instance)
    for each in properties:
        notes = dict[str, str]() if detailed else None
        if not evaluate(partial(each.holds, agents, outcome), notes):
            if isinstance(each, SomeAllocation):
                return Broken(each.name, *(_why_each_fails(each, instance) if detailed else ()))
            formal = partial(
                (each if each._explained_by is None else each._explained_by).holds,
                formal_agents(instance),
                outcome,
            )
            return Broken(
                each.name, *(explain(formal, instance) if detailed else ()), *_lines(notes)
            )
    return None


def run(
    claim: Claim,
    instance: Instance,
    *,
    detailed: bool = True,
    dice: Random | None = None,
    backwards: bool = False,
) -> Trial:
    """Run the algorithm and judge it. Without `detailed`, a counterexample has no explanation.

    A choice that the instance does not record is left to the `dice`, or else is the first option.
    `backwards` turns round the order in which a set holds agents.
    """
    if claim.parameters:
        claim = claim.at(instance.parameters)
        instance = replace(instance, parameters=claim.values)
    watched = ConcreteRun(claim, instance, detailed, dice)
    allocation, broken = watched.execute(backwards)
    if watched.put_off or (allocation is not None and invariants.has_some(claim)):
        # A user's step could leave a value in a cache, so it is checked in a run of its own.
        repeated = replace(instance, choices=tuple(watched.made))
        stepping = ConcreteRun(claim, repeated, detailed, None, stepping=True)
        if (false_step := stepping.execute(backwards)[1]) is not None:
            allocation, broken, watched.notes = None, false_step, stepping.notes
    if broken is not None and broken.failed == ALWAYS and detailed:
        given = formal_agents(instance), Bundle(range(instance.goods)), instance.designated
        broken = Broken(ALWAYS, *why_false(partial(claim.run, *given), instance))
    queries = sum(oracle.queries for oracle in watched.oracles)
    widest = max((key for oracle in watched.oracles for key in oracle.answers), key=len, default=())
    if allocation is not None:
        broken = judge(claim.properties, instance, allocation, detailed=detailed)
    bound = claim.query_bound(instance.goods, instance.agents)
    if broken is None and bound is not None and queries > bound:
        asked = counted(queries, "query was", "queries were")
        broken = Broken(QueryBound.name, f"{asked} asked, and the bound is {bound}")
    if broken is None and claim.block_bound is not None and len(widest) > claim.block_bound:
        asked = f"the query {set_text(from_runs(widest))} has {counted(len(widest), 'block')}"
        broken = Broken(BlockBound.name, f"{asked}, and the bound is {claim.block_bound}")
    shown = allocation if allocation and wanted_by(claim) is None else None
    counterexample = None
    if broken is not None:
        failure = broken.failed, (*broken.explanation, *_lines(watched.notes))
        counterexample = Counterexample(claim.id, instance, shown, *failure, tuple(watched.log))
    reached, options, made = frozenset(watched.reached), tuple(watched.options), tuple(watched.made)
    return Trial(allocation, queries, len(widest), reached, options, made, counterexample)


def _lines(notes: dict[str, str] | None) -> list[str]:
    return [line for name, x in (notes or {}).items() for line in f"{name}: {x}".splitlines()]


def under_every_choice(claim: Claim, instance: Instance) -> Iterator[Trial]:
    """A run for each way to make the choices that the instance does not record."""
    trial = run(claim, instance, detailed=False)
    yield trial
    for place in range(len(instance.choices), len(trial.options)):
        for option in trial.options[place][1:]:
            choices = (*trial.choices[:place], option)
            yield from under_every_choice(claim, replace(instance, choices=choices))


def behaviour(claim: Claim, instance: Instance) -> tuple[Allocation | None, set[tuple[int, Runs]]]:
    """The allocation of a run, unjudged, and the function and the set of each query."""
    watched = ConcreteRun(claim.at(instance.parameters), instance, detailed=False)
    allocation, _ = watched.execute()
    asked = {(f, key) for f, oracle in enumerate(watched.oracles) for key in oracle.answers}
    return allocation, asked


def confirm(claim: Claim, instance: Instance) -> Counterexample:
    """The counterexample that an engine suspects, if concrete runs bear it out."""
    if not in_scope(claim, instance):
        raise Undecided("the instance that was found is outside the claim when checked concretely")
    first = run(claim, instance)
    second = run(claim, instance, detailed=False) if wanted_by(claim) is None else first
    if first.counterexample is None or second.counterexample is None:
        raise Undecided(f"{NOT_REPEATABLE}: a failure that was found does not recur concretely")
    if (first.allocation, first.queries) != (second.allocation, second.queries):
        raise Undecided(NOT_REPEATABLE)
    return first.counterexample


NOT_REPEATABLE = "the algorithm behaves differently when it is run again on the same answers"


def _why_each_fails(existence: SomeAllocation, instance: Instance) -> Iterator[str]:
    if (count := existence.parts(instance.agents) ** instance.goods) > _MOST_EXPLAINED:
        yield f"an exact search has ruled out each of the {count:,} allocations"
        return
    for bundles in existence.candidates(Bundle(range(instance.goods)), instance.agents):
        broken = judge(existence.wanted, instance, bundles)
        if broken is not None:
            yield f"{' | '.join(map(set_text, bundles.parts))} is not {broken.failed}"
            yield from (f"  {line}" for line in broken.explanation)


@dataclass(eq=False)
class ConcreteRun(Observer):
    claim: Claim
    instance: Instance
    detailed: bool
    dice: Random | None = None
    stepping: bool = False
    """Whether the user's steps are checked, and not `put_off`."""
    put_off: bool = False
    options: list[Sequence[int]] = field(default_factory=list)
    made: list[int] = field(default_factory=list)
    log: list[Query] = field(default_factory=list)
    reached: set[str] = field(default_factory=set)
    broken: Broken | None = None

    def __post_init__(self) -> None:
        self.oracles = [Oracle(each, self.instance.goods) for each in self.instance.utilities]
        self.answer: Callable[[int, Iterable[int]], Fraction] = self._query
        self.choices: Iterator[int] = iter(self.instance.choices)
        self._free = agents_of(self.instance)
        self.notes = {} if self.detailed else None

    def execute(self, backwards: bool = False) -> tuple[Allocation | None, Broken | None]:
        instance, allocation = self.instance, None
        askers = [partial(self._ask, i) for i in range(instance.agents)]
        weights = list(map(plain, instance.weights))
        agents = agents_with(
            askers, instance.agents, weights, additive=instance.additive, backwards=backwards
        )
        token, self.run_in_hand = current.set(self), self
        try:
            returned = self.claim.run(agents, Bundle(range(instance.goods)), instance.designated)
            allocation = outcome_of(self.claim, returned, instance.agents, instance.goods)
        except Broken as broken:
            self.broken = self.broken or broken
        except MemoryError:
            raise Undecided("the run ran out of memory") from None
        except InputError as error:
            raise InputError(f"{self.claim.id}: {error}") from None
        except ALGORITHM_ERRORS as error:
            reason = f"the algorithm raised {describe_error(error)}"
            self.broken = self.broken or Broken("no exception", reason)
        finally:
            current.reset(token)
        if self.undecided is not None:
            raise self.undecided
        return (None, self.broken) if self.broken else (allocation, None)

    def subject(self) -> tuple[Claim, Instance]:
        return self.claim, replace(self.instance, choices=tuple(self.made[:1000]))

    def _ask(self, agent: int, goods: Iterable[int]) -> Fraction:
        return self.answer(agent, goods)

    def _query(self, agent: int, goods: Iterable[int]) -> Fraction:
        oracle = self.oracles[agent % len(self.oracles)]
        bundle, before = as_bundle(goods), oracle.queries
        value = oracle(bundle)
        if self.detailed and oracle.queries > before:
            self.log.append(Query(agent, from_runs(bundle.key), value, caller_line()))
        return plain(value)

    def case(self, name: str) -> None:
        self.reached.add(name)

    def checks(self, name: str, statement: Callable[[], bool]) -> bool:
        return self.claim.checks_step(name, statement)

    def read(self, function: Any) -> Any:
        return invariants.call(function) if self.stepping else function

    def step(self, name: str, statement: Callable[[], bool]) -> None:
        self.reached.add(name)
        if not self.checks(name, statement):
            return
        if not (self.stepping or is_library(getattr(statement, "__code__", None))):
            self.put_off = True
            return
        try:
            if self._is_true(statement):
                return
            parts = invariants.parts_of(statement)
            statement = next((x for x in parts[:-1] if not self._is_true(x)), parts[-1])
            self.answer = formal_value
            reasons = explain(statement, self.instance) if self.detailed else ()
        except Undecided as undecided:
            self.stop(undecided)
        finally:
            self.answer = self._query
        code, line = getattr(statement, "__code__", None), caller_line()
        if name == INVARIANT and code and code.co_name == "<lambda>" and not is_library(code):
            line = f"{shown_path(code.co_filename)}:{code.co_firstlineno}"
        failed = name if name == INVARIANT else f'step "{name}"'
        self.broken = self.broken or Broken(failed, f"at {line}", *reasons)
        raise self.broken

    def _is_true(self, statement: Callable[[], bool]) -> bool:
        try:
            self.answer = lambda agent, goods: self._free[agent].value(goods)
            return evaluate(statement, self.notes)
        finally:
            self.answer = self._query

    def choose(self, options: Sequence[int]) -> int:
        self.options.append(options)
        choice = next(self.choices, self.dice.choice(options) if self.dice else options[0])
        self.made.append(choice)
        if choice not in options:
            self.give_up(f"option {choice} was recorded, but it is not among the {len(options)}")
        return choice
