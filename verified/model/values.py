"""Symbolic values: what an agent answers when her utilities are unknown.

A concrete run answers with a `Plain`. A `Value` either acts exactly as that fraction would,
or ends the check with `unknown`. Its own attributes are private, for a fraction has none of them.
"""

from __future__ import annotations

import math
import numbers
import operator
from collections.abc import Callable
from fractions import Fraction
from typing import Any

from verified.model.conditions import all_of, decide, negated
from verified.model.decimals import Plain, as_decimal, plain
from verified.model.observer import current
from verified.model.syntax import shown
from verified.terms.language import (
    REAL,
    Exact,
    Term,
    at_least,
    is_positive,
    less,
    number,
    product,
    remembered,
    scaled,
)

_WHOLE = number(1, REAL)


def _itself(value: Value, what: str) -> Any:
    """The number, if the observer can split on it. Otherwise the check gives up."""
    observer = current.get()
    above, below = observer.number(value._term), observer.number(value._over)
    if above is None or below is None:
        observer.give_up(f"a symbolic value cannot be {what}")
    return plain(Fraction(above, below))


def _on_the_number(operation: Callable[..., Any], what: str, *, swapped: bool = False) -> Any:
    def method(*operands: Any) -> Any:
        known = [_itself(each, what) if type(each) is Value else each for each in operands]
        return operation(*(known[::-1] if swapped else known))

    return method


def _comparison(test: Callable[[Term, Term], Any], beyond: Callable[[float], bool]) -> Any:
    """`beyond` gives the answer for an infinity or a NaN."""

    def compare(self: Value, other: Any) -> Any:
        if type(other) is not Value:
            if isinstance(other, float) and not math.isfinite(other):
                return beyond(other)
            if (other := _operand(other)) is None:
                return NotImplemented
        if self._over is other._over:
            return test(self._term, other._term)
        return test(product(self._term, other._over), product(other._term, self._over))

    return compare


def _equal(left: Term, right: Term) -> Any:
    first = decide(at_least(left, right))
    return first is not False and all_of([first, decide(at_least(right, left))])


