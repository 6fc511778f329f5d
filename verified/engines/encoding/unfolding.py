"""Every reading of a text at once: its branches, and the ways in which it could get stuck.

The text is run once for each of its branches, with no solver. A run repeats the answers of the run
that it forked from, which its journal holds, and does new work only after those.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any

from verified.engines.encoding.arithmetic import first_true
from verified.engines.encoding.goods import Goods, merged, parts_of
from verified.engines.encoding.text import Encoding, Examples, Parts, Reader, Text
from verified.model.conditions import condition
from verified.model.errors import InputError, Undecided
from verified.model.observer import Observer, current
from verified.model.source import describe_error
from verified.terms.language import (
    FALSE,
    TRUE,
    Term,
    and_,
    not_,
    or_,
    variable,
)

# A text with more branches than this has a loop that does not end, or is better merged with `when`.
MOST_BRANCHES = 200_000


@dataclass(frozen=True)
class Branch:
    """A way through the text to an allocation."""

    taken: Term
    case: str | None
    text: Text
    bundles: Parts


@dataclass
class Unfolded:
    branches: list[Branch] = field(default_factory=list)
    cases: dict[str, list[Term]] = field(default_factory=lambda: defaultdict(list))
    failures: dict[str, list[Term]] = field(default_factory=lambda: defaultdict(list))
    """For each choice and proof step, the ways to arrive at it and fail."""


def switches(name: str, options: int, *key: int) -> list[Term]:
    """The variables of a choice. It takes the first option that is on, or else the last."""
    return [variable("Bool", f"{name} {k}", name, k, *key) for k in range(options - 1)]


def solvable(name: str) -> str:
    return f'"{name}" has a solution'


def follow(encoding: Encoding, text: Text, observer: Observer) -> Parts:
    """One run of the text. Its faults are no evidence against the claim."""
    token = current.set(observer)
    try:
        bundles = tuple(text.bundle(each) for each in encoding.steps(text))
    except Exception as error:
        raise Undecided(f"the encoding raised {describe_error(error)}") from None
    finally:
        current.reset(token)
    if observer.undecided is not None:
        raise observer.undecided
    if len(bundles) != len(text.agents):
        raise Undecided(f"the encoding gave {len(bundles)} bundles to {len(text.agents)} agents")
    return bundles


def unfold(encoding: Encoding, text_for: Callable[[Reader], Text], assumed: Term) -> Unfolded:
    unfolded = Unfolded()
    waiting: list[tuple[list[Any], Term]] = [([], assumed)]
    for _ in range(MOST_BRANCHES):
        if not waiting:
            return unfolded
        run = _Run(unfolded, waiting, *waiting.pop())
        text = text_for(run)
        try:
            bundles = follow(encoding, text, run)
        except _DeadEnd:
            continue
        if run.repeating:
            raise Undecided("the encoding behaves differently when it is run again")
        unfolded.branches.append(Branch(run.taken, run.last_case, text, bundles))
    raise Undecided(f"the encoding has more than {MOST_BRANCHES:,} branches")


class _DeadEnd(BaseException):
    """A choice has no option. That is already on record as a failure."""


class _Run(Observer):
    def __init__(
        self,
        unfolded: Unfolded,
        waiting: list[tuple[list[Any], Term]],
        journal: list[Any],
        taken: Term,
    ) -> None:
        self.unfolded, self.waiting, self.journal, self.taken = unfolded, waiting, journal, taken
        self.position, self.busy = 0, False
        self.last_case: str | None = None

    @property
    def repeating(self) -> bool:
        return self.position < len(self.journal)

    def holds(self, test: Term) -> Any:
        return condition(test)

    def choose(self, options: object) -> int:
        self.give_up("`choose` belongs in an algorithm; an encoding has `text.pick`")

    def truth(self, test: Term) -> bool:
        return bool(self._fork(lambda: [(test, True), (not_(test), False)]))

    def pick(self, name: str, labels: list[str], allowed: Callable[[int], Term]) -> int:
        def arms() -> list[tuple[Term, int]]:
            qualifies = [allowed(k) for k in range(len(labels))]
            self._require(solvable(name), or_(*qualifies))
            guards = first_true(switches(name, len(labels)))
            return [(and_(guards[k], each), k) for k, each in enumerate(qualifies)]

        return int(self._fork(arms))

    def merge(
        self, name: str, labels: list[str], options: list[Any], allowed: Callable[[Any], Term]
    ) -> Any:
        def arms() -> list[tuple[Term, Any]]:
            self._require(solvable(name), or_(*map(allowed, options)))
            if not options:
                return []
            chosen = merged(first_true(switches(name, len(options))), options)
            return [(allowed(chosen), chosen)]

        return self._fork(arms)

    def split(
        self,
        name: str,
        whole: Goods,
        parts: int,
        allowed: Callable[[Parts], Term],
        tried: Examples,
    ) -> Parts:
        def arms() -> list[tuple[Term, Parts]]:
            # The steps that justify the examples neither use nor add to what else is known.
            before, self.taken = self.taken, TRUE
            examples = [tuple(example) for example in tried() if len(example) == parts]
            works = (and_(whole.is_split_into(each), allowed(each)) for each in examples)
            self._require(solvable(name), or_(not_(before), *works))
            self.taken = before
            guards = [first_true(switches(name, parts, g)) for g in range(len(whole.members))]
            chosen = parts_of(whole, guards, parts)
            return [(allowed(chosen), chosen)]

        return tuple(self._fork(arms))

    def prove(self, name: str, statement: Callable[[], Term]) -> None:
        if not self.repeating:
            shown = statement()
            self._require(f'step "{name}"', shown)
            self.taken = and_(self.taken, shown)

    def mark(self, name: str, only_if: Term) -> None:
        if only_if is TRUE:
            self.last_case = name
        if not self.repeating:
            self.unfolded.cases[name].append(and_(self.taken, only_if))

    def _require(self, name: str, needed: Term) -> None:
        self.unfolded.failures[name].append(and_(self.taken, not_(needed)))

    def _fork(self, arms: Callable[[], Sequence[tuple[Term, Any]]]) -> Any:
        if self.busy:
            raise InputError("the condition and the examples of a choice cannot make choices")
        if not self.repeating:
            self.busy = True
            possible = [(guard, answer) for guard, answer in arms() if guard is not FALSE]
            self.busy = False
            if not possible:
                raise _DeadEnd
            self.waiting += [
                ([*self.journal, answer], and_(self.taken, guard))
                for guard, answer in reversed(possible)
            ]
            self.journal, self.taken = self.waiting.pop()
        self.position += 1
        return self.journal[self.position - 1]
