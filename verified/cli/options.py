"""The options that several subcommands share."""

from __future__ import annotations

from typing import Annotated

from typer import Argument, Option


def _text(name: str, metavar: str, help: str) -> object:
    return Option(name, metavar=metavar, help=help, show_default=False)


Claims = Annotated[
    list[str], Argument(metavar="CLAIM|FILE.py[::NAME]...", help="Ids of `list`, or claim files.")
]
Json = Annotated[bool, Option("--json", help="Print one JSON document.")]
Goods = Annotated[str | None, _text("--goods", "M|A..B", "The numbers of goods.")]
Agents = Annotated[str | None, _text("--agents", "N|A..B", "The numbers of agents.")]
Levels = Annotated[int | None, _text("--levels", "K", "Use the values 0..K-1.")]
Utilities = Annotated[str, Option(metavar="CLASS", help="monotone, additive, binary, ...")]
Timeout = Annotated[float, Option(metavar="S", help="Seconds for each claim.")]
Jobs = Annotated[int | None, _text("--jobs", "N", "Local processes. [default: all cores]")]
Scheduler = Annotated[str | None, _text("--scheduler", "ADDRESS", "Run on a Dask cluster.")]
Journal = Annotated[str | None, _text("--journal", "FILE", "Record finished work, and resume it.")]
Queries = Annotated[bool, Option("--queries", help="List a counterexample's queries.")]
Save = Annotated[str | None, _text("--save", "FILE.json", "Save the counterexample.")]
Regression = Annotated[
    str | None, _text("--regression-test", "FILE.py", "Write the counterexample as a test.")
]
Reports = Annotated[list[str] | None, _text("--report", "FILE", "Write .html, .tex or .md.")]
Smtlib = Annotated[str | None, _text("--smtlib", "DIR", "Write the obligations as SMT-LIB 2.")]
CrossCheck = Annotated[bool, Option("--cross-check", help="Have cvc5 solve them again.")]
