"""The net under every pass: runs on plain fractions, on samples that no engine has chosen."""

from __future__ import annotations

import time
from collections.abc import Callable
from dataclasses import dataclass, replace
from random import Random

from verified.engines import concrete
from verified.engines.paths.variables import grid_of_weights
from verified.engines.sampling.drawing import drawn_instance, settled
from verified.model.claims import Claim
from verified.model.classes import MOST_GOODS_FOR_TABLES
from verified.model.errors import SuiteError
from verified.model.results import Counterexample, Instance, Result, Verdict
from verified.model.set_functions import StoredUtility

SHARE = 0.05
"""The net goes on for this share of the time that the engine took."""
_LEAST_DRAWS, _FEW_GOODS = 16, 8
"""A size of few goods gets at least so many draws, and a larger one two."""

MISSED = "the engine passed this claim, and a sample refutes it; please report that"


@dataclass
class Catch:
    """What the samples have shown so far."""

    samples: int = 0
    queries: int = 0
    counterexample: Counterexample | None = None

    def cast(
        self,
        claim: Claim,
        agents: int,
        goods: int,
        seconds: float,
        *,
        among: Callable[[Random], StoredUtility] | None = None,
    ) -> None:
        """Run samples of one size: from the whole class, or from `among` a part of it."""
        if claim.utilities.needs_table and goods > MOST_GOODS_FOR_TABLES:
            return
        dice, end, draws = Random(goods), time.monotonic() + seconds, 0
        least = _LEAST_DRAWS if goods <= _FEW_GOODS else 2
        while self.counterexample is None and (draws < least or time.monotonic() < end):
            draws += 1
            if among is None:
                instance = drawn_instance(claim, agents, goods, dice)
            else:
                utilities = tuple(among(dice) for _ in range(claim.functions(agents)))
                designated = tuple(dice.sample(range(goods), claim.designated))
                weights = dice.choice(grid_of_weights(claim, agents))
                instance = Instance(agents, goods, utilities, designated, weights=weights)
            if instance is not None and concrete.meets_assumptions(claim, instance):
                self.run(claim, instance, dice)

    def run(self, claim: Claim, instance: Instance, dice: Random) -> None:
        self.samples += 1
        backwards = self.samples % 2 == 0
        trial = concrete.run(claim, instance, detailed=False, dice=dice, backwards=backwards)
        self.queries = max(self.queries, trial.queries)
        if trial.counterexample is not None:
            self.counterexample = concrete.confirm(claim, settled(instance, trial.choices))

    def judge(self, passed: Result) -> Result:
        """The result of an engine, unless the samples have contradicted it."""
        if self.counterexample is not None:
            found = self.counterexample
            return replace(passed, verdict=Verdict.REFUTED, counterexample=found, reason=MISSED)
        if passed.max_queries is not None and self.queries > passed.max_queries:
            raise SuiteError(
                f"{passed.claim}: {passed.engine} finds at most {passed.max_queries} queries, "
                f"and a sample takes {self.queries}"
            )
        return passed
