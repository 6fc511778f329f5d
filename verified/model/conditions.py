"""Statements about utilities, written once as Python and read by every engine.

A statement is a function that compares values. Called on concrete agents it gives a bool. Passed to
`formalise` with symbolic agents it gives a `Condition`, a formula that an engine can solve. The
connectives below build formulas directly; plain `if`, `any` and `max` work too, as a `Branch`.
"""

from __future__ import annotations

import operator
import sys
from collections.abc import Callable, Iterable
from dataclasses import dataclass, fields, is_dataclass
from functools import cached_property
from itertools import chain
from typing import Any

from verified.model.bundle import Bundle
from verified.model.errors import Undecided
from verified.model.observer import Observer, current
from verified.model.source import describe_error
from verified.model.values import Value


def _as_bool(operation: Callable[..., Any], *, swapped: bool = False) -> Callable[..., Any]:
    def method(self: Condition, *others: object) -> Any:
        operands = [bool(x) if isinstance(x, Condition) else x for x in (self, *others)]
        return operation(*(reversed(operands) if swapped else operands))

    return method


class Condition:
    """A formula. In a user's hands it acts as the bool that a concrete run would have."""

    def __bool__(self) -> bool:
        return current.get().truth(self)

    def __and__(self, other: Any) -> Any:
        return _connect([self, other], AllOf, deciding=False)

    def __or__(self, other: Any) -> Any:
        return _connect([self, other], AnyOf, deciding=True)

    __rand__, __ror__ = __and__, __or__
    __eq__, __ne__, __hash__ = _as_bool(operator.eq), _as_bool(operator.ne), _as_bool(hash)
    __lt__, __le__ = _as_bool(operator.lt), _as_bool(operator.le)
    __gt__, __ge__ = _as_bool(operator.gt), _as_bool(operator.ge)
    __add__ = __radd__ = _as_bool(operator.add)
    __mul__ = __rmul__ = _as_bool(operator.mul)
    __xor__ = __rxor__ = _as_bool(operator.xor)
    __sub__, __rsub__ = _as_bool(operator.sub), _as_bool(operator.sub, swapped=True)
    __index__, __str__ = _as_bool(int), _as_bool(str)

    def __invert__(self) -> Any:
        current.get().give_up("`~` is `not` on numpy's bools, but not on Python's; write `not`")

    def __array__(self, *_: object, **__: object) -> Any:
        """An array of comparisons holds bools, on which numpy's `+`, `*` and `~` are logical."""
        return sys.modules["numpy"].array(bool(self))


RAISED = "a property, step, assumption or invariant raised"

Formula = Condition | bool
Answers = tuple[tuple[Condition, bool], ...]


@dataclass(frozen=True, eq=False)
class AtLeast(Condition):
    """`left >= right`, each side a `Value` or an exact number."""

    left: Any
    right: Any


@dataclass(frozen=True, eq=False)
class Not(Condition):
    part: Condition


@dataclass(frozen=True, eq=False)
class AllOf(Condition):
    parts: tuple[Condition, ...]


@dataclass(frozen=True, eq=False)
class AnyOf(Condition):
    parts: tuple[Condition, ...]


@dataclass(frozen=True, eq=False)
class Labelled(Condition):
    """`part`, with the words that introduce it when it fails."""

    label: str
    part: Condition


class Omitted(Condition):
    """What a brief formula leaves out. It must be read as whichever truth value is the worse."""


@dataclass(frozen=True, eq=False)
class Branch(Condition):
    """A statement that took the truth of `test`. Each arm is worked out when it is first needed."""

    test: Condition
    statement: Callable[[], Any]
    answers: Answers

    @cached_property
    def then(self) -> Formula:
        return formalise(self.statement, (*self.answers, (self.test, True)))

    @cached_property
    def otherwise(self) -> Formula:
        return formalise(self.statement, (*self.answers, (self.test, False)))


def all_of(parts: Iterable[bool]) -> bool:
    """Like `all`, but a solver gets the parts as one formula, which is much faster."""
    return _connect(parts, AllOf, deciding=False)  # type: ignore[no-any-return]


def any_of(parts: Iterable[bool]) -> bool:
    """Like `any`, but a solver gets the parts as one formula, which is much faster."""
    return _connect(parts, AnyOf, deciding=True)  # type: ignore[no-any-return]


def implies(premise: bool, conclusion: bool) -> bool:
    return any_of([negated(premise), conclusion])


