"""From an attempt at a proof, or at a merged check, to a verdict."""

from __future__ import annotations

import sys
import time
from dataclasses import replace
from functools import partial
from itertools import product

from verified.engines import net
from verified.engines.inspection import everything_named, reachable
from verified.engines.reader import refuting
from verified.engines.reader.costs import UNBOUNDED, polynomial_text
from verified.engines.reader.proof import Attempt
from verified.engines.reader.rules.calls import Proof
from verified.engines.reader.run import IN_SIGHT
from verified.engines.reader.solving.ledger import Open
from verified.engines.reader.subset import outside
from verified.engines.reader.values.purity import State
from verified.engines.symbolic.shrinking import shrunk
from verified.model.allocations import best_allocation
from verified.model.claims import Claim
from verified.model.errors import Undecided
from verified.model.existence import wanted_by
from verified.model.notation import span_text
from verified.model.observer import INVARIANT
from verified.model.results import Result, Verdict
from verified.model.syntax import definition

_DEEPEST = 20_000
"""Each join and each cut adds some frames to those of the code itself."""

_proved: dict[Claim, Proof] = {}
"""The lemmas that this process has proved. A worker lives for one request only."""


def prove(claim: Claim, agents: int, *, scripts: bool = False) -> Result:
    attempt, start = Attempt(claim, agents, None, _proved, keeping=scripts), time.monotonic()
    attempt.ledger.if_it_drags.append(partial(refuting.give_up_if_false, claim, agents))
    result, proof = _tried(attempt, Result(claim.id, "prove", agents, None, Verdict.PROVED))
    if proof is None:
        return result
    if list(claim.agents[:2]) == [agents]:
        _proved[claim] = proof
    bounded = not (claim.always or any(UNBOUNDED in factors for factors in proof.queries))
    queries = f", in at most {polynomial_text(proof.queries)} queries" if bounded else ""
    sizes = "" if claim.goods is None else f", for m = {span_text(claim.goods)}"
    assumed = " that meet the assumptions" * bool(claim.assuming)
    result = replace(
        result, scope=f"{result.scope}{assumed}{sizes}{queries}", rests_on=proof.rests_on
    )
    if attempt.counted_from:
        result = _with_few_goods_counted(claim, result, attempt.counted_from)
    if result.verdict is not Verdict.PROVED:
        return result
    catch = refuting.on_samples(attempt, proof, net.SHARE * (time.monotonic() - start))
    if not catch.samples:
        reason = "it follows from its assumptions, but nothing was found to meet them"
        return Result(claim.id, "prove", agents, None, Verdict.UNKNOWN, reason=reason)
    return catch.judge(result)


def prove_for_any_agents(claim: Claim, *, scripts: bool = False) -> Result:
    """Few agents get a proof each. Samples lie under the proof for the rest, and may refute it."""
    least, failed = min(claim.agents[0], 2), Result(claim.id, "prove", None, None, Verdict.UNKNOWN)
    plain = not (claim.assuming or claim.always or claim.partial or claim.weighted)
    few = [prove(claim, n, scripts=scripts) for n in range(least, IN_SIGHT)]
    for result in (each for each in few if each.verdict is not Verdict.PROVED):
        return result
    catch = net.Catch()
    for agents, goods in product((3, 4, 5, 9), filter(claim.applies_to, (*range(9), 13, 41))):
        catch.cast(claim, agents, goods, 0)
    if (found := catch.counterexample) is not None:
        found = refuting.among_few_goods(claim, found.instance.agents) or found
        return replace(
            failed, agents=found.instance.agents, verdict=Verdict.REFUTED, counterexample=found
        )
    if not (plain and all(each._pairwise for each in claim.properties)):
        return replace(
            failed,
            reason="a proof for any number of agents takes properties of pairs, such as EF1, "
            "and no assumptions, weights or pool",
        )
    result, proof = _tried(
        Attempt(claim, None, None, _proved, keeping=scripts),
        replace(failed, verdict=Verdict.PROVED),
    )
    if proof is None:
        return result
    bounded = not any(UNBOUNDED in factors for factors in proof.queries)
    queries = f", from n = {IN_SIGHT} in at most {polynomial_text(proof.queries)} queries" * bounded
    return replace(
        result,
        scope=f"{result.scope} and every n from {least}{queries}",
        rests_on=tuple(
            dict.fromkeys([*(x for each in few for x in each.rests_on or ()), *proof.rests_on])
        ),
        scripts=(*(x for each in few for x in each.scripts), *proof.scripts),
    )


