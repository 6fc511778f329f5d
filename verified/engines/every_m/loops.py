"""`fold`, replaced by its invariant. Its body is run once, from any state that meets it."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from verified.engines.every_m import costs, shapes, terms
from verified.engines.every_m.costs import Cost
from verified.engines.every_m.indices import Index, term_of
from verified.engines.every_m.lines import Good, Line
from verified.engines.every_m.shapes import EMPTY, Shape
from verified.engines.every_m.terms import ZERO, Symbol, Term
from verified.engines.every_m.unknown_lines import Unknown

if TYPE_CHECKING:
    from verified.engines.every_m.run import Run

Code = Callable[[Any, Any], Any]


def fold(run: Run, goods: Shape, start: Any, body: Code, invariant: Code) -> Any:
    if run.path.mode.merging:
        run.give_up("`prove` cannot follow `fold` in a statement or in the test of a search")
    state, fact, cost = run.once(
        ("fold", goods), lambda: _summary(run, goods, start, body, invariant)
    )
    run.path.facts.append(fact)
    run.path.cost.add(cost)
    return state


def _summary(
    run: Run, goods: Shape, start: Any, body: Code, invariant: Code
) -> tuple[Any, Term, Cost]:
    form = _form(run, start)
    run.require("the invariant is true at first", run.statement(invariant, start, Line(EMPTY)))
    before, after, turn = _arbitrary(run, form), _arbitrary(run, form), Symbol("turn", low=0)()
    done, then_done = (Line(shapes.sliced(goods, ZERO, place)) for place in _places(goods, turn))

    def iteration() -> Any:
        run.path.goods.append(goods.at(turn))
        state = body(before, Good(goods.at(turn)))
        if _form(run, state) != form:
            run.give_up("the state of a `fold` must keep its form")
        kept = run.shared_statement((turn, *_parts(state)), invariant, state, then_done)
        run.require("the loop keeps its invariant", kept)
        return state

    given = terms.less(turn, goods.size), run.statement(invariant, before, done, owing=False)
    paths = list(run.explore(iteration, [body], run.path.mode, *given))

    # Either each turn pays for all that it asks, or each bundle is paid for when it is made.
    plain = costs.highest(path.cost.queries for path in paths)
    prepaid = costs.highest(
        replace(
            p.cost, asked=(p.cost.asked | _values(run, p.result)) - _values(run, before)
        ).queries
        for p in paths
    )
    paid = _values(run, start) if prepaid < plain else set()
    repeated = costs.times(prepaid if prepaid < plain else plain, Counter({(costs.GOODS,): 1}))
    blocks = costs.worst(path.cost for path in paths).blocks
    fact = run.statement(invariant, after, Line(goods), owing=False)
    return after, fact, Cost(paid, repeated, blocks)


def _places(goods: Shape, turn: Term) -> tuple[Term, Term]:
    return terms.smaller(turn, goods.size), terms.smaller(turn + 1, goods.size)


def _form(run: Run, state: Any) -> Any:
    if type(state) is tuple:
        return tuple(_form(run, each) for each in state)
    if type(state) not in (Line, Index, int):
        run.give_up("the state of a `fold` must be a bundle, a whole number, or a tuple of them")
    return "bundle" if type(state) is Line else "number"


def _arbitrary(run: Run, form: Any) -> Any:
    if type(form) is tuple:
        return tuple(_arbitrary(run, each) for each in form)
    sums = run.additive_sums
    return Line(Unknown("state", run.goods, sums)) if form == "bundle" else Index(Symbol("state")())


def _values(run: Run, state: Any) -> set[Term]:
    """Each agent's value for each bundle of a state."""
    lines = [each for each in _parts(state) if not isinstance(each, Term) and each.size is not ZERO]
    return {run.value_term(f, shape) for f in range(len(run.sums)) for shape in lines}


def _parts(state: Any) -> list[Shape | Term]:
    if type(state) is tuple:
        return [part for each in state for part in _parts(each)]
    return [state.shape if type(state) is Line else term_of(state)]
