"""Digests of everything that a recorded slice depends on."""

from __future__ import annotations

import dataclasses
import hashlib
import os
from collections.abc import Iterable, Iterator, Sequence
from functools import cache
from pathlib import Path
from types import CodeType, FunctionType

from verified.engines.inspection import is_plain, named_by
from verified.running.jobs import Job

_LIBRARY = Path(__file__).parents[1]


def fingerprints(jobs: Sequence[Job]) -> dict[str, str]:
    """By what a journal with another digest was made for."""
    found = {job.found.claim.id: job.found for job in jobs}
    files = (repr(each.files) for each in found.values())
    code = (part for each in found.values() for part in _described(each.claim, {}))
    return {
        "other claims": _digest(found),
        "another scope": _digest(job.key for job in jobs),
        "another release of verified": library_digest(),
        "other code": _digest([*files, *code]),
    }


@cache
def library_digest() -> str:
    # Installed, specs/ and smt/ lie inside the package; in a checkout, beside it.
    folders = [
        _LIBRARY,
        *(_LIBRARY.parent / n for n in ("specs", "smt") if not (_LIBRARY / n).is_dir()),
    ]
    files = (file for folder in folders for file in folder.rglob("*.py"))
    return _digest(sorted(file.read_text(encoding="utf-8") for file in files))


def _described(value: object, seen: dict[int, object]) -> Iterator[str]:
    """The code and the data that can be reached from a value, as text that has no address in it."""
    if is_plain(value) or isinstance(value, float | bytes):
        yield repr(value)
        return
    if id(value) in seen:
        return
    seen[id(value)] = value
    yield type(value).__name__
    parts = named_by(value)
    if isinstance(value, FunctionType):
        file = value.__code__.co_filename
        if (
            not file.startswith(str(_LIBRARY))
            and file not in seen.values()
            and os.path.isfile(file)
        ):
            seen[id(file)] = file
            yield repr(Path(file).read_bytes())
        parts += [value.__code__, *(cell.cell_contents for cell in value.__closure__ or ())]
    elif isinstance(value, CodeType):
        parts = [value.co_code, value.co_names, *value.co_consts]
    elif dataclasses.is_dataclass(value):
        parts = [getattr(value, each.name) for each in dataclasses.fields(value) if each.compare]
    elif isinstance(value, set | frozenset):
        parts = sorted(value, key=repr)
    elif isinstance(value, list | tuple | dict):
        parts = list(value.items() if isinstance(value, dict) else value)
    for part in parts:
        yield from _described(part, seen)


def _digest(texts: Iterable[str]) -> str:
    return hashlib.sha256(repr(list(texts)).encode()).hexdigest()
