"""What has to be shown of a program, and what may be assumed for each such goal.

A run gives each variable a value: for those of a loop, take the round in which a goal is reached,
or else the last. Every fact before that goal is true of those values, if all earlier goals are.
"""

from __future__ import annotations

from collections.abc import Collection, Iterable
from dataclasses import dataclass, field, replace
from functools import cached_property

from verified.engines.prover.program import expressions as ex
from verified.engines.prover.program.statements import (
    INVARIANT_HOLDS,
    Assignment,
    Block,
    Branch,
    Call,
    Check,
    Choice,
    Each,
    Failure,
    Loop,
    Program,
    Repeat,
    Statement,
    assigned,
)
from verified.terms import language as terms
from verified.terms.language import TRUE, Term, and_, implies, not_


@dataclass(frozen=True, eq=False)
class Fact:
    body: Term
    source: str
    guard: tuple[Term, ...] = ()
    is_minor: bool = False
    """Whether it is likely to follow from the other facts."""

    @cached_property
    def test(self) -> Term:
        return implies(and_(*self.guard), self.body)


@dataclass(frozen=True, eq=False)
class Place:
    """What is known at a statement. `time` orders the places of a program."""

    facts: tuple[Fact, ...] = ()
    guard: tuple[Term, ...] = ()
    time: int = 0
    loops: tuple[Loop, ...] = ()
    """Those that lie on the way here."""

    def under(self, *tests: Term) -> Place:
        return replace(self, guard=self.guard + tests)


@dataclass(frozen=True)
class Obligation:
    place: Place
    check: Check
    invariant: Check | None = None
    """The invariant or the guess that it is about."""
    state: tuple[Assignment, ...] = ()
    """The state of a loop that it is about."""
    then: bool = False
    """Whether that is the state after a round."""
    part: Term | None = None
    """The conjunct of the invariant that it is about."""


@dataclass
class Obligations:
    """`dropped` are the guessed invariants that are neither owed nor assumed."""

    program: Program
    dropped: Collection[Check] = ()
    owed: list[Obligation] = field(default_factory=list)
    places: dict[int, Place] = field(default_factory=dict)
    """By the identity of each statement, and of the body of each loop."""

    def __post_init__(self) -> None:
        self._facts = tuple(
            Fact(each.test, f"{each.line}: {each.what}") for each in self.program.requires
        )
        self._time, self._loops = 0, list[Loop]()
        self.start = self._here(())
        self._block(self.program.body, ())
        for each in self.program.ensures:
            self._check(replace(each, test=assigned(each.test, self.program.results)), ())

    def _here(self, guard: tuple[Term, ...]) -> Place:
        return Place(self._facts, guard, self._time, tuple(self._loops))

    def _assume(
        self, test: Term, guard: tuple[Term, ...], source: str, *, is_minor: bool = False
    ) -> None:
        self._facts += (Fact(test, source, guard, is_minor),)
        self._time += 1

    def _check(self, check: Check, guard: tuple[Term, ...]) -> None:
        self.owed.append(
            Obligation(self._here(guard), check, check if check.failure is Failure.GUESS else None)
        )
        how = "ruled out" if check.failure is Failure.UNSUPPORTED else "shown"
        source = f"{check.line}: it was {how} that {check.what.partition(';')[0]}"
        self._assume(check.test, guard, source, is_minor=True)

    def _block(self, block: Block, guard: tuple[Term, ...], loop: Loop | None = None) -> list[Fact]:
        """Gives the facts about the free choices in it."""
        return [fact for each in block for fact in self._statement(each, guard, loop)]

    def _statement(
        self, statement: Statement, guard: tuple[Term, ...], loop: Loop | None
    ) -> list[Fact]:
        self.places[id(statement)] = self._here(guard)
        match statement:
            case Check() if statement not in self.dropped:
                self._check(statement, guard)
            case Choice():
                self._assume(statement.fact, guard, f"{statement.line}: a free choice")
                return [self._facts[-1]]
            case Branch(test, then, otherwise):
                return self._block(then, (*guard, test), loop) + self._block(
                    otherwise, (*guard, not_(test)), loop
                )
            case Each(member, members, body):
                outer = self._facts
                choices = self._block(body, (*guard, ex.has(members, member)))
                choices = [
                    Fact(ex.every(members, member, each.test), each.source) for each in choices
                ]
                self._facts, self._time = (*outer, *choices), self._time + 1
                return choices
            case Loop():
                self._loop(statement, guard)
            case Repeat(state, line):
                assert loop is not None
                self._owe_invariants(loop, state, guard, again=True)
                falls = Check(
                    terms.less(assigned(loop.measure, state), loop.measure),
                    "`decreases` falls",
                    line,
                )
                self.owed.append(Obligation(self._here(guard), falls, state=state, then=True))
                self._assume(terms.FALSE, guard, f"{line}: the loop has ended")
            case Call(lemmas, _, _, line):
                for lemma in lemmas:
                    for test in statement.stated(lemma, lemma.requires):
                        self._check(
                            Check(test, f"the call meets the assumptions of {lemma.name}", line),
                            guard,
                        )
                for lemma in lemmas:
                    for test in statement.stated(lemma, lemma.ensures):
                        self._assume(test, guard, f"{line}: the lemma {lemma.name}")
        return []

    def _kept(self, loop: Loop) -> Iterable[Check]:
        return (each for each in loop.invariants if each not in self.dropped)

    def _owe_invariants(
        self, loop: Loop, state: tuple[Assignment, ...], guard: tuple[Term, ...], *, again: bool
    ) -> None:
        for each in self._kept(loop):
            what = (
                each.what
                if each.what != INVARIANT_HOLDS
                else "the loop keeps its invariant"
                if again
                else f"{each.what} at first"
            )
            for part in terms.conjuncts(each.test):
                check = replace(each, test=assigned(part, state), what=what)
                self.owed.append(Obligation(self._here(guard), check, each, state, again, part))

    def _loop(self, loop: Loop, guard: tuple[Term, ...]) -> None:
        self._owe_invariants(loop, loop.start, guard, again=False)
        self._loops.append(loop)
        for each in self._kept(loop):
            source = f"{each.line}: the invariant, at the start of a round"
            self._assume(each.test, guard, source, is_minor=each.failure is Failure.ERROR)
        self._block(loop.head, guard)
        inside = guard if loop.test is TRUE else (*guard, loop.test)
        self.places[id(loop.body)] = self._here(inside)
        self._check(
            Check(
                terms.at_least(loop.measure, 0),
                "`decreases` is not negative in the loop",
                loop.line,
            ),
            inside,
        )
        self._block(loop.body, inside, loop)
