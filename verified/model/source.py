"""Finding the line of an algorithm that is responsible for something."""

import os
import sys
import sysconfig
import traceback
from collections.abc import Iterable
from functools import cache
from itertools import takewhile
from types import CodeType

from verified.model.errors import Undecided

_PACKAGE = os.path.dirname(os.path.dirname(__file__)) + os.sep
_ALGORITHMS = tuple(_PACKAGE + folder + os.sep for folder in ("algorithms", "specs", "smt"))

entrances: set[CodeType] = set()
"""What has called one of these, such as a script or a test runner, is no part of a check."""


@cache
def is_machinery(filename: str) -> bool:
    """Whether a file belongs to the checker or to Python, and so not to an algorithm or a spec."""
    if filename.startswith(_PACKAGE):
        return not filename.startswith(_ALGORITHMS)
    standard = filename.startswith(sysconfig.get_path("stdlib")) and "-packages" not in filename
    solver = os.path.basename(os.path.dirname(filename)) in ("z3", "pysat")
    return standard or (solver and "-packages" in filename) or filename.startswith("<frozen")


def is_library(code: CodeType | None) -> bool:
    """Whether this code is part of one of the paper's algorithms."""
    return code is not None and is_library_file(code.co_filename)


def is_library_file(filename: str) -> bool:
    return filename.startswith(_ALGORITHMS[0])


def caller_line(below: CodeType | None = None) -> str:
    """`file:line` of the innermost running frame of an algorithm or a spec, or ''."""
    stack = traceback.walk_stack(sys._getframe(1))
    ends = {id(each) for each in (below, *entrances)}
    frames = takewhile(lambda at: id(at[0].f_code) not in ends, stack)
    return _innermost((frame.f_code.co_filename, line) for frame, line in frames)


def caller_module() -> str:
    """The name of the module whose top level is running, or ''."""
    frames = (frame for frame, _ in traceback.walk_stack(sys._getframe(1)))
    return next(
        (f.f_globals.get("__name__", "") for f in frames if f.f_code.co_name == "<module>"), ""
    )


def describe_error(error: BaseException) -> str:
    """An exception in one line, with the user's line that raised it."""
    frames = [(f.f_code.co_filename, line) for f, line in traceback.walk_tb(error.__traceback__)]
    line = _innermost(reversed(frames))
    try:
        message = str(error)
    except (Exception, Undecided):  # It may hold a symbolic value.
        message = ""
    return type(error).__name__ + (f": {message}" if message else "") + (line and f" ({line})")


def shown_path(filename: str) -> str:
    """A path as short as is still unambiguous from the working directory."""
    for root in (os.getcwd() + os.sep, os.path.dirname(_PACKAGE[:-1]) + os.sep):
        if filename.startswith(root):
            return filename.removeprefix(root)
    return filename


def _innermost(places: Iterable[tuple[str, int]]) -> str:
    for filename, line in places:
        if not is_machinery(filename):
            return f"{shown_path(filename)}:{line}"
    return ""
