import re
import shutil
from pathlib import Path

import pytest

import verified
from verified.lean import export, prelude

ROOT = Path(__file__).parents[2]
FIRST, *OTHERS = re.findall(r"(?m)^\| `(\S+)` \| (\w+) \|", (ROOT / "docs/lean.md").read_text())
needs_lean = pytest.mark.skipif(not shutil.which("lean"), reason="needs Lean 4")

HALVES = """
from verified import Contiguous, Monotone, Property, claim, max_queries

named = Property({name!r}, lambda a, got: a[1].value(got[1]) >= a[1].value(got[0]))


@claim(agents=2, utilities=Monotone, ensures=[named, max_queries(2)])
def halves(agents, goods):
    v, theorem = agents[1].value, len(goods) // 2
    end, m = goods[:theorem], goods[theorem:]
    return (m, end) if v(end) {sign} v(m) else (end, m)
"""
HOSTILE = "-/ /- \n axiom cheat : False \r #exit"


@pytest.fixture
def halves(file):
    return lambda sign=">=": file("halves.py", HALVES.format(name=HOSTILE, sign=sign))


def proved(claim, folder, **options):
    [result] = verified.prove(str(claim), lean=folder, **options).results
    return result


def test_without_lean_the_file_is_written_and_nothing_is_claimed(
    halves, cli, tmp_path, monkeypatch
):
    monkeypatch.setenv("PATH", str(tmp_path))
    ran = cli("prove", halves(), "--lean", "out")
    assert (ran.code, "Lean has checked" in ran.out) == (0, False)
    assert "to check the proof with Lean 4, run: lean out/halves-n2.lean" in ran.out
    text = (tmp_path / "out/halves-n2.lean").read_text()
    assert text.endswith("#print axioms claim\n")
    assert "sorry" not in text
    assert "native_decide" not in text
    assert all(line.startswith("-- ") for line in text.splitlines() if "cheat" in line)


def test_a_false_claim_gets_no_file(halves, tmp_path):
    result = proved(halves("<"), tmp_path / "out")
    assert (result.verdict, result.lean_checked) == (verified.Verdict.REFUTED, None)
    assert not list((tmp_path / "out").iterdir())


def test_a_folder_that_cannot_be_made_is_bad_input(halves, cli):
    ran = cli("prove", halves(), "--lean", halves())
    assert (ran.code, "cannot make" in ran.err) == (2, True)


def test_two_claims_never_share_a_file(cli, examples):
    ran = cli("prove", "round-robin", examples / "round_robin.py", "--lean", "out")
    assert (ran.code, "to one file" in ran.err) == (2, True)


@needs_lean
def test_lean_proves_every_law_and_rule(file):
    text = "".join(map(prelude.source, ["Definitions", "Programs", "Rules", "Laws"]))
    path = file("a.lean", f"{text}\ndef claim := @least_best\n#print axioms claim\n".encode())
    assert export.objection(path, 300) is None


@needs_lean
def test_lean_accepts_a_users_claim_and_rejects_what_is_altered(halves, tmp_path):
    result = proved(halves(), tmp_path)
    assert result.lean_checked, result.lean
    path = tmp_path / "halves-n2.lean"
    text = path.read_text()
    stated, examples = text.split("/-! ## Examples")
    unexampled = stated + examples[examples.index("/-! ## Rules") :]
    for source, old, new in [
        (unexampled, "if x1 =ᵇ 0 then", "if x1 =ᵇ 1 then"),
        (unexampled, "(count ≤ᵇ 2)", "(count ≤ᵇ 1)"),
        (text, "]], 2)", "]], 3)"),
    ]:
        assert old in source
        path.write_text(source.replace(old, new, 1))
        assert export.objection(path, 300).startswith("Lean rejects")


@needs_lean
@pytest.mark.parametrize(
    ("text", "reason"),
    [
        ("theorem claim : False := sorry", "the proof rests on sorryAx"),
        ("axiom more : False\ntheorem claim : False := more", "the proof rests on more"),
        ("theorem claim : 1 < 2 := by native_decide", "the proof rests on"),
        ("#exit", "Lean ended with"),
    ],
)
def test_only_leans_three_axioms_are_accepted(text, reason, file):
    assert export.objection(file("a.lean", f"{text}\n#print axioms claim\n"), 60).startswith(reason)


@needs_lean
def test_lean_is_stopped_at_the_time_out(file):
    endless = file("a.lean", "#eval IO.sleep 1000000\n")
    assert export.objection(endless, 1).startswith("Lean has not finished")


@needs_lean
@pytest.mark.parametrize(
    ("claim", "agents"), [FIRST, *(pytest.param(*each, marks=pytest.mark.deep) for each in OTHERS)]
)
def test_lean_checks_the_claims_of_the_manual(claim, agents, tmp_path, monkeypatch):
    monkeypatch.chdir(ROOT)
    result = proved(claim, tmp_path, agents=agents if agents == "any" else int(agents), timeout=900)
    assert result.lean_checked, result.lean
