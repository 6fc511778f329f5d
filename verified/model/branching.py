"""Branch and bound over who gets which good, in whole numbers of any size and sign."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import accumulate
from operator import mul

MOST_STEPS = 3_000_000
"""A few seconds. A limit in steps gives the same answers on every machine."""


class TooLarge(Exception):
    """The search has used up its steps."""


class Search:
    def __init__(self, rows: Sequence[Sequence[int]], *, alike: bool = False) -> None:
        """If the agents are `alike`, so must be what they need and how they are weighted."""
        self.alike, self._steps = alike, MOST_STEPS
        self._spend(10 * len(rows) ** 2 * len(rows[0]))
        columns, totals = list(zip(*rows, strict=True)), [sum(map(abs, x)) or 1 for x in rows]
        shares = [max((abs(v) << 32) // t for v, t in zip(x, totals, strict=True)) for x in columns]
        self._order = sorted(range(len(columns)), key=lambda good: -shares[good])
        self._columns = [columns[good] for good in self._order]

    def meeting(
        self, needs: list[int], weightings: list[list[int]], beaten: list[int]
    ) -> Iterator[list[int]]:
        """The owners of the goods, if all get their needs and each weighted sum is beaten.

        Of allocations with the same values, one is given.
        """
        columns, agents = self._columns, range(len(needs))
        within_reach = [_tails([max(each[i], 0) for each in columns]) for i in agents]
        to_exceed = [
            (
                w,
                [
                    sum(map(mul, w, beaten)) - x
                    for x in _tails([max(map(mul, w, c)) for c in columns])
                ],
            )
            for w in weightings
        ]
        seen: set[tuple[int, ...]] = set()
        waiting: list[tuple[tuple[int, ...], tuple[int, ...]]] = [((), (0,) * len(needs))]
        while waiting:
            chosen, values = waiting.pop()
            self._spend(len(needs) + len(chosen) // 8)
            done = len(chosen)
            short = [i for i in agents if values[i] < needs[i]]
            if (
                len(short) > len(columns) - done
                or any(values[i] + within_reach[i][done] < needs[i] for i in short)
                or any(sum(map(mul, w, values)) <= least[done] for w, least in to_exceed)
                or (state := (done, *(sorted(values) if self.alike else values))) in seen
            ):
                continue
            seen.add(state)
            if done == len(columns):
                yield [owner for _, owner in sorted(zip(self._order, chosen, strict=True))]
                continue
            column, weights = columns[done], weightings[0]
            waiting += [
                ((*chosen, i), (*values[:i], values[i] + column[i], *values[i + 1 :]))
                for i in sorted(agents, key=lambda i: (column[i] * weights[i], -values[i]))
            ]

    def _spend(self, steps: int) -> None:
        self._steps -= steps
        if self._steps < 0:
            raise TooLarge


def _tails(numbers: list[int]) -> list[int]:
    """The sum from each place on."""
    return list(accumulate(reversed(numbers), initial=0))[::-1]
