import copy
import gzip
import json
import random
import subprocess
import sys
from dataclasses import replace

import pytest

import verified
from tests.helpers import stated
from verified import EF, EF1, EFX, InputError, Rejected, recheck
from verified.algorithms.two_agents import cut_and_choose, ends_apart
from verified.certificates import checker


@pytest.fixture(scope="module")
def document(tmp_path_factory):
    path = tmp_path_factory.mktemp("certificates") / "whole.gz"
    verified.check("theorem-3.1", "lemma-4.2", goods=4, certificate=path)
    return json.loads(gzip.decompress(path.read_bytes()))


@pytest.fixture
def packed(file):
    return lambda document: file("changed.gz", gzip.compress(json.dumps(document).encode(), 1))


@pytest.mark.parametrize(
    ("name", "goods"),
    [
        ("theorem-3.1", 16),
        ("theorem-4.5-repaired", 3),
        ("theorem-4.6", 3),
        ("theorem-3.5-upper", 3),
    ],
)
def test_it_is_rechecked_without_z3_and_as_a_single_file(tmp_path, name, goods):
    path, alone = tmp_path / "proof.gz", tmp_path / "checker.py"
    [result] = verified.check(name, goods=goods, certificate=path).results
    program = (
        "import sys; sys.modules['z3'] = sys.modules['numpy'] = None; "
        "from verified.cli import main; main()"
    )
    said = subprocess.check_output(
        [sys.executable, "-c", program, "recheck", path, name], text=True
    )
    assert f"at most {result.max_queries} queries" in said
    assert "The code follows the tree." in said
    with open(checker.__file__) as source:
        alone.write_text(source.read())
    said = subprocess.check_output([sys.executable, "-I", "-S", alone, path], text=True)
    assert "No code was compared" in said


def test_comparisons_across_agents_with_constants(tmp_path):
    def keener(agents, goods):
        a, b = (agent.value(goods) for agent in agents)
        if a + 1 > 2 * b and b >= a + 1:
            raise AssertionError
        return cut_and_choose(agents, goods)

    assert verified.check(stated(keener), goods=2, certificate=tmp_path / "proof.gz")
    assert recheck(tmp_path / "proof.gz", stated(keener))[0].code_follows


def first(check, kind):
    return next(node for node in check["tree"] if node[0] == kind)


def drop_a_branch(check):
    check["tree"].pop()


def prune_a_live_branch(check):
    first(check, "leaf")[:] = ["pruned", 0]


def swap_the_bundles(check):
    first(check, "leaf")[1].reverse()


def lose_a_good(check):
    bundles = first(check, "leaf")[1]
    bundles[bundles.index(max(bundles))] &= max(bundles) - 1


def understate_the_queries(check):
    first(check, "leaf")[2] -= 1


def hide_a_query(check):
    check["tree"].remove(first(check, "ask"))


def raise_a_multiplier(check):
    next(parts for parts, _ in check["lemmas"] if len(parts) > 1)[0][2] += 1


def reverse_an_axiom(check):
    axiom = next(a for _, axioms in check["lemmas"] for a in axioms if a[1])
    axiom[1], axiom[2] = axiom[2], axiom[1]


@pytest.mark.parametrize(
    ("change", "said"),
    [
        (drop_a_branch, "not complete"),
        (prune_a_live_branch, "not known there"),
        (swap_the_bundles, "not known there"),
        (lose_a_good, "not a partition"),
        (understate_the_queries, "its path asks"),
        (hide_a_query, "not asked for"),
        (raise_a_multiplier, "no contradiction"),
        (reverse_an_axiom, "false axiom"),
        (lambda check: check.update(query_bound=2), "the bound is 2"),
        (lambda check: check.update(properties=["EFX"]), "reasons"),
        (lambda check: check.update(properties=["EF"]), "not known there"),
    ],
)
def test_a_changed_certificate_is_rejected(document, packed, change, said):
    changed = copy.deepcopy(document)
    change(changed["checks"][0])
    with pytest.raises(Rejected, match=said):
        recheck(packed(changed))


def test_additive_reasons_do_not_pass_for_monotone_ones(document, packed):
    with pytest.raises(Rejected, match="no contradiction"):
        recheck(
            packed({"format": 1, "checks": [{**document["checks"][1], "utilities": "monotone"}]})
        )


def test_other_code_or_another_claim_is_noticed(document, packed):
    path, claim = (
        packed({**document, "checks": document["checks"][:1]}),
        verified.paper_claims()["theorem-3.1"],
    )
    with pytest.raises(Rejected, match="does not follow the tree"):
        recheck(path, replace(claim, algorithm=ends_apart))
    with pytest.raises(Rejected, match="what it states is not"):
        recheck(path, replace(claim, ensures=(EFX,)))


def test_a_truncated_file_is_no_certificate(document, packed, file):
    data = packed(document).read_bytes()
    for length in (0, 5, len(data) // 2, len(data) - 1):
        with pytest.raises(InputError, match="truncated"):
            recheck(file("short.gz", data[:length]))


def test_the_parser_survives_fuzzing(document, packed):
    dice, outcomes = random.Random(0), set()
    junk = [None, True, -1, 0, 1, 3, 10**40, 0.5, "", "leaf", [], [[]], [0, 0, 0], {}, {"a": 1}]
    for _ in range(600):
        changed = holder = {"format": 1, "checks": [copy.deepcopy(document["checks"][0])]}
        while True:
            key = dice.choice(list(holder) if isinstance(holder, dict) else range(len(holder)))
            if not (isinstance(holder[key], dict | list) and holder[key] and dice.random() < 0.9):
                break
            holder = holder[key]
        holder[key] = dice.choice(junk)
        try:
            outcomes.add(type(checker.recheck(packed(changed))))
        except (checker.Malformed, Rejected) as error:
            outcomes.add(type(error))
    assert outcomes >= {checker.Malformed, Rejected}


@pytest.mark.parametrize("name", ["lemma-4.3", "theorem-5.2", "remark-end-goods", "theorem-3.4"])
def test_what_is_not_covered_is_refused_before_the_run(tmp_path, name):
    with pytest.raises(InputError, match="certificate"):
        verified.check(name, certificate=tmp_path / "proof.gz")


def test_only_what_holds_gets_a_certificate(tmp_path):
    for wanted in (EF, EF1):
        verified.check(stated(cut_and_choose, ensures=wanted), certificate=tmp_path / wanted.name)
    assert [path.name for path in tmp_path.iterdir()] == ["EF1"]
