"""Terms of linear real arithmetic, and their SMT-LIB text.

Constants fold, so a formula over known values is a plain bool. Equal terms are the same object.
"""

from __future__ import annotations

import operator
import re
from collections import Counter
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any
from weakref import WeakValueDictionary

from verified.engines.solver import numeral
from verified.model.values import Exact, linear_sum, unknown


@dataclass(eq=False)
class Term:
    sort: str
    head: str
    arguments: tuple[Term | Exact, ...]
    """Empty for a variable, whose `head` only hints at its meaning."""

    def __bool__(self) -> bool:
        raise TypeError("a term has no truth value")


Truth = Term | bool

_MEANINGS: dict[str, Callable[..., Any]] = {
    "and": lambda *parts: all(parts),
    "or": lambda *parts: any(parts),
    "not": operator.not_,
    ">=": operator.ge,
    "+": lambda *parts: sum(parts),
    "*": operator.mul,
    "ite": lambda test, then, otherwise: then if test else otherwise,
}

_terms: WeakValueDictionary[Hashable, Term] = WeakValueDictionary()


def variable(sort: str, name: str, *key: Hashable) -> Term:
    return _shared((sort, name, key), sort, name, ())


def conjunction(parts: Iterable[Truth]) -> Truth:
    return _connect("and", parts, deciding=False)


def disjunction(parts: Iterable[Truth]) -> Truth:
    return _connect("or", parts, deciding=True)


def both(*parts: Truth) -> Truth:
    return conjunction(parts)


def negation(part: Truth) -> Truth:
    if isinstance(part, bool):
        return not part
    if part.head == "not" and part.arguments and isinstance(part.arguments[0], Term):
        return part.arguments[0]
    return _apply("Bool", "not", part)


def implication(premise: Truth, conclusion: Truth) -> Truth:
    return disjunction([negation(premise), conclusion])


def first_true(parts: Iterable[Truth]) -> list[Truth]:
    """For each part, that it is the first true one; then that none is. Exactly one holds."""
    guards: list[Truth] = []
    none: Truth = True
    for part in parts:
        guards.append(both(none, part))
        none = both(none, negation(part))
    return [*guards, none]


def at_least(left: Any, right: Any) -> Truth:
    """`left >= right`, each side a `Value` over terms or an exact number."""
    terms, constant = linear_sum(((1, left), (-1, right)))
    if not terms:
        return constant >= 0
    return _apply("Bool", ">=", _sum(terms, 0), -constant)


def equal(left: Any, right: Any) -> Truth:
    return both(at_least(left, right), at_least(right, left))


def either(test: Truth, then: Any, otherwise: Any) -> Any:
    """The number `then` if `test` holds, else `otherwise`."""
    if isinstance(test, bool):
        return then if test else otherwise
    return unknown(_apply("Real", "ite", test, number(then), number(otherwise)))


def number(value: Any) -> Term | Exact:
    return _sum(*linear_sum(((1, value),)))


def subterms(roots: Iterable[Truth], seen: set[Term]) -> Iterator[Term]:
    """The terms under `roots` that are not in `seen`, each after its arguments. Adds them to it."""
    stack: list[tuple[Term | Exact, bool]] = [(root, False) for root in roots]
    while stack:
        term, finished = stack.pop()
        if not isinstance(term, Term):
            continue
        if finished:
            yield term
        elif term not in seen:
            seen.add(term)
            stack.append((term, True))
            stack += [(argument, False) for argument in term.arguments]


def script(assertions: Sequence[Truth]) -> tuple[str, dict[Term, str]]:
    """A standard script that asks whether the assertions can hold, and its variables' names."""
    terms = list(subterms(assertions, set()))
    uses = Counter(argument for term in terms for argument in term.arguments)
    written: dict[Any, str] = {True: "true", False: "false"}
    names: dict[Term, str] = {}
    lines = ["(set-logic QF_LRA)"]
    for serial, term in enumerate(terms):
        if not term.arguments:
            hint = re.sub("[^A-Za-z0-9]+", "_", term.head).strip("_")
            written[term] = names[term] = f"_{hint}_{serial}"
            lines.append(f"(declare-const {names[term]} {term.sort})")
            continue
        arguments = [written[a] if isinstance(a, Term) else numeral(a) for a in term.arguments]
        written[term] = f"({term.head} {' '.join(arguments)})"
        if uses[term] > 1 and term.head != "not":
            lines.append(f"(define-fun t{serial} () {term.sort} {written[term]})")
            written[term] = f"t{serial}"
    lines += [f"(assert {written[each]})" for each in assertions if each is not True]
    return "\n".join([*lines, "(check-sat)\n"]), names


def evaluate(values: dict[Term, Fraction], truth: Truth) -> Fraction:
    """The value of a term, with 1 for true, given those of its variables. It extends `values`."""
    if isinstance(truth, bool):
        return Fraction(truth)
    for term in subterms([truth], set(values)):
        arguments = [values[a] if isinstance(a, Term) else a for a in term.arguments]
        values[term] = Fraction(_MEANINGS[term.head](*arguments) if arguments else 0)
    return values[truth]


def _shared(key: Hashable, sort: str, head: str, arguments: tuple[Term | Exact, ...]) -> Term:
    term = _terms.get(key)
    if term is None:
        term = _terms[key] = Term(sort, head, arguments)
    return term


def _apply(sort: str, head: str, *arguments: Term | Exact) -> Term:
    return _shared((head, arguments), sort, head, arguments)


def _connect(head: str, parts: Iterable[Truth], *, deciding: bool) -> Truth:
    open_parts: dict[Term, None] = {}
    for part in parts:
        if part is deciding:
            return deciding
        if not isinstance(part, bool):
            open_parts[part] = None
    if len(open_parts) > 1:
        return _apply("Bool", head, *open_parts)
    return next(iter(open_parts), not deciding)


def _sum(terms: dict[Term, Any], constant: Any) -> Term | Exact:
    parts: list[Term | Exact] = [
        term if factor == 1 else _apply("Real", "*", factor, term) for term, factor in terms.items()
    ]
    if constant or not parts:
        parts.append(constant)
    return parts[0] if len(parts) == 1 else _apply("Real", "+", *parts)
