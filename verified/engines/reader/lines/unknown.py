"""Lines of which only a contract or an invariant tells: what a subroutine or a loop leaves."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from itertools import pairwise
from math import inf

from verified.engines.reader.lines.shapes import (
    MANY_BLOCKS,
    Shape,
    marked,
    partial_sum,
    sliced,
    total,
    weight,
)
from verified.terms.binders import detail, some
from verified.terms.language import (
    INT,
    TRUE,
    ZERO,
    Symbol,
    Term,
    and_,
    at_least,
    count,
    equal,
    implies,
    less,
    not_,
    number,
    placeholder,
    remembered,
    scaled,
    within,
)

Test = Callable[[Term], Term]
Order = Callable[[Term, Term], Term]
"""That one good comes before another."""


class Unknown:
    """Some goods of `whole`, in some order. If it has `siblings`, they partition `whole`."""

    blocks = MANY_BLOCKS
    exact = True

    def __init__(self, name: str, whole: Shape, all_sums: Sequence[Symbol]) -> None:
        self.size = Symbol(f"size_of_{name}", INT, 0, whole.size.high, axioms=self._of_the_size)()
        self.siblings: Sequence[Unknown] = ()
        self._whole = whole
        self._good_at = Symbol(f"good_of_{name}", axioms=self._of_a_place)
        self._place_of = Symbol(f"place_in_{name}", axioms=self._of_a_good)
        self._sums = {
            sums: replace(sums, name=f"{sums.name}_of_{name}", axioms=partial(self._of_a_sum, sums))
            for sums in all_sums
        }

    def at(self, place: Term) -> Term:
        return self._good_at(place)

    def has(self, good: Term) -> Term:
        return within(ZERO, self._place_of(good), self.size)

    def place_of(self, good: Term) -> Term:
        return self._place_of(good)

    def sum_to(self, sums: Symbol, place: Term) -> Term:
        return marked(self, sums, place, partial_sum(self._sums[sums], place))

    def _of_the_size(self, size: Term, functions: int) -> list[Term]:
        return [at_least(self._whole.size, size)]

    def _of_a_place(self, good: Term, functions: int) -> Iterator[Term]:
        place = good.args[0]
        if place.data is not self._place_of:  # Or the two axioms would feed each other for ever.
            its_own = and_(equal(self._place_of(good), place), self.has(good))
            yield implies(within(ZERO, place, self.size), its_own)

    def _of_a_sum(self, sums: Symbol, value: Term, functions: int) -> list[Term]:
        return []

    def _of_a_good(self, place: Term, functions: int) -> Iterator[Term]:
        good = place.args[0]
        weights = (
            equal(weight(own, place), weight(sums, good))
            for sums, own in self._sums.items()
            if functions >> (sums.function or 0) & 1
        )
        facts = and_(equal(self._good_at(place), good), self._whole.has(good), *weights)
        yield implies(self.has(good), and_(within(ZERO, place, self.size), facts))
        if self.siblings:
            yield equal(
                count(each.has(good) for each in self.siblings), count([self._whole.has(good)])
            )


class _Chosen(Unknown):
    """The goods of `whole` that pass a test, or all. They are in an order that may be unknown."""

    def __init__(
        self, whole: Shape, all_sums: Sequence[Symbol], test: Test | None, before: Order | None
    ) -> None:
        super().__init__("rest", whole, all_sums)
        self.size = whole.size if test is None else self.size
        self._test, self._before = test, before

    def has(self, good: Term) -> Term:
        return and_(self._whole.has(good), TRUE if self._test is None else self._test(good))

    def sum_to(self, sums: Symbol, place: Term) -> Term:
        if place is self.size and self._test is None:
            return marked(self, sums, place, total(self._whole, sums))
        return super().sum_to(sums, place)

    def _of_the_size(self, size: Term, functions: int) -> list[Term]:
        good, places = placeholder(), self._whole.size
        facts = [at_least(places, size), implies(some(good, self.has(good)), at_least(size, 1))]
        facts.append(implies(at_least(size, 1), self.has(self.at(ZERO))))
        if places.high < inf:
            listed = (number(k) for k in range(int(places.high)))
            kept = (and_(less(k, places), self.has(self._whole.at(k))) for k in listed)
            facts.append(detail(equal(size, count(kept))))
        return facts

    def _of_a_sum(self, sums: Symbol, value: Term, functions: int) -> list[Term]:
        own, whole = partial_sum(self._sums[sums], self.size), total(self._whole, sums)
        if self._test is None:
            return [equal(own, whole)]
        return [at_least(scaled(whole - own, sums.slope), 0)]

    def _of_a_good(self, place: Term, functions: int) -> Iterator[Term]:
        yield from super()._of_a_good(place, functions)
        if self._before is not None:
            good, other = place.args[0], placeholder()
            late = and_(
                self.has(other), self._before(other, good), at_least(self.place_of(other), place)
            )
            if not late.functions & ~functions:
                yield implies(self.has(good), not_(some(other, late)))


def in_order(shape: Shape) -> Order:
    """Few proofs need to know how the goods lie on a line, so that is a `detail`."""
    return lambda one, other: detail(less(shape.place_of(one), shape.place_of(other)))


def chosen(
    whole: Shape, sums: Sequence[Symbol], test: Test | None = None, before: Order | None = None
) -> Shape:
    return _Chosen(whole, sums, test, before)


@remembered
def with_order_forgotten(shape: Shape, sums: tuple[Symbol, ...], *, for_good: bool) -> Shape:
    """Places on a line with gaps are hard for z3, and how they lie in 0..m-1 seldom matters."""
    return (
        _Chosen(shape, sums, None, None if for_good else in_order(shape)) if shape.exact else shape
    )


def any_partition(name: str, whole: Shape, parts: int, sums: Sequence[Symbol]) -> list[Shape]:
    lines = [Unknown(f"{name}_{part}", whole, sums) for part in range(parts)]
    for line in lines:
        line.siblings = lines
    return list(lines)


def any_blocks(name: str, whole: Shape, parts: int) -> list[Shape]:
    """`whole`, cut into consecutive blocks at unknown places."""
    cuts = [ZERO]
    for _ in range(parts - 1):
        cuts.append(_cut_between(name, cuts[-1], whole.size))
    return [sliced(whole, start, stop) for start, stop in pairwise([*cuts, whole.size])]


def _cut_between(name: str, low: Term, high: Term) -> Term:
    def axioms(cut: Term, functions: int) -> list[Term]:
        return [at_least(cut, low), at_least(high, cut)]

    return Symbol(f"cut_of_{name}", low=0, axioms=axioms)()
