"""Terms with a bound variable. It is numbered by the binders between it and its own."""

from __future__ import annotations

from collections.abc import Callable
from functools import reduce

from verified.terms import language as terms
from verified.terms.language import BINDERS, BOOL, FALSE, INT, REAL, Symbol, Term, make


def first_passing(first: Term, last: Term, probe: Term, test: Term) -> Term:
    """What `search` returns. It is a function of its range and its test, so it is a term."""
    return make("search", INT, None, (first, last, _close(test, probe)))


def the(exists: Term, variable: Term, test: Term) -> Term:
    """The one whole number that passes the test, provided that `exists` is true."""
    return make("the", INT, None, (exists, _close(test, variable)))


def some(variable: Term, test: Term, *instances: Term) -> Term:
    """Some integer passes the test. Each of `instances` says that a likely one does."""
    if test is FALSE:
        return FALSE
    quantifier = make("some", BOOL, None, (_close(test, variable),))
    return make("hinted", BOOL, None, (quantifier, *instances)) if instances else quantifier


def detail(test: Term) -> Term:
    """The same as the test, but only the most thorough questions are told so."""
    return test if terms.is_known(test) else make("detail", BOOL, None, (test,))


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

    return rewritten(binder.args[-1], leaf)


def replaced(root: Term, old: Term, new: Term) -> Term:
    """With `new` for the placeholder `old`."""
    return rewritten(
        root,
        lambda term, _: new if term is old else None if old.data in term.placeholders else term,
    )


def _close(body: Term, variable: Term) -> Term:
    def leaf(term: Term, depth: int) -> Term | None:
        if term is variable:
            return make("bound", INT, depth, ())
        return None if variable.data in term.placeholders else term

    return rewritten(body, leaf)


def rewritten(root: Term, leaf: Callable[[Term, int], Term | None]) -> Term:
    """`leaf` is given each part and the binders around it. It gives the new part, or None."""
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
        case "product":
            return reduce(terms.product, args)
        case "div" | "mod":
            return (terms.quotient if term.op == "div" else terms.remainder)(args[0], term.data)
        case "real":
            return terms.real(*args)
    return make(term.op, term.sort, term.data, tuple(args))
