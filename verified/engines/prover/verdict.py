"""From a proof, or from a failed attempt at one, to a verdict."""

from __future__ import annotations

import ast
import sys
import time
from contextlib import suppress
from dataclasses import replace
from functools import lru_cache, partial

from verified.engines import net
from verified.engines.inspection import require_readable
from verified.engines.prover import diagnosis, phrasing, refuting
from verified.engines.prover.obligations.costs import UNBOUNDED, polynomial_text
from verified.engines.prover.program.printing import program_text
from verified.engines.prover.program.statements import Check, Each, Failure, statements_in
from verified.engines.prover.proof import Open, Proof, TooManyQueries
from verified.engines.prover.witnesses import Agreed, Witnesses
from verified.engines.symbolic.shrinking import shrunk
from verified.model.claims import Claim
from verified.model.errors import Undecided
from verified.model.existence import wanted_by
from verified.model.notation import span_text
from verified.model.observer import OF_A_LOOP
from verified.model.results import Result, Verdict

NO_ALGORITHM = "an existence claim has no algorithm to read"
_DEEPEST = 20_000
"""Each test and each call of the code adds some frames of the compiler's."""
_FEW_UNROLLED = 3
"""On more agents or goods a `while` has very many paths, so its invariant is tried first."""
_DRAGS = 8.0
"""After so many seconds, samples are tried before the solver goes on."""


def _proof(claim: Claim, agents: int | None, goods: int | None, *, scripts: bool = False) -> Proof:
    sys.setrecursionlimit(max(sys.getrecursionlimit(), _DEEPEST))
    proof, due = Proof(claim, agents, goods, [] if scripts else None), [time.monotonic() + _DRAGS]

    def if_it_drags() -> None:
        if due and time.monotonic() > due[0]:
            due.clear()
            refuting.give_up_if_false(proof)

    proof.if_it_drags = if_it_drags
    return proof


def shown(claim: Claim, agents: int | None) -> str:
    if wanted_by(claim) is not None:
        raise Undecided(NO_ALGORITHM)
    return program_text(_proof(claim, agents, None).compile(proving=False))


def is_within_the_subset(claim: Claim, agents: int, goods: int) -> bool:
    with suppress(Undecided):
        if wanted_by(claim) is None:
            program = _proof(claim, agents, goods).compile(proving=False)
            checks = [each for each in statements_in(program.body) if isinstance(each, Check)]
            return not any(each.is_a_refusal for each in (*checks, *program.ensures))
    return False


def prove(claim: Claim, agents: int | None, *, scripts: bool = False) -> Result:
    """With None, for every number of agents."""
    proof, start = _proof(claim, agents, None, scripts=scripts), time.monotonic()
    result = _tried(proof, Result(claim.id, "prove", agents, None, Verdict.PROVED))
    if proof.defers_to_every_n:
        return result
    if result.verdict is Verdict.PROVED and proof.counted_from:
        result = _with_few_goods_counted(claim, result, proof.counted_from)
    if result.verdict is not Verdict.PROVED:
        return result
    bounded = not (claim.always or any(UNBOUNDED in factors for factors in proof.queries))
    scope = [
        claim.general.scope,
        "" if agents else f" and every n from {proof.setting.agents.low}",
        " that meet the assumptions" * bool(claim.assuming),
        "" if claim.goods is None else f", for m = {span_text(claim.goods)}",
        f", in at most {polynomial_text(proof.queries)} queries" * bounded,
    ]
    return _with_real_runs(
        proof, replace(result, scope="".join(scope)), net.SHARE * (time.monotonic() - start)
    )


def proof_of(claim: Claim, agents: int | None) -> tuple[Proof, list[Agreed]]:
    """The proof of a claim that has one, and a witness for each of its branches."""
    proof = _proof(claim, agents, None)
    result = _tried(proof, Result(claim.id, "prove", agents, None, Verdict.PROVED))
    if proof.defers_to_every_n:
        return proof_of(claim, None)
    if result.verdict is not Verdict.PROVED:
        raise Undecided(result.reason or "the claim is not proved")
    witnesses = _witnesses(proof)
    witnesses.gather(proof.obligations, partial(refuting.instances_at, proof))
    return proof, witnesses.agreed


