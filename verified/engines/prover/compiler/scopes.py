"""Variables, and the functions that have them. A variable is an entry of the heap."""

from __future__ import annotations

import ast
import builtins
import inspect
from collections.abc import Callable, Iterable, Iterator as Yields
from dataclasses import dataclass
from functools import cache
from types import FunctionType

from verified.engines.prover.compiler import containers
from verified.engines.prover.compiler.context import Context
from verified.engines.prover.compiler.values import Constant, Function, One, Unusable, Value, row
from verified.model.source import is_machinery, shown_path
from verified.model.syntax import Definition
from verified.terms.language import TRUE

COMPREHENSIONS = (ast.ListComp, ast.SetComp, ast.DictComp, ast.GeneratorExp)

_FEW_CALLS, _MOST_CALLS = 3, 40
"""How deep a function may recurse before the solver is asked whether it can; and at all."""


@dataclass(frozen=True)
class Scope:
    variables: dict[str, int]
    outer: Scope | None
    origin: FunctionType
    """The real function that the code is part of. Other names are looked up as it would."""

    def inner(self, c: Context, names: Iterable[str]) -> Scope:
        cells = {name: c.allocate(unbound(name)).address for name in names}
        return Scope(cells, self, self.origin)

    def visible(self) -> dict[str, int]:
        return (self.outer.visible() if self.outer else {}) | self.variables

    def address(self, name: str) -> int | None:
        return self.variables.get(name) or (self.outer.address(name) if self.outer else None)

    def load(self, c: Context, name: str) -> Value:
        if (address := self.address(name)) is not None:
            return c.usable(c.heap[address])
        cells = dict(
            zip(self.origin.__code__.co_freevars, self.origin.__closure__ or (), strict=True)
        )
        try:
            outer = (
                vars(builtins) | self.origin.__globals__
                if name not in self.origin.__globals__
                else self.origin.__globals__
            )
            found = cells[name].cell_contents if name in cells else outer[name]
        except (KeyError, ValueError):
            c.refuse(f"`{name}` is not defined")
        return c.lift(c, found)

    def store(self, c: Context, name: str, value: Value) -> None:
        if (address := self.address(name)) is None:
            c.refuse(
                f"the code changes `{name}`, which lies outside itself; pass it as an argument"
            )
        c.heap[address] = value

    def come_to(self, c: Context, node: ast.stmt | ast.expr) -> str:
        """Notes the line, unless it is the suite's own: then the user's line is of more use."""
        c.line = self.line_of(node) or c.line
        return c.line

    def line_of(self, node: ast.stmt | ast.expr) -> str:
        file = _shown(self.origin.__code__.co_filename)
        return file and f"{file}:{node.lineno}"

    def arms(self, then: ast.stmt | ast.expr, otherwise: ast.stmt | ast.expr) -> dict[bool, str]:
        return (
            {True: self.line_of(then), False: self.line_of(otherwise)} if self.line_of(then) else {}
        )


@cache
def _shown(file: str) -> str:
    return "" if is_machinery(file) else shown_path(file)


def unbound(name: str) -> Unusable:
    return Unusable(f"`{name}` may have no value here; give it one first")


def own_nodes(nodes: Iterable[ast.AST]) -> Yields[ast.AST]:
    """The nodes that are evaluated in one function, apart from the targets of comprehensions."""
    for node in nodes:
        yield node
        if isinstance(node, Definition):
            outside = [
                *node.args.defaults,
                *node.args.kw_defaults,
                *getattr(node, "decorator_list", ()),
            ]
            yield from own_nodes(filter(None, outside))
        elif isinstance(node, ast.comprehension):
            yield from own_nodes([node.iter, *node.ifs])
        else:
            yield from own_nodes(ast.iter_child_nodes(node))


