"""From an attempt at a proof to a verdict."""

from __future__ import annotations

import time
from dataclasses import replace

from verified.engines import net
from verified.engines.every_m import refuting
from verified.engines.every_m.calls import Proof
from verified.engines.every_m.costs import UNBOUNDED, polynomial_text
from verified.engines.every_m.ledger import Open, Record
from verified.engines.every_m.proof import Attempt
from verified.model.claims import Claim
from verified.model.errors import Undecided
from verified.model.existence import wanted_by
from verified.model.notation import span_text
from verified.model.results import Result, Verdict

_proved: dict[Claim, Proof] = {}
"""The lemmas that this process has proved. A worker lives for one request only."""


def prove(claim: Claim, agents: int) -> Result:
    result = Result(claim.id, "prove", agents, None, Verdict.UNKNOWN)
    if wanted_by(claim) is not None:
        return replace(result, reason="an existence claim has no algorithm to prove it by")
    attempt, start = Attempt(claim, agents, None, _proved), time.monotonic()
    try:
        proof = _proved[claim] if _is_known(claim) else attempt.prove()
    except Undecided as undecided:
        found = refuting.among_few_goods(claim, agents)
        if found is None and isinstance(undecided, Open):
            found = refuting.from_the_model(attempt, undecided.obligation)
        if found is None:
            return replace(result, reason=str(undecided))
        return replace(result, verdict=Verdict.REFUTED, counterexample=found)
    if proof is None:
        return replace(result, verdict=Verdict.VACUOUS, reason="no instance meets the assumptions")
    if len(claim.agents) == 1:
        _proved[claim] = proof
    bounded = not any(UNBOUNDED in factors for factors in proof.queries)
    queries = f", in at most {polynomial_text(proof.queries)} queries" if bounded else ""
    assumed = " that meet the assumptions" * bool(claim.assuming)
    sizes = "" if claim.goods is None else f", for m = {span_text(claim.goods)}"
    proved = replace(
        result,
        verdict=Verdict.PROVED,
        scope=f"all {claim.utilities.name} utilities{assumed}{sizes}{queries}",
        paths=proof.paths,
        rests_on=proof.rests_on,
        solver_calls=proof.solver_calls,
    )
    catch = refuting.on_samples(attempt, proof, net.SHARE * (time.monotonic() - start))
    if not catch.samples:
        return replace(
            result, reason="it follows from its assumptions, but nothing was found to meet them"
        )
    return catch.judge(proved)


def _is_known(claim: Claim) -> bool:
    # A proof with assumptions is made again, for its terms may be needed to find an instance.
    plain = len(claim.agents) == 1 and not (claim.assuming or claim.utilities.axioms)
    return plain and claim in _proved and not _proved[claim].state.changed


def obligations(claim: Claim, agents: int, record: Record) -> None:
    """Prove a claim and its lemmas afresh, and hand each question that closed to `record`."""
    Attempt(claim, agents, record, {}).prove()
