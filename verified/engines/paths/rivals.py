"""That one option has the greatest key, as one literal. No comparison inside a key is a fork."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from numbers import Rational
from typing import Any

from verified.model.decimals import as_decimal
from verified.model.errors import Undecided
from verified.model.observer import Observer, current
from verified.model.properties import Outcome
from verified.model.values import fraction_terms
from verified.terms import language as terms
from verified.terms.evaluation import evaluate
from verified.terms.language import BOOL, TRUE, Term

BEST = "best"
_MOST_BRANCHES, _ADDED_AT_ONCE = 400, 3

Key = tuple[tuple[Term, Term], ...]
"""The numbers of a key from left to right, each as what is above and what is below the line."""


class Unmerged(BaseException):
    """The keys cannot be put as terms, so they have to be compared one by one."""


class Rivals:
    def __init__(self, options: Sequence[Outcome], key: Callable[[Outcome], Any]) -> None:
        self._masks = [[bundle.mask for bundle in each] for each in options]
        self._shapes: set[object] = set()
        self.keys = [self._merged(key, each, {}, iter(range(_MOST_BRANCHES))) for each in options]
        if len(self._shapes) > 1:
            raise Unmerged
        parts = terms.subterms((t for key in self.keys for pair in key for t in pair), set())
        self.unknowns = tuple(each for each in parts if each.op == "value")
        self.nonlinear = any(t.nonlinear for key in self.keys for pair in key for t in pair)
        self._needed: dict[int, dict[int, Term]] = {}

    def literal(self, place: int) -> Term:
        return terms.make(BEST, BOOL, (self, place), self.unknowns)

    def needed(self, place: int) -> list[Term]:
        """The comparisons that have mattered so far. The literal implies them."""
        return list(self._needed.get(place, {}).values())

    def learn(self, place: int, value: Callable[[Term], Any] | None) -> bool:
        """Take on the nearest options that are better under these values, or with none, all.

        False if there is none to take on.
        """
        needed, known = self._needed.setdefault(place, {}), dict[Term, Any]()

        def key(option: int) -> list[Fraction]:
            assert value is not None
            return [
                Fraction(*(evaluate(each, value, known) for each in pair))
                for pair in self.keys[option]
            ]

        def distance(option: int) -> int:
            pairs = zip(self._masks[option], self._masks[place], strict=True)
            return sum((a ^ b).bit_count() for a, b in pairs)

        own, added = value and key(place), 0
        for other in sorted(range(len(self.keys)), key=distance):
            if other not in needed and (own is None or key(other) > own):
                needed[other], added = self._no_worse(place, other), added + 1
                if value and added == _ADDED_AT_ONCE:
                    break
        return added > 0

    def whole(self, place: int) -> Term:
        return terms.and_(*(self._no_worse(place, other) for other in range(len(self.keys))))

    def _no_worse(self, place: int, other: int) -> Term:
        rest = TRUE
        for (a, b), (c, d) in zip(self.keys[place][::-1], self.keys[other][::-1], strict=True):
            mine, theirs = terms.product(a, d), terms.product(c, b)
            rest = terms.and_(
                terms.at_least(mine, theirs), terms.or_(terms.less(theirs, mine), rest)
            )
        return rest

    def _merged(
        self, key: Callable[[Outcome], Any], option: Outcome, answers: Any, budget: Iterator[int]
    ) -> Key:
        observer = _Answering(answers)
        token = current.set(observer)
        try:
            result = key(option)
        except _Asked:
            result = None
        except Undecided:
            if observer.undecided is None:
                raise
        except Exception:
            raise Unmerged from None
        finally:
            current.reset(token)
        # A key that does not ask again what it asked before has kept the answer somewhere.
        if (
            observer.undecided
            or len(observer.answered) < len(answers)
            or next(budget, None) is None
        ):
            raise Unmerged
        if (test := observer.asked) is None:
            numbers: list[Any] = []
            self._shapes.add(_shape(result, numbers))
            return tuple(map(fraction_terms, numbers))
        arms = [self._merged(key, option, answers | {test: k}, budget) for k in (True, False)]
        return tuple(
            (terms.ite(test, a, c), terms.ite(test, b, d))
            for (a, b), (c, d) in zip(*arms, strict=False)
        )


def spelled_out(literal: Term) -> Term:
    return literal.data[0].whole(literal.data[1]) if literal.op == BEST else literal


def _shape(key: Any, numbers: list[Any]) -> object:
    if type(key) in (tuple, list):
        return type(key), tuple(_shape(each, numbers) for each in key)
    if not (isinstance(key, Rational) or (isinstance(key, float) and math.isfinite(key))):
        raise Unmerged
    numbers.append(as_decimal(key))
    return None


class _Asked(BaseException):
    pass


class _Answering(Observer):
    def __init__(self, answers: dict[Term, bool]) -> None:
        self._answers, self.answered = answers, set[Term]()
        self.asked: Term | None = None

    def truth(self, test: Term) -> bool:
        if test.op == "not":
            return not self.truth(test.args[0])
        if self.asked is None and test in self._answers:
            self.answered.add(test)
            return self._answers[test]
        self.asked = test if self.asked is None else self.asked
        raise _Asked

    def choose(self, *_: object) -> Any:
        self.give_up("a key that makes a choice, or has a step, is not merged")

    step = case = choose  # type: ignore[assignment]
