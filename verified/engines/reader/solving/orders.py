"""That a set is worth no less than a part of it: an axiom for each two values of a function.

A proof needs few of these, so a question gets only those that the solver's models break.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from itertools import islice, permutations
from typing import NamedTuple

from verified.terms.binders import body_at
from verified.terms.language import (
    Symbol,
    Term,
    and_,
    at_least,
    implies,
    less,
    or_,
    remembered,
    within,
)

_MENDED = 2
"""For each value that a model gets wrong. More make the next model dearer to find."""


class Orders:
    def __init__(self, values: Sequence[Term], sign: int, goods: Sequence[Term]) -> None:
        """The values are of sets, blocks, or the starts of a line. `goods` can tell sets apart."""
        self._sign, self._kinds = sign, defaultdict[object, list[Term]](list)
        for term in values:
            self._kinds[term.data].append(term)
        goods = goods if any(term.op == "set" for term in values) else ()
        self.members = {term: [has(term, good) for good in goods] for term in values}
        self._ends = {term: () if term.op == "set" else term.args for term in values}
        self.watched = [x for t in values for x in (t, *self._ends[t], *self.members[t])]
        """The terms that `broken_by` needs to know."""
        self._given: set[tuple[Term, Term]] = set()

    def __len__(self) -> int:
        return sum(len(kind) * (len(kind) - 1) for kind in self._kinds.values())

    def __iter__(self) -> Iterator[Term]:
        pairs = (pair for kind in self._kinds.values() for pair in permutations(kind, 2))
        return (order(*pair, self._sign) for pair in pairs)

    def broken_by(self, model: Mapping[Term, Fraction]) -> Iterator[Term]:
        """Axioms that have not been given yet. If there are none, the model can meet them all."""
        for kind in self._kinds.values():
            seen = {term: self._seen(term, model) for term in kind}
            ranks = {v: k for k, v in enumerate(sorted({self._sign * model[t] for t in kind}))}
            rows = [
                (ranks[self._sign * model[t]], t) for t in sorted(kind, key=lambda t: seen[t].size)
            ]
            for worth, one in rows:
                cheaper = (t for rank, t in rows if rank < worth and (one, t) not in self._given)
                for other in islice((t for t in cheaper if seen[one].is_in(seen[t])), _MENDED):
                    self._given.add((one, other))
                    yield order(one, other, self._sign)

    def _seen(self, term: Term, model: Mapping[Term, Fraction]) -> _Seen:
        ends = [int(model[end]) for end in self._ends[term]]
        members = sum(bool(model[each]) << k for k, each in enumerate(self.members[term]))
        return _Seen(members, ends and [0, *ends][-2:])


class _Seen(NamedTuple):
    """A set as a model shows it."""

    members: int
    """Which of the named goods it has, as bits."""
    ends: list[int]
    """Where it starts and stops, if it has no gaps."""

    @property
    def size(self) -> tuple[int, int]:
        return self.members.bit_count(), self.ends[1] - self.ends[0] if self.ends else 0

    def is_in(self, other: _Seen) -> bool:
        if self.ends and other.ends:
            return other.ends[0] <= self.ends[0] and self.ends[1] <= other.ends[1]
        return not self.members & ~other.members


def order(one: Term, other: Term, sign: int) -> Term:
    return implies(_is_subset(one, other), rises(one, other, sign))


@remembered
def _is_subset(one: Term, other: Term) -> Term:
    """For two blocks this is exact. Otherwise it speaks of one good: the worst, if there is one."""
    if one.op == "apply":
        return at_least(other.args[0], one.args[0])
    if one.op == other.op == "block":
        start, stop = one.args
        inside = and_(at_least(start, other.args[0]), at_least(other.args[1], stop))
        return or_(at_least(start, stop), inside)
    good = Symbol("stray")()
    return implies(has(one, good), has(other, good))


@remembered
def has_a_good(value: Term) -> Term:
    if value.op == "block":
        return less(*value.args)
    return has(value, Symbol("stray")())


def has(value: Term, good: Term) -> Term:
    if value.op == "block":
        return within(value.args[0], good, value.args[1])
    return body_at(value, good)


@remembered
def rises(one: Term, other: Term, sign: int) -> Term:
    return at_least(other, one) if sign > 0 else at_least(one, other)
