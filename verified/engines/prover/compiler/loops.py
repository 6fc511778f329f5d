"""`for` and `while`. A loop with few rounds is unrolled, and any other becomes a `Loop`."""

from __future__ import annotations

import ast
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from itertools import count, takewhile
from math import inf

from verified.engines.prover.compiler import (
    comparing,
    expressions,
    iteration,
    library_rules,
    loop_states,
    numbers,
    scopes,
    sequences,
)
from verified.engines.prover.compiler.context import Context, Ended, Exits
from verified.engines.prover.compiler.joining import raw_item
from verified.engines.prover.compiler.scopes import Scope
from verified.engines.prover.compiler.values import (
    NONE,
    Function,
    Items,
    Iterator,
    Line,
    Number,
    Row,
    Sequence,
    Unusable,
    Value,
    Visitor,
    row,
    whole,
)
from verified.engines.prover.program.statements import (
    INVARIANT_HOLDS,
    Check,
    Failure,
    Loop,
    Repeat,
    Statement,
)
from verified.model import primitives
from verified.model.bundle import Bundle
from verified.model.observer import INVARIANT
from verified.terms import language as terms
from verified.terms.language import FALSE, TRUE, ZERO, Term, at_least, less, not_

_MOST_FORMS = 16
_ENDLESS = "the loop may have any number of rounds; give it `invariant(..., decreases=...)`"


@dataclass
class Source:
    """A loop as it is written. `body` runs the statements of one round, up to a `continue`."""

    c: Context
    scope: Scope
    node: ast.For | ast.While
    body: Callable[[list[ast.stmt]], None]

    def __post_init__(self) -> None:
        self.line = self.c.line
        calls = [
            each.value
            for each in takewhile(self._is_invariant, self.node.body)
            if isinstance(each, ast.Expr)
        ]
        self.invariants = [each for each in calls if isinstance(each, ast.Call)]
        self.rest = self.node.body[len(calls) :]

    def _is_invariant(self, statement: ast.stmt) -> bool:
        """The arguments must be plain, for the rounds of the program do not evaluate them."""
        match statement:
            case ast.Expr(ast.Call(ast.Name() | ast.Attribute(ast.Name()) as callee)):
                refusals = self.c.refusals
                found = self.c.state(lambda: expressions.evaluate(self.c, self.scope, callee))[1]
                self.c.refusals = refusals
                if isinstance(found, Function) and found.original is primitives.invariant:
                    names = (each.id for each in ast.walk(callee) if isinstance(each, ast.Name))
                    if any(map(self.scope.address, names)):
                        self.c.refuse("`invariant` is in a variable; call it by its own name")
                    return True
        return False

    def promises(self) -> list[tuple[str, Value, Value]]:
        """The line, the statement and the `decreases` of each `invariant`."""

        def promised(c: Context, /, statement: Value, decreases: Value = NONE) -> Value:
            return row((statement, decreases))

        found = []
        for each in self.invariants:
            line = self.scope.come_to(self.c, each)
            block, pair = self.c.aside(
                lambda: expressions.called(self.c, self.scope, each, Function(promised))
            )
            if block or not isinstance(pair, Row):
                self.c.refuse("`invariant` takes functions; write `invariant(lambda: ...)`")
            found.append((line, pair.items[0], pair.items[1]))
        return found

    def stated(self, *, all_of_them: bool) -> tuple[list[Check], Term | None]:
        """The invariants and the measure. Unless `all_of_them`, only if the claim checks them."""
        c, promises, checks, measure = self.c, self.promises(), list[Check](), None
        if not (
            promises
            and (
                all_of_them
                or (not c.stating and library_rules.is_checked(c, INVARIANT, promises[0][1]))
            )
        ):
            return [], None
        for c.line, statement, decreases in promises:
            checks += library_rules.stated(c, lambda: c.call(statement), INVARIANT_HOLDS)
            if measure is None and decreases != NONE:
                defined, found = c.state(lambda: Number(numbers.index(c, c.call(decreases))))
                checks, measure = checks + defined, comparing.term_of(found) if found else ZERO
        c.line = self.line
        return checks, measure

    def at_first(self) -> float:
        """How large `decreases` can be now."""
        c, refusals = self.c, self.c.refusals
        decreases = next(each for _, _, each in self.promises() if each != NONE)
        found, c.refusals = c.state(lambda: c.call(decreases))[1], refusals
        return found.term.high if isinstance(found, Number) else inf

    def counting(self, counter: Value | None) -> list[Check]:
        """The invariants of a `for`, in which its first variable is the counter, if it has one."""
        assert isinstance(self.node, ast.For)
        c, target, heap = self.c, self.node.target, self.c.heap
        parts = [x for x in ast.walk(target) if not isinstance(x, ast.Tuple | ast.List | ast.Store)]
        names = [x.id for x in parts if isinstance(x, ast.Name) and x.id != "_"]
        is_plain = all(isinstance(x, ast.Name) for x in parts) and len(set(names)) == len(names)
        if self.invariants and not is_plain:
            c.refuse("a `for` with an invariant needs distinct names as its targets")
        c.heap = dict(heap)
        for name in scopes.assigned_in([target]):
            self.scope.store(
                c,
                name,
                Unusable(f"`{name}` has no value at the last test of the loop; use `enumerate`"),
            )
        first = target.elts[0] if isinstance(target, ast.Tuple) and target.elts else target
        if (
            counter is not None
            and isinstance(first, ast.Name)
            and (first.id != "_" or first is target)
        ):
            self.scope.store(c, first.id, counter)
        checks, measure = self.stated(all_of_them=True)
        if measure is not None:
            c.refuse("a `for` ends by itself; leave out `decreases`")
        c.heap = heap
        return checks