def _witnesses(proof: Proof) -> Witnesses:
    dropped = {x for each in (proof, *proof.used) for x in each.dropped}
    return Witnesses(proof.claim, proof.program, dropped, proof.most_goods_run)


def _with_real_runs(proof: Proof, proved: Result, seconds: float) -> Result:
    """No proof stands on the solver alone."""
    catch = refuting.on_samples(proof, seconds)
    witnesses = _witnesses(proof)
    if catch.counterexample is None:
        witnesses.gather(proof.obligations, partial(refuting.instances_at, proof))
        for goods in (
            ()
            if witnesses.runs or catch.samples
            else list(filter(proof.claim.applies_to, refuting.SMALL))
        ):
            with suppress(Undecided):
                for instance in refuting.explorer(
                    proof.claim, refuting.numbers_of_agents(proof)[0], goods
                ).examples():
                    witnesses.run(instance)
        catch.counterexample = witnesses.counterexample
    if not (catch.samples or witnesses.runs or catch.counterexample):
        reason = "it follows from its assumptions, but nothing was found to meet them"
        return Result(proved.claim, "prove", proved.agents, None, Verdict.UNKNOWN, reason=reason)
    return catch.judge(replace(proved, unreached=witnesses.unreached() or None))


def check_merged(claim: Claim, agents: int, goods: int, *, scripts: bool = False) -> Result:
    result = Result(claim.id, "merged", agents, goods, Verdict.HOLDS)
    if goods > _FEW_UNROLLED and not scripts and _has_a_while_and_a_proof(claim, agents):
        result = replace(result, scope=claim.general.scope, rests_on=("the proof for every m",))
    else:
        result = _tried(_proof(claim, agents, goods, scripts=scripts), result)
    return (
        replace(result, query_bound=claim.query_bound(goods, agents))
        if result.verdict is Verdict.HOLDS
        else result
    )


@lru_cache(64)
def _has_a_while_and_a_proof(claim: Claim, agents: int) -> bool:
    with suppress(Undecided):
        if wanted_by(claim) is None:
            (small := _proof(claim, agents, 2)).compile(proving=False)
            return ast.While in small.unrolled and prove(claim, agents).verdict is Verdict.PROVED
    return False


def _tried(proof: Proof, passed: Result) -> Result:
    claim, failed = proof.claim, replace(passed, verdict=Verdict.UNKNOWN)
    if wanted_by(claim) is not None:
        return replace(failed, reason=NO_ALGORITHM)
    try:
        proof.compile()
        if (
            ast.While in proof.unrolled
            and (proof.agents or 0) > _FEW_UNROLLED
            and (covered := _as_for_every_n(proof))
        ):
            return covered
        if proof.is_vacuous():
            return replace(
                failed, verdict=Verdict.VACUOUS, reason="no instance meets the assumptions"
            )
        proof.settle()
    except Undecided as undecided:
        hopeful = (
            isinstance(undecided, Open)
            and _has_unrolled_invariants(proof)
            and refuting.on_samples(proof, 0).counterexample is None
        )
        return (hopeful and _as_for_every_n(proof)) or _failure(proof, failed, undecided)
    except RecursionError:
        return replace(failed, reason="the code is nested too deeply to be followed")
    except refuting.Sampled as sampled:
        found = refuting.among_few_goods(claim, sampled.instance.agents, proof.goods) or shrunk(
            claim.at(sampled.instance.parameters), sampled.instance
        )
        return replace(
            failed, agents=sampled.instance.agents, verdict=Verdict.REFUTED, counterexample=found
        )
    proofs = (*proof.used, proof)
    searches = any(
        isinstance(x, Each) and x.members.op == "probes"
        for each in proofs
        for x in statements_in(each.program.body)
    )
    rests_on = [
        *(each.claim.id for each in proof.used),
        *["the contract of search"] * (searches and proof.goods is None),
    ]
    rests_on += [
        f"a trace of {name}, which has no source" for each in proofs for name in each.traced
    ]
    return replace(
        passed,
        scope=claim.general.scope,
        paths=proof.paths,
        guessed=tuple(phrasing.kept(proof.program, proof.dropped)) or None,
        solver_calls=sum(each.solver_calls for each in proofs),
        scripts=tuple(dict.fromkeys(proof.scripts or ())),
        rests_on=tuple(dict.fromkeys(rests_on)) if rests_on or proof.goods is None else None,
    )


