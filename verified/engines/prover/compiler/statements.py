"""The rule for each form of statement."""

from __future__ import annotations
import __future__

import ast
import contextlib
from collections import deque
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cache, partial

from verified.engines.prover.compiler import (
    comparing,
    containers,
    expressions,
    iteration,
    loop_states,
    loops,
    scopes,
    sequences,
)
from verified.engines.prover.compiler.context import Context, Ended, Exits, Handler
from verified.engines.prover.compiler.expressions import assign, evaluate, test
from verified.engines.prover.compiler.scopes import Scope
from verified.engines.prover.compiler.values import (
    NONE,
    Constant,
    Items,
    Iterator,
    Line,
    Many,
    Number,
    One,
    Row,
    Sequence,
    Unusable,
    Value,
    Visitor,
    exists,
    guarded,
)
from verified.engines.prover.program.statements import Name
from verified.terms import language as terms
from verified.terms.language import FALSE, TRUE, Term, not_

_REWRITES = {
    ast.With: "`with` has no rule; move it out of the algorithm",
    ast.ClassDef: "`class` has no rule; keep the state in lists and numbers",
    ast.Import: "`import` has no rule within a function; move it to the top of the file",
    ast.ImportFrom: "`import` has no rule within a function; move it to the top of the file",
    ast.Try: "`finally` has no rule; put its statements after the `try`",
    ast.Raise: "`raise` needs one of Python's own exceptions; name one, such as ValueError",
}


