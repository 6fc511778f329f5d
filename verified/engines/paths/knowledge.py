"""What a path knows of the utilities: one piece for each function, until a comparison joins two."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import product
from typing import Any, Protocol

from verified.engines.paths.variables import Example, owners
from verified.model.statements import Branch, Formula
from verified.terms.language import FALSE, Term, and_, conjuncts, not_

Cell = Any
"""A non-empty set of utility functions, or of tuples of them, in the form that its space likes."""


class Space(Protocol):
    counts: bool
    """Whether cells are finite, so that `size` can be asked."""
    takes_rivals: bool
    """Whether it can narrow a cell to where an option is the best."""
    rules_out: Callable[[Cell, Term], bool] | None
    """If one large question costs it less than several small ones: a brief try at one."""
    solver_calls: int

    def root(self, function: int) -> Cell: ...
    def narrow(self, cell: Cell, literal: Term) -> Cell | None: ...
    def join(self, one: Cell, other: Cell) -> Cell: ...
    def size(self, cell: Cell) -> int: ...
    def example(self, cells: Sequence[Cell], *, small: bool) -> Example: ...
    def load(self) -> int:
        """Roughly how many bytes its caches hold."""


class Knowledge:
    """Disjoint cells. Each has the queries, as bits, that merged subroutines asked on the way."""

    __slots__ = ("cells", "entailed", "forks", "functions", "merged")

    def __init__(self, functions: tuple[int, ...], cells: tuple[tuple[Cell, int], ...]) -> None:
        self.functions, self.cells = functions, cells
        self.merged = any(asked for _, asked in cells)
        self.forks: dict[object, Any] = {}
        """For each comparison or call that was met here, its outcomes and what is known then."""
        self.entailed: dict[Term, bool] = {}


State = list[Knowledge]
"""For each utility function, the knowledge that concerns it."""


def pieces(state: State) -> list[Knowledge]:
    return list(dict.fromkeys(state))


def updated(state: State, knowledge: Knowledge) -> State:
    return [knowledge if f in knowledge.functions else old for f, old in enumerate(state)]


class Reasoner:
    def __init__(self, space: Space) -> None:
        self.space = space
        self._held: dict[object, Knowledge] = {}

    def __len__(self) -> int:
        return len(self._held)

    def holding(self, functions: tuple[int, ...], cells: Iterable[tuple[Cell, int]]) -> Knowledge:
        key = (functions, tuple(cells))
        known = self._held.get(key)
        if known is None:
            known = self._held[key] = Knowledge(*key)
        return known

    def about(self, state: State, test: Term) -> Knowledge:
        """The knowledge of the functions that a test mentions, as one piece."""
        functions = owners(test.functions) or (0,)
        known = state[functions[0]]
        for function in functions[1:]:
            if function not in known.functions:
                other = state[function]
                if other not in known.forks:
                    pairs = product(known.cells, other.cells)
                    known.forks[other] = self.holding(
                        tuple(sorted(known.functions + other.functions)),
                        ((self.space.join(a, b), x | y) for (a, x), (b, y) in pairs),
                    )
                known = known.forks[other]
        return known

    def split(self, known: Knowledge, test: Term) -> tuple[tuple[bool, Knowledge], ...]:
        """The answers that are possible, true first."""
        outcomes: tuple[tuple[bool, Knowledge], ...] | None = known.forks.get(test)
        if outcomes is None:
            passing, failing, narrow = [], [], self.space.narrow
            for cell, asked in known.cells:
                no = narrow(cell, not_(test))
                yes = cell if no is None else narrow(cell, test)
                if yes is not None:
                    passing.append((yes, asked))
                if no is not None:
                    failing.append((cell if yes is None else no, asked))
            outcomes = known.forks[test] = tuple(
                (answer, self.holding(known.functions, cells))
                for answer, cells in ((True, passing), (False, failing))
                if cells
            )
        return outcomes

    def assuming(self, state: State, literal: Term) -> State | None:
        """The part of the state in which the literal is true, if there is one."""
        known = self.about(state, literal)
        cells = [(self.space.narrow(cell, literal), asked) for cell, asked in known.cells]
        kept = [each for each in cells if each[0] is not None]
        return updated(state, self.holding(known.functions, kept)) if kept else None

    def entails(self, state: State, literals: Sequence[Term]) -> bool:
        for literal in () if self._at_once(state, literals) else literals:
            known = self.about(state, literal)
            entailed = known.entailed.get(literal)
            if entailed is None:
                narrow, opposite = self.space.narrow, not_(literal)
                entailed = all(narrow(cell, opposite) is None for cell, _ in known.cells)
                known.entailed[literal] = entailed
            if not entailed:
                return False
        return True

    def cases(self, state: State, formula: Formula) -> Iterator[tuple[bool, State]]:
        """Disjoint states that make up `state`, each with the truth of the formula in it."""
        waiting = [(state, formula)]
        while waiting:
            state, formula = waiting.pop()
            if isinstance(formula, Branch):
                for truth, part in self._cases(state, formula.test):
                    waiting.append((part, formula.then if truth else formula.otherwise))
            else:
                yield from self._cases(state, formula)

    def size(self, state: State) -> int:
        total = 1
        for known in pieces(state):
            size = known.forks.get(len)
            if size is None:
                size = known.forks[len] = sum(self.space.size(cell) for cell, _ in known.cells)
            total *= size
        return total

    def unmerged(self, state: State) -> Iterator[State]:
        """The states of one cell to a piece that make up `state`."""
        parts = pieces(state)
        for cells in product(*(known.cells for known in parts)):
            for known, cell in zip(parts, cells, strict=True):
                state = updated(state, self.holding(known.functions, [cell]))
            yield state

    def _at_once(self, state: State, literals: Sequence[Term]) -> bool:
        rules_out = self.space.rules_out
        if rules_out is None or len(literals) < 3:
            return False
        whole = and_(*literals)
        return all(rules_out(cell, not_(whole)) for cell, _ in self.about(state, whole).cells)

    def _cases(self, state: State, whole: Term) -> Iterator[tuple[bool, State]]:
        if whole is FALSE:
            yield False, state
            return
        for literal in () if self._at_once(state, conjuncts(whole)) else conjuncts(whole):
            if not self.entails(state, [literal]):
                outcomes = dict(self.split(self.about(state, literal), literal))
                yield False, updated(state, outcomes[False])
                if True not in outcomes:
                    return
                state = updated(state, outcomes[True])
        yield True, state
