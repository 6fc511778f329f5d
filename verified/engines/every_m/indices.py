"""Whole numbers that depend on m. One acts exactly as an int would, or the proof gives up."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any, NoReturn

from verified.engines.every_m import terms
from verified.engines.every_m.terms import FALSE, ONE, TRUE, ZERO, Symbol, Term
from verified.model.conditions import Condition
from verified.model.observer import current


@dataclass(frozen=True, eq=False)
class Holds(Condition):
    term: Term


def decide(term: Term) -> Any:
    """A bool in an algorithm, by a fork if need be; a condition in a statement."""
    if term is TRUE or term is FALSE:
        return term is TRUE
    return current.get().condition(Holds(term))


def refusal(message: str) -> Callable[..., NoReturn]:
    def refuse(*_: object, **__: object) -> NoReturn:
        current.get().give_up(message)

    return refuse


def _log_axioms(log: Term, functions: frozenset[int]) -> Iterator[Term]:
    number = log.args[0]
    yield terms.ite(
        terms.at_least(ONE, number), terms.equal(log, 0), terms.within(ONE, log, number)
    )


LOG = Symbol("ceil_log2", low=0, slope=1, axioms=_log_axioms)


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

    __hash__ = __str__ = __repr__ = __format__ = __reduce_ex__ = _refuse


class WholeNumber(StandIn):
    """An int of which nothing can be done yet."""

    __slots__ = ("term",)
    _real = int

    def __init__(self, term: Term) -> None:
        self.term = term


for _name in (
    *[
        "index",
        "int",
        "float",
        "complex",
        "bool",
        "neg",
        "pos",
        "abs",
        "invert",
        "round",
        "trunc",
        "floor",
        "ceil",
        "lt",
        "le",
        "gt",
        "ge",
    ],
    *(
        side + operation
        for operation in ["add", "sub", "mul", "truediv", "floordiv", "mod", "divmod", "pow"]
        + ["lshift", "rshift", "and", "or", "xor"]
        for side in ("", "r")
    ),
):
    setattr(WholeNumber, f"__{_name}__", StandIn._refuse)


class Index(WholeNumber):
    __slots__ = ()
    _called = "a number that depends on m"

    def __add__(self, other: object) -> Any:
        return index(self.term + term_of(other))

    __radd__ = __add__

    def __sub__(self, other: object) -> Any:
        return index(self.term - term_of(other))

    def __rsub__(self, other: object) -> Any:
        return index(term_of(other) - self.term)

    def __neg__(self) -> Any:
        return index(ZERO - self.term)

    def __abs__(self) -> Any:
        return index(terms.larger(self.term, ZERO - self.term))

    def __mul__(self, other: object) -> Any:
        return index(terms.product(self.term, term_of(other)))

    __rmul__ = __mul__

    def __floordiv__(self, divisor: object) -> Any:
        if type(divisor) is not int or divisor <= 0:
            current.get().give_up("`prove` can divide a position only by a positive constant")
        return index(terms.quotient(self.term, divisor))

    def __mod__(self, divisor: Any) -> Any:
        return self - self // divisor * divisor

    def __divmod__(self, divisor: object) -> Any:
        return self // divisor, self % divisor

    def __pow__(self, power: object) -> Any:
        if type(power) is not int or not 0 <= power <= 8:
            self._refuse()
        return 1 if power == 0 else self * self ** (power - 1)

    def ceil_log2(self) -> Any:
        return Index(LOG(self.term))

    def __ge__(self, other: object) -> Any:
        return decide(terms.at_least(self.term, term_of(other)))

    def __le__(self, other: object) -> Any:
        return decide(terms.at_least(term_of(other), self.term))

    def __lt__(self, other: object) -> Any:
        return decide(terms.less(self.term, term_of(other)))

    def __gt__(self, other: object) -> Any:
        return decide(terms.less(term_of(other), self.term))

    def __eq__(self, other: object) -> Any:
        return other is not None and decide(terms.equal(self.term, term_of(other)))

    def __ne__(self, other: object) -> Any:
        return other is None or decide(terms.not_(terms.equal(self.term, term_of(other))))

    def __bool__(self) -> bool:
        return bool(self != 0)

    __hash__ = StandIn._refuse
    __index__ = __int__ = refusal(
        "a number that depends on m is used as a range or as a place in a list; "
        "use `search`, slices of the goods, or `fold`"
    )


def index(term: Term) -> Any:
    return Index(term) if term.constant is None else int(term.constant)


def term_of(number: Any) -> Term:
    if type(number) is Index:
        return number.term
    if type(number) is not int and type(number) is not bool:
        current.get().give_up(
            "`prove` needs a whole number here: no float, fraction or good "
            "(`goods.index(good)` is a good's position)"
        )
    return terms.number(int(number))
