"""Existence claims, by counterexample-guided search.

z3 proposes utilities on which the allocations seen so far all fail. If some other allocation works
for them, it joins those; if z3 finds no more utilities, the claim holds.
"""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from functools import partial
from itertools import pairwise

from verified.engines import concrete
from verified.engines.paths.variables import set_value
from verified.engines.solver import Script
from verified.engines.symbolic.small import smallest
from verified.engines.symbolic.theory import Theory
from verified.model.allocations import all_allocations
from verified.model.bundle import Allocation, Bundle, as_bundle
from verified.model.claims import Claim
from verified.model.conditions import all_of
from verified.model.existence import satisfies, wanted_by
from verified.model.oracle import Agent
from verified.model.properties import Outcome
from verified.model.results import Instance, Result, Verdict
from verified.model.statements import stated
from verified.terms.language import TRUE, Term, and_, not_

# Each round costs a call of z3, and each allocation makes the later calls dearer.
_ADDED_EACH_ROUND = 8


def search_for_instance(claim: Claim, agents: int, goods: int) -> Result:
    search = _Search(claim, agents, goods)
    verdict, found = Verdict.HOLDS, None
    if not search.feasible(search.scope(range(goods))):
        verdict = Verdict.VACUOUS
    elif search.feasible(search.symmetry_breaking()) and search.finds_unfair_instance():
        literals = [*search.asserted, *search.failures]
        utilities = smallest(claim.utilities, claim.functions(agents), goods, literals)
        verdict, found = (
            Verdict.REFUTED,
            concrete.confirm(claim, Instance(agents, goods, utilities)),
        )
    return Result(
        claim.id,
        "symbolic",
        agents,
        goods,
        verdict,
        scope=f"all {claim.utilities.name} utilities",
        counterexample=found,
        solver_calls=search.script.calls,
    )


class _Search:
    def __init__(self, claim: Claim, agents: int, goods: int) -> None:
        self.claim, self.count, self.goods = claim, agents, Bundle(range(goods))
        self.script = Script()
        self.theory = Theory(claim.utilities, claim.functions(agents), goods)
        self.asserted: list[Term] = []
        self.allocations = list(all_allocations(self.goods, agents))
        self.failures = [self.failure(each, range(goods)) for each in self.allocations]

    def agents(self, names: Sequence[int]) -> list[Agent]:
        """Symbolic agents to whom good g is known as `names[g]`."""

        def value(function: int, goods: Sequence[int]) -> Fraction:
            renamed = Bundle(names[good] for good in as_bundle(goods))
            return set_value(function, self.claim.utilities.additive, renamed)  # type: ignore[no-any-return]

        functions = self.theory.functions
        return [Agent(partial(value, i % functions)) for i in range(self.count)]

    def failure(self, allocation: Allocation, names: Sequence[int]) -> Term:
        wanted, outcome = wanted_by(self.claim) or (), Outcome(allocation, self.goods)
        return not_(stated(partial(satisfies, wanted, self.agents(names), outcome)))

    def scope(self, names: Sequence[int]) -> Term:
        agents, obeys = self.agents(names), self.claim.utilities.obeys_axioms
        axioms = stated(lambda: all_of(obeys(agent, self.goods) for agent in agents))
        assumed = stated(lambda: self.claim.assumed(agents, self.goods, ()))
        return and_(axioms, assumed)

    def symmetry_breaking(self) -> Term:
        """Agent 0's goods ascend in value, if renaming the goods leaves the question as it is."""
        same = list(range(self.goods.size))
        if len(same) < 2:
            return TRUE
        question = (_shape(self.scope(same)), set(map(_shape, self.failures)))
        for names in ([1, 0, *same[2:]], [*same[1:], 0]):  # These two generate all renamings.
            failures = {_shape(self.failure(each, names)) for each in self.allocations}
            if (_shape(self.scope(names)), failures) != question:
                return TRUE
        u = self.agents(same)[0].value
        return stated(lambda: all_of(u([a]) <= u([b]) for a, b in pairwise(same)))

    def feasible(self, *literals: Term) -> bool:
        self.asserted += literals
        assertions = self.theory.asserting(literals)
        return self.script.satisfiable(f"{self.theory.declarations()}{assertions}(check-sat)")

    def finds_unfair_instance(self) -> bool:
        while True:
            utilities = self.theory.utilities_of(self.theory.model(self.script))
            agents = concrete.agents_of(Instance(self.count, self.goods.size, utilities))
            wanted, working = wanted_by(self.claim) or (), []
            for allocation, failure in zip(self.allocations, self.failures, strict=True):
                outcome = Outcome(allocation, self.goods)
                if concrete.evaluate(partial(satisfies, wanted, agents, outcome)):
                    working.append(failure)
                    if len(working) == _ADDED_EACH_ROUND:
                        break
            if not working:
                return True
            if not self.feasible(*working):
                return False


def _shape(literal: Term) -> object:
    """A literal without the order of its parts."""
    return (
        (literal.op, frozenset(map(_shape, literal.args)))
        if literal.op in ("and", "not")
        else literal
    )
