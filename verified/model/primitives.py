"""What an algorithm may call besides `value`. Outside a check, each does the obvious thing."""

from __future__ import annotations

import functools
from collections.abc import Callable, Iterable
from typing import Any, Generic, ParamSpec, TypeVar

from verified.model.bundle import Bundle, as_bundle
from verified.model.notation import value_text
from verified.model.observer import current

_P = ParamSpec("_P")
_T = TypeVar("_T")


def search(first: int, last: int, test: Callable[[int], bool]) -> int:
    """Binary search for a k in first..last where `test` turns true.

    `test(k)` holds unless k is `last`, and `test(k - 1)` fails unless k is `first`. So `last` is
    the fallback and is never tested. If `test` stays true once it is true, k is the first to pass.
    It takes at most `ceil_log2(last - first + 1)` tests. If `last < first`, k is `first`.

    >>> search(0, 10**12, lambda k: k * k >= 2000)
    45
    """
    return current.get().search(first, last, test)


def ceil_log2(number: int) -> int:
    """The least k >= 0 with 2**k >= number. Exact, defined at 0, and understood by `prove`.

    >>> [ceil_log2(m) for m in range(6)]
    [0, 0, 1, 2, 2, 3]
    """
    return max(number - 1, 0).bit_length()


def fold(
    goods: Bundle,
    start: _T,
    body: Callable[[_T, int], _T],
    *,
    invariant: Callable[[_T, Bundle], bool],
) -> _T:
    """A loop over the goods, `state = body(state, good)`, that can be proved for every m.

    `invariant(state, done)` says what is true once the goods of `done` have been dealt with.
    """
    for good in as_bundle(goods):
        start = body(start, good)
    return start


def case(name: str) -> None:
    """Mark a case of the algorithm. A verdict lists the cases that no instance reached."""
    current.get().case(name)


def note(name: str, value: object) -> None:
    """Have a counterexample show a value, such as a lottery or prices. The last one counts."""
    if (notes := current.get().notes) is not None:
        notes[value_text(name)] = value_text(value)


def step(name: str, statement: Callable[[], bool]) -> None:
    """State a step of the proof, to be checked at this point. Its queries are not counted."""
    current.get().step(name, statement)


def invariant(statement: Callable[[], bool], decreases: Callable[[], int] | None = None) -> None:
    """As the first line of a loop: what is true whenever the loop's test is reached.

    That includes the last time, when the variable of `for k in range(a, b)` counts as b. A `while`
    also needs `decreases`, a whole number that falls in each round and is not negative in the body.
    """
    current.get().invariant(statement)


def choose(options: Iterable[_T]) -> _T:
    """Any one of `options`. A check covers every choice; outside a check it is the first."""
    listed = list(options)
    if not listed:
        raise ValueError("there is nothing to choose from")
    return current.get().chosen(listed[current.get().choose(range(len(listed)))])


class Subroutine(Generic[_P, _T]):
    def __init__(self, function: Callable[_P, _T]) -> None:
        self.function: Callable[..., _T] = function
        functools.update_wrapper(self, function)

    def __call__(self, *arguments: _P.args, **named: _P.kwargs) -> _T:
        if named:
            return self.function(*arguments, **named)
        result: Any = current.get().call(self, arguments)
        return result  # type: ignore[no-any-return]


def subroutine(function: Callable[_P, _T]) -> Subroutine[_P, _T]:
    """Mark a function of one agent, its first argument, whose result depends on nothing else.

    The bounded engines then merge its paths that return the same result, and `prove` can replace
    its calls by a claim that has been proved of it.
    """
    return Subroutine(function)