class Value(Plain):
    """`_term / _over`, where `_over` is positive on every run that has this value."""

    __slots__ = ("_over", "_term")
    _term: Term
    _over: Term

    def __new__(cls, *number: Any) -> Any:
        return Plain(*number)  # `statistics` makes its result so.

    __ge__ = _comparison(lambda a, b: decide(at_least(a, b)), lambda bound: bound <= 0)
    __le__ = _comparison(lambda a, b: decide(at_least(b, a)), lambda bound: bound >= 0)
    __lt__ = _comparison(lambda a, b: decide(less(a, b)), lambda bound: bound > 0)
    __gt__ = _comparison(lambda a, b: decide(less(b, a)), lambda bound: bound < 0)
    __eq__ = _comparison(_equal, lambda bound: False)
    __ne__ = _comparison(lambda a, b: negated(_equal(a, b)), lambda bound: True)

    def __bool__(self) -> bool:
        return bool(self != 0)

    def __add__(self, other: Any) -> Any:
        if type(other) is not Value and (other := _operand(other)) is None:
            return NotImplemented
        if self._over is other._over:
            return as_value(self._term + other._term, self._over)
        above = product(self._term, other._over) + product(other._term, self._over)
        return as_value(above, product(self._over, other._over))

    __radd__ = __add__

    def __sub__(self, other: Any) -> Any:
        return NotImplemented if (other := _operand(other)) is None else self + -other

    def __rsub__(self, other: Any) -> Any:
        return (-self).__add__(other)

    def __neg__(self) -> Any:
        return symbolic(scaled(self._term, -1), self._over)

    def __pos__(self) -> Value:
        return self

    def __abs__(self) -> Any:
        return self if self >= 0 else -self

    def __mul__(self, other: Any) -> Any:
        if (other := _operand(other)) is None:
            return NotImplemented
        if self._over is other._term or self._term is other._over:
            kept = (
                (self._term, other._over)
                if self._over is other._term
                else (other._term, self._over)
            )
            return as_value(*kept)
        return as_value(product(self._term, other._term), product(self._over, other._over))

    __rmul__ = __mul__

    def __truediv__(self, other: Any) -> Any:
        if type(other) is int and other:
            return symbolic(_divided(self._term, other), self._over)
        return NotImplemented if (other := _operand(other)) is None else self * (1 / other)

    def __rtruediv__(self, other: Any) -> Any:
        if (other := _operand(other)) is None:
            return NotImplemented
        sign = 1 if is_positive(self._term) or self > 0 else -1 if self < 0 else 0
        if not sign:
            raise ZeroDivisionError("a value is divided by 0")
        return other * as_value(scaled(self._over, sign), scaled(self._term, sign))

    def __pow__(self, power: Any, modulus: None = None) -> Any:
        if not (isinstance(power, int) and abs(power) <= 16):
            return _on_the_number(pow, "raised to any but a small whole power")(self, power)
        return math.prod([self if power > 0 else 1 / self] * abs(power), start=plain(1))

    def __getattr__(self, name: str) -> Any:
        # Every method that is inherited from Fraction ends up here.
        if name.lstrip("_") in ("numerator", "denominator"):
            return getattr(_itself(self, "asked for its `numerator` or `denominator`"), name)
        raise AttributeError(f"'Fraction' object has no attribute {name!r}")

    def __format__(self, how: str = "") -> str:
        return shown(lambda: format(_itself(self, "turned into text"), how))

    __str__ = __format__

    def __repr__(self) -> str:
        return shown(lambda: repr(_itself(self, "turned into text")))

    def __copy__(self) -> Value:
        return self

    def __deepcopy__(self, memo: object) -> Value:
        return self

    __hash__ = _on_the_number(hash, "hashed, as a set member or a dict key is")
    __float__ = _on_the_number(float, "turned into a float")
    __complex__ = _on_the_number(complex, "turned into a float")
    __int__ = __trunc__ = _on_the_number(int, "turned into an int")
    __round__ = _on_the_number(round, "rounded")
    __floor__ = _on_the_number(math.floor, "rounded")
    __ceil__ = _on_the_number(math.ceil, "rounded")
    __rpow__ = _on_the_number(pow, "an exponent", swapped=True)
    __reduce_ex__ = _on_the_number(lambda number, _: number.__reduce__(), "pickled")


for _each in (operator.floordiv, operator.mod, divmod):
    for _side in ("", "r"):
        _method = _on_the_number(_each, "divided with a remainder", swapped=bool(_side))
        setattr(Value, f"__{_side}{_each.__name__}__", _method)


def symbolic(term: Term, over: Term = _WHOLE) -> Any:
    """A `Value`, even of a constant. It is typed as `Any`, for it stands in for a `Fraction`."""
    value = object.__new__(Value)
    value._term, value._over = term, over
    return value


def as_value(term: Term, over: Term = _WHOLE) -> Any:
    """A plain fraction if nothing in it is unknown."""
    if over is not _WHOLE and over.constant is not None:
        term, over = _divided(term, over.constant), _WHOLE
    if term.constant is not None and (over is _WHOLE or not term.constant):
        return plain(term.constant)
    return symbolic(term, over)


def fraction_terms(value: Any) -> tuple[Term, Term]:
    """What lies above the line of a value or of a plain number, and what lies below it."""
    known = _operand(value)
    assert known is not None
    return known._term, known._over


def value_term(value: Any) -> Term:
    """The term of a value, or of a plain number."""
    known = _operand(value)
    if known is None or known._over is not _WHOLE:
        current.get().give_up("a value with no division in it is needed here")
    return known._term


@remembered
def _divided(term: Term, divisor: Exact) -> Term:
    return scaled(term, 1 / Fraction(divisor))


@remembered
def _constant(above: int, below: int) -> Any:
    return symbolic(number(Fraction(above, below), REAL))


def _operand(other: Any) -> Value | None:
    """None if a fraction would not know it either."""
    if type(other) is Value:
        return other
    if type(other) is int or isinstance(other := as_decimal(other), numbers.Rational):
        return _constant(int(other.numerator), int(other.denominator))  # type: ignore[no-any-return]
    if isinstance(other, numbers.Number):
        current.get().give_up(f"a symbolic value cannot be combined with {other!r}")
    return None
