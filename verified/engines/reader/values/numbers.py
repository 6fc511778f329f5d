"""Whole numbers that depend on m. One acts exactly as an int would, or the check gives up."""

from __future__ import annotations

import math
import operator
from collections.abc import Callable
from fractions import Fraction
from typing import Any, NoReturn

from verified.engines.reader import costs
from verified.engines.reader.run import running
from verified.engines.reader.solving.axioms import QUOTIENT, REMAINDER
from verified.model.conditions import Condition, decide, negated
from verified.model.observer import current
from verified.model.syntax import shown
from verified.model.values import symbolic
from verified.terms import language as terms
from verified.terms.language import ZERO, Term

_MOST_CASES = 64


def refusal(message: str) -> Callable[..., NoReturn]:
    def refuse(*_: object, **__: object) -> NoReturn:
        current.get().give_up(message)

    return refuse


class StandIn:
    """Takes the place of a real object. Whatever it cannot do for that object, it refuses."""

    __slots__ = ()
    _real: type
    _called: str

    @property  # type: ignore[misc]
    def __class__(self) -> type:
        return self._real

    def __getattr__(self, name: str) -> NoReturn:
        if hasattr(self._real, name) or name in getattr(self._real, "__annotations__", ()):
            current.get().give_up(f"`prove` does not know `{name}` of {self._called}")
        raise AttributeError(f"{self._real.__name__!r} object has no attribute {name!r}")

    def __copy__(self) -> Any:
        return self

    def __deepcopy__(self, memo: object) -> Any:
        return self

    def _refuse(self, *_: object, **__: object) -> NoReturn:
        current.get().give_up(f"`prove` cannot follow this use of {self._called}")

    def __format__(self, _: str = "") -> str:
        return shown(self._refuse)

    __str__ = __repr__ = __format__
    __hash__ = __reduce_ex__ = _refuse


def _arithmetic(operation: Callable[[Any, Any], Any], on_terms: Callable[[Term, Term], Any]) -> Any:
    def method(self: Index, other: Any) -> Any:
        if isinstance(other, Fraction):
            return operation(self._as_value(), other)
        if type(other) is float and math.isinf(other):
            return operation(0, other)
        if not isinstance(other, int | float | Condition):
            return NotImplemented
        return on_terms(term_of(self), term_of(other))

    return method


def _by_cases(operation: Callable[..., Any]) -> Any:
    return lambda self, *others: operation(operator.index(self), *others)


class Index(StandIn):
    """A whole number. Where Python needs the number itself, the path forks on its few values."""

    __slots__ = ("_term",)
    _real = int
    _called = "a number that depends on m"

    def __init__(self, term: Term) -> None:
        self._term = term

    __add__ = __radd__ = _arithmetic(operator.add, lambda a, b: index(a + b))
    __sub__ = _arithmetic(operator.sub, lambda a, b: index(a - b))
    __rsub__ = _arithmetic(lambda a, b: b - a, lambda a, b: index(b - a))
    __mul__ = __rmul__ = _arithmetic(operator.mul, lambda a, b: index(terms.product(a, b)))
    __ge__ = _arithmetic(operator.ge, lambda a, b: decide(terms.at_least(a, b)))
    __le__ = _arithmetic(operator.le, lambda a, b: decide(terms.at_least(b, a)))
    __lt__ = _arithmetic(operator.lt, lambda a, b: decide(terms.less(a, b)))
    __gt__ = _arithmetic(operator.gt, lambda a, b: decide(terms.less(b, a)))
    __eq__ = _arithmetic(operator.eq, lambda a, b: decide(terms.equal(a, b)))
    __ne__ = _arithmetic(operator.ne, lambda a, b: decide(terms.not_(terms.equal(a, b))))

    def __neg__(self) -> Any:
        return 0 - self

    def __pos__(self) -> Any:
        return self

    def __abs__(self) -> Any:
        return index(terms.larger(term_of(self), ZERO - term_of(self)))

    def __truediv__(self, other: Any) -> Any:
        return (self._as_value() if isinstance(other, Fraction) else operator.index(self)) / other

    def __floordiv__(self, divisor: Any) -> Any:
        if type(divisor) is int and divisor > 0:
            return index(terms.quotient(term_of(self), divisor))
        return _divided(self, divisor, operator.floordiv, QUOTIENT)

    def __mod__(self, divisor: Any) -> Any:
        if type(divisor) is int and divisor > 0:
            return index(terms.remainder(term_of(self), divisor))
        return _divided(self, divisor, operator.mod, remainder)

    def __rfloordiv__(self, number: Any) -> Any:
        return _divided(number, self, operator.floordiv, QUOTIENT)

    def __rmod__(self, number: Any) -> Any:
        return _divided(number, self, operator.mod, remainder)

    def __divmod__(self, divisor: object) -> Any:
        return self // divisor, self % divisor

    def __pow__(self, power: Any) -> Any:
        if type(power) is int and 0 <= power <= 8:
            return math.prod([self] * power)
        return operator.index(self) ** power

    def __bool__(self) -> bool:
        return bool(self != 0)

    def __index__(self) -> int:
        term, (low, high) = term_of(self), self._bounds()
        if high - low > _MOST_CASES:
            current.get().give_up(
                "a number that depends on m is used where Python needs the number itself; "
                "use `search`, slices of the goods, or a loop with an `invariant`"
            )
        cases = range(int(low), int(high))
        return next((k for k in cases if running().truth(terms.equal(term, k))), int(high))

    __hash__, __int__, __float__ = _by_cases(hash), _by_cases(int), _by_cases(float)

    def _bounds(self) -> tuple[float, float]:
        return self._term.low, self._term.high

    def _ceil_log2(self) -> Any:
        return index(costs.log(term_of(self)))

    def _as_value(self) -> Any:
        return symbolic(terms.real(term_of(self)))


