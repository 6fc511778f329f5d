from dataclasses import replace

import pytest

import verified
from verified import check, max_blocks, paper_claims
from verified.engines import concrete
from verified.model.set_functions import AdditiveUtility
from verified.running.catalogue import listings

PUBLISHED = """definition-2.1 footnote-nonmonotone footnote-blocks theorem-3.1 proposition-3.2
proposition-3.3 theorem-3.4 theorem-3.5 lemma-4.1 lemma-4.2 remark-end-goods lemma-4.3 lemma-4.4
remark-two-apart theorem-4.5 theorem-4.6 theorem-5.1a theorem-5.1b theorem-5.2 lemma-5.3
theorem-5.4 theorem-5.5 appendix-a"""
PROVED = """theorem-3.1 lemma-4.1 lemma-4.2 lemma-4.3 theorem-4.5-repaired theorem-4.6 theorem-5.1a
theorem-5.1b theorem-5.2 lemma-5.3 theorem-5.4 theorem-5.5 proposition-3.2 round-robin
weighted-halving"""
ERRATA = {"theorem-4.5": 3, "theorem-4.5-steps": 3, "remark-two-apart": 2, "lemma-4.4": 4}
ERRATA |= {"theorem-5.4-stopping-test": 2, "weighted-halving-weak": 3}


def test_a_part_of_the_paper_at_a_glance(cli, monkeypatch):
    kept = ("lemma-4.1", "remark-two-apart", "remark-two-apart-repaired", "appendix-a")
    part = {name: listings()[name] for name in kept}
    monkeypatch.setattr("verified.api.checking.listings", lambda: part)
    ran = cli("paper")
    assert ran.code == 0, ran.err
    assert "false at m = 2, n = 2; its repair:" in ran.out and "every m, n = 2" in ran.out
    assert max(map(len, ran.out.splitlines())) <= 100
    assert ran.out.splitlines()[-3].startswith("The paper's 3 statements: 1 proved")


@pytest.mark.parametrize("name", ["lemma-5.3", "theorem-5.4", "theorem-5.1b", "round-robin"])
def test_section_5_is_proved_for_two_agents(name):
    assert verified.prove(name, agents=2, jobs=1).verdict == "proved"


@pytest.mark.deep
def test_the_whole_paper(cli, tmp_path):
    ran = cli("paper", "--json", "--report", "paper.md", "--report", "paper.html")
    assert ran.code == 0, ran.err
    results = ran.json["results"]
    assert {each["claim"] for each in results} >= set(PUBLISHED.split())
    assert {r["claim"] for r in results if r["verdict"] == "proved"} >= set(PROVED.split())
    assert {r["claim"]: r["goods"] for r in results if r["verdict"] == "refuted"} == ERRATA
    assert "proved for every m" in (tmp_path / "paper.md").read_text()
    glance = (tmp_path / "paper.html").read_text().partition("Every claim")[0]
    assert "false at m = 3; its repair: proved for every m" in glance
    assert glance.index("proposition-3.2") < glance.index("lemma-4.1") < glance.index("theorem-5.5")


def test_a_verdict_that_is_not_the_recorded_one_fails_the_table(cli, monkeypatch):
    wrong = replace(listings()["remark-two-apart"], expected=verified.Verdict.HOLDS)
    for name in list(listings()):
        monkeypatch.delitem(listings(), name)
    monkeypatch.setitem(listings(), "remark-two-apart", wrong)
    ran = cli("paper")
    assert ran.code == 1
    assert "NOT AS RECORDED" in ran.out


def first_takes_all(agents, goods, *designated):
    agents[0].value(goods[::2])
    return [goods] + [goods[:0]] * (len(agents) - 1)


# These state facts about instances and not about an algorithm; their twins are below.
FACTS = ("definition-2.1", "footnote-", "lemma-5.3-steps")


@pytest.mark.parametrize(
    "name",
    [
        name
        for name, each in listings().items()
        if each.expected == "holds"
        and getattr(each.claim, "ensures", ())
        and not name.startswith(FACTS)
    ],
)
def test_each_claim_refutes_a_broken_algorithm(name):
    claim = paper_claims()[name]
    broken = replace(claim, algorithm=first_takes_all, steps=None)
    assert check(broken, goods=claim.goods or range(6), agents=claim.agents[0]).verdict == "refuted"


@pytest.mark.parametrize(
    "name", [name for name in listings() if name.startswith(("definition-2.1", "lemma-5.3-steps"))]
)
def test_the_facts_need_their_class(name):
    wider = replace(paper_claims()[name], utilities=verified.Unrestricted)
    assert check(wider, goods=range(4), agents=2).verdict == "refuted"


def test_the_footnote_needs_its_examples():
    claim = replace(paper_claims()["footnote-nonmonotone"], assuming=())
    assert check(claim).verdict == "refuted"


@pytest.mark.parametrize(
    "name", ["lemma-4.2-steps", "theorem-4.6-steps", "theorem-4.5-steps-repaired"]
)
def test_the_steps_need_their_class(name):
    claim = paper_claims()[name]
    wider = replace(claim, utilities=replace(claim.utilities, sign=0))
    assert check(wider, goods=range(5)).counterexample.failed.startswith(("step", "no exception"))


FOUR_BLOCKS = [
    [0, 3, 1, 0, 0, 1, 1, 9, 2, 9, 0, 2],
    [9, 1, 9, 3, 2, 1, 0, 0, 1, 0, 1, 0],
    [2, 1, 0, 0, 1, 9, 3, 0, 1, 9, 1, 0],
]


@pytest.mark.parametrize(
    ("name", "rows", "designated"),
    [
        ("footnote-blocks-algorithm-1", [[1, 1]] * 2, ()),
        ("footnote-blocks-algorithm-2", [[1, 1]], ()),
        ("footnote-blocks-algorithm-3", FOUR_BLOCKS, ()),
        ("footnote-blocks-lemma-4.3", [[1, 1, 1, 1, 1, 99, 1, 1, 1, 1, 1]], (9, 1, 3)),
    ],
)
def test_each_number_of_blocks_is_needed(name, rows, designated):
    claim = paper_claims()[name]
    utilities = tuple(map(AdditiveUtility.of, rows))
    instance = verified.Instance(claim.agents[0], len(rows[0]), utilities, designated)
    fewer = replace(claim, ensures=(max_blocks(claim.block_bound - 1),))
    assert concrete.run(claim, instance).counterexample is None
    assert concrete.run(fewer, instance).counterexample.failed == "block bound"
