"""`search`, replaced by its contract. Its test is run once, on an arbitrary place in the range."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable
from dataclasses import replace
from typing import Any

from verified.engines.reader import costs
from verified.engines.reader.costs import Cost, Polynomial
from verified.engines.reader.forking import formula
from verified.engines.reader.rules.statements import purely
from verified.engines.reader.run import Run
from verified.engines.reader.values.numbers import Index, index, term_of
from verified.model.primitives import ceil_log2
from verified.terms import language as terms
from verified.terms.binders import first_passing
from verified.terms.language import FALSE, ONE, TRUE, Term


def search(run: Run, first: int, last: int, test: Callable[[Any], bool]) -> int:
    low, high = term_of(first), term_of(last)
    found, cost = run.once(("search", low, high), lambda: _summary(run, low, high, test))
    run.searched = True
    run.path.cost.add(cost)
    return index(found)  # type: ignore[no-any-return]


def _summary(run: Run, low: Term, high: Term, test: Callable[[Any], bool]) -> tuple[Term, Cost]:
    probe, mode = terms.placeholder(), replace(run.path.mode, merging=True)
    in_range, read = terms.within(low, probe, high), run.read(test)
    paths = list(purely(run.explore(lambda: bool(read(Index(probe))), mode, in_range), test))
    passes = formula([(path, TRUE if path.result else FALSE) for path in paths])

    spent = [path.cost for path in paths]
    fixed = {value for value in costs.worst(spent).asked if probe.data not in value.placeholders}
    asks = costs.beyond(spent, fixed).repeated
    cost = costs.repeatedly(spent, asks and _probes(run, high - low + 1), fixed, tabled=False)
    return first_passing(low, high, probe, passes), cost


def _probes(run: Run, places: Term) -> Polynomial:
    if places.constant is not None:
        return Counter({(): ceil_log2(places.constant)})
    m = run.goods.size
    for most, probes in (
        (terms.larger(m, ONE), {(costs.LOG_GOODS,): 1}),
        (m + 1, {(costs.LOG_CUTS,): 1}),
        (m + m + 2, {(costs.LOG_CUTS,): 1, (): 1}),
    ):
        fits = run.obligation("the range of a search is short", terms.at_least(most, places))
        if run.ledger.shows(fits):
            return Counter(probes)
    return Counter({(costs.UNBOUNDED,): 1})
