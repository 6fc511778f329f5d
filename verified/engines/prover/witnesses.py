"""Runs of a program on real instances: beside the Python, and with all that a proof has assumed."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field, replace
from fractions import Fraction
from itertools import pairwise
from random import Random
from typing import NamedTuple

from verified.engines import concrete
from verified.engines.prover.obligations.generation import Obligations, Place
from verified.engines.prover.obligations.models import Model
from verified.engines.prover.program import expressions as ex
from verified.engines.prover.program.definitions import Definitions
from verified.engines.prover.program.interpreter import Datum, Run, Stopped
from verified.engines.prover.program.statements import (
    Branch,
    Call,
    Check,
    Failure,
    Program,
    statements_in,
)
from verified.engines.sampling.drawing import drawn_instance, settled
from verified.model.bundle import Allocation, Bundle
from verified.model.claims import Claim
from verified.model.classes import MOST_GOODS_FOR_TABLES
from verified.model.errors import SuiteError, Undecided
from verified.model.results import MOST_GOODS, Counterexample, Instance
from verified.model.set_functions import (
    AdditiveUtility,
    MonotoneUtility,
    StoredUtility,
    TableUtility,
)
from verified.terms import language as terms
from verified.terms.language import GOODS, Term, not_

_SIZES = (2, 3, 5, 6, 9, 1, 4, 0, 7)
_MOST_AUDITED, _MOST_RUN = 12, 2000
"""On more goods the invariants are not evaluated; and no witness is run."""

Arm = tuple[tuple[str, ...], bool]
"""A branch of the source, by the lines of its arms, and one of them."""

Find = Callable[[Place], Iterator[Instance]]
"""Instances on which a run is likely to come to a place."""


def samples(claim: Claim, program: Program, count: int, most: int) -> Iterator[Instance]:
    dice = Random(0)
    sizes = [each for each in _SIZES if claim.applies_to(each) and each <= most] or list(
        (claim.goods or range(0))[:1]
    )
    for k in range(count if sizes and sizes[0] <= MOST_GOODS_FOR_TABLES else 0):
        with suppress(Undecided):
            values = dice.choice(claim.checked_at) if claim.parameters else ()
            instance = drawn_instance(
                claim.at(values),
                program.setting.agents.constant or 2 + k % (4 if most > 4 else 2),
                sizes[k % len(sizes)],
                dice,
            )
            yield from [replace(instance, parameters=values)] if instance else ()


def _arguments(program: Program, instance: Instance) -> list[Datum]:
    is_a_lemma = any(each.sort == GOODS for each in program.parameters)
    first: list[Datum] = [0, Bundle(range(instance.goods))] if is_a_lemma else []
    return [*first, *instance.designated]


def false_guesses(claim: Claim, program: Program, most: int) -> set[Check]:
    """Most guesses fail on a few samples, which is far cheaper than asking the solver."""
    false, dice = list[Check](), Random(0)
    for instance in samples(claim, program, 18, most):
        run = Run(instance, dice.randrange, lambda each: each.failure is Failure.GUESS, false=false)
        given, before = run.given(program, arguments := _arguments(program, instance)), len(false)
        in_scope = all(given(each.test, {}) for each in program.requires)
        with suppress(Stopped):
            run.results(program, arguments)
        if not in_scope:  # Only a guess about values is likely to need the assumptions.
            false[before:] = [
                x
                for x in false[before:]
                if not any(y.op == "utility" for y in terms.subterms([x.test], set()))
            ]
    return set(false)


class Agreed(NamedTuple):
    """A run on which Python and the program agree."""

    instance: Instance
    allocation: Allocation
    queries: int
    is_new: bool
    """Whether it was the first to reach some branch."""


@dataclass
class Witnesses:
    """`dropped` are the guesses that the proof and its lemmas did not use."""

    claim: Claim
    program: Program
    dropped: set[Check]
    most: int = _MOST_RUN
    reached: set[Arm] = field(default_factory=set)
    runs: int = 0
    agreed: list[Agreed] = field(default_factory=list)
    counterexample: Counterexample | None = None

    def __post_init__(self) -> None:
        self._dice = Random(0)

    def gather(self, obligations: Obligations, find: Find) -> None:
        """Samples reach most branches, and the solver is asked about the others."""
        for instance in samples(self.claim, self.program, 27, self.most):
            self.run(instance, audited=self.runs < 9)
        for instance in () if self.runs else find(obligations.start):
            self.run(instance)
        asked: set[Arm] = set()
        for branch in _branches(self.program, with_lemmas=False):
            for taken, test in ((True, branch.test), (False, not_(branch.test))):
                if (
                    arm := _arm(branch, taken)
                ) not in self.reached | asked and not self.counterexample:
                    asked.add(arm)
                    for instance in find(obligations.places[id(branch)].under(test)):
                        self.run(instance)
                        if arm in self.reached:
                            break

    def unreached(self) -> tuple[str, ...]:
        """The lines that begin an arm of their own."""
        arms = (
            _arm(each, taken)
            for each in _branches(self.program, with_lemmas=True)
            for taken in (True, False)
        )
        lines = {
            arm: arm[0][not arm[1]]
            for arm in arms
            if _number(arm[0][0]) < _number(arm[0][1]) or (arm[1] and arm[0][0] != arm[0][1])
        }
        reached = {line for arm, line in lines.items() if arm in self.reached}
        return tuple(dict.fromkeys(line for line in lines.values() if line not in reached))

    def run(self, instance: Instance, *, audited: bool = True) -> None:
        """Raises `SuiteError` unless the program does what the Python does."""
        if (
            self.counterexample
            or instance.goods > min(self.most, _MOST_RUN)
            or not concrete.in_scope(self.claim, settled(instance, ()))
        ):
            return
        instance = replace(instance, parameters=instance.parameters or self.claim.values)
        made: list[int] = []

        def choose(options: int) -> int:
            made.append(self._dice.randrange(options))
            return made[-1]

        audits = audited and instance.goods <= _MOST_AUDITED
        run, stopped = Run(instance, choose, lambda each: audits and each not in self.dropped), None
        try:
            end = run.results(self.program, instance.designated)
        except Stopped as stop:
            stopped = stop.check
        else:
            stopped = next(
                (each for each in self.program.ensures if audits and not end(each.test, {})), None
            )
        chosen = replace(instance, choices=() if run.ordered_a_set else tuple(made))
        if concrete.run(self.claim, chosen, detailed=False).counterexample is not None:
            self.counterexample = concrete.confirm(self.claim, settled(chosen, chosen.choices))
            return
        self.runs += 1
        for each in run.false[:1]:
            raise SuiteError(
                f"the proof of {self.claim.id} assumed that {each.what} ({each.line}), which a "
                "sample breaks"
            )
        allocation, asked = concrete.behaviour(self.claim, chosen)
        if (
            stopped is None
            and asked == run.queries
            and [each.key for each in allocation or ()] == self._bundles(run, instance)
        ):
            arms = {_arm(branch, taken) for branch, taken in run.reached if branch.lines}
            whole = settled(chosen, chosen.choices)
            own = Agreed(whole, allocation or (), len(asked), not arms <= self.reached)
            self.agreed += [own] * (not run.ordered_a_set)
            self.reached |= arms
        elif (
            stopped is not None or not run.ordered_a_set
        ):  # Python has an order of its own for a set.
            what = (
                f"fails to show that {stopped.what}"
                if stopped
                else "differs from the Python in its result or its queries"
            )
            raise SuiteError(f"on {instance.goods} goods, the program of {self.claim.id} {what}")

    def _bundles(self, run: Run, instance: Instance) -> list[object]:
        outputs = [each for each in self.program.results if each.variable.sort == GOODS]
        lines = [
            x.variable(*map(terms.number, at))
            for x in outputs
            for at in ([[i] for i in range(instance.agents)] if x.indices else [[]])
        ]
        return [run.evaluate.line(each, {}).key for each in lines]


def _number(line: str) -> int:
    return int(line.rpartition(":")[2])


def _arm(branch: Branch, taken: bool) -> Arm:
    return (branch.lines[True], branch.lines[False]), taken


def _branches(program: Program, *, with_lemmas: bool) -> Iterator[Branch]:
    for each in statements_in(program.body):
        if isinstance(each, Branch) and each.lines:
            yield each
        elif isinstance(each, Call) and with_lemmas:
            yield from _branches(each.lemmas[0], with_lemmas=True)


def instances_of(
    claim: Claim, program: Program, definitions: Definitions, model: Model
) -> Iterator[Instance]:
    """Unless m is fixed, a model knows a few values only, so a run may not do what it says."""
    setting = program.setting
    goods, agents = (
        int(model(each) or max(each.low, 0)) for each in (setting.goods, setting.agents)
    )
    if goods > MOST_GOODS or agents > 200:
        return
    designated = tuple(int(model(each()) or 0) for each in program.parameters)
    weights = tuple(
        Fraction(model(ex.weight(terms.number(i))) or 1) for i in range(agents * claim.weighted)
    )
    values = [
        (x.args[0], model(x.args[1]), Fraction(value))
        for x, value in model.atoms.items()
        if x.op == "utility"
    ]
    read = _additive if claim.utilities.additive else _of_sets
    utilities = (
        read(claim, definitions, model, goods, [(x, y) for x, own, y in values if own == f])
        for f in range(claim.functions(agents))
    )
    given = tuple(
        (own.name, Fraction(own.low if (value := model(x)) is None else value))
        for own, x in zip(claim.parameters, setting.parameters, strict=True)
    )
    found = Instance(agents, goods, tuple(utilities), designated, (), weights, given)
    yield found
    if claim.utilities.additive:
        # If only the number of goods matters, the model values nothing, which hides most faults.
        singles = [value for line, _, value in values if line.op == "single" and value]
        for value in dict.fromkeys([Fraction(claim.utilities.sign), *singles[:3]]):
            yield replace(
                found, utilities=(AdditiveUtility((value,) * goods),) * len(found.utilities)
            )


def _additive(
    claim: Claim,
    definitions: Definitions,
    model: Model,
    goods: int,
    values: list[tuple[Term, Fraction]],
) -> StoredUtility:
    singles = {model(line.args[0]): value for line, value in values if line.op == "single"}
    found = [singles.get(good, Fraction(0)) for good in range(goods)]
    sums = {
        min(max(int(model(line.args[1]) or 0), 0), goods): value
        for line, value in values
        if line.op == "range"
    } | {0: Fraction(0)}
    for start, stop in pairwise(sorted(sums)):
        free = next(
            (good for good in reversed(range(start, stop)) if good not in singles), stop - 1
        )
        found[free] += sums[stop] - sums[start] - sum(found[start:stop])
    return AdditiveUtility(tuple(found))


def _of_sets(
    claim: Claim,
    definitions: Definitions,
    model: Model,
    goods: int,
    values: list[tuple[Term, Fraction]],
) -> StoredUtility:
    known = {}
    for line, value in values:
        if line.op == "range":
            start, stop = (min(max(int(model(end) or 0), 0), goods) for end in line.args)
            known[max((1 << stop) - (1 << start), 0)] = value
        elif goods <= _MOST_AUDITED:
            known[
                sum(
                    bool(model(definitions.has(line, terms.number(good)))) << good
                    for good in range(goods)
                )
            ] = value
    known.pop(0, None)
    if claim.utilities.sign != 1 and goods <= MOST_GOODS_FOR_TABLES:
        return TableUtility(tuple(known.get(mask, Fraction(0)) for mask in range(1 << goods)))
    return MonotoneUtility.extending(known, by_size=goods if claim.utilities.by_size else None)
