"""One profile at a time: slow, obviously right, and the reference for the lazy enumeration."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from itertools import permutations, product

from verified.engines import concrete
from verified.engines.exhaustive.tables import Family, table_of
from verified.model.claims import Claim
from verified.model.results import Instance, Result, Verdict


def check_plainly(claim: Claim, agents: int, goods: int, levels: int | None) -> Result:
    functions = list(table_of(Family(claim.utilities, goods, levels)))
    profiles = failing = most = 0
    first = None
    for utilities in product(functions, repeat=claim.functions(agents)):
        instances = [
            Instance(agents, goods, utilities, designated)
            for designated in permutations(range(goods), claim.designated)
        ]
        trials = [
            trial
            for instance in instances
            if concrete.meets_assumptions(claim, instance)
            for trial in _under_every_choice(claim, instance)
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


def _under_every_choice(claim: Claim, instance: Instance) -> Iterator[concrete.Trial]:
    trial = concrete.run(claim, instance, detailed=False)
    yield trial
    made = len(instance.choices)
    for place in range(made, len(trial.options)):
        for option in range(1, trial.options[place]):
            choices = (*instance.choices, *[0] * (place - made), option)
            yield from _under_every_choice(claim, replace(instance, choices=choices))
