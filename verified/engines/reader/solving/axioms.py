"""What is true of the terms that occur in a question. Every axiom is true of every real run."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import partial
from itertools import permutations, product

from verified.engines.reader.lines.shapes import weight
from verified.engines.reader.solving.orders import Orders, has, has_a_good, order, rises
from verified.engines.symbolic.theory import within_levels
from verified.model.classes import UtilityClass
from verified.terms import language as terms
from verified.terms.binders import body_at
from verified.terms.language import (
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

_LOGS_TABULATED = 24


def _of_a_log(log: Term, functions: int) -> Iterator[Term]:
    number = log.args[0]
    yield terms.ite(at_least(ONE, number), equal(log, 0), terms.within(ONE, log, number))
    for k in range(1, _LOGS_TABULATED):
        yield terms.ite(less(number, 2**k + 1), less(log, k + 1), at_least(log, k + 1))
        # 2^(log - 1) < number, and a power lies above its tangents.
        yield implies(at_least(number, 2), at_least(number - 1, terms.scaled(log - k, 2**k)))


LOG = Symbol("ceil_log2", low=0, slope=1, axioms=_of_a_log)


def _of_a_remainder(rest: Term, functions: int) -> Iterator[Term]:
    number, divisor = rest.args
    yield implies(less(ZERO, divisor), terms.within(ZERO, rest, divisor))
    for shifted in (number, number + divisor):
        yield implies(terms.within(ZERO, shifted, divisor), equal(rest, shifted))


def _of_a_quotient(quotient: Term, functions: int) -> Iterator[Term]:
    number, divisor = quotient.args
    whole = terms.product(quotient, divisor) + REMAINDER(number, divisor)
    yield implies(less(ZERO, divisor), equal(number, whole))


REMAINDER = Symbol("remainder", axioms=_of_a_remainder)
QUOTIENT = Symbol("quotient", axioms=_of_a_quotient)


@dataclass(frozen=True)
class Setting:
    """What all the questions on one claim have in common."""

    utilities: UtilityClass
    sums: tuple[Symbol, ...]
    """For each utility function if it is additive, its value of the goods 0..k-1."""
    goods: int | None = None
    """The number of goods, if it is fixed."""


@dataclass(frozen=True)
class Effort:
    """How many axioms a question gets. Most need few, and fewer are much faster."""

    rounds: int
    """How often each universal fact is tried on the goods that are known by then."""
    witnesses: bool
    """Whether an existential fact names a good."""
    ordered: bool
    """Whether each two sums of additive values are compared, or only a piece and its goods."""
    thorough: bool = False
    """Whether details count. With a fixed number of goods, the question is then exact."""

    @property
    def hints(self) -> bool:
        """Whether the ends of a bundle are tried as the good that a goal asks for."""
        return self.ordered or not self.witnesses


EFFORTS = (
    *(Effort(0, False, False), Effort(1, False, False), Effort(1, True, False)),
    *(Effort(0, False, True), Effort(1, False, True), Effort(1, True, True), Effort(2, True, True)),
    Effort(2, True, True, True),
)


class Question:
    """Can these facts all be true? Only the given utility functions are reasoned about."""

    def __init__(
        self,
        facts: Iterable[Term],
        goods: Iterable[Term],
        functions: int,
        setting: Setting,
        effort: Effort = EFFORTS[-1],
    ) -> None:
        self.facts: dict[Term, None] = {}
        self.terms: dict[Term, None] = {}
        self._functions, self._setting, self._effort = functions, setting, effort
        self._utilities, self._goods = setting.utilities, dict.fromkeys(goods)
        self._all = None
        if effort.thorough and setting.goods is not None:
            self._all = [terms.number(good) for good in range(setting.goods)]
        self._universal: list[Term] = []
        self._tried: set[tuple[Term, Term]] = set()
        self._seen: set[tuple[Term, bool]] = set()
        self.add(facts)
        for sums in setting.sums if self._all is not None else ():
            self.add(fact for good in self._all or () for fact in self._of_a_weight(sums, good))
        for _ in range(effort.rounds):
            self._instantiate()

    def completed(self) -> Orders:
        """Adds the axioms that relate two values, except those that it gives."""
        before = -1
        while before < len(self.facts):
            before = len(self.facts)
            self.add(list(self._between_sets()))
            self.add(list(self._of_pieces()) if not self._effort.ordered else ())
            self.add(list(self._between_sums()))
            if self._all is None:
                break
            self._instantiate()
        sign, kinds = self._utilities.sign, ("block", "set" * (self._all is None))
        values = [t for t in self.terms if t.op in kinds and sign]
        sums = [t for t in self.terms if t.op == "apply" and t.data.slope and t.data is not LOG]
        orders = Orders(values + sums * self._effort.ordered, sign, list(self._goods))
        self.add(mention(each) for members in orders.members.values() for each in members)
        return orders

    def add(self, facts: Iterable[Term]) -> list[Term]:
        """Gives those that are new, with the axioms of their terms."""
        waiting, new = list(facts), []
        while waiting:
            fact = waiting.pop()
            if fact is not TRUE and fact not in self.facts:
                self.facts[fact] = None
                new.append(fact)
                self._visit(fact, waiting)
        return new

    def _instantiate(self) -> None:
        pairs = product(self._universal, self._goods if self._all is None else self._all)
        new = [pair for pair in pairs if pair not in self._tried]
        self._tried.update(new)
        self.add(_linked(body_at(each, good), each, "instance") for each, good in new)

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
                if self._effort.hints and not asserted:
                    axioms += [_linked(each, quantifier, "instance") for each in instances]
            elif term.op == "witnessed":
                stack.append((term.args[1], True))
            elif term.op == "instance":
                stack.append((term.args[0], False))
            elif term.op == "ite":
                stack += [(term.args[0], not asserted), *((each, asserted) for each in term.args)]
            elif term.op == "detail":
                continue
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
        if term.op == "apply" and term.data.axioms:
            yield from term.data.axioms(term, self._functions)
        elif term.op == "search":
            first, last, _ = term.args
            yield from search_contract(first, last, term, partial(body_at, term), self._functions)
            if self._all is not None:
                yield _bisected(term, len(self._all))
        elif term.op == "the":
            self._goods[term] = None
            yield implies(term.args[0], about(body_at(term, term), self._functions))
        elif term.op == "detail" and self._effort.thorough:
            yield terms.ite(term, term.args[0], not_(term.args[0]))
        elif term.op in ("block", "set"):
            yield at_least(terms.scaled(term, self._utilities.sign), 0)
            yield or_(equal(term, 0), has_a_good(term))
            yield from self._of_few_values(term.data, term)
        if term.op in ("block", "set", "piece"):
            for good in self._all or ():  # So that a model says which set this is.
                yield mention(has(term, good))

    def _of_a_weight(self, sums: Symbol, good: Term) -> Iterator[Term]:
        yield at_least(terms.scaled(weight(sums, good), sums.slope), 0)
        yield mention(weight(sums, good))
        yield from self._of_few_values(sums.function or 0, weight(sums, good))

    def _of_few_values(self, function: int, value: Term) -> Iterator[Term]:
        if self._utilities.top is None and not self._effort.rounds:
            return  # That there are few levels seldom matters, and it is many cases.
        yield from within_levels(self._utilities, function, value)
        if self._utilities.top is not None:
            yield equal(value, terms.real(terms.variable(terms.INT, "whole", value)))

    def _between_sets(self) -> Iterator[Term]:
        sets: dict[object, list[Term]] = defaultdict(list)
        kinds = ("block", "set", "piece" * (self._effort.thorough and self._all is None))
        for term in self.terms:
            if term.op in kinds and self._utilities.sign:
                sets[term.data].append(term)
        for one, other in (pair for each in sets.values() for pair in permutations(each, 2)):
            if one.op == "piece" or (self._all is not None and "set" in (one.op, other.op)):
                yield order(one, other, self._utilities.sign)
            sizes = (
                (self._size(one), self._size(other)) if self._utilities.by_size else (None, None)
            )
            if sizes[0] is not None and sizes[1] is not None:
                yield implies(less(sizes[0], sizes[1]), rises(one, other, self._utilities.sign))

    def _size(self, value: Term) -> Term | None:
        if value.op == "block":
            return value.args[1] - value.args[0]
        if self._all is not None:
            return terms.count(has(value, good) for good in self._all)
        return value.args[0] if value.op == "set" and len(value.args) == 2 else None

    def _of_pieces(self) -> Iterator[Term]:
        for piece in self.terms:
            if piece.op == "piece" and piece.data.slope:
                yield rises(NOTHING, piece, piece.data.slope)
                for good in self._goods:
                    alone = weight(piece.data, good)
                    yield rises(NOTHING, alone, piece.data.slope)
                    yield implies(body_at(piece, good), rises(alone, piece, piece.data.slope))

    def _between_sums(self) -> Iterator[Term]:
        logs = [(ZERO, ZERO)]
        for term in (each for each in self.terms if each.op == "apply" and each.data.slope):
            place, slope = term.args[0], term.data.slope
            if term.data is LOG:
                logs.append((place, term))
            else:
                yield implies(at_least(place, ZERO), rises(NOTHING, term, slope))
                yield implies(at_least(ZERO, place), rises(term, NOTHING, slope))
        for (here, low), (there, high) in permutations(logs, 2):
            yield implies(at_least(there, here), at_least(high, low))
            twice = terms.larger(here + here, ONE + 1)
            yield implies(at_least(twice, there), at_least(low + 1, high))
            halved = and_(at_least(there, 2), at_least(there + 1, here + here))
            yield implies(halved, less(low, high))


def search_contract(
    first: Term, last: Term, found: Term, passes: Callable[[Term], Term], functions: int = -1
) -> Iterator[Term]:
    yield and_(at_least(found, first), or_(at_least(last, found), equal(found, first)))
    yield implies(less(found, last), about(passes(found), functions))
    yield implies(less(first, found), about(not_(passes(found - 1)), functions))


@terms.remembered
def about(fact: Term, functions: int) -> Term:
    """What a fact implies of these utility functions, whatever it says of the others."""
    if not fact.functions & ~functions:
        return fact
    inner = not_(fact) if fact.op == "not" else fact
    parts = inner.args if inner is fact else map(not_, inner.args)
    if inner.op == "and":
        return (and_ if inner is fact else or_)(*(about(each, functions) for each in parts))
    if inner.op == "ite":
        arms = zip((inner.args[0], not_(inner.args[0])), [*parts][1:], strict=True)
        return or_(*(and_(about(test, functions), about(arm, functions)) for test, arm in arms))
    return TRUE


def _bisected(search: Term, goods: int) -> Term:
    """That the search ends where `bisect` does, if that takes a few probes."""
    low, high = search.args[:2]
    for _ in range(int(max(min((high - low).high, 4 * goods + 4), 0)).bit_length()):
        middle, open_ = terms.quotient(low + high, 2), less(low, high)
        passes = body_at(search, middle)
        high = terms.ite(and_(open_, passes), middle, high)
        low = terms.ite(and_(open_, not_(passes)), middle + 1, low)
    return or_(less(low, high), equal(search, low))


@terms.remembered
def _witness(quantifier: Term) -> Term:
    return Symbol("witness")()


def mention(term: Term) -> Term:
    """A truism that makes a question speak of a term."""
    test = term if term.sort == terms.BOOL else terms.make("zero", terms.BOOL, None, (term,))
    return _linked(test, test, "witnessed")


def _linked(premise: Term, conclusion: Term, how: str) -> Term:
    """Ties a quantifier to its body, and neither asserts nor denies the quantifier."""
    return terms.make(how, terms.BOOL, None, (premise, conclusion))
