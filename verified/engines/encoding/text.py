"""The vocabulary in which an encoding is written."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from itertools import chain, count, permutations
from typing import Any, Protocol, TypeVar

from verified.engines.encoding.goods import Good, Goods, SetLike, as_goods, good_of, when
from verified.model.bundle import Bundle
from verified.model.classes import UtilityClass
from verified.model.conditions import all_of, as_term, condition, negated
from verified.model.errors import InputError
from verified.model.primitives import ceil_log2
from verified.model.properties import Outcome, Property
from verified.model.statements import stated
from verified.terms.language import (
    Term,
    and_,
    not_,
)

_T = TypeVar("_T")

Line = Sequence[int | Good]
"""Goods from left to right."""
Parts = tuple[Goods, ...]
Examples = Callable[[], Iterable[Sequence[Goods]]]


@dataclass(frozen=True)
class Encoding:
    """The steps of an algorithm as its text gives them, to be checked against the claim `claim`."""

    claim: str
    steps: Callable[[Text], Sequence[SetLike]]
    cases: tuple[str, ...] = ()
    """Every name that `steps` passes to `Text.case`."""


@dataclass(frozen=True)
class Valuer:
    """An agent. Her values cost nothing; the text accounts for queries with `ask` and `search`."""

    value: Callable[[SetLike], Any]
    weight: Any = 1


class Reader(Protocol):
    """Whoever makes the free choices of a text: in every way at once, or in one."""

    def pick(self, name: str, labels: list[str], allowed: Callable[[int], Term]) -> int: ...

    def merge(
        self, name: str, labels: list[str], options: list[Any], allowed: Callable[[Any], Term]
    ) -> Any: ...

    def split(
        self,
        name: str,
        whole: Goods,
        parts: int,
        allowed: Callable[[Parts], Term],
        tried: Examples,
    ) -> Parts: ...

    def prove(self, name: str, statement: Callable[[], Term]) -> None: ...

    def mark(self, name: str, only_if: Term) -> None: ...


def _anything(*_: object) -> bool:
    return True


class Text:
    """The input of an algorithm, and the phrases of its description. See docs/encodings.md."""

    def __init__(
        self,
        reader: Reader,
        encoding: Encoding,
        utilities: UtilityClass,
        agents: Sequence[Valuer],
        goods: int,
        designated: Sequence[int | Good],
    ) -> None:
        self.utilities, self.agents, self.designated = utilities, agents, tuple(designated)
        self.line = list(range(goods))
        self.goods = self.bundle(self.line)
        self.queries: Any = 0
        self._reader, self._encoding = reader, encoding
        self._names: set[str] = set()

    def bundle(self, goods: SetLike = ()) -> Goods:
        return as_goods(goods, len(self.line))

    def pick(
        self, name: str, options: Iterable[_T], such_that: Callable[[_T], bool] = _anything
    ) -> _T:
        """Any of the plain `options` that qualifies. The text forks, as it does at an `if`."""
        listed = list(options)
        labels = [str(option) for option in listed]
        if len(set(labels)) < len(labels):
            raise InputError(f'the options of "{name}" must differ in how they print')
        return listed[
            self._reader.pick(self._unique(name), labels, lambda k: stated(such_that, listed[k]))
        ]

    def first(self, name: str, places: Iterable[int], test: Callable[[int], bool]) -> int:
        """The first of `places` that passes `test`."""
        listed = list(places)

        def is_first(place: int) -> bool:
            return test(place) & all_of(negated(test(k)) for k in listed[: listed.index(place)])

        return self.pick(name, listed, is_first)

    def good(
        self, name: str, among: Goods, such_that: Callable[[int | Good], bool] = _anything
    ) -> int | Good:
        """Any good of `among` that qualifies."""

        def kept(alone: Goods) -> int | Good:
            # That the good is among these then follows from its terms, with no other condition.
            return good_of(
                alone if alone.mask is not None else Goods(alone.common(among), ("single",))
            )

        def allowed(alone: Goods) -> Term:
            return and_(not_(alone.disjoint(among)), stated(such_that, kept(alone)))

        labels, options = list(map(str, self.line)), [self.bundle([good]) for good in self.line]
        return kept(self._reader.merge(self._unique(name), labels, options, allowed))

    def arrange(
        self, name: str, items: Sequence[_T], such_that: Callable[..., bool] = _anything
    ) -> tuple[_T, ...]:
        """The sets, or tuples of sets, in any order for which `such_that(*order)` holds."""
        orders = list(permutations(range(len(items))))
        arranged: tuple[_T, ...] = self._reader.merge(
            self._unique(name),
            [str(order) for order in orders],
            [tuple(items[k] for k in order) for order in orders],
            lambda option: stated(such_that, *option),
        )
        return arranged

    def split(
        self, name: str, whole: Goods, parts: int, such_that: Callable[..., bool], tried: Examples
    ) -> Parts:
        """Any partition of `whole` for which `such_that(*parts)` holds.

        `tried()` lists partitions of which one always qualifies. They serve only to show that.
        """
        return self._reader.split(
            self._unique(name), whole, parts, lambda split: stated(such_that, *split), tried
        )

    def satisfies(
        self, what: Property, agents: Sequence[Valuer], bundles: Sequence[SetLike]
    ) -> bool:
        """The property, as its one definition states it."""
        sets = [self.bundle(bundle) for bundle in bundles]
        seen: list[Any] = [each.settled() for each in sets]
        goods: Any = Bundle(self.line)
        if any(isinstance(each, Goods | Good) for each in (*seen, *self.designated)):
            seen = sets
        designated: Any = self.designated
        return condition(stated(what.holds, agents, Outcome(seen, goods, designated)))

    def step(self, name: str, statement: Callable[[], bool]) -> None:
        """A step of the proof. It is checked here, and taken as known from here on."""
        self._reader.prove(name, lambda: stated(statement))

    def case(self, name: str, only_if: bool = True) -> None:
        if name not in self._encoding.cases:
            raise InputError(f'"{name}" is not among the cases that the encoding lists')
        self._reader.mark(name, as_term(only_if))

    def ask(self, queries: int, only_if: bool = True) -> None:
        self.queries += when(only_if, queries, 0)

    def search(self, places: int, each: int = 1) -> None:
        """Count a binary search that ends at one of `places`, at `each` queries for a test."""
        self.ask(each * ceil_log2(places))

    def _unique(self, name: str) -> str:
        """Two choices of one name would share their variables, and so be made alike."""
        numbered = chain([name], (f"{name} #{k}" for k in count(2)))
        unique = next(each for each in numbered if each not in self._names)
        self._names.add(unique)
        return unique
