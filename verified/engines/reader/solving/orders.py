"""That a longer block is worth more, and a longer sum: an axiom for each two of them.

A proof needs few of these, so a question gets only those that the solver's models break.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from itertools import permutations

from verified.terms.language import Term, and_, at_least, implies, or_, remembered

_MENDED = 2
"""For each value that a model gets wrong. More make the next model dearer to find."""


class Orders:
    def __init__(self, values: Sequence[Term], sign: int) -> None:
        self._sign, self._kinds = sign, defaultdict[object, list[Term]](list)
        for term in values:
            self._kinds[term.data].append(term)
        self.watched = [each for term in values for each in (term, *term.args)]
        """The terms that `broken_by` needs to know."""

    def __len__(self) -> int:
        return sum(len(kind) * (len(kind) - 1) for kind in self._kinds.values())

    def __iter__(self) -> Iterator[Term]:
        pairs = (pair for kind in self._kinds.values() for pair in permutations(kind, 2))
        return (self._axiom(*pair) for pair in pairs)

    def broken_by(self, model: Mapping[Term, Fraction]) -> Iterator[Term]:
        for kind in self._kinds.values():
            ranks = {v: k for k, v in enumerate(sorted({self._sign * model[t] for t in kind}))}
            rows = [
                (ranks[self._sign * model[t]], *[0, *(int(model[end]) for end in t.args)][-2:])
                for t in kind
            ]
            for one, (worth, start, stop) in zip(kind, rows, strict=True):
                wider = sorted(
                    (last - first, k)
                    for k, (less, first, last) in enumerate(rows)
                    if less < worth and first <= start and stop <= last
                )
                yield from (self._axiom(one, kind[k]) for _, k in wider[:_MENDED])

    def _axiom(self, one: Term, other: Term) -> Term:
        return implies(lies_within(one, other), rises(one, other, self._sign))


def lies_within(one: Term, other: Term) -> Term:
    """Of the values of two blocks, or of two sums from the start of a line."""
    inside = at_least(other.args[-1], one.args[-1])
    if one.op != "block":
        return inside
    return or_(at_least(*one.args), and_(at_least(one.args[0], other.args[0]), inside))


@remembered
def rises(one: Term, other: Term, sign: int) -> Term:
    return at_least(other, one) if sign > 0 else at_least(one, other)