def check_merged(claim: Claim, agents: int, goods: int, *, scripts: bool = False) -> Result:
    attempt = Attempt(claim, agents, goods, _proved, keeping=scripts)
    result, proof = _tried(attempt, Result(claim.id, "merged", agents, goods, Verdict.HOLDS))
    return replace(result, query_bound=claim.query_bound(goods, agents)) if proof else result


def _tried(attempt: Attempt, passed: Result) -> tuple[Result, Proof | None]:
    claim, failed = attempt.claim, replace(passed, verdict=Verdict.UNKNOWN)
    if wanted_by(claim) is not None:
        return replace(failed, reason="an existence claim has no algorithm to read"), None
    sys.setrecursionlimit(max(sys.getrecursionlimit(), _DEEPEST))
    try:
        proof = attempt.prove()
    except Undecided as undecided:
        return _failure(attempt, failed, undecided), None
    except refuting.Sampled as sampled:
        found = refuting.among_few_goods(claim, attempt.run.count) or shrunk(
            claim, sampled.instance
        )
        return replace(failed, verdict=Verdict.REFUTED, counterexample=found), None
    if proof is None:
        return replace(
            failed, verdict=Verdict.VACUOUS, reason="no instance meets the assumptions"
        ), None
    scope, calls = claim.scope, proof.solver_calls
    return replace(
        passed, scope=scope, paths=proof.paths, solver_calls=calls, scripts=proof.scripts
    ), proof


def _failure(attempt: Attempt, failed: Result, undecided: Undecided) -> Result:
    run, lines = attempt.run, [str(undecided)]
    obligation = undecided.obligation if isinstance(undecided, Open) else None
    found = refuting.among_few_goods(run.claim, run.count) if run.fixed is None else None
    if found is None and obligation is not None:
        found = refuting.from_the_model(attempt, obligation)
        # The model's path is any that fails. The first one tends to need smaller values.
        first = found and run.fixed and refuting.among_few_goods(run.claim, run.count, run.fixed)
        found = first if first and found and first.failed == found.failed else found
    if found is None and run.fixed is not None:
        catch = net.Catch()
        catch.cast(run.claim, run.count, run.fixed, 0)
        found = catch.counterexample and shrunk(run.claim, catch.counterexample.instance)
    if found is not None and found.failed != INVARIANT:
        return replace(failed, verdict=Verdict.REFUTED, counterexample=found)
    if obligation is not None and obligation.state is not None:
        if "invariant" not in obligation.what:
            lines.append(
                f"the invariant of the loop at {obligation.state[0][0]} is too weak for that"
            )
        lines += [f"  {row}" for row in refuting.state_table(attempt, obligation)]
    reason = "\n".join([*lines, *run.unread[:1]])
    return replace(
        failed,
        verdict=Verdict.REFUTED if found else Verdict.UNKNOWN,
        counterexample=found,
        reason=reason,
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


def is_readable(claim: Claim) -> bool:
    """Whether the algorithm lies within the subset, as far as can be told without running it."""
    try:
        State(claim)
    except Undecided:
        return False
    trees = ((each, definition(each.__code__)) for each in reachable(claim))
    slow = any(each is best_allocation for each in everything_named(claim))
    return (
        wanted_by(claim) is None
        and not slow
        and all(tree and not outside(each, tree) for each, tree in trees)
    )