def some_good(bundle: Bundle, test: Callable[[int], bool]) -> bool:
    """Whether a good of `bundle` passes `test`. Unlike a loop, this can be proved for every m."""
    if type(bundle) is not Bundle:
        return bundle.some_good(test)  # type: ignore[attr-defined,no-any-return]
    # The good that ends an envy is most often one at an end of the line.
    if current.get().brief and bundle.size > 3:
        return any_of([test(bundle[-1]), test(bundle[0]), Omitted()])  # type: ignore[list-item]
    ends_first = chain(bundle[-1:], bundle[:-1])
    return any_of(labelled(f"good {good}", test(good)) for good in ends_first)


def every_good(bundle: Bundle, test: Callable[[int], bool]) -> bool:
    """Whether all goods of `bundle` pass `test`."""
    if type(bundle) is not Bundle:
        return negated(some_good(bundle, lambda good: negated(test(good))))  # type: ignore[no-any-return]
    return all_of(labelled(f"good {good}", test(good)) for good in bundle)


def negated(part: Any) -> Any:
    if isinstance(part, Condition):
        return part.part if isinstance(part, Not) else Not(part)
    return not as_formula(part)


def labelled(label: str, part: Any) -> Any:
    return Labelled(label, part) if isinstance(part, Condition) else part


def as_formula(result: object) -> Formula:
    """Refuse what is merely truthy: a forgotten `return` or `all_of` must not pass for true."""
    if isinstance(result, bool | Condition):
        return result
    if type(result).__module__ == "numpy" and type(result).__name__.startswith("bool"):
        return bool(result)
    raise TypeError(f"a statement must give true or false, not a {type(result).__name__}")


def formalise(
    statement: Callable[[], Any], answers: Answers = (), *, brief: bool = False
) -> Formula:
    """The formula that `statement` stands for. Raises `Undecided` if it cannot be worked out.

    A `brief` formula tries only the two ends of a bundle for `some_good`.
    """
    observer = _Stating(answers)
    observer.brief = brief
    token = current.set(observer)
    try:
        formula = as_formula(statement())
    except _Asked:
        pass
    except Exception as error:
        if observer.asked is None and observer.undecided is None:
            reason = f"{RAISED} {describe_error(error)}"
            raise Undecided(reason) from None
    finally:
        current.reset(token)
    if observer.undecided is not None:
        raise observer.undecided
    if next(observer.answers, None) is not None:
        raise Undecided(_UNREPEATABLE)
    return formula if observer.asked is None else Branch(observer.asked, statement, answers)


def _connect(parts: Iterable[Any], node: Callable[..., Condition], *, deciding: bool) -> Any:
    open_parts = []
    try:
        for part in parts:
            formula = as_formula(part)
            if formula is deciding:
                return deciding
            if not isinstance(formula, bool):
                open_parts.append(formula)
    except Exception:
        # On numbers, the part that raised is reached only if no earlier one decides.
        if open_parts and bool(node(tuple(open_parts))) is deciding:
            return deciding
        raise
    if not open_parts:
        return not deciding
    return open_parts[0] if len(open_parts) == 1 else node(tuple(open_parts))


_UNREPEATABLE = "a property, step or assumption asks something else when it is run again"


class _Asked(BaseException):
    """The statement needs the truth of a condition for which it has no answer yet."""


class _Stating(Observer):
    def __init__(self, answers: Answers) -> None:
        self.answers = iter(answers)
        self.asked: Condition | None = None

    def at_least(self, left: Any, right: Any) -> Condition:
        return AtLeast(left, right)

    def less(self, left: Any, right: Any) -> Condition:
        return Not(AtLeast(left, right))

    def equal(self, left: Any, right: Any) -> Condition:
        return AllOf((AtLeast(left, right), AtLeast(right, left)))

    def unequal(self, left: Any, right: Any) -> Condition:
        return Not(self.equal(left, right))

    def choose(self, count: int) -> int:
        self.give_up("`choose` belongs in an algorithm; a statement can use `all_of`")

    def truth(self, condition: Condition) -> bool:
        earlier, answer = next(self.answers, (None, False))
        if earlier is None:
            if self.asked is None:
                self.asked = condition
            raise _Asked
        if not _same(earlier, condition):
            self.give_up(_UNREPEATABLE)
        return answer


def _same(one: Any, other: Any) -> bool:
    if one is other or type(one) is not type(other):
        return one is other
    if type(one) is Value:
        return bool((one.terms, one.constant) == (other.terms, other.constant))
    if type(one) is tuple:
        return len(one) == len(other) and all(map(_same, one, other))
    if isinstance(one, Condition):
        names = [each.name for each in fields(one)] if is_dataclass(one) else list[str]()
        return all(_same(getattr(one, name), getattr(other, name)) for name in names)
    return bool(one == other)
