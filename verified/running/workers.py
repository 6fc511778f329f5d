"""Local processes that do slices. A user's code never runs in the process that keeps the books.

Workers are forked, so they have the claim however it was made: in a file, a test or a notebook.
"""

from __future__ import annotations

import contextlib
import gc
import os
import signal
import time
import traceback
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import partial
from multiprocessing.connection import Connection, wait
from typing import Any, NoReturn, Protocol

from verified.engines.paths.tally import Prefix, Tally
from verified.model.errors import InputError, SuiteError, Undecided
from verified.model.observer import current
from verified.model.results import Result
from verified.model.source import caller_line, entrances
from verified.processes import GRACE, Child
from verified.running import watching
from verified.running.fingerprints import Watcher
from verified.running.jobs import Bench, Job, Slice, given_up
from verified.running.watching import Watch


@dataclass(frozen=True)
class Task:
    job: str
    prefix: Prefix
    slice_seconds: float
    seconds_left: float
    timed_out: str
    """The reason to give if the time runs out."""
    open_jobs: tuple[str, ...] = ()
    passed: Result | None = None
    """If given, the task is to put the net under this result."""
    watching: bool = False
    """Whether to report the files that the code reads."""


@dataclass(frozen=True)
class Lost:
    """The worker is gone, and with it the task."""

    how: str


Answer = Slice | Lost | InputError | SuiteError


class Pool(Protocol):
    slice_seconds: float

    def slots(self) -> int: ...
    def start(self, slot: int, task: Task) -> None: ...
    def cancel(self, slot: int) -> None: ...
    def close(self) -> None: ...
    def answers(self, seconds: float) -> list[tuple[int, Answer]]:
        """The tasks that have ended, after waiting at most this long for one."""


class LocalPool:
    slice_seconds = 0.4

    def __init__(self, jobs: Mapping[str, Job], processes: int | None) -> None:
        if not hasattr(os, "fork"):
            raise InputError("checks need Linux, macOS or WSL, for they fork their workers")
        self._jobs, self._processes, self._born = jobs, processes, time.monotonic()
        self._workers: dict[int, Child] = {}
        self._busy: dict[int, tuple[Task, float]] = {}

    def slots(self) -> int:
        # Unless told otherwise, a second process starts only once the work has proved to be long.
        brief = time.monotonic() - self._born < self.slice_seconds
        return self._processes or (1 if brief else _cores())

    def start(self, slot: int, task: Task) -> None:
        if slot not in self._workers:
            self._workers[slot] = Child(partial(_serve, self._jobs))
        self._busy[slot] = task, time.monotonic() + task.seconds_left + GRACE
        with contextlib.suppress(OSError):  # A dead worker shows in `answers`.
            self._workers[slot].connection.send(task)

    def answers(self, seconds: float) -> list[tuple[int, Answer]]:
        ready = wait([self._workers[slot].connection for slot in self._busy], seconds)
        ended: list[tuple[int, Answer]] = []
        for slot, (task, limit) in list(self._busy.items()):
            if self._workers[slot].connection in ready:
                try:
                    ended.append((slot, self._workers[slot].connection.recv()))
                    del self._busy[slot]
                except (EOFError, OSError):
                    ended.append((slot, Lost(self._kill(slot))))
            elif time.monotonic() > limit:
                self._kill(slot)
                ended.append((slot, given_up(task.timed_out)))
        return ended

    def cancel(self, slot: int) -> None:
        self._kill(slot)

    def close(self) -> None:
        for slot in list(self._workers):
            self._kill(slot)

    def _kill(self, slot: int) -> str:
        self._busy.pop(slot, None)
        return self._workers.pop(slot).close()


def spare_the_collector() -> None:
    """The caches are large and live long, so full collections would only scan them in vain."""
    gc.freeze()
    gc.set_threshold(50_000, 20, 100)


def _cores() -> int:
    affinity = getattr(os, "sched_getaffinity", None)
    return len(affinity(0)) if affinity else os.cpu_count() or 1


def _serve(jobs: Mapping[str, Job], connection: Connection) -> NoReturn:
    spare_the_collector()
    bench, watcher = Bench(), Watcher()
    while True:
        task = connection.recv()
        if task.watching:
            watcher.start()
        answer = _answer(bench, jobs[task.job], task)
        if task.watching and isinstance(answer, Slice) and not answer.undecided:
            answer = replace(answer, files=watcher.files())
        connection.send(answer)


def _answer(bench: Bench, job: Job, task: Task) -> Answer:
    reasons, watch = list[str](), Watch()

    def ring(*_: Any) -> None:
        line = caller_line()
        reasons.append(task.timed_out + (line and f", at {line}") + watch.suspect)
        current.get().give_up(task.timed_out)

    bench.keep_only(task.open_jobs)
    signal.signal(signal.SIGALRM, ring)
    signal.signal(signal.SIGVTALRM, watch.look)
    answer: Answer
    try:
        signal.setitimer(signal.ITIMER_VIRTUAL, watching.SECONDS, watching.SECONDS)
        signal.setitimer(signal.ITIMER_REAL, min(max(task.seconds_left, 0.001), 1e8))
        try:
            answer = bench.work(job, task.prefix, task.slice_seconds, task.passed)
        finally:
            signal.setitimer(signal.ITIMER_REAL, 0)
            signal.setitimer(signal.ITIMER_VIRTUAL, 0)
    except (InputError, SuiteError) as error:
        answer = error
    except Undecided as reason:
        answer = given_up(str(reason))
    except MemoryError:
        answer = given_up("the check ran out of memory")
    except Exception:
        answer = SuiteError(f"{job.found.claim.id}: an engine failed\n{traceback.format_exc()}")
    except BaseException as error:
        answer = given_up(f"the run was ended by {type(error).__name__}")
    if not (reasons or watch.found):
        return answer
    # The alarm can strike anywhere, so nothing is believed after it but a confirmed counterexample.
    bench.keep_only(())
    late = given_up(reasons[0] if reasons else "a run never ends")
    if isinstance(answer, Slice) and isinstance(late.found, Tally):
        late.found.counterexample = watch.found or answer.found.counterexample
    return late


entrances.add(_answer.__code__)
