"""Finished slices in SQLite, so that the same command, run again, goes on where it stopped."""

from __future__ import annotations

import hashlib
import json
import sqlite3
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any

from verified.engines.paths.tally import Prefix, Tally
from verified.files.access import PathLike, parse_json, require_writable
from verified.files.counterexamples import counterexample_from, counterexample_json
from verified.files.fields import Field, number_json
from verified.files.results import result_from, result_json
from verified.model.errors import InputError
from verified.model.notation import counted
from verified.model.results import Result
from verified.running.fingerprints import file_digest
from verified.running.jobs import Job, Slice

FORMAT = 1

_APPLICATION = 0x56455249  # "VERI"
_FILE = "other code, with another "
_SHARES = ("profiles", "excluded", "failing")
_COUNTS = ("paths", "max_queries", "max_blocks", "solver_calls")


class Journal:
    """Each release keeps its own rows, for the shape of a tree of paths belongs to its engines."""

    def __init__(self, path: PathLike, release: str, made_for: Mapping[str, str]) -> None:
        """Open or start a journal. `made_for` maps each thing that must not change to a digest."""
        require_writable(path)
        self._path, self._seal = str(path), json.dumps(made_for, sort_keys=True)
        self._release = f"{release[:16]} "
        self.notes: list[str] = []
        with self._explained():
            self._database = sqlite3.connect(path, timeout=1, isolation_level=None)
            try:
                self._open(made_for)
            except BaseException:
                self.close()
                raise

    def close(self) -> None:
        self._database.close()

    def record(self, job: Job, prefix: Prefix, done: Slice) -> None:
        place, text = self._release + _place(job, prefix), json.dumps(_slice_json(done))
        with self._explained():
            self._require({f"{_FILE}{path}": digest for path, digest in done.files})
            row = place, text, self._checksum(place, text)
            self._database.execute("INSERT OR REPLACE INTO slices VALUES (?, ?, ?)", row)

    def recall(self, job: Job, prefix: Prefix) -> Slice | None:
        place = self._release + _place(job, prefix)
        with self._explained():
            query = "SELECT found, checksum FROM slices WHERE place = ?"
            row = self._database.execute(query, (place,)).fetchone()
        if row is None:
            return None
        if row[1] != self._checksum(place, row[0]):
            raise InputError(
                f"the journal {self._path} is damaged; name another file to start over"
            )
        return _slice_from(Field(parse_json(row[0], self._path), self._path))

    def _open(self, made_for: Mapping[str, str]) -> None:
        run = self._database.execute
        # A killed run loses nothing that was written. Only a power cut can, and it is then redone.
        run("PRAGMA synchronous = OFF")
        run("BEGIN IMMEDIATE")
        if not run("SELECT count(*) FROM sqlite_master").fetchone()[0]:
            run(f"PRAGMA application_id = {_APPLICATION}")
            run(f"PRAGMA user_version = {FORMAT}")
            run("CREATE TABLE made_for (what TEXT PRIMARY KEY, digest TEXT)")
            run("CREATE TABLE slices (place TEXT PRIMARY KEY, found TEXT, checksum TEXT)")
        run("COMMIT")
        if run("PRAGMA application_id").fetchone()[0] != _APPLICATION:
            raise InputError(f"{self._path} is a database, but not a journal")
        Field({"format": run("PRAGMA user_version").fetchone()[0]}, self._path).require_format(
            FORMAT
        )
        own = "substr({}, 1, length(:own)) = :own"
        release = {"own": self._release}
        read = run(f"SELECT what FROM made_for WHERE {own.format('what')}", release).fetchall()
        paths = (what.partition(_FILE)[2] for (what,) in read if _FILE in what)
        self._require({**made_for, **{f"{_FILE}{path}": file_digest(path) for path in paths}})
        [(others,)] = run(f"SELECT count(*) FROM slices WHERE NOT {own.format('place')}", release)
        if others:
            self.notes.append(
                f"{self._path} keeps {counted(others, 'result')} of another release of verified. "
                "This release cannot vouch for that work, so it is done again."
            )

    def _require(self, digests: Mapping[str, str]) -> None:
        """Note what the work depends on, and refuse if the journal has it otherwise."""
        run = self._database.execute
        run("BEGIN")
        for what, digest in digests.items():
            run("INSERT OR IGNORE INTO made_for VALUES (?, ?)", (self._release + what, digest))
            query = "SELECT digest FROM made_for WHERE what = ?"
            if run(query, (self._release + what,)).fetchone()[0] != digest:
                run("ROLLBACK")
                raise InputError(
                    f"the journal {self._path} was made for {what}; name another file to start over"
                )
        run("COMMIT")

    def _checksum(self, place: str, text: object) -> str:
        return hashlib.sha256(f"{self._seal}\n{place}\n{text}".encode()).hexdigest()

    @contextmanager
    def _explained(self) -> Iterator[None]:
        try:
            yield
        except (sqlite3.Error, UnicodeError) as error:
            raise InputError(f"cannot use {self._path} as a journal: {error}") from None


def _place(job: Job, prefix: Prefix) -> str:
    return f"{job.key} {json.dumps(prefix)}"


def _slice_json(done: Slice) -> dict[str, Any]:
    found, common = done.found, {"milliseconds": int(done.seconds * 1000), "notes": done.notes}
    if isinstance(found, Result):
        return {"result": result_json(found), **common}
    return {
        **{name: number_json(getattr(found, name)) for name in _SHARES},
        **{name: getattr(found, name) for name in (*_COUNTS, "expected", "chose", "scope")},
        "reached": sorted(found.reached),
        "counterexample": found.counterexample and counterexample_json(found.counterexample),
        "remaining": done.remaining,
        **common,
    }


def _slice_from(field: Field) -> Slice:
    seconds = field["milliseconds"].whole() / 1000
    notes = tuple(each.text() for each in field["notes"].items())
    if "result" in field:
        return Slice(result_from(field["result"]), (), seconds, notes=notes)
    tally = Tally(chose=field["chose"].value is True, scope=field["scope"].text())
    for name in _SHARES:
        setattr(tally, name, field[name].number())
    for name in (*_COUNTS, "expected") if "expected" in field else _COUNTS:
        setattr(tally, name, field[name].whole())
    tally.reached = {each.text() for each in field["reached"].items()}
    if "counterexample" in field:
        tally.counterexample = counterexample_from(field["counterexample"])
    remaining = tuple(
        tuple(
            (taken.whole(), count.whole(1)) for taken, count in (f.items(2) for f in each.items())
        )
        for each in field["remaining"].items()
    )
    return Slice(tally, remaining, seconds, notes=notes)
