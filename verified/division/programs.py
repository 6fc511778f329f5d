"""Integer programs over who gets which good, solved by HiGHS. It computes in floats, so whatever
it finds is confirmed exactly. It must run in a process of its own, for it ignores Ctrl-C."""

from __future__ import annotations

import time
from collections.abc import Iterable, Sequence
from math import inf, lcm
from typing import Any

from verified.model.bundle import Allocation, Bundle
from verified.model.named_values import Valuations

Owners = list[int]
"""The agent who gets each good."""
Rows = Sequence[Sequence[int]]

MOST_VARIABLES, MOST_TRIED = 100_000, 20_000
MOST_TOTAL = 10**6
"""Where whole values add up to more, a difference of 1 is lost in the solver's tolerance."""


def whole_rows(valuations: Valuations) -> tuple[list[list[int]], int]:
    """Additive values as whole numbers, and the factor that makes them so."""
    rows = [each.values for each in list[Any](valuations.utilities)]
    scale = lcm(*{value.denominator for row in rows for value in row})
    return [[v.numerator * (scale // v.denominator) for v in row] for row in rows], scale


def owners_of(bundles: Allocation) -> Owners:
    return [owner for _, owner in sorted((g, i) for i, each in enumerate(bundles) for g in each)]


def bundles_of(owners: Owners, agents: int) -> Allocation:
    bundles: list[list[int]] = [[] for _ in range(agents)]
    for good, owner in enumerate(owners):
        bundles[owner].append(good)
    return tuple(map(Bundle, bundles))


def worth(rows: Rows, owners: Owners) -> list[int]:
    totals = [0] * len(rows)
    for good, owner in enumerate(owners):
        totals[owner] += rows[owner][good]
    return totals


class Program:
    def __init__(self, agents: int, goods: int) -> None:
        import highspy

        self._highs: Any = highspy.Highs()  # type: ignore[no-untyped-call]
        self._agents, self._goods = agents, goods
        self._statuses = highspy.HighsModelStatus
        options = {"output_flag": False, "threads": 1, "mip_rel_gap": 0.0, "mip_abs_gap": 1e-7}
        for name, value in options.items():
            self._highs.setOptionValue(name, value)
        self.variables(agents * goods, 0, 1, whole=True)
        for good in range(goods):
            self.require(1, ((i * goods + good, 1) for i in range(agents)), 1)

    def variables(self, count: int, low: float, high: float, *, whole: bool = False) -> range:
        made = range(self._highs.getNumCol(), self._highs.getNumCol() + count)
        self._highs.addVars(count, [low] * count, [high] * count)
        self._highs.changeColsIntegrality(count, list(made), [int(whole)] * count)
        return made

    def value(self, agent: int, row: Iterable[float]) -> list[tuple[int, float]]:
        """The parts of the sum that is the value of an agent's bundle."""
        return [(agent * self._goods + good, each) for good, each in enumerate(row) if each]

    def require(self, low: float, parts: Iterable[tuple[int, float]], high: float = inf) -> None:
        listed = dict(parts)
        self._highs.addRow(low, high, len(listed), list(listed), list(listed.values()))

    def maximise(self, parts: Iterable[tuple[int, float]]) -> None:
        for variable, scale in parts:
            self._highs.changeColCost(variable, -scale)

    def solve(self, deadline: float) -> tuple[Owners | None, bool]:
        """The best solution that was found, and whether HiGHS takes it for optimal.

        Every program here has a solution, but presolving can lose them all.
        """
        for presolve in ("choose", "off"):
            self._highs.setOptionValue("presolve", presolve)
            self._highs.setOptionValue("time_limit", max(deadline - time.monotonic(), 0.01))
            self._highs.run()
            status, solution = self._highs.getModelStatus(), self._highs.getSolution()
            if status != self._statuses.kInfeasible:
                break
            self._highs.clearSolver()
        if not solution.value_valid:
            return None, False
        x, m = list(solution.col_value), self._goods
        owners = [max(range(self._agents), key=lambda i: x[i * m + g]) for g in range(m)]
        return owners, status == self._statuses.kOptimal


def improvement(rows: Rows, owners: Owners, deadline: float) -> tuple[Owners | None, bool]:
    """An allocation that is better for some and worse for none, and whether that is settled."""
    program, own = Program(len(rows), len(owners)), worth(rows, owners)
    totals = [sum(map(abs, row)) or 1 for row in rows]
    for i, (row, total) in enumerate(zip(rows, totals, strict=True)):
        scale = min(total, MOST_TOTAL)
        parts = program.value(i, (each * scale / total for each in row))
        program.require(own[i] * scale / total - 0.25, parts)
        program.maximise(parts)
    found, ended = program.solve(deadline)
    gains = [new - old for new, old in zip(worth(rows, found or owners), own, strict=True)]
    if min(gains) >= 0 and max(gains) > 0:
        return found, True
    return None, ended and not any(gains) and max(totals) <= MOST_TOTAL


def better_cut(
    row: Sequence[int], parts: int, own: int, deadline: float
) -> tuple[Owners | None, bool]:
    """A cut of the goods with every part worth more than `own`, and whether that is settled."""
    program, total = Program(parts, len(row)), sum(map(abs, row)) or 1
    scale = min(total, MOST_TOTAL)
    [least] = program.variables(1, -inf, (own + 1) * scale / total, whole=scale == total)
    for part in range(parts):
        program.require(0, [*program.value(part, (v * scale / total for v in row)), (least, -1)])
    program.maximise([(least, 1)])
    found, ended = program.solve(deadline)
    if found is not None and min(worth([row] * parts, found)) > own:
        return found, True
    return None, ended and scale == total
