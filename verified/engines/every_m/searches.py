"""`search`, replaced by its contract. Its test is run once, on an arbitrary place in the range."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from verified.engines.every_m import costs, terms
from verified.engines.every_m.binders import first_passing
from verified.engines.every_m.costs import Cost, Polynomial
from verified.engines.every_m.forking import formula
from verified.engines.every_m.indices import Index, index, term_of
from verified.engines.every_m.terms import FALSE, ONE, TRUE, Term
from verified.model.primitives import ceil_log2

if TYPE_CHECKING:
    from verified.engines.every_m.run import Run


def search(run: Run, first: int, last: int, test: Callable[[Any], bool]) -> int:
    low, high = term_of(first), term_of(last)
    found, cost = run.once(("search", low, high), lambda: _summary(run, low, high, test))
    run.searched = True
    run.path.cost.add(cost)
    return index(found)  # type: ignore[no-any-return]


def _summary(run: Run, low: Term, high: Term, test: Callable[[Any], bool]) -> tuple[Term, Cost]:
    probe, mode = terms.placeholder(), replace(run.path.mode, merging=True)
    in_range = terms.within(low, probe, high)
    paths = list(run.explore(lambda: bool(test(Index(probe))), [test], mode, in_range))
    passes = formula([(path, TRUE if path.result else FALSE) for path in paths])

    # A set that is the same at every probe is paid for once.
    worst = costs.worst(path.cost for path in paths)
    fixed = {value for value in worst.asked if probe.data not in value.placeholders}
    each = costs.highest(replace(p.cost, asked=p.cost.asked - fixed).queries for p in paths)
    repeated = costs.times(each, _probes(run, high - low + 1)) if each else each
    return first_passing(low, high, probe, passes), Cost(fixed, repeated, worst.blocks)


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
