"""Calls of subroutines: replaced by the lemmas proved of them, or merged by their results."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from itertools import combinations
from typing import Any

from verified.engines.concrete import Audit
from verified.engines.inspection import is_self_contained
from verified.engines.reader import costs
from verified.engines.reader.costs import Cost, Polynomial
from verified.engines.reader.forking import Path, formula, merged
from verified.engines.reader.lines import shapes
from verified.engines.reader.lines.shapes import Shape
from verified.engines.reader.lines.unknown import any_blocks, any_partition
from verified.engines.reader.rules.joins import joined
from verified.engines.reader.rules.statements import statement
from verified.engines.reader.run import Run
from verified.engines.reader.solving.ledger import Obligation
from verified.engines.reader.values.bundles import Line
from verified.engines.reader.values.numbers import Good, Index
from verified.engines.reader.values.purity import State
from verified.model.claims import Claim
from verified.model.classes import UtilityClass
from verified.model.errors import Undecided
from verified.model.oracle import Agent
from verified.model.primitives import Subroutine
from verified.model.properties import InOrder, Outcome
from verified.terms import language as terms
from verified.terms.language import BOOL, FALSE, TRUE, Symbol, Term


@dataclass(frozen=True)
class Proof:
    """What a finished proof knows, and what a caller needs if it is to stand in for the code."""

    paths: int
    solver_calls: int
    rests_on: tuple[str, ...]
    audit: Audit
    scripts: tuple[tuple[str, str], ...]
    assumed: Obligation
    queries: Polynomial
    blocks: int
    can_stand_in: bool
    """Whether the code takes goods for mere names, and returns a tuple of `Bundle`s."""
    keeps_order: bool
    """Whether the bundles, one after the other, are the line itself."""
    state: State
    """The code and the data that it was proved on."""
    skipped_steps: tuple[tuple[str, Callable[[], bool]], ...]


class Lemmas:
    """The lemmas of a claim, and what has been made of them."""

    def __init__(self) -> None:
        self.proved: dict[Claim, Proof] = {}
        self.used: dict[Claim, None] = {}
        self.skipped_steps: dict[tuple[str, Any], Callable[[], bool]] = {}


def call(
    run: Run, lemmas: Lemmas, subroutine: Subroutine[Any, Any], arguments: tuple[Any, ...]
) -> Any:
    fitting = [
        each
        for each, proof in lemmas.proved.items()
        if _applies(run, each, proof, subroutine, arguments)
    ]
    if fitting:
        parts, facts, cost = run.once(
            subroutine, lambda: _promised(run, lemmas, fitting, *arguments)
        )
        run.path.facts += facts
        run.path.cost.add(cost)
        return tuple(map(Line, parts))
    function = run.read(subroutine.function)
    if run.blending:
        return joined(partial(function, *arguments))
    if is_self_contained(subroutine.function) and _is_fixed(run, arguments):
        paths = run.once(subroutine, lambda: _merged(run, function, arguments))
        if paths is not None:
            options, facts, cost = paths
            run.path.facts += facts
            run.path.cost.add(cost)
            return next(result for result, test in options if run.path.branch(test))
    return joined(partial(function, *arguments))


def in_scope(claim: Claim, line: Shape, *goods: Term) -> Term:
    """That the claim speaks of this many goods, and of these designated ones."""
    facts = [line.has(good) for good in goods]
    facts += [terms.not_(terms.equal(one, other)) for one, other in combinations(goods, 2)]
    if claim.goods is not None:
        past, step = line.size - claim.goods[0], claim.goods.step
        facts.append(
            terms.within(terms.ZERO, past, terms.number(claim.goods[-1] - claim.goods[0] + 1))
        )
        facts.append(
            terms.equal(past, terms.product(terms.quotient(past, step), terms.number(step)))
        )
    return terms.and_(*facts)


def _applies(
    run: Run, lemma: Claim, proof: Proof, subroutine: object, arguments: tuple[Any, ...]
) -> bool:
    return (
        lemma.algorithm is subroutine
        and not run.path.mode.merging
        and list(map(type, arguments)) == [Agent, Line, *[Good] * lemma.designated]
        and arguments[0] in run.agents
        and proof.can_stand_in
        and not (lemma.partial or lemma.weighted or run.claim.weighted)
        and not proof.state.changed
        and _includes(lemma.utilities, run.claim.utilities)
        and not any(run.claim.checks_step(*step) for step in proof.skipped_steps)
    )


def _includes(wide: UtilityClass, narrow: UtilityClass) -> bool:
    """A proof uses these traits of its class and no other."""
    return (
        wide.additive <= narrow.additive
        and wide.by_size <= narrow.by_size
        and wide.sign in (0, narrow.sign)
        and (wide.top, wide.distinct) in ((None, None), (narrow.top, narrow.distinct))
    )


def _promised(
    run: Run, known: Lemmas, lemmas: list[Claim], agent: Agent, line: Line, *goods: Good
) -> tuple[list[Shape], list[Term], Cost]:
    count, whole, name = lemmas[0].agents[0], line._shape, lemmas[0].__name__
    agents, facts = [Agent(agent.value) for _ in range(count)], list[Term]()
    if any(known.proved[lemma].keeps_order for lemma in lemmas):
        parts = any_blocks(name, whole, count)
    else:
        parts, facts = unknown_parts(run, name, whole, count)
    outcome = Outcome(map(Line, parts), line, goods)  # type: ignore[arg-type]
    for lemma in lemmas:
        known.used[lemma] = None
        needed = f"the call meets the assumptions of {lemma.id}"
        run.require(needed, in_scope(lemma, whole, *(good._term for good in goods)))
        run.require(needed, statement(run, lemma.assumed, agents, line, goods, relabelled=True))
        for each in lemma.properties:
            try:
                if each is not InOrder:
                    facts.append(
                        statement(run, each.holds, agents, outcome, owing=False, relabelled=True)
                    )
            except Undecided:
                continue  # It is about the line 0..m-1. To know less is always sound.
    proof = known.proved[lemmas[0]]
    known.skipped_steps.update({(name, id(step)): step for name, step in proof.skipped_steps})
    blocks = proof.blocks + whole.blocks - 1
    if proof.blocks == 1:
        blocks = run.blocks_of(any_blocks("query", whole, 3)[1])
    return parts, facts, Cost(set(), proof.queries, blocks)


def unknown_parts(run: Run, name: str, whole: Shape, count: int) -> tuple[list[Shape], list[Term]]:
    """Any partition of a line, and the facts that its sizes and its values add up."""
    parts = any_partition(name, whole, count, run.sums)
    facts = [terms.equal(sum((each.size for each in parts), terms.ZERO), whole.size)]
    for sums in run.sums:
        values = (shapes.total(part, sums) for part in parts)
        facts.append(terms.equal(sum(values, terms.NOTHING), shapes.total(whole, sums)))
    return parts, facts


def _is_fixed(run: Run, value: Any) -> bool:
    if type(value) is tuple:
        return all(_is_fixed(run, each) for each in value)
    if type(value) is Agent:
        return value in run.agents
    return type(value) in (int, bool, str, Index, Line, Good)


def _merged(
    run: Run, function: Callable[..., Any], arguments: tuple[Any, ...]
) -> tuple[list[tuple[Any, Term]], list[Term], Cost] | None:
    """Results, of which the first whose test passes is returned. None: run the code in place.

    Bools and ints are grouped, and a tuple of the given bundles in some order becomes one result.
    """

    def attempt() -> Any:
        try:
            return function(*arguments)
        except Exception:
            return None  # The caller may catch it.

    def kind(result: Any) -> object:
        picks = type(result) is tuple and all(
            type(each) is Line and any(each is given for given in arguments) for each in result
        )
        return len(result) if picks else type(result) if type(result) in (bool, int) else None

    paths: list[Path] = []
    try:
        for path in run.explore(attempt, replace(run.path.mode, merging=True)):
            paths.append(path)
            if kind(path.result) is None or kind(path.result) != kind(paths[0].result):
                return None
    except Undecided:
        return None
    if not paths:
        return None
    cost = costs.worst(path.cost for path in paths)
    if type(paths[0].result) is tuple:
        picked, facts = _picked(paths, named=not run.path.mode.merging)
        return [(picked, TRUE)], facts, cost
    *others, last = dict.fromkeys(path.result for path in paths)
    tests = (formula([(p, TRUE if p.result == each else FALSE) for p in paths]) for each in others)
    return [*zip(others, tests, strict=True), (last, TRUE)], [], cost


def _picked(paths: list[Path], *, named: bool) -> tuple[tuple[Line, ...], list[Term]]:
    """Naming the tests keeps the chooser's values out of questions about the other agents."""
    names: dict[Term, Term] = {}

    def choice(test: Term, then: Shape, otherwise: Shape) -> Shape:
        return shapes.either(
            names.setdefault(test, _name(test)) if named else test, then, otherwise
        )

    places = range(len(paths[0].result))
    lines = tuple(Line(merged([(p, p.result[k]._shape) for p in paths], choice)) for k in places)
    return lines, [terms.ite(name, test, terms.not_(test)) for test, name in names.items()]


@terms.remembered
def _name(test: Term) -> Term:
    return Symbol("picks", BOOL)()