@dataclass(frozen=True)
class Frame:
    """A running function, and where its `return`, `break`, `continue` and `yield` lead."""

    c: Context
    scope: Scope
    returns: Exits
    breaks: Exits
    continues: Exits
    yields: Callable[[Value], object] | None = None

    def value(self, node: ast.expr | None) -> Value:
        return NONE if node is None else evaluate(self.c, self.scope, node)

    def run(self, block: list[ast.stmt]) -> Value:
        for node in block:
            self.scope.come_to(self.c, node)
            self._statement(node)
            if isinstance(node, ast.Assign | ast.AugAssign | ast.AnnAssign | ast.Expr):
                self._name_what_is_new(node)
        return NONE

    def _statement(self, node: ast.stmt) -> None:
        c, scope = self.c, self.scope
        match node:
            case ast.Expr(ast.Yield(given)) if self.yields:
                self.yields(self.value(given))
            case ast.Expr(given):
                self.value(given)
            case ast.Assign(targets, given):
                found = self.value(given)
                for target in targets:
                    assign(c, scope, target, found)
            case ast.AnnAssign(ast.Name() as target, _, given):
                if given is not None:
                    assign(c, scope, target, self.value(given))
            case ast.AugAssign():
                self._in_place(node)
            case ast.Delete(targets):
                for target in targets:
                    assign(c, scope, target, None)
            case ast.If(condition, then, otherwise):
                arms = scope.arms(then[0], otherwise[0] if otherwise else node)
                c.branch(
                    test(c, scope, condition),
                    lambda: self.run(then),
                    lambda: self.run(otherwise),
                    arms,
                )
            case ast.For() | ast.While():
                c.gather(partial(self._loop, node))
            case ast.Match(subject, cases):
                self._match(self.value(subject), cases)
            case ast.Return(given):
                c.leave(self.returns, self.value(given))
            case ast.Break() | ast.Continue():
                c.leave(self.breaks if isinstance(node, ast.Break) else self.continues)
            case ast.Assert(condition, message):
                c.branch(
                    test(c, scope, condition),
                    lambda: NONE,
                    lambda: self._raise(AssertionError, [message], ast.unparse(condition)),
                )
            case ast.Raise(ast.Call(error, given, []), None) if kinds := self._errors(
                error, one=True
            ):
                self._raise(kinds[0], [*given], ", ".join(map(ast.unparse, given)))
            case ast.Raise(ast.Name() as error, None) if kinds := self._errors(error, one=True):
                self._raise(kinds[0], [], "")
            case ast.Try(body, handlers, otherwise, []):
                c.gather(partial(self._try, body, handlers, otherwise))
            case ast.With([ast.withitem(ast.Call(callee, given, []), None)], body) if self.value(
                callee
            ) == Constant(contextlib.suppress):
                caught = ast.ExceptHandler(ast.Tuple(given, ast.Load()), None, [])
                c.gather(partial(self._try, body, [caught], []))
            case ast.FunctionDef():
                self._define(node)
            case ast.Pass() | ast.Nonlocal():
                pass
            case _:
                c.refuse(
                    _REWRITES.get(
                        type(node), f"`{ast.unparse(node)[:40]}` has no rule; do without it"
                    )
                )

    def _in_place(self, node: ast.AugAssign) -> None:
        c, op = self.c, expressions.OPERATORS[type(node.op)]
        match node.target:
            case ast.Subscript(container, where) if not isinstance(where, ast.Slice):
                holder, place = self.value(container), self.value(where)
                old, before = c.usable(containers.item_of(c, holder, place)), c.read(holder)
                new = containers.binary(c, op, old, self.value(node.value), in_place=True)
                if not (
                    new == old
                    and c.read(holder) == before
                    and isinstance(before, Sequence)
                    and before.kind is list
                ):
                    containers.store(c, holder, place, new)
            case ast.Name(name):
                new = containers.binary(
                    c, op, self.scope.load(c, name), self.value(node.value), in_place=True
                )
                self.scope.store(c, name, new)
            case _:
                c.refuse("only a variable or an entry can be updated in place; write `x = x + y`")

    def _loop(self, node: ast.For | ast.While, breaks: Exits) -> Value:
        def body(block: list[ast.stmt]) -> None:
            self.c.gather(
                lambda continues: replace(self, breaks=breaks, continues=continues).run(block)
            )

        source = loops.Source(self.c, self.scope, node, body)
        (loops.for_loop if isinstance(node, ast.For) else loops.while_loop)(source)
        return self.run(node.orelse)

    def _errors(
        self, node: ast.expr | None, *, one: bool = False
    ) -> tuple[type[BaseException], ...]:
        found = Constant(BaseException) if node is None else self.value(node)
        listed = (
            found.items
            if isinstance(found, Row) and found.kind is tuple and found.length.constant and not one
            else (found,)
        )
        kinds = [x.value for x in listed if isinstance(x, Constant) and isinstance(x.value, type)]
        plain = [
            x
            for x in kinds
            if issubclass(x, BaseException)
            and x.__module__ == "builtins"
            and not issubclass(x, UnicodeError | BaseExceptionGroup | OSError | SyntaxError)
        ]
        return tuple(plain) if len(plain) == len(listed) else ()

    def _raise(
        self, error: type[BaseException], arguments: list[ast.expr | None], text: str
    ) -> Value:
        if any(issubclass(error, each.caught) for each in self.c.handlers):
            for each in arguments:
                self.value(each)
            self.c.throw(error, text)
        # Whatever the arguments do, the run fails. So no handler may catch what they raise.
        if self.c.handlers and any(arguments):
            self.c.refuse(f"this raises {error.__name__}")
        self.c.throw(error, text[:80])

    def _try(
        self,
        body: list[ast.stmt],
        clauses: list[ast.ExceptHandler],
        otherwise: list[ast.stmt],
        done: Exits,
    ) -> Value:
        c = self.c
        handlers = [Handler(self._errors(each.type), []) for each in clauses]
        if not all(each.caught for each in handlers) or any(
            self.scope.address(x.id)
            for each in clauses
            if each.type
            for x in ast.walk(each.type)
            if isinstance(x, ast.Name)
        ):
            c.refuse("`except` needs some of Python's own exceptions; name them, such as KeyError")
        outer, open_exits = c.handlers, c.open_exits
        c.handlers, c.open_exits = (
            (*handlers, *outer),
            (*open_exits, *(each.exits for each in handlers)),
        )
        with suppress(Ended):
            self.run(body)
            c.handlers = outer
            self.run(otherwise)
            c.leave(done)
        c.handlers = outer
        for clause, handler in zip(clauses, handlers, strict=True):
            with suppress(Ended):
                c.resume(handler.exits)
                if clause.name:
                    self.scope.store(
                        c,
                        clause.name,
                        Unusable("an exception cannot be looked into; leave out the `as`"),
                    )
                self.run(clause.body)
                if clause.name:
                    self.scope.store(c, clause.name, scopes.unbound(clause.name))
                c.leave(done)
        raise Ended

    def _define(self, node: ast.FunctionDef) -> None:
        c = self.c
        decorators = [self.value(each) for each in node.decorator_list]
        made = expressions.defined(c, self.scope, node, partial(function_body, node))
        annotations = [
            node.returns,
            *(x.annotation for x in ast.walk(node.args) if isinstance(x, ast.arg)),
        ]
        origin = self.scope.origin
        if not origin.__code__.co_flags & __future__.annotations.compiler_flag:
            for each in filter(None, annotations):
                if not _is_a_type(each, origin.__globals__):
                    c.refuse("an annotation must be a plain type; leave it out")
        for decorator in reversed(decorators):
            made = c.call(decorator, made)
        self.scope.store(c, node.name, made)

    def _match(self, subject: Value, cases: list[ast.match_case]) -> Value:
        if not cases:
            return NONE
        c, case = self.c, cases[0]
        names = scopes.assigned_in([case.pattern])
        captured = self.scope.inner(c, names)  # Python binds nothing unless the whole pattern fits.

        def guard() -> Term:
            for name in names:
                self.scope.store(c, name, captured.load(c, name))
            return TRUE if case.guard is None else test(c, self.scope, case.guard)

        fits = comparing.only_if(c, self._fits(case.pattern, subject, captured), guard, FALSE)
        arms = self.scope.arms(case.body[0], cases[min(1, len(cases) - 1)].body[0])
        return c.branch(
            fits, lambda: self.run(case.body), lambda: self._match(subject, cases[1:]), arms
        )

    def _fits(self, pattern: ast.pattern, subject: Value, captured: Scope) -> Term:
        c = self.c
        match pattern:
            case ast.MatchValue(given):
                return comparing.equal(c, subject, self.value(given))
            case ast.MatchSingleton(known):
                return comparing.identical(c, subject, c.lift(c, known))
            case ast.MatchAs(_, name) | ast.MatchStar(name):
                if name is not None:
                    captured.store(c, name, subject)
                inner = getattr(pattern, "pattern", None)
                return TRUE if inner is None else self._fits(inner, subject, captured)
            case ast.MatchOr([first, *others]):
                fails = not_(self._fits(first, subject, captured))
                rest = ast.MatchOr(others) if others[1:] else others[0]
                return comparing.only_if(
                    c, fails, lambda: self._fits(rest, subject, captured), TRUE
                )
            case ast.MatchSequence(parts):
                return comparing.tested(
                    c, lambda held: self._fits_in_turn(parts, held, captured), subject
                )
        c.refuse("this pattern has no rule; use `if`")

    def _fits_in_turn(self, parts: list[ast.pattern], held: Value, captured: Scope) -> Term:
        c = self.c
        if isinstance(held, Constant) and not (
            held.value is None or type(held.value) in (str, float)
        ):
            c.refuse("this object cannot be matched; use a list or a tuple")
        if not isinstance(held, Sequence) or held.kind not in (list, tuple, range, deque):
            return FALSE
        star = next((k for k, each in enumerate(parts) if isinstance(each, ast.MatchStar)), None)
        length, listed = sequences.length(c, held), iteration.listed(c, held, list)

        def all_fit() -> Term:
            before, after = (len(parts), 0) if star is None else (star, len(parts) - star - 1)
            found = TRUE
            for part, item in zip(
                parts, expressions.around_a_star(c, listed, before, after), strict=False
            ):
                found = comparing.only_if(c, found, lambda: self._fits(part, item, captured), FALSE)
            return found

        long_enough = (
            terms.equal(length, len(parts))
            if star is None
            else terms.at_least(length, len(parts) - 1)
        )
        return comparing.only_if(c, long_enough, all_fit, FALSE)

    def _name_what_is_new(self, node: ast.stmt) -> None:
        c = self.c

        def name(text: str, value: Value) -> None:
            if (
                isinstance(value, Number | Line)
                and value.term.args
                and not value.term.placeholders - {x.data for x in c.members}
                and value.term not in c.named
            ):
                c.named.add(value.term)
                c.emit(Name(text, value.term, c.line))

        if not c.stating and self.scope.line_of(node):
            loop_states.labelled(
                c, {x: a for x in _changed_by(node) if (a := self.scope.address(x))}, name
            )


