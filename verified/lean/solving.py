"""Expressions for z3. It knows their connectives and their linear arithmetic, and nothing else."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from fractions import Fraction
from functools import cache

from verified.engines.solver import Script
from verified.lean import expressions as ex
from verified.lean.expressions import BOOL, INT, RAT, Node

_OPS = {"le": "<=", "eq": "=", "add": "+", "sub": "-", "mul": "*"}


def is_opaque(part: Node) -> bool:
    """Whether it is an unknown, even if its parts are known. Only laws tell of it."""
    return not part.args or part.op in ("min", "max") or (part.op == "ite" and part.sort != BOOL)


@cache
def head(part: Node) -> tuple[Node, tuple[Node, ...]]:
    """The unknown function that is applied, in terms of z0, z1 and so on, and its arguments.

    A `fun` is taken to be a function of its closed parts.
    """
    args: list[Node] = []

    def opened(inner: Node, *, is_outermost: bool = False) -> Node:
        if inner.loose or is_outermost:
            fixed = inner.op in ("call", "goods", "good")
            return (
                ex.rebuilt(inner, [*inner.args[:fixed], *map(opened, inner.args[fixed:])])
                if inner.args
                else inner
            )
        args.append(inner)
        return ex.variable(f"z{len(args) - 1}", inner.sort)

    return opened(part, is_outermost=True), tuple(args)


class Solver:
    def __init__(self) -> None:
        options = {"smt.core.minimize": True, "rlimit": 20_000_000}
        self._script = Script(options, cores=True)
        self._names: dict[object, str] = {INT: "Int", RAT: "Real", BOOL: "Bool"}
        self._commands: list[str] = []

    @contextmanager
    def scope(self) -> Iterator[None]:
        self._script.send(f"{self._pending()}(push)")
        outer = dict(self._names)
        try:
            yield
        finally:
            self._names, self._commands = outer, []
            self._script.send("(pop)")

    def tell(self, truth: Node) -> None:
        """It counts only where it is assumed."""
        stated, name = self._text(truth), self._declared(("assumed", truth), "() Bool")
        self._commands.append(f"(assert (= {name} {stated}))")

    def core(self, assumed: Mapping[Node, bool]) -> list[Node] | None:
        """Some of the truths that were told, if they cannot have these values together."""
        names = {self._names["assumed", each]: each for each in assumed}
        literals = " ".join(x if assumed[each] else f"(not {x})" for x, each in names.items())
        if self._script.satisfiable(f"{self._pending()}(check-sat-assuming ({literals}))"):
            return None
        needed = set(re.findall(r"n\d+", self._script.send("(get-unsat-core)")))
        return [each for x, each in names.items() if x in needed]

    def model(self) -> dict[Node, Fraction]:
        """The values of the unknown truths and numbers."""
        parts = [
            x
            for x in self._names
            if isinstance(x, Node)
            and x.sort in (BOOL, INT, RAT)
            and not (x.is_a_connective or x.is_linear)
        ]
        return dict(zip(parts, self._script.values(list(map(self._text, parts))), strict=True))

    def _pending(self) -> str:
        commands, self._commands = "".join(self._commands), []
        return commands

    def _declared(self, key: object, signature: str, how: str = "declare-fun") -> str:
        if key not in self._names:
            self._names[key] = f"n{len(self._names)}"
            self._commands.append(f"({how} {self._names[key]} {signature})")
        return self._names[key]

    def _sort(self, sort: str) -> str:
        return self._declared(sort, "0", "declare-sort")

    def _text(self, part: Node) -> str:
        if part in self._names:
            return self._names[part]
        if part.op == "literal":
            size = abs(part.data)
            number = (
                str(size) if part.sort == INT else f"(/ {size.numerator}.0 {size.denominator}.0)"
            )
            return number if part.data >= 0 else f"(- {number})"
        if part is ex.TRUE:
            return "true"
        sort = self._sort(part.sort)
        if is_opaque(part):
            return self._declared(part, f"() {sort}")
        name, args = _OPS.get(part.op, part.op), list(part.args)
        if not (part.is_a_connective or part.is_linear or part.op == "eq"):
            key, given = head(part)
            args = list(given)
            name = self._declared(
                ("function", key), f"({' '.join(self._sort(x.sort) for x in args)}) {sort}"
            )
        applied = f"({name} {' '.join(map(self._text, args))})" if args else name
        return self._declared(part, f"() {sort} {applied}", "define-fun")
