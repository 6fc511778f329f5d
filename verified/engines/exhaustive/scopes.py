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
