"""Runs code once for each way through its branches. No solver is asked, so none is pruned."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass, field
from typing import Any, TypeVar

from verified.engines.concrete import NOT_REPEATABLE
from verified.engines.every_m.costs import Cost
from verified.engines.every_m.terms import FALSE, TRUE, Term, conjuncts, ite, not_
from verified.model.observer import current
from verified.model.source import caller_line

_T = TypeVar("_T")

MOST_BRANCHES = 150


@dataclass(frozen=True)
class Mode:
    merging: bool = False
    """The paths are to become one formula, so they may differ only by the tests that they pass."""
    stating: bool = False
    """The code is a statement: its comparisons are conditions, and its queries are free."""
    owing: bool = True
    """False if whatever the code needs has been shown elsewhere."""
    relabelled: bool = False
    """The code is a lemma's, and the line that it is given need not be 0..m-1."""


@dataclass
class Event:
    tag: Hashable
    outcome: Any
    options: int = 1
    """If more than 1, `outcome` is the option that is being tried."""


@dataclass
class Path:
    mode: Mode
    outer: tuple[Term, ...]
    """What is known where this code was entered. It never changes which way the code goes."""
    goods: list[Term]
    line: str
    """The last branch that was taken."""
    trail: list[Event]
    facts: list[Term] = field(default_factory=list)
    cost: Cost = field(default_factory=Cost)
    result: Any = None
    position: int = 0
    _known: dict[Term, bool] = field(default_factory=dict)

    @property
    def context(self) -> tuple[Term, ...]:
        return (*self.outer, *(each for fact in self.facts for each in conjuncts(fact)))

    @property
    def is_too_long(self) -> bool:
        return self.position > 2 * MOST_BRANCHES  # A branch is two events: the way, and the line.

    def once(self, tag: Hashable, work: Callable[[], _T], options: int = 1) -> _T:
        """Do some work, unless an earlier path that came the same way has done it."""
        if self.position == len(self.trail):
            if self.is_too_long:
                current.get().give_up(
                    f"a path has more than {MOST_BRANCHES} branches; "
                    "a loop that grows with m needs `search` or `fold`"
                )
            self.trail.append(Event(tag, work(), options))
        event = self.trail[self.position]
        if (event.tag, event.options) != (tag, options):
            current.get().give_up(NOT_REPEATABLE)
        self.position += 1
        return event.outcome  # type: ignore[no-any-return]

    def branch(self, test: Term) -> bool:
        if test.op == "not":
            return not self.branch(test.args[0])
        if test is TRUE:
            return True
        if test not in self._known:
            self._known[test] = self.once(test, int, 2) == 0
            self.facts.append(test if self._known[test] else not_(test))
            self.line = self.once("line", caller_line) or self.line
        return self._known[test]


def advance(trail: list[Event]) -> bool:
    """Turn the trail of a finished path into the start of the next one, if there is one."""
    while trail and (trail[-1].options == 1 or trail[-1].outcome + 1 == trail[-1].options):
        trail.pop()
    if trail:
        trail[-1].outcome += 1
    return bool(trail)


def merged(
    leaves: Sequence[tuple[Path, _T]], choice: Callable[[Term, _T, _T], _T], depth: int = 0
) -> _T:
    """One thing that is, on each path, the thing paired with it. A missing path cannot be taken."""
    if len(leaves[0][0].facts) == depth:
        return leaves[0][1]
    test = leaves[0][0].facts[depth]
    taken = sum(path.facts[depth] is test for path, _ in leaves)
    then = merged(leaves[:taken], choice, depth + 1)
    return choice(test, then, merged(leaves[taken:], choice, depth + 1)) if leaves[taken:] else then


def formula(leaves: Sequence[tuple[Path, Term]]) -> Term:
    return merged(leaves, ite) if leaves else FALSE
