"""A claim: an algorithm, the instances that it is meant for, and what it ensures on them."""

from __future__ import annotations

import inspect
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import FrozenInstanceError, dataclass, field, replace
from fractions import Fraction
from functools import lru_cache, partial
from itertools import product
from typing import Any

from verified.model.bundle import Bundle
from verified.model.classes import UtilityClass, whole_number, with_limit
from verified.model.comparisons import by_comparisons
from verified.model.conditions import all_of
from verified.model.errors import InputError
from verified.model.observer import current
from verified.model.oracle import Agent
from verified.model.parameters import Parameter, Values, given, parameters_from
from verified.model.primitives import Subroutine
from verified.model.properties import (
    BlockBound,
    ComparisonBound,
    Guarantee,
    Property,
    QueryBound,
    require_meaning,
    with_values,
)
from verified.model.source import caller_module, is_library_file

Algorithm = Callable[..., Any]
Assumption = Callable[..., bool]


@dataclass(frozen=True, eq=False)
class Claim:
    """What `@claim` returns. Calling it calls the algorithm."""

    id: str
    about: str
    algorithm: Algorithm
    agents: range
    utilities: UtilityClass
    ensures: tuple[Guarantee, ...]
    identical: bool = False
    assuming: tuple[Assumption, ...] = ()
    goods: range | None = None
    designated: int = 0
    steps: frozenset[str] | None = None
    using: tuple[Claim, ...] = ()
    weighted: bool = False
    partial: bool = False
    always: bool = False
    """Whether the code returns a truth, and no allocation."""
    parameters: tuple[Parameter, ...] = ()
    values: Values = ()
    """What the parameters are in the functions and the class above."""
    _usual_goods: range = field(default=range(6), kw_only=True, repr=False)
    """The sizes of a check that names none."""
    stated_in: str = field(init=False, compare=False, repr=False, default_factory=caller_module)
    """The module that made this claim, as against those that import it."""

    def __call__(self, *arguments: Any, **named: Any) -> Any:
        return self.algorithm(*arguments, **named)

    @property
    def __name__(self) -> str:
        return str(getattr(self.algorithm, "__name__", self.id))

    @property
    def pytestmark(self) -> list[Any]:
        """Marks such as `pytest.mark.skip`, from above `@claim` and from below it."""
        return list(vars(self).get("_marks") or getattr(self.algorithm, "pytestmark", ()))

    def at(self, values: Values) -> Claim:
        """The claim with other values of its parameters."""
        return self if not values or values == self.values else _at(self, values)

    @property
    def general(self) -> Claim:
        """The claim in whose functions each parameter stands for itself."""
        return self.at(tuple((each.name, each) for each in self.parameters))

    @property
    def checked_at(self) -> list[Values]:
        """The values at which the engines check it that need numbers."""
        own = ([(x.name, value) for value in x.checked_at] for x in self.parameters)
        return list(product(*own))

    def run(self, agents: Sequence[Agent], goods: Bundle, designated: Sequence[int]) -> Any:
        if not self.comparison_bounds:
            return self._run(agents, goods, designated)
        most = min(each.at(goods.size, len(agents)) for each in self.comparison_bounds)
        return by_comparisons(lambda asked: self._run(asked, goods, designated), agents, most)

    def _run(self, agents: Sequence[Agent], goods: Bundle, designated: Sequence[int]) -> Any:
        read = current.get().read
        if isinstance(self.algorithm, Subroutine):
            return read(self.algorithm.function)(agents[0], goods, *designated)
        return read(self.algorithm)(list(agents), goods, *designated)

    def assumed(self, agents: Sequence[Agent], goods: Bundle, designated: Sequence[int]) -> bool:
        return all_of(
            current.get().read(each)(list(agents), goods, *designated) for each in self.assuming
        )

    def checks_step(self, name: str, statement: Callable[[], bool]) -> bool:
        return self.checks_step_in(
            name, getattr(getattr(statement, "__code__", None), "co_filename", "")
        )

    def checks_step_in(self, name: str, file: str) -> bool:
        # The steps in the paper's algorithms are true only of the paper's utility classes, so a
        # claim that merely calls one of them does not take them on.
        if self.steps is None:
            return not is_library_file(file)
        return name in self.steps

    def require_meaning(self, notions: Iterable[Property]) -> None:
        for each in notions:
            try:
                require_meaning(each, self.utilities)
            except InputError as error:
                raise InputError(f"{self.id}: {error}") from None

    def applies_to(self, goods: int) -> bool:
        return goods >= self.designated and (self.goods is None or goods in self.goods)

    def functions(self, agents: int) -> int:
        """How many utility functions this many agents have."""
        return 1 if self.identical else agents

    @property
    def scope(self) -> str:
        own = "".join(f", for {x}" for _, x in self.values if isinstance(x, Parameter))
        return f"all {self.utilities.name} utilities" + " and all weights" * self.weighted + own

    @property
    def properties(self) -> tuple[Property, ...]:
        return tuple(each for each in self.ensures if isinstance(each, Property))

    @property
    def query_bounds(self) -> tuple[QueryBound, ...]:
        return tuple(each for each in self.ensures if type(each) is QueryBound)

    @property
    def comparison_bounds(self) -> tuple[QueryBound, ...]:
        return tuple(each for each in self.ensures if type(each) is ComparisonBound)

    def query_bound(self, goods: int, agents: int) -> int | None:
        return min((each.at(goods, agents) for each in self.query_bounds), default=None)

    @property
    def block_bound(self) -> int | None:
        return min((b.blocks for b in self.ensures if isinstance(b, BlockBound)), default=None)


