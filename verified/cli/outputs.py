"""Runs a check for the command: what is printed, which files are written, and the exit code."""

from __future__ import annotations

import os
import shlex
import sys
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NoReturn

import typer

from verified.api.checking import Interrupted, Unwritten
from verified.cli.terminal import complain, print_json, print_table, progress_bar, say, say_wrapped
from verified.files.access import require_distinct, require_writable, write
from verified.files.counterexamples import save_counterexample
from verified.model.errors import InputError
from verified.reports import overview
from verified.reports.regression import regression_test
from verified.reports.report import Report, require_report_path, summaries
from verified.reports.summary import HEADINGS, Summary
from verified.reports.text import summary_text
from verified.running.schedule import Progress


@dataclass(frozen=True)
class Outputs:
    json: bool = False
    table: bool = False
    queries: bool = False
    save: str | None = None
    regression: str | None = None
    reports: Sequence[str] | None = None
    certificate: str | None = None
    journal: str | None = None
    verbose: bool = False

    def run(self, work: Callable[[Progress | None], Report]) -> NoReturn:
        self._refuse_early()
        interrupted, problem = False, None
        try:
            with progress_bar() as progress:
                report = work(progress)
        except Interrupted as interruption:
            report, interrupted = interruption.report, True
        except Unwritten as unwritten:
            report, problem = unwritten.report, unwritten
        if self.json:
            print_json(report.to_json())
        elif self.table:
            _print_paper(report, verbose=self.verbose)
        else:
            say("\n\n".join(summary_text(s, queries=self.queries) for s in summaries(report)))
        for note in () if self.json else report.notes:
            say(note)
        sys.stdout.flush()
        self._write(report)
        if problem is not None:
            raise problem
        raise typer.Exit(report.exit_code or (3 if interrupted else 0))

    def _refuse_early(self) -> None:
        outputs = {
            "--journal": self.journal,
            "--certificate": self.certificate,
            "--save": self.save,
        }
        outputs |= {f"--report {path}": path for path in self.reports or ()}
        require_distinct(outputs | {"--regression-test": self.regression})
        for path in self.reports or ():
            require_report_path(path)
        for each in filter(None, (self.save, self.regression)):
            require_writable(each)
        if self.regression and os.path.exists(self.regression):
            raise InputError(f"{self.regression} exists; a regression test needs a new file")
        for each in filter(None, (self.save, self.certificate)):
            if each.endswith(".py"):
                raise InputError(f"{each} would be a data file, so its name must not end in .py")

    def _write(self, report: Report) -> None:
        for path in self.reports or ():
            report.write(path, shlex.join(["verified", *sys.argv[1:]]))
        if self.certificate and not report:
            complain(f"only what holds has a certificate, so {self.certificate} is not written")
        found = report.counterexample
        if found is None and (self.save or self.regression):
            complain(
                f"no counterexample was found, so {self.save or self.regression} is not written"
            )
        if found is not None and self.save:
            save_counterexample(found, self.save)
        if found is not None and self.regression:
            write(self.regression, regression_test(found, self.regression))


def _print_paper(report: Report, *, verbose: bool) -> None:
    claims = summaries(report)
    if verbose:
        _print_every_claim(claims)
    cells = (
        (row.name, "Not in the paper. " * row.beyond + row.about, row.established)
        for row in overview.rows(claims)
    )
    print_table(dict(zip(overview.HEADINGS, (None, 5, 4), strict=True)), cells, lines=False)
    trouble = (s for s in claims if s.surprising and not verbose)
    say_wrapped(
        [
            "",
            *(f"{s.claim}: {n}" for s in trouble for n in s.notes),
            *overview.closing_lines(claims),
        ]
    )


def _print_every_claim(rows: list[Summary]) -> None:
    print_table(
        dict(zip(HEADINGS[1:], (9, 4, 9, 4), strict=True)),
        (
            (f"{s.claim}\n{s.cells[1]}", s.verdict_text, "\n".join(s.scopes), s.queries_text)
            for s in rows
        ),
    )
    say_wrapped(["", *(f"{each.claim}: {note}" for each in rows for note in each.notes), ""])
