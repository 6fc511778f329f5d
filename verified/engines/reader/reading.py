"""The observer of a proof, or of a merged check. It hands each primitive to its rule."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import partial
from types import FunctionType
from typing import Any

from verified.engines.reader import subset
from verified.engines.reader.lines.shapes import Shape
from verified.engines.reader.rules import calls, cuts, hooks, searches, statements
from verified.engines.reader.rules.comprehensions import Each
from verified.engines.reader.run import Run
from verified.engines.reader.values.bundles import Line, shape_of
from verified.engines.reader.values.containers import ordered
from verified.engines.reader.values.numbers import Index
from verified.engines.reader.values.rows import row
from verified.engines.reader.values.sequences import steps_of
from verified.engines.rewriting import Twins
from verified.model.claims import Claim
from verified.model.conditions import some_good
from verified.model.observer import INVARIANT, Observer
from verified.model.primitives import Subroutine
from verified.model.syntax import Definition
from verified.terms.language import Symbol, Term


class Reader(Run):
    def __init__(
        self, claim: Claim, agents: int | None, goods: int | None, *, keeping: bool = False
    ) -> None:
        super().__init__(claim, agents, goods, keeping=keeping)
        self.lemmas = calls.Lemmas()
        self.unread: list[str] = []
        """Why some functions are run as they are, without their loops being read."""
        self._twins = Twins(hooks, self._rewritten)

    def _rewritten(self, function: FunctionType, tree: Definition) -> Any:
        if reason := subset.outside(function, tree):
            self.unread.append(reason)
            return None
        return subset.Reading(function, joining=self.fixed is not None).visit(tree)

    def read(self, function: Any) -> Any:
        return self._twins(function)

    def listed(self, agents: Sequence[Any]) -> Any:
        return row(agents) if self.numbers and len(agents) == len(self.numbers) else list(agents)

    def bundle(self, goods: Any) -> Line:
        if type(goods) is Each:
            goods = hooks.call(list)(goods)
        return goods if type(goods) is Line else Line(shape_of(goods))

    def some_good(self, shape: Shape, test: Callable[[Any], Any]) -> Term:
        if not self.path.mode.stating:
            if not self._lazy:
                self.give_up("`some_good` and `every_good` are loops, so they belong in statements")
            line = Line(shape)
            return self.once(shape, partial(statements.statement, self, some_good, line, test))  # type: ignore[no-any-return]
        return statements.some_good(self, shape, test)

    def checks(self, name: str, statement: Callable[[], bool]) -> bool:
        return self.claim.checks_step(name, statement)

    def step(self, name: str, statement: Callable[[], bool]) -> None:
        if not self.checks(name, statement):
            self.lemmas.skipped_steps[name, getattr(statement, "__code__", None)] = statement
            return
        if self.numbers:
            self.give_up("for any number of agents, only loops that are cut may state anything")
        what = "the invariant is true" if name == INVARIANT else f'the step "{name}" is true'
        # A lemma's steps are taken as proved for whichever line it is called on.
        anywhere = isinstance(self.claim.algorithm, Subroutine) and self.fixed is None

        def owed() -> Term:
            goal = statements.statement(self, statement, relabelled=anywhere)
            self.require(what, goal)
            return goal

        goal = self.once(name, owed)
        if name == INVARIANT:
            self.path.facts.append(goal)

    def choose(self, options: Sequence[int]) -> int:
        if self.path.mode.merging:
            self.give_up("`prove` cannot follow `choose` in a statement or in the test of a search")
        if self.fixed is None:
            return options[self.path.choose(len(options))]
        return options[
            int(Index(self.once("choose", Symbol("choice", low=0, high=len(options) - 1))))
        ]

    def partition(self, goods: Any, parts: int) -> Any:
        if self.path.mode.merging:
            self.give_up("`prove` cannot follow a choice in a statement or in the test of a search")
        whole, self.path.chose = self.bundle(goods)._shape, True
        shapes, facts = self.once(whole, partial(calls.unknown_parts, self, "part", whole, parts))
        self.path.facts += facts
        return tuple(map(Line, shapes))

    def search(self, first: int, last: int, test: Callable[[int], bool]) -> int:
        return searches.search(self, first, last, test)

    def call(self, subroutine: Subroutine[Any, Any], arguments: tuple[Any, ...]) -> Any:
        return calls.call(self, self.lemmas, subroutine, arguments)

    def fold(self, goods: Any, state: Any, body: Any, invariant: Any) -> Any:
        line, body = Line(ordered(goods) or shape_of(goods)), hooks.call(body)
        if self.fixed is not None:
            return hooks.joined(partial(Observer.fold, self, line, state, body, invariant))
        steps = steps_of(line)
        assert steps is not None
        return cuts.fold(self, steps, state, body, self.read(invariant))
