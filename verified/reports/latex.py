"""A table and counterexamples to paste into a paper. They need no package."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterable, Iterator, Sequence

from verified.model.notation import printable
from verified.model.results import Counterexample
from verified.reports import appendix
from verified.reports.exhibit import exhibit
from verified.reports.summary import HEADINGS, Summary

_ROWS_ON_A_PAGE = 8
_COLUMNS_ON_A_LINE = 8
_WIDTHS = (0.17, 0.24, 0.13, 0.22, 0.12)
_SPECIAL = {
    **{sign: f"\\{sign}" for sign in "#$%&_"},
    **{sign: f"${sign}$" for sign in "<>|"},
    **{sign: f"{{{sign}}}" for sign in "[]*`"},
    "{": r"$\{$",
    "}": r"$\}$",
    "\\": r"$\backslash$",
    "~": r"\~{}",
    "^": r"\^{}",
    '"': "''",
    "\n": " ",
    "<=": r"$\le$",
    ">=": r"$\ge$",
    "--": "-{}-",
    **{"≥": r"$\ge$", "≠": r"$\ne$", "∀": r"$\forall$", "∃": r"$\exists$", "∈": r"$\in$"},
    **{"ᵢ": "${}_i$", "ⱼ": "${}_j$"},
}
_ACCENTS = dict(zip("\u0300\u0301\u0302\u0303\u0308\u0327", "`'^~\"c", strict=True))


def latex(summaries: Sequence[Summary], provenance: dict[str, str]) -> str:
    lines = [f"% {name}: {ascii(value)[1:-1]}" for name, value in provenance.items()]
    columns = "".join(rf"p{{{width}\linewidth}}" for width in _WIDTHS)
    # A tabular cannot break across pages, so a long table comes in parts.
    for start in range(0, len(summaries), _ROWS_ON_A_PAGE):
        rows = [HEADINGS, *(each.cells for each in summaries[start : start + _ROWS_ON_A_PAGE])]
        lines += _tabular(columns, rows, r"\raggedright ")
    for summary in summaries:
        notes = summary.remarks if any(appendix.parts(summary, provenance)) else summary.notes
        lines += [rf"\noindent {escaped(f'{summary.claim}: {n}')}.\par" for n in notes]
    for summary in summaries:
        if summary.counterexample is not None:
            lines += ["", *_counterexample(summary.counterexample)]
        for title, text, code in appendix.parts(summary, provenance):
            lines += ["", rf"\paragraph{{{escaped(title)}.}} {escaped(text)}", *_code(code)]
    return "\n".join(lines) + "\n"


def _code(code: str) -> Iterator[str]:
    """Not as verbatim text, which a line of the code could end."""
    yield r"\par\smallskip"
    for line in printable(code).splitlines():
        depth = (len(line) - len(line.lstrip())) / 2
        text = "".join(
            rf"\char{ord(x)}{{}}" if x in _SPECIAL and x.isascii() else _character(x)
            for x in line.strip()
        )
        yield (
            rf"{{\footnotesize\ttfamily\frenchspacing\raggedright\leftskip={depth}em"
            rf"\hangindent=3em\noindent\strut {text}\par}}"
        )


def escaped(text: str) -> str:
    r"""
    >>> print(escaped("50% of x_1 <= é"))
    50\% of x\_1 $\le$ \'{e}
    """
    return re.sub(r"<=|>=|--|[\s\S]", lambda match: _character(match[0]), printable(text))


def _character(text: str) -> str:
    if text in _SPECIAL or text.isascii():
        return _SPECIAL.get(text, text)
    letter, *marks = list(unicodedata.normalize("NFD", text))
    if letter.isascii() and letter.isalpha() and len(marks) == 1 and marks[0] in _ACCENTS:
        return f"\\{_ACCENTS[marks[0]]}{{{letter}}}"
    return f"{{[}}U+{ord(text):04X}{{]}}"


def _counterexample(found: Counterexample) -> Iterator[str]:
    shown = exhibit(found)
    yield rf"\paragraph{{{escaped(shown.title)}.}}\leavevmode"
    for start in range(1, len(shown.table[0]) if shown.table else 0, _COLUMNS_ON_A_LINE):
        rows = [[row[0], *row[start : start + _COLUMNS_ON_A_LINE]] for row in shown.table]
        yield from _tabular("l" + "r" * (len(rows[0]) - 1), rows)
    for line in (*shown.notes, *shown.facts, shown.failure):
        yield rf"\noindent {escaped(line)}\par"
    for line in shown.explanation:
        depth = 1 + (len(line) - len(line.lstrip())) // 2
        formula = re.sub(r"\bu(\d+)\(", r"$u_{\1}$(", escaped(line.strip()))
        yield rf"\noindent\hspace*{{{depth}em}}{formula}\par".replace("$$", "${}$")


def _tabular(columns: str, rows: Iterable[Sequence[str]], cell_start: str = "") -> list[str]:
    head, *body = (
        " & ".join(cell_start + escaped(cell) for cell in row) + r" \tabularnewline" for row in rows
    )
    return [
        r"\begin{center}\footnotesize\setlength{\tabcolsep}{3pt}\renewcommand{\arraystretch}{1.3}",
        rf"\begin{{tabular}}{{{columns}}}",
        *(r"\hline", head, r"\hline", *body, r"\hline"),
        r"\end{tabular}",
        r"\end{center}",
    ]
