import pytest

from verified import EF, EFX, Additive, Contiguous, Monotone, check, exists


@pytest.mark.parametrize("engine", ["symbolic", "exhaustive"])
def test_known_answers(engine):
    def smallest_failure(**how):
        found = check(exists(agents=2, **how), goods=range(4), engine=engine).counterexample
        return found and found.instance.goods

    assert smallest_failure(utilities=Additive, ensures=EF) == 1
    assert smallest_failure(utilities=Additive, identical=True, ensures=[EFX, Contiguous]) == 3
    assert smallest_failure(utilities=Monotone, ensures=EFX) is None


def test_a_refutation_says_why_every_allocation_fails():
    claim = exists(agents=2, utilities=Additive, identical=True, ensures=[EFX, Contiguous])
    lines = check(claim).counterexample.explanation
    assert sum(" is not " in line for line in lines) == 2**3


def test_efx_exists_for_three_monotone_agents_and_five_goods():
    assert check(exists(agents=3, utilities=Monotone, ensures=EFX), goods=5).verdict == "holds"
