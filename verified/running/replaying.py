"""Running the code as it is now on one instance: a stored counterexample, or a table."""

from __future__ import annotations

from dataclasses import replace
from itertools import permutations

from verified.engines import concrete
from verified.model.claims import Claim
from verified.model.errors import InputError, Undecided
from verified.model.existence import wanted_by
from verified.model.results import Counterexample, Instance, Result, Verdict
from verified.running import catalogue


def run_again(claim: Claim, stored: Counterexample) -> Result:
    """Nothing that the counterexample says of the run is believed: only its instance is used."""
    instance = stored.instance
    if instance.agents not in claim.agents or not concrete.in_scope(claim, instance):
        raise _out_of_scope(claim)
    if stored.readings and catalogue.listing_of(claim) and stored.claim == claim.id:
        from verified.engines.encoding import replay

        if claim.id not in catalogue.encodings():
            raise InputError(
                f"the counterexample is about the text, but {claim.id} has no encoding"
            )
        found = replay(claim, catalogue.encodings()[claim.id], stored)
    else:
        found = concrete.run(claim, instance).counterexample
        found = found and concrete.confirm(claim, instance)
    result = Result(claim.id, "replay", instance.agents, instance.goods, Verdict.TESTED)
    if found is None:
        if stored.readings and stored.claim == claim.id:
            raise Undecided("the recorded readings of the text do not lead to this failure")
        return replace(result, scope="this one instance, on which the claim does not fail")
    return replace(result, verdict=Verdict.REFUTED, counterexample=found)


def run_on(claim: Claim, table: Instance) -> Result:
    """Every choice is covered, and every way to designate goods."""
    ways = permutations(range(table.goods), claim.designated)
    instances = (replace(table, designated=each) for each in ways)
    result, most = Result(claim.id, "instance", table.agents, table.goods, Verdict.HOLDS), None
    for instance in (each for each in instances if concrete.in_scope(claim, each)):
        for trial in concrete.under_every_choice(claim, instance):
            if trial.counterexample is not None:
                found = concrete.confirm(claim, replace(instance, choices=trial.choices))
                return replace(result, verdict=Verdict.REFUTED, counterexample=found)
            most = max(most or 0, trial.queries)
    if most is None:
        raise _out_of_scope(claim)
    counted = None if wanted_by(claim) is not None else most
    bound = claim.query_bound(table.goods, table.agents)
    return replace(result, scope="this one instance", max_queries=counted, query_bound=bound)


def _out_of_scope(claim: Claim) -> InputError:
    return InputError(
        f"{claim.id} is not about this instance: it takes {claim.utilities.name} utilities, "
        "and its numbers of agents and goods, its weights and its assumptions must be met"
    )
