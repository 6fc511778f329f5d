"""The names by which the command knows utility classes and properties."""

from __future__ import annotations

import difflib
from collections.abc import Iterable, Mapping
from typing import TypeVar

from verified.model import axiomatic_classes, classes, fairness, properties
from verified.model.errors import InputError

_T = TypeVar("_T")

UTILITIES = {
    each.name: each
    for each in (
        classes.Monotone,
        classes.Additive,
        classes.Binary,
        classes.LargerPreferred,
        classes.Unrestricted,
        axiomatic_classes.Submodular,
        axiomatic_classes.Subadditive,
        axiomatic_classes.MatroidRank,
        axiomatic_classes.UnitDemand,
        axiomatic_classes.BudgetAdditive,
        axiomatic_classes.TwoValued,
    )
}

PROPERTIES = {
    "ef": properties.EF,
    "efx": properties.EFX,
    "efx-positive": fairness.EFXPositive,
    "ef1": properties.EF1,
    "ef2": fairness.EFk(2),
    "prop": fairness.PROP,
    "prop1": fairness.PROP1,
    "mms": fairness.MMS,
    "pareto-optimal": fairness.ParetoOptimal,
    "contiguous": properties.Contiguous,
    "balanced": fairness.Balanced,
}


def named(kind: str, name: str, known: Mapping[str, _T]) -> _T:
    if name.lower() not in known:
        hint = nearest(name, known) or f"; there are {', '.join(known)}"
        raise InputError(f"there is no {kind} {name}{hint}")
    return known[name.lower()]


def nearest(name: str, known: Iterable[str]) -> str:
    close = difflib.get_close_matches(name.lower(), list(known), n=1, cutoff=0.5)
    return f"; did you mean {close[0]}?" if close else ""
