"""Runs code once for each way through its branches. Only the order of values prunes any."""

from __future__ import annotations

import operator
from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass, field
from typing import Any, TypeVar

from verified.engines.concrete import NOT_REPEATABLE
from verified.engines.reader.costs import Cost
from verified.engines.symbolic.order import contradicts
from verified.model.observer import current
from verified.model.source import caller_line
from verified.terms.language import (
    FALSE,
    REAL,
    TRUE,
    Term,
    conjuncts,
    ite,
    linear,
    not_,
    remembered,
    summands,
)

_T = TypeVar("_T")

MOST_BRANCHES = 400
ENDLESS = "a loop that grows with m needs `search` or `fold`, or `invariant(..., decreases=...)`"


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
    rehearsing: bool = False
    """The run only serves to guess an invariant, and nothing is concluded from it."""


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
    """What is known where this code was entered."""
    goods: list[Term]
    line: str
    """The last branch that was taken."""
    trail: list[Event]
    facts: list[Term] = field(default_factory=list)
    tests: list[Term] = field(default_factory=list)
    """Those of the facts by which it branched."""
    cost: Cost = field(default_factory=Cost)
    result: Any = None
    position: int = 0
    chose: bool = False
    spare: tuple[Term, ...] = ()
    state: Any = None
    """The table of the last loop that was cut, for an obligation to show."""
    held: set[Term] = field(default_factory=set)
    """The values of that loop's bundles. An earlier round may have paid for them."""
    known: dict[Term, bool] = field(default_factory=dict)
    edges: tuple[Any, ...] = ()
    """The tests that compare two values, as a graph."""

    @property
    def context(self) -> tuple[Term, ...]:
        return (*self.outer, *(each for fact in self.facts for each in conjuncts(fact)))

    @property
    def is_too_long(self) -> bool:
        return len(self.tests) > MOST_BRANCHES

    def once(self, tag: Hashable, work: Callable[[], _T], options: int = 1) -> _T:
        """Do some work, unless an earlier path that came the same way has done it."""
        if self.position == len(self.trail):
            if self.is_too_long:
                current.get().give_up(f"a path has more than {MOST_BRANCHES} branches; {ENDLESS}")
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
        if test not in self.known:
            for literal in (test, not_(test)):
                edge = _edge(not_(literal))
                if edge and contradicts(self.edges, edge, operator.is_):
                    self.known[test] = literal is test
                    return literal is test
            self.tests.append(test if self.once(test, int, 2) == 0 else not_(test))
            self.facts.append(self.tests[-1])
            self.learn(self.tests[-1])
            self.line = self.once("line", caller_line) or self.line
        return self.known[test]

    def learn(self, literal: Term) -> None:
        denied = literal.op == "not"
        self.known[literal.args[0] if denied else literal] = not denied
        self.edges += tuple(filter(None, [_edge(literal)]))

    def choose(self, count: int) -> int:
        """A fork that no test tells of."""
        self.chose = self.chose or count > 1
        return self.once("choose", int, count)


@remembered
def _edge(literal: Term) -> Any:
    """The lesser and the greater side of a comparison of values, and whether they differ."""
    test = literal.args[0] if literal.op == "not" else literal
    if test.op != "nonnegative" or test.args[0].sort != REAL:
        return None
    atoms, constant = summands(test.args[0])
    parts = list(atoms)
    lesser = linear(REAL, [(-1, constant), *((-k, each) for k, each in parts if k < 0)])
    greater = linear(REAL, [(k, each) for k, each in parts if k > 0])
    return (lesser, greater, False) if test is literal else (greater, lesser, True)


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
    if len(leaves[0][0].tests) == depth:
        return leaves[0][1]
    test = leaves[0][0].tests[depth]
    taken = sum(path.tests[depth] is test for path, _ in leaves)
    then = merged(leaves[:taken], choice, depth + 1)
    return choice(test, then, merged(leaves[taken:], choice, depth + 1)) if leaves[taken:] else then


def formula(leaves: Sequence[tuple[Path, Term]]) -> Term:
    return merged(leaves, ite) if leaves else FALSE
