"""The obvious invariants of a loop, which `prove` tries unasked. They also run on numbers."""

from __future__ import annotations

import operator
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial
from itertools import combinations, permutations, product
from typing import Any

from verified.model.claims import Claim
from verified.model.conditions import all_of, as_term, contains, every_good
from verified.model.observer import current
from verified.model.oracle import Agent
from verified.model.properties import Outcome
from verified.model.values import as_value
from verified.terms.language import count, real

_REST = "the goods to come"

Guess = tuple[Any, ...]
"""A method of `Moment`, and its arguments."""
View = dict[str, tuple[Any, ...]]
"""For each variable, the bundles or the numbers that it holds."""


@dataclass(frozen=True)
class Watched:
    """The variables that a loop changes, with how many parts each has."""

    bundles: tuple[tuple[str, int], ...]
    numbers: tuple[tuple[str, int], ...]
    values: tuple[tuple[str, int], ...]

    def view(self, variables: Mapping[str, Any], goods: Any, rest: Any) -> View:
        found = {name: tuple(_bundles(variables[name])) for name, _ in self.bundles}
        found |= {name: tuple(_numbers(variables[name])) for name, _ in self.numbers + self.values}
        found |= {f"goods[{name}:]": (goods[found[name][0] :],) for name in self._cursors}
        return found | {_REST: (goods[:0] if rest is None else rest,)}

    def guesses(self, claim: Claim, agents: int) -> Iterator[Guess]:
        held, cursors = [name for name, _ in self.bundles], [f"goods[{n}:]" for n in self._cursors]
        for size, more in product((1, 2, 3), [None, _REST, *cursors]):
            for names in combinations(held, size):
                yield "conserved", (*names, more) if more else names, ()
        yield from (("conserved", (one,), (other,)) for one, other in combinations(held, 2))
        for name, number, sign in product(held, self._cursors, (1, -1)):
            yield "counts", name, number, sign
        for name, parts in self.numbers + self.values:
            bounds = _BOUNDS if (name, parts) in self.numbers else _BOUNDS[:3]
            yield from (("bounded", name, k, bound) for k in range(parts) for bound in bounds)
        yield from (("ordered", *pair) for pair in permutations(self._cursors, 2))
        for (name, parts), (holder, bundles) in product(self.values, self.bundles):
            for k, j, i in product(range(parts), range(bundles), range(claim.functions(agents))):
                yield "totals", name, k, holder, j, i
        together = [(name,) for name, bundles in self.bundles if bundles == agents > 1]
        apart = combinations([name for name, bundles in self.bundles if bundles == 1], agents)
        for names, k in product([*together, *apart], range(len(claim.properties))):
            yield "ensured", names, k

    @property
    def _cursors(self) -> list[str]:
        return [name for name, parts in self.numbers if parts == 1]


_BOUNDS = ("never falls", "never rises", "at least 0", "at most m", "below n", "at most n")


@dataclass(frozen=True)
class Moment:
    """A test of the loop, beside the first one."""

    claim: Claim
    agents: Sequence[Agent]
    goods: Any
    first: View
    now: View

    def holds(self, guess: Guess) -> bool:
        return getattr(self, guess[0])(*guess[1:])  # type: ignore[no-any-return]

    def consequences(self, guess: Guess) -> bool:
        """What follows by counting, which a solver cannot do."""
        if guess[0] != "conserved":
            return True
        measures: list[Any] = [
            operator.attrgetter("size"),
            *(a.value for a in self.agents if self.claim.utilities.additive),
        ]
        return all_of(self._keeps(measure, *guess[1:]) for measure in measures)

    def conserved(self, names: Sequence[str], less: Sequence[str]) -> bool:
        """Each good is held as often as at first. So bundles and a rest stay a partition."""

        def kept(good: int) -> bool:
            return self._keeps(
                lambda b: as_value(real(count([as_term(contains(b, good))]))), names, less
            )

        return every_good(self.goods, kept)

    def counts(self, name: str, number: str, sign: int) -> bool:
        first, now = (
            sum(b.size for b in v[name]) + sign * v[number][0] for v in (self.first, self.now)
        )
        return first == now  # type: ignore[no-any-return]

    def bounded(self, name: str, part: int, bound: str) -> bool:
        now, first, n = self.now[name][part], self.first[name][part], len(self.agents)
        sides = [
            (now, first),
            (first, now),
            (now, 0),
            (self.goods.size, now),
            (n - 1, now),
            (n, now),
        ]
        return operator.ge(*sides[_BOUNDS.index(bound)])  # type: ignore[no-any-return]

    def ordered(self, one: str, other: str) -> bool:
        return self.now[one][0] <= self.now[other][0]  # type: ignore[no-any-return]

    def totals(self, name: str, part: int, holder: str, bundle: int, agent: int) -> bool:
        return self.now[name][part] == self.agents[agent].value(self.now[holder][bundle])  # type: ignore[no-any-return]

    def ensured(self, names: Sequence[str], which: int) -> bool:
        """A claimed property, of the goods so far."""
        whole, rest = self.first[_REST][0], self.now[_REST][0]
        bundles = tuple(each for name in names for each in self.now[name])
        outcome = Outcome(bundles, whole[: whole.size - rest.size])
        return self.claim.properties[which].holds(self.agents, outcome)

    def _keeps(
        self, measure: Callable[[Any], Any], names: Sequence[str], less: Sequence[str]
    ) -> bool:
        def total(view: View) -> Any:
            return sum(
                sign * measure(b)
                for sign, of in ((1, names), (-1, less))
                for n in of
                for b in view[n]
            )

        return total(self.now) == total(self.first)  # type: ignore[no-any-return]


@dataclass
class Watch:
    """Evaluates inferred invariants through one concrete run of a loop."""

    watched: Watched
    kept: Sequence[Guess]
    moment: Callable[[View, View], Moment]
    goods: Any
    note: Callable[[str, Callable[[], bool]], None]
    line: list[Any] | None = None
    _first: View = field(default_factory=dict)

    def audit(self, variables: Mapping[str, Any], turns: int) -> None:
        goods_only = self.line is not None and all(type(each) is int for each in self.line)
        rest = current.get().bundle(self.line[turns:]) if self.line and goods_only else None
        now = self.watched.view(variables, self.goods, rest)
        self._first = self._first or now
        moment = self.moment(self._first, now)
        for guess in self.kept:
            for fact in (moment.holds, moment.consequences):
                self.note(described(guess), partial(fact, guess))


def described(guess: Guess) -> str:
    return f"the inferred invariant {guess}"


def _bundles(value: Any) -> Iterator[Any]:
    if isinstance(value, dict | list | tuple) and getattr(value, "_shape", None) is None:
        parts = list(value.values() if isinstance(value, dict) else value)
        if not all(isinstance(each, int) for each in parts):
            yield from (bundle for each in parts for bundle in _bundles(each))
            return
    if value is not None:
        yield current.get().bundle(value)


def _numbers(value: Any) -> list[Any]:
    parts = value.values() if isinstance(value, dict) else value
    return (
        [n for each in parts for n in _numbers(each)]
        if isinstance(value, dict | list | tuple)
        else [value]
    )
