"""Which functions the exhaustive engine covers when the user does not say."""

from verified.engines.exhaustive.tables import Family
from verified.model.classes import UtilityClass

_MOST_GOODS_FOR_ORDER_TYPES = 3
_COMFORTABLE = 300_000


def families(utilities: UtilityClass, goods: int, levels: int | None) -> list[Family]:
    """The families to try in turn. Order types come first, and only some code allows them."""
    if levels is not None:
        return [Family(utilities, goods, levels)]
    most = 4 if utilities.additive else 3
    if utilities.top is not None and goods <= _MOST_GOODS_FOR_ORDER_TYPES:
        most = utilities.top + 1
    candidates = [Family(utilities, goods, k) for k in range(most, 2, -1)]
    small = (f for f in candidates if (f.size_before_axioms() or _COMFORTABLE) < _COMFORTABLE)
    by_levels = next(small, Family(utilities, goods, 2))
    if utilities.only_ordered and goods <= _MOST_GOODS_FOR_ORDER_TYPES:
        return [Family(utilities, goods, None), by_levels]
    return [by_levels]


def levels_of_the_whole(utilities: UtilityClass, goods: int) -> int | None:
    """Those that take in every function of a finite class, if it is small enough to list."""
    if utilities.top is not None:
        levels = utilities.top + 1
    else:
        levels = (1 if utilities.additive else goods) * (2 - abs(utilities.sign)) + 1
    size = Family(utilities, goods, levels).size_before_axioms()
    is_thin = utilities.top is None and goods <= (5 if utilities.sign else 3)
    is_small = is_thin or (size or _COMFORTABLE) < _COMFORTABLE
    return levels if is_small and Family(utilities, goods, levels).fits() else None
