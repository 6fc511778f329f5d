"""The syntax tree of a running function, where Python has kept its source."""

from __future__ import annotations
import __future__

import ast
import linecache
import warnings
from collections.abc import Iterator
from functools import lru_cache
from types import CodeType

Definition = ast.FunctionDef | ast.Lambda


@lru_cache(1 << 12)
def _definition(code: CodeType, filename: str) -> Definition | None:
    text = "".join(linecache.getlines(filename))
    tree, compiled = _compiled(text, code.co_flags & __future__.annotations.compiler_flag)
    # Code objects are equal if their instructions, constants, names and places all are.
    if code not in compiled:
        return None
    places = [place for place in code.co_positions() if place[2] or place[3]]
    found = [
        node
        for node in ast.walk(tree)
        if isinstance(node, Definition)
        and getattr(node, "name", "<lambda>") == code.co_name
        and min(n.lineno for n in (node, *getattr(node, "decorator_list", ())))
        == code.co_firstlineno
        and (isinstance(node, ast.FunctionDef) or all(_inside(node, *each) for each in places))
    ]
    return found[-1] if found and (places or len(found) == 1) else None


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


def _inside(node: ast.Lambda, *place: int | None) -> bool:
    line, last_line, column, last_column = (each or 0 for each in place)
    start, end = (node.lineno, node.col_offset), (node.end_lineno or 0, node.end_col_offset or 0)
    return start <= (line, column) and (last_line, last_column) <= end
