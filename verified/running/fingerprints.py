"""Digests of everything that a recorded slice depends on."""

from __future__ import annotations

import dataclasses
import hashlib
import os
import re
import sys
from collections.abc import Iterable, Iterator, Sequence
from functools import cache
from pathlib import Path
from types import CodeType, FunctionType, ModuleType

from verified.engines.inspection import builds_sets, is_plain, named_by
from verified.model.source import is_machinery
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
        "other code": _digest([*files, *code]),
        "another PYTHONHASHSEED": str(
            hash("seed") * builds_sets(*(f.claim for f in found.values()))
        ),
    }


class Watcher:
    """Notes the modules that a worker has, and the other files that it opens for reading."""

    def __init__(self) -> None:
        self._opened: set[str] | None = None
        self._told: set[str] = set()

    def start(self) -> None:
        if self._opened is None:
            self._opened = set()
            sys.addaudithook(self._hear)

    def files(self) -> tuple[tuple[str, str], ...]:
        """Those that have not been told before, each with its digest."""
        modules = (vars(m) for m in list(sys.modules.values()) if isinstance(m, ModuleType))
        # What a script contributes to a claim is in the claim's own fingerprint.
        paths = {each.get("__file__") for each in modules if each.get("__name__") != "__main__"}
        new = {path for path in paths | (self._opened or set()) if isinstance(path, str)}
        new -= self._told
        self._told |= new
        kept = (p for p in new if not (is_machinery(p) or p.endswith(".pyc") or _is_ours(p)))
        return tuple(
            (p, file_digest(p)) for p in kept if not p.startswith(("/proc", "/sys", "/dev"))
        )

    def _hear(self, event: str, details: tuple[object, ...]) -> None:
        if event == "open" and self._opened is not None:
            path, _, flags = details
            if isinstance(path, str | os.PathLike) and not int(str(flags)) & (
                os.O_WRONLY | os.O_RDWR
            ):
                self._opened.add(os.path.abspath(path))


def file_digest(path: str) -> str:
    """Installed packages have thousands of files, so those go by their size and time."""
    try:
        if "-packages" in path or not os.path.isfile(path):
            return f"{os.path.getsize(path)} {os.path.getmtime(path)}" * os.path.isfile(path)
        with open(path, "rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()
    except OSError:
        return ""


def _is_ours(path: str) -> bool:
    return path.startswith(tuple(f"{folder}{os.sep}" for folder in _folders()))


@cache
def _folders() -> list[Path]:
    # Installed, specs/ and smt/ lie inside the package; in a checkout, beside it.
    beside = (_LIBRARY.parent / n for n in ("specs", "smt") if not (_LIBRARY / n).is_dir())
    return [_LIBRARY, *beside]


@cache
def library_digest() -> str:
    files = (file for folder in _folders() for file in folder.rglob("*.py"))
    return _digest(sorted(file.read_text(encoding="utf-8") for file in files))


def _described(value: object, seen: dict[int, object]) -> Iterator[str]:
    """The code and the data that can be reached from a value, as text that has no address in it."""
    if is_plain(value) or isinstance(value, float | bytes):
        yield re.sub(r"^'_claims_\d+'$", "", repr(value))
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
    elif (
        dataclasses.is_dataclass(value)
        and not _is_users(type(value))
        and not isinstance(value, type)
    ):
        parts = [getattr(value, each.name) for each in dataclasses.fields(value) if each.compare]
    elif isinstance(value, set | frozenset):
        parts = sorted(value, key=repr)
    elif isinstance(value, list | tuple | dict):
        parts = list(value.items() if isinstance(value, dict) else value)
    elif hasattr(type(value), "tolist"):
        parts = [value.tolist()]  # type: ignore[attr-defined]
    elif _is_users(value if isinstance(value, type) else type(value)):
        slots = (getattr(value, name, None) for name in getattr(value, "__slots__", ()))
        kinds = value.__bases__ if isinstance(value, type) else [type(value)]
        parts = [*kinds, *getattr(value, "__dict__", {}).items(), *slots]
    elif isinstance(value, staticmethod | classmethod | property):
        parts = [value.fget if isinstance(value, property) else value.__func__]
    elif not (parts or callable(value) or isinstance(value, ModuleType)):
        yield re.sub("0x[0-9a-f]+", "", repr(value))
    for part in parts:
        yield from _described(part, seen)


def _is_users(kind: type) -> bool:
    file = getattr(sys.modules.get(kind.__module__), "__file__", None)
    return file is not None and not is_machinery(file) and "-packages" not in file


def _digest(texts: Iterable[str]) -> str:
    return hashlib.sha256(repr(list(texts)).encode()).hexdigest()
