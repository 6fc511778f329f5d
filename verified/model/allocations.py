"""All allocations of a few goods."""

from collections.abc import Iterator
from itertools import product

from verified.model.bundle import Allocation, Bundle
from verified.model.observer import current

MOST_ALLOCATIONS = 1 << 20


def all_allocations(goods: Bundle, agents: int, *, ordered: bool = True) -> Iterator[Allocation]:
    """Every allocation; without `ordered`, one of those that differ only in who gets which part."""
    listed = list(goods[:64])
    if agents ** len(listed) > MOST_ALLOCATIONS or len(listed) < goods.size:
        current.get().give_up(
            f"this needs all {agents}^{goods.size} allocations, "
            f"and the limit is {MOST_ALLOCATIONS:,}"
        )
    for owners in product(range(agents), repeat=len(listed)):
        first_seen = list(dict.fromkeys(owners))
        if ordered or first_seen == list(range(len(first_seen))):
            pairs = list(zip(listed, owners, strict=True))
            yield tuple(Bundle(g for g, owner in pairs if owner == i) for i in range(agents))
