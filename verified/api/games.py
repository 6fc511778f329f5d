"""Playing an adversary, and the exact number of queries that a task needs."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

from verified.api.checking import TIMEOUT
from verified.engines.exhaustive.tables import Family, table_of
from verified.engines.games import playing
from verified.engines.games.optimal import Ask, Game, require_small
from verified.engines.games.task import Output
from verified.engines.inspection import require_readable
from verified.model.claims import Claim
from verified.model.classes import Additive, Binary, Monotone, UtilityClass, whole_number
from verified.model.errors import InputError, Undecided, Unsettled
from verified.model.lower_bounds import LowerBound
from verified.model.properties import Property, require_meaning
from verified.model.results import MOST_AGENTS, Verdict
from verified.processes import apart
from verified.running.catalogue import listings
from verified.running.execution import Means
from verified.running.loading import find_function, find_one


@dataclass(frozen=True)
class Optimum:
    queries: int
    """The fewest queries with which some algorithm is right on every profile."""
    tree: Ask | Output
    profiles: int
    lower_bounds: dict[str, int]
    """What the paper's claims on this task give at this size, each for its own class."""
    upper_bounds: dict[str, int]


def play(
    bound: str,
    algorithm: Callable[..., Any] | str,
    *,
    goods: int,
    agents: int = 2,
    timeout: float = TIMEOUT,
) -> playing.Game:
    """Run an algorithm, or "FILE.py::NAME", against the adversary of one of the lower bounds."""
    stated = find_one(bound).claim
    if not isinstance(stated, LowerBound):
        known = [name for name, each in listings().items() if isinstance(each.claim, LowerBound)]
        raise InputError(f"{stated.id} has no adversary; these have: {', '.join(known)}")
    if not stated.applies_to(whole_number("the number of goods", goods, 0)):
        sizes = ", ".join(map(str, stated.goods[:3]))
        raise InputError(f"{stated.id} is about {sizes}, ... goods, not {goods}")
    if agents not in stated.agents:
        raise InputError(f"{stated.id} is not about {agents} agents")
    function = find_function(algorithm) if isinstance(algorithm, str) else algorithm
    if not callable(function):
        raise InputError(f"{algorithm} is not an algorithm")
    try:
        return apart(partial(playing.play, stated, function, agents, goods), Means(timeout).timeout)
    except Undecided as undecided:
        raise Unsettled(str(undecided)) from None


def optimal(
    utilities: UtilityClass,
    wanted: Property,
    *,
    goods: int,
    agents: int = 2,
    identical: bool = False,
    levels: int | None = None,
    decide: bool = False,
    timeout: float = TIMEOUT,
) -> Optimum:
    """The fewest queries that find such an allocation, or that decide if one exists."""
    if not isinstance(utilities, UtilityClass) or not isinstance(wanted, Property):
        raise InputError("`optimal` takes a class such as Binary and a property such as EF1")
    require_meaning(wanted, utilities)
    if levels is None and utilities.top is None:
        raise InputError(f"there are infinitely many {utilities.name} utilities; give --levels")
    if whole_number("the number of agents", agents, 1) > MOST_AGENTS:
        raise InputError(f"a game is limited to {MOST_AGENTS} agents")
    family = Family(utilities, goods, (utilities.top or 0) + 1 if levels is None else levels)
    family.require_fit()
    functions = 1 if identical else agents
    require_small(1, functions, max(agents, 2), goods)
    require_small(len(table_of(family)), functions, agents, goods)
    if not len(table_of(family)):
        raise InputError(f"there are no {family.describe()}")
    try:
        require_readable(wanted, utilities.axioms)
        game = Game(table_of(family), wanted, agents, functions, decide)
        queries, tree = game.solve(Means(timeout).timeout)
    except Undecided as undecided:
        raise Unsettled(str(undecided)) from None
    lower, upper = {}, {}
    for name, listing in listings().items():
        each = listing.claim
        if (
            agents not in each.agents
            or not each.applies_to(goods)
            or listing.expected is Verdict.REFUTED
        ):
            continue
        if isinstance(each, LowerBound):
            same_task = (each.wanted, each.decides) == (
                wanted,
                decide,
            ) and each.identical >= identical
            if same_task and _includes(utilities, each.utilities):
                lower[name] = each.queries(goods, agents)
        elif _solves(each, utilities, wanted, identical) and not decide:
            upper[name] = each.query_bound(goods, agents) or 0
    return Optimum(queries, tree, game.profiles, lower, upper)


def _solves(claim: Claim, utilities: UtilityClass, wanted: Property, identical: bool) -> bool:
    general = claim.identical <= identical and not (claim.assuming or claim.designated)
    bounded = wanted in claim.ensures and bool(claim.query_bounds)
    return general and bounded and _includes(claim.utilities, utilities)


def _includes(wide: UtilityClass, narrow: UtilityClass) -> bool:
    return (
        wide == narrow
        or (wide, narrow) == (Additive, Binary)
        or (wide == Monotone and narrow.sign == 1)
    )
