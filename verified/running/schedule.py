"""Hands slices to workers until every series of sizes has ended."""

from __future__ import annotations

import math
import time
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field

from verified.engines.paths.tally import Prefix
from verified.model.results import TIMED_OUT, Result, Verdict
from verified.processes import GRACE
from verified.running.frontier import Frontier
from verified.running.jobs import NET, SEARCH, Job, Slice, given_up
from verified.running.journal import Journal
from verified.running.workers import Answer, Lost, Pool, Task

Series = Sequence[Job]
"""One claim and engine at ascending sizes. It ends at the first that is refuted or unknown."""

Progress = Callable[[str, float], None]
"""Is told what is being worked on, and the share of all the work that is done."""

LONGEST_SIDE_WORK = 20.0
_RETRIES, _TO_FIND_A_SMALLER = 2, 8.0
_HEAD_START = 0.4, 3.0
"""That of the sizes over the search: with several processes, and with one."""


@dataclass(eq=False)
class _Run:
    jobs: Series
    results: list[Result] = field(default_factory=list)
    open: list[Frontier] = field(default_factory=list)

    def __post_init__(self) -> None:
        self.needed = len(self.jobs)

    @property
    def claim(self) -> str:
        return self.jobs[0].found.claim.id

    @property
    def searches(self) -> bool:
        return self.jobs[0].engine == SEARCH

    @property
    def refutes(self) -> bool:
        return bool(self.results) and self.results[-1].verdict is Verdict.REFUTED

    @property
    def ended(self) -> bool:
        stops = self.results and self.results[-1].verdict in (Verdict.REFUTED, Verdict.UNKNOWN)
        return bool(stops) or len(self.results) >= self.needed

    def collect(self) -> None:
        while not self.ended and self.open and self.open[0].settled:
            self.results.append(self.open.pop(0).result())
        if self.ended:
            self.open.clear()

    def cut_short(self, reason: str) -> None:
        self.collect()
        if not self.ended:
            first = self.open[0] if self.open else Frontier(self.jobs[len(self.results)])
            self.results.append(first.cut_short(reason))
            self.open.clear()

    def with_work(self) -> Frontier | None:
        """The smallest size with a subtree to hand out. The next size starts if there is none."""
        started = len(self.results) + len(self.open)
        ready = next((each for each in self.open if each.waiting), None)
        if ready is None and not self.ended and started < self.needed:
            ready = Frontier(self.jobs[started])
            self.open.append(ready)
        return ready


@dataclass
class _Assignment:
    run: _Run
    frontier: Frontier
    prefix: Prefix
    since: float


