"""Journals, modules, exit codes, processes and outputs, as a user at a shell meets them."""

import gzip
import json
import os
import signal
import subprocess
import sys
import time

import pytest

import verified
from tests.running.test_long_runs import workers_are_gone

CLAIM = """
import verified
from verified.algorithms.two_agents import cut_and_choose
{top}
@verified.claim(agents=2, utilities=verified.Additive, ensures=verified.EF1)
def {name}(agents, goods):
    {body}
    return cut_and_choose(agents, goods) if {fair} else (goods, goods[:0])
"""
COMMAND = [sys.executable, "-B", "-m", "verified"]


@pytest.fixture
def mine(tmp_path):
    def write(path="mine.py", name="mine", top="", body="pass", fair="True"):
        (tmp_path / path).parent.mkdir(exist_ok=True)
        (tmp_path / path).write_text(CLAIM.format(name=name, top=top, body=body, fair=fair))
        return tmp_path / path

    return write


@pytest.fixture
def shell(tmp_path):
    def run(words, stdout=subprocess.PIPE, **environment):
        how = {"cwd": tmp_path, "stderr": subprocess.PIPE, "text": True, "stdout": stdout}
        return subprocess.run([*COMMAND, *words.split()], env=os.environ | environment, **how)

    return run


@pytest.mark.parametrize(
    ("claim", "path", "text"),
    [
        ({"body": "import rules", "fair": "rules.FAIR"}, "rules.py", "FAIR = {}"),
        ({"fair": "open('mode').read() == 'True'"}, "mode", "{}"),
        (
            {
                "top": "class C: pass\nc = C()\nc.mode = open('mode').read()",
                "fair": "'T' in c.mode",
            },
            "mode",
            "{}",
        ),
        (
            {"top": "from far import Rule", "fair": "Rule().fair()"},
            "lib/far.py",
            "class Rule:\n    def fair(self): return {}",
        ),
    ],
)
def test_a_journal_is_refused_after_an_edit(mine, shell, file, tmp_path, claim, path, text):
    mine(**claim)
    (tmp_path / "lib").mkdir()
    codes = []
    for fair in (True, True, False):
        file(path, text.format(fair))
        codes.append(shell("check mine.py --goods 3 --journal J", PYTHONPATH="lib").returncode)
    assert codes == [0, 0, 2]


@pytest.mark.parametrize("remote", [False, True])
def test_each_claim_file_has_its_own_helpers(mine, file, request, remote):
    paths = []
    for name in ("fair", "unfair"):
        paths.append(mine(f"{name}/claims.py", name, body="import rules", fair="rules.FAIR"))
        file(f"{name}/rules.py", f"FAIR = {name == 'fair'}")
    how = (
        {"scheduler": request.getfixturevalue("cluster").scheduler_address}
        if remote
        else {"jobs": 1}
    )
    assert verified.check(*paths, goods=3, **how).verdicts == {"fair": "holds", "unfair": "refuted"}


STUCK = "open(f'{}/worker-{{os.getpid()}}', 'w').close(); re.match('(a+)+$', 'a' * 50 + 'b')"


@pytest.mark.parametrize("sign", [signal.SIGKILL, signal.SIGINT])
def test_a_stuck_worker_ends_with_the_command(mine, tmp_path, request, sign):
    path = mine(top="import os, re", body=STUCK.format(tmp_path))
    remote = sign == signal.SIGINT
    where = ["--scheduler", request.getfixturevalue("cluster").scheduler_address] if remote else []
    with subprocess.Popen([*COMMAND, "check", path, "--goods", "2", *where]) as command:
        while command.poll() is None and not list(tmp_path.glob("worker-*")):
            time.sleep(0.05)
        command.send_signal(sign)
    assert command.returncode == (3 if remote else -sign)
    assert workers_are_gone(tmp_path)


def test_a_set_of_strings_has_one_order(mine, shell):
    mine(fair="next(iter({'left', 'right'})) == 'left'")
    codes = {shell("check mine.py --goods 2", PYTHONHASHSEED=s).returncode for s in "12345"}
    assert codes in ({0}, {1})


def test_a_failure_of_the_command_is_no_refutation(shell, cli, monkeypatch):
    reader, writer = os.pipe()
    os.close(reader)
    with open(writer, "w") as closed, open(os.devnull) as read_only:
        codes = [
            shell("check theorem-3.1 --goods 2", each).returncode for each in (closed, read_only)
        ]
    monkeypatch.setattr(verified, "check", lambda *_, **__: 1 / 0)
    assert [*codes, cli("check", "theorem-3.1").code] == [141, 4, 4]


def test_the_verdict_survives_its_evidence(cli):
    ran = cli("check", "theorem-3.1", "--goods", 2, "--certificate", "/dev/full")
    assert (ran.code, "theorem-3.1: holds" in ran.out) == (2, True)


def test_what_an_algorithm_prints_stays_out_of_the_json(mine, shell):
    mine(body="print('thinking')")
    for words in (
        "check mine.py --certificate proof.gz --goods 2",
        "recheck proof.gz mine.py",
        "play proposition-3.2 mine.py::mine --goods 4",
    ):
        assert json.loads(shell(f"{words} --json").stdout)["format"] == 1


def test_recheck_names_what_it_did_not_confirm(cli, mine):
    mine()
    cli("check", "mine.py", "theorem-3.1", "--goods", 2, "--certificate", "proof.gz")
    partly = cli("recheck", "proof.gz", "theorem-3.1").out.splitlines()
    assert [line.endswith("No code was compared with it.") for line in partly] == [True, False]
    lacking = cli("recheck", "proof.gz", "theorem-3.1", "lemma-4.2")
    assert (lacking.code, "nothing on lemma-4.2" in lacking.out) == (1, True)
    mine(fair="False")
    assert "mine, n = 2, m = 2" in cli("recheck", "proof.gz", "mine.py", "theorem-3.1").out


def test_a_certificate_of_empty_lists_is_refused(cli, file):
    file("proof.gz", gzip.compress(b'{"format":1,"checks":[' + b"[]," * 4_000_000 + b"[]]}", 1))
    assert "far more lists" in cli("recheck", "proof.gz").err


def test_outputs_spare_other_files_and_keep_their_mode(cli, mine, file):
    mine(fair="False")
    for other in ("--journal", "--certificate"):
        assert "both" in cli("check", "mine.py", "--save", "X.json", other, "./X.json").err
    found = file("found.json", "{}")
    found.chmod(0o600)
    assert cli("check", "mine.py", "--save", found).code == 1
    assert (found.stat().st_mode & 0o777, "utilities" in found.read_text()) == (0o600, True)


def test_sampling_leaves_nothing_behind(mine, shell, tmp_path):
    mine(top="import numpy\nWEIGHTS = numpy.array([1, 2])", fair="WEIGHTS[0] == 1")
    assert shell("check mine.py --goods 3 --engine random").returncode == 0
    assert os.listdir(tmp_path) == ["mine.py"]


def test_a_game_has_a_time_out(cli, mine):
    mine(body="while True: pass")
    assert cli("play", "proposition-3.2", "mine.py", "--goods", 4, "--timeout", 0.2).code == 3
