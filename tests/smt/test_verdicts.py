"""What the text of the paper comes to, and that each of its cases takes part."""

import pytest

from verified import Verdict
from verified.engines.encoding import check, replay

deep = pytest.mark.deep

BEYOND_FOUR_GOODS = {"Case 3, by Algorithm 2", "as given", "mirrored", "(A, B, C)", "(A', B', C')"}
# Case 3 hands Algorithm 2 a line of some value whose end goods are small.
NEVER_IN_CASE_3 = {"worthless goods", "A is empty"}

FEWEST = {"remark-two-apart-repaired": 2, "lemma-4.3": 3}

# The claim, the agents, the most goods, and the cases that none of these sizes reaches.
HOLDING = [
    ("theorem-3.1", 2, 4, set()),
    ("remark-two-apart-repaired", 2, 4, set()),
    ("lemma-4.1", 2, 5, set()),
    ("lemma-4.2", 3, 4, set()),
    ("remark-end-goods", 3, 4, set()),
    ("lemma-4.4-repaired", 3, 4, set()),
    ("weighted-halving", 2, 3, set()),
    pytest.param("lemma-4.3", 3, 4, BEYOND_FOUR_GOODS | NEVER_IN_CASE_3, marks=deep),
    *((name, 2, 3, set()) for name in ("theorem-5.1a", "theorem-5.1b", "theorem-5.2")),
    *((name, n, 2, set()) for name in ("theorem-5.1a", "theorem-5.1b") for n in (3, 4)),
    *((name, n, 3, set()) for name in ("lemma-5.3", "theorem-5.4") for n in (2, 3, 4)),
    ("theorem-5.2", 3, 4, set()),
    ("theorem-5.2", 4, 3, set()),
    pytest.param("lemma-4.3", 3, 5, NEVER_IN_CASE_3, marks=deep),
    pytest.param("theorem-4.5-repaired", 3, 8, set(), marks=deep),
    pytest.param("theorem-4.6", 3, 8, set(), marks=deep),
    *(
        pytest.param(name, 4, 4, set(), marks=deep)
        for name in ("theorem-5.1a", "theorem-5.1b", "theorem-5.2", "lemma-5.3", "theorem-5.4")
    ),
]


@pytest.mark.parametrize(("name", "agents", "most", "unreached"), HOLDING)
def test_the_claim_holds_and_its_cases_are_reached(paper, name, agents, most, unreached):
    claim, encoding = paper[name]
    results = [check(claim, encoding, agents, m) for m in range(FEWEST.get(name, 0), most + 1)]
    assert {(each.verdict, each.reason) for each in results} == {(Verdict.HOLDS, None)}
    assert set.intersection(*(set(each.unreached) for each in results)) == unreached


@pytest.mark.parametrize(
    ("name", "agents", "fewest"),
    [
        ("remark-two-apart", 2, 2),
        ("lemma-4.4", 3, 4),
        ("theorem-4.5", 3, 3),
        ("theorem-5.4-stopping-test", 2, 2),
    ],
)
def test_a_printed_statement_fails_from_a_smallest_size(paper, name, agents, fewest):
    claim, encoding = paper[name]
    *smaller, result = (check(claim, encoding, agents, m) for m in range(fewest + 1))
    assert {each.verdict for each in smaller} <= {Verdict.HOLDS, Verdict.VACUOUS}
    assert result.verdict is Verdict.REFUTED
    assert replay(claim, encoding, result.counterexample) == result.counterexample
