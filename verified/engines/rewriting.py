"""A twin of a function, compiled from its changed syntax tree. It shares the variables."""

from __future__ import annotations
import __future__

import ast
import copy
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from types import CellType, CodeType, FunctionType, ModuleType
from typing import Any

from verified.model import primitives
from verified.model.claims import Claim
from verified.model.source import is_machinery
from verified.model.syntax import Definition, codes, definition

_LAZY_ANNOTATIONS = __future__.annotations.compiler_flag

HOOKS = "_hooks_"
"""The name by which a twin reaches the module that gives its rewritten parts their meaning."""


class Rewriter(ast.NodeTransformer):
    """Passes every callee through `call`, so that it can be rewritten in its turn."""

    def __init__(self, function: FunctionType) -> None:
        self._names = function.__globals__ | values(variables(function))

    def visit_Call(self, node: ast.Call) -> ast.AST:
        self.generic_visit(node)
        node.func = hook("call", node.func)
        return node

    def promise(self, loop: ast.For | ast.While) -> ast.expr:
        """Takes each `invariant(...)` off a loop's head. A function then gives their arguments."""
        calls: list[Any] = []
        for place, line in enumerate(loop.body):
            match line:
                case ast.Expr(ast.Call(callee, given, named)) if (
                    self._means(callee) is primitives.invariant
                ):
                    loop.body[place] = ast.copy_location(ast.Pass(), line)
                    calls.append(self.generic_visit(ast.Call(hook("promised").func, given, named)))
                case _:
                    break
        if not calls:
            return ast.Constant(None)
        together = hook("together", *calls) if calls[1:] else calls[0]
        return ast.copy_location(thunk(together), loop.body[0])

    def _means(self, node: ast.expr) -> object:
        if isinstance(node, ast.Attribute) and isinstance(
            owner := self._means(node.value), ModuleType
        ):
            return getattr(owner, node.attr, None)
        return self._names.get(node.id) if isinstance(node, ast.Name) else None


def name(text: str) -> ast.Name:
    return ast.Name(text, ast.Load())


def hook(which: str, *arguments: Any) -> ast.Call:
    given = [each if isinstance(each, ast.expr) else ast.Constant(each) for each in arguments]
    return ast.Call(ast.Attribute(name(HOOKS), which, ast.Load()), given, [])


def parameters(*names: str) -> ast.arguments:
    return ast.arguments([], list(map(ast.arg, names)), None, [], [], None, [])


def thunk(body: Any, *names: str) -> ast.Lambda:
    return ast.Lambda(parameters(*names), body)


def counter_of(loop: ast.For | ast.While) -> ast.expr:
    """A function whose one variable is the first that a `for` assigns."""
    target = loop.target if isinstance(loop, ast.For) else None
    first = target.elts[0] if isinstance(target, ast.Tuple) and target.elts else target
    return thunk(name(first.id) if isinstance(first, ast.Name) else ast.Constant(None))


def variables(*functions: Any) -> dict[str, CellType]:
    """The variables that these functions share with the code around them."""
    pairs = (zip(f.__code__.co_freevars, f.__closure__ or (), strict=True) for f in functions if f)
    return {key: cell for each in pairs for key, cell in each if key != HOOKS}


def values(cells: dict[str, CellType]) -> dict[str, Any]:
    found = {}
    for key, cell in cells.items():
        with suppress(ValueError):
            found[key] = cell.cell_contents
    return found


class Twins:
    """Makes twins by one rule, which gives None for a function that is to stay as it is."""

    def __init__(self, hooks: object, rule: Callable[[FunctionType, Definition], Any]) -> None:
        self._hooks, self._rule = CellType(hooks), rule
        self._codes: dict[tuple[CodeType, str], CodeType | None] = {}

    def __call__(self, function: Any) -> Any:
        if type(function) is Claim:
            return self(function.algorithm)
        if type(function) is partial:
            return partial(self(function.func), *function.args, **function.keywords)
        if type(function) is not FunctionType or is_machinery(function.__code__.co_filename):
            return function
        key = function.__code__, function.__code__.co_filename
        if key not in self._codes:
            self._codes[key] = self._compiled(function)
        code = self._codes[key]
        if code is None:
            return function
        cells = {**variables(function), HOOKS: self._hooks}
        closure = tuple(cells[each] for each in code.co_freevars)
        twin = FunctionType(code, function.__globals__, None, function.__defaults__, closure)
        twin.__kwdefaults__ = function.__kwdefaults__
        return twin

    def _compiled(self, function: FunctionType) -> CodeType | None:
        old = function.__code__
        source = (
            None if HOOKS in old.co_freevars or "__class__" in old.co_freevars else definition(old)
        )
        if source is None or "." in old.co_qualname.rpartition("<locals>.")[2]:
            return None  # A method's private names would be spelt otherwise outside its class.
        body = source.body if isinstance(source, ast.FunctionDef) else [ast.Return(source.body)]
        [outer] = ast.parse(
            f"def outer({', '.join([*old.co_freevars, HOOKS])}):\n def _twin_(): pass"
        ).body
        inner: Any = outer.body[0]  # type: ignore[attr-defined]
        inner.args, inner.body = copy.deepcopy((source.args, body))
        inner.args.defaults, inner.args.kw_defaults = [], [None] * len(source.args.kwonlyargs)
        if (
            self._rule(function, ast.fix_missing_locations(ast.copy_location(inner, source)))
            is None
        ):
            return None
        module = ast.fix_missing_locations(ast.Module([outer], []))
        made = codes(
            compile(
                module, old.co_filename, "exec", old.co_flags & _LAZY_ANNOTATIONS, dont_inherit=True
            )
        )
        return next(each for each in made if each.co_name == "_twin_").replace(co_name=old.co_name)
