"""What is true of the terms that occur in a question. Every axiom is true of every real run."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import islice, permutations, product

from verified.engines.every_m import terms
from verified.engines.every_m.binders import body_at
from verified.engines.every_m.indices import LOG
from verified.engines.every_m.shapes import weight
from verified.engines.every_m.terms import (
    BINDERS,
    NOTHING,
    ONE,
    TRUE,
    ZERO,
    Symbol,
    Term,
    and_,
    at_least,
    equal,
    implies,
    less,
    not_,
    or_,
)
from verified.model.classes import UtilityClass


@dataclass(frozen=True)
class Effort:
    """How many axioms a question gets. Most need few, and fewer are much faster."""

    rounds: int
    """How often each universal fact is tried on the goods that are known by then."""
    witnesses: bool
    """Whether an existential fact names a good."""
    ordered: bool
    """Whether each two sums of additive values are compared, or only a piece and its goods."""


EFFORTS = (
    *(Effort(0, False, False), Effort(1, True, False)),
    *(Effort(0, False, True), Effort(1, False, True), Effort(1, True, True), Effort(2, True, True)),
)


class Question:
    """Can these facts all be true? Only the given utility functions are reasoned about."""

    def __init__(
        self,
        facts: Iterable[Term],
        goods: Iterable[Term],
        functions: frozenset[int],
        utilities: UtilityClass,
        effort: Effort = EFFORTS[-1],
    ) -> None:
        self.facts: dict[Term, None] = {}
        self.terms: dict[Term, None] = {}
        self._functions, self._utilities, self._effort = functions, utilities, effort
        self._goods = dict.fromkeys(goods)
        self._universal: list[Term] = []
        self._seen: set[tuple[Term, bool]] = set()
        self._add(facts)
        for _ in range(effort.rounds):
            pairs = list(product(self._universal, self._goods))
            self._add(_linked(body_at(each, good), each, "instance") for each, good in pairs)

    def completed(self) -> Question:
        """With the axioms that relate two values, which are most of the question."""
        self._add(list(self._between_sets()))
        self._add(list(self._of_pieces()) if not self._effort.ordered else ())
        self._add(list(self._between_sums()))
        return self

    def _add(self, facts: Iterable[Term]) -> None:
        waiting = list(facts)
        while waiting:
            fact = waiting.pop()
            if fact is not TRUE and fact not in self.facts:
                self.facts[fact] = None
                self._visit(fact, waiting)

    def _visit(self, fact: Term, axioms: list[Term]) -> None:
        """Walk a fact, minding whether each quantifier is asserted or denied there."""
        stack = [(fact, True)]
        while stack:
            term, asserted = entry = stack.pop()
            if entry in self._seen:
                continue
            self._seen.add(entry)
            if term not in self.terms:
                self.terms[term] = None
                axioms += self._of(term)
            if term.op == "some":
                axioms += self._of_quantifier(term, asserted)
            elif term.op in ("and", "not"):
                stack += [(each, asserted == (term.op == "and")) for each in term.args]
            elif term.op == "hinted":
                quantifier, *instances = term.args
                stack.append((quantifier, asserted))
                axioms += [
                    _linked(each, quantifier, "instance") for each in instances if not asserted
                ]
            elif term.op == "witnessed":
                stack.append((term.args[1], True))
            elif term.op == "instance":
                stack.append((term.args[0], False))
            elif term.op == "ite":
                stack += [(term.args[0], not asserted), *((each, asserted) for each in term.args)]
            else:
                stack += [(each, True) for each in term.args[: -1 if term.op in BINDERS else None]]

    def _of_quantifier(self, quantifier: Term, asserted: bool) -> list[Term]:
        if not asserted:
            self._universal.append(quantifier)
            return []
        if not self._effort.witnesses:
            return []
        witness = _witness(quantifier)
        self._goods[witness] = None
        return [_linked(quantifier, body_at(quantifier, witness), "witnessed")]

    def _of(self, term: Term) -> Iterator[Term]:
        sign = self._utilities.sign
        if term.op == "apply" and term.data.axioms:
            yield from term.data.axioms(term, self._functions)
        elif term.op == "search":
            first, last, test = term.args
            contract = search_contract(first, last, term, partial(body_at, term))
            yield from islice(contract, None if test.functions <= self._functions else 1)
        elif term.op in ("block", "set"):
            yield at_least(terms.linear(term.sort, [(sign, term)]), 0)
            yield or_(equal(term, 0), not_(_is_subset(term, None)))

    def _between_sets(self) -> Iterator[Term]:
        sets: dict[int, list[Term]] = defaultdict(list)
        for term in self.terms:
            if term.op in ("block", "set") and self._utilities.sign:
                sets[term.data].append(term)
        for one, other in (pair for each in sets.values() for pair in permutations(each, 2)):
            ordered = _rises(one, other, self._utilities.sign)
            yield implies(_is_subset(one, other), ordered)
            sizes = _size(one), _size(other)
            if self._utilities.by_size and sizes[0] is not None and sizes[1] is not None:
                yield implies(less(sizes[0], sizes[1]), ordered)

    def _of_pieces(self) -> Iterator[Term]:
        for piece in self.terms:
            if piece.op == "piece" and piece.data.slope:
                yield _rises(NOTHING, piece, piece.data.slope)
                for good in self._goods:
                    alone = weight(piece.data, good)
                    yield _rises(NOTHING, alone, piece.data.slope)
                    yield implies(body_at(piece, good), _rises(alone, piece, piece.data.slope))

    def _between_sums(self) -> Iterator[Term]:
        points: dict[Symbol, list[tuple[Term, Term]]] = {}
        for term in self.terms:
            if term.op == "apply" and term.data.slope:
                origin = (ZERO, ZERO if term.data is LOG else NOTHING)
                points.setdefault(term.data, [origin]).append((term.args[0], term))
        for symbol, known in points.items():
            pairs: Iterable[tuple[tuple[Term, Term], ...]] = permutations(known, 2)
            if not self._effort.ordered and symbol is not LOG:
                pairs = (pair for each in known[1:] for pair in permutations((known[0], each)))
            for (here, low), (there, high) in pairs:
                yield implies(at_least(there, here), _rises(low, high, symbol.slope))
                if symbol is LOG:
                    twice = terms.larger(here + here, ONE + 1)
                    yield implies(at_least(twice, there), at_least(low + 1, high))


def search_contract(
    first: Term, last: Term, found: Term, passes: Callable[[Term], Term]
) -> Iterator[Term]:
    yield and_(at_least(found, first), or_(at_least(last, found), equal(found, first)))
    yield implies(less(found, last), passes(found))
    yield implies(less(first, found), not_(passes(found - 1)))


@terms.remembered
def _witness(quantifier: Term) -> Term:
    return Symbol("witness")()


def _linked(premise: Term, conclusion: Term, how: str) -> Term:
    """Ties a quantifier to its body, and neither asserts nor denies the quantifier."""
    return terms.make(how, terms.BOOL, None, (premise, conclusion))


@terms.remembered
def _rises(one: Term, other: Term, sign: int) -> Term:
    return at_least(other, one) if sign > 0 else at_least(one, other)


@terms.remembered
def _is_subset(one: Term, other: Term | None) -> Term:
    """For two blocks this is exact. Otherwise it speaks of one good: the worst, if there is one."""
    if one.op == "block" and (other is None or other.op == "block"):
        start, stop = one.args
        if other is None:
            return at_least(start, stop)
        inside = and_(at_least(start, other.args[0]), at_least(other.args[1], stop))
        return or_(at_least(start, stop), inside)
    good = Symbol("stray")()
    return not_(_has(one, good)) if other is None else implies(_has(one, good), _has(other, good))


def _has(value: Term, good: Term) -> Term:
    if value.op == "block":
        return terms.within(value.args[0], good, value.args[1])
    return body_at(value, good)


def _size(value: Term) -> Term | None:
    arguments: Sequence[Term] = value.args
    if value.op == "block":
        return arguments[1] - arguments[0]
    return arguments[0] if len(arguments) == 2 else None
