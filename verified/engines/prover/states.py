"""A small state in which an obligation fails, confirmed by the interpreter. It is not trusted."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import product

from verified.engines import concrete
from verified.engines.prover import witnesses
from verified.engines.prover.obligations.generation import Obligation
from verified.engines.prover.obligations.models import Model
from verified.engines.prover.obligations.questions import Questions
from verified.engines.prover.program import expressions as ex
from verified.engines.prover.program.definitions import Definitions
from verified.engines.prover.program.interpreter import Bound, Datum, Evaluator, Run
from verified.engines.prover.proof import Proof
from verified.model.bundle import Bundle
from verified.model.errors import Undecided
from verified.model.results import Instance
from verified.model.set_functions import MonotoneUtility
from verified.terms import language as terms
from verified.terms.language import BOOL, GOODS, NUMBERS, Symbol, Term, not_, number

SIZES = (1, 2, 3, 4)


@dataclass(frozen=True)
class State:
    """All that was assumed is true of it, and the goal is false. No run need come to it."""

    instance: Instance
    evaluate: Evaluator
    bound: Bound


def small_state(proof: Proof, owed: Obligation) -> State | None:
    setting, place = proof.setting, owed.place
    known = [*(each.test for each in place.facts), *place.guard]
    parts = list(terms.subterms([*known, owed.check.test], set()))
    given = (setting.goods, setting.agents, *setting.parameters)
    variables = {x.data: len(x.args) for x in parts if x.op == "apply" and x not in given}
    variables |= {x.variable: len(x.indices) for loop in place.loops for x in loop.start}
    members = [each for each in parts if each.op == "placeholder"]
    for few in SIZES if proof.goods is None else [proof.goods]:
        agents = proof.agents or max(min(few, 3), 2)
        most = max(few, agents) + 1
        watched = [*given, *members, *_watched(proof, variables, few, agents, most)]
        questions = Questions(Definitions(setting))
        with suppress(Undecided):
            model = questions.example(place, owed.check.test, few, agents, watched)
            questions.rest()
            if model is None:
                continue
            instance = next(
                witnesses.instances_of(proof.claim, proof.program, questions.definitions, model)
            )
            readers = {each: _reader(model, each, most) for each in variables}
            bound: Bound = {each.data: int(model(each) or 0) for each in members}

            def confirmed(instance: Instance) -> State | None:
                evaluate = Run(instance).given(proof.program, [0] * len(proof.program.parameters))
                evaluate.variables |= readers
                fits = concrete.in_scope(proof.claim, instance)
                breaks = fits and all(evaluate(x, bound) for x in (*known, not_(owed.check.test)))
                return State(instance, evaluate, bound) if breaks else None

            if (found := confirmed(instance)) is not None:
                while simpler := next(filter(None, map(confirmed, _simpler(found.instance))), None):
                    found = simpler
                return found
    return None


def _simpler(instance: Instance) -> Iterator[Instance]:
    """With a small whole number for one of the values, wherever one function has that."""
    for place, utility in enumerate(instance.utilities):
        values = (
            [x for _, x in utility.sets] if isinstance(utility, MonotoneUtility) else utility.values
        )
        for old, new in product(sorted(set(values), key=abs), (0, 1, -1, 2, -2, 3, 4)):
            if old.denominator > 1 or abs(old) > abs(new):
                own = tuple(Fraction(new) if x == old else x for x in values)
                simpler = (
                    replace(utility, sets=tuple(zip(dict(utility.sets), own, strict=True)))
                    if isinstance(utility, MonotoneUtility)
                    else replace(utility, values=own)
                )
                utilities = (*instance.utilities[:place], simpler, *instance.utilities[place + 1 :])
                yield replace(instance, utilities=utilities)


def _watched(
    proof: Proof, variables: dict[Symbol, int], goods: int, agents: int, most: int
) -> Iterator[Term]:
    for symbol, arity in variables.items():
        for indices in product(map(number, range(most)), repeat=arity):
            entry = symbol(*indices)
            if entry.sort not in (GOODS, NUMBERS):
                yield entry
                continue
            for member in map(number, range(goods if entry.sort == GOODS else most)):
                yield from (ex.has(entry, member), ex.position(entry, member), ex.size(entry))
    for agent in map(number, range(agents)):
        yield from [ex.weight(agent)] * proof.claim.weighted
        function = terms.ZERO if proof.claim.identical else agent
        yield from (ex.utility(ex.single(GOODS, number(g)), function) for g in range(goods))


def _reader(model: Model, symbol: Symbol, most: int) -> Callable[..., Datum]:
    def entry(*indices: int) -> Datum:
        term = symbol(*map(number, indices))
        if term.sort in (GOODS, NUMBERS):
            held = (k for k in range(most) if model(ex.has(term, number(k))))
            return Bundle(sorted(held, key=lambda k: model(ex.position(term, number(k))) or 0))
        return bool(model(term)) if term.sort == BOOL else model(term) or 0

    return entry
