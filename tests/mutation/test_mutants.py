import random

import pytest

import verified
from tests.mutation.mutants import judge, mutants
from verified.engines.net import Catch
from verified.engines.prover import refuting
from verified.engines.prover.witnesses import Witnesses

ALL = list(mutants())
# Some mutants of the envy cycles loop for ever, which only the time-out ends.
SAMPLE = random.Random(0).sample([each for each in ALL if each.module != "envy_cycles"], 8)
QUICK_TO_PROVE = ("two_agents", "balanced_cut")


def named(mutant):
    return mutant.name


def test_there_are_mutants_of_every_kind():
    kinds = {each.name.split(" ", 1)[1].partition(" (")[0] for each in ALL}
    assert len(ALL) >= 150
    assert kinds == {
        *("strictness", "flipped", "off by one"),
        *("another agent", "bundles swapped", "step dropped"),
    }


def test_each_mutant_of_a_sample_is_judged_and_most_are_refuted():
    outcomes = [judge(each, most_goods=4, jobs=1) for each in SAMPLE]
    assert set(outcomes) == {"refuted", "meets the spec"}
    assert outcomes.count("refuted") >= len(SAMPLE) // 2


@pytest.mark.parametrize(
    "mutant",
    [
        pytest.param(each, marks=[] if each.module in QUICK_TO_PROVE else [pytest.mark.deep])
        for each in ALL
    ],
    ids=named,
)
def test_no_refuted_mutant_is_proved(mutant, monkeypatch):
    claim = mutant.claim()
    scope = {"agents": mutant.agents, "timeout": 60}
    # The engine alone is on trial here, so its net and its search for an instance are left out.
    monkeypatch.setattr(Catch, "judge", lambda self, passed: passed)
    monkeypatch.setattr(Witnesses, "run", lambda self, *_, **__: setattr(self, "runs", 1))
    for search in ("among_few_goods", "give_up_if_false", "from_the_model"):
        monkeypatch.setattr(refuting, search, lambda *_: None)
    if verified.prove(claim, **scope).verdict == "proved":
        assert verified.check(claim, goods=range(mutant.goods + 1), **scope).verdict == "holds"
