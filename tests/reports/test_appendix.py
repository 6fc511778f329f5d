import html
import shutil
import subprocess

import pytest

SOURCE = r"""
from verified import EFX, Additive, claim, max_queries

MORE = 7
FEW = max_queries(lambda m, n: 3 * m + MORE)


def poorest(bundles, u):
    # \end{verbatim} \input{secret} </pre><script> ``` 100% é
    return min(bundles, key=u)


@claim(agents=2, utilities=Additive, identical=True, ensures=[EFX, FEW])
def greedy(agents, goods):
    u, bundles = agents[0].value, [[], []]
    for good in sorted(goods, key=lambda good: u([good]), reverse=True):
        poorest(bundles, u).append(good)
    return bundles
"""


def test_the_report_of_a_proof_is_an_appendix(cli, file, tmp_path):
    reports = [x for kind in ("md", "html", "tex") for x in ("--report", f"a.{kind}")]
    assert cli("prove", file("mine.py", SOURCE), *reports).code == 0
    page, markdown, latex = ((tmp_path / f"a.{x}").read_text() for x in ("html", "md", "tex"))
    for words in [
        "Theorem (greedy)",
        "for 2 identical agents with additive utilities",
        "EFX means that ∀ i ≠ j",
        "at most 3 * m + MORE",
        "MORE = 7",
        "def poorest(bundles, u):",
        "EFX.holds(agents, bundles)",
        "It trusts z3, which has",
        "verified prove ",
    ]:
        assert words in html.unescape(page)
        assert words in markdown.replace("\\", "")
    assert "Lean" not in markdown
    assert "<script>" not in page
    assert "\\input" not in latex
    assert "````text" in markdown
    if shutil.which("pdflatex"):
        file("paper.tex", r"\documentclass{article}\begin{document}\input{a}\end{document}")
        subprocess.run(["pdflatex", "-halt-on-error", "paper"], check=True, capture_output=True)


@pytest.mark.parametrize("command", [["prove"], ["check", "--goods", "1"]])
def test_what_is_not_proved_is_no_theorem(command, cli, file, tmp_path):
    cli(
        *command,
        file("mine.py", SOURCE.replace("reverse=True", "reverse=False")),
        "--report",
        "a.md",
    )
    assert "Theorem" not in (tmp_path / "a.md").read_text()
