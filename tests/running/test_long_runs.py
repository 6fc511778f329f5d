"""Workers and whole runs are killed in mid-check, and the result must not change."""

import json
import os
import signal
import sqlite3
import subprocess
import sys
import time

import pytest

import verified
from verified.running.cluster import ClusterPool
from verified.running.workers import LocalPool

# It dawdles, so that the work takes many slices, and at the given call it sends a signal.
CLAIM = """
import os, signal, time
from pathlib import Path
from verified import EF1, Additive, claim
from helper import trim_and_choose

calls = 0

@claim(agents=3, utilities=Additive, ensures=EF1)
def slow(agents, goods):
    global calls
    calls += 1
    time.sleep(0.01)
    Path(os.environ["PLACE"], f"worker-{os.getpid()}").touch()
    order = Path(os.environ["PLACE"], "order")
    if calls == 90 and order.exists():
        whom, number = order.read_text().split()
        order.unlink()
        os.kill(os.getpid() if whom == "worker" else os.getppid(), int(number))
    return trim_and_choose(agents, goods)
"""
HELPER = "from verified.algorithms.three_additive import trim_and_choose"
COMMAND = [sys.executable, "-m", "verified", "check", "slow.py", "--goods", "3", "--levels", "3"]


@pytest.fixture
def run(file, tmp_path, monkeypatch):
    file("slow.py", CLAIM)
    file("helper.py", HELPER)
    monkeypatch.setenv("PLACE", str(tmp_path))

    def run(*options, order=None):
        if order:
            file("order", f"{order[0]} {int(order[1])}")
        done = subprocess.run(
            [*COMMAND, "--json", *options], cwd=tmp_path, capture_output=True, text=True
        )
        assert not (tmp_path / "order").exists(), done
        return done

    return run


@pytest.fixture(scope="module")
def undisturbed():
    [result] = verified.check("theorem-4.5-repaired", goods=3, levels=3).results
    return "holds", result.paths, 27**3


def counts(done):
    [result] = json.loads(done.stdout)["results"]
    return result["verdict"], result.get("paths"), result.get("profiles")


def workers_are_gone(folder):
    def alive(pid):
        state = subprocess.run(["ps", "-o", "stat=", "-p", pid], capture_output=True, text=True)
        return state.stdout.strip()[:1] not in ("", "Z")

    for _ in range(100):
        if not any(alive(path.name.partition("-")[2]) for path in folder.glob("worker-*")):
            return True
        time.sleep(0.1)
    return False


def test_a_killed_worker_changes_nothing(run, undisturbed):
    assert counts(run("--jobs", "2", order=("worker", signal.SIGKILL))) == undisturbed


def test_a_killed_run_resumes_from_its_journal(run, undisturbed, tmp_path, file):
    options = "--journal", "work.db", "--jobs", "1"
    assert run(*options, order=("run", signal.SIGKILL)).returncode == -signal.SIGKILL
    assert workers_are_gone(tmp_path)
    with sqlite3.connect(tmp_path / "work.db") as journal:
        assert journal.execute("SELECT count(*) FROM slices").fetchone()[0] > 0
    assert counts(run(*options)) == undisturbed
    started = set(tmp_path.glob("worker-*"))
    assert counts(run(*options)) == undisturbed
    assert set(tmp_path.glob("worker-*")) == started

    assert "another scope" in run(*options, "--goods", "2").stderr
    assert "other claims" in run(*options, "theorem-3.1").stderr
    file("helper.py", f"{HELPER}_as_printed as trim_and_choose")
    assert "other code" in run(*options).stderr
    assert "cannot use" in run("--journal", "slow.py").stderr
    assert (tmp_path / "slow.py").read_text() == CLAIM


def test_ctrl_c_gives_unknown_and_leaves_no_process(run, tmp_path):
    done = run("--jobs", "2", order=("run", signal.SIGINT))
    assert (done.returncode, counts(done)[0], done.stderr) == (3, "unknown", "")
    assert workers_are_gone(tmp_path)


def test_a_worker_that_always_dies_gives_unknown():
    claim = verified.claim(agents=1, utilities=verified.Additive, ensures=[])(
        lambda a, g: os._exit(9)
    )
    assert "lost" in verified.check(claim, goods=1).results[0].reason


@pytest.mark.parametrize("engine", ["symbolic", "exhaustive"])
def test_results_do_not_depend_on_how_the_work_is_divided(monkeypatch, engine):
    claims = "theorem-4.5", "theorem-4.5-repaired"
    whole = verified.check(*claims, goods=range(4), engine=engine, jobs=1)
    monkeypatch.setattr(LocalPool, "slice_seconds", 0.002)
    shares = []
    divided = verified.check(
        *claims, goods=range(4), engine=engine, jobs=3, progress=lambda _, s: shares.append(s)
    )
    assert divided.results == whole.results
    assert all(0 <= share <= 1 for share in shares)


def test_a_cluster_gets_the_claim_file_and_survives_a_lost_worker(
    run, undisturbed, cluster, tmp_path
):
    address = cluster.scheduler_address
    assert counts(run("--scheduler", address, order=("run", signal.SIGKILL))) == undisturbed

    def without_the_files(*_):
        for name in ("slow.py", "helper.py"):
            (tmp_path / name).unlink(missing_ok=True)

    start = ClusterPool.start
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(ClusterPool, "start", lambda *a: without_the_files() or start(*a))
        report = verified.check(
            tmp_path / "slow.py", "remark-two-apart", goods=2, scheduler=address
        )
    assert report.verdicts == {"slow": "holds", "remark-two-apart": "refuted"}
