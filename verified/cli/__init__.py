"""The `verified` command. Each subcommand imports what it needs only when it runs."""

from __future__ import annotations

import contextlib
import os
import sys
import traceback
from typing import Annotated, NoReturn

import typer

from verified.cli import checks, functions, games, real_goods
from verified.cli.terminal import complain
from verified.model.errors import InputError, SuiteError, Undecided, Unsettled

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
app.command()(checks.implies)
app.command()(checks.show)
app.command()(checks.replay)
app.command()(checks.recheck)
app.command("enumerate")(functions.enumerate_functions)
app.command()(games.play)
app.command()(games.optimal)
app.command()(real_goods.allocate)
app.command()(real_goods.audit)


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        getattr(stream, "reconfigure", lambda **_: None)(errors="backslashreplace")
    try:
        try:
            if sys.argv[1:] == ["list"]:
                checks.list_claims()  # Setting typer up would take longer than the listing does.
                sys.exit(0)
            app(prog_name="verified")
        except SystemExit as ended:
            # typer and rich give these the code 1, which here means `refuted`.
            if ended.code == 1 and isinstance(ended.__context__, OSError | typer.Abort):
                raise ended.__context__ from None
            if ended.code == 130:  # What typer makes of Ctrl-C.
                raise KeyboardInterrupt from None
            raise
        finally:
            sys.stdout.flush()
    except InputError as error:
        _leave(2, f"error: {error}")
    except SuiteError as error:
        _leave(4, f"the suite contradicts itself, so it gives no verdict: {error}")
    except Unsettled as reason:
        _leave(3, f"unknown: {reason}")
    except (KeyboardInterrupt, typer.Abort):
        _leave(3, "interrupted")
    except OSError as error:
        with contextlib.suppress(OSError):  # What could not be written would fail again at exit.
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        if isinstance(error, BrokenPipeError):
            sys.exit(141)
        _leave(4, f"the command failed: {error}")
    except (Exception, Undecided):
        _leave(4, f"the suite has failed; please report this:\n{traceback.format_exc()}")


def _leave(code: int, message: str) -> NoReturn:
    with contextlib.suppress(OSError):
        complain(message)
    sys.exit(code)
