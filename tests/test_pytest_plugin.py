CLAIMS = """
from verified import EF1, Additive, claim, paper_claims
from verified.algorithms.two_agents import cut_and_choose

fair = claim(agents=2, utilities=Additive, ensures=EF1)
imported = paper_claims()["theorem-4.5"]
right = fair(cut_and_choose)
_left_out = fair(lambda agents, goods: None)

@fair
def test_wrong(agents, goods):
    return goods, []

@fair
def inexact(agents, goods):
    float(agents[0].value(goods))
    return cut_and_choose(agents, goods)
"""


def test_claims_are_tests_and_unknown_is_no_pass(pytester):
    pytester.makepyfile(test_claims=CLAIMS)
    result = pytester.runpytest_subprocess("--verified-goods", "0..3")
    result.assert_outcomes(passed=1, failed=2)
    result.stdout.fnmatch_lines(["*agent 1 envies agent 0*", "*inexact: unknown*"])
    proved = pytester.runpytest_subprocess("--verified-engine", "prove", "-k", "right")
    proved.assert_outcomes(passed=1)


def test_a_project_without_claims_loads_only_the_plugin(pytester):
    pytester.makepyfile(
        """
        import sys

        def test_modules():
            ours = {name for name in sys.modules if name.startswith(("verified", "z3"))}
            assert ours == {"verified", "verified.pytest_plugin"}
        """
    )
    pytester.runpytest_subprocess().assert_outcomes(passed=1)


def test_marks_apply_above_and_below_the_claim(pytester):
    pytester.makepyfile(
        """
        import pytest
        from verified import EF1, Additive, claim

        fair = claim(agents=2, utilities=Additive, ensures=EF1)

        @pytest.mark.skip
        @fair
        def skipped(agents, goods): ...

        @fair
        @pytest.mark.xfail(strict=True)
        def known_to_fail(agents, goods): ...
        """
    )
    pytester.runpytest_subprocess().assert_outcomes(skipped=1, xfailed=1)
