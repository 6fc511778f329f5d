"""The parameters of a claim: numbers for all of which it is stated."""

from __future__ import annotations

import inspect
import keyword
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from fractions import Fraction
from functools import partial
from math import isfinite
from typing import Any

from verified.model.decimals import as_decimal
from verified.model.errors import InputError

MOST_PARAMETERS, _MOST_CHECKED, _LARGEST = 3, 100, 10**18

Values = tuple[tuple[str, Any], ...]
"""A number for each parameter, by its name. In a proof, the parameter stands for its number."""


@dataclass(frozen=True)
class Parameter:
    name: str
    low: Fraction
    high: Fraction | None
    whole: bool
    checked_at: tuple[Fraction, ...]
    """What the engines try that need a number."""

    def allows(self, value: Fraction) -> bool:
        inside = self.low <= value and (self.high is None or value <= self.high)
        return inside and not (self.whole and value.denominator != 1)

    def __str__(self) -> str:
        span = f"from {self.low}" + ("" if self.high is None else f" to {self.high}")
        return f"every {'whole ' * self.whole}{self.name} {span}"


def parameters_from(ranges: object, checked_at: object) -> tuple[Parameter, ...]:
    if not isinstance(ranges, Mapping) or not isinstance(checked_at, Mapping):
        raise InputError('`parameters` and `checked_at` are dicts, as in {"x": (0, 1)}')
    if len(ranges) > MOST_PARAMETERS:
        raise InputError(f"a claim is limited to {MOST_PARAMETERS} parameters")
    for name in checked_at.keys() - ranges.keys():
        raise InputError(f"`checked_at` has {name!r}, which is not among the `parameters`")
    return tuple(_parameter(name, each, checked_at.get(name)) for name, each in ranges.items())


def _parameter(name: object, span: object, checked_at: object) -> Parameter:
    if not (isinstance(name, str) and name.isidentifier()) or keyword.iskeyword(name):
        raise InputError(f"the name of a parameter must be that of an argument, not {name!r}")
    if name in ("m", "n"):
        raise InputError(
            f"{name} is the number of goods or agents; give the parameter another name"
        )
    if isinstance(span, range) and span.step == 1:
        span = span.start, span.stop - 1, int
    if not isinstance(span, tuple) or len(span) < 2 or span[2:] not in ((), (int,)):
        raise InputError(
            f"the parameter {name} takes (low, high) for real numbers or (low, high, int) for "
            f"whole ones, with None for no upper end; not {span!r}"
        )
    low, high = _number(name, span[0]), None if span[1] is None else _number(name, span[1])
    if not -_LARGEST <= low <= _LARGEST or (high or 0) > _LARGEST:
        raise InputError(
            f"the ends of the parameter {name} are limited to 10^18; None sets no upper end"
        )
    whole, last = len(span) > 2, low + 4 if high is None else high
    if checked_at is None:
        inner = (low + (last - low) * share for share in (0, Fraction(1, 3), Fraction(1, 2), 1))
        checked_at = [Fraction(each // 1) if whole else each for each in inner]
    listed = list(checked_at) if isinstance(checked_at, list | tuple) else [checked_at]
    found = Parameter(
        name, low, high, whole, tuple(dict.fromkeys(_number(name, x) for x in listed))
    )
    if not (found.allows(low) and found.allows(last)):
        raise InputError(f"the ends of the parameter {name} must ascend, and be whole if it is")
    if not 0 < len(listed) <= _MOST_CHECKED or not all(map(found.allows, found.checked_at)):
        raise InputError(f"`checked_at` takes 1 to {_MOST_CHECKED} numbers among {found}")
    return found


def _number(name: str, given: object) -> Fraction:
    if isinstance(given, float) and isfinite(given):
        return Fraction(as_decimal(given))
    if isinstance(given, bool) or not isinstance(given, int | Fraction):
        raise InputError(f"the parameter {name} takes numbers, not {given!r}")
    return Fraction(given)


def given(function: Callable[..., Any], values: Values, *, strict: bool) -> Callable[..., Any]:
    """The function, with those of the values as keywords for which it has an argument.

    If it is `strict`, such an argument must have no value yet, for that would be lost in silence.
    """
    try:
        arguments = inspect.signature(function).parameters if values else {}
    except ValueError:
        return function
    own = {name: value for name, value in values if name in arguments}
    for name in own if strict and not hasattr(function, "_is_given") else ():
        if arguments[name].default is not inspect.Parameter.empty:
            raise InputError(
                f"the argument {name} has a value of its own, but {name} is a parameter of the "
                "claim; take that value out, or rename one of the two"
            )
    if not own:
        return function
    inner = function if isinstance(function, partial) else partial(function)
    found = partial(inner.func, *inner.args, **inner.keywords | own)
    vars(found)["_is_given"] = True
    return found


def values_text(values: Iterable[tuple[str, Any]]) -> str:
    return ", ".join(f"{name} = {value}" for name, value in values)
