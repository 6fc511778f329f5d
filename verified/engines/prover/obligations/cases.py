"""Splits a goal by the paths on which the program has made its bundles."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Iterator

from verified.engines.prover.obligations.generation import Place
from verified.engines.prover.obligations.known import Known, positive
from verified.engines.prover.program.statements import (
    Branch,
    Call,
    Failure,
    Program,
    Query,
    Setting,
    statements_in,
)
from verified.terms.binders import rewritten
from verified.terms.language import (
    BINDERS,
    GOODS,
    INT,
    REAL,
    TRUE,
    Term,
    and_,
    implies,
    not_,
    summands,
)

_CLOSED = BINDERS | {"witness", "probes"}
_FEW_COUNTED = 20


def branch_tests(program: Program, *, busy: bool) -> dict[Term, int]:
    """The tests of the branches with their places. A `busy` one does more than pick a value."""
    branches = (each for each in statements_in(program.body) if isinstance(each, Branch))
    kept = (
        x
        for x in branches
        if not busy
        or any(
            isinstance(y, Query | Call) or getattr(y, "failure", None) is Failure.CLAIM
            for y in statements_in([x])
        )
    )
    tests = dict.fromkeys(positive(each.test) for each in kept if not each.test.placeholders)
    return {test: place for place, test in enumerate(tests)}


def cases_of(
    setting: Setting, goal: Term, tests: dict[Term, int], most: int
) -> list[tuple[Term, ...]]:
    """Lists of tests, of which one is true throughout, whatever the instance."""
    waiting, found = deque[tuple[Term, ...]]([()]), list[tuple[Term, ...]]()
    while waiting:
        case = waiting.popleft()
        test = min(
            _undecided(goal, tests, Known(setting, case, with_bounds=False)),
            key=tests.__getitem__,
            default=None,
        )
        if test is None or len(waiting) + len(found) + 1 >= most:
            found.append(case)
        else:
            waiting += [(*case, test), (*case, not_(test))]
    return found


def parts_of(goal: Term) -> list[Term]:
    """Goals that together say the same: the conjuncts, also of the conclusion of an implication."""
    if goal.op == "and":
        return [part for each in goal.args for part in parts_of(each)]
    if goal.op == "not" and goal.args[0].op == "and":
        *premises, last = goal.args[0].args or (TRUE,)
        if not_(last).op == "and" and any(x.op == "all" for x in not_(last).args):
            return [implies(and_(*premises), each) for each in parts_of(not_(last))]
    return [goal]


def outcomes(
    place: Place, goal: Term, is_ruled_out: Callable[[Place], bool]
) -> Iterator[tuple[Place, Term]]:
    """Cases in which a long count has no choice left, so that its equal parts cancel."""
    test = next(_choices(goal, set()), None) if _is_a_long_count(goal) else None
    if test is None:
        yield place, goal
        return
    for arm, taken in ((1, test), (2, not_(test))):

        def leaf(term: Term, _: int) -> Term | None:
            if term.op == "ite" and term.args[0] is test:
                return rewritten(term.args[arm], leaf)
            return term if not term.args or term.op in _CLOSED else None

        if not is_ruled_out(inner := place.under(taken)):
            yield from outcomes(inner, rewritten(goal, leaf), is_ruled_out)


def _is_a_long_count(goal: Term) -> bool:
    atom = positive(goal)
    parts = summands(atom.args[0])[0] if atom.op == "nonnegative" else ()
    return sum(x.op == "ite" and x.high - x.low == 1 for _, x in parts) > _FEW_COUNTED


def _choices(term: Term, seen: set[Term]) -> Iterator[Term]:
    """The tests that choose among bundles or among their values."""
    if term not in seen and term.op not in _CLOSED:
        seen.add(term)
        if term.op == "ite" and term.sort in (GOODS, REAL):
            yield term.args[0]
        for each in term.args:
            yield from _choices(each, seen)


def _undecided(goal: Term, tests: dict[Term, int], known: Known) -> Iterator[Term]:
    """Those of the tests on which the lines of the goal, or their ends, still depend."""
    setting = known.definitions.setting

    def among(test: Term) -> Iterator[Term]:
        if not (known.follows(test) or known.follows(not_(test))):
            inner = positive(test)
            yield from (
                [inner]
                if inner in tests
                else (x for each in inner.args if inner.op == "and" for x in among(each))
            )

    seen, waiting = set(), [goal]
    while waiting:
        if (term := waiting.pop()) in seen:
            continue
        seen.add(term)
        if term.op != "ite":
            waiting += term.args[:2] if term.op == "search" else term.args
        elif (taken := known.follows(term.args[0])) or known.follows(not_(term.args[0])):
            waiting.append(term.args[1 if taken else 2])
        else:
            waiting += term.args[1:]
            yield from (
                among(term.args[0])
                if term.sort == GOODS or (term.sort == INT and term.high >= setting.goods.high - 1)
                else ()
            )