class Schedule:
    def __init__(
        self, plan: Sequence[Series], pool: Pool, timeout: float, journal: Journal | None
    ) -> None:
        self._runs = [_Run(series) for series in plan if series]
        self._pool, self._timeout, self._journal = pool, timeout, journal
        self._timed_out = f"{TIMED_OUT} after {timeout:g} s"
        self._sizes = {run.claim: run for run in self._runs if not run.searches}
        self._deadlines: dict[object, float] = {}
        """That of each claim, and that of each search."""
        self._began: dict[str, float] = {}
        self._busy: dict[int, _Assignment] = {}
        self._last: dict[tuple[int, Frontier], Prefix] = {}
        self._losses: Counter[tuple[str, Prefix]] = Counter()

    @property
    def results(self) -> list[Result]:
        return [result for run in self._runs for result in run.results]

    def run(self, progress: Progress | None) -> None:
        """Work to the end. Whatever ends it early, what is unsettled then is `unknown`."""
        shown = 0.0
        try:
            while any(self._unfinished()):
                self._hand_out()
                for slot, answer in self._pool.answers(0.1) if self._busy else ():
                    self._receive(self._busy.pop(slot), answer)
                self._tidy()
                if progress and time.monotonic() > shown + 0.1:
                    shown = time.monotonic()
                    self._show(progress)
        finally:
            self._pool.close()
            for run in self._runs:
                run.cut_short("interrupted")

    def _unfinished(self) -> Iterator[_Run]:
        return (run for run in self._runs if not run.ended)

    def _hand_out(self) -> None:
        idle = [slot for slot in range(self._pool.slots()) if slot not in self._busy]
        for run in self._unfinished():
            if run.searches:
                self._steer(run)
            while idle and self._may_start(run) and (frontier := run.with_work()):
                slot = next((s for s in idle if (s, frontier) in self._last), idle[0])
                prefix = frontier.take(self._last.get((slot, frontier)))
                journal = None if frontier.job.evidence or run.searches else self._journal
                recorded = journal and journal.recall(frontier.job, prefix)
                if recorded:
                    frontier.record(prefix, recorded)
                    run.collect()
                else:
                    idle.remove(slot)
                    self._start(slot, _Assignment(run, frontier, prefix, time.monotonic()))

    def _may_start(self, run: _Run) -> bool:
        """While the sizes go on, a search takes one process, and never the only one for long."""
        if not run.searches or self._sizes[run.claim].ended:
            return self._time_left(run) > 0
        is_alone = self._pool.slots() == 1
        is_slow = time.monotonic() > self._began.get(run.claim, math.inf) + _HEAD_START[is_alone]
        is_free = not any(work.run is run for work in self._busy.values())
        return is_slow and is_free and not (is_alone and run.results) and self._time_left(run) > 0

    def _steer(self, search: _Run) -> None:
        """Once it has a counterexample, the sizes get a little longer to find a smaller one."""
        sizes = self._sizes[search.claim]
        if search.refutes:
            soon = time.monotonic() + _TO_FIND_A_SMALLER
            self._deadlines[search.claim] = min(self._deadlines.get(search.claim, soon), soon)
        elif sizes.ended:
            due = sum(job.is_due for job in search.jobs)
            is_open = sizes.results[-1].verdict is Verdict.UNKNOWN
            search.needed = 0 if sizes.refutes else min(max(due, 2 * is_open), len(search.jobs))
            search.collect()

    def _start(self, slot: int, work: _Assignment) -> None:
        self._began.setdefault(work.run.claim, work.since)
        if work.run.searches:
            self._deadlines[work.run] = work.since + min(self._timeout, LONGEST_SIDE_WORK)
        else:
            self._deadlines.setdefault(work.run.claim, work.since + self._timeout)
        self._last = {at: prefix for at, prefix in self._last.items() if not at[1].settled}
        self._busy[slot], self._last[slot, work.frontier] = work, work.prefix
        open_jobs = tuple(each.job.key for at, each in self._last if at == slot)
        seconds = self._pool.slice_seconds, self._time_left(work.run)
        passed = work.frontier.result() if work.prefix == NET else None
        key, watching = work.frontier.job.key, self._journal is not None
        task = Task(key, work.prefix, *seconds, self._timed_out, open_jobs, passed, watching)
        self._pool.start(slot, task)

    def _receive(self, work: _Assignment, answer: Answer) -> None:
        frontier, prefix = work.frontier, work.prefix
        if frontier not in work.run.open:
            return
        if isinstance(answer, Lost):
            self._losses[frontier.job.key, prefix] += 1
            if self._losses[frontier.job.key, prefix] <= _RETRIES:
                frontier.give_back(prefix)
                return
            answer = given_up(f"a worker was lost {_RETRIES + 1} times ({answer.how})")
        if not isinstance(answer, Slice):
            raise answer
        if self._journal and not (answer.undecided or frontier.job.evidence or work.run.searches):
            self._journal.record(frontier.job, prefix, answer)
        frontier.record(prefix, answer)
        work.run.collect()

    def _tidy(self) -> None:
        for run in (each for each in self._runs if each.searches):
            self._steer(run)
        for run in self._unfinished():
            # A worker knows on which line the time ran out, so its own answer is waited for.
            left, working = self._time_left(run), any(w.run is run for w in self._busy.values())
            if left <= (-2 * GRACE if working else 0):
                run.cut_short(self._timed_out)
        for slot, work in list(self._busy.items()):
            needless = work.frontier not in work.run.open or not work.frontier.matters(work.prefix)
            if needless and time.monotonic() > work.since + 2 * self._pool.slice_seconds:
                self._pool.cancel(slot)
                del self._busy[slot]

    def _time_left(self, run: _Run) -> float:
        is_idle = run.searches and not run.open
        deadline = None if is_idle else self._deadlines.get(run if run.searches else run.claim)
        return self._timeout if deadline is None else deadline - time.monotonic()

    def _show(self, progress: Progress) -> None:
        first = next((x.open[0] for x in (*self._sizes.values(), *self._runs) if x.open), None)
        if first is not None:
            done = sum(
                len(run.jobs)
                if run.ended
                else len(run.results) + sum(f.share_done for f in run.open)
                for run in self._runs
            )
            job = first.job
            size = "every m" if job.goods is None else f"m = {job.goods}, {first.share_done:.0%}"
            label = f"{job.found.claim.id}: {job.engine}, n = {job.agents or 'any'}, {size}"
            progress(label, done / sum(len(run.jobs) for run in self._runs))
