"""The cells of a CSV, TSV or xlsx file, as text."""

from __future__ import annotations

import csv
import io
import re
import warnings
import zipfile
from collections import Counter
from dataclasses import dataclass
from decimal import Decimal
from itertools import islice
from typing import Any

from verified.files.access import PathLike, read_bytes, read_text
from verified.files.numbers import is_number
from verified.model.errors import InputError
from verified.model.named_values import MOST_VALUES, require_size

_SEPARATORS = {",": "commas", ";": "semicolons", "\t": "tabs", "|": "bars"}
_MOST_UNPACKED = 256 << 20

RANKINGS = "rankings, and values are needed: let each person share out 100 points among the goods"


class Exact(str):
    """The digits of a cell that a spreadsheet holds as a number."""


@dataclass(frozen=True)
class Grid:
    rows: list[tuple[int, list[str]]]
    """The rows that are not empty, each with its number and without its empty last cells."""
    how: str
    likely_decimal: str | None = None


@dataclass(frozen=True)
class Cell:
    row: int
    column: int

    def __str__(self) -> str:
        letters, rest = "", self.column + 1
        while rest:
            rest, letter = divmod(rest - 1, 26)
            letters = chr(ord("A") + letter) + letters
        return f"cell {letters}{self.row}"


def read_grid(path: PathLike, encoding: str | None = None, sheet: str | None = None) -> Grid:
    start = read_bytes(path)[:4]
    if start == b"\xd0\xcf\x11\xe0":
        raise InputError(f"{path} is an old or a protected workbook; save it as .xlsx or as CSV")
    if start == b"PK\x03\x04":
        return _workbook(path, sheet)
    if sheet is not None:
        raise InputError(f"--sheet is for workbooks, and {path} is none")
    text, encoding = read_text(path, encoding)
    if re.search(r"(?m)^# (DATA TYPE|NUMBER ALTERNATIVES):", text[:5000]) or re.search(
        r"\.[st]o[ci]$", str(path)
    ):
        raise InputError(f"{path} holds {RANKINGS}")
    require_size(0, max(map(text.count, _SEPARATORS)) // 2)
    require_size(0, text.count("\n") // 2)
    declared = re.match(r'"?sep=([,;\t|])"?[,;\t]* *\n', text)
    if declared:
        text = text[declared.end() - 1 :]
    separator = declared[1] if declared else max(_SEPARATORS, key=lambda each: _fit(text, each))
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True, strict=True)
    try:
        rows = _filled(list(reader))
    except csv.Error as error:
        try:
            # Spaces after a closing quote are harmless; a quote that never closes is not.
            tidy = re.sub(rf'" +(?=[{separator}\n]|\Z)', '"', text)
            reader = csv.reader(io.StringIO(tidy), reader.dialect)
            rows = _filled(list(reader))
        except csv.Error:
            raise InputError(f"{path}, line {reader.line_num}: {error}") from None
    how = f"{encoding.removesuffix('-sig')} text separated by {_SEPARATORS[separator]}"
    return Grid(rows, how, "." if separator == "," else None)


def _fit(text: str, separator: str) -> tuple[int, int]:
    """How many of the first rows this cuts into equally many cells, and into how many digits."""
    lines = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)
    try:
        rows = [row for _, row in _filled(list(islice(lines, 50))) if len(row) > 1]
    except csv.Error:
        return 0, 0
    others = re.compile("[;\t|]")
    whole = sum(not others.search(cell) for row in rows for cell in row[1:])
    return max(Counter(map(len, rows)).values(), default=0), whole


def _filled(rows: list[list[str]]) -> list[tuple[int, list[str]]]:
    for row in rows:
        while row and not row[-1].strip():
            row.pop()
    return [(number, row) for number, row in enumerate(rows, 1) if row]


def _workbook(path: PathLike, name: str | None) -> Grid:
    try:
        import openpyxl
    except ImportError:
        raise InputError(
            "xlsx needs openpyxl: pip install 'verified-fair-division[xlsx]'"
        ) from None
    data = io.BytesIO(read_bytes(path))
    try:
        if sum(each.file_size for each in zipfile.ZipFile(data).infolist()) > _MOST_UNPACKED:
            raise InputError(f"{path} unpacks to more than the limit of {_MOST_UNPACKED >> 20} MB")
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            book = openpyxl.load_workbook(data, read_only=True, data_only=True)
            shown = [each for each in book.worksheets if each.sheet_state == "visible"]
            titles = [each.title for each in shown]
            sheets = shown if name is None else [s for s in book.worksheets if s.title == name]
            if name is not None and not sheets:
                raise InputError(
                    f"{path} has no sheet {name!r}, only {', '.join(map(repr, titles))}"
                )
            others = ", and no other (--sheet chooses)" * (len(shown) > 1)
            grids = (Grid(_rows(each), f"the sheet {each.title!r}{others}") for each in sheets)
            best = max((grid for grid in grids if grid.rows), key=_likeness, default=None)
            if best is not None:
                return best
    except InputError:
        raise
    except Exception as error:  # openpyxl raises whatever its XML and zip readers do.
        raise InputError(f"{path} is not a workbook that can be read ({error})") from None
    raise InputError(f"{path} is empty")


def _rows(sheet: Any) -> list[tuple[int, list[str]]]:
    sheet.reset_dimensions()
    rows, cells = [], 0
    for row in sheet.iter_rows(values_only=True):
        cells += len(row) + 1
        require_size(0, cells if cells > 2 * MOST_VALUES else 0)
        rows.append(list(map(_text, row)))
    return _filled(rows)


def _likeness(grid: Grid) -> int:
    """How much a sheet is like a table of values. The first that is fully so is taken."""
    counts = [sum(map(is_number, row)) for _, row in grid.rows[:50]]
    return min(sum(min(count, 2) for count in counts), 4)


def _text(value: object) -> str:
    if type(value) is int or type(value) is float:
        # A spreadsheet shows 15 digits; what lies beyond them is the error of a float.
        return Exact(value if type(value) is int else format(Decimal(f"{value:.15g}"), "f"))
    return "" if value is None else str(value)
