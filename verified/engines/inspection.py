"""What can be read off an algorithm's code without running it."""

from __future__ import annotations

import dis
import functools
import inspect
from collections.abc import Iterator
from fractions import Fraction
from types import BuiltinFunctionType, CodeType, FunctionType, MethodType, ModuleType
from typing import Any

from verified.model import primitives
from verified.model.bundle import Bundle
from verified.model.claims import Claim
from verified.model.primitives import Subroutine
from verified.model.source import is_machinery

_CONSTANTS = (int, str, bool, type(None), Fraction, Bundle, range)


def is_plain(value: object) -> bool:
    """Whether a value can neither change nor hide a symbolic one."""
    return type(value) in _CONSTANTS or (type(value) is tuple and all(map(is_plain, value)))


def reachable(root: object) -> list[FunctionType]:
    """The functions outside the checker that `root` names, directly or through others."""
    found: dict[int, Any] = {}
    waiting = [root]
    while waiting:
        each = waiting.pop()
        if id(each) not in found:
            found[id(each)] = each
            waiting += named_by(each)
    return [each for each in found.values() if _is_users(each)]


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
                    callee = function.__globals__.get(name) or getattr(primitives, name, None)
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
        return [value.__func__]
    if not _is_users(value):
        return []
    names = {name: None for code in codes(value.__code__) for name in code.co_names}
    named = [value.__globals__[name] for name in names if name in value.__globals__]
    modules = [vars(each) for each in named if isinstance(each, ModuleType)]
    named += [module[name] for module in modules for name in names if name in module]
    for cell in value.__closure__ or ():
        try:
            named.append(cell.cell_contents)
        except ValueError:
            continue
    return [*named, *(value.__defaults__ or ()), *(value.__kwdefaults__ or {}).values()]


def codes(code: CodeType) -> Iterator[CodeType]:
    yield code
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from codes(constant)
