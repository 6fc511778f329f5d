"""A quick run on Python's own numbers, and how far it is from failing.

It only guides a search, so it may round. An instance that it suspects is run exactly.
"""

from __future__ import annotations

import math
import operator
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import cache
from random import Random
from typing import Any

from verified.engines.concrete import ALGORITHM_ERRORS
from verified.engines.partition import as_partition
from verified.model.bundle import Bundle, as_bundle
from verified.model.claims import Claim
from verified.model.conditions import Condition, as_term
from verified.model.errors import Broken
from verified.model.existence import satisfies
from verified.model.observer import Observer, current
from verified.model.oracle import Agent, agents_with
from verified.model.properties import Outcome
from verified.model.results import Instance
from verified.terms.language import BOOL, Term, is_known, make

_MOST_COMPARISONS = 5_000


def slack(claim: Claim, instance: Instance, dice: Random, *, measured: bool) -> float:
    """Negative if the claim may fail. Otherwise infinite, unless it is `measured`."""
    goods, measure = Bundle(range(instance.goods)), _Measure(claim, instance, dice)
    token = current.set(measure)
    try:
        agents = _agents(instance, measured and claim.always)
        returned = claim.run(agents, goods, instance.designated)
        if not claim.always:
            bundles = as_partition(returned, instance.agents, goods.size, partial=claim.partial)
            agents = _agents(instance, True) if measured else agents
            returned = satisfies(
                claim.properties, agents, Outcome(bundles, goods, instance.designated)
            )
        if not measure.at(result := as_term(returned))[0]:
            return -1
        # Python's own `all` and `and` leave no formula, but they have asked for each truth.
        parts = measure.asked if is_known(result) else [result]
        return min((x for true, x in map(measure.at, parts) if true), default=math.inf)
    except _TooMany:
        return math.inf
    except (Broken, *ALGORITHM_ERRORS):
        return -1
    finally:
        current.reset(token)


class _TooMany(BaseException):
    """The statement makes too many comparisons to measure."""


def _agents(instance: Instance, measured: bool) -> list[Agent]:
    def function(utility: Any) -> Callable[[Iterable[int]], Any]:
        row = list(map(_native, utility.values)) if (additive := instance.additive) else []
        known = cache(lambda bundle: _native(utility(bundle)))

        def value(goods: Iterable[int]) -> Any:
            number = sum(map(row.__getitem__, goods)) if additive else known(as_bundle(goods))
            return _Rough(number) if measured else number

        return value

    functions = list(map(function, instance.utilities))
    return agents_with(functions, instance.agents, instance.weights, additive=instance.additive)


def _native(number: Fraction) -> int | Fraction:
    return number.numerator if number.denominator == 1 else number


class _Measure(Observer):
    measuring = True

    def __init__(self, claim: Claim, instance: Instance, dice: Random) -> None:
        self._claim, self._instance, self._dice, self.run_in_hand = claim, instance, dice, self
        self.asked: list[Term] = []
        self._made: list[int] = []
        self._compared: list[tuple[bool, float]] = []

    def subject(self) -> tuple[Claim, Instance]:
        return self._claim, replace(self._instance, choices=tuple(self._made[:1000]))

    def compared(self, true: bool, one: float, other: float) -> Condition:
        if len(self._compared) > _MOST_COMPARISONS:
            raise _TooMany
        size = abs(one) + abs(other)
        self._compared.append((true, abs(one - other) / size if 0 < size < math.inf else 1))
        return Condition(make("measured", BOOL, len(self._compared) - 1, ()))

    def at(self, term: Term) -> tuple[bool, float]:
        """Its truth, and the least change of a comparison, as a ratio, that could turn that."""
        if term.op == "measured":
            return self._compared[int(term.data)]
        if is_known(term):
            return bool(term), math.inf
        parts = list(map(self.at, term.args))
        if term.op == "not":
            return not parts[0][0], parts[0][1]
        false = [margin for true, margin in parts if not true]
        return not false, max(false) if false else min((x for _, x in parts), default=math.inf)

    def truth(self, test: Term) -> bool:
        self.asked.append(test)
        return self.at(test)[0]

    def choose(self, options: Sequence[int]) -> int:
        self._made.append(self._dice.choice(options))
        return self._made[-1]


class _Rough(float):
    __slots__ = ()
    __hash__ = float.__hash__


def _arithmetic(operation: Callable[..., float], swapped: bool) -> Any:
    def method(*operands: Any) -> _Rough:
        return _Rough(operation(*map(float, operands[::-1] if swapped else operands)))

    return method


def _comparison(operation: Callable[[float, float], bool]) -> Any:
    def method(*operands: Any) -> Any:
        (one, other), measure = map(float, operands), current.get()
        true = operation(one, other)
        return measure.compared(true, one, other) if isinstance(measure, _Measure) else true

    return method


for _name in ("add", "sub", "mul", "truediv", "pow", "neg", "abs"):
    for _side in ("", "r"):
        setattr(_Rough, f"__{_side}{_name}__", _arithmetic(getattr(operator, _name), bool(_side)))
for _name in ("lt", "le", "gt", "ge"):
    setattr(_Rough, f"__{_name}__", _comparison(getattr(operator, _name)))
