"""Lines of goods whose lengths and cuts are terms. A good is an integer, and so is a place.

`at` and `sum_to` mean something only for places on the line, and `place_of` only for its goods.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Protocol, TypeVar, dataclass_transform

from verified.terms.binders import value_of_piece
from verified.terms.language import (
    FALSE,
    NOTHING,
    ONE,
    TRUE,
    ZERO,
    Symbol,
    Term,
    and_,
    at_least,
    count,
    equal,
    ite,
    larger,
    less,
    not_,
    number,
    or_,
    remembered,
    smaller,
    within,
)

MANY_BLOCKS = 1 << 30

_T = TypeVar("_T")


@dataclass_transform(frozen_default=True)
def _shape(kind: type[_T]) -> type[_T]:
    """A frozen dataclass that keeps its hash, for shapes are nested deeply and share parts."""
    made: Any = dataclass(frozen=True)(kind)
    hashed = made.__hash__

    def remembered_hash(self: Any) -> int:
        if "_hash" not in self.__dict__:
            self.__dict__["_hash"] = hashed(self)
        return self.__dict__["_hash"]  # type: ignore[no-any-return]

    made.__hash__ = remembered_hash
    return made  # type: ignore[no-any-return]


class Shape(Protocol):
    @property
    def size(self) -> Term: ...
    @property
    def blocks(self) -> int:
        """At most how many blocks of 0..m-1 it has."""

    @property
    def exact(self) -> bool:
        """Whether `size` is its number of goods even on a path that did not make it."""

    def __hash__(self) -> int: ...
    def at(self, place: Term) -> Term: ...
    def has(self, good: Term) -> Term: ...
    def place_of(self, good: Term) -> Term: ...
    def sum_to(self, sums: Symbol, place: Term) -> Term:
        """The additive value of the goods before `place`, where `sums` gives that of 0..k-1."""


def weight(sums: Symbol, good: Term) -> Term:
    return partial_sum(sums, good + 1) - partial_sum(sums, good)


def partial_sum(sums: Symbol, place: Term) -> Term:
    return NOTHING if place is ZERO else sums(place)


def marked(shape: Shape, sums: Symbol, place: Term, value: Term) -> Term:
    whole = place is shape.size and value is not NOTHING
    return value_of_piece(sums, value, shape.has) if whole else value


def total(shape: Shape, sums: Symbol) -> Term:
    return shape.sum_to(sums, shape.size)


@_shape
class Block:
    """The goods start..stop-1, where start <= stop."""

    start: Term
    stop: Term
    blocks = 1
    exact = True

    @cached_property
    def size(self) -> Term:
        return self.stop - self.start

    def at(self, place: Term) -> Term:
        return self.start + place

    def has(self, good: Term) -> Term:
        return FALSE if self.size is ZERO else within(self.start, good, self.stop)

    def place_of(self, good: Term) -> Term:
        return good - self.start

    @remembered
    def sum_to(self, sums: Symbol, place: Term) -> Term:
        value = partial_sum(sums, self.start + place) - partial_sum(sums, self.start)
        return marked(self, sums, place, value)


EMPTY = Block(ZERO, ZERO)


@_shape
class Single:
    """One good if `present`, or else none."""

    good: Term
    present: Term
    blocks = 1
    exact = True

    @cached_property
    def size(self) -> Term:
        return count([self.present])

    def at(self, place: Term) -> Term:
        return self.good

    def has(self, good: Term) -> Term:
        return and_(self.present, equal(good, self.good))

    def place_of(self, good: Term) -> Term:
        return ZERO

    def sum_to(self, sums: Symbol, place: Term) -> Term:
        counted = self.present if place is self.size else at_least(place, 1)
        return ite(counted, weight(sums, self.good), NOTHING)


@_shape
class _Derived:
    base: Shape

    @property
    def blocks(self) -> int:
        return self.base.blocks

    @property
    def exact(self) -> bool:
        return self.base.exact


@_shape
class Slice(_Derived):
    start: Term
    stop: Term

    @cached_property
    def size(self) -> Term:
        return self.stop - self.start

    @remembered
    def at(self, place: Term) -> Term:
        return self.base.at(self.start + place)

    @remembered
    def has(self, good: Term) -> Term:
        return and_(self.base.has(good), within(self.start, self.base.place_of(good), self.stop))

    @remembered
    def place_of(self, good: Term) -> Term:
        return self.base.place_of(good) - self.start

    @remembered
    def sum_to(self, sums: Symbol, place: Term) -> Term:
        value = self.base.sum_to(sums, self.start + place) - self.base.sum_to(sums, self.start)
        return marked(self, sums, place, value)


@_shape
class Reversed(_Derived):
    @property
    def size(self) -> Term:
        return self.base.size

    @remembered
    def at(self, place: Term) -> Term:
        return self.base.at(self.size - 1 - place)

    @remembered
    def has(self, good: Term) -> Term:
        return self.base.has(good)

    @remembered
    def place_of(self, good: Term) -> Term:
        return self.size - 1 - self.base.place_of(good)

    @remembered
    def sum_to(self, sums: Symbol, place: Term) -> Term:
        return total(self.base, sums) - self.base.sum_to(sums, self.size - place)


@_shape
class Without(_Derived):
    good: Term
    present: Term
    """That `base` has the good."""

    @cached_property
    def size(self) -> Term:
        return self.base.size - count([self.present])

    @property
    def blocks(self) -> int:
        return self.base.blocks + 1

    @remembered
    def _lay_before(self, place: Term) -> Term:
        return and_(self.present, less(self.base.place_of(self.good), place))

    @remembered
    def at(self, place: Term) -> Term:
        return self.base.at(place + count([self._lay_before(place + 1)]))

    @remembered
    def has(self, good: Term) -> Term:
        return and_(self.base.has(good), not_(equal(good, self.good)))

    @remembered
    def place_of(self, good: Term) -> Term:
        place = self.base.place_of(good)
        return place - count([self._lay_before(place)])

    @remembered
    def sum_to(self, sums: Symbol, place: Term) -> Term:
        if place is ZERO:
            return NOTHING
        skipped = self.present if place is self.size else self._lay_before(place)
        whole = self.base.sum_to(sums, place + count([skipped]))
        return whole - ite(skipped, weight(sums, self.good), NOTHING)


@_shape
class Joined:
    """Two lines, one after the other. Whoever makes it has to show that they share no good."""

    left: Shape
    right: Shape
    exact: bool

    @cached_property
    def size(self) -> Term:
        return self.left.size + self.right.size

    @property
    def blocks(self) -> int:
        return self.left.blocks + self.right.blocks

    @remembered
    def at(self, place: Term) -> Term:
        split = self.left.size
        return ite(less(place, split), self.left.at(place), self.right.at(place - split))

    @remembered
    def has(self, good: Term) -> Term:
        return or_(self.left.has(good), self.right.has(good))

    @remembered
    def place_of(self, good: Term) -> Term:
        later = self.left.size + self.right.place_of(good)
        return ite(self.left.has(good), self.left.place_of(good), later)

    @remembered
    def sum_to(self, sums: Symbol, place: Term) -> Term:
        if place is ZERO:
            return NOTHING
        later = total(self.left, sums) + self.right.sum_to(sums, place - self.left.size)
        if place is self.size:
            return later
        return ite(at_least(self.left.size, place), self.left.sum_to(sums, place), later)


@_shape
class Either:
    test: Term
    then: Shape
    otherwise: Shape

    @cached_property
    def size(self) -> Term:
        return ite(self.test, self.then.size, self.otherwise.size)

    @property
    def blocks(self) -> int:
        return max(self.then.blocks, self.otherwise.blocks)

    @property
    def exact(self) -> bool:
        return self.then.exact and self.otherwise.exact

    @remembered
    def at(self, place: Term) -> Term:
        return ite(self.test, self.then.at(place), self.otherwise.at(place))

    @remembered
    def has(self, good: Term) -> Term:
        return ite(self.test, self.then.has(good), self.otherwise.has(good))

    @remembered
    def place_of(self, good: Term) -> Term:
        return ite(self.test, self.then.place_of(good), self.otherwise.place_of(good))

    @remembered
    def sum_to(self, sums: Symbol, place: Term) -> Term:
        arms = (self.then, self.otherwise)
        return ite(
            self.test, *(a.sum_to(sums, a.size if place is self.size else place) for a in arms)
        )


def either(test: Term, then: Shape, otherwise: Shape) -> Shape:
    if then == otherwise:
        return then
    for shorter, longer, grown in ((otherwise, then, test), (then, otherwise, not_(test))):
        if (
            isinstance(longer, Joined)
            and longer.left == shorter
            and isinstance(longer.right, Single)
        ):
            return Joined(
                shorter, Single(longer.right.good, and_(grown, longer.right.present)), False
            )
    if isinstance(then, Block) and isinstance(otherwise, Block):
        return Block(ite(test, then.start, otherwise.start), ite(test, then.stop, otherwise.stop))
    return Either(test, then, otherwise)


def sliced(shape: Shape, start: Term, stop: Term) -> Shape:
    """The places start..stop-1, where 0 <= start <= stop <= size."""
    if start is stop:
        return EMPTY
    if start is ZERO and stop is shape.size:
        return shape
    if isinstance(shape, Block):
        return Block(shape.start + start, shape.start + stop)
    if isinstance(shape, Slice):
        return Slice(shape.base, shape.start + start, shape.start + stop)
    if isinstance(shape, Reversed):
        return Reversed(sliced(shape.base, shape.size - stop, shape.size - start))
    return Slice(shape, start, stop)


def of_runs(runs: Iterable[tuple[int, int]]) -> Shape:
    """The line of a concrete bundle."""
    line: Shape = EMPTY
    for first, last in runs:
        block: Shape = Block(number(min(first, last)), number(max(first, last) + 1))
        block = block if first <= last else Reversed(block)
        line = block if line is EMPTY else Joined(line, block, exact=True)
    return line


def reversed_(shape: Shape) -> Shape:
    return shape.base if isinstance(shape, Reversed) else Reversed(shape)


def with_good(shape: Shape, good: Term) -> Shape:
    if shape.size is ZERO:
        return Single(good, TRUE)
    return Joined(shape, Single(good, not_(shape.has(good))), shape.exact)


def without_good(shape: Shape, good: Term) -> Shape:
    if good is shape.at(ZERO):
        return sliced(shape, smaller(ONE, shape.size), shape.size)
    if good is shape.at(shape.size - 1):
        return sliced(shape, ZERO, larger(shape.size - 1, ZERO))
    return Without(shape, good, shape.has(good))


def as_block(shape: Shape) -> Block | None:
    """The same goods as one block of 0..m-1, if they plainly are one."""
    if isinstance(shape, Single):
        return Block(shape.good, shape.good + shape.size)
    if isinstance(shape, Reversed):
        return as_block(shape.base)
    return shape if isinstance(shape, Block) else None


def ends(shape: Shape) -> Iterator[Term]:
    """The goods at the ends of its pieces. The end of an empty piece is any integer."""
    if isinstance(shape, Joined):
        yield from ends(shape.left)
        yield from ends(shape.right)
    elif isinstance(shape, Single):
        yield shape.good
    elif shape.size is not ZERO and not (isinstance(shape, Without) and shape.size.constant):
        yield shape.at(shape.size - 1)
        yield shape.at(ZERO)
