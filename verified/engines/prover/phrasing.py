"""Guessed invariants as Python that can be pasted in. Nothing here is trusted."""

from __future__ import annotations

import ast
import re
from collections.abc import Collection, Iterator

from verified.engines.prover.compiler import claims
from verified.engines.prover.compiler.loops import Source
from verified.engines.prover.compiler.values import Value
from verified.engines.prover.program.printing import Printer
from verified.engines.prover.program.statements import (
    Check,
    Failure,
    Loop,
    Program,
    statements_in,
)
from verified.model import fairness, properties
from verified.model.properties import Property
from verified.terms import language as terms
from verified.terms.language import GOODS, Term

DONE, _ITEMS = "rounds_done", "all_items"


class Phrases:
    """How the source of one loop can speak of what a guess is about."""

    def __init__(self, source: Source) -> None:
        c, node, self._names = source.c, source.node, source.scope.origin.__globals__
        self._setting = c.definitions.setting
        visible = {name: c.read(c.heap[at]) for name, at in source.scope.visible().items()}

        def name_of(wanted: Value, otherwise: str) -> str:
            return next((name for name, x in visible.items() if x == wanted), otherwise)

        parameters = [each.arg for each in _arguments(source)][:1]
        self.goods = name_of(claims.all_goods(c), "goods")
        self.agents = "agents" if "agents" in visible else next(iter(parameters), "agents")
        self.turn, self.items, self._head, self._listed = DONE, "", "", ""
        if isinstance(node, ast.For):
            target, self.items = ast.unparse(node.target), ast.unparse(node.iter)
            own = f"({target})" if isinstance(node.target, ast.Tuple) else target
            self._head = f"for {DONE}, {own} in enumerate({self.items})"
            match node.iter, node.target:
                case ast.Call(ast.Name("range"), [_], []), ast.Name(counter):
                    self.turn = counter
                case ast.Call(ast.Name("enumerate"), [items], []), ast.Tuple(
                    [ast.Name(counter), _]
                ):
                    self.turn, self.items = counter, ast.unparse(items)
                case ast.Name(self.goods), ast.Name(counter):
                    self.turn = counter
            if not self.items.isidentifier():
                self._head = self._head.replace(self.items, _ITEMS) if self.turn == DONE else ""
                self._listed, self.items = f"{_ITEMS} = list({self.items})", _ITEMS

    def at_first(self, text: str, value: Term) -> str:
        """What an expression was before the loop. Unless that is plain, a new variable keeps it."""
        m, n = self._setting.goods, self._setting.agents
        if all(x.op == "sum" or x in (m, n) for x in terms.subterms([value], set())):
            printer = Printer(most=60)
            printer.names |= {
                x: f"len({name})"
                for x, name in ((m, self.goods), (n, self.agents))
                if x.constant is None
            }
            return printer(value)
        return f"<<{text}>>" if value.sort not in (GOODS, terms.NUMBERS) else f"<<list({text})>>"

    def notion(self, wanted: Property) -> str:
        known = (self._names, vars(properties), vars(fairness))
        names = (
            k
            for each in known
            for k, x in each.items()
            if isinstance(x, Property) and x.name == wanted.name
        )
        return next(names, f"<{wanted.name}>")

    def call(self, text: str) -> str:
        """The line to paste, with what else has to be changed for it."""
        before = [f"at_first = {each}" for each in re.findall("<<(.*?)>>", text)[:1]]
        before += [self._listed] * (_ITEMS in text or (DONE in text and bool(self._listed)))
        notes = [f"before the loop: {'; '.join(before)}"] * bool(before)
        notes += [f"as its head: {self._head}:"] * (DONE in text)
        text = re.sub("<<(.*?)>>", "at_first", text)
        return f"invariant(lambda: {text})" + "".join(f"  # {each}" for each in notes)


def _arguments(source: Source) -> list[ast.arg]:
    functions = (x for x in source.c.calls if isinstance(x, ast.FunctionDef | ast.Lambda))
    return next((each.args.args for each in functions), [])


def kept(program: Program, dropped: Collection[Check]) -> Iterator[str]:
    """Each with the line of its loop. A bound is left out if its strict form is there."""
    loops = (each for each in statements_in(program.body) if isinstance(each, Loop))
    found = dict.fromkeys(
        f"{loop.line}: {each.what}"
        for loop in loops
        for each in loop.invariants
        if each.failure is Failure.GUESS and each not in dropped
    )
    return (x for x in found if " <= " not in x or x.replace(" <= ", " < ") not in found)
