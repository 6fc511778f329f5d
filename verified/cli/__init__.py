"""The `verified` command. Each subcommand imports what it needs only when it runs."""

from __future__ import annotations

import os
import sys
from typing import Annotated

import typer

from verified.cli import checks, dividing, functions, games
from verified.cli.terminal import complain
from verified.model.errors import InputError, SuiteError

app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)


def _version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        print(version("verified-fair-division"))
        raise typer.Exit


@app.callback()
def _verified(
    version: Annotated[
        bool, typer.Option("--version", callback=_version, help="Print the version.")
    ] = False,
) -> None:
    """Check fair-division algorithms: a smallest counterexample, a bounded check, or a proof.

    Exit codes: 0 proved, holds or tested; 1 refuted; 2 bad input; 3 unknown or vacuous; 4 a fault
    of the suite itself.
    """


app.command("list")(checks.list_claims)
app.command()(checks.paper)
app.command()(checks.check)
app.command()(checks.prove)
app.command()(checks.replay)
app.command()(checks.recheck)
app.command("enumerate")(functions.enumerate_functions)
app.command()(games.play)
app.command()(games.optimal)
app.command()(dividing.allocate)
app.command()(dividing.audit)


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        getattr(stream, "reconfigure", lambda **_: None)(errors="backslashreplace")
    try:
        try:
            if sys.argv[1:] == ["list"]:
                checks.list_claims()  # Setting typer up would take longer than the listing does.
                sys.exit(0)
            app(prog_name="verified")
        finally:
            sys.stdout.flush()
    except InputError as error:
        complain(f"error: {error}")
        sys.exit(2)
    except SuiteError as error:
        complain(f"the suite contradicts itself, so it gives no verdict: {error}")
        sys.exit(4)
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        sys.exit(141)
