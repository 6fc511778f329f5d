"""Arithmetic and comparisons, exactly as Python has them for each pair of types."""

from __future__ import annotations

import math
import operator
from collections.abc import Callable
from fractions import Fraction
from functools import reduce
from itertools import product

from verified.engines.prover.compiler.context import Context
from verified.engines.prover.compiler.joining import as_real
from verified.engines.prover.compiler.values import Constant, Kind, Number, Value, truth
from verified.engines.prover.program import expressions as ex
from verified.engines.prover.program.statements import Failure
from verified.model.decimals import as_decimal
from verified.terms import language as terms
from verified.terms.language import BOOL, INT, REAL, ZERO, Term, at_least, less, not_, number

Operator = Callable[..., object]

ZEROS = Kind.INT_ZERO | Kind.FLOAT_ZERO
_FLOAT = (
    "this may be a float, which rounds; write `Fraction(a, b)`, `//`, or start from `Fraction(0)`"
)
_MOST_POWER = 16


def is_number(value: Value) -> bool:
    return isinstance(value, Number) or (isinstance(value, Constant) and type(value.value) is float)


def counted(value: Number) -> Number:
    """A bool as 0 or 1, and a good as a mere int."""
    if value.term.sort == REAL:
        return value
    return Number(terms.count([value.term]) if value.term.sort == BOOL else value.term)


def index(c: Context, value: Value) -> Term:
    """A whole number, where Python wants one."""

    def plain(each: Value) -> Value:
        if not isinstance(each, Number) or each.term.sort == REAL:
            c.refuse("this must be an int in a proof")
        return counted(each)

    found = c.cases(value, plain)
    assert isinstance(found, Number)
    return found.term


def is_zero(term: Term) -> Term:
    return terms.equal(term, 0) if term.sort == INT else equal(term, terms.NOTHING)


def equal(left: Term, right: Term) -> Term:
    return (
        terms.equal(left, right)
        if left.sort == INT
        else terms.and_(at_least(left, right), at_least(right, left))
    )


def arithmetic(c: Context, op: Operator, left: Value, right: Value) -> Number:
    if isinstance(left, Number) and isinstance(right, Number):
        if left.kind is right.kind is Kind.BOOL and op in _LOGIC:
            return truth(_LOGIC[op](left.term, right.term))
        left, right = counted(left), counted(right)
        if op is operator.pow:
            return _power(c, left, right)
        if op in (operator.floordiv, operator.mod) and left.term.sort == right.term.sort == INT:
            c.require(not_(is_zero(right.term)), ZeroDivisionError, "division by zero")
            c.check(
                less(ZERO, right.term),
                "`//` and `%` need a positive divisor; negate both numbers",
                Failure.UNSUPPORTED,
            )
            return Number(
                (ex.quotient if op is operator.floordiv else ex.remainder)(left.term, right.term)
            )
    if op not in _FIELD:
        c.refuse(f"`{op.__name__}` has no rule for these numbers; use `+`, `-`, `*` and `/`")
    one, other = _operand(c, left, right), _operand(c, right, left)
    if one.term.sort != other.term.sort or op is operator.truediv:
        one, other = as_real(one), as_real(other)
    if op is operator.truediv:
        c.require(not_(is_zero(other.term)), ZeroDivisionError, "division by zero")
    kinds = [_kind(op, a, b) for a, b in product(one.kind, other.kind)]
    if None in kinds:
        c.refuse(_FLOAT)
    kind = reduce(operator.or_, [each for each in kinds if each is not None])
    return Number(_FIELD[op](one.term, other.term), kind)


def _operand(c: Context, value: Value, other: Value) -> Number:
    if isinstance(value, Number):
        return counted(value)
    assert isinstance(value, Constant) and isinstance(value.value, float)
    if not (isinstance(other, Number) and other.kind is Kind.VALUE and math.isfinite(value.value)):
        c.refuse(_FLOAT)
    return Number(number(as_decimal(value.value), REAL), Kind.VALUE)


def _kind(op: Operator, left: Kind, right: Kind) -> Kind | None:
    """The type of a result. None stands for a float that need not be 0."""
    both, scales = left | right, op in (operator.mul, operator.truediv)
    if Kind.VALUE in both:
        return Kind.VALUE
    if Kind.FRACTION in both and Kind.FLOAT_ZERO not in both:
        return Kind.FRACTION
    zero = (left in ZEROS or right in ZEROS) if scales else both in ZEROS
    if Kind.FLOAT_ZERO in both or op is operator.truediv:
        return Kind.FLOAT_ZERO if zero else None
    return Kind.INT_ZERO if zero else Kind.INT


def _power(c: Context, base: Number, exponent: Number) -> Number:
    power = exponent.term.constant
    if exponent.term.sort != INT or power is None or not 0 < abs(power) <= _MOST_POWER:
        c.refuse(
            f"a power must be a whole constant other than 0, of at most {_MOST_POWER}; "
            "multiply it out"
        )
    if power < 0:
        base = arithmetic(c, operator.truediv, Number(terms.ONE), base)
    return reduce(lambda a, b: arithmetic(c, operator.mul, a, b), [base] * abs(power))


def compared(c: Context, op: Operator, left: Value, right: Value) -> Term:
    """`op` is `==`, `<` or `<=`."""
    floats = [
        x.value for x in (left, right) if isinstance(x, Constant) and isinstance(x.value, float)
    ]
    if any(map(math.isnan, floats)):
        c.refuse("a NaN has no place in an order; use None")
    if len(floats) == 2 or any(map(math.isinf, floats)):
        return terms.truth(
            bool(op(*(x.value if isinstance(x, Constant) else 0 for x in (left, right))))
        )
    one, other = _exactly(c, left, right), _exactly(c, right, left)
    if one.sort != other.sort:
        one, other = (x if x.sort == REAL else terms.real(x) for x in (one, other))
    if (
        op is operator.eq
        and isinstance(left, Number)
        and isinstance(right, Number)
        and left.kind is right.kind is Kind.BOOL
    ):
        return terms.ite(left.term, right.term, not_(right.term))
    return (
        equal(one, other)
        if op is operator.eq
        else less(one, other)
        if op is operator.lt
        else at_least(other, one)
    )


def _exactly(c: Context, value: Value, other: Value) -> Term:
    if isinstance(value, Number):
        return counted(value).term
    assert (
        isinstance(value, Constant) and isinstance(value.value, float) and isinstance(other, Number)
    )
    binary = Fraction(value.value)
    if Kind.VALUE not in other.kind:
        return number(binary, REAL)
    if as_decimal(value.value) != binary and other.kind not in Kind.VALUE | ZEROS:
        c.refuse("a float is compared with what may or may not be a value; write a `Fraction`")
    return number(as_decimal(value.value), REAL)


_FIELD: dict[Operator, Callable[[Term, Term], Term]] = {
    operator.add: operator.add,
    operator.sub: operator.sub,
    operator.mul: terms.product,
    operator.truediv: lambda above, below: terms.product(above, ex.inverse(below)),
}
_LOGIC: dict[Operator, Callable[[Term, Term], Term]] = {
    operator.and_: terms.and_,
    operator.or_: terms.or_,
    operator.xor: lambda one, other: terms.ite(one, not_(other), other),
}
