"""Comparisons between sums of additive values need no solver, only the simplex method.

A path adds one comparison at a time, so its table goes on from that of the path so far. The method
is not trusted: a contradiction counts only as a sum of the comparisons, which is added up anew.
"""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np

from verified.model.classes import UtilityClass
from verified.terms.language import Term, summands

_MOST_UNKNOWNS, _LARGEST = 64, 1 << 24


class NoAnswer(Exception):
    """The comparisons are of another kind, or their numbers have grown too large."""


@dataclass(frozen=True, slots=True)
class Table:
    """A row for each good's value and then for each comparison's slack. None may be negative.

    A row gives its quantity, times `divisor`, in terms of those that are 0 now, and of 1.
    """

    literals: tuple[Term, ...]
    rows: Any
    columns: list[int]
    """The row of the quantity that each column stands for."""
    divisor: int


class Cones:
    def __init__(self, utilities: UtilityClass, functions: int, goods: int) -> None:
        self._sign, self._goods, self._size = utilities.sign, goods, functions * goods
        self._row = cache(self._as_row)
        is_plain = utilities.additive and (utilities.top, utilities.distinct) == (None, None)
        self.start: Table | None = None
        if is_plain and utilities.sign and 0 < self._size <= _MOST_UNKNOWNS:
            unit = np.eye(self._size, self._size + 1, dtype=np.int64)
            self.start = Table((), unit, list(range(self._size)), 1)

    def meeting(self, table: Table, literals: Collection[Term]) -> Table | frozenset[Term]:
        """A table at a point that meets the literals too, or else some that cannot all be true."""
        known = set(table.literals)
        new = [each for each in literals if each not in known]
        stated = [self._row(each) for each in new]
        if any(each is None for each in stated):
            raise NoAnswer
        matrix = np.array(stated, np.int64).reshape(len(new), self._size + 1)
        added = matrix[:, :-1] @ table.rows[: self._size]
        added[:, -1] += matrix[:, -1] * table.divisor
        rows, columns, divisor = np.vstack([table.rows, added]), list(table.columns), table.divisor
        every = (*table.literals, *new)
        # Bland's rule takes the first row and the first quantity, and so never goes round.
        while rows[r := int((rows[:, -1] < 0).argmax()), -1] < 0:
            pivot = rows[r].copy()
            raising = [j for j, x in enumerate(pivot.tolist()[:-1]) if x > 0]
            if not raising:
                return self._contradiction(
                    every, [(r, divisor), *zip(columns, -pivot, strict=False)]
                )
            if np.abs(rows).max() > _LARGEST:
                raise NoAnswer
            j = min(raising, key=columns.__getitem__)
            column = rows[:, j].copy()
            rows = (rows * pivot[j] - column[:, None] * pivot) // divisor
            rows[:, j], columns[j], divisor = column, r, int(pivot[j])
        if np.abs(rows).max() > _LARGEST:
            raise NoAnswer
        return Table(every, rows, columns, divisor)

    def _contradiction(
        self, every: tuple[Term, ...], times: list[tuple[int, Any]]
    ) -> frozenset[Term]:
        used = {every[r - self._size]: int(k) for r, k in times if r >= self._size and k > 0}
        total = np.dot(np.array([*used.values()], object), [self._row(each) for each in used])
        if total.max() > 0 or total[-1] >= 0:
            raise NoAnswer
        return frozenset(used)

    def _as_row(self, literal: Term) -> Any:
        """With no constants, values can be scaled until each strict comparison holds by 1."""
        atom = literal.args[0] if literal.op == "not" else literal
        if atom.op != "nonnegative":
            return None
        (parts, constant), row = summands(atom.args[0]), [0] * self._size
        for scale, each in parts:
            if constant or each.op != "value" or each.data[1] < 0 or type(scale) is not int:
                return None
            for good in range(each.data[1]):
                row[each.data[0] * self._goods + good] += scale * self._sign
        row = [*row, 0] if atom is literal else [*(-x for x in row), -1]
        return np.array(row, np.int64) if max(map(abs, row)) <= _LARGEST else None
