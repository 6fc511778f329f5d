"""Weighted EF1 for two additive agents in 2 ceil(log2 m) + 2 queries.

It is not in the paper, whose conclusion asks for it. docs/weighted-halving.md has the argument.
"""

from collections.abc import Callable, Sequence
from fractions import Fraction
from operator import lt

from verified import Agent, Allocation, Bundle, all_of, ceil_log2, implies, invariant, partitions


def halve_by_weight(
    agents: Sequence[Agent], goods: Bundle, falls_short: Callable[[Fraction, Fraction], bool] = lt
) -> Allocation:
    u, v, w0, w1 = agents[0].value, agents[1].value, agents[0].weight, agents[1].weight
    first, second, rest = goods[:0], goods[:0], goods
    p, q = u(goods), v(goods)
    # What each agent still needs for her share, times the sum of the weights.
    a, b, total = w0 * p, w1 * q, w0 + w1

    def is_on_course() -> bool:
        books = [p == u(rest), a == w0 * u(goods) - total * u(first)]
        books += [q == v(rest), b == w1 * v(goods) - total * v(second)]
        needs = [
            a >= 0,
            a <= total * p,
            b <= total * q,
            implies(p > 0, a * q + b * p <= total * p * q),
        ]
        return all_of([partitions([first, second, rest], goods), *books, *needs])

    while len(rest) > 1:
        invariant(is_on_course, decreases=lambda: ceil_log2(len(rest)) - 1)
        x, y = rest[: len(rest) // 2], rest[len(rest) // 2 :]
        ux, vx = u(x), v(x)
        uy, vy = p - ux, q - vx
        if ux * vy < vx * uy:
            x, y, ux, uy, vx, vy = y, x, uy, ux, vy, vx
        if falls_short(total * ux, a):
            first, a, rest, p, q = first + x, a - total * ux, y, uy, vy
        else:
            second, b, rest, p, q = second + y, b - total * vy, x, ux, vx
    return (first, second + rest) if a <= w0 * p else (first + rest, second)
