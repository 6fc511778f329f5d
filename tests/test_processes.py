"""Outside programs end when they are told to, and leave nothing behind."""

import os
import signal
import subprocess
import sys
import time

import pytest

import verified as v
from tests.running.test_long_runs import workers_are_gone
from verified.model.errors import Undecided
from verified.processes import apart, each_apart

PARENT = """
import sys
from verified.processes import run_program
child = "import os, time; open(f'worker-{os.getpid()}', 'w'); time.sleep(60)"
def prepare(folder):
    (folder / "input").write_text("large")
    return [sys.executable, "-c", child]
run_program(prepare, bool, float(sys.argv[1]))
"""


def until(condition):
    return any(condition() or time.sleep(0.05) for _ in range(400))


@pytest.mark.parametrize("sent", [signal.SIGINT, signal.SIGTERM, signal.SIGKILL, None])
def test_a_program_ends_with_its_parent_or_its_time(sent, tmp_path):
    (scratch := tmp_path / "scratch").mkdir()
    command = [sys.executable, "-c", PARENT, "60" if sent else "2"]
    environment = {**os.environ, "TMPDIR": str(scratch)}
    with subprocess.Popen(command, cwd=tmp_path, env=environment, stderr=subprocess.PIPE) as parent:
        assert until(lambda: list(tmp_path.glob("worker-*")))
        if sent:
            parent.send_signal(sent)
        assert (b"timed out after 2 s" in parent.communicate(timeout=30)[1]) == (sent is None)
    assert workers_are_gone(tmp_path)
    assert until(lambda: not list(scratch.iterdir()))


def test_what_came_before_a_time_out_is_kept():
    def deaf():
        yield 1
        signal.signal(signal.SIGALRM, signal.SIG_IGN)
        time.sleep(60)

    results = each_apart(deaf, 0.5)
    assert next(results) == 1
    with pytest.raises(Undecided, match="timed out"):
        next(results)


@pytest.mark.parametrize(
    ("work", "error", "said"),
    [
        (lambda: os.kill(os.getpid(), 9), Undecided, "signal 9"),
        (lambda: v.k_valued(0), v.InputError, "k must be"),
        (lambda: 1 / 0, v.SuiteError, "ZeroDivisionError"),
    ],
)
def test_a_failure_reaches_the_parent(work, error, said):
    with pytest.raises(error, match=said):
        apart(work, 60)
