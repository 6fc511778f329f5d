"""Whether a run that takes long is in a `while` loop that it can never leave.

It is if the loop comes back to a state in which it has been. That state is all that the code can
name, so a loop that can name an iterator, an object or a clock is never taken to be endless.
"""

from __future__ import annotations

import ast
import builtins
import dis
import sys
import time
from collections import Counter, defaultdict, deque
from dataclasses import dataclass
from functools import cache, partial
from types import BuiltinFunctionType, CodeType, FrameType, FunctionType, ModuleType
from typing import Any

from verified.engines import concrete
from verified.engines.inspection import bindings_of, identity, is_plain
from verified.model.bundle import from_mask
from verified.model.claims import Claim
from verified.model.errors import Broken
from verified.model.notation import counted, set_text
from verified.model.observer import Observer, current
from verified.model.oracle import Agent
from verified.model.results import Counterexample, Instance
from verified.model.source import is_machinery, shown_path
from verified.model.syntax import codes, definition

_RETURNS = 200
"""A set has a little state of its own, in its table. So one return is not taken for enough."""
_CONTAINERS = (list, tuple, set, frozenset, deque, dict, Counter, defaultdict)
_PURE = {"builtins", "verified", "math", "fractions", "itertools", "collections", "functools"}
_PURE |= {"operator", "heapq", "bisect"}
_IMPURE = (id, input, open, eval, exec, globals, setattr, delattr, vars, __import__)
_REACHING_OUT = ("IMPORT_", "STORE_ATTR", "DELETE_ATTR")


class _Opaque(Exception):
    """It may hold a state that cannot be seen."""


def endless_run(claim: Claim, instance: Instance, seconds: float) -> Counterexample | None:
    """Raises `Undecided` if the run neither ends nor repeats itself in that time."""
    end, loops = time.monotonic() + seconds, dict[FrameType, list[_Loop]]()

    def trace(frame: FrameType, event: str, _: object) -> Any:
        if is_machinery(frame.f_code.co_filename):
            return None
        if time.monotonic() > end:
            current.get().give_up("the run does not end")
        if event == "return":
            loops.pop(frame, None)
        elif event == "line":
            for each in loops.setdefault(frame, list(map(_Loop, _whiles(frame.f_code)))):
                each.visit(frame, len(instance.choices))
        return trace

    sys.settrace(trace)
    try:
        return concrete.run(claim, instance).counterexample
    finally:
        sys.settrace(None)


def instance_text(instance: Instance) -> str:
    """In one line."""

    def values(u: Any) -> str:
        if hasattr(u, "sets"):
            listed = ", ".join(f"{set_text(from_mask(s))}: {value}" for s, value in u.sets)
            return f"the least monotone function with {listed}" if listed else "0"
        return f"[{', '.join(map(str, u.values))}]"

    parts = [f"u{f} = {values(u)}" for f, u in enumerate(instance.utilities)]
    parts += [f"weights {', '.join(map(str, instance.weights))}"] * bool(instance.weights)
    parts += [f"designated goods {list(instance.designated)}"] * bool(instance.designated)
    text = f"{counted(instance.goods, 'good')}, {'; '.join(parts)}"
    return text if len(text) < 2000 else f"{text[:2000]} ..."


@cache
def _whiles(code: CodeType) -> list[ast.While]:
    tree = definition(code)
    return [each for each in ast.walk(tree) if isinstance(each, ast.While)] if tree else []


@dataclass
class _Loop:
    """Compares the state at the start of each round with one that it saves ever more rarely."""

    node: ast.While
    line: int = 0
    rounds: int = 0
    saved: object = None
    returns: int = 0

    def visit(self, frame: FrameType, recorded: int) -> None:
        before, self.line, node = self.line, frame.f_lineno, self.node
        if not node.lineno <= self.line <= (node.body[-1].end_lineno or 0):
            self.rounds, self.saved, self.returns = 0, None, 0
        elif node.lineno <= before < node.body[0].lineno <= self.line:
            run = current.get()
            if not isinstance(run, concrete.ConcreteRun) or len(run.made) < recorded:
                return
            try:
                state = (
                    frame.f_lasti,
                    _frozen([dict(frame.f_locals), _globals(frame.f_code, frame.f_globals)], {}),
                )
            except (_Opaque, RecursionError):
                return
            self.rounds, self.returns = self.rounds + 1, self.returns + (state == self.saved)
            if self.returns >= _RETURNS:
                place = f"{shown_path(frame.f_code.co_filename)}:{node.lineno}"
                raise Broken(
                    "the run ends",
                    f"the loop at {place} comes back to the same state, so it never ends",
                )
            if not self.returns and self.rounds.bit_count() == 1:
                self.saved = state


@cache
def _reaches_out(code: CodeType) -> bool:
    steps = (each for inner in codes(code) for each in dis.get_instructions(inner))
    return any(each.opname.startswith(_REACHING_OUT) for each in steps)


def _globals(code: CodeType, names: dict[str, Any]) -> list[object]:
    if _reaches_out(code):
        raise _Opaque
    return [names.get(name, getattr(builtins, name, None)) for name in bindings_of(code)]


def _frozen(value: Any, seen: dict[int, tuple[int, object]]) -> object:
    """Equal for two states only if the code cannot tell them apart. Aliases count."""
    kind = type(value)
    if is_plain(value) or kind is float:
        return identity(value)
    if id(value) in seen:
        return ("the same as", seen[id(value)][0])
    seen[id(value)] = len(seen), value
    if kind in _CONTAINERS or (issubclass(kind, tuple) and _is_pure(kind)):
        parts = (
            [*value.items(), getattr(value, "default_factory", None)]
            if isinstance(value, dict)
            else value
        )
    elif kind is FunctionType and not is_machinery(value.__code__.co_filename):
        try:
            cells = [each.cell_contents for each in value.__closure__ or ()]
        except ValueError:
            raise _Opaque from None
        named = _globals(value.__code__, value.__globals__)
        kind, parts = (
            value.__code__,
            [*cells, *named, value.__defaults__, value.__kwdefaults__, vars(value)],
        )
    elif kind is partial:
        parts = [value.func, value.args, value.keywords]
    elif hasattr(kind, "__get__") or not (
        isinstance(value, Agent) or isinstance(getattr(value, "__self__", None), Observer | Agent)
    ):
        if kind.__name__ == "Subroutine" and _is_pure(kind):
            return _frozen(value.function, seen)
        if not _is_pure(value):
            raise _Opaque
        return value
    else:
        return value
    return kind, *[_frozen(each, seen) for each in parts]


def _is_pure(value: Any) -> bool:
    """A module, or a function or class of one, that keeps no state between calls."""
    if type(value) is BuiltinFunctionType and type(value.__self__) is not ModuleType:
        return False
    if not isinstance(value, ModuleType | BuiltinFunctionType | FunctionType | type):
        return False
    name = value.__name__ if isinstance(value, ModuleType) else value.__module__ or ""
    is_closed = not getattr(value, "__closure__", None) and value is not builtins
    return name.lstrip("_").partition(".")[0] in _PURE and value not in _IMPURE and is_closed
