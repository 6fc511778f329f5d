"""Sets of profiles as disjoint boxes: for each utility function, the rows still possible."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache
from itertools import chain, product
from math import prod
from typing import Any

import numpy as np

from verified.engines.exhaustive.tables import FunctionTable
from verified.engines.paths.bitsets import Bitsets, as_bits, values_of
from verified.engines.paths.variables import Example, atoms, order_of, owners
from verified.model.bundle import goods_of
from verified.model.errors import Undecided
from verified.model.set_functions import StoredUtility
from verified.terms import language as terms
from verified.terms.binders import rewritten
from verified.terms.language import REAL, Term, is_known, not_, remembered

Box = tuple[int, ...]


class NeedsLevels(Undecided):
    """The code does more than compare one agent's values, so order types do not cover it."""


@dataclass(frozen=True, eq=False, slots=True)
class Boxes:
    functions: tuple[int, ...]
    boxes: list[Box]


class Profiles:
    counts, takes_rivals = True, False
    rules_out: Any = None
    solver_calls = 0

    def __init__(self, table: FunctionTable) -> None:
        self.table = table
        self._bitsets = Bitsets(lambda variable: table.columns[variable[1]], len(table))
        self._by_value: dict[Term, list[tuple[int, int]]] = {}
        self._stored, self._function = 0, lru_cache(1 << 12)(table.__getitem__)

    def root(self, function: int) -> Boxes | None:
        return Boxes((function,), [(self._bitsets.everything,)]) if len(self.table) else None

    def narrow(self, cell: Boxes, literal: Term) -> Boxes | None:
        if self.table.family.levels is None and not all(map(order_of, atoms(literal))):
            raise NeedsLevels
        boxes = self._narrow(cell.functions, cell.boxes, literal)
        self._stored += len(boxes)
        return Boxes(cell.functions, boxes) if boxes else None

    def join(self, one: Boxes, other: Boxes) -> Boxes:
        boxes = [a + b for a in one.boxes for b in other.boxes]
        return Boxes(one.functions + other.functions, boxes)

    def size(self, cell: Boxes) -> int:
        return sum(prod(map(int.bit_count, box)) for box in cell.boxes)

    def load(self) -> int:
        return (self._stored + len(self._bitsets)) * (len(self.table) // 8 + 200)

    def example(self, cells: Sequence[Boxes], *, small: bool) -> Example:
        rows = {f: bits for c in cells for f, bits in zip(c.functions, c.boxes[0], strict=True)}
        # Tables ascend, so the first row that is left has small values.
        first = (self.table[(rows[f] & -rows[f]).bit_length() - 1] for f in sorted(rows))
        return Example(tuple(first), {})

    def profiles(self, cells: Sequence[Boxes]) -> Iterator[tuple[StoredUtility, ...]]:
        for boxes in product(*(cell.boxes for cell in cells)):
            rows = dict(zip(chain(*(x.functions for x in cells)), chain(*boxes), strict=True))
            yield from product(*(map(self._function, goods_of(rows[f])) for f in sorted(rows)))

    def _narrow(self, functions: tuple[int, ...], boxes: list[Box], literal: Term) -> list[Box]:
        if is_known(literal) or not boxes:
            return boxes if boxes and literal else []
        side = functions.index(owners(literal.functions)[0])
        if literal.functions.bit_count() == 1:
            kept = ((box, self._bitsets.keep(box[side], literal)) for box in boxes)
            return [_with(box, side, rows) for box, rows in kept if rows]
        denied = literal.op == "not"
        test, found = literal.args[0] if denied else literal, []
        if test.op == "and":
            for part in test.args:
                found += self._narrow(functions, boxes, not_(part)) if denied else []
                boxes = self._narrow(functions, boxes, part)
            return found if denied else boxes
        # Fix one function's share of the comparison at each value that it can have.
        share = _share(test.args[0], 1 << functions[side])
        for value, bits in self._values(share):
            fixed = [_with(box, side, box[side] & bits) for box in boxes if box[side] & bits]
            if fixed:
                found += self._narrow(functions, fixed, _given(literal, share, value))
        return found

    def _values(self, term: Term) -> list[tuple[int, int]]:
        if term not in self._by_value:
            sums = values_of(term, self._bitsets.columns)
            self._by_value[term] = [(int(v), as_bits(sums == v)) for v in np.unique(sums)]
            self._stored += len(self._by_value[term])
        return self._by_value[term]


@remembered
def _share(term: Term, function: int) -> Term:
    """A part of a sum or a product that is as large as can be, and is about one function alone."""
    own = [(k, a) for k, a in terms.summands(term)[0] if a.functions == function]
    if own:
        return terms.lowest_terms(terms.linear(REAL, own))[1]
    return _share(next(each for each in term.args if each.functions & function), function)


@remembered
def _given(literal: Term, share: Term, value: int) -> Term:
    """The literal where `share` has this value: its first unknown is put in terms of the others."""
    scale, first = next(iter(terms.summands(share)[0]))
    rest = terms.linear(REAL, [(1, first), (Fraction(-1, scale), share - value)])
    return rewritten(
        literal, lambda part, _: rest if part is first else None if part.args else part
    )


def _with(box: Box, side: int, rows: int) -> Box:
    return (*box[:side], rows, *box[side + 1 :])
