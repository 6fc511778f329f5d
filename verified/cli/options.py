"""The options that several subcommands share."""

from __future__ import annotations

from dataclasses import fields
from typing import Annotated, Any

from typer import Argument, Option

from verified.files.reading import Reading


def _text(name: str, metavar: str, help: str) -> object:
    return Option(name, metavar=metavar, help=help, show_default=False)


Claims = Annotated[
    list[str], Argument(metavar="CLAIM|FILE.py[::NAME]...", help="Ids of `list`, or claim files.")
]
Json = Annotated[bool, Option("--json", help="Print one JSON document.")]
Goods = Annotated[str | None, _text("--goods", "M|A..B", "The numbers of goods.")]
Agents = Annotated[str | None, _text("--agents", "N|A..B", "The numbers of agents.")]
Engine = Annotated[
    str | None,
    _text("--engine", "NAME", "symbolic, merged, encoding, exhaustive, random, adversary."),
]
Seed = Annotated[int, Option(metavar="N", help="For the random engine and the search.")]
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
Lean = Annotated[str | None, _text("--lean", "DIR", "Write the proofs for Lean 4, and check them.")]
CrossCheck = Annotated[bool, Option("--cross-check", help="Have cvc5 solve them again.")]

AgentsIn = Annotated[
    str | None, _text("--agents-in", "rows|columns", "Where a table has its agents.")
]
Decimal = Annotated[str | None, _text("--decimal", ".|,", "The decimal mark, if it is unclear.")]
Encoding = Annotated[str | None, _text("--encoding", "NAME", "A code page, such as cp1251.")]
Sheet = Annotated[str | None, _text("--sheet", "NAME", "The sheet of a workbook.")]
Blanks = Annotated[bool, Option("--blanks-as-zero", help="Read an empty cell as 0.")]
Ignore = Annotated[list[str] | None, _text("--ignore", "HEADING", "Leave out a row or a column.")]
Keep = Annotated[list[str] | None, _text("--keep", "HEADING", "It is an agent or a good.")]
NoNames = Annotated[bool, Option("--no-names", help="The first column has values, not names.")]
Quantity = Annotated[
    str | None, _text("--quantity", "HEADING", "It counts the pieces of each good.")
]
Entitlements = Annotated[str | None, _text("--entitlements", "2,1|HEADING", "Unequal shares.")]


def reading(given: dict[str, Any]) -> dict[str, Any]:
    """Of a subcommand's arguments, those that say how to read a table, and were given."""
    names = (each.name for each in fields(Reading))
    return {name: given[name] for name in names if given.get(name) not in (None, False)}
