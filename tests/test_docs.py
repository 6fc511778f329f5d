"""A `console` block of the docs is run and compared. An `sh` block is too slow, and is parsed."""

import os
import re
import runpy
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
import typer

from verified.cli import app

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def run_session(text):
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    for command, *shown in (part.splitlines() for part in re.split(r"(?m)^\$ ", text)[1:]):
        done = subprocess.run(
            command, shell=True, capture_output=True, text=True, env=os.environ | {"PATH": path}
        )
        assert (done.returncode in (0, 1, 3), done.stderr) == (True, "")
        printed = iter(done.stdout.splitlines())
        for line in shown:
            pattern = re.escape(line).replace(r"\.\.\.", ".*")
            assert line == "..." or any(re.fullmatch(pattern, each) for each in printed), (
                done.stdout
            )


def parse_commands(text):
    for line in text.splitlines():
        program, first, *rest = shlex.split(line, comments=True)
        if program == "verified":
            assert typer.main.get_command(app).commands[first].make_context(first, rest)
        elif program == "make":
            assert f"\n{first}:" in (ROOT / "Makefile").read_text()
        else:
            assert (ROOT / (rest[0].replace(".", "/") + ".py" if first == "-m" else first)).exists()


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_a_page_is_true(page, tmp_path, monkeypatch):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    for kind, text in re.findall(r"(?ms)^```(\w+)\n(.*?)^```", page.read_text()):
        if kind == "python":
            named = re.match(r"# (\S+\.py)\n", text)
            script = Path(named[1] if named else "block.py")
            script.write_text(text)
            runpy.run_path(str(script.resolve()))
        elif kind != "text":
            {"console": run_session, "sh": parse_commands}[kind](text)
    for target, anchor in re.findall(r"\]\(([\w./-]+)#?([\w-]*)\)", page.read_text()):
        headings = re.findall(r"(?m)^#+ (.*)", (page.parent / target).read_text())
        assert not anchor or anchor in [each.lower().replace(" ", "-") for each in headings]
