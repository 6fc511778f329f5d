"""What commit f0d49f9 offered and wrote. The files in f0d49f9/ were made by that commit."""

import json
from dataclasses import replace
from pathlib import Path

import pytest

import verified as v
from tests.compatibility.interface import interface
from tests.compatibility.test_first_release import takes_every_old_call

STORED = Path(__file__).with_name("f0d49f9")


def test_every_name_signature_flag_and_id_is_kept():
    released, now = json.loads((STORED / "interface.json").read_text()), interface()
    for name, parameters in released["signatures"].items():
        public = [each for each in parameters if each[0] != "_pairwise"]
        assert name == "Verdict" or takes_every_old_call(public, now["signatures"][name]), name
    for command, flags in released["flags"].items():
        assert set(flags) <= set(now["flags"][command])
    assert set(released["claims"]) <= set(now["claims"])


def test_a_weighted_counterexample_replays():
    how = {"utilities": v.Additive, "weighted": True, "ensures": (v.WEF1,)}
    claim = replace(v.paper_claims()["theorem-3.1"], **how)
    assert v.replay(STORED / "counterexample.json", claim).counterexample.failed == "WEF1"


def test_an_existence_certificate_rechecks(cli, examples):
    pytest.importorskip("drup")
    claims = examples / "existence.py"
    assert cli("recheck", STORED / "existence.zip", f"{claims}::efx-for-three").code == 0
    assert cli("recheck", STORED / "existence.zip", f"{claims}::efx-additive").code != 0
