import shutil
import subprocess
from html.parser import HTMLParser

import pytest

import verified
from tests.helpers import stated

HOSTILE = "<script>x</script> \\input{/none} 100% a_b & $ | [x](y) `z` \x1b[2J é 漢"


@pytest.fixture(scope="module")
def report():
    wanted = verified.Property(HOSTILE, verified.EF1.holds)
    mine = stated(lambda agents, goods: (goods, []), id=HOSTILE, about=HOSTILE, ensures=wanted)
    return verified.check(mine, "theorem-3.1", "theorem-4.5", "remark-two-apart", goods=range(4))


class Tags(HTMLParser):
    def __init__(self, text):
        super().__init__()
        self.tags, self.attributes, self.text = [], set(), ""
        self.feed(text)

    def handle_starttag(self, tag, attributes):
        self.tags.append(tag)
        self.attributes |= {name for name, _ in attributes}

    def handle_data(self, data):
        self.text += data


def test_the_page_is_self_contained_and_keeps_text_as_text(report, tmp_path):
    report.write(tmp_path / "report.html", "verified check <it>")
    page = Tags((tmp_path / "report.html").read_text())
    assert "script" not in page.tags
    assert "src" not in page.attributes
    assert page.tags.count("svg") >= 7
    for words in ("<script>x</script>", "verified check <it>", "z3-solver", "not reached"):
        assert words in page.text


def test_a_notebook_gets_the_same_table(report):
    shown = Tags(report._repr_html_())
    assert ("table" in shown.tags, "script" in shown.tags, "html" in shown.tags) == (
        True,
        False,
        False,
    )


def test_markdown_and_the_terminal_keep_text_as_text(report, tmp_path):
    report.write(tmp_path / "report.md")
    rows = [
        line for line in (tmp_path / "report.md").read_text().splitlines() if line.startswith("|")
    ]
    assert len({row.replace("\\|", "").count("|") for row in rows[:6]}) == 1
    assert "[x](y)" not in rows[2]
    assert "\x1b" not in str(report)


def test_latex_keeps_text_as_text(report, tmp_path):
    report.write(tmp_path / "report.tex")
    assert "\\input" not in (tmp_path / "report.tex").read_text()


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex")
def test_latex_compiles(report, tmp_path, file):
    report.write(tmp_path / "report.tex")
    file("paper.tex", r"\documentclass{article}\begin{document}\input{report}\end{document}")
    subprocess.run(
        ["pdflatex", "-halt-on-error", "paper"], cwd=tmp_path, check=True, capture_output=True
    )
    assert (tmp_path / "paper.pdf").exists()
