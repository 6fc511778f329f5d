"""Hypothesis strategies for utility functions."""

from __future__ import annotations

from functools import partial

from hypothesis import strategies as st

from verified.engines.sampling.drawing import drawn
from verified.model.classes import MOST_GOODS_FOR_TABLES, UtilityClass, whole_number
from verified.model.errors import InputError
from verified.model.oracle import Utility
from verified.model.results import MOST_GOODS


def utility_functions(utilities: UtilityClass, goods: int) -> st.SearchStrategy[Utility]:
    """A Hypothesis strategy for functions of the class, each a callable from a `Bundle`."""
    most = MOST_GOODS_FOR_TABLES if utilities.needs_table else MOST_GOODS
    if whole_number("the number of goods", goods, 0) > most:
        raise InputError(f"{utilities.name} utilities are sampled on {most:,} goods at most")
    return st.randoms().map(partial(drawn, utilities, goods)).filter(lambda u: u is not None)
