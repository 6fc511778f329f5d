"""What the command shows on a terminal. A user's text is never read as markup."""

from __future__ import annotations

import json
import shutil
import sys
import textwrap
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager

from verified.model.notation import printable

_COLOURS = {
    "proved": "green",
    "holds": "green",
    "refuted": "red",
    "false": "red",
    "unknown": "yellow",
}
_WIDTH = 100


def width() -> int:
    return min(shutil.get_terminal_size().columns, _WIDTH) if sys.stdout.isatty() else _WIDTH


def say_wrapped(lines: Iterable[str]) -> None:
    parts = (part for each in lines for part in printable(each).split("\n"))
    say(
        "\n".join(
            textwrap.fill(x, width(), subsequent_indent="  ", break_on_hyphens=False) for x in parts
        )
    )


def say(text: str) -> None:
    print(printable(text))


def complain(text: str) -> None:
    print(printable(text), file=sys.stderr)


def print_json(document: object) -> None:
    print(json.dumps(document, indent=1))


def print_table(
    widths: Mapping[str, int | None], rows: Iterable[Sequence[str]], *, lines: bool = True
) -> None:
    from rich import box
    from rich.console import Console
    from rich.table import Column, Table
    from rich.text import Text

    columns = (Column(heading, overflow="fold", ratio=share) for heading, share in widths.items())
    table = Table(*columns, box=box.HORIZONTALS, show_lines=lines, show_edge=False, pad_edge=False)
    table.expand = True
    for row in rows:
        table.add_row(*(Text(printable(c), _COLOURS.get(c.partition(" ")[0], "")) for c in row))
    Console(width=width()).print(table)


@contextmanager
def progress_bar() -> Iterator[Callable[[str, float], None] | None]:
    """A bar on standard error, if that is a terminal. It has no thread, for workers are forked."""
    if not sys.stderr.isatty():
        yield None
        return
    from rich import progress
    from rich.console import Console

    with progress.Progress(
        progress.BarColumn(20),
        progress.TaskProgressColumn(),
        progress.TimeElapsedColumn(),
        progress.TextColumn("{task.description}", markup=False),
        console=Console(stderr=True),
        auto_refresh=False,
        transient=True,
        redirect_stdout=False,
        redirect_stderr=False,
    ) as bar:
        task = bar.add_task("", total=1)
        yield lambda label, share: bar.update(
            task, description=printable(label), completed=share, refresh=True
        )
