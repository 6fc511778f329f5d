"""Running a stored counterexample again, on the code as it is now."""

from __future__ import annotations

from dataclasses import replace

from verified.engines import concrete
from verified.model.claims import Claim
from verified.model.errors import InputError, Undecided
from verified.model.results import Counterexample, Result, Verdict
from verified.running import catalogue


def run_again(claim: Claim, stored: Counterexample) -> Result:
    """Nothing that the counterexample says of the run is believed: only its instance is used."""
    instance = stored.instance
    if instance.agents not in claim.agents or not concrete.in_scope(claim, instance):
        raise InputError(
            f"{claim.id} is not about this instance: it takes {claim.utilities.name} utilities, "
            "and its numbers of agents and goods and its assumptions must be met"
        )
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
