"""The same slices on dask.distributed. Claim files travel as text, so no disk has to be shared."""

from __future__ import annotations

import contextlib
from collections.abc import Mapping
from typing import Any

from verified.model.errors import InputError
from verified.running.catalogue import listing_of
from verified.running.fingerprints import library_digest
from verified.running.jobs import Job
from verified.running.remote import Parcel, work
from verified.running.workers import Answer, Lost, Task

_CONNECT_SECONDS = 10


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
        jobs = (each for each in self._jobs.values() if each.found is job.found)
        scopes = tuple(
            (
                each.engine,
                *each.size,
                each.levels,
                each.seed,
                None,
                each.evidence,
                None,
                0,
                each.values,
            )
            for each in jobs
        )
        parcel = Parcel(library_digest(), job.found.claim.id, job.found.files, scopes)
        # A slot keeps to one worker where it can, for the sake of that worker's caches.
        home = self._threads[slot : slot + 1] or None
        try:
            self._futures[slot] = self._client.submit(
                work, parcel, task, pure=False, workers=home, allow_other_workers=bool(home)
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
        self._futures.pop(slot).cancel()

    def close(self) -> None:
        with contextlib.suppress(Exception):
            self._client.cancel(list(self._futures.values()), force=True)
        self._client.close(timeout=1)

    def _look_for_workers(self) -> None:
        try:
            threads = self._client.nthreads()
        except Exception as error:
            raise InputError(f"the Dask scheduler has gone: {error}") from None
        self._threads = [worker for worker, count in sorted(threads.items()) for _ in range(count)]
