"""Which rows of a table of utility functions satisfy a constraint, as the bits of an int."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np

from verified.engines.paths.constraints import Constraint, Terms, Variable

Columns = Callable[[Variable], Any]
"""The value of a variable in each row, as an array of integers below 2^31."""


def as_bits(flags: Any) -> int:
    return int.from_bytes(np.packbits(flags, bitorder="little").tobytes(), "little")


def weighted_sum(terms: Terms, columns: Columns) -> Any:
    """The value of the terms in each row. It never overflows."""
    kind = np.int64 if sum(abs(factor) for _, factor in terms) < 1 << 31 else object
    (variable, factor), *others = terms
    total = columns(variable).astype(kind) * factor
    for variable, factor in others:
        total += columns(variable).astype(kind) * factor
    return total


def passing(constraint: Constraint, columns: Columns) -> Any:
    """An array that says of each row whether it satisfies the constraint."""
    if constraint.parts:
        flags = (passing(part, columns) == truth for part, truth in constraint.parts)
        result = next(flags)
        for more in flags:
            result &= more
        return result
    if constraint.order and len(constraint.terms) == 2:
        function, (greater, lesser) = constraint.functions[0], constraint.order
        return columns((function, greater)) >= columns((function, lesser))
    total = weighted_sum(constraint.terms, columns)
    if abs(constraint.constant) >= 1 << 62:
        total = total.astype(object)
    return (total >= -constraint.constant).astype(bool)


class Bitsets:
    def __init__(self, columns: Columns, rows: int) -> None:
        self.columns, self.everything = columns, (1 << rows) - 1
        self._known: dict[Constraint, int] = {}

    def __len__(self) -> int:
        return len(self._known)

    def keep(self, rows: int, constraint: Constraint, truth: bool) -> int:
        """Those of the rows in which the constraint has this truth value."""
        bits = self._known.get(constraint)
        if bits is None:
            if constraint.parts:
                bits = self.everything
                for part in constraint.parts:
                    bits = self.keep(bits, *part)
            else:
                bits = as_bits(passing(constraint, self.columns))
            self._known[constraint] = bits
        return rows & bits if truth else rows ^ (rows & bits)