@lru_cache(256)
def _at(general: Claim, values: Values) -> Claim:
    passed = tuple(
        (name, int(value) if each.whole and isinstance(value, Fraction) else value)
        for each, (name, value) in zip(general.parameters, values, strict=True)
    )
    utilities, strict = general.utilities, not general.values
    if utilities._limit is not None:
        limit = dict(passed)[utilities._limit]
        utilities = with_limit(utilities, limit.name if isinstance(limit, Parameter) else limit)
    return replace(
        general,
        algorithm=given(
            general.algorithm, passed, strict=strict and isinstance(general.algorithm, partial)
        ),
        ensures=tuple(with_values(each, passed, strict=strict) for each in general.ensures),
        assuming=tuple(given(each, passed, strict=strict) for each in general.assuming),
        utilities=utilities,
        values=values,
    )


def _mark(marked: Claim, name: str, value: Any) -> None:
    if name != "pytestmark":
        raise FrozenInstanceError(f"cannot assign to field {name!r}")
    vars(marked)["_marks"] = value


Claim.__setattr__ = _mark  # type: ignore[method-assign,assignment]


def claim(
    *,
    agents: int | range,
    utilities: UtilityClass,
    ensures: Iterable[Guarantee] | Guarantee,
    identical: bool = False,
    assuming: Iterable[Assumption] | Assumption = (),
    goods: int | range | None = None,
    designated: int = 0,
    steps: Iterable[str] | None = None,
    using: Iterable[Claim] = (),
    id: str | None = None,
    about: str | None = None,
    weighted: bool = False,
    partial: bool = False,
    parameters: Mapping[str, tuple[Any, ...] | range] | None = None,
    checked_at: Mapping[str, Any] | None = None,
) -> Callable[[Algorithm], Claim]:
    """State what `algorithm(agents, goods)` ensures. docs/claims.md describes each argument."""
    if not isinstance(utilities, UtilityClass):
        raise InputError(f"`utilities` must be a class such as Additive, not {utilities!r}")
    guarantees = _listed("ensures", ensures, Guarantee, "properties such as EF1")
    assumptions = _listed("assuming", assuming, Callable, "functions of (agents, goods)")
    lemmas = _listed("using", using, Claim, "claims")
    checked = None if steps is None else frozenset(_listed("steps", steps, str, "names of steps"))
    agent_range = as_range("agents", agents, 1)
    goods_range = None if goods is None else as_range("goods", goods, 0)
    whole_number("designated", designated, 0)
    ranges = parameters_from(parameters or {}, checked_at or {})
    first = tuple((each.name, each.checked_at[0]) for each in ranges)
    limits = {x.name for x in ranges if x.whole and x.low >= (utilities.distinct is not None)}
    if utilities._limit not in (None, *limits):
        raise InputError(
            f"{utilities.name} utilities need a whole parameter, as in "
            f'parameters={{"{utilities._limit}": (1, None, int)}}'
        )

    def decorate(algorithm: Algorithm) -> Claim:
        if isinstance(algorithm, Claim):
            raise InputError(
                f"{algorithm.id} is a claim already; for a second claim on the same code, "
                f"write `other = claim(..., id='other')({algorithm.__name__}.algorithm)`"
            )
        _require_signature(algorithm, 2 + designated, first)
        if isinstance(algorithm, Subroutine) and not identical:
            raise InputError("a subroutine takes one agent, so its claim needs identical=True")
        if isinstance(algorithm, Subroutine) and ranges:
            raise InputError("a claim about a subroutine cannot have parameters")
        summary = (inspect.getdoc(algorithm) or "").partition("\n")[0]
        return Claim(
            id=id or getattr(algorithm, "__name__", "claim"),
            about=summary if about is None else about,
            algorithm=algorithm,
            agents=agent_range,
            utilities=utilities,
            ensures=guarantees,
            identical=identical,
            assuming=assumptions,
            goods=goods_range,
            designated=designated,
            steps=checked,
            using=lemmas,
            weighted=weighted,
            partial=partial,
            parameters=ranges,
        ).at(first)

    return decorate


