"""Lists with an entry for each agent, when the number of agents is open.

Three agents are in sight. Two are arbitrary, and whatever is shown of them is true of every pair.
The third is arbitrary too, but in a round of a loop she is whoever's turn it is, unless one of the
two is. Code that reaches for any other agent is not proved.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from verified.engines.reader.run import running
from verified.engines.reader.values.bundles import Line, shape_of
from verified.engines.reader.values.numbers import Index, StandIn, term_of
from verified.model.conditions import condition
from verified.terms.binders import some
from verified.terms.language import ZERO, and_, equal, ite, less, not_, or_, placeholder, within

ONE_AT_A_TIME = (
    "for any number of agents, round t of a loop may deal only with agent t % n, and a list with "
    "an entry for each agent comes from a comprehension over the agents"
)


class Row(StandIn):
    __slots__ = ("_cells",)
    _real: type = list
    _called = "a list with an entry for each agent"
    _cells: tuple[Any, ...]
    """The three entries. Then the goods of all other entries, if they are bundles, or else None."""

    def __getitem__(self, where: Any) -> Any:
        return self._cells[_slot(where)]

    def __setitem__(self, where: Any, value: Any) -> None:
        if isinstance(value, list | set | dict | tuple):
            running().give_up("for any number of agents, change an entry in place, or set a Bundle")
        slot = _slot(where)
        self._cells = (*self._cells[:slot], value, *self._cells[slot + 1 :])

    def __iter__(self) -> Iterator[Any]:
        return iter([self._cells[slot] for slot in _pair()])

    def __len__(self) -> int:
        return len(_pair())

    def __bool__(self) -> bool:
        return True

    def _partitions(self, goods: Any) -> bool:
        """As far as the pair is concerned; and nothing of `goods` is missing from all entries."""
        if self._cells[-1] is None:
            running().give_up("for any number of agents, bundles must start empty")
        whole, good = shape_of(goods), placeholder()
        one, other = (shape_of(self._cells[slot]).has(good) for slot in _pair())
        anywhere = or_(*(shape_of(each).has(good) for each in self._cells))
        wrong = (
            and_(one, other),
            and_(one, not_(whole.has(good))),
            and_(whole.has(good), not_(anywhere)),
        )
        return condition(and_(*(not_(some(good, each)) for each in wrong)))

    __eq__ = __contains__ = __reversed__ = __delitem__ = StandIn._refuse
    __add__ = __radd__ = __mul__ = __rmul__ = StandIn._refuse


class FixedRow(Row):
    __slots__ = ()
    _real = tuple
    __setitem__ = StandIn._refuse


def row(cells: Any, others: Line | None = None, kind: type[Row] = Row) -> Row:
    made = kind()
    made._cells = (*cells, others)
    return made


def in_sight() -> list[Index]:
    """What an invariant gets for `range(n)`. It may mean anything, so long as it is inductive."""
    return [Index(running().numbers[slot]) for slot in _pair()]


def _pair() -> tuple[int, int]:
    run = running()
    return run.pair or run.give_up(ONE_AT_A_TIME)


def _slot(where: Any) -> int:
    run = running()
    if type(where) is slice:
        run.give_up(ONE_AT_A_TIME)
    place = term_of(where)
    if place in run.numbers:
        return run.numbers.index(place)
    if not run.truth(within(ZERO - run.n, place, run.n)):
        raise IndexError("there is no such agent")
    place = ite(less(place, 0), place + run.n, place)
    slots = (slot for slot, number in enumerate(run.numbers) if run.truth(equal(place, number)))
    found = next(slots, None)
    return run.give_up(ONE_AT_A_TIME) if found is None else found
