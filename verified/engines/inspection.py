"""What can be read off an algorithm's code without running it."""

from __future__ import annotations

import ast
import contextlib
import dis
import functools
import inspect
import sys
from collections.abc import Collection, Iterator
from fractions import Fraction
from io import IOBase
from itertools import pairwise
from types import BuiltinFunctionType, CodeType, FunctionType, MethodType, ModuleType
from typing import Any

from verified.model import primitives
from verified.model.bundle import Bundle
from verified.model.claims import Claim
from verified.model.decimals import Plain
from verified.model.errors import Undecided
from verified.model.primitives import Subroutine
from verified.model.properties import Property
from verified.model.source import is_library, is_machinery, shown_path
from verified.model.syntax import codes, definition

_SYNTAX = {"MATCH_CLASS": "isinstance", "BUILD_SET": "set"}
_OF_STAND_INS = ("Exception", "TypeError", "AttributeError")
"""What catches the errors that a formula may raise where a bool would not."""
_CONSTANTS = (int, str, bool, type(None), Fraction, Plain, Bundle, range)


def is_plain(value: object) -> bool:
    """Whether a value can neither change nor hide a symbolic one."""
    return type(value) in _CONSTANTS or (type(value) is tuple and all(map(is_plain, value)))


def identity(value: object) -> object:
    """Equal for two plain values only if no code can tell them apart, as it can 1 and True."""
    if type(value) is tuple:
        return tuple(map(identity, value))
    if type(value) is int or type(value) is Bundle:
        return value
    return f"{type(value).__name__} {value!r}"


def reachable(root: object) -> list[FunctionType]:
    """The functions outside the checker that `root` names, directly or through others."""
    return [each for each in everything_named(root) if _is_users(each)]


def holdings(root: object) -> list[object]:
    """What the code can reach, and its sizes. Some entry differs if the code has changed that."""
    found = everything_named(root)
    sizes = [len(each) for each in found if type(each) in (list, dict, set)]
    return [sys.intern(repr((len(found), sizes))), *found]


def everything_named(root: object) -> list[Any]:
    found: dict[int, Any] = {}
    waiting = [root]
    while waiting:
        each = waiting.pop()
        if id(each) not in found:
            found[id(each)] = each
            waiting += named_by(each) or _held_by(each)
    return list(found.values())


def _held_by(value: Any) -> list[Any]:
    kind = type(value)
    if kind in (list, tuple, dict):
        return list(value.values() if kind is dict else value)
    if kind in (staticmethod, classmethod, property):
        return [value.fget if kind is property else value.__func__]
    owner = value if issubclass(kind, type) else kind
    file = getattr(sys.modules.get(owner.__module__), "__file__", None)
    if file is None or is_machinery(file) or "-packages" in file:
        return []
    return [
        *getattr(value, "__dict__", {}).values(),
        *(value.__bases__ if owner is value else [kind]),
    ]


def prying(function: CodeType, names: Collection[str]) -> Iterator[str]:
    """Where the code uses `is`, except with None, or one of these built-in names."""
    for used, line in _uses(function):
        if used == "is" or used in names:
            yield f"{shown_path(function.co_filename)}:{line}: `{used}`"


@functools.lru_cache(1024)
def _uses(function: CodeType) -> list[tuple[str, int | None]]:
    """The global names of some code, and its uses of syntax that a stand-in cannot follow."""
    found: list[tuple[str, int | None]] = []
    tree = definition(function)
    for code in codes(function):
        for before, each in pairwise(dis.get_instructions(code)):
            line = each.positions and each.positions.lineno
            if each.opname == "LOAD_GLOBAL":
                found.append((each.argval, line))
            elif each.opname in _SYNTAX:
                found.append((_SYNTAX[each.opname], line))
            elif each.opname == "IS_OP" and tree is None:
                # A compiler adds tests of its own, so the source decides wherever there is one.
                constant = before.opname.startswith("LOAD_") and "CONST" in before.opname
                constant = constant and not each.is_jump_target
                if not constant or (before.opname == "LOAD_CONST" and before.argval is not None):
                    found.append(("is", line))
    for node in ast.walk(tree) if tree else ():
        if isinstance(node, ast.Compare):
            for op, sides in zip(node.ops, pairwise([node.left, *node.comparators]), strict=True):
                if isinstance(op, ast.Is | ast.IsNot) and "None" not in map(ast.unparse, sides):
                    found.append(("is", node.lineno))
        elif isinstance(node, ast.MatchSingleton) and node.value is not None:
            found.append(("is", node.lineno))
        elif isinstance(node, ast.ExceptHandler) and (
            node.type is None or any(map(ast.unparse(node.type).__contains__, _OF_STAND_INS))
        ):
            found.append(("except", node.lineno))
    return found


def bindings_of(code: CodeType) -> list[str]:
    """The global names that it reads."""
    return [name for name, _ in _uses(code)]


def builds_sets(*roots: object) -> bool:
    """Whether the code might make a set, whose order follows the hashes of its members."""
    return any(
        {"set", "frozenset"} & {used for used, _ in _uses(each.__code__)}
        or any("keys" in code.co_names for code in codes(each.__code__))
        for each in reachable(roots)
    )


