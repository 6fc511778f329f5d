"""Proves the contract of `search`, and its number of probes, from the source of `bisect`."""

from __future__ import annotations

import ast
import inspect
from collections.abc import Callable
from typing import Any

from verified.engines.reader.forking import Mode, Path
from verified.engines.reader.run import Run
from verified.engines.reader.solving.axioms import search_contract
from verified.engines.reader.values.numbers import Index, term_of
from verified.model.conditions import decide
from verified.model.errors import Undecided
from verified.terms import language as terms
from verified.terms.language import BOOL, FALSE, TRUE, Symbol, Term, and_, at_least, equal

NAME = "the contract of search"


def prove_bisection(run: Run, function: Callable[..., int]) -> None:
    """Owe the three parts of an induction over the loop of `function(low, high, test)`."""
    tree = ast.parse(inspect.getsource(function)).body[0]
    match tree:
        case ast.FunctionDef(
            body=[ast.While(orelse=[]) as loop, ast.Return(value=ast.expr() as end)]
        ):
            pass
        case _:
            raise Undecided("the binary search must be one loop and one return")
    names = list(inspect.signature(function).parameters)
    goes_on, result = (compile(ast.Expression(e), "<bisect>", "eval") for e in (loop.test, end))
    body = compile(ast.Module(loop.body, []), "<bisect>", "exec")
    first, last, low, high, half = (Symbol(n)() for n in ("first", "last", "low", "high", "half"))
    passes = Symbol("test", BOOL)

    def invariant(low: Term, high: Term) -> Term:
        return and_(
            at_least(low, first),
            terms.or_(and_(at_least(high, low), at_least(last, high)), _untouched(low, high)),
            terms.or_(equal(high, last), passes(high)),
            terms.or_(equal(low, first), terms.not_(passes(low - 1))),
        )

    def _untouched(low: Term, high: Term) -> Term:
        return and_(equal(low, first), equal(high, last))

    def turn() -> None:
        probes: list[Term] = []

        def test(place: Any) -> Any:
            probes.append(term_of(place))
            run.require("each probe is in the range", terms.within(first, probes[-1], last))
            return decide(passes(probes[-1]))

        state = dict(zip(names, (Index(low), Index(high), test), strict=True))
        if not eval(goes_on, state):
            found = term_of(eval(result, state))
            contract = search_contract(first, last, found, passes)
            run.require("the search meets its contract", and_(*contract))
            run.require("the search ends with no further probe", FALSE if probes else TRUE)
            return
        exec(body, state)
        new_low, new_high = (term_of(state[name]) for name in names[:2])
        run.require("the search keeps its invariant", invariant(new_low, new_high))
        # So a range of at most 2^k places takes at most k probes.
        run.require("a turn takes one probe", TRUE if len(probes) <= 1 else FALSE)
        run.require("a turn needs two places or more", terms.less(low, high))
        halved = terms.implies(
            at_least(half + half, high - low + 1), at_least(half, new_high - new_low + 1)
        )
        run.require("a turn halves the range", halved)

    outer, run.path = run.path, Path(Mode(), (), [], "", [])
    run.require("the invariant of the search is true at first", invariant(first, last))
    list(run.explore(turn, Mode(), invariant(low, high)))
    run.path = outer
