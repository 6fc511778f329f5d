import runpy
from dataclasses import replace
from pathlib import Path

import pytest

import verified

plain_z3 = runpy.run_path(str(Path(__file__).parents[1] / "benchmarks/peers.py"))["plain_z3"]


def test_the_plain_loop_walks_the_tree_of_a_certificate_and_can_refute(tmp_path):
    claim = verified.paper_claims()["theorem-4.6"]
    verified.check(claim, goods=3, certificate=tmp_path / "proof.gz")
    assert plain_z3(claim, 3)[0] == verified.recheck(tmp_path / "proof.gz")[0].leaves
    with pytest.raises(RuntimeError, match="refutes"):
        plain_z3(replace(claim, algorithm=lambda agents, goods: (goods, goods[:0], goods[:0])), 2)


def test_the_plain_clauses_can_refute():
    plain = runpy.run_path(str(Path(__file__).parents[1] / "benchmarks/plain_sat.py"))
    assert not plain["has_counterexample"](4)
    assert plain["has_counterexample"](1, removed=0)
