"""Max Nash welfare for a table of additive values (Caragiannis et al., 2019).

As many agents as can be get a positive value, and the product of their values is greatest.
"""

from __future__ import annotations

import time
from fractions import Fraction
from itertools import product
from math import inf, log, prod

from verified.division.programs import MOST_TRIED, MOST_VARIABLES, Owners, Program, Rows, worth

_UNSURE = "Nash welfare may NOT be the greatest"


def max_nash_welfare(rows: Rows, seconds: float) -> tuple[Owners, str]:
    """An EF1 allocation, and how sure it is to be the best."""
    agents, goods, deadline = len(rows), len(rows[0]), time.monotonic() + seconds

    def welfare(owners: Owners) -> tuple[int, int]:
        positive = list(filter(None, worth(rows, owners)))
        return len(positive), prod(positive)

    if agents ** min(goods, 64) * (agents + goods) <= 20 * MOST_TRIED:
        every = map(list, product(range(agents), repeat=goods))
        return max(
            every, key=welfare
        ), "Nash welfare is the greatest, exactly: every allocation was tried"
    best = _without_strong_envy(rows, _start(rows))
    if agents * goods > MOST_VARIABLES:
        return (
            best,
            f"{_UNSURE}: the solver takes up to {MOST_VARIABLES:,} values",
        )
    served = welfare(best)[0]
    program = _Matching(rows) if served == goods else _Welfare(rows, served)
    program.tighten(best)
    while True:
        found, ended = program.solve(deadline)
        best = max(best, _without_strong_envy(rows, found or best), key=welfare)
        if not ended or found is None:
            return (
                best,
                f"{_UNSURE}: this is the best that was found in {seconds:g} s",
            )
        if not program.tighten(found):
            return best, "Nash welfare is the greatest, within the solver's tolerance"


class _Matching(Program):
    """If each good can serve another agent, nobody gets two, and the logarithms are constants."""

    def __init__(self, rows: Rows) -> None:
        super().__init__(len(rows), len(rows[0]))
        for i, row in enumerate(rows):
            self.require(0, self.value(i, (1 if v else 2 for v in row)), 1)
            self.maximise(self.value(i, (log(v or 1) for v in row)))

    def tighten(self, owners: Owners) -> bool:
        return False


class _Welfare(Program):
    """A logarithm lies below its tangents. More are added until they are exact at the optimum."""

    def __init__(self, rows: Rows, served: int) -> None:
        super().__init__(len(rows), len(rows[0]))
        self._rows, self._touched = rows, set[tuple[int, int]]()
        self._served = self.variables(len(rows), 0, 1, whole=True)
        self._logs = self.variables(len(rows), -inf, inf)
        self.require(served, ((each, 1) for each in self._served), served)
        self.maximise((each, 1) for each in self._logs)
        for i, row in enumerate(rows):
            self.require(0, [*self.value(i, (int(v > 0) for v in row)), (self._served[i], -1)])
            point = total = max(sum(row), 1)
            self._tangent(i, point)
            while (point := point * 7 // 8) > total // (8 * len(rows)):
                self._tangent(i, point)

    def tighten(self, owners: Owners) -> bool:
        """False if the logarithms were exact at this allocation already."""
        before = len(self._touched)
        for i, value in enumerate(worth(self._rows, owners)):
            self._tangent(i, value)
        return len(self._touched) > before

    def _tangent(self, i: int, point: int) -> None:
        if point and (i, point) not in self._touched:
            self._touched.add((i, point))
            # A good that is worth far more than the point lifts the tangent above any logarithm.
            most = 2 + log(max(sum(self._rows[i]), 1))
            parts = self.value(
                i, (most if v > 1000 * point else min(v / point, most) for v in self._rows[i])
            )
            self.require(0, [*parts, (self._served[i], log(point) - 1), (self._logs[i], -1)])


def _start(rows: Rows) -> Owners:
    """A largest matching of agents to goods that they value; then each good where it adds most."""
    matched: dict[int, int] = {}
    for agent in range(len(rows)):
        reached, waiting = {agent: (-1, -1)}, [agent]
        for i in waiting if len(matched) < len(rows[0]) else ():
            liked = [good for good, value in enumerate(rows[i]) if value]
            good = max((g for g in liked if g not in matched), key=rows[i].__getitem__, default=-1)
            if good >= 0:
                while i >= 0:
                    matched[good], (i, good) = i, reached[i]
                break
            for held in (g for g in liked if matched[g] not in reached):
                reached[matched[held]] = i, held
                waiting.append(matched[held])
    totals = [0] * len(rows)
    for good, agent in matched.items():
        totals[agent] = rows[agent][good]
    for good in (g for g in range(len(rows[0])) if g not in matched):
        matched[good] = i = max(
            range(len(rows)), key=lambda i: (rows[i][good] << 40) // (totals[i] or 1)
        )
        totals[i] += rows[i][good]
    return [matched[good] for good in range(len(rows[0]))]


def _without_strong_envy(rows: Rows, owners: Owners) -> Owners:
    """Where envy goes beyond one good, Nash welfare rises if the envier is given some good."""
    owners, moved = list(owners), True
    while moved:
        moved = False
        for i, row in enumerate(rows):
            liked: dict[int, list[int]] = {}
            for good in (g for g, value in enumerate(row) if value):
                liked.setdefault(owners[good], []).append(good)
            own = sum(row[good] for good in liked.pop(i, ()))
            for j, goods in liked.items():
                rest, most = sum(row[g] for g in goods), max(row[g] for g in goods)
                if rest - most > own:
                    for good in sorted(goods, key=lambda g: Fraction(rows[j][g], row[g])):
                        owners[good], own, rest, moved = i, own + row[good], rest - row[good], True
                        if rest - most <= own:
                            break
    return owners