def always(
    *,
    agents: int | range,
    utilities: UtilityClass,
    identical: bool = False,
    assuming: Iterable[Assumption] | Assumption = (),
    goods: int | range | None = None,
    designated: int = 0,
    steps: Iterable[str] | None = None,
    using: Iterable[Claim] = (),
    id: str | None = None,
    about: str | None = None,
    weighted: bool = False,
    parameters: Mapping[str, tuple[Any, ...] | range] | None = None,
    checked_at: Mapping[str, Any] | None = None,
) -> Callable[[Algorithm], Claim]:
    """State that `function(agents, goods)` returns true on every instance."""
    stated = claim(**locals(), ensures=())
    return lambda function: replace(stated(function), always=True)


def as_range(name: str, numbers: int | range, least: int) -> range:
    if isinstance(numbers, list | tuple | set):
        raise InputError(f"{name} takes a number or a range such as range(2, 4), not {numbers!r}")
    if not isinstance(numbers, range):
        return range(whole_number(name, numbers, least), numbers + 1)
    if not numbers or numbers.step < 0:
        raise InputError(f"{name} must be an ascending range that is not empty, not {numbers!r}")
    whole_number(name, numbers[0], least)
    return numbers


def _listed(name: str, given: Any, kind: Any, wanted: str) -> tuple[Any, ...]:
    alone = isinstance(given, kind) or not isinstance(given, Iterable)
    listed = (given,) if alone else tuple(given)
    for each in listed:
        if not isinstance(each, kind):
            raise InputError(f"`{name}` takes {wanted}, not {each!r}")
    return listed


def _require_signature(algorithm: Algorithm, count: int, values: Values) -> None:
    if not callable(algorithm):
        raise InputError(f"a claim is about a function, not {algorithm!r}")
    try:
        signature = inspect.signature(algorithm)
    except ValueError:
        return
    try:
        signature.bind(*range(count), **{k: x for k, x in values if k in signature.parameters})
    except TypeError:
        extra = f" and {count - 2} designated goods" if count > 2 else ""
        name = getattr(algorithm, "__name__", "the algorithm")
        raise InputError(f"{name}{signature} must take (agents, goods){extra}") from None
