"""Agents, and the oracle that counts what they are asked."""

from __future__ import annotations

import itertools
import numbers
from collections.abc import Callable, Iterable, Sequence
from decimal import Decimal
from fractions import Fraction
from typing import Any

from verified.model.bundle import Bundle, Runs, as_bundle
from verified.model.decimals import plain
from verified.model.observer import current

Utility = Callable[[Bundle], Fraction]

ZERO, _ONE = Fraction(0), plain(1)


class Agent:
    """Somebody who can be asked what a set of goods is worth to her."""

    __slots__ = ("_additive", "_is_given", "_rank", "value", "weight")

    value: Callable[[Iterable[int]], Fraction]
    """Her exact value for a bundle, or for any iterable of goods."""
    weight: Fraction
    """Her entitlement, which is positive. It is 1 unless the claim is `weighted`."""

    def __init__(self, value: Callable[[Iterable[int]], Fraction], weight: Fraction = _ONE) -> None:
        self.value, self.weight = value, weight if isinstance(weight, Fraction) else exact(weight)
        self._rank, self._is_given = id(self) >> 4, False
        self._additive: object = None

    def prefers(self, one: Iterable[int], other: Iterable[int]) -> bool:
        """A comparison query: whether the first set is worth at least as much to her."""
        return self.value(one) >= self.value(other)

    def __hash__(self) -> int:
        current.get().hashed_an_agent = True
        return self._rank

    def __deepcopy__(self, memo: object) -> Agent:
        return self


def is_additive(agent: Agent) -> bool:
    """Whether that is known of her. It may only spare work."""
    return agent._additive is agent.value


def agents_with(
    functions: Sequence[Callable[[Iterable[int]], Any]],
    count: int,
    weights: Sequence[Any] = (),
    *,
    additive: bool = False,
    backwards: bool = False,
) -> list[Agent]:
    """New agents, with a function each or one for all. A set holds them in order, or backwards."""
    agents, generation = [], next(_generations) << 16
    for index in range(count):
        agents.append(Agent(functions[index % len(functions)], *weights[index : index + 1]))
        agents[index]._rank = generation + (count - 1 - index if backwards else index)
        agents[index]._is_given = True
        agents[index]._additive = agents[index].value if additive else None
    return agents


# Keeps a cache that outlives a run from filling up with equal hashes.
_generations = itertools.count()


class Oracle:
    """A utility function that counts the distinct non-empty sets that it is asked about.

    >>> oracle = Oracle(len, goods=5)
    >>> agent = Agent(oracle)
    >>> agent.value([0, 1]) / 4, agent.value([1, 0]), agent.value([]), oracle.queries
    (Fraction(1, 2), Fraction(2, 1), Fraction(0, 1), 1)
    """

    def __init__(self, utility: Callable[[Bundle], object], goods: int) -> None:
        self.answers: dict[Runs, Fraction] = {}
        self._utility = utility
        self._goods = goods

    @property
    def queries(self) -> int:
        return len(self.answers)

    def __call__(self, goods: Iterable[int]) -> Fraction:
        bundle = as_bundle(goods)
        if not bundle.size:
            return ZERO
        answer = self.answers.get(bundle.key)
        if answer is None:
            require_goods(bundle, self._goods)
            answer = self.answers[bundle.key] = exact(self._utility(bundle))
        return answer


def require_goods(bundle: Bundle, goods: int) -> None:
    """Raise unless the non-empty `bundle` lies within 0..goods-1."""
    for good in (bundle.key[0][0], bundle.key[-1][1]):
        if not 0 <= good < goods:
            raise ValueError(f"there is no good {good} among the {goods} goods")


def exact(number: object) -> Fraction:
    """A number as a fraction. A float counts as the decimal that it prints as: 0.1 is 1/10."""
    if type(number) is Fraction:
        return number
    if isinstance(number, numbers.Rational):
        return Fraction(int(number.numerator), int(number.denominator))
    if isinstance(number, numbers.Real | Decimal) and Decimal(str(number)).is_finite():
        return Fraction(str(number))
    raise ValueError(f"{number!r} is not a finite number")
