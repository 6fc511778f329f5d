"""A question that only compares sets, as clauses over each agent's order on the sets of goods.

Any real counterexample satisfies them, once it is renamed and its ties are broken. So if they are
unsatisfiable, the claim holds. No solver is used here, for `recheck` derives them too.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from functools import cache
from itertools import count

import numpy as np

from verified.engines.existence.question import Question
from verified.engines.paths.variables import order_of, owners
from verified.terms import language as terms
from verified.terms.language import Term, and_, conjuncts, not_, or_

MOST_GOODS = 7
"""Transitivity takes some 8^m / 6 clauses for each agent."""

_TRUE = 1


def can_be_clauses(question: Question) -> bool:
    utilities = question.claim.utilities
    plain = utilities.sign == 1 and utilities.top is None and utilities.distinct is None
    return (
        plain
        and question.goods <= MOST_GOODS
        and all(_sets(atom, utilities.additive) for atom, _ in question.comparisons)
    )


class Clauses:
    def __init__(self, question: Question) -> None:
        self.question, self.strict = question, question.needs_no_ties
        self._numbers = count(_TRUE + 1)
        self._at_least = [self._order() for _ in range(question.functions)]
        """For each function and each two sets: the literal that the first is worth no less."""
        self._made: list[list[int]] = [[_TRUE]]
        self.implying = cache(self._implying)
        for term in (question.scope, *question.failures, *question.symmetries.values()):
            for part in conjuncts(term):
                self._made.append(self._one_of(part))

    @property
    def assumptions(self) -> list[str]:
        """What is assumed of a counterexample, after a check that this loses none."""
        return [*["no agent values two sets alike"] * self.strict, *self.question.symmetries]

    def __iter__(self) -> Iterator[list[int]]:
        yield from self._made
        for order in map(np.array, self._at_least):
            # Strictly, a cycle of three is one clause for its three rotations.
            a, b, c = np.indices((len(order),) * 3, np.int16).reshape(3, -1)
            kept = (a != b) & (b != c) & (a != c) & ((a < b) & (a < c) | (not self.strict))
            a, b, c = a[kept], b[kept], c[kept]
            rows = np.sort(np.stack([-order[a, b], -order[b, c], order[a, c]], axis=1))
            rows = rows[(rows != _TRUE).all(axis=1)]
            rows = rows[np.lexsort(rows.T)]
            yield from rows[np.diff(rows, axis=0, prepend=0).any(axis=1)].tolist()
            if not self.strict:
                yield from np.stack([order, order.T], axis=2)[np.triu_indices(len(order))].tolist()

    def splits(self) -> list[int]:
        """Variables to divide the search on: those that the allocations mention most."""
        uses = Counter(abs(each) for clause in self._made for each in clause)
        small = [1 << good for good in range(self.question.goods)]
        fixed = {_TRUE, *(abs(self._at_least[0][a][b]) for a in small for b in small)}
        orders = {abs(each) for order in self._at_least for row in order for each in row}
        return sorted(orders - fixed, key=lambda variable: (-uses[variable], variable))

    def literal(self, atom: Term) -> int:
        sets = _sets(atom, self.question.claim.utilities.additive)
        assert sets is not None
        return self._at_least[owners(atom.functions)[0]][sets[0]][sets[1]]

    def _order(self) -> list[list[int]]:
        utilities, known = self.question.claim.utilities, dict[tuple[int, int], int]()

        def at_least(a: int, b: int) -> int:
            if utilities.additive:  # What two sets share does not count.
                a, b = a & ~b, b & ~a
            if utilities.precedes(b, a):
                return _TRUE
            if self.strict and (utilities.precedes(a, b) or (b, a) in known):
                return -at_least(b, a)
            if (a, b) not in known:
                known[a, b] = next(self._numbers)
            return known[a, b]

        sets = range(1 << self.question.goods)
        return [[at_least(a, b) for b in sets] for a in sets]

    def _one_of(self, term: Term) -> list[int]:
        options = map(not_, conjuncts(not_(term))) if term.op == "not" else [term]
        return list(dict.fromkeys(map(self.implying, options)))

    def _implying(self, term: Term) -> int:
        """A literal that is true only if the term is."""
        denied = term.op == "not"
        inner = not_(term) if denied else term
        if inner.op == "nonnegative":
            return -self.literal(inner) if denied else self.literal(inner)
        if inner.op == "ite":
            test, then, otherwise = inner.args
            spelled = or_(and_(test, then), and_(not_(test), otherwise))
            return self.implying(not_(spelled) if denied else spelled)
        name = next(self._numbers)
        self._made += [[-name, *self._one_of(part)] for part in conjuncts(term)]
        return name


@terms.remembered
def _sets(atom: Term, additive: bool) -> tuple[int, int] | None:
    """If an atom only compares two sets of one function: the greater and the lesser, as bits."""
    if not additive or atom.op != "nonnegative" or atom.functions.bit_count() != 1:
        return order_of(atom)
    parts, constant = terms.summands(atom.args[0])
    scales: Counter[int] = Counter()
    for scale, each in parts:
        if each.op != "value" or each.data[1] < 0:
            return None
        scales.update(dict.fromkeys(range(each.data[1]), scale))
    if constant or not set(scales.values()) <= {-1, 0, 1}:
        return None
    greater, lesser = (sum(1 << g for g in scales if scales[g] == sign) for sign in (1, -1))
    return greater, lesser
