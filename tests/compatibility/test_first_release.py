"""What commit 993874b offered and wrote. The files in format_1/ were made by that commit."""

import json
import shutil
import sqlite3
from contextlib import closing
from pathlib import Path

import pytest

import verified
from tests.compatibility.interface import interface

STORED = Path(__file__).with_name("format_1")
RELEASED = json.loads((STORED / "interface.json").read_text())


@pytest.fixture(autouse=True)
def copies(tmp_path):
    shutil.copytree(STORED, tmp_path, dirs_exist_ok=True)


def takes_every_old_call(old, new):
    def positional(parameters):
        return [each[:2] for each in parameters if "POSITIONAL" in each[1]]

    required = {name for name, kind, needed in new if needed and not kind.startswith("VAR")}
    return (
        positional(new)[: len(positional(old))] == positional(old)
        and {each[0] for each in old} <= {each[0] for each in new}
        and required <= {name for name, _, needed in old if needed}
    )


def test_every_name_signature_flag_and_id_is_kept():
    now = interface()
    for name, parameters in RELEASED["signatures"].items():
        # How an enum is called is up to the version of Python.
        assert name == "Verdict" or takes_every_old_call(parameters, now["signatures"][name]), name
    for command, flags in RELEASED["flags"].items():
        assert set(flags) <= set(now["flags"][command])
    assert set(RELEASED["claims"]) <= set(now["claims"])


def test_a_changed_signature_would_be_noticed():
    old = RELEASED["signatures"]["search"]
    assert not takes_every_old_call(old, old[::-1])
    assert not takes_every_old_call(old, [*old, ["more", "KEYWORD_ONLY", True]])


@pytest.mark.parametrize("name", ["counterexample.json", "reading.json", "results.json"])
def test_a_counterexample_replays(name):
    assert verified.replay(STORED / name).counterexample.failed == "EF1"


def test_results_keep_their_fields(cli):
    old = json.loads((STORED / "results.json").read_text())
    new = cli("check", "theorem-4.5", "--json").json
    for before, after in zip(old["results"], new["results"], strict=True):
        assert before.keys() <= after.keys()
        assert before["verdict"] == after["verdict"]


def test_a_certificate_rechecks():
    [established] = verified.recheck(STORED / "certificate.gz", "theorem-3.1")
    assert established.code_follows


def test_an_allocation_is_audited(examples):
    assert verified.audit(examples / "estate.csv", STORED / "allocation.json")["EF1"].holds


def test_answers_are_not_asked_for_again(cli):
    ran = cli("allocate", "--ask", "--agents", "Ann,Bob", "--goods", 2, "--answers", "answers.json")
    assert (ran.code, "Going on from 2 answers" in ran.err) == (0, True)


def test_a_journal_keeps_its_rows_and_its_work_is_done_again(cli):
    def rows():
        with closing(sqlite3.connect("journal.db")) as journal:
            return {
                r for t in ("made_for", "slices") for r in journal.execute(f"SELECT * FROM {t}")
            }

    before = rows()
    ran = cli("check", "theorem-3.1", "--goods", "0..3", "--journal", "journal.db")
    assert ran.code == 0
    assert "keeps 4 results of another release" in ran.out
    assert rows() > before
