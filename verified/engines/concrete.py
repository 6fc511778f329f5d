"""One run of a claim on one instance, with plain fractions. Every refutation ends here."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import partial
from itertools import islice, pairwise
from random import Random
from typing import Any

from verified.engines.explaining import explain, formal_agents, formal_value
from verified.model.allocations import all_allocations
from verified.model.bundle import Allocation, Bundle, Runs, as_bundle, from_runs
from verified.model.claims import Claim
from verified.model.conditions import as_formula
from verified.model.errors import Undecided
from verified.model.existence import SomeAllocation, wanted_by
from verified.model.notation import counted, set_text
from verified.model.observer import Observer, current
from verified.model.oracle import Agent, Oracle
from verified.model.properties import BlockBound, Outcome, Property, QueryBound
from verified.model.results import Counterexample, Instance, Query
from verified.model.source import caller_line, describe_error

ALGORITHM_ERRORS = (Exception, SystemExit)
"""What an algorithm can raise that counts against it."""


class Broken(BaseException):
    """The run has broken its claim. No `Exception`, for the algorithm must not catch it."""

    def __init__(self, failed: str, *explanation: str) -> None:
        self.failed, self.explanation = failed, explanation


@dataclass(frozen=True)
class Trial:
    allocation: Allocation | None
    queries: int
    blocks: int
    reached: frozenset[str]
    options: tuple[int, ...]
    """How many options each call of `choose` had."""
    choices: tuple[int, ...]
    counterexample: Counterexample | None


def agents_of(instance: Instance) -> list[Agent]:
    """Agents whose queries count for nothing, to judge an allocation with."""
    oracles = [Oracle(utility, instance.goods) for utility in instance.utilities]
    return [Agent(oracles[index % len(oracles)]) for index in range(instance.agents)]


def meets_assumptions(claim: Claim, instance: Instance) -> bool:
    goods = Bundle(range(instance.goods))
    return evaluate(lambda: claim.assumed(agents_of(instance), goods, instance.designated))


def in_scope(claim: Claim, instance: Instance) -> bool:
    """Whether the claim speaks of this instance."""
    return (
        len(instance.utilities) == claim.functions(instance.agents)
        and claim.applies_to(instance.goods)
        and len(set(instance.designated)) == len(instance.designated) == claim.designated
        and all(
            evaluate(partial(claim.utilities.contains, utility, instance.goods))
            for utility in instance.utilities
        )
        and meets_assumptions(claim, instance)
    )


def evaluate(statement: Callable[[], bool]) -> bool:
    """The truth of a statement about concrete agents. Its faults are not the algorithm's."""
    token = current.set(Observer())
    try:
        return bool(as_formula(statement()))
    except Exception as error:
        raise Undecided(f"a property, step or assumption raised {describe_error(error)}") from None
    finally:
        current.reset(token)


def as_partition(returned: Any, agents: int, goods: int) -> Allocation:
    """What an algorithm returned, as bundles. Raises `Broken` unless they partition the goods."""
    if not isinstance(returned, Iterable) or isinstance(returned, dict):
        kind = "None" if returned is None else f"a {type(returned).__name__}"
        raise Broken("partition", f"the algorithm returned {kind}, not a list of bundles")
    listed = list(islice(returned, agents + 1))
    if len(listed) != agents:
        count = counted(len(listed), "bundle") if len(listed) < agents else "too many bundles"
        raise Broken("partition", f"the algorithm returned {count} for {counted(agents, 'agent')}")
    bundles = tuple(_bundle(each, agent, goods) for agent, each in enumerate(listed))
    runs = sorted(run for bundle in bundles for run in bundle.key)
    for good in (runs[0][0], max(last for _, last in runs)) if runs else ():
        if not 0 <= good < goods:
            raise Broken("partition", f"good {good} is given out, but there is no such good")
    for (_, last), (first, _) in pairwise([(-1, -1), *runs, (goods, goods)]):
        if first != last + 1:
            problem = f"{first} is given out twice" if first <= last else f"{last + 1} is lost"
            raise Broken("partition", f"good {problem}: {', '.join(map(set_text, bundles))}")
    return bundles


def judge(
    properties: Iterable[Property],
    instance: Instance,
    bundles: Allocation,
    *,
    detailed: bool = True,
) -> Broken | None:
    """The first of the properties that an allocation fails, with the reason."""
    outcome = Outcome(bundles, Bundle(range(instance.goods)), instance.designated)
    agents = agents_of(instance)
    for each in properties:
        if not evaluate(partial(each.holds, agents, outcome)):
            if isinstance(each, SomeAllocation):
                return Broken(each.name, *(_why_each_fails(each, instance) if detailed else ()))
            formal = partial(each.holds, formal_agents(instance.agents), outcome)
            return Broken(each.name, *(explain(formal, instance) if detailed else ()))
    return None


def run(
    claim: Claim, instance: Instance, *, detailed: bool = True, dice: Random | None = None
) -> Trial:
    """Run the algorithm and judge it. Without `detailed`, a counterexample has no explanation.

    A choice that the instance does not record is left to the `dice`, or else is the first option.
    """
    watched = _ConcreteRun(claim, instance, detailed)
    watched.dice = dice
    allocation, broken = watched.execute()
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
    shown = allocation if wanted_by(claim) is None else None
    counterexample = None
    if broken is not None:
        failure = broken.failed, broken.explanation
        counterexample = Counterexample(claim.id, instance, shown, *failure, tuple(watched.log))
    reached, options, made = frozenset(watched.reached), tuple(watched.options), tuple(watched.made)
    return Trial(allocation, queries, len(widest), reached, options, made, counterexample)


