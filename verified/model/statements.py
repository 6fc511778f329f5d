"""A statement about symbolic agents as a formula."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from verified.model.conditions import Condition, as_term
from verified.model.errors import InputError, Undecided
from verified.model.observer import Observer, current
from verified.model.source import describe_error
from verified.terms.language import Term, ite

RAISED = "a property, step, assumption or invariant raised"
_UNREPEATABLE = "a property, step or assumption asks something else when it is run again"

Answers = tuple[tuple[Term, bool], ...]


@dataclass(frozen=True, eq=False)
class Branch:
    """A statement that took the truth of `test`. Each arm is worked out when it is first needed."""

    test: Term
    statement: Callable[[], Any]
    answers: Answers

    @cached_property
    def then(self) -> Formula:
        return formalise(self.statement, (*self.answers, (self.test, True)))

    @cached_property
    def otherwise(self) -> Formula:
        return formalise(self.statement, (*self.answers, (self.test, False)))


Formula = Term | Branch


def formalise(
    statement: Callable[[], Any], answers: Answers = (), *, brief: bool = False
) -> Formula:
    """The formula that `statement` stands for. Raises `Undecided` if it cannot be worked out.

    A `brief` formula tries only the two ends of a bundle for `some_good`, and marks what it has
    "omitted".
    """
    observer = _Stating(answers)
    observer.brief = brief
    token = current.set(observer)
    try:
        formula = as_term(statement())
    except _Asked:
        pass
    except InputError:
        raise
    except Exception as error:
        if observer.asked is None and observer.undecided is None:
            raise Undecided(f"{RAISED} {describe_error(error)}") from None
    finally:
        current.reset(token)
    if observer.undecided is not None:
        raise observer.undecided
    if next(observer.answers, None) is not None:
        raise Undecided(_UNREPEATABLE)
    return formula if observer.asked is None else Branch(observer.asked, statement, answers)


def stated(statement: Callable[..., Any], *arguments: Any) -> Term:
    """`statement(*arguments)` as one term, with all its branches worked out."""

    def whole(formula: Formula) -> Term:
        if isinstance(formula, Branch):
            return ite(formula.test, whole(formula.then), whole(formula.otherwise))
        return formula

    return whole(formalise(lambda: statement(*arguments)))


class _Asked(BaseException):
    """The statement needs the truth of a condition for which it has no answer yet."""


class _Stating(Observer):
    def __init__(self, answers: Answers) -> None:
        self.answers = iter(answers)
        self.asked: Term | None = None
        self.whole_values = current.get().whole_values

    def holds(self, test: Term) -> Condition:
        return Condition(test)

    def choose(self, options: object) -> int:
        self.give_up("`choose` belongs in an algorithm; a statement can use `all_of`")

    def truth(self, test: Term) -> bool:
        earlier, answer = next(self.answers, (None, False))
        if earlier is None:
            if self.asked is None:
                self.asked = test
            raise _Asked
        if earlier is not test:
            self.give_up(_UNREPEATABLE)
        return answer
