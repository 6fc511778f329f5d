"""Lines of which only a contract or an invariant tells: what a subroutine or a loop leaves."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import pairwise

from verified.engines.every_m.shapes import MANY_BLOCKS, Shape, partial_sum, sliced, weight
from verified.engines.every_m.terms import (
    ZERO,
    Symbol,
    Term,
    and_,
    at_least,
    count,
    equal,
    implies,
    within,
)


class Unknown:
    """Some goods of `whole`, in some order. If it has `siblings`, they partition `whole`."""

    blocks = MANY_BLOCKS
    exact = True

    def __init__(self, name: str, whole: Shape, all_sums: Sequence[Symbol]) -> None:
        self.size = Symbol(f"size_of_{name}", low=0)()
        self.siblings: Sequence[Unknown] = ()
        self._whole = whole
        self._good_at = Symbol(f"good_of_{name}", axioms=self._of_a_place)
        self._place_of = Symbol(f"place_in_{name}", axioms=self._of_a_good)
        self._sums = {
            sums: Symbol(f"{sums.name}_of_{name}", sums.sort, None, sums.function, sums.slope)
            for sums in all_sums
        }

    def at(self, place: Term) -> Term:
        return self._good_at(place)

    def has(self, good: Term) -> Term:
        return within(ZERO, self._place_of(good), self.size)

    def place_of(self, good: Term) -> Term:
        return self._place_of(good)

    def sum_to(self, sums: Symbol, place: Term) -> Term:
        return partial_sum(self._sums[sums], place)

    def _of_a_place(self, good: Term, functions: frozenset[int]) -> Iterator[Term]:
        place = good.args[0]
        if place.data is not self._place_of:  # Or the two axioms would feed each other for ever.
            yield implies(within(ZERO, place, self.size), equal(self._place_of(good), place))

    def _of_a_good(self, place: Term, functions: frozenset[int]) -> Iterator[Term]:
        good = place.args[0]
        weights = (
            equal(weight(own, place), weight(sums, good))
            for sums, own in self._sums.items()
            if sums.function in functions
        )
        facts = and_(equal(self._good_at(place), good), self._whole.has(good), *weights)
        yield implies(self.has(good), facts)
        if self.siblings:
            yield equal(
                count(each.has(good) for each in self.siblings), count([self._whole.has(good)])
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
    def axioms(cut: Term, functions: frozenset[int]) -> list[Term]:
        return [at_least(cut, low), at_least(high, cut)]

    return Symbol(f"cut_of_{name}", low=0, axioms=axioms)()
