"""Theorem 5.2."""

from collections.abc import Sequence
from itertools import permutations

from verified import (
    Agent,
    Allocation,
    Bundle,
    all_of,
    case,
    every_good,
    implies,
    invariant,
    partitions,
)


def equal_sizes(agents: Sequence[Agent], goods: Bundle) -> Allocation:
    """Theorem 5.2: EF1 in n^2 queries, for agents who weakly prefer any larger bundle."""
    n, m = len(agents), goods.size
    q, choosers = m // n, n - m % n
    bundles = [goods[:0] for _ in agents]
    # Block j is on offer for as long as good j, which only serves as its name, is in this list.
    offers = list(goods[:n] if q > 0 else goods[:0])

    def block(name: int) -> Bundle:
        return goods[goods.index(name) * q :][:q]

    def is_given(good: int) -> bool:
        place = goods.index(good)
        return goods[place // q] not in offers if place < n * q else place < m - n + turn

    def is_content(i: int, j: int) -> bool:
        u, own = agents[i].value, bundles[i]
        best = every_good(offers, lambda name: u(own) >= u(block(name)))
        ahead = implies(choosers <= j < turn, u(own) >= u(bundles[j][:-1]))
        size = 0 if i >= turn else q if i < choosers else q + 1
        return all_of([own.size == size, implies(i < turn and i < choosers, all_of([best, ahead]))])

    for turn in range(n):
        invariant(lambda: len(offers) == (n - turn if q > 0 else 0))
        invariant(lambda: every_good(offers, lambda name: goods.index(name) < n))
        invariant(lambda: partitions(bundles, Bundle([g for g in goods if is_given(g)])))
        invariant(lambda: all_of(is_content(i, j) for i, j in permutations(range(n), 2)))
        if q > 0:
            u = agents[turn].value
            taken = max(offers, key=lambda name: u(block(name))) if turn < choosers else offers[0]
            offers.remove(taken)
            bundles[turn] = block(taken)
        if turn >= choosers:
            case("Theorem 5.2: an agent gets a leftover good")
            bundles[turn] = bundles[turn] + [goods[m - n + turn]]
    return tuple(bundles)