def _counter(source: Source, iterator: Iterator, items: Sequence, turn: Term) -> Value | None:
    if iterator.counts_from is not None:
        unpacked = isinstance(source.node, ast.For) and isinstance(source.node.target, ast.Tuple)
        return Number(iterator.counts_from + turn) if unpacked else None
    if isinstance(items, Line) and items.term.op != "range":
        return None
    from_zero = (
        isinstance(items, Line)
        and items.kind is Bundle
        and items.term.op == "range"
        and items.term.args[0] is ZERO
    )
    found = raw_item(items, turn) if items.kind is range or from_zero else None
    return Number(found.term) if isinstance(found, Number) else None


def for_loop(source: Source) -> None:
    c, scope, node = source.c, source.scope, source.node
    assert isinstance(node, ast.For)
    holder = expressions.evaluate(c, scope, node.iter)

    def over(iterator: Value) -> Value:
        assert isinstance(iterator, Iterator)
        view = iteration.in_some_order(c, iterator).view
        if view is not None and sequences.most(c, view()) is None:
            _for_any_number(source, iterator, view)
            return NONE
        turns = count()
        c.unrolled.update([ast.For] * bool(source.invariants))

        def check(turn: Term | None) -> None:
            if (
                (promises := source.promises())
                and not c.stating
                and library_rules.is_checked(c, INVARIANT, promises[0][1])
            ):
                for each in source.counting(
                    _counter(source, iterator, view(), turn) if view and turn is not None else None
                ):
                    c.emit(each)

        def visit(item: Value) -> Items:
            check(terms.number(next(turns)))
            expressions.assign(c, scope, node.target, item)
            source.body(source.rest)
            return ()

        iteration.each(
            c, Iterator(view=view) if view else iterator, Visitor(visit, one_by_one=True)
        )
        check(sequences.length(c, view()) if view else None)
        return NONE

    c.cases(iteration.source(c, holder), over)
    iteration.exhausted(c, holder)


def _for_any_number(source: Source, iterator: Iterator, view: Callable[[], Sequence]) -> None:
    c, node, cell = source.c, source.node, source.c.allocate(whole(0))
    assert isinstance(node, ast.For)

    def turn() -> Term:
        return comparing.term_of(c.read(cell))

    def promised() -> tuple[list[Check], Term]:
        defined, items = c.state(view)
        assert items is None or isinstance(items, Sequence)
        left = sequences.length(c, items) - turn() if items else ZERO
        within = Check(
            at_least(left, 0),
            "the loop does not shorten what it goes through",
            source.line,
            Failure.UNSUPPORTED,
        )
        written = source.counting(_counter(source, iterator, items, turn())) if items else []
        return [*defined, within, *written], left - 1

    def body() -> None:
        item = sequences.item(c, view(), turn())
        c.write(cell, Number(turn() + 1))
        expressions.assign(c, source.scope, node.target, item)
        source.body(source.rest)

    def to_come() -> tuple[Term, Value | None]:
        return turn(), c.state(view)[1]

    _loop(
        source,
        promised,
        lambda: less(turn(), sequences.length(c, view())),
        body,
        {cell.address: "rounds_done"},
        to_come,
    )


