"""What a claim says, in one line."""

from __future__ import annotations

import ast
from collections.abc import Callable, Collection
from functools import partial

from verified.model.claims import Claim
from verified.model.lower_bounds import LowerBound
from verified.model.notation import counted, span_text
from verified.model.syntax import definition


def statement(claim: Claim | LowerBound, agents: Collection[int | None]) -> str:
    """For these numbers of agents, among which None stands for every number."""
    counts = sorted(set(filter(None, agents)))
    many = f"{min(claim.agents[0], 2)} or more" if None in agents else span_text(counts)
    who = f"{many} {'identical ' * claim.identical}agent{'s' * (many != '1')}"
    utilities = claim.general.utilities if isinstance(claim, Claim) else claim.utilities
    setting = f"for {who} with {utilities.name} utilities"
    if isinstance(claim, LowerBound):
        task = "decide whether some allocation is" if claim.decides else "reach"
        return f"a lower bound on the queries to {task} {claim.wanted.name}, {setting}"
    parts = [
        _ensured(claim),
        setting + " and weights" * claim.weighted,
        *[f"with {counted(claim.designated, 'designated good')}"] * bool(claim.designated),
        *([] if claim.goods is None else [f"on {span_text(claim.goods)} goods"]),
        *(f"with the parameter {each.name}" for each in claim.parameters),
    ]
    if claim.assuming:
        assumed = " and ".join(map(_name, claim.assuming))
        parts.append(f"under the assumption{'s' * (len(claim.assuming) > 1)} {assumed}")
    return ", ".join(parts)


def _ensured(claim: Claim) -> str:
    parts = [f"{_name(claim.algorithm)} is true"] if claim.always else []
    parts += [each.name for each in claim.properties]
    parts += ["a query bound"] * bool(claim.query_bounds)
    parts += ["a bound on comparisons, with no other query"] * bool(claim.comparison_bounds)
    if claim.block_bound is not None:
        parts.append(f"queries of at most {counted(claim.block_bound, 'block')}")
    parts += ["the steps of a proof"] * bool(claim.steps and set(claim.steps) != {"invariant"})
    return (" and ".join(parts) or "a partition") + " (goods may be left over)" * claim.partial


def _name(function: Callable[..., object]) -> str:
    """That of a lambda is what it says."""
    while isinstance(function, partial):
        function = function.func
    code = getattr(function, "__code__", None)
    tree = code and definition(code)
    if isinstance(tree, ast.Lambda):
        return f"`{ast.unparse(tree.body)}`"
    return f"`{getattr(function, '__name__', type(function).__name__)}`"
