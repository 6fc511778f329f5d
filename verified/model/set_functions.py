"""Concrete utility functions, in the three forms that counterexamples take."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from itertools import accumulate

from verified.model.bundle import Bundle
from verified.model.oracle import ZERO


@dataclass(frozen=True)
class AdditiveUtility:
    """A value for each good."""

    values: tuple[Fraction, ...]

    @staticmethod
    def of(values: Iterable[int | Fraction]) -> AdditiveUtility:
        return AdditiveUtility(tuple(map(Fraction, values)))

    @cached_property
    def _prefix(self) -> list[int | Fraction]:
        # Sums of ints are many times faster than sums of fractions.
        return [0, *accumulate(v.numerator if v.denominator == 1 else v for v in self.values)]

    def __call__(self, bundle: Bundle) -> Fraction:
        prefix = self._prefix
        return Fraction(sum([prefix[last + 1] - prefix[first] for first, last in bundle.key]))


@dataclass(frozen=True)
class MonotoneUtility:
    """A whole monotone function: a set is worth the most that any listed subset is worth.

    A set of s goods is also worth at least `floors[s]`, where floors are given.
    """

    sets: tuple[tuple[int, Fraction], ...]
    """Pairs of a set, as bits, and its value."""
    floors: tuple[Fraction, ...] = ()

    @staticmethod
    def extending(values: Mapping[int, Fraction], *, by_size: int | None = None) -> MonotoneUtility:
        """The least monotone function with these values, less the sets that say nothing new.

        Given the number of goods as `by_size`, it also weakly prefers larger sets to smaller.
        """
        floors = () if by_size is None else tuple(
            max((v for s, v in values.items() if s.bit_count() < size), default=ZERO)
            for size in range(by_size + 1)
        )  # fmt: skip
        kept: list[tuple[int, Fraction]] = []
        for mask in sorted(values, key=lambda mask: (mask.bit_count(), mask)):
            if values[mask] > MonotoneUtility(tuple(kept), floors).at(mask):
                kept.append((mask, values[mask]))
        return MonotoneUtility(tuple(kept), floors if any(floors) else ())

    @cached_property
    def _descending(self) -> list[tuple[int, Fraction]]:
        return sorted(self.sets, key=lambda each: each[1], reverse=True)

    def at(self, mask: int) -> Fraction:
        floor = self.floors[mask.bit_count()] if self.floors else ZERO
        value = next((value for part, value in self._descending if part & mask == part), floor)
        return value if value >= floor else floor

    def __call__(self, bundle: Bundle) -> Fraction:
        return self.at(bundle.mask)


@dataclass(frozen=True)
class TableUtility:
    """Any set function, as the value of each of the 2^m sets in the order of their bits."""

    values: tuple[Fraction, ...]

    def __call__(self, bundle: Bundle) -> Fraction:
        return self.values[bundle.mask]


StoredUtility = AdditiveUtility | MonotoneUtility | TableUtility
