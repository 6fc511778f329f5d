"""Claims with no algorithm: every instance has an allocation with some properties."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace

from verified.model.allocations import all_allocations
from verified.model.bundle import Allocation, Bundle
from verified.model.claims import Assumption, Claim, claim
from verified.model.classes import UtilityClass
from verified.model.conditions import all_of, any_of
from verified.model.errors import InputError
from verified.model.observer import on_numbers
from verified.model.oracle import Agent
from verified.model.properties import Outcome, Property
from verified.model.searching import some_allocation


@dataclass(frozen=True)
class SomeAllocation(Property):
    """A statement about the instance alone: it ignores the allocation that it is given."""

    wanted: tuple[Property, ...]
    candidates: Callable[[Bundle, int], Iterator[Outcome]]
    """The allocations that count, for some goods and a number of agents."""
    group: tuple[int, ...]
    parts: Callable[[int], int]
    """Into how many the goods are cut, for a number of agents."""


def satisfies(wanted: Iterable[Property], agents: Sequence[Agent], outcome: Outcome) -> bool:
    return all_of(each.holds(agents, outcome) for each in wanted)


def exists(
    *,
    agents: int | range,
    utilities: UtilityClass,
    ensures: Iterable[Property] | Property,
    identical: bool = False,
    assuming: Iterable[Assumption] | Assumption = (),
    id: str | None = None,
    about: str | None = None,
    weighted: bool = False,
    partial: bool = False,
    groups: Iterable[Iterable[int]] | None = None,
) -> Claim:
    """The claim that every instance has an allocation with all the properties in `ensures`.

    The agents of each of the `groups`, such as `[(0, 1), (2, 3)]`, share one bundle.
    """
    stated = claim(
        agents=agents, utilities=utilities, ensures=ensures, identical=identical, assuming=assuming
    )(_no_algorithm)
    wanted = stated.properties
    if len(wanted) < len(stated.ensures):
        raise InputError("an existence claim has no algorithm, so it cannot bound queries")
    name = " and ".join(each.name for each in wanted) or "a partition"

    if groups is not None and weighted:
        raise InputError("a group has no weight, so `groups` does not go with weighted=True")
    for each in (x for x in wanted if groups is not None and not x._allows_groups):
        raise InputError(f"{each.name} is not defined for agents who share bundles")
    group = () if groups is None else _group_of_each(groups, stated.agents)

    def parts(count: int) -> int:
        return (len(set(group)) or count) + partial

    def candidates(goods: Bundle, count: int) -> Iterator[Outcome]:
        for cut in all_allocations(goods, parts(count)):
            outcome = Outcome([cut[k] for k in group or range(count)], goods)
            outcome.group = group
            yield outcome

    def somewhere(agents: Sequence[Agent], given: Outcome) -> bool:
        if on_numbers() and not group:
            return some_allocation(wanted, agents, given.goods, partial=partial) is not None
        listed = candidates(given.goods, len(agents))
        return any_of(satisfies(wanted, agents, each) for each in listed)

    members = (tuple(i for i, g in enumerate(group) if g == k) for k in sorted(set(group)))
    among = f" to the groups {', '.join(map(str, members)).replace(',)', ')')}" * bool(group)
    some = f"{'partial ' * partial}allocation{among} is {name}"
    return replace(
        stated,
        id=id or f"exists-{'-'.join(name.replace(' and ', ' ').split())}",
        about=about or f"Some {some}",
        ensures=(SomeAllocation(f"some {some}", somewhere, wanted, candidates, group, parts),),
        weighted=weighted,
        partial=partial,
    )


def existence_of(stated: Claim) -> SomeAllocation | None:
    """None for a claim about an algorithm."""
    match stated.ensures:
        case [SomeAllocation() as existence]:
            return existence
    return None


def wanted_by(stated: Claim) -> tuple[Property, ...] | None:
    """The properties of an existence claim; None for a claim about an algorithm."""
    existence = existence_of(stated)
    return None if existence is None else existence.wanted


def _group_of_each(groups: Iterable[Iterable[int]], agents: range) -> tuple[int, ...]:
    try:
        listed = [list(members) for members in groups]
        pairs = sorted((agent, k) for k, members in enumerate(listed) for agent in members)
    except TypeError:
        listed, pairs = [], []
    if not all(listed) or [[agent for agent, _ in pairs]] != [list(range(n)) for n in agents[:2]]:
        raise InputError(
            "`groups` must name each agent once, as [(0, 1), (2, 3)] does for agents=4"
        )
    return tuple(k for _, k in pairs)


def _no_algorithm(agents: Sequence[Agent], goods: Bundle) -> Allocation:
    return (goods, *[goods[:0]] * (len(agents) - 1))
