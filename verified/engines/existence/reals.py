"""Existence claims over the reals, by counterexample-guided search.

z3 proposes utilities on which the allocations seen so far all fail. If some other allocation works
for them, it joins those; if z3 finds no more utilities, the claim holds.
"""

from __future__ import annotations

from collections.abc import Sequence
from itertools import islice
from typing import Any

from verified.engines import concrete
from verified.engines.existence.question import Question, reasons
from verified.engines.paths.variables import value_in
from verified.engines.solver import Restarting, Script
from verified.engines.symbolic.small import smallest
from verified.engines.symbolic.theory import Theory
from verified.model.results import Counterexample
from verified.terms.evaluation import evaluate
from verified.terms.language import TRUE, Term

# Each round costs a call of z3, and each allocation makes the later calls dearer.
_ADDED_EACH_ROUND = 8
_FEW_ALLOCATIONS = 100


def has_instances(question: Question) -> bool:
    return question.scope is TRUE or _theory(question).satisfiable([question.scope], Restarting())


def search(question: Question) -> tuple[Counterexample | None, int]:
    """A counterexample if there is one, and the number of calls of the solver."""
    theory, script, second = _theory(question), Script(), Restarting()
    asserted, new = list[Term](), [question.scope, *question.symmetries.values()]
    while True:
        asserted += new
        assertions = theory.asserting(new)
        if theory.text.nonlinear:
            theory = _theory(question)
            found = theory.satisfiable(asserted, second)
        else:
            found = script.satisfiable(f"{theory.declarations()}{assertions}(check-sat)")
        if not found:
            return None, script.calls + second.calls
        example = theory.example(theory.model(second.script if theory.text.nonlinear else script))
        instance = example.instance(question.claim, question.count, question.goods)
        unknown, known = value_in(instance, question.claim.utilities.additive), dict[Term, Any]()

        def value(term: Term, unknown: Any = unknown, known: Any = known) -> bool:
            return bool(evaluate(term, unknown, known))

        new = list(islice((f for f in question.failures if not value(f)), _ADDED_EACH_ROUND))
        if not new:
            literals = [x for t in (question.scope, *question.failures) for x in reasons(t, value)]
            return counterexample(question, literals), script.calls + second.calls


def contradictions(question: Question, literals: Sequence[Term]) -> list[list[Term]]:
    """For each function of which the comparisons cannot all be true, some that cannot."""
    cores, script = [], Script({"unsat_core": True, "smt.core.minimize": True})
    for function in range(question.functions):
        theory, own = _theory(question), [x for x in literals if x.functions == 1 << function]
        script.send("(push)")
        cores.append(theory.contradiction(own, script))
        script.send("(pop)(pop)")
    return [core for core in cores if core is not None]


def counterexample(question: Question, literals: Sequence[Term]) -> Counterexample:
    """In small whole numbers, from comparisons that make every allocation fail."""
    claim, goods = question.claim, question.goods
    if len(question.failures) <= _FEW_ALLOCATIONS:  # Any other counterexample may be smaller.
        literals = [question.scope, *question.symmetries.values(), *question.failures]
    example = smallest(claim.utilities, question.functions, goods, list(dict.fromkeys(literals)))
    return concrete.confirm(claim, example.instance(claim, question.count, goods))


def _theory(question: Question) -> Theory:
    return Theory(question.claim.utilities, question.functions, question.goods)
