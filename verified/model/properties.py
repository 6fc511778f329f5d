"""What a claim can ensure: properties of the allocation, and limits on the queries."""

from __future__ import annotations

import math
import operator
from collections.abc import Callable, Iterable, Iterator, Sequence
from copy import copy
from dataclasses import dataclass, field
from functools import partial, reduce
from itertools import permutations
from typing import Any, NoReturn

from verified.model.bundle import Bundle, as_bundle
from verified.model.classes import Unrestricted, UtilityClass, whole_number
from verified.model.conditions import (
    all_of,
    any_of,
    every_good,
    has_open_members,
    labelled,
    some_good,
)
from verified.model.errors import InputError, Undecided
from verified.model.observer import as_it_is_run, current
from verified.model.oracle import Agent
from verified.model.parameters import Values, given
from verified.model.source import describe_error


class Outcome(tuple[Bundle, ...]):
    """An allocation as a property sees it: the bundles, and the input that they were made from."""

    _goods: Bundle | None
    designated: tuple[int, ...]
    group: tuple[int, ...] = ()
    """If agents share bundles: the number of each agent's group."""

    def __new__(
        cls,
        bundles: Iterable[Bundle],
        goods: Bundle | None = None,
        designated: tuple[int, ...] = (),
    ) -> Outcome:
        outcome = super().__new__(cls, bundles)
        outcome._goods, outcome.designated = goods, designated
        return outcome

    @property
    def goods(self) -> Bundle:
        """All goods. Unless they were given, they are those of the bundles."""
        return reduce(operator.add, self) if self._goods is None else self._goods

    @property
    def parts(self) -> tuple[Bundle, ...]:
        """The bundles, with one for each group if agents share them."""
        return tuple(self[self.group.index(k)] for k in sorted(set(self.group))) or self

    def _pairs(self, agents: int) -> Iterator[tuple[int, int]]:
        """Each agent with the owner of each other bundle. A group's first member stands for it."""
        group, pairs = self.group, permutations(range(agents), 2)
        return (
            (i, j)
            for i, j in pairs
            if not group or (group[i] != group[j] and group.index(group[j]) == j)
        )

    @property
    def pool(self) -> Bundle:
        """The goods that nobody gets."""
        return reduce(operator.sub, self, self.goods)


FairTo = Callable[[int, Sequence[Agent], Outcome], bool]


class _NoTruth:
    """Of `A and B`, Python keeps only B, so the claim would say less than it seems to."""

    name: str

    def __bool__(self) -> NoReturn:
        raise InputError(
            f"{self.name} is used as a truth value, as by `and`, `or`, `not` or `if`; write "
            "`ensures=[ParetoOptimal, EF1]` for several properties, and "
            "`EF1.holds(agents, bundles)` for whether an allocation has one"
        )


@dataclass(frozen=True)
class Property(_NoTruth):
    """A named statement about an allocation: `holds(agents, allocation)`."""

    name: str
    holds: Callable[[Sequence[Agent], Outcome], bool]
    _only_for: tuple[int, str] | None = field(default=None, kw_only=True, repr=False)
    """The sign that values must have for it to mean anything, and what to use otherwise."""
    _with_weights: str | None = field(default=None, kw_only=True, repr=False)
    """If it ignores the agents' weights: what to use for those."""

    _fair_to: FairTo | None = field(default=None, kw_only=True, repr=False)
    """If it holds when it is fair to each agent: what that means."""
    _bundles_seen: int | None = field(default=None, kw_only=True, repr=False)
    """1 if her own bundle decides that, and 2 if it holds when it does within each pair."""
    _is_anonymous: bool = field(default=False, kw_only=True, repr=False)
    """Whether it is known to ignore the names of goods and of agents."""
    _allows_groups: bool = field(default=True, kw_only=True, repr=False)
    """Whether it means anything if agents share bundles."""
    _explained_by: Property | None = field(default=None, kw_only=True, repr=False)
    """One that fails whenever it does, and has the better explanation."""

    def __post_init__(self) -> None:
        if not isinstance(self.name, str) or not callable(self.holds):
            raise InputError("a Property takes a name and a function of (agents, allocation)")
        object.__setattr__(self, "holds", partial(with_a_list_of_its_own, self.holds, self))

    @staticmethod
    def pairwise(name: str, content: Callable[[Agent, Bundle, Bundle], bool]) -> Property:
        """Every agent is `content(agent, own, other)` with the bundle of every other agent."""
        fair_to = partial(_of_her_pairs, content)
        return Property(name, partial(_of_each_pair, content), _fair_to=fair_to, _bundles_seen=2)

    @staticmethod
    def individual(name: str, fair_to: FairTo) -> Property:
        """The allocation is `fair_to(i, agents, allocation)` for every agent i."""
        return Property(name, partial(_of_each_agent, fair_to), _fair_to=fair_to)


