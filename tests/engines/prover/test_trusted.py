"""docs/proofs.md lists every file that a proof trusts, and every law."""

import ast
import re
from pathlib import Path

ROOT = Path(__file__).parents[3] / "verified"
PAGE = (ROOT.parent / "docs/proofs.md").read_text()
TRUSTED, _, OTHERS = PAGE.partition("## What is trusted")[2].partition("## What is not trusted")


def listed():
    """The table has a folder, and its files with their lines."""
    rows = re.findall(r"(?m)^\| `([\w/]+)/` \| (.*) \|$", TRUSTED)
    return {
        ROOT / folder / name: int(lines)
        for folder, files in rows
        for name, lines in re.findall(r"`(\w+\.py)` (\d+)", files)
    }


def imported_by(path):
    for node in ast.walk(ast.parse(path.read_text())):
        if isinstance(node, ast.ImportFrom) and node.module.startswith("verified."):
            base = ROOT.parent / node.module.replace(".", "/")
            files = [base.with_suffix(".py"), *(base / f"{each.name}.py" for each in node.names)]
            yield from filter(Path.exists, files)


def reached(others):
    found, waiting = set(), [ROOT / "engines/prover/verdict.py"]
    while waiting:
        if (path := waiting.pop()) not in found | others:
            found.add(path)
            waiting += imported_by(path)
    return found


def test_all_that_a_verdict_imports_is_listed():
    others = {ROOT / name for name in re.findall(r"`([\w/]+\.py)`", OTHERS)}
    assert set(listed()) == reached(others)


def test_the_line_counts_are_true():
    assert listed() == {path: len(path.read_text().splitlines()) for path in listed()}
    assert f"{sum(listed().values()):,} lines" in TRUSTED


def test_every_law_is_listed():
    sources = (ROOT / "engines/prover/obligations/laws.py").read_text()
    names = set(re.findall(r'Law\(\s*"([^"]+)"', sources)) | {"arithmetic"}
    table = PAGE.partition("## The laws")[2].partition("\n## ")[0]
    assert set(re.findall(r"(?m)^\| `([a-z ]+)` \|", table)) == names
