"""One profile at a time: slow, obviously right, and the reference for the lazy enumeration."""

from __future__ import annotations

from dataclasses import replace
from itertools import permutations, product

from verified.engines import concrete
from verified.engines.exhaustive.tables import Family, table_of
from verified.engines.paths.variables import grid_of_weights
from verified.model.claims import Claim
from verified.model.results import Instance, Result, Verdict


def check_plainly(claim: Claim, agents: int, goods: int, levels: int | None) -> Result:
    functions = list(table_of(Family(claim.utilities, goods, levels)))
    profiles = failing = most = 0
    first = None
    for utilities in product(functions, repeat=claim.functions(agents)):
        instances = [
            Instance(agents, goods, utilities, designated, weights=weights)
            for designated in permutations(range(goods), claim.designated)
            for weights in grid_of_weights(claim, agents)
        ]
        trials = [
            trial
            for instance in instances
            if concrete.meets_assumptions(claim, instance)
            for trial in concrete.under_every_choice(claim, instance)
        ]
        failures = [trial.counterexample for trial in trials if trial.counterexample]
        profiles += bool(trials)
        failing += bool(failures)
        most = max([most, *(trial.queries for trial in trials)])
        if failures and first is None:
            first = concrete.confirm(claim, failures[0].instance)
    verdict = Verdict.REFUTED if failing else Verdict.HOLDS if profiles else Verdict.VACUOUS
    result = Result(claim.id, "plain", agents, goods, verdict, counterexample=first)
    return replace(result, profiles=profiles, failing_profiles=failing, max_queries=most)