def behaviour(claim: Claim, instance: Instance) -> tuple[Allocation | None, set[tuple[int, Runs]]]:
    """The allocation of a run, unjudged, and the function and the set of each query."""
    watched = _ConcreteRun(claim, instance, detailed=False)
    allocation, _ = watched.execute()
    asked = {(f, key) for f, oracle in enumerate(watched.oracles) for key in oracle.answers}
    return allocation, asked


def confirm(claim: Claim, instance: Instance) -> Counterexample:
    """The counterexample that an engine suspects, if concrete runs bear it out."""
    if not in_scope(claim, instance):
        raise Undecided("the instance that was found is outside the claim when checked concretely")
    first, second = run(claim, instance), run(claim, instance)
    if first.counterexample is None or second.counterexample is None:
        raise Undecided(f"{NOT_REPEATABLE}: a failure that was found does not recur concretely")
    if (first.allocation, first.queries) != (second.allocation, second.queries):
        raise Undecided(NOT_REPEATABLE)
    return first.counterexample


NOT_REPEATABLE = "the algorithm behaves differently when it is run again on the same answers"


def _why_each_fails(existence: SomeAllocation, instance: Instance) -> Iterator[str]:
    for bundles in all_allocations(Bundle(range(instance.goods)), instance.agents):
        broken = judge(existence.wanted, instance, bundles)
        if broken is not None:
            yield f"{' | '.join(map(set_text, bundles))} is not {broken.failed}"
            yield from (f"  {line}" for line in broken.explanation)


def _bundle(goods: Any, agent: int, count: int) -> Bundle:
    if type(goods) is Bundle:
        return goods
    if isinstance(goods, range):
        return Bundle(goods)
    if not isinstance(goods, Iterable):
        raise Broken("partition", f"the bundle of agent {agent} is not a collection of goods")
    listed = list(islice(goods, count + 1))
    if not all(hasattr(type(good), "__index__") for good in listed):
        raise Broken("partition", f"the bundle of agent {agent} holds something that is no good")
    bundle = Bundle(listed)
    if bundle.size < len(listed):
        twice = next(good for place, good in enumerate(listed) if good in listed[:place])
        raise Broken("partition", f"good {twice} is given out twice, both times to agent {agent}")
    return bundle


class _ConcreteRun(Observer):
    def __init__(self, claim: Claim, instance: Instance, detailed: bool) -> None:
        self.claim, self.instance, self.detailed = claim, instance, detailed
        self.oracles = [Oracle(utility, instance.goods) for utility in instance.utilities]
        self.answer: Callable[[int, Iterable[int]], Fraction] = self._query
        self.choices: Iterator[int] = iter(instance.choices)
        self.options: list[int] = []
        self.made: list[int] = []
        self.dice: Random | None = None
        self.log: list[Query] = []
        self.reached: set[str] = set()
        self.broken: Broken | None = None

    def execute(self) -> tuple[Allocation | None, Broken | None]:
        instance, allocation = self.instance, None
        agents: Sequence[Agent] = [Agent(partial(self._ask, i)) for i in range(instance.agents)]
        token = current.set(self)
        try:
            returned = self.claim.run(agents, Bundle(range(instance.goods)), instance.designated)
            allocation = as_partition(returned, instance.agents, instance.goods)
        except Broken as broken:
            self.broken = self.broken or broken
        except MemoryError:
            raise Undecided("the run ran out of memory") from None
        except ALGORITHM_ERRORS as error:
            reason = f"the algorithm raised {describe_error(error)}"
            self.broken = self.broken or Broken("no exception", reason)
        finally:
            current.reset(token)
        if self.undecided is not None:
            raise self.undecided
        return (None, self.broken) if self.broken else (allocation, None)

    def _ask(self, agent: int, goods: Iterable[int]) -> Fraction:
        return self.answer(agent, goods)

    def _query(self, agent: int, goods: Iterable[int]) -> Fraction:
        oracle = self.oracles[agent % len(self.oracles)]
        bundle, before = as_bundle(goods), oracle.queries
        value = oracle(bundle)
        if self.detailed and oracle.queries > before:
            self.log.append(Query(agent, from_runs(bundle.key), value, caller_line()))
        return value

    def case(self, name: str) -> None:
        self.reached.add(name)

    def step(self, name: str, statement: Callable[[], bool]) -> None:
        self.reached.add(name)
        if not self.claim.checks_step(name, statement):
            return
        free = agents_of(self.instance)
        try:
            self.answer = lambda agent, goods: free[agent].value(goods)
            if evaluate(statement):
                return
            self.answer = formal_value
            reasons = explain(statement, self.instance) if self.detailed else ()
        except Undecided as undecided:
            self.stop(undecided)
        finally:
            self.answer = self._query
        self.broken = self.broken or Broken(f'step "{name}"', f"at {caller_line()}", *reasons)
        raise self.broken

    def choose(self, count: int) -> int:
        self.options.append(count)
        choice = next(self.choices, self.dice.randrange(count) if self.dice else 0)
        self.made.append(choice)
        if not 0 <= choice < count:
            self.give_up(f"option {choice} was recorded, but there are only {count}")
        return choice
