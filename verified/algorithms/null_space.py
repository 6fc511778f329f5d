"""Exact linear algebra for the adversaries: how values can change while some sums stay."""

from collections.abc import Iterable
from fractions import Fraction
from math import lcm

from verified import Bundle


def unnoticed_change(asked: Iterable[Bundle], goods: Bundle) -> dict[int, int] | None:
    """Whole changes to the values of `goods`, not all 0, that sum to 0 over each asked set."""
    pivots: dict[int, dict[int, Fraction]] = {}
    for bundle in asked:
        row = {good: Fraction(good in bundle) for good in goods}
        for pivot, reduced in pivots.items():
            row = _less(row, row[pivot], reduced)
        new = next((good for good in goods if row[good]), None)
        if new is not None:
            row = {good: entry / row[new] for good, entry in row.items()}
            pivots = {pivot: _less(old, old[new], row) for pivot, old in pivots.items()} | {
                new: row
            }
    free = next((good for good in goods if good not in pivots), None)
    if free is None:
        return None
    change = {g: -pivots[g][free] if g in pivots else Fraction(g == free) for g in goods}
    scale = lcm(*(each.denominator for each in change.values()))
    return {good: int(each * scale) for good, each in change.items()}


def _less(
    row: dict[int, Fraction], times: Fraction, other: dict[int, Fraction]
) -> dict[int, Fraction]:
    return {good: entry - times * other[good] for good, entry in row.items()} if times else row
