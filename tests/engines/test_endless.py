import itertools
import time

import pytest

import verified as v
from tests.helpers import stated, values_of
from verified.engines.endless import endless_run
from verified.model.errors import Undecided
from verified.model.set_functions import AdditiveUtility

TIED = v.Instance(2, 2, (AdditiveUtility.of([1, 1]),) * 2)
rounds = [0]


def swapping(agents, goods):
    bundles, u = [list(goods[:1]), list(goods[1:])], agents[0].value
    while len(goods) > 1 and 0 < u(bundles[0]) <= u(bundles[1]):
        bundles.reverse()
    return bundles


def counting(agents, goods):
    k = 0
    while len(goods) > 1 and agents[0].value(goods) > 0:
        k += 1
    return goods, []


def by_an_iterator(agents, goods):
    left = iter(range(2000))
    while next(left, None) is not None:
        pass
    return goods, []


def by_a_global(agents, goods):
    rounds[0] = 0
    while not is_late():
        pass
    return goods, []


def is_late():
    rounds[0] += 1
    return rounds[0] > 2000


def by_the_clock(agents, goods):
    end = time.monotonic() + 0.2
    while time.monotonic() < end:
        pass
    return goods, []


def by_an_outer_loop(agents, goods):
    for _ in itertools.repeat(None, 2000):
        goes = True
        while goes:
            goes = False
    return goods, []


def by_a_bound_method(agents, goods):
    take = ([0] + [1] * 2000).pop
    while take():
        pass
    return goods, []


def by_an_attribute(agents, goods):
    agents[0].weight = 2000
    while agents[0].weight:
        agents[0].weight -= 1
    return goods, []


def by_the_dice(agents, goods):
    while True:
        import random

        if random.random() < 0.0005:
            return goods, []
        del random


@pytest.mark.parametrize("engine", [None, "exhaustive"])
def test_a_loop_that_comes_back_to_its_state_is_refuted_and_replays(engine):
    claim = stated(swapping, ensures=[])
    found = v.check(claim, engine=engine).counterexample
    assert (found.failed, values_of(found)[0]) == ("the run ends", [1, 1])
    assert (
        f"test_endless.py:{swapping.__code__.co_firstlineno + 2} comes back" in found.explanation[0]
    )
    assert v.replay(found, claim).verdict == "refuted"


def test_one_that_does_not_is_unknown_with_its_instance_and_its_line():
    reason = v.check(stated(counting, ensures=[]), engine="symbolic", timeout=8).results[-1].reason
    assert "test_endless.py:" in reason
    assert "in a run that may never end, on 2 goods, u0 = [" in reason
    with pytest.raises(Undecided, match="does not end"):
        endless_run(stated(counting, ensures=[]), TIED, 0.1)


@pytest.mark.parametrize(
    "slow",
    [
        by_an_iterator,
        by_a_global,
        by_the_clock,
        by_an_outer_loop,
        by_a_bound_method,
        by_an_attribute,
        by_the_dice,
    ],
)
def test_a_loop_with_a_hidden_state_is_not_accused(slow):
    assert endless_run(stated(slow, ensures=[]), TIED, 60) is None
