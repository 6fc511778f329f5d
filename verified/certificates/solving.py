"""Solves the clauses of an existence claim in one piece, and keeps the solver's proof."""

from __future__ import annotations

import json
from dataclasses import replace

from verified.certificates.refutations import clauses_of, dimacs
from verified.engines.existence import reals
from verified.engines.existence.cubes import Cubes
from verified.model.claims import Claim
from verified.model.results import Result, Verdict


def with_refutation(claim: Claim, agents: int, goods: int) -> Result:
    clauses = clauses_of(claim, agents, goods)
    result = Result(claim.id, "symbolic", agents, goods, Verdict.HOLDS, claim.scope)
    if not reals.has_instances(clauses.question):
        return replace(result, verdict=Verdict.VACUOUS, reason="no instance meets the assumptions")
    cubes = Cubes(clauses, proving=True)
    if found := cubes.explore((), None)[0].counterexample:
        return replace(result, verdict=Verdict.REFUTED, counterexample=found)
    entry = {"claim": claim.id, "about": claim.about, "agents": agents, "goods": goods}
    head = json.dumps({**entry, "utilities": claim.utilities.name, "assumed": clauses.assumptions})
    proof = "\n".join([*cubes.solver.get_proof(), "0", ""])
    return replace(result, scripts=(("json", head), ("cnf", dimacs(clauses)), ("drat", proof)))