def _has_unrolled_invariants(proof: Proof) -> bool:
    return bool(proof.unrolled and proof.agents and proof.goods is None)


def _as_for_every_n(proof: Proof) -> Result | None:
    """Only there do the invariants of a loop over the agents help. It is tried once."""
    if not _has_unrolled_invariants(proof):
        return None
    proof.unrolled = set()
    found = prove(proof.claim, None, scripts=proof.scripts is not None)
    proof.defers_to_every_n = found.verdict is Verdict.PROVED
    return replace(found, agents=proof.agents) if proof.defers_to_every_n else None


def _failure(proof: Proof, failed: Result, undecided: Undecided) -> Result:
    claim = proof.claim
    owed = undecided.obligation if isinstance(undecided, Open) else None
    found = (
        refuting.among_few_goods(claim, proof.agents)
        if proof.agents and proof.goods is None
        else None
    )
    if (
        found is None
        and not proof.agents
        and (found := refuting.on_samples(proof, 0).counterexample)
    ):
        found = refuting.among_few_goods(claim, found.instance.agents) or found
    if found is None and owed is not None:
        found = refuting.from_the_model(proof, owed)
        # The model's path is any that fails. The first one tends to need smaller values.
        first = (
            found
            and proof.goods
            and refuting.among_few_goods(claim, found.instance.agents, proof.goods)
        )
        found = first if first and found and first.failed == found.failed else found
    if found is None and proof.agents and (found := refuting.on_samples(proof, 0).counterexample):
        found = shrunk(claim.at(found.instance.parameters), found.instance)
    if found is not None and found.failed not in OF_A_LOOP:
        return replace(
            failed, agents=found.instance.agents, verdict=Verdict.REFUTED, counterexample=found
        )
    beyond = owed is not None and (
        owed.check.failure is Failure.UNSUPPORTED or isinstance(undecided, TooManyQueries)
    )
    if (
        beyond
        and found is None
        and proof.agents
        and proof.goods is not None
        and not claim.parameters
    ):
        return _path_by_path(claim, failed, str(undecided))
    return replace(
        failed,
        verdict=Verdict.REFUTED if found else Verdict.UNKNOWN,
        counterexample=found,
        reason=diagnosis.reason(proof, undecided)
        if isinstance(undecided, Open)
        else str(undecided),
    )


def _path_by_path(claim: Claim, failed: Result, reason: str) -> Result:
    """At one size, the symbolic engine can run what cannot be compiled."""
    assert failed.agents is not None and failed.goods is not None
    require_readable(claim.properties, claim.assuming, claim.utilities.axioms)
    tally, _ = refuting.explorer(claim, failed.agents, failed.goods).explore((), None)
    if tally.counterexample is not None:
        return replace(failed, verdict=Verdict.REFUTED, counterexample=tally.counterexample)
    if tally.undecided is not None or not tally.paths:
        return replace(failed, reason=reason)
    return replace(
        failed,
        verdict=Verdict.HOLDS,
        scope=claim.scope,
        paths=tally.paths,
        rests_on=(f"the symbolic engine, because of {reason}",),
    )


def _with_few_goods_counted(claim: Claim, proved: Result, least: int) -> Result:
    """A proof pays for sets that are empty or the same on few goods. Those are counted here."""
    for goods in filter(claim.applies_to, range(least)):
        tally, _ = refuting.explorer(claim, proved.agents or 0, goods).explore((), None)
        if tally.counterexample is not None:
            return replace(
                proved, verdict=Verdict.REFUTED, counterexample=tally.counterexample, scope=None
            )
        if tally.undecided is not None:
            raise tally.undecided
    return replace(proved, rests_on=(*(proved.rests_on or ()), f"a symbolic check of m < {least}"))
