"""What a `for` can go through when its length is symbolic."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import Any

from verified.engines.reader.lines.shapes import Block, Shape
from verified.engines.reader.run import running
from verified.engines.reader.values.containers import ordered, require_unchanged
from verified.engines.reader.values.numbers import Good, StandIn, index, term_of
from verified.engines.reader.values.rows import Row
from verified.terms.language import ZERO, Term, larger, quotient, scaled


@dataclass(frozen=True)
class Steps:
    size: Term
    item: Callable[[Term], Any]
    counter: Callable[[Term], Any]
    """What the loop's first variable counts as in an invariant after so many rounds, or None."""
    line: Shape | None = None
    source: tuple[Any, Shape | None] = (None, None)
    """The list or the set that it goes through, and what that must go on holding."""


class Counted(StandIn):
    """A `range` with a symbolic end, or `enumerate` of goods."""

    __slots__ = ("_real", "_steps", "_used")
    _called = "a range that depends on m, outside a `for`"

    def __init__(self, real: type, steps: Steps) -> None:
        self._real, self._steps, self._used = real, steps, False

    def __iter__(self) -> Iterator[Any]:
        if running().fixed is None:
            self._refuse()
        steps = self._take()
        for k in range(index(steps.size)):
            require_unchanged(*steps.source)
            yield steps.item(term_of(k))
        require_unchanged(*steps.source)

    def _take(self) -> Steps:
        if self._used and self._real is enumerate:
            running().give_up("`enumerate` of goods is used a second time; call it again")
        self._used = True
        return self._steps

    def __reversed__(self) -> Iterator[Any]:
        return iter(list(self)[::-1])

    def __contains__(self, item: object) -> bool:
        return item in list(self)

    __len__ = __bool__ = __eq__ = __getitem__ = __next__ = StandIn._refuse


def counted(start: Any, stop: Any, step: int) -> Counted:
    first, sign = term_of(start), 1 if step > 0 else -1
    span = scaled(term_of(stop) - first, sign)
    size = larger(span if step == sign else quotient(span + abs(step) - 1, abs(step)), ZERO)

    def item(turn: Term) -> Any:
        return index(first + scaled(turn, step))

    return Counted(range, Steps(size, item, item))


def enumerated(steps: Steps, start: Any) -> Counted:
    def place(turn: Term) -> Any:
        return index(turn + term_of(start))

    return Counted(
        enumerate, replace(steps, item=lambda k: (place(k), steps.item(k)), counter=place)
    )


def steps_of(items: Any) -> Steps | None:
    if type(items) is Counted:
        return items._take()
    if issubclass(type(items), Row):
        return Steps(running().n, lambda turn: items[index(turn)], lambda turn: None)
    line = ordered(items)
    if line is None:
        return None

    def item(turn: Term) -> Good:
        running().path.goods.append(line.at(turn))
        return Good(line.at(turn))

    def counter(turn: Term) -> Any:
        return index(turn) if isinstance(line, Block) and line.start is ZERO else None

    return Steps(line.size, item, counter, line, (items, items._shape))
