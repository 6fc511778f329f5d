"""Better allocations of a table, found or ruled out in whole numbers."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from math import prod

from verified.division.programs import Owners, Rows, worth
from verified.model.branching import Search


def improvement(rows: Rows, owners: Owners) -> Owners | None:
    """An allocation that is better for some and worse for none. It raises any weighted sum."""
    own = worth(rows, owners)
    weightings = [_inverses(own), _inverses([sum(map(abs, row)) for row in rows])]
    return next(Search(rows).meeting(own, weightings, own), None)


def better_cut(row: Sequence[int], parts: int, own: int) -> Owners | None:
    """A cut of the goods with every part worth more than `own`."""
    capped = [min(each, own + 1) for each in row] if min(row, default=0) >= 0 else row
    just_short = [own] + [own + 1] * (parts - 1)
    search = Search([capped] * parts, alike=True)
    return next(search.meeting([own + 1] * parts, [[1] * parts], just_short), None)


def greater_products(rows: Rows, owners: Owners) -> Iterator[Owners]:
    """Ever better allocations, up to one whose product is greatest. All must have some value.

    A greater product has ratios to the present values that add up to more than n, for their
    geometric mean is above 1.
    """
    search = Search(rows, alike=all(row == rows[0] for row in rows))
    while True:
        own = worth(rows, owners)
        weights = [1] * len(rows) if search.alike else _inverses(own)
        floor = [0] * len(rows) if search.alike else own
        found = search.meeting([1] * len(rows), [weights], floor)
        better = next((each for each in found if prod(worth(rows, each)) > prod(own)), None)
        if better is None:
            return
        yield (owners := better)


def _inverses(numbers: Sequence[int]) -> list[int]:
    """Whole numbers in proportion to 1 / |number|, with 1 in place of 0."""
    whole = prod({abs(each) or 1 for each in numbers})
    return [whole // (abs(each) or 1) for each in numbers]
