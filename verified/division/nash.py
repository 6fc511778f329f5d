"""Max Nash welfare for a table of additive values (Caragiannis et al., 2019).

As many agents as can be get a positive value, and the product of their values is greatest.
"""

from __future__ import annotations

import time
from collections.abc import Iterator
from contextlib import suppress
from fractions import Fraction
from functools import partial
from itertools import product
from math import inf, log, prod
from typing import NamedTuple

from verified.division import exact
from verified.division.programs import MOST_TRIED, MOST_VARIABLES, Owners, Program, Rows, worth
from verified.model.branching import TooLarge
from verified.model.errors import Undecided
from verified.processes import each_apart

_EXACTLY = "Nash welfare is the greatest, exactly"
_UNSURE = "Nash welfare may NOT be the greatest"
_SHARE_OF_THE_SOLVER = 0.8


def max_nash_welfare(rows: Rows, seconds: float) -> tuple[Owners, str]:
    """An EF1 allocation, and how sure it is to be the best."""
    agents, goods, start = len(rows), len(rows[0]), time.monotonic()
    if agents ** min(goods, 64) * (agents + goods) <= 20 * MOST_TRIED:
        every = map(list, product(range(agents), repeat=goods))
        return max(every, key=partial(_welfare, rows)), f"{_EXACTLY}: every allocation was tried"
    best = _without_strong_envy(rows, _start(rows))
    found = _Found(best, f"{_UNSURE}: this is the best that was found in {seconds:g} s")
    left = max(start + seconds - time.monotonic(), seconds / 2)
    with suppress(Undecided):
        for each in each_apart(partial(_improved, rows, found, left), left):
            found = each
    wasteless = (
        ""
        if found.how == _EXACTLY
        else "; it is Pareto optimal, exactly"
        if found.is_pareto_optimal
        else "; it is NOT confirmed to be Pareto optimal"
    )
    return found.owners, found.how + wasteless


class _Found(NamedTuple):
    owners: Owners
    how: str
    is_pareto_optimal: bool = False


def _welfare(rows: Rows, owners: Owners) -> tuple[int, int]:
    positive = list(filter(None, worth(rows, owners)))
    return len(positive), prod(positive)


def _improved(rows: Rows, found: _Found, seconds: float) -> Iterator[_Found]:
    """The solver's allocations, and then those of an exact pass. Each is EF1."""
    best, how, deadline = found.owners, found.how, time.monotonic() + _SHARE_OF_THE_SOLVER * seconds
    served = _welfare(rows, best)[0]
    if len(rows) * len(best) > MOST_VARIABLES:
        how = f"{_UNSURE}: the solver takes up to {MOST_VARIABLES:,} values"
    else:
        program = _Matching(rows) if served == len(best) else _Welfare(rows, served)
        program.tighten(best)
        ended = tightened = True
        while ended and tightened:
            owners, ended = program.solve(deadline)
            best = max(
                best, _without_strong_envy(rows, owners or best), key=partial(_welfare, rows)
            )
            tightened = owners is not None and program.tighten(owners)
            yield _Found(best, how)
        if ended:
            how = "Nash welfare is the greatest, within the solver's tolerance"
        elif time.monotonic() < deadline:
            how = f"{_UNSURE}: the solver gave up"
    yield _Found(best, how)
    with suppress(TooLarge):
        if served == len(rows):
            for better in exact.greater_products(rows, best):
                best = better
            yield _Found(best, _EXACTLY)
            return
    with suppress(TooLarge):
        while wider := exact.improvement(rows, best := _without_strong_envy(rows, best)):
            best = wider
        yield _Found(best, how, True)
        return
    yield _Found(best, how)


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
