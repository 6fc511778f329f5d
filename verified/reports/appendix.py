"""What a referee needs beside a proof: the theorem, the code, and what was trusted."""

from __future__ import annotations

import ast
import linecache
import textwrap
from collections.abc import Iterator, Mapping
from contextlib import suppress
from fractions import Fraction
from functools import partial
from types import FunctionType
from typing import NamedTuple

from verified.model import fairness, properties
from verified.model.claims import Claim
from verified.model.primitives import Subroutine
from verified.model.results import Verdict
from verified.model.source import is_machinery
from verified.model.syntax import codes, definition
from verified.reports.summary import Summary

_FORMULAS = [
    (properties.EF, "∀ i, j: uᵢ(Aᵢ) ≥ uᵢ(Aⱼ)"),
    (properties.EF1, "∀ i, j: uᵢ(Aᵢ) ≥ uᵢ(Aⱼ), or ∃ g ∈ Aⱼ: uᵢ(Aᵢ) ≥ uᵢ(Aⱼ - g)"),
    (properties.EFX, "∀ i ≠ j, ∀ g ∈ Aⱼ: uᵢ(Aᵢ) ≥ uᵢ(Aⱼ - g)"),
    (
        fairness.WEF1,
        "∀ i ≠ j: uᵢ(Aᵢ)/wᵢ ≥ uᵢ(Aⱼ)/wⱼ, or ∃ g ∈ Aⱼ: uᵢ(Aᵢ)/wᵢ ≥ uᵢ(Aⱼ - g)/wⱼ",
    ),
]


class Part(NamedTuple):
    title: str
    text: str
    code: str = ""


def parts(summary: Summary, provenance: Mapping[str, str]) -> Iterator[Part]:
    """Nothing, unless the claim is proved for every number of agents that was asked for.

    The rows of the whole paper get none.
    """
    claim, verdicts = summary.stated, {r.verdict for r in summary.results}
    if summary.place is not None or not isinstance(claim, Claim) or verdicts != {Verdict.PROVED}:
        return
    claim = claim.general
    yield Part(
        f"Theorem ({claim.id})",
        f"For {summary.every_m}, the function {claim.__name__} ends without an error on m goods, "
        f"and ensures the following: {summary.statement}.",
    )
    if not claim.always:
        yield Part("In symbols", " ".join(_in_symbols(claim)))
    roots: list[object] = [claim.algorithm, *claim.assuming, *(x.holds for x in claim.properties)]
    roots += [each.bound for each in (*claim.query_bounds, *claim.comparison_bounds)]
    seen: set[int] = set()
    sources = dict.fromkeys(text for root in roots for text in _sources(root, seen))
    yield Part(
        "The code",
        "The invariants that were written for the proof stand in their loops.",
        "\n\n".join(sources),
    )
    if summary.guessed:
        guessed = "\n".join(summary.guessed)
        yield Part("Guessed invariants", "These were guessed, and then proved.", guessed)
    yield Part("What is trusted", " ".join(_trusted(summary)))
    versions = ", ".join(f"{k} {v}" for k, v in provenance.items() if k != "command")
    command = provenance.get("command", "")
    text = f"The proof was made with {versions}." + " This command makes it again." * bool(command)
    yield Part("To check it again", text, command)


def _in_symbols(claim: Claim) -> Iterator[str]:
    weight = " and the weight wᵢ" * (claim.weighted or fairness.WEF1 in claim.properties)
    yield "Agent i has the utility uᵢ" + weight + ", and gets Aᵢ."
    yield "The bundles are disjoint" + ("." if claim.partial else ", and hold all the goods.")
    for each in claim.properties:
        yield from (f"{each.name} means that {x}." for notion, x in _FORMULAS if each is notion)
    for kind, bounds in (("queries", claim.query_bounds), ("comparisons", claim.comparison_bounds)):
        for bound in bounds:
            yield f"The number of {kind} is at most {_bound(bound)}."


def _bound(bound: properties.QueryBound) -> str:
    function = bound.bound
    while isinstance(function, partial):
        function = function.func
    if not isinstance(function, FunctionType):
        return "the bound in the code below"
    if function.__qualname__.startswith("max_queries.") and _is_ours(function):
        return str(bound.at(0, 1))
    tree = definition(function.__code__)
    if isinstance(tree, ast.Lambda) and ast.unparse(tree.args).startswith("m, n"):
        return ast.unparse(tree.body)
    return f"{ast.unparse(tree) if isinstance(tree, ast.Lambda) else function.__name__}, at m and n"


def _is_ours(function: FunctionType) -> bool:
    return is_machinery(function.__code__.co_filename)


def _sources(value: object, seen: set[int]) -> Iterator[str]:
    """Of a function, and then of the functions and numbers that it names."""
    if id(value) in seen:
        return
    seen.add(id(value))
    if isinstance(value, partial):
        for each in (value.func, *value.args):
            yield from _sources(each, seen)
    elif isinstance(value, Subroutine):
        yield from _sources(value.function, seen)
    elif isinstance(value, Claim):
        yield from _sources(value.algorithm, seen)
    elif isinstance(value, FunctionType) and not _is_ours(value):
        code = value.__code__
        if isinstance(tree := definition(code), ast.FunctionDef):
            lines = linecache.getlines(code.co_filename)[tree.lineno - 1 : tree.end_lineno]
            yield textwrap.dedent("".join(lines)).rstrip()
        else:
            yield ast.unparse(tree) if tree else f"# {code.co_name} has no source"
        named = {x: value.__globals__.get(x) for each in codes(code) for x in each.co_names}
        for name, cell in zip(code.co_freevars, value.__closure__ or (), strict=True):
            with suppress(ValueError):  # The cell is empty.
                named[name] = cell.cell_contents
        for name, each in named.items():
            if isinstance(each, int | float | Fraction):
                yield f"{name} = {each!r}"
            yield from _sources(each, seen)


def _trusted(summary: Summary) -> Iterator[str]:
    if all(each.lean_checked for each in summary.results):
        yield "Lean has checked the proof. It trusts Lean's kernel, and that the definitions"
        yield "and the program in the Lean file say what the Python says."
        return
    twice = all(each.cross_checked for each in summary.results)
    solvers = "z3 or cvc5, each of which has" if twice else "z3, which has"
    yield "The proof trusts Python, and the compiler, the obligations and the laws of the suite."
    yield f"It trusts {solvers} solved the obligations."
    if summary.rests_on:
        yield f"It rests on {', '.join(summary.rests_on)}."
