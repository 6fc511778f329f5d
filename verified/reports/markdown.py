"""A report as GitHub-flavoured Markdown."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Sequence

from verified.model.notation import printable
from verified.reports import appendix
from verified.reports.summary import HEADINGS, Summary
from verified.reports.text import counterexample_text


def markdown(summaries: Sequence[Summary], provenance: dict[str, str]) -> str:
    lines = [
        _row(HEADINGS),
        "|" + " --- |" * len(HEADINGS),
        *(_row(s.cells) for s in summaries),
        "",
    ]
    lines += [f"- {_text(s.claim)}: {_text(note)}" for s in summaries for note in s.notes]
    for summary in summaries:
        if summary.counterexample is not None:
            lines += ["", *_fenced(counterexample_text(summary.counterexample))]
        for title, text, code in appendix.parts(summary, provenance):
            lines += [
                "",
                f"**{_text(title)}.** {_text(text)}",
                "",
                *(_fenced(code) if code else ()),
            ]
    lines += ["", *_fenced("\n".join(f"{name}: {value}" for name, value in provenance.items()))]
    return re.sub("\n\n\n+", "\n\n", "\n".join(lines)) + "\n"


def _row(cells: Iterable[str]) -> str:
    return f"| {' | '.join(map(_text, cells))} |"


def _text(text: str) -> str:
    return re.sub(r"([\\`*_\[\]<>|&~$#!@]|(?<=\w):(?=//))", r"\\\1", printable(text)).replace(
        "\n", " "
    )


def _fenced(text: str) -> Iterator[str]:
    fence = "`" * max([3, *(len(run) + 1 for run in re.findall("`+", text))])
    yield from (f"{fence}text", printable(text), fence)
