"""The numbers that a check hands to code: fractions that no float constant can make inexact."""

from __future__ import annotations

import math
from collections.abc import Callable
from fractions import Fraction
from typing import Any

READ_AS_DECIMALS = "floats read as decimals"


class Met:
    floats = 0
    """How many floats this process has read as decimals. A verdict's scope says if it rose."""


def as_decimal(number: Any) -> Any:
    """A finite float as the decimal that it prints as, and anything else as it is."""
    if not (isinstance(number, float) and math.isfinite(number)):
        return number
    Met.floats += 1
    return Fraction(float.__repr__(number))


def _exactly(operation: Callable[..., Any]) -> Any:
    def method(self: Fraction, *other: Any) -> Any:
        result = operation(self, *map(as_decimal, other))
        return plain(result) if type(result) is Fraction else result

    return method


def _first_as_ints(name: str) -> Any:
    """Most values are whole, and ints are many times faster."""
    on_ints, on_fractions = getattr(int, name), getattr(Plain, name)

    def method(self: Any, other: Any) -> Any:
        if type(other) in (Plain, int) and self._denominator == 1 == other.denominator:
            result = on_ints(self._numerator, other.numerator)
            return plain(result) if type(result) is int else result
        return on_fractions(self, other)

    return method


class Plain(Fraction):
    """
    >>> plain(Fraction(3)) * 0.1
    Fraction(3, 10)
    """

    __slots__ = ()

    def __repr__(self) -> str:
        return f"Fraction({self.numerator}, {self.denominator})"


for _name in ("add", "sub", "mul", "truediv", "floordiv", "mod", "divmod"):
    for _method in (f"__{_name}__", f"__r{_name}__"):
        setattr(Plain, _method, _exactly(getattr(Fraction, _method)))
for _name in ("eq", "lt", "le", "gt", "ge", "neg", "pos", "abs", "pow"):
    setattr(Plain, f"__{_name}__", _exactly(getattr(Fraction, f"__{_name}__")))
for _name in ("add", "radd", "sub", "rsub", "mul", "rmul", "eq", "lt", "le", "gt", "ge"):
    setattr(Plain, f"__{_name}__", _first_as_ints(f"__{_name}__"))


def plain(number: Fraction | int) -> Plain:
    made: Any = object.__new__(Plain)  # It is in lowest terms already.
    made._numerator, made._denominator = number.numerator, number.denominator
    return made  # type: ignore[no-any-return]
