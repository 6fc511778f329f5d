"""Sets of profiles as disjoint boxes: for each utility function, the rows still possible."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from math import prod

import numpy as np

from verified.engines.exhaustive.tables import FunctionTable
from verified.engines.paths.bitsets import Bitsets, as_bits, weighted_sum
from verified.engines.paths.constraints import Constraint, Terms
from verified.model.errors import Undecided
from verified.model.utilities import StoredUtility

Box = tuple[int, ...]


class NeedsLevels(Undecided):
    """The code does more than compare one agent's values, so order types do not cover it."""


@dataclass(frozen=True, eq=False, slots=True)
class Boxes:
    functions: tuple[int, ...]
    boxes: list[Box]


class Profiles:
    counts = True
    solver_calls = 0

    def __init__(self, table: FunctionTable) -> None:
        self.table = table
        self._bitsets = Bitsets(lambda variable: table.columns[variable[1]], len(table))
        self._by_value: dict[Terms, list[tuple[int, int]]] = {}
        self._stored = 0

    def root(self, function: int) -> Boxes | None:
        return Boxes((function,), [(self._bitsets.everything,)]) if len(self.table) else None

    def narrow(self, cell: Boxes, constraint: Constraint, truth: bool) -> Boxes | None:
        if self.table.family.levels is None and not all(a.order for a in constraint.atoms()):
            raise NeedsLevels
        boxes = self._narrow(cell.functions, cell.boxes, constraint, truth)
        self._stored += len(boxes)
        return Boxes(cell.functions, boxes) if boxes else None

    def join(self, one: Boxes, other: Boxes) -> Boxes:
        boxes = [a + b for a in one.boxes for b in other.boxes]
        return Boxes(one.functions + other.functions, boxes)

    def size(self, cell: Boxes) -> int:
        return sum(prod(map(int.bit_count, box)) for box in cell.boxes)

    def load(self) -> int:
        return (self._stored + len(self._bitsets)) * (len(self.table) // 8 + 200)

    def example(self, cells: Sequence[Boxes], *, small: bool) -> tuple[StoredUtility, ...]:
        rows = {f: bits for c in cells for f, bits in zip(c.functions, c.boxes[0], strict=True)}
        # Tables ascend, so the first row that is left has small values.
        return tuple(self.table[(rows[f] & -rows[f]).bit_length() - 1] for f in sorted(rows))

    def _narrow(
        self, functions: tuple[int, ...], boxes: list[Box], test: Constraint, truth: bool
    ) -> list[Box]:
        if len(test.functions) == 1:
            side = functions.index(test.functions[0])
            kept = ((box, self._bitsets.keep(box[side], test, truth)) for box in boxes)
            return [_with(box, side, rows) for box, rows in kept if rows]
        if not test.parts:
            sides = [
                (functions.index(f), tuple(term for term in test.terms if term[0][0] == f))
                for f in test.functions
            ]
            return [part for box in boxes for part in self._cut(box, sides, test.constant, truth)]
        failing = []
        for part, wanted in test.parts:
            if not truth:
                failing += self._narrow(functions, boxes, part, not wanted)
            boxes = self._narrow(functions, boxes, part, wanted)
        return boxes if truth else failing

    def _cut(
        self, box: Box, sides: list[tuple[int, Terms]], total: int, truth: bool
    ) -> Iterator[Box]:
        """Fix each function's share of a sum in turn. The last only has to reach a limit."""
        (side, terms), others = sides[0], sides[1:]
        if not others:
            values = self._values(terms)
            rows = box[side] & sum(bits for value, bits in values if (total + value >= 0) == truth)
            if rows:
                yield _with(box, side, rows)
            return
        for value, bits in self._values(terms):
            if box[side] & bits:
                yield from self._cut(
                    _with(box, side, box[side] & bits), others, total + value, truth
                )

    def _values(self, terms: Terms) -> list[tuple[int, int]]:
        if terms not in self._by_value:
            sums = weighted_sum(terms, self._bitsets.columns)
            self._by_value[terms] = [(int(v), as_bits(sums == v)) for v in np.unique(sums)]
            self._stored += len(self._by_value[terms])
        return self._by_value[terms]


def _with(box: Box, side: int, rows: int) -> Box:
    return (*box[:side], rows, *box[side + 1 :])
