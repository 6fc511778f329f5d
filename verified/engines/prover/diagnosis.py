"""Why a proof has failed, in the terms of the source. Nothing here is trusted."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import product

from verified.engines.prover import states
from verified.engines.prover.obligations.costs import UNBOUNDED, polynomial_text
from verified.engines.prover.obligations.generation import Obligation
from verified.engines.prover.program.interpreter import Datum, Evaluator, Run
from verified.engines.prover.program.printing import describe
from verified.engines.prover.program.statements import (
    INVARIANT_HOLDS,
    Assignment,
    Failure,
)
from verified.engines.prover.proof import Open, Proof, TooManyQueries
from verified.engines.prover.states import State
from verified.model.bundle import Bundle
from verified.model.notation import aligned, counted
from verified.model.parameters import values_text
from verified.model.value_tables import value_table
from verified.terms import language as terms
from verified.terms.binders import body_at
from verified.terms.language import INT, REAL, Term, number

_MOST_SHOWN = 8


def reason(proof: Proof, failed: Open) -> str:
    owed = failed.obligation
    if isinstance(failed, TooManyQueries):
        return f"{owed.check.line}: {_of_the_count(proof)}"
    if owed.check.failure is Failure.UNSUPPORTED or (not owed.place.loops and not owed.invariant):
        return str(failed)
    if (state := states.small_state(proof, owed)) is None:
        return (
            f"{failed}{_part(proof, owed)}\nNo state of up to {states.SIZES[-1]} goods breaks it. "
            "It fails only on a larger one, or else the solver has fallen short."
        )
    places = proof.obligations.places
    passed = (
        x for x in owed.place.loops if all(state.evaluate(t, {}) for t in places[id(x)].guard)
    )
    owed = replace(owed, place=replace(owed.place, loops=tuple(passed)))
    return "\n".join([_what_fails(proof, owed), *(f"  {x}" for x in _shown(proof, owed, state))])


def _of_the_count(proof: Proof) -> str:
    if any(UNBOUNDED in factors for factors in proof.queries):
        return "all is proved but the query bound, for no bound on the rounds of a loop was found"
    return (
        f"all is proved but the query bound: the proof counts {polynomial_text(proof.queries)} "
        "queries, and it could not be shown that the bound allows so many; the count may be coarse"
    )


def _part(proof: Proof, owed: Obligation) -> str:
    text, line = ("", "") if owed.part is None else proof.sources.get(owed.part, ("", ""))
    elsewhere = f" ({line})" * (line != owed.check.line)
    return f", in its part `{text}`{elsewhere}" if text else ""


def _what_fails(proof: Proof, owed: Obligation) -> str:
    check, invariant = owed.check, owed.invariant
    if invariant is not None and invariant.what == INVARIANT_HOLDS:
        how = "is not kept by a round of the loop" if owed.then else "fails on entry to the loop"
        return f"{check.line}: the invariant {how}{_part(proof, owed)}"
    if not owed.place.loops:
        return f"{check.line}: it could not be shown that {check.what}".removeprefix(": ")
    loops = owed.place.loops
    written = [x.line for each in loops for x in each.invariants if x.what == INVARIANT_HOLDS]
    own = list(dict.fromkeys(written))
    blamed = (
        f"the loop at {loops[-1].line} has no invariant, and the guessed ones are"
        if not own
        else f"the invariants at {', '.join(own)} are"
        if own[1:]
        else f"the invariant at {own[0]} is"
    )
    return f"{check.line}: {blamed} too weak to show that {check.what}"


def _shown(proof: Proof, owed: Obligation, state: State) -> Iterator[str]:
    instance = state.instance
    size = f"{counted(instance.agents, 'agent')} and {counted(instance.goods, 'good')}"
    yield f"This state, with {size}, meets all that is assumed there:"
    table, notes = value_table(instance)
    yield from (f"  {x}" for x in (*aligned(table if len(table[0]) > 1 else []), *notes))
    weights = [(f"w{i}", each) for i, each in enumerate(instance.weights)]
    yield from [f"  {values_text([*instance.parameters, *weights])}"] * bool(
        instance.parameters or weights
    )
    for loop in owed.place.loops:
        yield f"  loop at {loop.line}: {_variables(loop.start, state.evaluate)}"
    evaluate, false = state.evaluate, owed.check.test
    if owed.state:
        run = Run(instance)
        run.evaluate = evaluate
        run.assign(owed.state)
        label = "after the round" if owed.then else "on entry"
        yield f"  {label}: {_variables(owed.state, run.evaluate)}"
        evaluate, false = (evaluate, false) if owed.part is None else (run.evaluate, owed.part)
    false = _false_part(false, lambda term: evaluate(term, state.bound))
    parts = (x for x in terms.subterms([false], set()) if x.sort in (INT, REAL) and not x.loose)
    named = [x for x in parts if x.op in ("utility", "size", "total") and len(describe(x)) < 60]
    values = [f"{describe(x)} = {evaluate(x, state.bound)}" for x in named[:_MOST_SHOWN]]
    if not terms.is_known(false):
        yield f"False there: {describe(false)}" + f", where {', '.join(values)}" * bool(values)


def _false_part(test: Term, value: Callable[[Term], Datum]) -> Term:
    """The first conjunct that is false, at the first member of which it is."""
    if test.op == "and":
        return _false_part(next(each for each in test.args if not value(each)), value)
    if test.op == "all" and isinstance(members := value(test.args[0]), Bundle):
        instances = (body_at(test, number(member)) for member in members)
        found = _false_part(next(each for each in instances if not value(each)), value)
        return test if terms.is_known(found) else found
    if test.op == "ite":
        return _false_part(test.args[1 if value(test.args[0]) else 2], value)
    return test


def _variables(state: tuple[Assignment, ...], evaluate: Evaluator) -> str:
    lengths = {
        x.variable.name: x.variable()
        for x in state
        if x.variable.name.startswith("len(") and not x.indices
    }

    def text(each: Assignment) -> str:
        length = lengths.get(f"len({each.variable.name})")
        count = evaluate.instance.agents if length is None else evaluate.number(length, {})
        places = product(map(number, range(min(count, _MOST_SHOWN))), repeat=len(each.indices))
        values = [evaluate(each.variable(*at), {}) for at in places]
        texts = [str(list(x) if isinstance(x, Bundle) else x) for x in values]
        shown = f"[{', '.join(texts)}]" if each.indices else texts[0]
        return f"{each.variable.name} = {shown}"

    tables = {f"len({x.variable.name})" for x in state if x.indices}
    ordered = sorted(state, key=lambda each: each.variable.name)
    return ", ".join(text(x) for x in ordered if x.variable.name not in tables) or "no variable"
