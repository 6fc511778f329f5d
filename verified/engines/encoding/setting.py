"""The instances that a text is read on: all those of a claim at one size, or a single one."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import partial
from itertools import combinations
from typing import Any

from verified.engines.encoding.formulas import stated
from verified.engines.encoding.goods import Good, Goods, SetLike, as_goods, good_of, merged
from verified.engines.encoding.terms import (
    Term,
    Truth,
    both,
    evaluate,
    first_true,
    negation,
    script,
    subterms,
)
from verified.engines.encoding.text import Encoding, Reader, Text, Valuer
from verified.engines.encoding.unfolding import switches
from verified.engines.encoding.utilities import Model, any_function, known_value, whole_up_to
from verified.engines.solver import Script
from verified.model.bundle import Bundle
from verified.model.claims import Claim
from verified.model.results import Instance

# Values that can be checked by hand. A counterexample that needs more keeps the solver's fractions.
_SMALL_TOPS = (1, 2, 3, 4, 6, 9, 20)


def known_text(claim: Claim, encoding: Encoding, instance: Instance, reader: Reader) -> Text:
    values = [partial(known_value, instance.utility_of(i)) for i in range(instance.agents)]
    agents = [_valuer(value, instance.goods) for value in values]
    return Text(reader, encoding, claim.utilities, agents, instance.goods, instance.designated)


class Setting:
    """Unknown utilities and designated goods, and the solver that is asked about them."""

    def __init__(self, claim: Claim, agents: int, goods: int) -> None:
        self.claim, self.goods, self.solver = claim, goods, Script()
        self.tautologies: dict[Truth, bool] = {True: True, False: False}
        self.functions = [
            any_function(claim.utilities, agent, goods, self.always)
            for agent in range(claim.functions(agents))
        ]
        valuers = [_valuer(function.value, goods) for function in self.functions]
        self.agents = [valuers[agent % len(valuers)] for agent in range(agents)]
        singles = [as_goods([good], goods) for good in range(goods)]
        self._designated: list[Goods] = [
            merged(first_true(switches(f"designated good {k}", goods, -1)), singles)
            for k in range(claim.designated)
        ]
        line = Bundle(range(goods))
        self.assumed = both(
            *(left.disjoint(right) for left, right in combinations(self._designated, 2)),
            *(stated(claim.utilities.obeys_axioms, valuer, line) for valuer in valuers),
            stated(claim.assumed, self.agents, line, [good_of(each) for each in self._designated]),
        )

    def text(self, encoding: Encoding, reader: Reader) -> Text:
        designated = [good_of(each) for each in self._designated]
        return Text(reader, encoding, self.claim.utilities, self.agents, self.goods, designated)

    def always(self, formula: Truth) -> bool:
        if formula not in self.tautologies:
            self.tautologies[formula] = not self._satisfiable([negation(formula)])
        return self.tautologies[formula]

    def background(self, formula: Truth) -> tuple[list[Truth], list[Truth], list[Term]]:
        """The facts and the definitions of the utilities in `formula`, and all their variables."""
        seen: set[Term] = set()
        variables: list[Term] = []
        facts = [formula]
        while True:
            new = [term for term in subterms(facts, seen) if not term.arguments]
            variables += new
            facts = [fact for each in self.functions for fact in each.facts(variables)]
            facts = [fact for fact in facts if fact is not True]
            if not new and all(fact is False or fact in seen for fact in facts):
                break
        return facts, [d for each in self.functions for d in each.definitions(variables)], variables

    def script(self, formula: Truth) -> str:
        facts, definitions, _ = self.background(formula)
        return script([*facts, *definitions, formula])[0]

    def possible(self, formula: Truth) -> bool:
        """Whether `formula` holds for some instance and choices."""
        if formula is False:
            return False
        facts, definitions, _ = self.background(formula)
        # What is impossible without the definitions is impossible, and far cheaper to show so.
        if definitions and not self._satisfiable([*facts, formula]):
            return False
        return self._satisfiable([*facts, *definitions, formula])

    def example(self, formula: Truth) -> tuple[Instance, Model] | None:
        """An instance and choices for which `formula` holds, in small integers if there are any."""
        facts, definitions, variables = self.background(formula)
        unknowns = [term for each in self.functions for term in each.unknowns(variables)]
        limits = [[whole_up_to(term, top) for term in unknowns] for top in _SMALL_TOPS]
        for limit in [*limits, []]:
            commands, names = script([*facts, *definitions, *limit, formula])
            if self.solver.satisfiable(f"(reset){commands}"):
                model = self._model(names)
                utilities = tuple(each.read(variables, model) for each in self.functions)
                designated = tuple(
                    [*map(model, d.members)].index(Fraction(1)) for d in self._designated
                )
                return Instance(len(self.agents), self.goods, utilities, designated), model
        return None

    def _satisfiable(self, assertions: Sequence[Truth]) -> bool:
        return self.solver.satisfiable(f"(reset){script(assertions)[0]}")

    def _model(self, names: dict[Term, str]) -> Model:
        asked = [f"(ite {n} 1.0 0.0)" if term.sort == "Bool" else n for term, n in names.items()]
        return partial(evaluate, dict(zip(names, self.solver.values(asked), strict=True)))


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
