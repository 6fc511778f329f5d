"""Which rows of a table of utility functions satisfy a constraint, as the bits of an int."""

from __future__ import annotations

from collections.abc import Callable
from functools import reduce
from math import prod
from typing import Any

import numpy as np

from verified.engines.paths.variables import Variable, order_of, owners
from verified.terms.evaluation import evaluate
from verified.terms.language import Term, summands

Columns = Callable[[Variable], Any]
"""The value of a variable in each row, as an array of integers below 2^31."""


def as_bits(flags: Any) -> int:
    return int.from_bytes(np.packbits(flags, bitorder="little").tobytes(), "little")


def values_of(term: Term, columns: Columns) -> Any:
    """The value of a sum or a product in each row. It never overflows."""
    kind = np.int64 if _most(term, columns, 1 << 31) < 1 << 62 else object
    return evaluate(term, lambda unknown: columns(unknown.data).astype(kind))


def _most(term: Term, columns: Columns, limit: int | None) -> Any:
    if term.op == "value":
        return limit or int(np.abs(columns(term.data)).max(initial=1))
    if term.op == "product":
        return prod(_most(each, columns, None) for each in term.args)
    parts, constant = summands(term)
    return abs(constant) + sum(abs(k) * _most(each, columns, limit) for k, each in parts)


def passing(test: Term, columns: Columns) -> Any:
    """An array that says of each row whether it passes the test, which is not a constant."""
    if test.op == "not":
        return ~passing(test.args[0], columns)
    if test.op == "and":
        return reduce(np.logical_and, (passing(each, columns) for each in test.args))
    if (order := order_of(test)) and all(order):
        [function] = owners(test.functions)
        return columns((function, order[0])) >= columns((function, order[1]))
    return (values_of(test.args[0], columns) >= 0).astype(bool)


class Bitsets:
    def __init__(self, columns: Columns, rows: int) -> None:
        self.columns, self.everything = columns, (1 << rows) - 1
        self._known: dict[Term, int] = {}

    def __len__(self) -> int:
        return len(self._known)

    def keep(self, rows: int, literal: Term) -> int:
        """Those of the rows in which the literal is true."""
        test = literal.args[0] if literal.op == "not" else literal
        bits = self._known.get(test)
        if bits is None:
            if test.op == "and":
                bits = reduce(self.keep, test.args, self.everything)
            else:
                bits = as_bits(passing(test, self.columns))
            self._known[test] = bits
        return rows & bits if test is literal else rows ^ (rows & bits)
