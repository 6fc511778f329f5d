"""Work in a process of its own, which ends with all that it started whenever its parent says.

Solvers and proof checkers ignore Ctrl-C and, at times, their own time limits. So they, and a user's
code, run only in such a process. It also ends if its parent is killed.
"""

from __future__ import annotations

import os
import shutil
import signal
import subprocess
import sys
import tempfile
import threading
import time
import traceback
import warnings
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import closing, suppress
from multiprocessing.connection import Connection, Pipe
from pathlib import Path
from typing import NoReturn, TypeVar

from verified.model.errors import SuiteError, Undecided
from verified.model.observer import current
from verified.model.results import TIMED_OUT
from verified.model.source import entrances

_T = TypeVar("_T")

GRACE = 1.0
"""Seconds after its time-out at which a process is killed."""

_open_ends: set[Connection] = set()


class Child:
    """A fork that leads a group of its own, and is spoken to through `connection`."""

    def __init__(self, serve: Callable[[Connection], object]) -> None:
        (self.connection, theirs), (lifeline, self._lifeline) = Pipe(), Pipe(duplex=False)
        _open_ends.update([self.connection, self._lifeline])
        parent = os.getpid()
        sys.stdout.flush()
        sys.stderr.flush()
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", DeprecationWarning)  # About threads; we share no lock.
            self._pid = os.fork()
        if self._pid == 0:
            try:
                _detach(lifeline, parent)
                serve(theirs)
            finally:
                os._exit(1)
        theirs.close()
        lifeline.close()

    def close(self) -> str:
        """Kills it, and says how it has ended."""
        for kill in (os.killpg, os.kill):
            with suppress(OSError):
                kill(self._pid, signal.SIGKILL)
        for end in (self.connection, self._lifeline):
            _open_ends.discard(end)
            end.close()
        try:
            return _ending(os.waitstatus_to_exitcode(os.waitpid(self._pid, 0)[1]))
        except ChildProcessError:
            return "it vanished"


def apart(work: Callable[[], _T], seconds: float) -> _T:
    """The result of some work, or else `Undecided`."""
    [result] = each_apart(lambda: [work()], seconds)
    return result


def each_apart(work: Callable[[], Iterable[_T]], seconds: float) -> Iterator[_T]:
    """What some work yields, as it comes. `Undecided` if it is lost, or does not end in time."""
    if not hasattr(os, "fork"):
        yield from work()
        return
    timed_out, limit = f"{TIMED_OUT} after {seconds:.3g} s", time.monotonic() + seconds + GRACE
    with closing(Child(lambda end: _report(end, work, seconds, timed_out))) as child:
        while time.monotonic() < limit:
            try:
                message = child.connection.recv() if child.connection.poll(0.1) else ()
            except (EOFError, OSError):
                raise Undecided(f"a worker was lost ({child.close()})") from None
            if message is None:
                return
            if isinstance(message, BaseException):
                raise message
            yield from message
    raise Undecided(timed_out)


def run_program(
    prepare: Callable[[Path], Sequence[str]], keep: Callable[[str], bool], seconds: float
) -> tuple[list[str], str]:
    """The lines of a program's output that are to be kept, and how it ended.

    `prepare` writes its input to a folder, which is removed in any case, and gives the command.
    """

    def run() -> tuple[list[str], str]:
        if hasattr(os, "fork"):
            signal.signal(signal.SIGIO, _leave)
        try:
            with subprocess.Popen(
                prepare(Path(folder)),
                stdout=subprocess.PIPE,
                stderr=subprocess.STDOUT,
                errors="replace",
            ) as process:
                try:
                    lines = [x.rstrip("\n") for x in process.stdout or () if keep(x)]
                    return lines, _ending(process.wait())
                finally:
                    process.kill()
        finally:
            shutil.rmtree(folder, ignore_errors=True)

    with tempfile.TemporaryDirectory(prefix="verified-") as folder:
        return apart(run, seconds)


def _leave(*_: object) -> NoReturn:
    signal.signal(signal.SIGIO, signal.SIG_IGN)
    raise SystemExit


def _ending(code: int) -> str:
    return f"signal {-code}" if code < 0 else f"exit code {code}"


def _detach(lifeline: Connection, parent: int) -> None:
    import fcntl

    while _open_ends:
        _open_ends.pop().close()
    os.setpgid(0, 0)  # Ctrl-C is for the parent, which then kills this whole group.
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)  # What an algorithm prints must not mix with --json.
    sys.stdout = sys.stderr = open(2, "w", 1, errors="replace", closefd=False)  # noqa: SIM115
    # On Linux, SIGIO ends the group when the parent goes, even within a long call of C code.
    signal.signal(signal.SIGIO, signal.SIG_DFL)
    with suppress(OSError):
        fcntl.fcntl(lifeline, fcntl.F_SETOWN, -os.getpid())
        fcntl.fcntl(lifeline, fcntl.F_SETFL, os.O_ASYNC)
    threading.Thread(target=_die_with, args=(parent,), daemon=True).start()


def _die_with(parent: int) -> None:
    while os.getppid() == parent:
        time.sleep(0.2)
    for sent in (signal.SIGIO, signal.SIGKILL):
        os.killpg(0, sent)
        time.sleep(GRACE)


def _report(
    end: Connection, work: Callable[[], Iterable[object]], seconds: float, timed_out: str
) -> None:
    def ring(*_: object) -> None:
        rung.append(True)
        current.get().give_up(timed_out)

    rung: list[bool] = []
    signal.signal(signal.SIGALRM, ring)
    try:
        signal.setitimer(signal.ITIMER_REAL, min(max(seconds, 0.001), 1e8))
        try:
            for each in work():
                if rung:  # Some code has swallowed the alarm.
                    raise Undecided(timed_out)
                end.send([each])
        finally:
            signal.setitimer(signal.ITIMER_REAL, 0)
        end.send(None)
    except MemoryError:
        end.send(Undecided("it ran out of memory"))
    except BaseException as error:
        if type(error).__module__.startswith("verified."):
            end.send(error)
        elif isinstance(error, Exception):
            end.send(SuiteError(f"an engine failed\n{traceback.format_exc()}"))
        else:
            end.send(Undecided(f"the run was ended by {type(error).__name__}"))


entrances.add(_report.__code__)
