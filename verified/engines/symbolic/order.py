"""Comparisons between the sets of one monotone function need no solver, only reachability."""

from collections.abc import Callable, Sequence
from fractions import Fraction

Edge = tuple[int, int, bool]
"""A set, a set that is worth at least as much, and whether it is worth strictly more."""


def contradicts(edges: Sequence[Edge], new: Edge, precedes: Callable[[int, int], bool]) -> bool:
    """Whether `new` closes a cycle with a strict edge, given that `edges` alone have none.

    Without such a cycle, counting the strict edges below each set gives a monotone function.
    """
    goal, start, strict = new
    reached, waiting = {start: strict}, [(start, strict)]
    while waiting:
        here, strict = waiting.pop()
        if strict and precedes(here, goal):
            return True
        for lesser, greater, rises in edges:
            if precedes(here, lesser):
                rises = rises or strict
                if greater not in reached or rises > reached[greater]:
                    reached[greater] = rises
                    waiting.append((greater, rises))
    return False


def ranks(edges: Sequence[Edge], precedes: Callable[[int, int], bool]) -> dict[int, Fraction]:
    """The least values that obey edges among which there is no contradiction."""
    values = dict.fromkeys((mask for *ends, _ in edges for mask in ends), 0)
    steps = [*edges, *((a, b, False) for a in values for b in values if precedes(a, b))]
    while late := [
        (b, values[a] + rises) for a, b, rises in steps if values[b] < values[a] + rises
    ]:
        for mask, value in late:
            values[mask] = max(values[mask], value)
    return {mask: Fraction(value) for mask, value in values.items()}
