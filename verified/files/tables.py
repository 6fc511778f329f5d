"""Valuations from a table with a header row and a column of names."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from itertools import pairwise, takewhile

from verified.files.grids import Cell, Exact, Grid
from verified.files.naming import assemble, clean, require_names
from verified.files.numbers import read_all, written
from verified.model.errors import InputError
from verified.model.named_values import Valuations, require_size
from verified.model.notation import counted

_GOODS = re.compile(r"(item|good|object|asset)s?( ?(name|id|no\.?|#))?", re.IGNORECASE)
_AGENTS = re.compile(
    r"(agent|name|person|people|player|heir|sibling|student|id)s?( ?(name|id))?", re.I
)
_TOTAL = re.compile(r"(grand |sub-?)?(totals?|sum|summe|gesamt|totaal|totale|somme|suma)\W*", re.I)


def from_grid(grid: Grid, agents_in: str | None, decimal: str | None) -> Valuations:
    titles = takewhile(lambda pair: _is_title(pair[0][1], pair[1][1]), pairwise(grid.rows))
    rows = grid.rows[sum(1 for _ in titles) :]
    if len(rows) < 2:
        raise InputError("a table needs a header row, and below it rows that begin with a name")
    (top, header), *body = rows
    left = min(next(k for k, cell in enumerate(row) if cell.strip()) for _, row in rows)
    for number, row in body:
        if len(row) > len(header):
            raise InputError(
                f"{Cell(number, len(row) - 1)} is filled, but its column has no heading"
            )
    used = sorted({k for _, row in rows for k, cell in enumerate(row) if k > left and cell.strip()})
    if not used:
        raise InputError("only one column was found; separate cells by commas, semicolons or tabs")
    across = [(Cell(top, k), clean(header[k])) for k in used]
    down = [(Cell(number, left), clean(row[left])) for number, row in body]
    # In "agent \ good" the first word is for the rows.
    corner = re.split(r" ?[\\/] ?", clean(header[left]))[0].replace("_", " ")
    by_columns = agents_in == "columns" if agents_in else bool(_GOODS.fullmatch(corner))
    require_size(len(across if by_columns else down), len(across) * len(down))
    for names, missing in ((across, "header row"), (down, "column of names")):
        labelled = not corner or agents_in or _GOODS.fullmatch(corner) or _AGENTS.fullmatch(corner)
        if not labelled and all(_is_number(name) for _, name in names):
            raise InputError(
                f"{names[0][0]} is a number, so the {missing} seems to be missing; if these are "
                "names, leave the corner cell empty or give --agents-in"
            )
        require_names(names)
        for cell, name in names:
            if _TOTAL.fullmatch(name):
                raise InputError(f"{cell} is {name!r}; a total is no agent or good, so remove it")

    cells = [(Cell(n, k), row[k] if k < len(row) else "") for n, row in body for k in used]
    numbers, mark = _numbers(cells, decimal, grid.likely_decimal)
    table = [numbers[start : start + len(used)] for start in range(0, len(numbers), len(used))]
    columns = [list(each) for each in zip(*table, strict=True)]
    notes = [
        f"read {grid.how}: {counted(len(across if by_columns else down), 'agent')} in "
        f"{'columns' if by_columns else 'rows'}, the header in row {top}"
        + (f", decimal mark {mark!r}" if mark else ""),
        *_totals(down, table),
        *_totals(across, columns),
    ]

    def place(agent: int, good: int) -> object:
        return cells[good * len(used) + agent if by_columns else agent * len(used) + good][0]

    agents, goods = (
        [name for _, name in each] for each in (down, across)[:: -1 if by_columns else 1]
    )
    found = assemble(agents, goods, columns if by_columns else table, place)
    return replace(found, notes=(*notes, *found.notes))


def _is_title(row: list[str], following: list[str]) -> bool:
    if len(row) == 1:
        return True
    alone = sum(bool(cell.strip()) for cell in row) == 1
    return len(following) > len(row) and (alone or not any(map(_is_number, following)))


def _is_number(text: str) -> bool:
    try:
        return bool(written(text))
    except ValueError:
        return False


def _numbers(
    cells: list[tuple[Cell, str]], decimal: str | None, likely: str | None
) -> tuple[list[Fraction], str | None]:
    typed = [type(text) is Exact and text[0].isdigit() for _, text in cells]
    texts = (cell for cell, is_typed in zip(cells, typed, strict=True) if not is_typed)
    values, mark = read_all(texts, decimal, likely)
    read = iter(values)
    pairs = zip(cells, typed, strict=True)
    return [Fraction(text) if is_typed else next(read) for (_, text), is_typed in pairs], mark


def _totals(names: Sequence[tuple[Cell, str]], lines: list[list[Fraction]]) -> Iterator[str]:
    *others, last = lines
    sums = (sum(each) for each in zip(*others, strict=True))
    if len(others) > 1 and any(last) and all(a == b for a, b in zip(sums, last, strict=True)):
        yield f"{names[-1][1]!r} ({names[-1][0]}) is the sum of the others: is it a total?"