for _name in ("invert", "round", "trunc", "floor", "ceil", "lshift", "rshift", "and", "or", "xor"):
    setattr(Index, f"__{_name}__", _by_cases(getattr(int, f"__{_name}__")))
for _name in (
    "truediv",
    "divmod",
    "pow",
    "lshift",
    "rshift",
    "and",
    "or",
    "xor",
):
    setattr(Index, f"__r{_name}__", _by_cases(getattr(int, f"__r{_name}__")))


class Good(Index):
    """One of the goods. As long as it is only a name, a proof is true of any line of goods."""

    __slots__ = ()
    _called = "a good"

    def __eq__(self, other: object) -> Any:
        if type(other) is Good:
            return decide(terms.equal(self._term, other._term))
        return super().__eq__(other)

    def __ne__(self, other: object) -> Any:
        return negated(self == other)

    __hash__ = Index.__hash__

    def _bounds(self) -> tuple[float, float]:
        return max(self._term.low, 0), min(self._term.high, running().goods.size.high - 1)


def _divided(number: Any, divisor: Any, plain: Any, on_terms: Callable[[Term, Term], Term]) -> Any:
    many = type(divisor) is Index and divisor._term.high - divisor._term.low > _MOST_CASES
    if many and isinstance(number, int):
        if divisor > 0:
            return index(on_terms(term_of(number), divisor._term))
        if divisor == 0:
            raise ZeroDivisionError("a whole number is divided by 0")
        found = index(on_terms(ZERO - term_of(number), ZERO - divisor._term))
        return found if plain is operator.floordiv else -found
    return plain(*(int(x) if type(x) in (Index, Good) else x for x in (number, divisor)))


def remainder(term: Term, divisor: Term) -> Term:
    """The divisor is positive. That of a successor is spelled out, which spares the solver."""
    if term is ZERO:
        return ZERO
    if terms.summands(term)[1] != 1:
        return REMAINDER(term, divisor)
    after = REMAINDER(term - 1, divisor) + 1
    return terms.ite(terms.equal(after, divisor), ZERO, after)


def index(term: Term) -> Any:
    return Index(term) if term.constant is None else int(term.constant)


def term_of(number: Any) -> Term:
    kind = type(number)
    if kind is Good:
        run = running()
        run.require_the_whole_line("the number of a good")
        run.numbered = True
    if kind is Index or kind is Good:
        return number._term  # type: ignore[no-any-return]
    if kind is Condition:
        return terms.count([number._term])
    if kind is not int and kind is not bool:
        current.get().give_up("a whole number is needed here, and no float or fraction")
    return terms.number(int(number))
