"""Which method takes an existence claim."""

from __future__ import annotations

from verified.engines.existence import reals
from verified.engines.existence.clauses import Clauses, can_be_clauses
from verified.engines.existence.cubes import Cubes
from verified.engines.existence.question import Question
from verified.engines.paths.tally import Tally
from verified.model.claims import Claim


def begin(claim: Claim, agents: int, goods: int) -> Cubes | Tally:
    """The cubes that are to be solved, or else all that there is to know."""
    question = Question(claim, agents, goods)
    if not reals.has_instances(question):
        return Tally(scope=claim.scope)
    if can_be_clauses(question):
        return Cubes(Clauses(question))
    found, calls = reals.search(question)
    return Tally(paths=1, scope=claim.scope, solver_calls=calls, counterexample=found)