def _of_each_agent(fair_to: FairTo, agents: Sequence[Agent], bundles: Outcome) -> bool:
    judged = as_it_is_run(fair_to)
    return all_of(
        labelled(f"agent {i} gets too little", judged(i, agents, bundles))
        for i in range(len(agents))
    )


def _of_her_pairs(
    content: Callable[..., bool], i: int, agents: Sequence[Agent], bundles: Outcome
) -> bool:
    return all_of(content(agents[i], bundles[i], bundles[j]) for j in range(len(agents)) if j != i)


def _of_each_pair(content: Callable[..., bool], agents: Sequence[Agent], bundles: Outcome) -> bool:
    judged = as_it_is_run(content)
    return all_of(
        labelled(f"agent {i} envies agent {j}", judged(agents[i], bundles[i], bundles[j]))
        for i, j in bundles._pairs(len(agents))
    )


def with_values(guarantee: Guarantee, values: Values, *, strict: bool) -> Guarantee:
    """The same, in which each function of the user's is given the parameters that it names."""

    def of(function: Callable[..., Any]) -> Callable[..., Any]:
        if isinstance(function, partial) and function.func in (
            with_a_list_of_its_own,
            _of_each_pair,
            _of_each_agent,
        ):
            inner = of(function.args[0])
            return (
                function
                if inner is function.args[0]
                else partial(function.func, inner, *function.args[1:])
            )
        return given(function, values, strict=strict)

    if isinstance(guarantee, QueryBound):
        return type(guarantee)(of(guarantee.bound))
    if isinstance(guarantee, Property) and (holds := of(guarantee.holds)) is not guarantee.holds:
        guarantee = copy(guarantee)
        object.__setattr__(guarantee, "holds", holds)
    return guarantee


OWN_PROPERTY = "a Property of your own"

applied: dict[str, Property] = {}
"""The properties with which this process has judged the agents of a claim, by their names."""


def built_in(
    notion: Property,
    *,
    not_for_chores: str | None = None,
    not_for_goods: str | None = None,
    with_weights: str | None = f"{OWN_PROPERTY}, with `agent.weight`",
    **facts: object,
) -> Property:
    """Marks a new notion with what to use where it does not apply, and with what is known of it."""
    for name, value in {"is_anonymous": True, **facts}.items():
        object.__setattr__(notion, f"_{name}", value)
    if otherwise := not_for_chores or not_for_goods:
        object.__setattr__(notion, "_only_for", (1 if not_for_chores else -1, otherwise))
    object.__setattr__(notion, "_with_weights", with_weights)
    return notion


def ignoring_weights(notions: Iterable[Property]) -> Iterator[str]:
    for each in notions:
        if each._with_weights is not None:
            yield f"{each.name} ignores the weights; its weighted form is {each._with_weights}"


def require_meaning(notion: Property, utilities: UtilityClass) -> None:
    """Refuse a notion for goods where values can be negative, and one for chores likewise."""
    # The paper itself applies Definition 2.1 to functions that are not monotone.
    if notion._only_for is None or (utilities == Unrestricted and notion in (EF1, EFX)):
        return
    sign, otherwise = notion._only_for
    if utilities.sign != sign:
        kind, other = ("goods", "negative") if sign > 0 else ("chores", "positive")
        raise InputError(
            f"{notion.name} is a notion for {kind}, but {utilities.name} utilities can be "
            f"{other}; use {otherwise}"
        )


def with_a_list_of_its_own(
    holds: Callable[..., bool],
    notion: Property,
    agents: Sequence[Agent],
    bundles: Outcome,
    /,
    **parameters: Any,
) -> bool:
    if type(bundles) is not Outcome or not all(
        type(each) is Bundle or has_open_members(each) for each in bundles
    ):
        given: Any = bundles  # An algorithm's own lists, as an invariant would pass them.
        goods = getattr(given, "_goods" if isinstance(given, Outcome) else "goods", None)
        bundles = Outcome(map(as_bundle, tuple(given)), goods, getattr(given, "designated", ()))
    listed, observer = list(agents), current.get()
    if listed and getattr(listed[0], "_is_given", False):
        applied[notion.name] = notion
    judge = partial(observer.read(holds), listed, bundles, **parameters)
    return observer.applied(notion.name, bundles, judge)  # type: ignore[no-any-return]


