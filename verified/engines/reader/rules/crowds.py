"""The rules that keep three agents in sight standing for all. See `values/rows.py`."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from verified.engines.reader import costs
from verified.engines.reader.lines.shapes import EMPTY, ends
from verified.engines.reader.rules.statements import statement
from verified.engines.reader.run import Run, running
from verified.engines.reader.values.bundles import Line, shape_of
from verified.engines.reader.values.containers import List, Set
from verified.engines.reader.values.numbers import Index, remainder
from verified.engines.reader.values.rows import ONE_AT_A_TIME, Row, row
from verified.engines.reader.values.sequences import Counted
from verified.engines.reader.values.states import (
    Apart,
    Node,
    Place,
    Snapshot,
    is_lasting,
    is_same,
    leaves_of,
)
from verified.model.bundle import Bundle
from verified.model.properties import Outcome, partitions
from verified.terms.binders import some
from verified.terms.language import BOOL, Symbol, Term, equal, ite, not_, or_, placeholder

_FOCUSED = Symbol("third_agent_is_chosen", BOOL)()
_BUNDLES = (Line, Bundle, List, Set)


@contextmanager
def of_the_pair(run: Run, pair: tuple[int, int] = (0, 1)) -> Iterator[None]:
    before, run.pair = run.pair, pair if run.numbers else None
    try:
        yield
    finally:
        run.pair = before


def focus(run: Run, turn: Term) -> list[Term]:
    """That the agent whose turn it is, is in sight. The third agent can be chosen only once."""
    if not run.numbers or _FOCUSED in run.path.context:
        return []
    return [_FOCUSED, or_(*(equal(remainder(turn, run.n), each) for each in run.numbers))]


def is_everybody(run: Run, items: Any) -> bool:
    if type(items) is Counted and items._real is range and run.numbers:
        turn = placeholder()
        return items._steps.size is run.n and items._steps.item(turn)._term is turn
    return issubclass(type(items), Row)


def for_each_agent(items: Any, element: Callable[[Any], Any]) -> Row:
    """A list comprehension. It runs for three agents and not for n, so it must leave no trace."""
    run, over_a_row = running(), issubclass(type(items), Row)
    held: Any = items._cells if over_a_row else (*map(Index, run.numbers), None)
    *given, others = held
    paid, run.path.cost = run.path.cost, costs.Cost()
    try:
        snapshot = Snapshot(element, items if over_a_row else None)
        before, cells = snapshot.state(), tuple(map(run.read(element), given))
        *after, made = snapshot.state(cells)
    except Apart as reason:
        run.give_up(f"for any number of agents, a comprehension over them cannot use {reason}")
    spent, run.path.cost = run.path.cost, paid
    shared = any(type(each) is Place for each in leaves_of(made))
    if shared or spent.own or not is_same(tuple(after), before[:-1]):
        run.give_up(
            "for any number of agents, a comprehension over them must make new entries, change "
            "nothing, and ask only about each single good"
        )
    paid.add(spent)
    if not any(type(each) in _BUNDLES for each in cells):
        return row(cells)
    good = placeholder()
    run.path.goods += [
        end for each in given[:2] if others is not None for end in ends(shape_of(each))
    ]
    new, old = (
        shape_of(cells[0]).has(good),
        (EMPTY if others is None else shape_of(given[0])).has(good),
    )
    same = not_(some(good, ite(new, not_(old), old)))
    run.require("each agent's new bundle is empty, or has the goods of her old one", same)
    return row(cells, Line(EMPTY) if others is None else others)


def copied(items: Row, kind: type[Row]) -> Row:
    if not all(map(is_lasting, items._cells)):
        running().give_up("for any number of agents, only a list of Bundles or numbers is copied")
    return row(items._cells[:-1], items._cells[-1], kind)


def with_others_unknown(part: Any, hole: Any) -> Any:
    """A loop's first form. Whose goods are out of sight changes with the third agent."""
    if type(part) is tuple:
        return tuple(with_others_unknown(each, hole) for each in part)
    if type(part) is Node and issubclass(part.kind, Row) and part.parts[-1] is not None:
        return Node(part.kind, (*part.parts[:-1], hole))
    return part


def require_one_form(run: Run, forms: int, moved: bool) -> None:
    """With several, what is known of the third agent could depend on the rounds of others."""
    if run.numbers and (forms > 1 or moved):
        run.give_up(ONE_AT_A_TIME)


def owe_the_result(run: Run, returned: Any) -> None:
    if not issubclass(type(returned), Row):
        run.give_up("for any number of agents, return a list with an entry for each")
    goods, own = Line(run.goods), returned._cells[0]
    if type(own) not in _BUNDLES or (type(own) is List and own._shape is None and len(own) > 1):
        run.give_up(
            "for any number of agents, a bundle must be a Bundle, or a list or set of goods"
        )
    with of_the_pair(run):
        run.require("the bundles partition the goods", statement(run, partitions, returned, goods))
    outcome = Outcome(map(run.bundle, returned._cells[:2]), goods)  # type: ignore[arg-type]
    for each in run.claim.properties:
        goal = statement(run, each.holds, run.agents[:2], outcome)
        run.require(f"the allocation has the property {each.name}", goal)
