"""Goods and sets of goods that depend on free choices."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from itertools import combinations
from typing import Any, NoReturn, TypeVar

from verified.engines.encoding.arithmetic import either
from verified.model.bundle import Bundle, from_mask
from verified.model.conditions import as_term, condition
from verified.model.statements import stated
from verified.model.values import Value
from verified.terms.language import (
    FALSE,
    Term,
    and_,
    implies,
    is_known,
    not_,
    or_,
    truth,
)

_T = TypeVar("_T")

Members = tuple[Term, ...]


@dataclass(frozen=True, eq=False)
class Good:
    """One good, of which it is open which."""

    alone: Goods

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, int | Good):
            return NotImplemented
        return self.alone.has(other)

    def __index__(self) -> int:
        *others, last = range(len(self.alone.members))
        return next((good for good in others if self.alone.has(good)), last)

    def __bool__(self) -> bool:
        return self.__index__() != 0


@dataclass(frozen=True, eq=False)
class Goods:
    """A set of goods: for each good, whether it is a member. Unlike a `Bundle` it has no order."""

    members: Members
    origin: tuple[Any, ...] = ("given",)
    """How it was made: ("+", x, y), ("-", x, y), ("one of", guards, sets), ("part", whole, all).

    ("single",) says that it has at most one member.
    """

    @cached_property
    def mask(self) -> int | None:
        """The set as bits, unless a member is open."""
        if not all(is_known(member) for member in self.members):
            return None
        return sum(1 << good for good, member in enumerate(self.members) if member)

    @cached_property
    def size(self) -> Any:
        # Following the origin spares the solver from counting the same members again.
        match self.origin:
            case _ if self.mask is not None:
                return self.mask.bit_count()
            case ("+", left, right):
                return left.size + right.size - _count(left.common(right))
            case ("-", left, right):
                return left.size - _count(left.common(right))
            case ("one of", guards, options):
                return merged(guards, [option.size for option in options])
        return _count(self.members)

    @property
    def contiguous(self) -> bool:
        gaps = (and_(a, not_(b), c) for a, b, c in combinations(self.members, 3))
        return condition(not_(or_(*gaps)))

    def has(self, good: int | Good) -> bool:
        """`good in self` as a condition, where `in` would fork the text."""
        return condition(or_(*self.common(self._like([good]))))

    def _some_good(self, test: Callable[[int], bool]) -> bool:
        possible = [
            (good, member) for good, member in enumerate(self.members) if member is not FALSE
        ]
        return condition(or_(*(and_(member, stated(test, g)) for g, member in possible)))

    def same_as(self, other: Goods) -> bool:
        return condition(and_(self.within(other), other.within(self)))

    def common(self, other: Goods) -> Members:
        return tuple(map(and_, self.members, other.members))

    def within(self, other: Goods) -> Term:
        return and_(*map(implies, self.members, other.members))

    def disjoint(self, other: Goods) -> Term:
        return not_(or_(*self.common(other)))

    def is_split_into(self, parts: Sequence[Goods]) -> Term:
        union = sum(parts, self._like([]))
        overlaps = (left.disjoint(right) for left, right in combinations(parts, 2))
        return and_(self.within(union), union.within(self), *overlaps)

    def settled(self) -> Goods | Bundle:
        return self if self.mask is None else from_mask(self.mask)

    def __contains__(self, good: int | Good) -> bool:
        return self.has(good)

    def __bool__(self) -> bool:
        return bool(condition(or_(*self.members)))

    def __add__(self, other: SetLike) -> Goods:
        added = self._like(other)
        if added.mask == 0:
            return self
        if options := self._known_options(added):
            return _one_of(self.origin[1], [option + added for option in options])
        members = map(or_, self.members, added.members)
        return Goods(tuple(members), ("+", self, added))

    def __sub__(self, other: SetLike) -> Goods:
        removed = self._like(other)
        if options := self._known_options(removed):
            return _one_of(self.origin[1], [option - removed for option in options])
        members = map(and_, self.members, map(not_, removed.members))
        return Goods(tuple(members), ("-", self, removed))

    def __eq__(self, other: object) -> NoReturn:
        raise TypeError(
            "bundles are equal in goods and order, and a freely chosen set has no order"
        )

    def _known_options(self, other: Goods) -> Sequence[Goods]:
        """The sets that this is one of, if they and `other` are all known."""
        options: Sequence[Goods] = self.origin[2] if self.origin[0] == "one of" else ()
        return options if all(each.mask is not None for each in (other, *options)) else ()

    def _like(self, other: SetLike) -> Goods:
        return as_goods(other, len(self.members))


SetLike = Goods | Iterable[int | Good]


def as_goods(given: SetLike, count: int) -> Goods:
    """`given` as a set among `count` goods."""
    if isinstance(given, Goods):
        return given
    listed = list(given)
    known = {good for good in listed if not isinstance(good, Good)}
    if not known <= set(range(count)):
        raise ValueError(f"not all of {sorted(known)} are among the {count} goods")
    goods = _known(sum(1 << good for good in known), count)
    return sum((good.alone for good in listed if isinstance(good, Good)), goods)


def parts_of(whole: Goods, guards: Sequence[Sequence[Term]], parts: int) -> tuple[Goods, ...]:
    """The partition that puts good g in part k if `guards[g][k]`, true for exactly one k."""
    members = [
        tuple(
            and_(member, guard[part]) for member, guard in zip(whole.members, guards, strict=True)
        )
        for part in range(parts)
    ]
    return tuple(Goods(each, ("part", whole, members)) for each in members)


def merged(guards: Sequence[Term], options: Sequence[Any]) -> Any:
    """The option whose guard is true, as exactly one is. Options are sets, numbers or tuples."""
    # The n! orders of n sets put only n different sets in each place.
    groups: dict[int, list[int]] = defaultdict(list)
    for k, (guard, option) in enumerate(zip(guards, options, strict=True)):
        if guard is not FALSE:
            groups[id(option)].append(k)
    guards = [or_(*(guards[k] for k in group)) for group in groups.values()]
    options = [options[group[0]] for group in groups.values()]
    if len(options) == 1:
        return options[0]
    if isinstance(options[0], tuple):
        return tuple(merged(guards, column) for column in zip(*options, strict=True))
    if isinstance(options[0], Goods):
        return _one_of(guards, options)
    value: Value = options[-1]
    for guard, option in zip(guards[:-1], options[:-1], strict=True):
        value = either(guard, option, value)
    return value


def when(test: bool, then: _T, otherwise: _T) -> _T:
    """`then if test else otherwise` for sets, numbers and tuples of them, without forking."""
    chosen: _T = merged([as_term(test), not_(as_term(test))], [then, otherwise])
    return chosen


def good_of(alone: Goods) -> int | Good:
    return alone.mask.bit_length() - 1 if alone.mask else Good(alone)


def _one_of(guards: Sequence[Term], options: Sequence[Goods]) -> Goods:
    members = tuple(
        column[0] if len(set(column)) == 1 else or_(*map(and_, guards, column))
        for column in zip(*(option.members for option in options), strict=True)
    )
    return Goods(members, ("one of", guards, options))


@lru_cache(1 << 12)
def _known(mask: int, count: int) -> Goods:
    return Goods(tuple(truth(bool(mask >> good & 1)) for good in range(count)))


def _count(members: Members) -> Any:
    return sum(either(member, 1, 0) for member in members)
