"""Runs a claim on sampled instances, and shrinks the first failure."""

from __future__ import annotations

import itertools
import random
import tempfile
from dataclasses import replace
from fractions import Fraction
from typing import Any

import hypothesis
from hypothesis import (
    HealthCheck,
    Phase,
    Verbosity,
    configuration,
    errors,
    settings,
    strategies as st,
)

from verified.engines import concrete
from verified.engines.inspection import unreached
from verified.engines.sampling.drawing import settled
from verified.engines.sampling.strategies import utility_functions
from verified.model.claims import Claim
from verified.model.errors import Undecided
from verified.model.notation import counted
from verified.model.results import Instance, Result, Verdict

SAMPLES = 200
_SHRINKING = 20_000


class _Failed(Exception):
    pass


class _SmallEnough(BaseException):
    """Ends the shrinking, which could otherwise outlast the time-out and lose the failure."""


def hunt(claim: Claim, agents: int, goods: int, seed: int) -> Result:
    trials: list[concrete.Trial] = []
    failures: list[Instance] = []
    shrinks = itertools.count()
    functions = st.tuples(*[utility_functions(claim.utilities, goods)] * claim.functions(agents))
    count = claim.designated
    designated = st.lists(
        st.integers(0, max(goods - 1, 0)), min_size=count, max_size=count, unique=True
    )
    weights = st.tuples(*[st.integers(1, 12).map(Fraction)] * (agents * claim.weighted))

    @hypothesis.seed(seed)
    @settings(
        max_examples=SAMPLES,
        database=None,
        deadline=None,
        derandomize=False,
        phases=[Phase.generate, Phase.shrink],
        report_multiple_bugs=False,
        suppress_health_check=list(HealthCheck),
        verbosity=Verbosity.quiet,
    )
    @hypothesis.given(functions, designated, st.integers(0, 1 << 16), weights)
    def attempt(utilities: Any, chosen: list[int], luck: int, entitled: Any) -> None:
        if failures and next(shrinks) > _SHRINKING // max(goods, 10):
            raise _SmallEnough
        instance = Instance(agents, goods, utilities, tuple(chosen), weights=entitled)
        hypothesis.assume(concrete.meets_assumptions(claim, instance))
        dice = random.Random(luck) if luck else None
        trials.append(concrete.run(claim, instance, detailed=False, dice=dice))
        if trials[-1].counterexample is not None:
            failures.append(settled(instance, trials[-1].choices))
            raise _Failed

    result = Result(claim.id, "random", agents, goods, Verdict.TESTED)
    try:
        # Hypothesis would leave its caches in the working directory.
        with tempfile.TemporaryDirectory() as folder:
            configuration.set_hypothesis_home_dir(folder)
            attempt()
    except (_Failed, _SmallEnough):
        found = concrete.confirm(claim, failures[-1])
        return replace(result, verdict=Verdict.REFUTED, counterexample=found)
    except errors.Flaky:
        raise Undecided(concrete.NOT_REPEATABLE) from None
    except errors.Unsatisfiable:
        raise Undecided("no sample was in the class and met the assumptions") from None
    return replace(
        result,
        scope=f"{counted(len(trials), 'sample')} of {claim.utilities.name} utilities, seed {seed}",
        profiles=len(trials),
        max_queries=max(trial.queries for trial in trials),
        query_bound=claim.query_bound(goods, agents),
        max_blocks=max(trial.blocks for trial in trials),
        unreached=unreached(claim, {name for trial in trials for name in trial.reached}),
    )
