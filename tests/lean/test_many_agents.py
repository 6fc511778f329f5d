import json
import os
import shutil
import subprocess
from fractions import Fraction
from pathlib import Path
from random import Random

import pytest

from verified.algorithms.beam_search import Survey, beam
from verified.model.bundle import Bundle

ROOT = Path(__file__).parents[2]
pytestmark = pytest.mark.skipif(not shutil.which("lean"), reason="needs Lean 4")


class Row:
    def __init__(self, values):
        self.value = lambda goods: Fraction(sum(values[g] for g in goods))


def lean(text, oleans, *flags):
    environment = os.environ | {"LEAN_PATH": str(oleans)}
    command = ["lean", "--stdin", *flags]
    return subprocess.run(command, input=text, capture_output=True, text=True, env=environment)


def instances():
    for dice in map(Random, range(25)):
        n, m, most = dice.randint(1, 4), dice.randint(1, 70), dice.choice([1, 3, 1000])
        yield dice.randint(1, 4), [[dice.randint(0, most) for _ in range(m)] for _ in range(n)]


def our_pieces(width, rows):
    known = Survey([Row(each) for each in rows], Bundle(range(len(rows[0]))))
    *_, (singles, set_aside) = beam(list(known.finest), width, known.halves)
    return sorted([min(x.goods), max(x.goods) + 1, *x.values] for x in singles + set_aside)


def leans_pieces(oleans):
    text = """import Beam
def pieces (B : Nat) (rows : List (List Rat)) : List (List Rat) :=
  let left := (beamSearch (rows.headD []).length rows.length B).result
    fun i A => (A.members.map fun g => (rows.getD i.toNat []).getD g.toNat 0).sum
  (left.1 ++ left.2).map fun p => (p.lo : Rat) :: (p.hi : Rat) :: p.told
"""
    text += "".join(f"#eval IO.println (pieces {width} {rows})\n" for width, rows in instances())
    return [sorted(json.loads(line)) for line in lean(text, oleans).stdout.splitlines()]


def test_lean_checks_the_theorem_about_our_beam_and_no_stronger_one(tmp_path):
    made = subprocess.run(
        ["make", "many-agents", f"OLEANS={tmp_path}"], cwd=ROOT, capture_output=True, text=True
    )
    assert made.returncode == 0, made.stdout
    axioms = "[propext, Classical.choice, Quot.sound]"
    assert f"'few_queries_suffice' depends on axioms: {axioms}" in made.stdout

    ours = [our_pieces(*each) for each in instances()]
    assert leans_pieces(tmp_path) == ours
    assert [our_pieces(width + 1, rows) for width, rows in instances()] != ours

    statement, proof = ((ROOT / f"lean/{x}.lean").read_text() for x in ("Statement", "Beam"))
    for old, new in [("EF1 n u", "EF n u"), ("(ceilLog2 m + 1)", "1"), ("EF1", "EF1")]:
        altered = lean(statement.replace(old, new), tmp_path, "-o", tmp_path / "Statement.olean")
        assert altered.returncode == 0
        assert ("sorryAx" in lean(proof, tmp_path).stdout) == (old != new)
