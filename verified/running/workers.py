"""Local processes that do slices. A user's code never runs in the process that keeps the books.

Workers are forked, so they have the claim however it was made: in a file, a test or a notebook.
"""

from __future__ import annotations

import contextlib
import gc
import os
import signal
import sys
import threading
import time
import traceback
import warnings
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from multiprocessing.connection import Connection, Pipe, wait
from typing import Any, NoReturn, Protocol, TypeVar

from verified.engines.paths.tally import Prefix, Tally
from verified.model.errors import InputError, SuiteError, Undecided
from verified.model.observer import current
from verified.model.results import TIMED_OUT, Result
from verified.model.source import caller_line, entrances
from verified.running.fingerprints import Watcher
from verified.running.jobs import Bench, Job, Slice, given_up

_T = TypeVar("_T")

GRACE = 1.0
"""Seconds after its time-out at which a worker is killed. z3, or a user's loop, can ignore one."""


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
Work = Job | Callable[[], Any]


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

    def __init__(self, jobs: Mapping[str, Work], processes: int | None) -> None:
        if not hasattr(os, "fork"):
            raise InputError("checks need Linux, macOS or WSL, for they fork their workers")
        self._jobs, self._processes, self._born = jobs, processes, time.monotonic()
        self._workers: dict[int, tuple[int, Connection, Connection]] = {}
        self._busy: dict[int, tuple[Task, float]] = {}

    def slots(self) -> int:
        # Unless told otherwise, a second process starts only once the work has proved to be long.
        brief = time.monotonic() - self._born < self.slice_seconds
        return self._processes or (1 if brief else _cores())

    def start(self, slot: int, task: Task) -> None:
        if slot not in self._workers:
            self._fork(slot)
        self._busy[slot] = task, time.monotonic() + task.seconds_left + GRACE
        with contextlib.suppress(OSError):  # A dead worker shows in `answers`.
            self._workers[slot][1].send(task)

    def answers(self, seconds: float) -> list[tuple[int, Answer]]:
        ready = wait([self._workers[slot][1] for slot in self._busy], seconds)
        ended: list[tuple[int, Answer]] = []
        for slot, (task, limit) in list(self._busy.items()):
            if self._workers[slot][1] in ready:
                try:
                    ended.append((slot, self._workers[slot][1].recv()))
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
        pid, *connections = self._workers.pop(slot)
        self._busy.pop(slot, None)
        for kill in (os.killpg, os.kill):
            with contextlib.suppress(OSError):
                kill(pid, signal.SIGKILL)
        for connection in connections:
            connection.close()
        try:
            code = os.waitstatus_to_exitcode(os.waitpid(pid, 0)[1])
        except ChildProcessError:
            return "it vanished"
        return f"signal {-code}" if code < 0 else f"exit code {code}"

    def _fork(self, slot: int) -> None:
        (ours, theirs), (lifeline, held) = Pipe(), Pipe(duplex=False)
        parent = os.getpid()
        sys.stdout.flush()
        sys.stderr.flush()
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", DeprecationWarning)  # About threads; we share no lock.
            pid = os.fork()
        if pid == 0:
            for connection in (ours, held, *(c for _, *cs in self._workers.values() for c in cs)):
                connection.close()
            _serve(theirs, lifeline, self._jobs, parent)
        theirs.close()
        lifeline.close()
        self._workers[slot] = pid, ours, held


def apart(work: Callable[[], _T], seconds: float) -> _T:
    """The result of some work, done in a process of its own, or else `Undecided`."""
    with contextlib.closing(LocalPool({"": lambda: [work()]}, 1)) as pool:
        pool.start(0, Task("", (), seconds, seconds, f"{TIMED_OUT} after {seconds:g} s"))
        while not (ended := pool.answers(0.1)):
            pass
    answer: Any = ended[0][1]
    if isinstance(answer, Lost):
        raise Undecided(f"a worker was lost ({answer.how})")
    if not isinstance(answer, list):
        raise answer.found.undecided if isinstance(answer, Slice) else answer  # type: ignore[misc,union-attr]
    return answer[0]  # type: ignore[no-any-return]


def spare_the_collector() -> None:
    """The caches are large and live long, so full collections would only scan them in vain."""
    gc.freeze()
    gc.set_threshold(50_000, 20, 100)


def _cores() -> int:
    affinity = getattr(os, "sched_getaffinity", None)
    return len(affinity(0)) if affinity else os.cpu_count() or 1


def _serve(
    connection: Connection, lifeline: Connection, jobs: Mapping[str, Work], parent: int
) -> NoReturn:
    try:
        os.setpgid(0, 0)  # Ctrl-C is for the parent, which then kills this whole group.
        os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
        os.dup2(2, 1)  # What an algorithm prints must not mix with --json.
        sys.stdout = sys.stderr = open(2, "w", 1, errors="replace", closefd=False)  # noqa: SIM115
        _signal_on_closing(lifeline)
        threading.Thread(target=_die_with, args=(parent,), daemon=True).start()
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
    finally:
        os._exit(1)


def _signal_on_closing(lifeline: Connection) -> None:
    """On Linux, SIGIO ends the group when the parent goes, even within a long call of C code."""
    import fcntl

    signal.signal(signal.SIGIO, signal.SIG_DFL)
    with contextlib.suppress(OSError):
        fcntl.fcntl(lifeline, fcntl.F_SETOWN, -os.getpid())
        fcntl.fcntl(lifeline, fcntl.F_SETFL, os.O_ASYNC)


def _die_with(parent: int) -> None:
    while os.getppid() == parent:
        time.sleep(0.2)
    os.killpg(0, signal.SIGKILL)


def _answer(bench: Bench, job: Work, task: Task) -> Answer:
    reasons: list[str] = []

    def ring(*_: Any) -> None:
        line = caller_line()
        reasons.append(task.timed_out + (line and f", at {line}"))
        current.get().give_up(task.timed_out)

    bench.keep_only(task.open_jobs)
    signal.signal(signal.SIGALRM, ring)
    answer: Answer
    try:
        signal.setitimer(signal.ITIMER_REAL, min(max(task.seconds_left, 0.001), 1e8))
        try:
            if isinstance(job, Job):
                answer = bench.work(job, task.prefix, task.slice_seconds, task.passed)
            else:
                answer = job()
        finally:
            signal.setitimer(signal.ITIMER_REAL, 0)
    except (InputError, SuiteError) as error:
        answer = error
    except Undecided as reason:
        answer = given_up(str(reason))
    except MemoryError:
        answer = given_up("the check ran out of memory")
    except Exception:
        name = f"{job.found.claim.id}: " if isinstance(job, Job) else ""
        answer = SuiteError(f"{name}an engine failed\n{traceback.format_exc()}")
    except BaseException as error:
        answer = given_up(f"the run was ended by {type(error).__name__}")
    if not reasons:
        return answer
    # The alarm can strike anywhere, so nothing is believed after it but a confirmed counterexample.
    bench.keep_only(())
    late = given_up(reasons[0])
    if isinstance(answer, Slice) and isinstance(late.found, Tally):
        late.found.counterexample = answer.found.counterexample
    return late


entrances.add(_answer.__code__)
