"""One reading of a text on one instance, with plain fractions. Every refutation ends here."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence
from itertools import product
from typing import Any, NoReturn, Protocol

from verified.engines.concrete import judge
from verified.engines.encoding.goods import Goods, as_goods
from verified.engines.encoding.setting import known_text
from verified.engines.encoding.text import Encoding, Examples, Parts
from verified.engines.encoding.unfolding import follow, solvable, switches
from verified.engines.encoding.unknown_values import Model
from verified.engines.partition import as_partition
from verified.model.bundle import Allocation
from verified.model.claims import Claim
from verified.model.errors import Broken, InputError, Undecided
from verified.model.observer import Observer
from verified.model.results import Counterexample, Instance
from verified.terms.language import (
    Term,
)

# That a split has no solution is confirmed by trying every partition, which takes seconds at this.
_MOST_PARTITIONS = 100_000

_SET = r"\{(?:[0-9]{1,9}(?:, [0-9]{1,9})*)?\}"


class Choices(Protocol):
    """How the choices were made. None stands for one that was not."""

    def option(self, name: str, labels: list[str]) -> int | None: ...

    def partition(self, name: str, goods: list[int], parts: int) -> list[list[int]] | None: ...


class Modelled:
    """The choices of a solver's model."""

    def __init__(self, model: Model) -> None:
        self.model = model

    def option(self, name: str, labels: list[str]) -> int | None:
        return self._taken(switches(name, len(labels))) if labels else None

    def partition(self, name: str, goods: list[int], parts: int) -> list[list[int]]:
        places = {good: self._taken(switches(name, parts, good)) for good in goods}
        return [[good for good in goods if places[good] == part] for part in range(parts)]

    def _taken(self, variables: list[Term]) -> int:
        return next((k for k, each in enumerate(variables) if self.model(each)), len(variables))


class Stored:
    """The choices of a counterexample. Its strings are only matched, never evaluated."""

    def __init__(self, readings: Sequence[tuple[str, str]]) -> None:
        for each in readings:
            if not isinstance(each, tuple | list) or [type(part) for part in each] != [str, str]:
                raise InputError(f"a reading is a name and a text, not {each!r}")
        self.readings = dict(readings)
        if len(self.readings) < len(readings):
            raise InputError("two readings have the same name")

    def option(self, name: str, labels: list[str]) -> int | None:
        written = self.readings.get(name)
        if written is not None and written not in labels:
            raise _Malformed(f'{written!r} is no option of "{name}"')
        return None if written is None else labels.index(written)

    def partition(self, name: str, goods: list[int], parts: int) -> list[list[int]] | None:
        written = self.readings.get(name)
        if written is None:
            return None
        if not re.fullmatch(" ".join([_SET] * parts), written):
            raise _Malformed(f'"{name}" must be {parts} sets such as {{0, 2}}, not {written!r}')
        sets = [list(map(int, re.findall("[0-9]+", each))) for each in re.findall(_SET, written)]
        if sorted(good for each in sets for good in each) != goods:
            raise _Malformed(f'"{name}" must be a partition of {goods}, not {written!r}')
        return sets


def read(
    claim: Claim, encoding: Encoding, instance: Instance, choices: Choices
) -> Counterexample | None:
    """The counterexample, if the text allows these choices and they break the claim."""
    run = _Reading(choices)
    allocation: Allocation | None = None
    try:
        bundles = follow(encoding, known_text(claim, encoding, instance, run), run)
        allocation = as_partition(
            [each.settled() for each in bundles], instance.agents, instance.goods
        )
        broken = judge(claim.properties, instance, allocation)
    except Broken as failure:
        broken = failure
    except _NotAllowed:
        return None
    except _Malformed as error:
        raise InputError(str(error)) from None
    if broken is None:
        return None
    route = (f"the text goes through: {'; '.join(run.cases)}",) if run.cases else ()
    explanation = (*broken.explanation, *route)
    return Counterexample(
        claim.id, instance, allocation, broken.failed, explanation, readings=tuple(run.readings)
    )


class _Malformed(BaseException):
    """Bad input. No `Exception`, which would pass for a fault of the encoding."""


class _NotAllowed(BaseException):
    """The text does not allow the choice that was made."""


class _Reading(Observer):
    def __init__(self, choices: Choices) -> None:
        self.choices = choices
        self.readings: list[tuple[str, str]] = []
        self.cases: list[str] = []

    def pick(self, name: str, labels: list[str], allowed: Callable[[int], Term]) -> int:
        chosen = self.choices.option(name, labels)
        if chosen is None or not allowed(chosen):
            self._stop(name, chosen is None, any(allowed(k) for k in range(len(labels))))
        self.readings.append((name, labels[chosen]))
        return chosen

    def merge(
        self, name: str, labels: list[str], options: list[Any], allowed: Callable[[Any], Term]
    ) -> Any:
        return options[self.pick(name, labels, lambda k: allowed(options[k]))]

    def split(
        self,
        name: str,
        whole: Goods,
        parts: int,
        allowed: Callable[[Parts], Term],
        tried: Examples,
    ) -> Parts:
        goods = [good for good, member in enumerate(whole.members) if member]

        def as_parts(sets: list[list[int]]) -> Parts:
            return tuple(as_goods(each, len(whole.members)) for each in sets)

        def placed(places: tuple[int, ...]) -> Parts:
            pairs = list(zip(goods, places, strict=True))
            return as_parts([[good for good, k in pairs if k == part] for part in range(parts)])

        chosen = self.choices.partition(name, goods, parts)
        if chosen is None or not allowed(as_parts(chosen)):
            if parts ** len(goods) > _MOST_PARTITIONS:
                raise Undecided(f'"{name}" has too many partitions to try them all')
            every = map(placed, product(range(parts), repeat=len(goods)))
            self._stop(name, chosen is None, any(map(allowed, every)))
        written = " ".join("{" + ", ".join(map(str, each)) + "}" for each in chosen)
        self.readings.append((name, written))
        return as_parts(chosen)

    def prove(self, name: str, statement: Callable[[], Term]) -> None:
        if not statement():
            raise Broken(f'step "{name}"', "this step of the proof is false here")

    def mark(self, name: str, only_if: Term) -> None:
        if only_if:
            self.cases.append(name)

    def _stop(self, name: str, missing: bool, possible: bool) -> NoReturn:
        if not possible:
            raise Broken(
                solvable(name), f'nothing meets the condition that the text puts on "{name}"'
            )
        raise _Malformed(f'there is no reading of "{name}"') if missing else _NotAllowed
