"""Solves the clauses of a question with a SAT solver, one cube at a time."""

from __future__ import annotations

from pysat.solvers import Cadical195, Glucose4

from verified.engines.existence import reals
from verified.engines.existence.clauses import Clauses
from verified.engines.existence.question import reasons
from verified.engines.paths.tally import Prefix, Tally
from verified.model.errors import Undecided
from verified.model.results import Counterexample
from verified.terms.evaluation import evaluate
from verified.terms.language import Term, not_, subterms

_FEW_GOODS = 6
_CONFLICTS, _ROUNDS = 5_000, 30
"""A cube that is open after so many rounds of so many conflicts is split in two."""


class Cubes:
    def __init__(self, clauses: Clauses, *, proving: bool = False) -> None:
        """A solver that is `proving` keeps a DRAT proof, and so splits nothing."""
        self.clauses, self._proving = clauses, proving
        # Glucose is twice as fast on a short search, and CaDiCaL is the stronger on a long one.
        kind = Glucose4 if proving or clauses.question.goods <= _FEW_GOODS else Cadical195
        self.solver = kind(bootstrap_with=clauses, with_proof=proving)
        self._splits = [] if proving else clauses.splits()

    def load(self) -> int:
        return 200 * int(self.solver.nof_clauses())

    def explore(self, prefix: Prefix, seconds: float | None) -> tuple[Tally, list[Prefix]]:
        cube = [v if taken else -v for v, (taken, _) in zip(self._splits, prefix, strict=False)]
        rounds, tally = 0, Tally(paths=1)
        while rounds < _ROUNDS or len(prefix) == len(self._splits):
            self.solver.conf_budget(_CONFLICTS)
            tally.solver_calls += 1
            answer = self.solver.solve_limited(cube)
            rounds += answer is None
            tally.counterexample = self._from_the_model() if answer else None
            if answer is False or tally.counterexample:
                return tally, []
        return tally, [(*prefix, (taken, 2)) for taken in range(2)]

    def _from_the_model(self) -> Counterexample | None:
        """None if no additive values have this order. The solver is then told why."""
        question, stated, true = (
            self.clauses.question,
            self.clauses.stated,
            {*self.solver.get_model()},
        )
        known = {}
        for atom in (each for each in subterms(stated, set()) if each.op == "nonnegative"):
            literal = self.clauses.literal(atom)
            known[atom] = (abs(literal) in true) == (literal > 0)

        def value(term: Term) -> bool:
            return bool(evaluate(term, lambda unknown: 0, known))

        literals = list(dict.fromkeys(each for term in stated for each in reasons(term, value)))
        cores = (
            reals.contradictions(question, literals) if question.claim.utilities.additive else []
        )
        if cores and self._proving:
            raise Undecided("a certificate is about orders on sets, and here their sums matter")
        for core in cores:
            self.solver.add_clause([self.clauses.implying(not_(each)) for each in core])
        return None if cores else reals.counterexample(question, literals)