Content = Callable[[Bundle, Bundle], bool]
"""Whether somebody who has the first set does not envy the second."""
Relaxation = Callable[[Content, Agent, Bundle, Bundle], bool]
"""What may be taken from her own bundle, or from the other, before she compares them."""


def up_to_one(bundle: Bundle, test: Callable[[Bundle], bool]) -> bool:
    whole = test(bundle)
    return whole is True or any_of([whole, some_good(bundle, lambda good: test(bundle - [good]))])


def unrelaxed(content: Content, u: Agent, own: Bundle, other: Bundle) -> bool:
    return content(own, other)


def up_to_one_good(content: Content, u: Agent, own: Bundle, other: Bundle) -> bool:
    return up_to_one(other, lambda rest: content(own, rest))


def up_to_any_good(content: Content, u: Agent, own: Bundle, other: Bundle) -> bool:
    return every_good(other, lambda good: content(own, other - [good]))


def envy_free(name: str, relaxed: Relaxation) -> Property:
    """Without weights."""

    def content(u: Agent, own: Bundle, other: Bundle) -> bool:
        return relaxed(lambda hers, theirs: u.value(hers) >= u.value(theirs), u, own, other)

    return Property.pairwise(name, content)


def partitions(bundles: Sequence[Iterable[int]], goods: Iterable[int]) -> bool:
    """Whether each of the goods, and nothing else, is in exactly one of the bundles."""
    whole, *parts = (x if has_open_members(x) else as_bundle(x) for x in (goods, *bundles))
    inside = (every_good(part, lambda good: good in whole) for part in parts)
    return all_of([every_good(whole, lambda good: sum(good in x for x in parts) == 1), *inside])


def _in_order(agents: Sequence[Agent], bundles: Outcome) -> bool:
    fitting, start = [], 0
    for bundle in bundles.parts:
        block = bundles.goods[start : start + bundle.size]
        fitting.append(every_good(bundle, lambda good: good in block))
        start = start + bundle.size
    return all_of(fitting)


EF1_OTHERWISE = "EF1Chores for chores, or EF1Mixed for both"
EFX_OTHERWISE = "EFXChores for chores"

# Definition 2.1.
EF = built_in(envy_free("EF", unrelaxed), with_weights="WEF")
EFX = built_in(envy_free("EFX", up_to_any_good), not_for_chores=EFX_OTHERWISE, with_weights="WEFX")
EF1 = built_in(envy_free("EF1", up_to_one_good), not_for_chores=EF1_OTHERWISE, with_weights="WEF1")

Contiguous = Property("contiguous", lambda _, bundles: all_of(b.contiguous for b in bundles))
InOrder = Property("blocks in line order", _in_order)


@dataclass(frozen=True)
class QueryBound(_NoTruth):
    bound: Callable[[int, int], int]
    name = "query bound"

    def at(self, goods: int, agents: int) -> int:
        try:
            return math.floor(self.bound(goods, agents))
        except Exception as error:
            raise Undecided(
                f"the {self.name} has no value at m = {goods}, n = {agents}: "
                f"{describe_error(error)}; `ceil_log2` is defined from 0"
            ) from None


class ComparisonBound(QueryBound):
    name = "comparison bound"


@dataclass(frozen=True)
class BlockBound(_NoTruth):
    blocks: int
    name = "block bound"


def max_queries(bound: Callable[..., int] | int) -> QueryBound:
    """At most `bound(m, n)` queries are asked, on m goods and n agents."""
    if callable(bound):
        return QueryBound(bound)
    constant = whole_number("a constant query bound", bound, 0)
    return QueryBound(lambda m, n: constant)


def max_comparisons(bound: Callable[..., int] | int) -> ComparisonBound:
    """The algorithm calls `prefers` at most `bound(m, n)` times, and never `value`."""
    return ComparisonBound(max_queries(bound).bound)


def max_blocks(blocks: int) -> BlockBound:
    """Every set that is asked about consists of at most this many blocks of the line."""
    return BlockBound(whole_number("the number of blocks", blocks, 0))


Guarantee = Property | QueryBound | BlockBound
