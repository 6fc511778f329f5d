"""The adversary of Proposition 3.2 and Theorem 5.5 against every algorithm at once.

Each pair of agents wants two goods, and hides which. The algorithm's moves are free choices.
"""

from collections.abc import Callable, Sequence
from typing import Any

from verified import (
    EF1,
    Agent,
    Bundle,
    Outcome,
    all_of,
    ceil_log2,
    choose,
    every_good,
    implies,
    invariant,
    partitions,
)


def still_hiding(inside: Bundle, outside: Bundle) -> Bundle:
    """Where the two goods can be after a query: the larger side, for as long as that has two."""
    if inside.size + outside.size <= 2:
        return inside + outside
    return inside if inside.size >= outside.size else outside


def fools_whoever_asks_less(
    bound: Callable[[int, int], int], agents: Sequence[Agent], goods: Bundle
) -> bool:
    """Whether after fewer queries than the bound, whichever they are, any allocation fails EF1
    for some binary utilities that agree with the answers.

    To ask less than it may gains an algorithm nothing, and neither does asking an odd agent out,
    who wants no good. One answer is recalled. It can be any, so the utilities agree with all.
    """
    n, pairs, needed = len(agents), range(len(agents) // 2), bound(goods.size, len(agents))
    hiding, recalled, answers = (
        [goods for _ in pairs],
        [goods[:0] for _ in pairs],
        [0 for _ in pairs],
    )

    def halvings(pair: int) -> int:
        return ceil_log2(-(-hiding[pair].size // n))

    def could_be_any_two(pair: int) -> bool:
        def fits(a: int, b: int) -> bool:
            return implies(a != b, _wanting([a, b])(recalled[pair]) == answers[pair])

        inside = every_good(hiding[pair], lambda a: a in goods)
        any_two = every_good(hiding[pair], lambda a: every_good(hiding[pair], lambda b: fits(a, b)))
        return all_of([hiding[pair].size >= 2, inside, any_two])

    if needed <= 0:
        return True
    for asked in range(needed - 1):
        invariant(lambda: asked + sum([halvings(each) for each in pairs]) >= needed)
        invariant(lambda: all_of([could_be_any_two(each) for each in pairs]))
        pair = choose(pairs)
        inside, outside = _any_partition(hiding[pair], 2)
        query = inside + _any_partition(goods - hiding[pair], 2)[0]
        hiding[pair] = still_hiding(inside, outside)
        if choose([True, False]):
            recalled[pair], answers[pair] = (
                query,
                _wanting([hiding[pair][0], hiding[pair][1]])(query),
            )

    fooled = next(each for each in pairs if hiding[each].size > n)
    shares = _any_partition(hiding[fooled], n)
    others = _any_partition(goods - hiding[fooled], n)
    hiding[fooled] = next(each for each in shares if each.size >= 2)
    values = [_wanting([hiding[each][0], hiding[each][1]]) for each in pairs]
    people = [Agent(values[i // 2] if i // 2 in pairs else _wanting([])) for i in range(n)]
    unfair = implies(EF1.holds(people, Outcome([shares[i] + others[i] for i in range(n)])), False)
    return all_of([unfair, *[values[each](recalled[each]) == answers[each] for each in pairs]])


def _any_partition(goods: Bundle, count: int) -> list[Bundle]:
    owner = {good: choose(range(count)) for good in goods}
    parts = [Bundle([good for good in goods if owner[good] == k]) for k in range(count)]
    assert partitions(parts, goods)
    return parts


def _wanting(wanted: list[int]) -> Any:
    return lambda bundle: sum([good in bundle for good in wanted])
