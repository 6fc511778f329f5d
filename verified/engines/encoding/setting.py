"""The instances that a text is read on: all those of a claim at one size, or a single one."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import partial
from itertools import combinations
from typing import Any

from verified.engines.encoding.arithmetic import first_true
from verified.engines.encoding.goods import Good, Goods, SetLike, as_goods, good_of, merged
from verified.engines.encoding.text import Encoding, Reader, Text, Valuer
from verified.engines.encoding.unfolding import switches
from verified.engines.encoding.unknown_values import Model, any_function, known_value, whole_up_to
from verified.engines.paths.variables import symbolic_weights
from verified.engines.solver import Script
from verified.model.bundle import Bundle
from verified.model.claims import Claim
from verified.model.results import Instance
from verified.model.statements import stated
from verified.model.values import symbolic, value_term
from verified.terms import smtlib
from verified.terms.evaluation import evaluate
from verified.terms.language import (
    FALSE,
    NOTHING,
    TRUE,
    Term,
    and_,
    less,
    not_,
    subterms,
)

# Values that can be checked by hand. A counterexample that needs more keeps the solver's fractions.
_SMALL_TOPS = (1, 2, 3, 4, 6, 9, 20)


def known_text(claim: Claim, encoding: Encoding, instance: Instance, reader: Reader) -> Text:
    values = [partial(known_value, instance.utility_of(i)) for i in range(instance.agents)]
    agents = _weighted([_valuer(value, instance.goods) for value in values], instance.weights)
    return Text(reader, encoding, claim.utilities, agents, instance.goods, instance.designated)


class Setting:
    """Unknown utilities and designated goods, and the solver that is asked about them."""

    def __init__(self, claim: Claim, agents: int, goods: int, *, keeping: bool = False) -> None:
        self.claim, self.goods, self.solver, self._keeping = claim, goods, Script(), keeping
        self.tautologies: dict[Term, bool] = {TRUE: True, FALSE: False}
        self.refuted: dict[Term, str] = {}
        """If `keeping`, the script that showed each formula to be impossible."""
        self.functions = [
            any_function(claim.utilities, agent, goods, self.always)
            for agent in range(claim.functions(agents))
        ]
        valuers = [_valuer(function.value, goods) for function in self.functions]
        self._weights = [value_term(each) for each in symbolic_weights(claim, agents)]
        people = [valuers[agent % len(valuers)] for agent in range(agents)]
        self.agents = _weighted(people, list(map(symbolic, self._weights)))
        singles = [as_goods([good], goods) for good in range(goods)]
        self._designated: list[Goods] = [
            merged(first_true(switches(f"designated good {k}", goods, -1)), singles)
            for k in range(claim.designated)
        ]
        line = Bundle(range(goods))
        self.assumed = and_(
            *(less(NOTHING, each) for each in self._weights),
            *(left.disjoint(right) for left, right in combinations(self._designated, 2)),
            *(stated(claim.utilities.obeys_axioms, valuer, line) for valuer in valuers),
            stated(claim.assumed, self.agents, line, [good_of(each) for each in self._designated]),
        )

    def text(self, encoding: Encoding, reader: Reader) -> Text:
        designated = [good_of(each) for each in self._designated]
        return Text(reader, encoding, self.claim.utilities, self.agents, self.goods, designated)

    def always(self, formula: Term) -> bool:
        if formula not in self.tautologies:
            self.tautologies[formula] = not self._satisfiable([not_(formula)])
        return self.tautologies[formula]

    def background(self, formula: Term) -> tuple[list[Term], list[Term], list[Term]]:
        """The facts and the definitions of the utilities in `formula`, and all their variables."""
        seen: set[Term] = set()
        variables: list[Term] = []
        facts = [formula]
        while True:
            new = [term for term in subterms(facts, seen) if term.op == "variable"]
            variables += new
            facts = [fact for each in self.functions for fact in each.facts(variables)]
            facts = [fact for fact in facts if fact is not TRUE]
            if not new and all(fact is FALSE or fact in seen for fact in facts):
                break
        return facts, [d for each in self.functions for d in each.definitions(variables)], variables

    def possible(self, formula: Term) -> bool:
        """Whether `formula` holds for some instance and choices."""
        if formula is FALSE:
            return False
        facts, definitions, _ = self.background(formula)
        # What is impossible without the definitions is impossible, and far cheaper to show so.
        if definitions and not self._satisfiable([*facts, formula]):
            return False
        return self._satisfiable([*facts, *definitions, formula])

    def example(self, formula: Term) -> tuple[Instance, Model] | None:
        """An instance and choices for which `formula` holds, in small integers if there are any."""
        facts, definitions, variables = self.background(formula)
        unknowns = [term for each in self.functions for term in each.unknowns(variables)]
        unknowns += self._weights
        limits = [[whole_up_to(term, top) for term in unknowns] for top in _SMALL_TOPS]
        for limit in [*limits, []]:
            if self._satisfiable([*facts, *definitions, *limit, formula], text := smtlib.Text()):
                model = self._model(text)
                utilities = tuple(each.read(variables, model) for each in self.functions)
                designated = tuple(
                    [*map(model, d.members)].index(Fraction(1)) for d in self._designated
                )
                weights = tuple(map(model, self._weights))
                return Instance(
                    len(self.agents), self.goods, utilities, designated, (), weights
                ), model
        return None

    def _satisfiable(self, assertions: Sequence[Term], text: smtlib.Text | None = None) -> bool:
        logic = "QF_NRA" if any(each.nonlinear for each in assertions) else "QF_LRA"
        commands = f"(set-logic {logic})\n{smtlib.script(assertions, text)}"
        found = self.solver.satisfiable(f"(reset){commands}")
        if not found and self._keeping:
            self.refuted[assertions[-1]] = commands
        return found

    def _model(self, text: smtlib.Text) -> Model:
        values = zip(text.unknowns, self.solver.values(list(map(text, text.unknowns))), strict=True)
        known = {each: bool(v) if each.sort == "Bool" else v for each, v in values}
        return lambda term: Fraction(evaluate(term, lambda _: False, known))


def _weighted(agents: list[Valuer], weights: Sequence[Any]) -> list[Valuer]:
    return [Valuer(a.value, w) for a, w in zip(agents, weights, strict=True)] if weights else agents


def _valuer(value: Callable[[Goods], Any], goods: int) -> Valuer:
    known: dict[Any, Any] = {}

    def value_of(given: SetLike) -> Any:
        if isinstance(given, Goods):
            return value(given)
        listed = list(given)
        key = tuple(good.alone.members if isinstance(good, Good) else good for good in listed)
        if key not in known:
            known[key] = value(as_goods(listed, goods))
        return known[key]

    return Valuer(value_of)