def assigned_in(nodes: Iterable[ast.AST]) -> list[str]:
    found: list[str | None] = []
    for node in own_nodes(nodes):
        match node:
            case ast.Name(name, ast.Store() | ast.Del()):
                found.append(name)
            case ast.alias(name, other):
                found.append(other or name.partition(".")[0])
            case _:
                found += [getattr(node, field, None) for field in ("name", "rest")]
    return list(dict.fromkeys(filter(None, found)))


@cache
def _locals_of(node: Definition) -> list[str]:
    body = node.body if isinstance(node.body, list) else [node.body]
    shared = {
        name for each in own_nodes(body) if isinstance(each, ast.Nonlocal) for name in each.names
    }
    parameters = [each.arg for each in ast.iter_child_nodes(node.args) if isinstance(each, ast.arg)]
    return [name for name in dict.fromkeys(parameters + assigned_in(body)) if name not in shared]


@cache
def _obstacle(node: Definition) -> ast.Global | None:
    return next((each for each in ast.walk(node) if isinstance(each, ast.Global)), None)


@dataclass(frozen=True, eq=False)
class Closure:
    """The rule of a function that is read from its source."""

    node: Definition
    scope: Scope
    signature: inspect.Signature
    body: Callable[[Context, Scope], Value]

    @property
    def file(self) -> str:
        return self.scope.origin.__code__.co_filename

    def __call__(self, c: Context, /, *arguments: Value, **named: Value) -> Value:
        if declaration := _obstacle(self.node):
            self.scope.come_to(c, declaration)
            c.refuse("`global` has no rule; pass the value as an argument")
        setting, running = c.definitions.setting, c.calls.count(self.node)
        if running > _FEW_CALLS and self.scope.line_of(self.node):
            # With any number of goods, only the agents can bound a depth that tests decide.
            is_open = setting.goods.constant is None and len(c.guard) >= running
            most = (setting.agents.constant or 0) + _FEW_CALLS if is_open else _MOST_CALLS
            if running > most or not c.is_possible(c.guard):
                name = getattr(self.node, "name", "a lambda")
                c.refuse(
                    f"`{name}` calls itself, and this recursion has no fixed depth; "
                    "write a loop with an invariant"
                )
        try:
            given = self.signature.bind(*arguments, **named)
        except TypeError as error:
            c.refuse(f"the arguments of this call have no rule: {error}")
        given.apply_defaults()
        scope = self.scope.inner(c, _locals_of(self.node))
        for name, value in given.arguments.items():
            if isinstance(value, dict):
                pairs = tuple(One(TRUE, row((Constant(k), x))) for k, x in value.items())
                value = c.allocate(containers.mapping_of(c, pairs, dict))
            scope.store(c, name, row(value) if isinstance(value, tuple) else value)
        line, calls, c.calls = c.line, c.calls, (*c.calls, self.node)
        try:
            return self.body(c, scope)
        finally:
            c.line, c.calls = line, calls


def function(
    c: Context,
    node: Definition,
    scope: Scope,
    defaults: list[Value],
    named: dict[str, Value],
    body: Callable[[Context, Scope], Value],
) -> Function:
    """`defaults` are those of the last positional parameters, and `named` those of the others."""
    kind, listed = inspect.Parameter, node.args
    positional = [(x, kind.POSITIONAL_ONLY) for x in listed.posonlyargs] + [
        (x, kind.POSITIONAL_OR_KEYWORD) for x in listed.args
    ]
    values = named | {
        x.arg: value for (x, _), value in zip(positional[::-1], defaults[::-1], strict=False)
    }
    others = [
        (listed.vararg, kind.VAR_POSITIONAL),
        *((x, kind.KEYWORD_ONLY) for x in listed.kwonlyargs),
        (listed.kwarg, kind.VAR_KEYWORD),
    ]
    parameters = [
        kind(x.arg, how, default=values.get(x.arg, kind.empty))
        for x, how in [*positional, *others]
        if x
    ]
    return Function(
        Closure(node, scope, inspect.Signature(parameters), body),
        (),
        c.allocate(Constant(None)).address,
    )
