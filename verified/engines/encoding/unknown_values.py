"""Utility functions as the solver sees them: an unknown for each set that a formula speaks of."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from functools import cache
from itertools import permutations
from typing import Any, Protocol

from verified.engines import utility_laws as laws
from verified.engines.encoding.arithmetic import at_least, either, equal
from verified.engines.encoding.goods import Goods, Members, as_goods, merged
from verified.model.bundle import from_mask
from verified.model.classes import UtilityClass
from verified.model.errors import Undecided
from verified.model.set_functions import AdditiveUtility, MonotoneUtility, StoredUtility
from verified.model.values import symbolic, value_term
from verified.terms.language import (
    FALSE,
    TRUE,
    Term,
    and_,
    is_known,
    not_,
    or_,
    truth,
    variable,
)

Model = Callable[[Term], Fraction]
"""The value of a term, with 1 for true. A variable that the formula does not mention is 0."""

Always = Callable[[Term], bool]
"""Whether a statement about members is true however the choices are made."""


class Unknown(Protocol):
    """Any function of a class. The methods are given the variables that occur in a formula."""

    def value(self, goods: Goods) -> Any: ...

    def facts(self, variables: Sequence[Term]) -> Iterator[Term]:
        """Statements that are true of every function of the class."""

    def definitions(self, variables: Sequence[Term]) -> Iterator[Term]:
        """What it takes besides the facts for a model to extend to a function of the class."""

    def unknowns(self, variables: Sequence[Term]) -> list[Term]:
        """The variables that determine the function."""

    def read(self, variables: Sequence[Term], model: Model) -> StoredUtility: ...


def any_function(utilities: UtilityClass, agent: int, goods: int, always: Always) -> Unknown:
    unsupported = utilities.additive and (utilities.distinct is not None or utilities.by_size)
    if unsupported or utilities.sign != 1 or utilities.needs_table:
        raise Undecided(f"the encoding engine does not cover {utilities.name} utilities")
    if utilities.additive:
        return _Additive(utilities, f"u{agent}", goods, always)
    return _Monotone(utilities, f"u{agent}", goods)


def known_value(utility: StoredUtility, goods: Goods) -> Any:
    """The value of a set, which may be open, under a concrete function."""
    if isinstance(utility, AdditiveUtility):
        pairs = zip(goods.members, utility.values, strict=True)
        return sum((either(member, value, 0) for member, value in pairs), Fraction(0))

    def expand(good: int, mask: int) -> Any:
        if good == len(goods.members):
            return utility(from_mask(mask))
        member = goods.members[good]
        if is_known(member):
            return expand(good + 1, mask | bool(member) << good)
        return either(member, expand(good + 1, mask | 1 << good), expand(good + 1, mask))

    return expand(0, 0) if goods.mask is None else utility(from_mask(goods.mask))


def whole_up_to(term: Term, top: int) -> Term:
    return or_(*(equal(symbolic(term), value) for value in range(top + 1)))


class _Additive:
    """The value of a set follows from the way in which the set was made.

    Only chosen parts, chosen goods and overlaps get an unknown, defined as a sum over members. A
    solver takes such sums one assignment of members at a time, so the facts restate what most
    arguments need of them: parts add up to their whole, and a set is worth at least each member.
    """

    def __init__(self, utilities: UtilityClass, name: str, goods: int, always: Always) -> None:
        self.top, self.name, self.always = utilities.top, name, always
        self.singles = [variable("Real", f"{name} of good {good}") for good in range(goods)]
        self.values = [symbolic(single) for single in self.singles]
        self.sets: dict[Term, Goods] = {}
        self.known: dict[Members, Any] = {}
        self.facts_of = cache(self._facts_of)

    def value(self, goods: Goods) -> Any:
        if goods.members not in self.known:
            self.known[goods.members] = self._value(goods)
        return self.known[goods.members]

    def facts(self, variables: Sequence[Term]) -> Iterator[Term]:
        for single in self.singles:
            yield laws.signed(1, single)
            yield TRUE if self.top is None else whole_up_to(single, self.top)
        yield from (self.facts_of(term) for term in variables if term in self.sets)

    def definitions(self, variables: Sequence[Term]) -> Iterator[Term]:
        for term in variables:
            if term in self.sets:
                yield equal(symbolic(term), self._sum(self.sets[term]))

    def unknowns(self, variables: Sequence[Term]) -> list[Term]:
        return self.singles

    def read(self, variables: Sequence[Term], model: Model) -> StoredUtility:
        return AdditiveUtility.of(map(model, self.singles))

    def _value(self, goods: Goods) -> Any:
        u = self.value
        if sum(not is_known(member) for member in goods.members) <= 1:
            return self._sum(goods)
        match goods.origin:
            case ("+", left, right) if self.always(left.disjoint(right)):
                return u(left) + u(right)
            case ("-", left, right) if right.mask is not None:
                return u(left) - self._sum(Goods(left.common(right)))
            case ("-", left, right) if self.always(right.within(left)):
                return u(left) - u(right)
            case ("+", left, right):
                return u(left) + u(right) - u(Goods(left.common(right)))
            case ("-", left, right):
                return u(left) - u(Goods(left.common(right)))
            case ("one of", guards, options):
                return merged(guards, [u(option) for option in options])
        return self._unknown(goods)

    def _unknown(self, goods: Goods) -> Any:
        term = variable("Real", f"{self.name} of a set", goods.members)
        self.sets.setdefault(term, goods)
        return symbolic(term)

    def _sum(self, goods: Goods) -> Any:
        pairs = zip(goods.members, self.values, strict=True)
        return sum((either(member, value, 0) for member, value in pairs), Fraction(0))

    def _facts_of(self, term: Term) -> Term:
        goods = self.sets[term]
        pairs = list(zip(goods.members, self.singles, strict=True))
        facts = [
            *(laws.monotone(1, member, single, term) for member, single in pairs),
            laws.signed(1, term),
            laws.empty(not_(or_(*goods.members)), term),
        ]
        match goods.origin:
            case ("part", whole, parts):
                values = [value_term(self.value(Goods(part, goods.origin))) for part in parts]
                facts.append(laws.additive(TRUE, values, value_term(self.value(whole))))
            case ("single",):
                facts += [laws.monotone(1, member, term, single) for member, single in pairs]
        return and_(*facts)


class _Monotone:
    """Values that respect inclusion on some sets always extend to a whole monotone function."""

    def __init__(self, utilities: UtilityClass, name: str, goods: int) -> None:
        self.utilities, self.name, self.goods = utilities, name, goods
        self.sets: dict[Term, Goods] = {}
        self.known: dict[Members, Any] = {}
        self.order = cache(self._order)

    def value(self, goods: Goods) -> Any:
        if goods.members not in self.known:
            self.known[goods.members] = self._value(goods)
        return self.known[goods.members]

    def _value(self, goods: Goods) -> Any:
        if goods.mask == 0:
            return Fraction(0)
        if goods.mask is None and goods.origin[0] == "one of":
            _, guards, options = goods.origin
            return merged(guards, [self.value(option) for option in options])
        hint = "a set" if goods.mask is None else list(from_mask(goods.mask))
        term = variable("Real", f"{self.name} of {hint}", goods.members)
        self.sets.setdefault(term, goods)
        return symbolic(term)

    def facts(self, variables: Sequence[Term]) -> Iterator[Term]:
        own, nothing = self.unknowns(variables), as_goods([], self.goods)
        top = self.utilities.top
        for term in own:
            yield laws.signed(1, term)
            yield laws.empty(self.sets[term].within(nothing), term)
            yield TRUE if top is None else whole_up_to(term, top)
            yield laws.on_a_level(
                self.utilities, term, lambda k: variable("Real", f"{self.name} level {k}")
            )
        yield from (self.order(smaller, larger) for smaller, larger in permutations(own, 2))

    def definitions(self, variables: Sequence[Term]) -> Iterator[Term]:
        return iter(())

    def unknowns(self, variables: Sequence[Term]) -> list[Term]:
        return [term for term in variables if term in self.sets]

    def read(self, variables: Sequence[Term], model: Model) -> StoredUtility:
        values = {}
        for term in self.unknowns(variables):
            members = enumerate(self.sets[term].members)
            values[sum(1 << good for good, member in members if model(member))] = model(term)
        by_size = self.goods if self.utilities.by_size else None
        return MonotoneUtility.extending(values, by_size=by_size)

    def _order(self, first: Term, second: Term) -> Term:
        smaller, larger = self.sets[first], self.sets[second]
        if smaller.mask is not None and larger.mask is not None:
            precedes = truth(self.utilities.precedes(smaller.mask, larger.mask))
        else:
            fewer = not_(at_least(smaller.size, larger.size)) if self.utilities.by_size else FALSE
            precedes = or_(smaller.within(larger), fewer)
        return laws.monotone(1, precedes, first, second)
