import subprocess
import sys

import pytest

from verified import check, paper_claims
from verified.engines.exhaustive.plain import check_plainly


@pytest.mark.parametrize(
    ("name", "goods", "levels"),
    [("theorem-3.1", 2, 3), ("remark-two-apart", 3, 2), ("theorem-4.5", 3, 2), ("lemma-4.4", 4, 3)],
)
def test_the_lazy_engine_counts_as_the_plain_one_does(name, goods, levels):
    [lazy] = check(name, goods=goods, levels=levels).results
    plain = check_plainly(paper_claims()[name], lazy.agents, goods, levels)
    counts = [(r.verdict, r.profiles, r.failing_profiles) for r in (lazy, plain)]
    assert counts[0] == counts[1]


def test_all_profiles_of_algorithm_4_are_covered():
    [result] = check("theorem-4.6", goods=4, levels=3).results
    assert (result.verdict, result.profiles) == ("holds", 7413**3)


def test_order_types_are_used_only_for_code_that_just_compares():
    [compares] = check("theorem-3.1", goods=3, engine="exhaustive").results
    assert (compares.profiles, "all real" in compares.scope) == (1784**2, True)
    [divides] = check("lemma-4.1", goods=3, engine="exhaustive").results
    assert "all real" not in divides.scope


@pytest.mark.deep
@pytest.mark.parametrize(
    ("name", "levels", "profiles"), [("theorem-3.1", 3, 7_820_773**2), ("theorem-4.6", 2, 7580**3)]
)
def test_five_goods(name, levels, profiles):
    [result] = check(name, goods=5, levels=levels).results
    assert (result.verdict, result.profiles) == ("holds", profiles)


def test_the_errata_are_found_without_z3():
    errata = "theorem-4.5", "remark-two-apart", "lemma-4.4", "theorem-5.4-stopping-test"
    program = (
        "import sys; sys.modules['z3'] = None; import verified;"
        f"print(*verified.check(*{errata}, engine='exhaustive').verdicts.values())"
    )
    said = subprocess.check_output([sys.executable, "-c", program], text=True)
    assert said.split() == ["refuted"] * 4
