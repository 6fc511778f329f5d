import pytest

import verified
from tests.helpers import additive_agents

SMALLEST_FAILURES = {
    "round_robin.py": {"round_robin": None, "efx": 3, "monotone": 5},
    "rounding.py": {"best_rounding": 3},
    "weighted.py": {"weighted_cut_and_choose": 2},
    "four_agents.py": {"halve_twice": 2},
    "own_definitions.py": {"deal": None},
    "existence.py": {
        "ef": 1,
        "contiguous-efx": 3,
        "efx-for-two": None,
        "efx-for-three": None,
        "efx-additive": None,
    },
    "fairpyx_round_robin.py": {"round_robin": None},
}


@pytest.mark.parametrize("name", SMALLEST_FAILURES)
def test_an_example_has_its_verdicts(examples, name):
    if "fairpyx" in name:
        pytest.importorskip("fairpyx")
    report = verified.check(examples / name, agents=2 if name == "round_robin.py" else None)
    assert set(report.verdicts.values()) <= {"holds", "refuted"}
    failures = {each.claim: each.goods if each.counterexample else None for each in report.results}
    assert failures == SMALLEST_FAILURES[name]


@pytest.mark.parametrize(("engine", "verdict"), [("exhaustive", "holds"), ("random", "tested")])
def test_own_definitions_are_read_by_the_other_engines(examples, engine, verdict):
    assert (
        verified.check(examples / "own_definitions.py", goods=3, agents=2, engine=engine).verdict
        == verdict
    )


def test_the_adapter_lets_a_fault_through():
    dictatorship = pytest.importorskip("fairpyx.algorithms").serial_dictatorship
    fair = verified.claim(agents=2, utilities=verified.Additive, ensures=verified.EF1)
    assert verified.check(fair(verified.from_fairpyx(dictatorship))).counterexample.failed == "EF1"


def test_the_adapter_gives_fairpyx_what_it_expects_or_says_what_it_lacks():
    algorithms = pytest.importorskip("fairpyx.algorithms")
    fair = verified.claim(agents=2, utilities=verified.Additive, ensures=verified.EF1)
    by_category = verified.from_fairpyx(algorithms.fair_division_under_cardinality_constraints)
    by_number = verified.from_fairpyx(algorithms.round_robin, agent_order=[1, 0])
    agents = additive_agents([3, 1, 2], [3, 2, 1])
    assert by_number(agents, verified.Bundle(range(3))) == [[2], [0, 1]]
    for each in (by_category, verified.from_fairpyx(algorithms.almost_egalitarian_allocation)):
        assert sorted(sum(each(agents, verified.Bundle(range(3))), [])) == [0, 1, 2]  # noqa: RUF017
    with pytest.raises(verified.InputError, match="cannot supply thresholds"):
        verified.check(fair(verified.from_fairpyx(algorithms.hffd)))
