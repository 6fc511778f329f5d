"""Functions and methods that the compiler reads as ordinary code. Tests run them beside the real.

They are never run in a proof, and take a rule of the compiler's for every operation in them.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from fractions import Fraction
from typing import TypeVar

from verified.model.allocations import allocations
from verified.model.bundle import Bundle
from verified.model.conditions import all_of, any_of
from verified.model.oracle import Agent
from verified.model.primitives import choose, invariant
from verified.model.properties import Outcome

_T = TypeVar("_T")
_K = TypeVar("_K")


def fold(
    goods: Bundle,
    start: _T,
    body: Callable[[_T, int], _T],
    *,
    invariant: Callable[[_T, Bundle], bool],
) -> _T:
    return _fold(Bundle(goods), start, body, invariant)


def _fold(
    line: Bundle, state: _T, body: Callable[[_T, int], _T], holds: Callable[[_T, Bundle], bool]
) -> _T:
    for done, good in enumerate(line):
        invariant(lambda: holds(state, line[:done]))
        state = body(state, good)
    return state


def best_allocation(
    agents: Sequence[Agent],
    goods: Iterable[int],
    key: Callable[[Outcome], Fraction],
    *,
    partial: bool = False,
) -> Outcome:
    options = allocations(Bundle(goods), len(agents), partial=partial)
    keys = [key(each) for each in options]
    top = max(keys)
    return choose([each for each, own in zip(options, keys, strict=True) if not own < top])


def implies(premise: bool, conclusion: bool) -> bool:
    return not all_of([premise]) or any_of([conclusion])


def absolute(number: Fraction, /) -> Fraction:
    return +number if number > 0 else 0 - number


def divide(number: int, divisor: int, /) -> tuple[int, int]:
    return number // divisor, number % divisor


def reduce(function: Callable[[_T, _T], _T], items: Iterable[_T], /, *initial: _T) -> _T:
    found = list(initial)
    if len(found) > 1:
        raise TypeError
    for each in items:
        found = [function(found[0], each) if found else each]
    if not found:
        raise TypeError
    return found[0]


def prod(factors: Iterable[int], /, *, start: int = 1) -> int:
    for each in factors:
        start = start * each
    return start


def accumulate(items: Iterable[int], /, *, initial: int | None = None) -> Iterator[int]:
    return _sums(iter(items), initial)


def _sums(items: Iterator[int], initial: int | None) -> Iterator[int]:
    total, begun = 0, False
    if initial is not None:
        total, begun = initial, True
        yield total
    for each in items:
        total, begun = total + each if begun else each, True
        yield total


def chain(*iterables: Iterable[_T]) -> Iterator[_T]:
    return (each for items in iterables for each in items)


def chain_from(iterables: Iterable[Iterable[_T]], /) -> Iterator[_T]:
    return (each for items in iterables for each in items)


def mapped(function: Callable[[_K], _T], items: Iterable[_K], /) -> Iterator[_T]:
    return (function(each) for each in items)


def filtered(test: Callable[[_T], object] | None, items: Iterable[_T], /) -> Iterator[_T]:
    return (each for each in items if (each if test is None else test(each)))


def ordered_pairs(items: Sequence[_T]) -> Iterator[tuple[_T, _T]]:
    """`permutations(items, 2)`, however many items there are."""
    return ((a, b) for i, a in enumerate(items) for j, b in enumerate(items) if i != j)


def pairs(items: Sequence[_T]) -> Iterator[tuple[_T, _T]]:
    """`combinations(items, 2)`."""
    return ((a, b) for i, a in enumerate(items) for j, b in enumerate(items) if i < j)


def count(items: Sequence[_T], wanted: _T, /) -> int:
    return sum(each == wanted for each in items)


def list_insert(items: list[_T], place: int, item: _T, /) -> None:
    items[place + 0 : place] = [item]


def list_pop(items: list[_T], place: int = -1, /) -> _T:
    item = items[place + 0]
    del items[place]
    return item


def list_clear(items: list[_T], /) -> None:
    items[:] = []


def list_reverse(items: list[_T], /) -> None:
    items[:] = items[::-1]


def deque_pop(items: list[_T], /) -> _T:
    return list_pop(items)


def deque_popleft(items: list[_T], /) -> _T:
    return list_pop(items, 0)


def set_clear(items: set[_T], /) -> None:
    items &= set()


def set_discard(items: set[_T], item: _T, /) -> None:
    if item in items:
        items.remove(item)


def set_pop(items: set[_T], /) -> _T:
    if not items:
        raise KeyError
    item = next(iter(items))
    items.remove(item)
    return item


def set_update(items: set[_T], other: Sequence[_T], /) -> None:
    items |= set(other) if len(other) else set()


def set_difference_update(items: set[_T], other: Sequence[_T], /) -> None:
    items -= set(other) if len(other) else set()


def set_union(items: set[_T], /, *others: Iterable[_T]) -> set[_T]:
    found = items | set()
    for each in others:
        found = found | set(each)
    return found


def set_difference(items: set[_T], other: Sequence[_T], /) -> set[_T]:
    return items - (set(other) if len(other) else set())


def set_intersection(items: set[_T], other: Sequence[_T], /) -> set[_T]:
    return items & (set(other) if len(other) else set())


def set_issubset(items: set[_T], other: Sequence[_T], /) -> bool:
    return not set_difference(items, other)


def set_issuperset(items: set[_T], other: Iterable[_T], /) -> bool:
    return all(each in items for each in other)


def set_isdisjoint(items: set[_T], other: Iterable[_T], /) -> bool:
    return not any(each in items for each in other)


def dict_get(entries: dict[_K, _T], key: _K, default: _T | None = None, /) -> _T | None:
    return entries[key] if key in entries else default  # noqa: SIM401


def dict_setdefault(
    entries: dict[_K, _T | None], key: _K, default: _T | None = None, /
) -> _T | None:
    if key not in entries:
        entries[key] = default
    return entries[key]


def dict_pop(entries: dict[_K, _T], key: _K, /, *default: _T) -> _T:
    if len(default) > 1:
        raise TypeError
    if key not in entries:
        if not default:
            raise KeyError
        return default[0]
    value = entries[key]
    del entries[key]
    return value


def dict_fromkeys(keys: Iterable[_K], value: _T | None = None, /) -> dict[_K, _T | None]:
    return {key: value for key in keys}  # noqa: C420


def default_entry(factory: Callable[[], _T], entries: dict[_K, _T], key: _K) -> _T:
    entries[key] = value = factory()
    return value