@cache
def _changed_by(node: ast.stmt) -> list[str]:
    """The variables that a statement seems to change."""
    match node:
        case ast.Assign(targets):
            parts = targets
        case (
            ast.AugAssign(target)
            | ast.AnnAssign(target)
            | ast.Expr(ast.Call(ast.Attribute(target)))
        ):
            parts = [target]
        case _:
            parts = []
    return [each.id for part in parts for each in ast.walk(part) if isinstance(each, ast.Name)]


@cache
def _is_a_generator(node: ast.FunctionDef) -> bool:
    return any(isinstance(each, ast.Yield | ast.YieldFrom) for each in scopes.own_nodes(node.body))


def _is_a_type(annotation: ast.expr, names: dict[str, object]) -> bool:
    """Python works an annotation out, which must neither do anything nor fail."""
    plain = ast.Name, ast.Constant, ast.Subscript, ast.Attribute, ast.Tuple, ast.List, ast.BinOp
    if not all(isinstance(x, (*plain, ast.BitOr, ast.Load)) for x in ast.walk(annotation)):
        return False
    try:
        eval(ast.unparse(annotation), dict(names))
    except Exception:
        return False
    return True


def function_body(node: ast.FunctionDef, c: Context, scope: Scope) -> Value:
    def generate(visitor: Visitor) -> Items:
        found: list[One | Many] = []
        outer, handlers, block = len(c.guard), c.handlers, c.block

        def run(returns: Exits) -> Value:
            def yields(item: Value) -> None:
                if c.block is not block or c.handlers != handlers:
                    c.refuse("`yield` has no rule in a `try` or in a loop over goods; build a list")
                here, new = terms.and_(*c.guard[outer:]), visitor.visit(item)
                found.extend(guarded(here, new))
                if visitor.stops:
                    c.leave_if(exists(new, visitor.stops), returns)

            return Frame(c, scope, returns, [], [], yields).run(node.body)

        c.gather(run)
        return tuple(found)

    if _is_a_generator(node):
        return c.allocate(Iterator(generate))
    return c.gather(lambda returns: Frame(c, scope, returns, [], []).run(node.body))
