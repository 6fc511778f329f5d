"""Claims with no algorithm: every instance has an allocation with some properties."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

from verified.model.allocations import all_allocations
from verified.model.bundle import Allocation, Bundle
from verified.model.claims import Assumption, Claim, claim
from verified.model.classes import UtilityClass
from verified.model.conditions import all_of, any_of
from verified.model.errors import InputError
from verified.model.oracle import Agent
from verified.model.properties import Outcome, Property


@dataclass(frozen=True)
class SomeAllocation(Property):
    """A statement about the instance alone: it ignores the allocation that it is given."""

    wanted: tuple[Property, ...] = ()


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
) -> Claim:
    """The claim that every instance has an allocation with all the properties in `ensures`."""
    stated = claim(
        agents=agents, utilities=utilities, ensures=ensures, identical=identical, assuming=assuming
    )(_no_algorithm)
    wanted = stated.properties
    if len(wanted) < len(stated.ensures):
        raise InputError("an existence claim has no algorithm, so it cannot bound queries")
    name = " and ".join(each.name for each in wanted) or "a partition"

    def somewhere(agents: Sequence[Agent], given: Outcome) -> bool:
        allocations = all_allocations(given.goods, len(agents))
        return any_of(satisfies(wanted, agents, Outcome(each, given.goods)) for each in allocations)

    return replace(
        stated,
        id=id or f"exists-{'-'.join(name.replace(' and ', ' ').split())}",
        about=about or f"Some allocation is {name}",
        ensures=(SomeAllocation(f"some allocation is {name}", somewhere, wanted),),
    )


def wanted_by(stated: Claim) -> tuple[Property, ...] | None:
    """The properties of an existence claim; None for a claim about an algorithm."""
    match stated.ensures:
        case [SomeAllocation(wanted=wanted)]:
            return wanted
    return None


def _no_algorithm(agents: Sequence[Agent], goods: Bundle) -> Allocation:
    return (goods, *[goods[:0]] * (len(agents) - 1))
