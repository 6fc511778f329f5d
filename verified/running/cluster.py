"""The same slices on dask.distributed. Claim files travel as text, so no disk has to be shared."""

from __future__ import annotations

import atexit
import shutil
import tempfile
import threading
from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from verified.model.errors import InputError
from verified.running.catalogue import listing_of
from verified.running.fingerprints import library_digest
from verified.running.jobs import Job, preload
from verified.running.loading import find_one
from verified.running.workers import Answer, LocalPool, Lost, Task

_CONNECT_SECONDS = 10


@dataclass(frozen=True)
class _Parcel:
    """A job without its claim, and what a worker needs to find that claim again."""

    library: str
    claim: str
    files: tuple[tuple[str, bytes], ...]
    scope: tuple[str, int, int | None, int | None, int]


class ClusterPool:
    slice_seconds = 1.0

    def __init__(self, jobs: Mapping[str, Job], address: str) -> None:
        try:
            import distributed
        except ImportError:
            raise InputError(
                "--scheduler needs Dask: pip install 'verified-fair-division[cluster]'"
            ) from None
        for found in (job.found for job in jobs.values()):
            if not found.files and not listing_of(found.claim):
                raise InputError(f"to send {found.claim.id} to a cluster, name it as FILE.py::NAME")
        self._dask: Any = distributed
        try:
            self._client = self._dask.Client(
                address, timeout=_CONNECT_SECONDS, set_as_default=False
            )
        except (OSError, ValueError, TypeError) as error:
            raise InputError(f"cannot reach a Dask scheduler at {address}: {error}") from None
        self._jobs = jobs
        self._futures: dict[int, Any] = {}
        self._threads: list[str] = []
        self._look_for_workers()

    def slots(self) -> int:
        return max(len(self._threads), 1)

    def start(self, slot: int, task: Task) -> None:
        job = self._jobs[task.job]
        scope = job.engine, job.agents, job.goods, job.levels, job.seed
        parcel = _Parcel(library_digest(), job.found.claim.id, job.found.files, scope)
        # A slot keeps to one worker where it can, for the sake of that worker's caches.
        home = self._threads[slot : slot + 1] or None
        try:
            self._futures[slot] = self._client.submit(
                _work, parcel, task, pure=False, workers=home, allow_other_workers=bool(home)
            )
        except Exception as error:
            raise InputError(f"the Dask scheduler has gone: {error}") from None

    def answers(self, seconds: float) -> list[tuple[int, Answer]]:
        try:
            with self._client.as_current():
                self._dask.wait(list(self._futures.values()), seconds, "FIRST_COMPLETED")
        except TimeoutError:
            self._look_for_workers()
        except self._dask.client.CancelledError:
            pass
        ended: list[tuple[int, Answer]] = []
        for slot in [slot for slot, future in self._futures.items() if future.done()]:
            try:
                ended.append((slot, self._futures.pop(slot).result(_CONNECT_SECONDS)))
            except Exception as error:
                ended.append((slot, Lost(f"{type(error).__name__}: {error}")))
        return ended

    def cancel(self, slot: int) -> None:
        self._futures.pop(slot).release()

    def close(self) -> None:
        self._client.close(timeout=1)

    def _look_for_workers(self) -> None:
        try:
            threads = self._client.nthreads()
        except Exception as error:
            raise InputError(f"the Dask scheduler has gone: {error}") from None
        self._threads = [worker for worker, count in sorted(threads.items()) for _ in range(count)]


_here = threading.local()
_loading = threading.Lock()


def _work(parcel: _Parcel, task: Task) -> Answer:
    """On a Dask worker. The slice runs in a child, which a time-out can kill."""
    if parcel.library != library_digest():
        return InputError("a Dask worker has another release of verified than this one")
    if getattr(_here, "parcel", None) != parcel:
        if hasattr(_here, "pool"):
            _here.pool.close()
        try:
            with _loading:
                job = Job(replace(find_one(_unpacked(parcel)), source=None), *parcel.scope)
                preload(job.engine)
        except InputError as error:
            return InputError(f"on a Dask worker, {error}")
        _here.parcel, _here.pool = parcel, LocalPool({task.job: job}, 1)
    pool: LocalPool = _here.pool
    pool.start(0, task)
    while not (ended := pool.answers(0.1)):
        pass
    return ended[0][1]


def _unpacked(parcel: _Parcel) -> str:
    if not parcel.files:
        return parcel.claim
    folder = Path(tempfile.mkdtemp(prefix="verified-"))
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    for name, content in parcel.files:
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(content)
    return f"{folder / parcel.files[0][0]}::{parcel.claim}"
