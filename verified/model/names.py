"""The names by which the command knows utility classes and properties."""

from __future__ import annotations

import difflib
from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import TypeVar

from verified.model import axiomatic_classes, classes, fairness, notions, properties
from verified.model.classes import UtilityClass
from verified.model.errors import InputError
from verified.model.properties import Property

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
        axiomatic_classes.Supermodular,
        axiomatic_classes.Superadditive,
        axiomatic_classes.MatroidRank,
        axiomatic_classes.UnitDemand,
        axiomatic_classes.BudgetAdditive,
        axiomatic_classes.TwoValued,
        axiomatic_classes.Ternary,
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


_SIGNS = {"goods": 1, "chores": -1, "mixed": 0}


def class_named(words: str) -> UtilityClass:
    """A class, which `+` may join with a sign and with `binary` or `ternary` steps.

    >>> class_named("chores").name, class_named("submodular+chores+binary").name
    ('additive chores', 'binary submodular chores')
    """
    listed = [each.strip().lower() for each in words.split("+")]
    for each in listed:
        named("class of utilities", each, {**UTILITIES, **_SIGNS})
    if len(listed) == 1 and listed[0] in UTILITIES:
        return UTILITIES[listed[0]]
    signs = [each for each in listed if each in _SIGNS]
    steps = [each for each in listed if each in ("binary", "ternary")]
    shapes = [UTILITIES[each] for each in listed if each not in signs + steps]
    if max(len(signs), len(steps), len(shapes)) > 1:
        raise InputError(
            f"{words} names too much: take one class, one sign, and either binary or ternary"
        )
    [shape] = shapes or [classes.Additive]
    sign = _SIGNS[signs[0]] if signs else 0 if steps == ["ternary"] else shape.sign
    if sign != shape.sign:
        if shape not in _FOR_ANY_SIGN:
            raise InputError(f"{shape.name} utilities cannot be given another sign")
        shape = replace(shape, name=f"{shape.name} {'chores' if sign else 'mixed'}", sign=sign)
    allowed = (-1, 0, 1) if steps == ["ternary"] else (0, sign or 1)
    return (
        axiomatic_classes.with_steps(shape, f"{steps[0]} {shape.name}", allowed) if steps else shape
    )


_FOR_ANY_SIGN = [
    UTILITIES[each]
    for each in (
        "additive",
        "monotone",
        "unrestricted",
        "two-valued",
        "submodular",
        "supermodular",
        "subadditive",
        "superadditive",
    )
]


def notion_named(name: str) -> Property:
    known = {key.lower(): each for key, each in notions.BY_NAME.items()}
    if name.strip().lower() not in known:
        raise InputError(f"there is no notion {name}; there are {', '.join(notions.BY_NAME)}")
    return known[name.strip().lower()]


def named(kind: str, name: str, known: Mapping[str, _T]) -> _T:
    if name.lower() not in known:
        hint = nearest(name, known) or f"; there are {', '.join(known)}"
        raise InputError(f"there is no {kind} {name}{hint}")
    return known[name.lower()]


def nearest(name: str, known: Iterable[str]) -> str:
    close = difflib.get_close_matches(name.lower(), list(known), n=1, cutoff=0.5)
    return f"; did you mean {close[0]}?" if close else ""
