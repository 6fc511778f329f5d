"""Runs a plan, on this machine or on a cluster."""

from __future__ import annotations

import math
from collections.abc import Sequence
from contextlib import ExitStack, closing
from dataclasses import dataclass

from verified.files.access import PathLike
from verified.model.classes import whole_number
from verified.model.errors import InputError
from verified.model.results import Result
from verified.running.agreement import require_agreement
from verified.running.fingerprints import fingerprints, library_digest
from verified.running.jobs import preload
from verified.running.journal import Journal
from verified.running.schedule import Progress, Schedule, Series
from verified.running.workers import LocalPool, Pool

MOST_PROCESSES = 512


@dataclass(frozen=True)
class Means:
    """How a plan is run. Only the time-out can change a verdict."""

    timeout: float
    jobs: int | None = None
    scheduler: str | None = None
    journal: PathLike | None = None
    progress: Progress | None = None

    def __post_init__(self) -> None:
        if not isinstance(self.timeout, int | float) or not 0 < self.timeout <= math.inf:
            raise InputError(f"--timeout must be a positive number of seconds, not {self.timeout}")
        if self.jobs is not None and whole_number("--jobs", self.jobs, 1) > MOST_PROCESSES:
            raise InputError(f"--jobs is limited to {MOST_PROCESSES}; use --scheduler for more")
        if self.jobs is not None and self.scheduler is not None:
            raise InputError("--jobs is for local processes, so it does not go with --scheduler")


def execute(plan: Sequence[Series], means: Means) -> tuple[list[Result], list[str], bool]:
    """The results, what else the user must know, and whether Ctrl-C cut them short."""
    jobs = {job.key: job for series in plan for job in series}
    with ExitStack() as stack:
        journal, notes = None, []
        if means.journal is not None:
            journal = Journal(means.journal, library_digest(), fingerprints(list(jobs.values())))
            notes = journal.notes
            stack.enter_context(closing(journal))
        pool: Pool
        if means.scheduler is not None:
            from verified.running.cluster import ClusterPool

            pool = ClusterPool(jobs, means.scheduler)
        else:
            for engine in {job.engine for job in jobs.values()}:
                preload(engine)
            pool = LocalPool(jobs, means.jobs)
        schedule = Schedule(plan, pool, means.timeout, journal)
        try:
            schedule.run(means.progress)
        except KeyboardInterrupt:
            return schedule.results, notes, True
    require_agreement(schedule.results)
    return schedule.results, notes, False
