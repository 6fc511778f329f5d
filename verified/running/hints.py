"""What a user can try after a time-out. A hint is given only if it is known to apply."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial

from verified.engines.inspection import named_by, reachable
from verified.model.allocations import allocations
from verified.model.claims import Claim
from verified.model.errors import Undecided
from verified.model.results import Result
from verified.model.syntax import codes
from verified.processes import apart
from verified.running.jobs import Job, preload

_SECONDS_TO_COMPILE = 5.0


def with_hints(results: Sequence[Result], jobs: Sequence[Job]) -> Iterator[Result]:
    found = {job.found.claim.id: job for job in jobs}
    for result in results:
        hint = (
            result.timed_out and result.engine == "symbolic" and _hint(found[result.claim], result)
        )
        yield replace(result, reason=f"{result.reason}; {hint}") if hint else result


def _hint(job: Job, result: Result) -> str | None:
    claim = job.found.claim
    assert isinstance(claim, Claim)
    if _ranks_all_allocations(claim):
        return (
            "in place of `max` or `min` over `allocations`, call "
            "`best_allocation(agents, goods, key=...)`, which needs far fewer paths"
        )
    preload("merged")
    with suppress(Undecided):
        if apart(partial(_compiles, job, result), _SECONDS_TO_COMPILE):
            return "`--engine merged` can read this code, and often reaches further"
    return None


def _ranks_all_allocations(claim: Claim) -> bool:
    return any(
        any(named is allocations for named in named_by(each))
        and any({"max", "min"} & set(code.co_names) for code in codes(each.__code__))
        for each in reachable(claim)
    )


def _compiles(job: Job, result: Result) -> bool:
    from verified.engines.prover import is_within_the_subset

    assert isinstance(job.found.claim, Claim) and result.agents and result.goods is not None
    job.found.enter()
    return is_within_the_subset(job.found.claim, result.agents, result.goods)
