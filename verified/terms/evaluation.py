"""The value of a term, given those of its unknowns: as fractions, or as arrays of many at once."""

from __future__ import annotations

from collections.abc import Callable
from functools import reduce
from math import prod
from operator import and_
from typing import Any

from verified.terms.language import Term

_MEANINGS: dict[str, Callable[[Any, list[Any]], Any]] = {
    "and": lambda _, parts: reduce(and_, parts, True),
    "not": lambda _, parts: parts[0] ^ True,
    "nonnegative": lambda _, parts: parts[0] >= 0,
    "zero": lambda _, parts: parts[0] == 0,
    "sum": lambda data, parts: sum([k * x for k, x in zip(data[0], parts, strict=True)], data[1]),
    "product": lambda _, parts: prod(parts),
    "ite": lambda _, parts: parts[1] if parts[0] else parts[2],
    "div": lambda divisor, parts: parts[0] // divisor,
    "mod": lambda divisor, parts: parts[0] % divisor,
    "real": lambda _, parts: parts[0],
    "labelled": lambda _, parts: parts[0],
}


def evaluate(
    term: Term, unknown: Callable[[Term], Any], known: dict[Term, Any] | None = None
) -> Any:
    """`known` holds values that were worked out before, and gets the new ones."""
    known = {} if known is None else known
    if term not in known:
        meaning = _MEANINGS.get(term.op)
        known[term] = (
            meaning(term.data, [evaluate(each, unknown, known) for each in term.args])
            if meaning
            else unknown(term)
        )
    return known[term]
