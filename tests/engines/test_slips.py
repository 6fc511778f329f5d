"""Generated slips in statements. Whatever an engine passes must pass on every small instance."""

import random
from functools import cache

import numpy as np
import pytest

import verified as v
from tests.helpers import mostly_deep, stated
from verified.engines.exhaustive.plain import check_plainly
from verified.engines.net import Catch
from verified.model.errors import Undecided

SEEN = []


def through_a_global(truth):
    SEEN[:] = [truth]
    return SEEN[0]


SLIPS = [
    lambda truth, size: None,
    lambda truth, size: [truth],
    lambda truth, size: size,
    lambda truth, size: truth if size < 2 else [][size],
    lambda truth, size: truth if size < 2 else size.length,
    lambda truth, size: v.any_of(each() for each in (lambda: size == 0, lambda: None)),
    lambda truth, size: v.all_of(each() for each in (lambda: truth, lambda: 1 / 0)),
    lambda truth, size: through_a_global(truth),
    lambda truth, size: cache(lambda: truth)(),
    lambda truth, size: (~np.array([truth])).all(),
    lambda truth, size: np.logical_not([truth, truth]).any(),
    lambda truth, size: (np.array([truth]) + np.array([truth])).sum() == 2,
    lambda truth, size: truth,
]


def slipped_claim(dice):
    slip, place = dice.choice(SLIPS), dice.choice(["invariant", "step", "property", "assumption"])

    def content(agents, bundles, here):
        truth = agents[1].value(bundles[1]) >= agents[1].value(bundles[0])
        return slip(truth, bundles[0].size) if here == place else True

    def hoards(agents, goods):
        def invariant(state, done):
            return v.all_of([v.partitions(state, done), content(agents, state, "invariant")])

        start = goods[:0], goods[:0]
        bundles = v.fold(goods, start, lambda s, g: (s[0] + [g], s[1]), invariant=invariant)
        v.step("content", lambda: content(agents, bundles, "step"))
        return bundles

    own = v.Property("content", lambda agents, bundles: content(agents, bundles, "property"))
    return stated(
        hoards,
        ensures=[own, *dice.choice([[], [v.EF1]])],
        assuming=lambda agents, goods: content(agents, (goods, goods[:0]), "assumption"),
    )


def plain_verdict(claim):
    try:
        return [check_plainly(claim, 2, m, 2) for m in range(4)]
    except Undecided:
        return None


@pytest.mark.parametrize("count", mostly_deep([10, 40], 10))
def test_no_slip_gets_a_false_pass(count, monkeypatch):
    monkeypatch.setattr(Catch, "judge", lambda self, passed: passed)
    dice, seen = random.Random(0), set()
    for _ in range(count):
        claim = slipped_claim(dice)
        plain = plain_verdict(claim)
        true = plain is not None and all(each.verdict != "refuted" for each in plain)
        reports = (
            v.prove(claim),
            v.check(claim, goods=range(4)),
            v.check(claim, goods=range(4), levels=2),
        )
        assert true or not any(reports), reports
        seen |= {each.verdict for each in reports}
    assert seen >= {"proved", "holds", "refuted", "unknown"} - ({"proved"} if count < 40 else set())
