"""A question that only compares sets, as clauses over each agent's order on the sets of goods.

Any real counterexample satisfies them, once it is renamed and its ties are broken. So if they are
unsatisfiable, the claim holds. No solver is used here, for `recheck` derives them too.
"""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterator
from functools import cache, partial
from itertools import chain, combinations, count, permutations, product

from verified.engines.existence.question import Question
from verified.engines.paths.variables import order_of, owners
from verified.terms import language as terms
from verified.terms.language import Term, and_, conjuncts, not_, or_

MOST_GOODS = 7
"""Transitivity can take 8^m clauses for each agent."""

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
        self._at_least = cache(self._comparison)
        self._compared: list[dict[int, set[int]]] = [
            defaultdict(set) for _ in range(question.functions)
        ]
        """For each function and each set, the sets that some variable compares it with."""
        self._made: list[list[int]] = [[_TRUE]]
        self.implying = cache(self._implying)
        stated = (part for term in (question.scope, *question.failures) for part in conjuncts(term))
        self.stated = list(dict.fromkeys(map(self._briefest, stated)))
        """What makes a model a counterexample."""
        for term in (*self.stated, *question.symmetries.values()):
            self._made += map(self._one_of, conjuncts(term))
        for function in range(question.functions):
            self._made += map(list, dict.fromkeys(self._without_cycles(function)))

    @property
    def assumptions(self) -> list[str]:
        """What is assumed of a counterexample, after a check that this loses none."""
        return [*["no agent values two sets alike"] * self.strict, *self.question.symmetries]

    def __iter__(self) -> Iterator[list[int]]:
        return iter(self._made)

    def splits(self) -> list[int]:
        """Variables to divide the search on: comparisons of few goods, and of early ones, first."""
        pairs = [
            ((a | b).bit_count(), a | b, function, a, b)
            for function, compared in enumerate(self._compared)
            for a in compared
            for b in compared[a]
        ]
        fixed = {abs(clause[0]) for clause in self._made if len(clause) == 1}
        ordered = (abs(self._at_least(*each[2:])) for each in sorted(pairs))
        return [each for each in dict.fromkeys(ordered) if each not in fixed]

    def literal(self, atom: Term) -> int:
        sets = _sets(atom, self.question.claim.utilities.additive)
        assert sets is not None
        return self._at_least(owners(atom.functions)[0], *sets)

    def _settled(self, a: int, b: int) -> int:
        """Whether the class makes the first set worth no less, as a literal; 0 if it is open."""
        precedes = self.question.claim.utilities.precedes
        return _TRUE if precedes(b, a) else -_TRUE if self.strict and precedes(a, b) else 0

    def _comparison(self, function: int, a: int, b: int) -> int:
        if settled := self._settled(a, b):
            return settled
        if self.strict and a > b:
            return -self._at_least(function, b, a)
        self._compared[function][a].add(b)
        self._compared[function][b].add(a)
        if self.question.claim.utilities.additive and a & b:  # What they share does not count.
            return self._at_least(function, a & ~b, b & ~a)
        return next(self._numbers)

    def _briefest(self, term: Term) -> Term:
        """An option that the class makes true, if there is one. It needs no variable."""
        for option in _options(term):
            atom = not_(option) if option.op == "not" else option
            sets = _sets(atom, self.question.claim.utilities.additive)
            if sets and self._settled(*sets) == (_TRUE if atom is option else -_TRUE):
                return option
        return term

    def _without_cycles(self, function: int) -> Iterator[tuple[int, ...]]:
        """As much transitivity as makes the comparisons those of some monotone function.

        The sets leave, largest first, each after any cycle through it has been given a short cut.
        """
        at_least, compared = partial(self._at_least, function), self._compared[function]
        left = sorted(compared, key=lambda each: (each.bit_count(), each))
        while left:
            c = left.pop()
            open_ = [a for a in left if a in compared[c]]
            below = [a for a in left if a not in compared[c] and self._settled(c, a)]
            clauses: list[tuple[int, ...]]
            clauses = [(at_least(a, c), at_least(c, a)) for a in open_ if not self.strict]
            for a, b in chain(combinations(open_, 2), product(open_, below)):
                # Without ties, the rotations of a cycle are one clause.
                for x, y, z in ((a, b, c), (b, a, c)) if self.strict else permutations((a, b, c)):
                    clauses.append((-at_least(x, y), -at_least(y, z), at_least(x, z)))
            yield from (tuple(sorted({*each} - {-_TRUE})) for each in clauses if _TRUE not in each)

    def _one_of(self, term: Term) -> list[int]:
        return list(dict.fromkeys(map(self.implying, _options(term))))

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


def _options(term: Term) -> list[Term]:
    return list(map(not_, conjuncts(not_(term)))) if term.op == "not" else [term]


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
