"""The syntax tree of a running function, where Python has kept its source."""

from __future__ import annotations
import __future__

import ast
import copy
import linecache
import re
import sys
import traceback
import warnings
from collections.abc import Callable, Iterator
from functools import lru_cache
from types import CodeType

from verified.model.source import is_machinery

_PRINTS = re.compile(r"p?print|.*log.*\.(debug|info|warning|error|critical|log)", re.IGNORECASE)

Definition = ast.FunctionDef | ast.Lambda


@lru_cache(1 << 12)
def _definition(code: CodeType, filename: str) -> Definition | None:
    text = "".join(linecache.getlines(filename))
    tree, compiled = _compiled(text, code.co_flags & __future__.annotations.compiler_flag)
    # Code objects are equal if their instructions, constants, names and places all are.
    if code not in compiled:
        return None
    named = [
        node
        for node in ast.walk(tree)
        if isinstance(node, Definition)
        and getattr(node, "name", "<lambda>") == code.co_name
        and min(n.lineno for n in (node, *getattr(node, "decorator_list", ())))
        == code.co_firstlineno
    ]
    found = [
        node for node in named if len(named) == 1 or _is_compiled_to(node, tree, compiled, code)
    ]
    return found[0] if len(found) == 1 else None


def _is_compiled_to(
    node: Definition, tree: ast.Module, compiled: list[CodeType], code: CodeType
) -> bool:
    """Of several lambdas on one line: with one more parameter, this one's code can be told."""
    mark, before = ast.copy_location(ast.arg("the one"), node), node.args
    node.args = copy.copy(before)
    node.args.kwonlyargs, node.args.kw_defaults = (
        [*before.kwonlyargs, mark],
        [*before.kw_defaults, None],
    )
    try:
        with warnings.catch_warnings(action="ignore"):
            marked = list(
                codes(
                    compile(
                        tree,
                        "",
                        "exec",
                        code.co_flags & __future__.annotations.compiler_flag,
                        dont_inherit=True,
                    )
                )
            )
    finally:
        node.args = before
    pairs = zip(compiled, marked, strict=False)
    return len(marked) == len(compiled) and any(
        own == code and mark.arg in twin.co_varnames for own, twin in pairs
    )


def definition(code: CodeType) -> Definition | None:
    """None unless the file, as it is now, compiles to this very code."""
    return _definition(code, code.co_filename)


def codes(code: CodeType) -> Iterator[CodeType]:
    """A piece of code, and those that are nested in it."""
    yield code
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from codes(constant)


@lru_cache(64)
def _compiled(text: str, flags: int) -> tuple[ast.Module, list[CodeType]]:
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            tree = ast.parse(text)
            return tree, list(codes(compile(tree, "", "exec", flags, dont_inherit=True)))
    except (SyntaxError, ValueError):
        return ast.Module([], []), []


def _inside(node: ast.expr | ast.stmt, *place: int | None) -> bool:
    line, last_line, column, last_column = (each or 0 for each in place)
    start, end = (node.lineno, node.col_offset), (node.end_lineno or 0, node.end_col_offset or 0)
    return start <= (line, column) and (last_line, last_column) <= end


def shown(exactly: Callable[[], str]) -> str:
    """A symbolic value as text. If that is only printed or logged, it need not be exact."""
    for frame, _ in traceback.walk_stack(sys._getframe(1)):
        if frame.f_globals.get("__name__") == "logging":
            return "?"
        if not is_machinery(frame.f_code.co_filename):
            return "?" if _is_printing(frame.f_code, frame.f_lasti) else exactly()
    return exactly()


@lru_cache(1 << 10)
def _is_printing(code: CodeType, offset: int) -> bool:
    """Whether this instruction lies within a call of `print`, or of a logger, that stands alone."""
    place = list(code.co_positions())[offset // 2]
    tree = _compiled("".join(linecache.getlines(code.co_filename)), 0)[0]
    if code.co_name == "<lambda>":
        around = [n for n in ast.walk(tree) if isinstance(n, ast.Lambda) and _inside(n, *place)]
        body = around[-1].body if around else None
        return isinstance(body, ast.Call) and bool(_PRINTS.fullmatch(ast.unparse(body.func)))
    for node in ast.walk(tree):
        if (
            isinstance(node, ast.Expr)
            and isinstance(node.value, ast.Call)
            and _inside(node, *place)
        ):
            return bool(_PRINTS.fullmatch(ast.unparse(node.value.func)))
    return False
