"""One algorithm against the adversary of a lower bound."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from verified.engines import concrete
from verified.engines.games.task import Output, is_right
from verified.engines.partition import as_partition
from verified.model.bundle import Bundle
from verified.model.claims import Claim, claim
from verified.model.errors import Broken, InputError, SuiteError, Undecided
from verified.model.lower_bounds import LowerBound
from verified.model.oracle import Agent, Oracle
from verified.model.results import Counterexample, Instance, Result, Verdict
from verified.model.source import describe_error

MOST_GOODS_DECIDED = 14
"""Whether an allocation exists is confirmed by trying all of them."""
MOST_GOODS_PLAYED = {"binary": 100_000, "additive": 301}


@dataclass(frozen=True)
class Game:
    queries: int
    bound: int
    fooled: Counterexample | None
    """Utilities that agree with every answer, on which the algorithm is wrong when run again."""


def _most_goods(bound: LowerBound) -> int:
    return MOST_GOODS_DECIDED if bound.decides else MOST_GOODS_PLAYED[bound.utilities.name]


def can_be_played(bound: LowerBound, goods: int) -> bool:
    return bool(bound.opponents) and goods <= _most_goods(bound)


def play(bound: LowerBound, algorithm: Callable[..., Any], agents: int, goods: int) -> Game:
    if goods > _most_goods(bound):
        raise InputError(f"the adversary of {bound.id} is limited to {_most_goods(bound):,} goods")
    name = algorithm.id if isinstance(algorithm, Claim) else None
    stated = claim(
        id=name,
        agents=agents,
        utilities=bound.utilities,
        identical=bound.identical,
        ensures=bound.wanted,
    )(algorithm.algorithm if isinstance(algorithm, Claim) else algorithm)
    adversary = bound.adversary(goods, agents)
    oracles = [Oracle(partial(adversary.answer, f), goods) for f in range(bound.functions(agents))]
    output = _output(
        bound, stated, [Agent(oracles[i % len(oracles)]) for i in range(agents)], goods
    )
    game = Game(sum(oracle.queries for oracle in oracles), bound.queries(goods, agents), None)
    for utilities in adversary.completions(output):
        instance = Instance(agents, goods, utilities)
        again = [Oracle(utility, goods) for utility in utilities]
        people = [Agent(again[i % len(again)]) for i in range(agents)]
        if not concrete.in_scope(stated, instance):
            raise SuiteError(f"the adversary of {bound.id} has left its class of utilities")
        if _output(bound, stated, people, goods) != output or any(
            one.answers != other.answers for one, other in zip(oracles, again, strict=True)
        ):
            raise Undecided(concrete.NOT_REPEATABLE)
        if not concrete.evaluate(
            partial(is_right, bound.wanted, people, Bundle(range(goods)), output)
        ):
            return replace(game, fooled=_exhibit(bound, stated, instance, output))
    return game


def check_adversary(bound: LowerBound, agents: int, goods: int) -> Result:
    """Correct algorithms cannot be fooled, so the adversary has to force each to the bound."""
    games = [play(bound, each, agents, goods) for each in bound.opponents]
    if any(game.fooled for game in games):
        raise SuiteError(f"{bound.id}: the adversary has fooled an algorithm that is held correct")
    fewest = min(game.queries for game in games)
    if fewest < games[0].bound:
        raise Undecided(f"an algorithm got past the adversary with {fewest} queries")
    result = Result(bound.id, "adversary", agents, goods, Verdict.TESTED, "our own algorithms")
    return replace(result, max_queries=fewest, query_bound=games[0].bound)


def _output(bound: LowerBound, stated: Claim, agents: list[Agent], goods: int) -> Output:
    try:
        returned = stated.run(agents, Bundle(range(goods)), ())
        if not bound.decides:
            return as_partition(returned, len(agents), goods)
    except Broken as broken:
        raise InputError(f"{stated.id} gives no allocation: {broken.explanation[0]}") from None
    except concrete.ALGORITHM_ERRORS as error:
        raise InputError(f"{stated.id} raised {describe_error(error)}") from None
    if not isinstance(returned, bool):
        raise InputError(f"{bound.id} is about deciding, so {stated.id} must return True or False")
    return returned


def _exhibit(
    bound: LowerBound, stated: Claim, instance: Instance, output: Output
) -> Counterexample:
    if not isinstance(output, bool):
        return concrete.confirm(stated, instance)
    truth = f"{'no' if output else 'some'} allocation is {bound.wanted.name}"
    return Counterexample(
        stated.id, instance, None, "the answer", (f"it is {output}, but {truth}",)
    )
