"""The subcommand that lists utility functions."""

from __future__ import annotations

import sys
from typing import Annotated, Any

from typer import Option

import verified
from verified.cli import options
from verified.model.bundle import from_mask
from verified.model.names import UTILITIES, named
from verified.model.notation import set_text

_ROWS_AT_ONCE = 1 << 14


def enumerate_functions(
    goods: Annotated[int, Option(metavar="M", help="The number of goods.")],
    utilities: options.Utilities = "monotone",
    levels: options.Levels = None,
    order_types: Annotated[bool, Option("--order-types", help="One for each order type.")] = False,
    ties: Annotated[bool, Option(help="Whether an order type may rank two sets alike.")] = True,
    up_to_relabelling: Annotated[
        bool, Option("--up-to-relabelling", help="Ignore the names of the goods.")
    ] = False,
    count: Annotated[bool, Option("--count", help="Print only how many there are.")] = False,
    json: options.Json = False,
) -> None:
    """List all small utility functions of a class, one on each line."""
    kind = named("utility class", utilities, UTILITIES)
    which: dict[str, Any] = {"levels": levels, "order_types": order_types, "ties": ties}
    which["up_to_relabelling"] = up_to_relabelling
    if count:
        print(verified.count_functions(kind, goods, **which))
        return
    values = verified.enumerate_functions(kind, goods, **which).values
    sets = [from_mask(1 << k if kind.additive else k) for k in range(values.shape[1])]
    if json:
        print(f'{{"format": 1, "sets": {[list(each) for each in sets]}, "functions": [', end="")
    else:
        print("\t".join(map(set_text, sets)))
    for start in range(0, len(values), _ROWS_AT_ONCE):
        rows = values[start : start + _ROWS_AT_ONCE].tolist()
        if json:
            sys.stdout.write(("," if start else "") + str(rows)[1:-1])
        else:
            sys.stdout.write(str(rows)[2:-2].replace("], [", "\n").replace(", ", "\t") + "\n")
    if json:
        print("]}")
