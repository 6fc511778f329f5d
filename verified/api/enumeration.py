"""Listing and counting small utility functions."""

from __future__ import annotations

from verified.engines.exhaustive.tables import Family, FunctionTable, count_of, table_of
from verified.model.classes import UtilityClass, whole_number
from verified.model.errors import InputError


def enumerate_functions(
    utilities: UtilityClass,
    goods: int,
    *,
    levels: int | None = None,
    order_types: bool = False,
    ties: bool = True,
    up_to_relabelling: bool = False,
) -> FunctionTable:
    """All functions of a class with values in 0..levels-1, or one for each order type."""
    table = table_of(_family(utilities, goods, levels, order_types, ties))
    return table.up_to_relabelling() if up_to_relabelling else table


def count_functions(
    utilities: UtilityClass,
    goods: int,
    *,
    levels: int | None = None,
    order_types: bool = False,
    ties: bool = True,
    up_to_relabelling: bool = False,
) -> int:
    """How many `enumerate_functions` would give. Some families are counted without being listed."""
    family = _family(utilities, goods, levels, order_types, ties)
    return len(table_of(family).up_to_relabelling()) if up_to_relabelling else count_of(family)


def _family(
    utilities: UtilityClass, goods: int, levels: int | None, order_types: bool, ties: bool
) -> Family:
    if not isinstance(utilities, UtilityClass):
        raise InputError(f"`utilities` must be a class such as Monotone, not {utilities!r}")
    if levels is None and not order_types and utilities.top is not None:
        levels = utilities.top + 1
    if (levels is None) != order_types:
        raise InputError("give either --levels or --order-types")
    if not ties and not order_types:
        raise InputError("--no-ties is for --order-types")
    if levels is not None:
        whole_number("the number of levels", levels, 1)
    return Family(utilities, whole_number("the number of goods", goods, 0), levels, ties)
