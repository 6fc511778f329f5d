"""A proof runs a test or a loop's body on one general case, so that code must keep no state."""

from __future__ import annotations

import dis
import functools
import logging
import operator
from collections import deque
from collections.abc import Callable
from enum import Enum
from fractions import Fraction
from types import (
    BuiltinFunctionType,
    CodeType,
    FunctionType,
    GenericAlias,
    MethodType,
    MethodWrapperType,
    ModuleType,
    UnionType,
)
from typing import Any

from verified.engines.inspection import enclosed, named_by, prying
from verified.engines.reader.values.bundles import Line
from verified.engines.reader.values.containers import List, Set
from verified.engines.reader.values.numbers import Good, StandIn
from verified.engines.reader.values.rows import Row
from verified.model.bundle import Bundle
from verified.model.claims import Claim
from verified.model.classes import UtilityClass
from verified.model.conditions import Condition
from verified.model.decimals import Plain
from verified.model.errors import Undecided
from verified.model.oracle import Agent
from verified.model.primitives import Subroutine
from verified.model.properties import Outcome, Property
from verified.model.source import is_library, is_machinery, shown_path
from verified.model.syntax import codes
from verified.model.values import Value
from verified.terms.language import Term

_FIXED = (int, float, str, bytes, range, slice, type(None), Fraction, Plain, Bundle, bool)
_ANNOTATIONS = (GenericAlias, UnionType, type(Callable[[], None]))
_OURS = (StandIn, Value, Condition, UtilityClass, Term, logging.Logger)
_PURE_MODULES = {
    *("bisect", "builtins", "collections", "fractions", "functools", "heapq", "itertools"),
    *("logging", "math", "operator", "typing", "verified"),
}
# These can tell a stand-in from the real object, or reach state by a computed name.
_PRYING = {
    *("type", "id", "hasattr", "getattr", "setattr", "delattr", "dir", "vars", "globals"),
    *("locals", "eval", "exec", "open", "input", "__import__"),
}


class State:
    """Everything that a function can reach and change, as it is now."""

    def __init__(self, *roots: object) -> None:
        self._roots = roots
        self._held = self._gather()

    @property
    def changed(self) -> bool:
        now = self._gather()
        return len(now) != len(self._held) or not all(map(operator.is_, now, self._held))

    @property
    def containers(self) -> list[object]:
        return [each for each in self._held if type(each) in (list, set, dict, deque)]

    def _gather(self) -> list[object]:
        held, seen = list(self._roots), set()
        for each in held:
            if id(each) not in seen:
                seen.add(id(each))
                parts = _parts(each)
                held += [*parts, None] if parts is not None else ()
        return held


def _parts(value: Any) -> list[object] | None:
    kind = type(value)
    if issubclass(kind, Row):
        return list(value._cells)
    if (
        issubclass(kind, _OURS)
        or (kind.__module__.startswith("verified.engines.reader.") and kind not in (List, Set))
        or kind in _FIXED + _ANNOTATIONS
        or issubclass(kind, Enum)
    ):
        return None
    if kind in (List, Set):
        return list(value) if value._shape is None else [value._shape]
    if kind in (tuple, list, set, frozenset, deque, Outcome):
        return list(value)
    if kind is dict:
        return [*value, *value.values()]
    if kind is Agent or kind is Property:
        return [value.value if kind is Agent else value.holds]
    if kind in (Claim, Subroutine, functools.partial):
        return named_by(value)
    if kind is FunctionType and is_library(value.__code__):
        return list(enclosed(value))  # The paper's algorithms have no global state.
    if kind is FunctionType and not is_machinery(value.__code__.co_filename):
        _require_plain(value.__code__)
        return [*named_by(value), *vars(value).values()]
    if kind is FunctionType and _is_pure(value.__module__):
        return named_by(value)
    if kind is MethodType and not _is_pure(value.__func__.__module__):
        return [value.__func__, value.__self__]
    if kind is MethodType and type(value.__self__) in (List, Set):
        return [value.__self__]
    if kind in (BuiltinFunctionType, MethodWrapperType) and not isinstance(
        value.__self__, ModuleType | type | None
    ):
        return [value.__self__]
    if kind is ModuleType and not is_machinery(getattr(value, "__file__", None) or "<frozen"):
        return [each for name, each in vars(value).items() if not name.startswith("__")]
    home = value.__name__ if kind is ModuleType else getattr(value, "__module__", None)
    code = kind in (ModuleType, FunctionType, MethodType, BuiltinFunctionType)
    if (code or issubclass(kind, type)) and _is_pure(home):
        if home == "builtins" and value.__name__ in _PRYING | {"builtins"}:
            raise Undecided(f"`prove` cannot follow code that uses `{value.__name__}`")
        return None
    name = getattr(value, "__name__", None) or f"a {kind.__name__}"
    raise Undecided(f"the code uses {name}, and `prove` cannot tell that this keeps no state")


def _is_pure(module: object) -> bool:
    return str(module).lstrip("_").partition(".")[0] in _PURE_MODULES


@functools.lru_cache(1024)
def _require_plain(function: CodeType) -> None:
    for use in prying(function, _PRYING):
        raise Undecided(f"{use} can tell a stand-in from the real object, so `prove` refuses it")
    for code in codes(function):
        for each in dis.get_instructions(code):
            hidden = "ATTR" in each.opname and each.argval in _OFFERED
            if hidden or each.opname in ("IMPORT_NAME", "STORE_ATTR"):
                line = each.positions and each.positions.lineno
                what = {"IMPORT_NAME": "imports", "STORE_ATTR": "sets"}.get(each.opname, "uses")
                raise Undecided(
                    f"{shown_path(code.co_filename)}:{line}: "
                    f"`prove` cannot follow code that {what} `{each.argval}`"
                )


_OFFERED = {
    name
    for kind, real in (
        (Line, Bundle),
        (Good, int),
        (Value, Fraction),
        (Condition, bool),
        (List, list),
    )
    for name in {"_rank", *dir(kind)} - {*dir(real), "size"} | {"__dict__"}
}
"""What a stand-in has and the real object lacks."""