def while_loop(source: Source) -> None:
    c, node, setting = source.c, source.node, source.c.definitions.setting
    assert isinstance(node, ast.While)

    def test() -> Term:
        c.line = source.line
        before, found = dict(c.heap), expressions.test(c, source.scope, node.test)
        if source.invariants and any(c.heap.get(k) != old for k, old in before.items()):
            c.refuse("the test of a loop with an invariant changes something; do that in its body")
        return found

    def promised() -> tuple[list[Check], Term]:
        checks, measure = source.stated(all_of_them=True)
        return checks, ZERO if measure is None else measure

    agents = setting.agents.constant or 2
    most = (
        agents * agents + 4
        if setting.goods.constant is None
        else 12 * max(setting.goods.constant, agents)
    )
    if any(each[2] != NONE for each in source.promises()):
        is_long = setting.agents.constant is None or source.at_first() > most
        if setting.goods.constant is None and is_long:
            _loop(
                source, promised, test, lambda: source.body(source.rest), {}, lambda: (ZERO, None)
            )
            return
        c.unrolled.add(ast.While)

    def rounds(done: Exits) -> Value:
        before, outer, open_rounds = None, c.guard, 0
        for _ in range(100 * sequences.FEW):
            checks, measure = source.stated(all_of_them=False)
            for each in checks:
                c.emit(each)
            if before is not None and measure is not None:
                c.check(less(measure, before), "`decreases` falls")
            goes_on, before = c.decided(test()), measure
            open_rounds += goes_on is not TRUE or c.guard != outer
            if (
                open_rounds > 1
                and goes_on is not FALSE
                and (open_rounds > most or not c.is_possible((*c.guard, goes_on)))
            ):
                c.check(not_(goes_on), _ENDLESS, Failure.UNSUPPORTED)
                return NONE
            c.branch(
                goes_on, lambda: NONE, lambda: c.leave(done), source.scope.arms(node.body[0], node)
            )
            if measure is not None:
                c.check(at_least(measure, 0), "`decreases` is not negative in the loop")
            source.body(source.rest)
        c.refuse(_ENDLESS)

    c.gather(rounds)


def _loop(
    source: Source,
    promised: Callable[[], tuple[list[Check], Term]],
    test: Callable[[], Term],
    body: Callable[[], None],
    names: dict[int, str],
    to_come: Callable[[], tuple[Term, Value | None]],
) -> None:
    """The round is compiled again and again, from a wider state, until it stays within that."""
    c = source.c
    if c.stating or c.members:
        c.refuse(
            "a statement, a key or a search cannot have a loop over goods; use a comprehension"
        )
    visible, guard, exits = source.scope.visible(), c.guard, [len(each) for each in c.open_exits]
    state = loop_states.State(
        c.heap, c.next_address, loop_states.labelled(c, visible) | names, visible.values()
    )
    refusals = c.refusals
    for _ in range(_MOST_FORMS):
        c.guard, c.heap, c.line, c.refusals = guard, state.entry, source.line, refusals
        for each, length in zip(c.open_exits, exits, strict=True):
            del each[length:]
        opening, head, rounds = list[Statement](), list[Statement](), list[Statement]()
        if (start := state.assignments(c, opening)) is None:
            continue
        state.enter(c)
        invariants, measure = promised()
        heap, c.heap, goes_on, ended = c.heap, dict(c.heap), FALSE, None
        with c.inside(head), suppress(Ended):
            goes_on, ended = test(), c.heap
        c.guard, c.heap = (*guard, goes_on), dict(c.heap)
        with c.inside(rounds), suppress(Ended):
            if goes_on is not FALSE:
                body()
                c.line = source.line
                if (
                    not state.covers(c, heap)
                    or (after := state.assignments(c, closing := list[Statement]())) is None
                ):
                    continue
                for statement in (*closing, Repeat(after, source.line)):
                    c.emit(statement)
        c.guard, c.heap, c.line = guard, heap, source.line
        guesses = c.guess(source, start, *to_come())
        for statement in (
            *opening,
            Loop(start, (*invariants, *guesses), measure, head, goes_on, rounds, source.line),
        ):
            c.emit(statement)
        if ended is None or goes_on is TRUE:
            raise Ended
        c.guard, c.heap = (*guard, not_(goes_on)), ended
        return
    c.guard, c.heap, c.line = guard, state.entry, source.line
    for each, length in zip(c.open_exits, exits, strict=True):
        del each[length:]
    c.refuse("the state of the loop has no fixed form; keep it in numbers, bundles and flat lists")
