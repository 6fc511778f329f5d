"""Terms with a bound variable. It is numbered by the binders between it and its own."""

from __future__ import annotations

from collections.abc import Callable

from verified.engines.every_m import terms
from verified.engines.every_m.terms import BINDERS, BOOL, FALSE, INT, REAL, Symbol, Term, make


def first_passing(first: Term, last: Term, probe: Term, test: Term) -> Term:
    """What `search` returns. It is a function of its range and its test, so it is a term."""
    return make("search", INT, None, (first, last, _close(test, probe)))


def some(variable: Term, test: Term, *instances: Term) -> Term:
    """Some integer passes the test. Each of `instances` says that a likely one does."""
    if test is FALSE:
        return FALSE
    quantifier = make("some", BOOL, None, (_close(test, variable),))
    return make("hinted", BOOL, None, (quantifier, *instances)) if instances else quantifier


def value_of_set(function: int, size: Term | None, good: Term, member: Term) -> Term:
    sizes = () if size is None else (size,)
    return make("set", REAL, function, (*sizes, _close(member, good)))


def value_of_piece(sums: Symbol, value: Term, has: Callable[[Term], Term]) -> Term:
    """An additive value, together with the goods that it is the value of."""
    good = terms.placeholder()
    return make("piece", REAL, sums, (value, _close(has(good), good)))


@terms.remembered
def body_at(binder: Term, value: Term) -> Term:
    def leaf(term: Term, depth: int) -> Term | None:
        return term if term.loose <= depth else value if term.op == "bound" else None

    return _rewritten(binder.args[-1], leaf)


def _close(body: Term, variable: Term) -> Term:
    def leaf(term: Term, depth: int) -> Term | None:
        if term is variable:
            return make("bound", INT, depth, ())
        return None if variable.data in term.placeholders else term

    return _rewritten(body, leaf)


def _rewritten(root: Term, leaf: Callable[[Term, int], Term | None]) -> Term:
    done: dict[tuple[Term, int], Term] = {}

    def visit(term: Term, depth: int) -> Term:
        new = leaf(term, depth)
        if new is None:
            new = done.get((term, depth))
        if new is None:
            args = [visit(each, depth) for each in term.args[:-1]]
            args.append(visit(term.args[-1], depth + (term.op in BINDERS)))
            new = done[term, depth] = _rebuilt(term, args)
        return new

    return visit(root, 0)


def _rebuilt(term: Term, args: list[Term]) -> Term:
    match term.op:
        case "sum":
            return terms.linear(
                term.sort, [*zip(term.data[0], args, strict=True), (1, term.data[1])]
            )
        case "nonnegative":
            return terms.at_least(args[0], 0)
        case "zero":
            return terms.equal(args[0], 0)
        case "not":
            return terms.not_(*args)
        case "and":
            return terms.and_(*args)
        case "ite":
            return terms.ite(*args)
    return make(term.op, term.sort, term.data, tuple(args))
