"""The few operations on values and guards that encodings need beside the language of terms."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

from verified.engines import utility_laws
from verified.model.values import as_value, value_term
from verified.terms import language as terms
from verified.terms.language import TRUE, Term, and_, not_


def at_least(left: Any, right: Any) -> Term:
    return terms.at_least(value_term(left), value_term(right))


def equal(left: Any, right: Any) -> Term:
    return utility_laws.equal(value_term(left), value_term(right))


def either(test: Term, then: Any, otherwise: Any) -> Any:
    """The number `then` if `test` holds, else `otherwise`."""
    if terms.is_known(test):
        return then if test else otherwise
    return as_value(terms.ite(test, value_term(then), value_term(otherwise)))


def first_true(parts: Iterable[Term]) -> list[Term]:
    """For each part, that it is the first true one; then that none is. Exactly one holds."""
    guards, none = [], TRUE
    for part in parts:
        guards.append(and_(none, part))
        none = and_(none, not_(part))
    return [*guards, none]
