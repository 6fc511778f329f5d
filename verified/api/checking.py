"""Checking, proving and replaying claims."""

from __future__ import annotations

import time
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

from verified.files.access import PathLike, require_distinct
from verified.files.counterexamples import counterexample_from, load_counterexample
from verified.files.fields import Field
from verified.files.named_values import table_from
from verified.files.reading import Reading
from verified.model.claims import Claim
from verified.model.errors import InputError, Undecided
from verified.model.notation import printable
from verified.model.results import Counterexample, Result, Verdict
from verified.reports.report import Report
from verified.reports.statements import statement
from verified.running import plans
from verified.running.catalogue import listings
from verified.running.evidence import Evidence
from verified.running.execution import Means, execute
from verified.running.following_up import with_a_search
from verified.running.hints import with_hints
from verified.running.jobs import REPLAY, Job
from verified.running.loading import Target, find, find_one
from verified.running.schedule import Progress, Series

TIMEOUT = 600.0


class Interrupted(KeyboardInterrupt):
    """Ctrl-C. `report` has what was settled, and `unknown` for the rest."""

    def __init__(self, report: Report) -> None:
        super().__init__()
        self.report = report


class Unwritten(InputError):
    """The verdicts are in `report`, but a certificate or a script could not be made."""

    def __init__(self, message: str, report: Report) -> None:
        super().__init__(message)
        self.report = report


def check(
    *claims: Target,
    goods: int | range | None = None,
    agents: int | range | None = None,
    engine: str | None = None,
    levels: int | None = None,
    seed: int = 0,
    timeout: float = TIMEOUT,
    jobs: int | None = None,
    scheduler: str | None = None,
    journal: PathLike | None = None,
    certificate: PathLike | None = None,
    smtlib: PathLike | None = None,
    cross_check: bool = False,
    progress: Progress | None = None,
    on: Any = None,
    **reading: Any,
) -> Report:
    """Check claims, given as objects, as the paper's ids or as "FILE.py[::NAME]".

    The sizes are tried in ascending order, up to the first that is refuted or unknown.
    `on` is one instance to check instead, with the `reading` options of `allocate`.
    """
    require_distinct({"--journal": journal, "--certificate": certificate})
    means = Means(timeout, jobs, scheduler, journal, progress)
    evidence = Evidence(certificate, smtlib, cross_check)
    if on is not None:
        if any(each is not None for each in (goods, agents, engine, levels, journal)):
            raise InputError("--on is one instance, so it takes no sizes, engine or journal")
        table = table_from(on, Reading(**reading, signed=True))
        report = _report(
            [plans.instance_plan(each, table) for each in find(claims)], means, evidence
        )
        return replace(report, notes=(*report.notes, *table.notes, *table.numbering))
    if reading:
        raise TypeError(f"check() takes {next(iter(reading))!r} only with `on`, if at all")
    plan = [plans.check_plan(each, engine, goods, agents, levels, seed) for each in find(claims)]
    if engine is not None or levels is not None:
        return _report(plan, means, evidence)
    if certificate is None:
        plan = [list(map(plans.by_the_class, series)) for series in plan]
    return _report(plan, means, evidence, run=partial(with_a_search, further=goods is None))


def prove(
    *claims: Target,
    agents: int | range | str | None = None,
    timeout: float = TIMEOUT,
    jobs: int | None = None,
    smtlib: PathLike | None = None,
    cross_check: bool = False,
    progress: Progress | None = None,
    lean: PathLike | None = None,
) -> Report:
    """Prove claims for every number of goods, once for each number of agents, or for "any"."""
    means = Means(timeout, jobs, progress=progress)
    plan = [plans.proof_plan(each, agents) for each in find(claims)]
    return _report(plan, means, Evidence(None, smtlib, cross_check, lean))


def program_of(claim: Target, agents: int | range | str | None = None) -> str:
    """The program of a claim, for the least of these numbers of agents."""
    from verified.engines.prover import shown

    found = find_one(claim)
    job = plans.proof_plan(found, agents)[0]
    found.enter()
    try:
        return printable(
            shown(
                found.claim if isinstance(found.claim, Claim) else found.claim.as_game,
                job.agents or None,
            )
        )
    except Undecided as reason:
        raise InputError(f"{found.claim.id}: {reason}") from None


def paper(
    *,
    deep: bool = False,
    timeout: float | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    journal: PathLike | None = None,
    smtlib: PathLike | None = None,
    cross_check: bool = False,
    progress: Progress | None = None,
) -> Report:
    """Check all of the paper's claims. The report is true if each verdict is the recorded one."""
    seconds = timeout if timeout is not None else TIMEOUT * (3 if deep else 1)
    plan = [series for each in listings().values() for series in plans.paper_plan(each, deep=deep)]
    expected = {name: each.expected for name, each in listings().items()}
    means = Means(seconds, jobs, scheduler, journal, progress)
    return _report(plan, means, Evidence(None, smtlib, cross_check), expected)


def replay(
    counterexample: Counterexample | Mapping[str, Any] | PathLike,
    claim: Target | None = None,
    *,
    timeout: float = TIMEOUT,
) -> Report:
    """Run a counterexample again, on its own claim or another: `refuted`, or else `tested`."""
    if isinstance(counterexample, Counterexample):
        stored = counterexample
    elif isinstance(counterexample, Mapping):
        stored = counterexample_from(Field(dict(counterexample), "the counterexample"))
    else:
        stored = load_counterexample(counterexample)
    if claim is None and stored.source is not None:
        # Opening a data file must not run whichever Python file it names.
        raise InputError(
            "the counterexample is about a claim file, which is run only if you name it: "
            f"add {stored.source}::{stored.claim}"
        )
    if claim is None and stored.claim not in listings():
        raise InputError(f"{stored.claim} is not one of the paper's claims, so name the claim too")
    found = find_one(stored.claim if claim is None else claim, preferring=stored.claim)
    if not isinstance(found.claim, Claim):
        raise InputError(f"{found.claim.id} is a lower bound, which has no algorithm to run")
    size = stored.instance.agents, stored.instance.goods
    return _report([[Job(found, REPLAY, *size, stored=stored)]], Means(timeout), Evidence())


def _report(
    plan: Sequence[Series],
    means: Means,
    evidence: Evidence,
    expected: Mapping[str, Verdict] | None = None,
    run: Callable[[Sequence[Series], Means], tuple[list[Result], list[str], bool]] = execute,
) -> Report:
    jobs = [job for series in plan for job in series]
    found = {job.found.claim.id: job.found for job in jobs}
    evidence.require_possible(jobs)
    plan = [[replace(job, evidence=evidence.wanted_of(job)) for job in series] for series in plan]
    start = time.monotonic()
    results, notes, interrupted = run(plan, means)
    claims = {name: each.claim for name, each in found.items()}
    results = [replace(r, statement=statement(claims[r.claim], [r.agents])) for r in results]
    problem = None
    try:
        if not interrupted:
            results = list(with_hints(results, jobs))
            evidence.gather(results, found, means.timeout, time.monotonic() - start)
    except KeyboardInterrupt:
        interrupted = True
    except InputError as error:
        problem = str(error)
    report = Report(tuple(results), claims, expected or {}, tuple(notes))
    if problem is not None:
        raise Unwritten(problem, report)
    if interrupted:
        raise Interrupted(report)
    return report
