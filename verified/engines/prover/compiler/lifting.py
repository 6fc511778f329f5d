"""The objects that the code finds outside itself: constants, containers and functions."""

from __future__ import annotations

import ast
from collections.abc import Hashable
from dataclasses import replace
from functools import partial
from types import FunctionType

from verified.engines.prover.compiler import (
    builtin_rules,
    constants,
    containers,
    expressions,
    library_rules,
    scopes,
    statements,
    tracing,
)
from verified.engines.prover.compiler.context import Context
from verified.engines.prover.compiler.values import (
    Constant,
    Function,
    Kind,
    Number,
    One,
    Reference,
    Unusable,
    Value,
    row,
)
from verified.model.claims import Claim
from verified.model.parameters import Parameter
from verified.model.primitives import Subroutine
from verified.model.syntax import definition
from verified.terms.language import TRUE


def lift(c: Context, real: object) -> Value:
    """A copy. What can be changed in Python can only be read here."""
    if type(real) is tracing.Standing:
        return real._value
    if type(real) is Parameter and real in c.claim.parameters:
        variable = c.definitions.setting.parameters[c.claim.parameters.index(real)]
        return Number(variable, Kind.INT if real.whole else Kind.FRACTION)
    if id(real) in c.lifted:
        return c.lifted[id(real)][1]
    if type(real) in (list, set, dict):
        return _container(c, real)
    found = constants.lifted(c, real, partial(lift, c))
    if found is None and (found := _function(c, real)) is not None:
        c.lifted[id(real)] = real, (found := replace(found, made_at=0, original=real))
    return found or Constant(real)


def _container(c: Context, real: object) -> Value:
    reference = Reference(-1 - len(c.outside))
    c.outside[reference.address] = Unusable(
        "a container outside the algorithm holds itself, or something that has no rule"
    )
    c.lifted[id(real)] = real, reference

    def contents() -> Value:
        if isinstance(real, list):
            return row(tuple(lift(c, each) for each in real), list)
        if isinstance(real, dict):
            pairs = tuple(One(TRUE, row((lift(c, k), lift(c, x)))) for k, x in real.items())
            return containers.mapping_of(c, pairs, dict)
        assert isinstance(real, set)
        return containers.set_of(c, row(tuple(lift(c, each) for each in real)), set)

    # The copy is kept for all paths, so it must not rest on a check or a test of this one.
    guard, c.guard = c.guard, ()
    checks, found = c.state(contents)
    c.guard = guard
    if found is not None and not checks:
        c.outside[reference.address] = found
    return reference


def _function(c: Context, real: object) -> Function | None:
    known = (
        callable(real)
        and isinstance(real, Hashable)
        and type(real).__module__ in ("builtins", "abc")
    )
    if known and real in builtin_rules.RULES:
        return Function(partial(builtin_rules.RULES[real]))  # Two functions may share a rule.
    if known and real in builtin_rules.READ_AS:
        return _function(c, builtin_rules.READ_AS[real])
    if type(real) is Claim:
        return builtin_rules.bound(lift(c, real.algorithm), (), {})
    if type(real) is Subroutine:
        return Function(partial(library_rules.subroutine, real))
    if type(real) is partial:
        return Function(partial(_partial, real))
    if type(real) is not FunctionType:
        return None
    node, scope = definition(real.__code__), scopes.Scope({}, None, real)
    if node is None:
        return Function(partial(tracing.traced, real))
    if "__class__" in real.__code__.co_freevars or any(
        name.startswith("_") and "__" in name.strip("_") for name in real.__code__.co_names
    ):
        return None  # Within a class, Python spells private names otherwise.
    return (
        Function(partial(_read, node, scope))
        if real.__defaults__ or real.__kwdefaults__
        else _with_source(c, node, scope)
    )


def _partial(real: partial[object], c: Context, /, *arguments: Value, **named: Value) -> Value:
    keywords = {name: lift(c, each) for name, each in real.keywords.items()}
    return c.call(
        lift(c, real.func), *(lift(c, each) for each in real.args), *arguments, **keywords | named
    )


def _read(
    node: ast.FunctionDef | ast.Lambda,
    scope: scopes.Scope,
    c: Context,
    /,
    *arguments: Value,
    **named: Value,
) -> Value:
    return c.call(_with_source(c, node, scope), *arguments, **named)


def _with_source(c: Context, node: ast.FunctionDef | ast.Lambda, scope: scopes.Scope) -> Function:
    real = scope.origin
    defaults = [lift(c, each) for each in real.__defaults__ or ()]
    named = {name: lift(c, each) for name, each in (real.__kwdefaults__ or {}).items()}
    body = (
        partial(expressions.lambda_body, node.body)
        if isinstance(node, ast.Lambda)
        else partial(statements.function_body, node)
    )
    return scopes.function(c, node, scope, defaults, named, body)