def minds_identity(claim: Claim) -> bool:
    """Whether the algorithm could tell a remembered result from an equal one made just now."""
    return any(any(prying(each.__code__, ["id"])) for each in reachable(claim))


def require_readable(*statements: object, once: bool = False) -> None:
    """Refuse statements that would mean one thing as a formula, and another on numbers.

    Unless they are evaluated only `once`, they must not draw on an iterator either.
    """
    for each in everything_named(statements):
        for use in prying(each.__code__, ["id", "isinstance", "type"]) if _is_users(each) else ():
            raise Undecided(f"{use} can tell a formula from a bool; in a statement, use ==")
        for use in prying(each.__code__, ["except"]) if _is_users(each) else ():
            raise Undecided(f"{use} can tell a formula from a bool; name the error, as `KeyError`")
        if not once and issubclass(type(each), Iterator) and not issubclass(type(each), IOBase):
            kind = type(each).__name__
            raise Undecided(f"a statement uses up a `{kind}` made outside it; make that a list")


def is_readable(*statements: object) -> bool:
    try:
        require_readable(*statements)
    except Undecided:
        return False
    return True


@functools.lru_cache(256)
def marks(claim: Claim) -> tuple[dict[str, None], dict[str, None]]:
    """The names of the algorithm's cases and of its steps, where they are string literals."""
    cases: dict[str, None] = {}
    steps: dict[str, None] = {}
    for function in reachable(claim.algorithm):
        for code in codes(function.__code__):
            callee = None
            for instruction in dis.get_instructions(code):
                name = instruction.argval
                if instruction.opname in ("LOAD_GLOBAL", "LOAD_DEREF"):
                    callee = function.__globals__.get(name, getattr(primitives, name, None))
                elif instruction.opname in ("LOAD_ATTR", "LOAD_METHOD"):
                    callee = vars(callee).get(name) if isinstance(callee, ModuleType) else None
                elif instruction.opname not in ("PUSH_NULL", "EXTENDED_ARG", "NOP"):
                    if instruction.opname == "LOAD_CONST" and isinstance(name, str):
                        if callee is primitives.case:
                            cases[name] = None
                        elif callee is primitives.step:
                            steps[name] = None
                    callee = None
    return cases, steps


def unreached(claim: Claim, reached: frozenset[str] | set[str]) -> tuple[str, ...]:
    cases, steps = marks(claim)
    checked = steps if claim.steps is None else sorted(claim.steps)
    return tuple(name for name in {**cases, **dict.fromkeys(checked)} if name not in reached)


@functools.lru_cache(1024)
def is_self_contained(function: Any) -> bool:
    """Whether a function can keep nothing between calls and reach no agent but its arguments."""
    if not isinstance(function, FunctionType):
        return False
    for each in reachable(function):
        if each.__closure__ or vars(each):
            return False
        for code in codes(each.__code__):
            if any(i.opname in ("STORE_GLOBAL", "STORE_ATTR") for i in dis.get_instructions(code)):
                return False
        if not all(map(_is_fixed, named_by(each))):
            return False
    return True


@functools.lru_cache(1024)
def bindings(function: Any) -> list[tuple[dict[str, Any], str]]:
    """The global names that a function of the user's depends on. A caller may bind them anew."""
    return [
        (each.__globals__, name)
        for each in reachable(function)
        if not is_library(each.__code__)
        for name, _ in _uses(each.__code__)
    ]


def _is_fixed(value: object) -> bool:
    if isinstance(value, ModuleType | type):
        module = value if isinstance(value, ModuleType) else inspect.getmodule(value)
        return module is not None and is_machinery(getattr(module, "__file__", None) or "<frozen")
    return is_plain(value) or isinstance(value, FunctionType | BuiltinFunctionType | Subroutine)


def _is_users(value: object) -> bool:
    return isinstance(value, FunctionType) and not is_machinery(value.__code__.co_filename)


def named_by(value: Any) -> list[Any]:
    if isinstance(value, Claim):
        return [value.algorithm]
    if isinstance(value, Subroutine):
        return [value.function]
    if isinstance(value, functools.partial):
        return [value.func, *value.args, *value.keywords.values()]
    if isinstance(value, MethodType):
        return [value.__func__, value.__self__]
    if isinstance(value, Property):
        return [value.holds]
    if type(value) is FunctionType and not _is_users(value):
        # One of the checker's own, which may have been made around a function of the user's.
        return [each for each in enclosed(value) if callable(each)]
    if not _is_users(value):
        return []
    names = {name: None for code in codes(value.__code__) for name in code.co_names}
    named = [value.__globals__[name] for name in names if name in value.__globals__]
    for module in [each for each in named if isinstance(each, ModuleType)]:
        # Our own names appear in the module only when they are first used.
        offered = module.__all__ if module.__name__ == "verified" else vars(module)
        named += [getattr(module, name) for name in names if name in offered]
    named += enclosed(value)
    return [*named, *(value.__defaults__ or ()), *(value.__kwdefaults__ or {}).values()]


def enclosed(function: FunctionType) -> Iterator[Any]:
    for cell in function.__closure__ or ():
        with contextlib.suppress(ValueError):
            yield cell.cell_contents
