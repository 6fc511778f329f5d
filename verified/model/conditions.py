"""Statements about utilities, written once as Python and read by every engine.

A statement is a function that compares values. Called on concrete agents it gives a bool. With
symbolic agents it gives a `Condition`, which holds a term. The connectives below build terms
directly; plain `if`, `any` and `max` work too, but each makes the engine run the statement again.
"""

from __future__ import annotations

import itertools
import operator
import sys
from collections.abc import Callable, Iterable
from typing import Any

from verified.model.bundle import as_bundle
from verified.model.effects import Surroundings, is_users
from verified.model.observer import current
from verified.terms.language import BOOL, FALSE, TRUE, Term, and_, make, not_, or_, truth

_omissions = itertools.count()


def _as_bool(operation: Callable[..., Any], *, swapped: bool = False) -> Callable[..., Any]:
    def method(self: Condition, *others: object) -> Any:
        operands = [bool(x) if isinstance(x, Condition) else x for x in (self, *others)]
        return operation(*(reversed(operands) if swapped else operands))

    return method


class Condition:
    """A formula. In a user's hands it acts as the bool that a concrete run would have."""

    __slots__ = ("_term",)

    def __init__(self, term: Term) -> None:
        self._term = term

    def __bool__(self) -> bool:
        return current.get().truth(self._term)

    def __and__(self, other: Any) -> Any:
        return _connect([self, other], and_, deciding=False)

    def __or__(self, other: Any) -> Any:
        return _connect([self, other], or_, deciding=True)

    __rand__, __ror__ = __and__, __or__
    __eq__, __ne__, __hash__ = _as_bool(operator.eq), _as_bool(operator.ne), _as_bool(hash)
    __lt__, __le__ = _as_bool(operator.lt), _as_bool(operator.le)
    __gt__, __ge__ = _as_bool(operator.gt), _as_bool(operator.ge)
    __add__ = __radd__ = _as_bool(operator.add)
    __mul__ = __rmul__ = _as_bool(operator.mul)
    __xor__ = __rxor__ = _as_bool(operator.xor)
    __sub__, __rsub__ = _as_bool(operator.sub), _as_bool(operator.sub, swapped=True)
    __index__, __repr__, __format__ = _as_bool(int), _as_bool(repr), _as_bool(format)

    def __invert__(self) -> Any:
        current.get().give_up("`~` is `not` on numpy's bools, but not on Python's; write `not`")

    def __array__(self, *_: object, **__: object) -> Any:
        """An array of comparisons holds bools, on which numpy's `+`, `*` and `~` are logical."""
        return sys.modules["numpy"].array(bool(self))


def condition(term: Term) -> bool:
    """A term as statements see it. Like every condition, it passes for the bool it stands for."""
    return term is TRUE if term is TRUE or term is FALSE else Condition(term)  # type: ignore[return-value]


def decide(test: Term) -> Any:
    """A bool in an algorithm, by a fork if need be; a condition in a statement."""
    return test is TRUE if test is TRUE or test is FALSE else current.get().holds(test)


def as_term(result: object) -> Term:
    """Refuses what is merely truthy: a forgotten `return` or `all_of` must not pass for true."""
    if type(result) is Condition:
        return result._term
    numpy = type(result).__module__ == "numpy" and type(result).__name__.startswith("bool")
    if type(result) is bool or numpy:
        return truth(bool(result))
    raise TypeError(f"a statement must give true or false, not a {type(result).__name__}")


def all_of(parts: Iterable[bool]) -> bool:
    """Like `all`, but a solver gets the parts as one formula, which is much faster."""
    return _connect(parts, and_, deciding=False)  # type: ignore[no-any-return]


def any_of(parts: Iterable[bool]) -> bool:
    """Like `any`, but a solver gets the parts as one formula, which is much faster."""
    return _connect(parts, or_, deciding=True)  # type: ignore[no-any-return]


def implies(premise: bool, conclusion: bool) -> bool:
    return any_of([negated(labelled("the premise", premise)), conclusion])


def has_open_members(bundle: object) -> bool:
    """Whether it is a set of an encoding, whose members the solver chooses."""
    return hasattr(type(bundle), "_some_good")


def some_good(bundle: Iterable[int], test: Callable[[int], bool]) -> bool:
    """Whether a good of `bundle` passes `test`. Unlike a loop, this can be proved for every m."""
    if has_open_members(bundle):
        return bundle._some_good(test)  # type: ignore[attr-defined,no-any-return]
    line = as_bundle(bundle)
    # The good that ends an envy is most often one at an end of the line.
    if current.get().brief and line.size > 3:
        omitted = condition(make("omitted", BOOL, next(_omissions), ()))
        return any_of([test(line[-1]), test(line[0]), omitted])
    goods = line if current.get().explaining else itertools.chain(line[-1:], line[:-1])
    parts = (labelled(f"good {good}", test(good)) for good in goods)
    return _connect(parts, or_, deciding=True, code=getattr(test, "__code__", None))  # type: ignore[no-any-return]


def every_good(bundle: Iterable[int], test: Callable[[int], bool]) -> bool:
    """Whether all goods of `bundle` pass `test`."""
    if has_open_members(bundle):
        return negated(some_good(bundle, lambda good: negated(test(good))))  # type: ignore[no-any-return]
    line = as_bundle(bundle)
    parts = (labelled(f"good {good}", test(good)) for good in line)
    return _connect(parts, and_, deciding=False, code=getattr(test, "__code__", None))  # type: ignore[no-any-return]


def negated(part: Any) -> Any:
    return not part if type(part) is bool else condition(not_(as_term(part)))


def labelled(label: str, part: Any) -> Any:
    """`part`, with the words that introduce it when an explanation says why it fails."""
    if type(part) is Condition and current.get().explaining:
        return Condition(make("labelled", BOOL, label, (part._term,)))
    return part


def _connect(
    parts: Iterable[Any], join: Callable[..., Term], *, deciding: bool, code: Any = None
) -> Any:
    """`code` makes the parts. If it is the user's, it might do more than that."""
    open_parts, decided, around = list[Term](), truth(deciding), None
    try:
        for part in parts:
            if (
                type(part) is Condition
                and not open_parts
                and is_users(code or getattr(parts, "gi_code", None))
            ):
                around = around or Surroundings()
                part = bool(part) if around.has_an_iterator else part
            if part is deciding or (term := as_term(part)) is decided:
                open_parts.append(decided)
                break
            if type(part) is Condition:
                open_parts.append(term)
    except Exception:
        # On numbers, the part that raised is reached only if no earlier one decides.
        if bool(condition(join(*open_parts))) is deciding:
            return deciding
        raise
    if around and open_parts and around.changed:
        current.get().give_up(
            "the parts of `all_of` or `any_of` change something; use `all` or `any`"
        )
    if open_parts and open_parts[-1] is decided:
        return deciding
    return condition(join(*open_parts)) if open_parts else not deciding
