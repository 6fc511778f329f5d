"""Terms with a bound variable. It is numbered by the binders between it and its own."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from functools import reduce

from verified.terms import language as terms
from verified.terms.language import BINDERS, INT, Term, make


@terms.remembered
def body_at(binder: Term, value: Term) -> Term:
    def leaf(term: Term, depth: int) -> Term | None:
        return term if term.loose <= depth else value if term.op == "bound" else None

    return rewritten(binder.args[-1], leaf)


def replaced(root: Term, old: Term, new: Term) -> Term:
    """With `new` for the placeholder `old`."""
    return instantiated(root, {old: new}) if old.data in root.placeholders else root


def instantiated(root: Term, values: Mapping[Term, Term]) -> Term:
    """With these terms for these placeholders, all at once."""
    wanted = {each.data for each in values}

    def leaf(term: Term, depth: int) -> Term | None:
        if term in values:
            return _shifted(values[term], depth)
        return term if wanted.isdisjoint(term.placeholders) else None

    return rewritten(root, leaf)


def _shifted(root: Term, binders: int) -> Term:
    """The same term, for use under so many more binders."""

    def leaf(term: Term, depth: int) -> Term | None:
        if term.loose <= depth or not binders:
            return term
        return make("bound", INT, term.data + binders, ()) if term.op == "bound" else None

    return rewritten(root, leaf)


def closed(body: Term, variable: Term) -> Term:
    """The last argument of a binder, in which the placeholder has become the bound variable."""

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
            new = done[term, depth] = rebuilt(term, args)
        return new

    return visit(root, 0)


def rebuilt(term: Term, args: list[Term]) -> Term:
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
        case "max" | "min":
            return (terms.larger if term.op == "max" else terms.smaller)(*args)
        case "real":
            return terms.real(*args)
    return make(term.op, term.sort, term.data, tuple(args))
