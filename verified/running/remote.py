"""A slice on a Dask worker. Each claim gets a new Python, with its own modules and fixed hashes."""

from __future__ import annotations

import os
import subprocess
import sys
import tempfile
import threading
from contextlib import closing, suppress
from dataclasses import dataclass, replace
from multiprocessing.connection import Connection, Pipe
from pathlib import Path
from typing import Any

from verified.model.errors import InputError
from verified.running.fingerprints import library_digest
from verified.running.jobs import Job, Slice, preload
from verified.running.loading import find_one
from verified.running.workers import Answer, LocalPool, Lost, Task


@dataclass(frozen=True)
class Parcel:
    """What a worker needs to find a claim again, and the jobs on it."""

    library: str
    claim: str
    files: tuple[tuple[str, bytes], ...]
    scopes: tuple[tuple[Any, ...], ...]


_here = threading.local()


def work(parcel: Parcel, task: Task) -> Answer:
    """Dask cannot stop a thread, so this one looks out for its task to be cancelled."""
    import distributed

    if parcel.library != library_digest():
        return InputError("a Dask worker has another release of verified than this one")
    if getattr(_here, "parcel", None) != parcel:
        _dismiss()
        _here.line, theirs = Pipe()
        _here.helper = subprocess.Popen(
            [sys.executable, "-m", __name__, str(theirs.fileno())],
            pass_fds=[theirs.fileno()],
            env={**os.environ, "PYTHONHASHSEED": "0"},
        )
        theirs.close()
        _here.parcel = parcel
        _here.line.send(parcel)
    worker = distributed.get_worker()
    state = worker.state.tasks[worker.get_current_task()]
    try:
        _here.line.send(task)
        while state.state == "executing":
            if _here.line.poll(0.1):
                return _here.line.recv()  # type: ignore[no-any-return]
    except (EOFError, OSError):
        pass
    _dismiss()
    return Lost("its process on a Dask worker has ended")


def _dismiss() -> None:
    if vars(_here).pop("parcel", None) is not None:
        _here.line.close()
        _here.helper.wait()


def _serve(line: Connection, folder: Path) -> None:
    """Do the tasks that come down the line, until it is closed."""
    parcel: Parcel = line.recv()
    for name, content in parcel.files:
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(content)
    target = f"{folder / parcel.files[0][0]}::{parcel.claim}" if parcel.files else parcel.claim
    try:
        found = replace(find_one(target), source=None)
    except InputError as error:
        while line.recv():
            line.send(InputError(f"on a Dask worker, {error}"))
    jobs = [Job(found, *scope) for scope in parcel.scopes]
    for engine in {job.engine for job in jobs}:
        preload(engine)
    with closing(LocalPool({job.key: job for job in jobs}, 1)) as pool:
        while True:
            pool.start(0, line.recv())
            while not (ended := pool.answers(0.1)):
                if line.poll():
                    return
            answer = ended[0][1]
            # The files of another machine cannot be looked at when a journal is opened again.
            line.send(replace(answer, files=()) if isinstance(answer, Slice) else answer)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory(prefix="verified-") as place, suppress(EOFError, OSError):
        _serve(Connection(int(sys.argv[1])), Path(place))
