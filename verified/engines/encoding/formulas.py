"""From the conditions of the model to terms, and back."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from verified.engines.encoding import terms
from verified.engines.encoding.terms import Term, Truth, both, conjunction, disjunction, negation
from verified.model import conditions
from verified.model.conditions import Condition, Formula, formalise
from verified.model.errors import Undecided


@dataclass(frozen=True, eq=False)
class Atom(Condition):
    term: Term


def as_condition(truth: Truth) -> bool:
    """A term as statements use it. Like every condition, it is typed as the bool it stands for."""
    return truth if isinstance(truth, bool) else Atom(truth)  # type: ignore[return-value]


def stated(statement: Callable[..., Any], *arguments: Any) -> Truth:
    """The term of `statement(*arguments)`."""
    return as_term(formalise(lambda: statement(*arguments)))


def as_term(formula: Formula) -> Truth:
    if isinstance(formula, bool):
        return formula
    # Conditions share parts and cannot be hashed, so each remembers its own term.
    memory = vars(formula)
    if "term" not in memory:
        memory["term"] = _translate(formula)
    term: Truth = memory["term"]
    return term


def _translate(formula: Condition) -> Truth:
    match formula:
        case conditions.AtLeast(left, right):
            return terms.at_least(left, right)
        case conditions.Not(part):
            return negation(as_term(part))
        case conditions.AllOf(parts):
            return conjunction(map(as_term, parts))
        case conditions.AnyOf(parts):
            return disjunction(map(as_term, parts))
        case conditions.Labelled(_, part):
            return as_term(part)
        case conditions.Branch(asked):
            truth = as_term(asked)
            if isinstance(truth, bool):
                return as_term(formula.then if truth else formula.otherwise)
            then, otherwise = as_term(formula.then), as_term(formula.otherwise)
            return disjunction([both(truth, then), both(negation(truth), otherwise)])
    raise Undecided(f"an encoding cannot state a {type(formula).__name__}")
