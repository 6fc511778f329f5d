"""Symbolic values: exact linear combinations of unknown utilities.

A concrete oracle answers with a `Fraction`. A `Value` either acts exactly as that fraction would,
or ends the check with `unknown`. What an unknown stands for is the business of the engine.
"""

from __future__ import annotations

import itertools
import math
import numbers
import sys
from collections.abc import Callable, Hashable
from fractions import Fraction
from typing import Any, NoReturn

from verified.model.observer import current
from verified.model.source import is_machinery

Exact = int | Fraction
Terms = dict[Any, Exact]

_serials = itertools.count()
# Results remembered by one value, so that a run that is repeated meets the same objects again.
_MOST_DERIVED = 256


def _refuse(what: str) -> Callable[..., NoReturn]:
    def refuse(*_: object, **__: object) -> NoReturn:
        current.get().give_up(f"a symbolic value cannot be {what}")

    return refuse


class Value:
    __slots__ = ("_derived", "constant", "serial", "terms")

    def __init__(self, terms: Terms, constant: Exact = 0) -> None:
        self.terms = terms
        self.constant = constant
        self.serial = next(_serials)
        self._derived: dict[Hashable, Value | Fraction] = {}

    def __ge__(self, other: object) -> Any:
        if type(other) is Value:
            return current.get().at_least(self, other)
        return _compare("at_least", self, other, lambda bound: bound <= 0)

    def __le__(self, other: object) -> Any:
        if type(other) is Value:
            return current.get().at_least(other, self)
        return _compare("at_least", other, self, lambda bound: bound >= 0)

    def __lt__(self, other: object) -> Any:
        if type(other) is Value:
            return current.get().less(self, other)
        return _compare("less", self, other, lambda bound: bound > 0)

    def __gt__(self, other: object) -> Any:
        if type(other) is Value:
            return current.get().less(other, self)
        return _compare("less", other, self, lambda bound: bound < 0)

    def __eq__(self, other: object) -> Any:
        return _compare("equal", self, other, lambda bound: False)

    def __ne__(self, other: object) -> Any:
        return _compare("unequal", self, other, lambda bound: True)

    def __bool__(self) -> bool:
        return bool(self != 0)

    def __add__(self, other: object) -> Any:
        return self._combine(1, other, 1)

    __radd__ = __add__

    def __sub__(self, other: object) -> Any:
        return self._combine(1, other, -1)

    def __rsub__(self, other: object) -> Any:
        return self._combine(-1, other, 1)

    def __neg__(self) -> Any:
        return self._combine(-1, 0, 1)

    def __pos__(self) -> Value:
        return self

    def __abs__(self) -> Any:
        return self if self >= 0 else -self

    def __mul__(self, other: object) -> Any:
        factor = _operand(other, "multiplied by")
        return NotImplemented if factor is None else self._combine(factor, 0, 1)

    __rmul__ = __mul__

    def __truediv__(self, other: object) -> Any:
        divisor = _operand(other, "divided by")
        if divisor is None:
            return NotImplemented
        known = self._derived.get(divisor)
        if known is not None:
            return known
        return self._remember(divisor, self._combine(1 / Fraction(divisor), 0, 1))

    def _combine(self, scale: Exact, other: object, other_scale: int) -> Any:
        """`scale * self + other_scale * other`."""
        addend = other if type(other) is Value else _operand(other, "added to")
        if addend is None:
            return NotImplemented
        name = (addend.serial,) if type(addend) is Value else addend
        known = self._derived.get((scale, name, other_scale))
        if known is not None:
            return known
        terms, constant = linear_sum(((scale, self), (other_scale, addend)))
        result = Value(terms, constant) if terms else Fraction(constant)
        return self._remember((scale, name, other_scale), result)

    def _remember(self, key: Hashable, result: Value | Fraction) -> Value | Fraction:
        if len(self._derived) >= _MOST_DERIVED:
            self._derived.clear()
        self._derived[key] = result
        return result

    @property  # type: ignore[misc]
    def __class__(self) -> type:
        """`isinstance` in a user's code must take the branch that it takes on a fraction."""
        frame = sys._getframe(1)
        while frame.f_code.co_name == "__instancecheck__" and frame.f_back is not None:
            frame = frame.f_back
        code = frame.f_code
        operators = ("forward", "reverse", "_richcmp", "__eq__")
        if frame.f_globals.get("__name__") == "fractions":
            return Value if code.co_name in operators else Fraction
        ours = str(frame.f_globals.get("__name__")).startswith("verified.")
        return Value if ours and is_machinery(code.co_filename) else Fraction

    def __getattr__(self, name: str) -> NoReturn:
        if hasattr(Fraction, name):
            current.get().give_up(f"a symbolic value has no exact `{name}`")
        raise AttributeError(f"'Fraction' object has no attribute {name!r}")

    def __copy__(self) -> Value:
        return self

    def __deepcopy__(self, memo: object) -> Value:
        return self

    __hash__ = _refuse("hashed, as a set member or a dict key is")
    __float__ = __complex__ = _refuse("turned into a float")
    __int__ = _refuse("turned into an int")
    __round__ = __floor__ = __ceil__ = __trunc__ = _refuse("rounded")
    __floordiv__ = __rfloordiv__ = __mod__ = __rmod__ = _refuse("divided with a remainder")
    __divmod__ = __rdivmod__ = _refuse("divided with a remainder")
    __rtruediv__ = _refuse("a divisor")
    __pow__ = __rpow__ = _refuse("part of a power")
    __str__ = __repr__ = __format__ = _refuse("turned into text")
    __reduce_ex__ = _refuse("pickled")


def unknown(name: Hashable) -> Any:
    """The value of one unknown. It is typed as `Any` because it stands in for a `Fraction`."""
    return Value({name: 1})


def linear_sum(parts: tuple[tuple[Exact, Any], ...]) -> tuple[Terms, Exact]:
    """The non-zero terms and the constant of a weighted sum of values and exact numbers."""
    terms: Terms = {}
    constant: Exact = 0
    for scale, value in parts:
        if type(value) is Value:
            for name, coefficient in value.terms.items():
                terms[name] = terms.get(name, 0) + scale * coefficient
            constant += scale * value.constant
        else:
            constant += scale * value
    return {name: coefficient for name, coefficient in terms.items() if coefficient}, constant


def _operand(other: object, role: str) -> Exact | None:
    """`other` as an exact constant, or None if a fraction would not know it either."""
    if type(other) is int or type(other) is Fraction:
        return other
    if type(other) is Value:
        current.get().give_up(f"a symbolic value cannot be {role} another")
    if isinstance(other, numbers.Rational):
        return Fraction(int(other.numerator), int(other.denominator))
    if isinstance(other, numbers.Number):
        current.get().give_up(
            f"a value cannot be {role} the inexact number {other!r}; use an int or a Fraction"
        )
    return None


def _compare(how: str, left: Any, right: Any, beyond: Callable[[float], bool]) -> Any:
    """Compare with a constant. `beyond` gives the answer for an infinity or a NaN."""
    other = right if type(left) is Value else left
    if type(other) is not Value:
        if isinstance(other, float) and not math.isfinite(other):
            return beyond(other)
        # Python compares a fraction with a float exactly, so no rounding is involved here.
        exact = Fraction(other) if isinstance(other, float) else _operand(other, "compared with")
        if exact is None:
            return NotImplemented
        left, right = (left, exact) if type(left) is Value else (exact, right)
    return getattr(current.get(), how)(left, right)
