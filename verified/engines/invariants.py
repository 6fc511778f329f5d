"""Checks invariants in an ordinary run. The last test of a loop needs a twin of its function."""

from __future__ import annotations

import ast
import itertools
import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from functools import lru_cache, partial, update_wrapper
from types import FunctionType
from typing import Any

from verified.engines.inspection import named_by, reachable
from verified.engines.rewriting import Rewriter, Twins, counter_of, hook, name, values, variables
from verified.model import primitives
from verified.model.bundle import Bundle
from verified.model.claims import Claim
from verified.model.conditions import all_of
from verified.model.observer import FALLS, INVARIANT, current
from verified.model.syntax import Definition, codes

Promise = Callable[[], tuple[Callable[[], bool], Callable[[], Any] | None]]


@lru_cache(256)
def has_some(claim: Claim) -> bool:
    """Whether the claim may check an invariant. A loop with no round never calls `invariant`."""
    stating = (
        each
        for each in reachable(claim)
        if "invariant" in {x for code in codes(each.__code__) for x in code.co_names}
        or any(x is primitives.invariant for x in named_by(each))
    )
    return any(claim.checks_step_in(INVARIANT, each.__code__.co_filename) for each in stating)


def promised(statement: Any, decreases: Any = None) -> tuple[Any, Any]:
    return statement, decreases


def together(*promises: tuple[Any, Any]) -> tuple[Any, Any]:
    """Several invariants of one loop. They are checked if the first is."""
    statements, measures = zip(*promises, strict=True)
    whole = update_wrapper(partial(_all_true, *statements), statements[0], ["__code__"])
    return whole, next(filter(None, measures), None)


def parts_of(statement: Any) -> tuple[Any, ...]:
    return statement.args if getattr(statement, "func", None) is _all_true else (statement,)


def _all_true(*statements: Any) -> Any:
    return all_of(current.get().read(each)() for each in statements)


@contextmanager
def counting(counter: Callable[[], Any], value: Any) -> Iterator[None]:
    """Gives the variable of a `for` this value for a while, or with None leaves it unbound."""
    cells = variables(counter)
    before = values(cells)
    try:
        for cell in cells.values():
            cell.cell_contents = value
            if value is None:
                del cell.cell_contents
        yield
    finally:
        for key, cell in cells.items():
            cell.cell_contents = before.get(key)
            if key not in before:
                del cell.cell_contents


class Loop:
    """One run of a loop."""

    def __init__(self, promise: Promise | None, counter: Callable[[], Any]) -> None:
        self._promise, self._counter = promise, counter
        self._items: Any = None
        self._turns = 0
        self._measure: Any = None

    def over(self, items: Iterable[Any]) -> Iterable[Any]:
        self._items = items
        if type(items) is enumerate:
            self._items = itertools.count(items.__reduce__()[1][1])
        return items

    def test(self, *, last: bool) -> None:
        """The loop's test has been reached."""
        items, count = self._items, values(variables(self._counter)).values()
        with counting(
            self._counter, _end_of(items, self._turns) if last else next(iter(count), None)
        ):
            if self._promise is not None:
                statement, decreases = self._promise()
                current.get().invariant(statement)
                if decreases is not None and current.get().checks(INVARIANT, statement):
                    self._falls(decreases(), last)
        self._turns += 1

    def _falls(self, measure: Any, last: bool) -> None:
        before, self._measure = self._measure, measure
        fine = (
            isinstance(measure, int)
            and (last or measure >= 0)
            and (before is None or measure < before)
        )
        current.get().step(FALLS, lambda: fine)


def _end_of(items: Any, turns: int) -> int | None:
    if type(items) is range:
        return items.start + turns * items.step
    if type(items) is itertools.count:
        return next(items) + turns  # type: ignore[no-any-return]
    return turns if type(items) is Bundle and items == Bundle(range(turns)) else None


class _Loops(Rewriter):
    def visit_For(self, node: ast.For | ast.While) -> Any:
        promise, own = self.promise(node), f"_loop_{node.lineno}_{node.col_offset}_"
        self.generic_visit(node)
        start = ast.Assign([ast.Name(own, ast.Store())], hook("Loop", promise, counter_of(node)))
        if isinstance(node, ast.For):
            node.iter = ast.Call(ast.Attribute(name(own), "over", ast.Load()), [node.iter], [])
        for block, last in ((node.body, False), (node.orelse, True)):
            test = ast.parse(f"{own}.test(last={last})").body[0]
            for each in ast.walk(test):
                ast.copy_location(each, node.body[0])
            block.insert(0, test)
        head = ast.copy_location(start, node)
        head.end_lineno, head.end_col_offset = node.lineno, node.col_offset
        return [head, node]

    visit_While = visit_For


def _with_loops_watched(function: FunctionType, tree: Definition) -> Any:
    return (
        None
        if "-packages" in function.__code__.co_filename
        and not function.__module__.startswith("verified")
        else _Loops(function).visit(tree)
    )


call = Twins(sys.modules[__name__], _with_loops_watched)
