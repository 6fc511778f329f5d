"""The engines of a lower bound."""

from __future__ import annotations

from dataclasses import replace

from verified.engines import games
from verified.engines.games.bounds import beaten
from verified.engines.net import Catch
from verified.model.errors import Undecided
from verified.model.lower_bounds import LowerBound
from verified.model.results import Result, Verdict
from verified.running import catalogue


def settle(bound: LowerBound, asked: Result, *, scripts: bool) -> Result:
    """`asked` names the engine and the size. An adversary that loses refutes no bound."""
    agents, goods = asked.agents or bound.agents[0], asked.goods
    try:
        if goods is None:
            return _proved(bound, agents, scripts)
        if asked.engine == "adversary":
            return games.check_adversary(bound, agents, goods)
        return games.check(bound, catalogue.game_encodings()[bound.id], agents, goods)
    except Undecided as undecided:
        if str(undecided).startswith(("timed out", "interrupted")):
            raise
        return beaten(bound, replace(asked, reason=str(undecided)))


def _proved(bound: LowerBound, agents: int, scripts: bool) -> Result:
    from verified.engines.prover import prove

    played = Catch()
    for goods in filter(bound.applies_to, range(20)):
        played.cast(bound.as_game, agents, goods, 0)
    lost = played.counterexample
    result = None if lost else prove(bound.as_game, agents, scripts=scripts)
    if result is None or (lost := result.counterexample):
        raise Undecided(f"the adversary can lose at m = {lost and lost.instance.goods}")
    if result.verdict is not Verdict.PROVED:
        raise Undecided(result.reason)
    return replace(result, scope=f"all algorithms for {bound.utilities.name} utilities")
