"""Reading and writing whole files, with errors that name the file and the cause."""

from __future__ import annotations

import codecs
import json
import os
import stat
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

from verified.files.code_pages import code_page
from verified.model.errors import InputError

PathLike = str | os.PathLike[str]

MOST_BYTES = 64 << 20

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def read_bytes(path: PathLike) -> bytes:
    try:
        with open(path, "rb") as file:
            data = file.read(MOST_BYTES + 1)
    except (OSError, ValueError) as error:
        raise InputError(f"cannot read {path}: {_cause(error)}") from None
    if len(data) > MOST_BYTES:
        raise InputError(f"{path} is larger than the limit of {MOST_BYTES >> 20} MB")
    return data


def read_text(path: PathLike, given: str | None = None) -> tuple[str, str]:
    """The text, with plain line ends, and the name of its encoding."""
    data = read_bytes(path)
    marked = next((name for mark, name in _MARKS if data.startswith(mark)), None)
    if marked is None and b"\0" in data[:2] and data.count(0) * 4 > len(data):
        marked = "utf-16-be" if data[0] == 0 else "utf-16-le"
    encoding = marked or given
    if encoding is None and b"\0" in data:
        raise InputError(f"{path} is not a text file")
    try:
        text = data.decode(encoding or "utf-8")
    except LookupError:
        raise InputError(f"there is no encoding {encoding}") from None
    except UnicodeError as error:
        if encoding is not None or not isinstance(error, UnicodeDecodeError):
            raise InputError(f"{path} is not text in {encoding}; save it as UTF-8") from None
        _refuse_mixture(path, data, error)
        return read_text(path, code_page(data, path))
    if "\0" in text:
        raise InputError(f"{path} is not a text file")
    if not text.strip():
        raise InputError(f"{path} is empty")
    return text.replace("\r\n", "\n").replace("\r", "\n").lstrip("\ufeff"), encoding or "utf-8"


def _refuse_mixture(path: PathLike, data: bytes, error: UnicodeDecodeError) -> None:
    """Read as a code page, the letters that are good UTF-8 would all be garbled."""
    text = data.decode(errors="replace")
    damaged = text.count("\ufffd")
    if len(text) - len(text.encode("ascii", "ignore")) >= 2 * damaged:
        line = data.count(b"\n", 0, error.start) + 1
        raise InputError(
            f"{path} is UTF-8, but line {line} has a damaged character; "
            "if it is in another code page, give --encoding"
        )


def parse_json(text: str, path: PathLike, number: Callable[[str], Any] = str) -> Any:
    """JSON in which no key is repeated. A number that is not whole is left to `number`."""

    def unique(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        found = dict(pairs)
        if len(found) < len(pairs):
            seen: set[str] = set()
            for key, _ in pairs:
                if key in seen:
                    raise InputError(f"{path}: the name {key!r} is repeated")
                seen.add(key)
        return found

    try:
        return json.loads(text, object_pairs_hook=unique, parse_float=number, parse_constant=number)
    except InputError:
        raise
    except RecursionError:
        raise InputError(f"{path} is nested too deeply") from None
    except json.JSONDecodeError as error:
        place = f"line {error.lineno}, column {error.colno}"
        raise InputError(f"{path} is not JSON: {error.msg} at {place}") from None
    except (ValueError, ArithmeticError):
        raise InputError(f"{path} holds a number with too many digits") from None


def read_json(path: PathLike) -> Any:
    return parse_json(read_text(path)[0], path)


def require_writable(path: PathLike) -> None:
    """Refuse before a long run what would fail after it."""
    target = Path(path)
    if target.is_dir():
        raise InputError(f"cannot write {path}: it is a directory")
    if not target.parent.is_dir():
        raise InputError(f"cannot write {path}: there is no directory {target.parent}")
    if not os.access(target if target.exists() else target.parent, os.W_OK):
        raise InputError(f"cannot write {path}: permission denied")


def require_distinct(named: Mapping[str, PathLike | None]) -> None:
    """Refuse one file in two roles, for the second would overwrite the first."""
    roles: dict[object, str] = {}
    for role, path in named.items():
        if path is not None and (os.path.isfile(path) or not os.path.exists(path)):
            status = os.stat(path) if os.path.exists(path) else None
            same = (status.st_dev, status.st_ino) if status else os.path.realpath(path)
            if roles.setdefault(same, role) != role:
                raise InputError(f"{path} is named for both {roles[same]} and {role}")


def write(path: PathLike, content: str | bytes) -> None:
    """Replace a file in one step, so that a failure leaves the old one whole."""
    data = content.encode(errors="backslashreplace") if isinstance(content, str) else content
    target = Path(os.path.realpath(path))
    partial = target.with_name(f".{target.name}.{os.getpid()}")
    try:
        if os.path.exists(path) and not stat.S_ISREG(os.stat(path).st_mode):
            Path(path).write_bytes(data)  # A device or a pipe must not be replaced.
            return
        try:
            partial.touch()
            if target.exists():
                partial.chmod(stat.S_IMODE(target.stat().st_mode))
            partial.write_bytes(data)
            partial.replace(target)
        finally:
            partial.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(f"cannot write {path}: {_cause(error)}") from None


def _cause(error: Exception) -> str:
    return str(getattr(error, "strerror", None) or error).lower()
