"""Valuations from a table. What is no agent and no good in it is understood, or refused."""

from __future__ import annotations

import re
import shlex
from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from typing import NoReturn

from verified.files import roles
from verified.files.grids import Exact, Grid
from verified.files.layouts import Entry, Matrix, laid_out
from verified.files.naming import assemble, require_names
from verified.files.numbers import is_number, read_all
from verified.files.reading import Reading
from verified.files.roles import AVERAGE, ENTITLEMENT, QUANTITY, TOTAL
from verified.model.errors import InputError
from verified.model.named_values import Valuations, require_size
from verified.model.names import nearest
from verified.model.notation import counted

_FLAGS = {QUANTITY: "--quantity", ENTITLEMENT: "--entitlements"}
_BY_NUMBERS = "by its numbers"


def from_grid(grid: Grid, reading: Reading) -> Valuations:
    return _Table(grid, reading).valuations()


class _Table:
    """Its matrix has the agents in rows, from the start."""

    def __init__(self, grid: Grid, reading: Reading) -> None:
        self.grid, self.reading, matrix = grid, reading, laid_out(grid, reading)
        self.notes = matrix.notes
        known = [name for _, name in (*matrix.down, *matrix.across)]
        for name in (*reading.ignore, *reading.keep, *filter(None, [reading.quantity])):
            if name not in known and not any(name in map(str.strip, row) for _, row in grid.rows):
                raise InputError(
                    f"no row or column is headed {name!r}{nearest(name, known[:2000])}"
                )
        # Quantities stand among the agents, and entitlements among the goods.
        turned = QUANTITY in map(self.role, matrix.across) or ENTITLEMENT in map(
            self.role, matrix.down
        )
        self.agents_in = matrix.agents_in or ("columns" if turned else "rows")
        self._guessed = not (matrix.agents_in or turned)
        self._counts: dict[int, Fraction] = {}
        self.matrix = matrix.turned() if self.agents_in == "columns" else matrix

    def role(self, heading: Entry) -> str | None:
        name, reading = heading[1], self.reading
        if name in reading.ignore:
            return "ignored"
        if name in (reading.quantity, reading.entitlements):
            return QUANTITY if name == reading.quantity else ENTITLEMENT
        return None if name in reading.keep else roles.by_heading(name)

    def valuations(self) -> Valuations:
        matrix = self.matrix
        rows, columns = (
            [k for k, name in enumerate(names) if not self.role(name)]
            for names in (matrix.down, matrix.across)
        )
        if not rows or not columns:
            raise InputError(f"the table has no {'goods' if rows else 'agents'}")
        require_size(len(rows), len(rows) * len(columns))
        require_names(matrix.down[i] for i in rows)
        require_names(matrix.across[g] for g in columns)
        for line in (matrix.turned(), matrix):
            self._require_numbers(line)
        numbers, mark = self._numbers([matrix.cells[i][g] for i in rows for g in columns])
        table = [numbers[k : k + len(columns)] for k in range(0, len(numbers), len(columns))]
        rows, table, self._counts = self._sorted_out(matrix, rows, columns, table, QUANTITY)
        columns, by_good, weights = self._sorted_out(
            matrix.turned(), columns, rows, _turned(table), ENTITLEMENT
        )
        goods = self._copies(columns, self._counts)
        found = assemble(
            [matrix.down[i][1] for i in rows],
            [name for _, name in goods],
            _turned([by_good[place] for place, _ in goods]),
            lambda agent, good: matrix.cells[rows[agent]][columns[goods[good][0]]][0],
            signed=self.reading.signed,
        )
        if (
            len(goods) > 3
            and len(rows) > 1
            and all(sorted(row) == list(range(1, len(row) + 1)) for row in table)
        ):
            self.notes.append(
                "the numbers look like ranks; they are read as values, so 1 is the least"
            )
        how = (
            f"read {self.grid.how}: {counted(len(rows), 'agent')} in {self.agents_in}, "
            f"the header in row {matrix.header}"
            + (f", decimal mark {mark!r}" if mark else "")
            + " (--agents-in columns turns it)" * self._guessed
        )
        return replace(
            found, notes=(how, *self.notes, *found.notes), weights=tuple(weights.values())
        )

    def _require_numbers(self, matrix: Matrix) -> None:
        for heading, cells in zip(matrix.down, matrix.cells, strict=True):
            cells = [cell for cell in cells if cell[1].strip()]
            words = (
                len(matrix.across) > 1 and cells and not any(is_number(text) for _, text in cells)
            )
            if words and not self.role(heading):
                raise InputError(
                    f"{cells[0][0]} is {cells[0][1].strip()!r:.40}, which is not a number; "
                    f"--ignore {shlex.quote(heading[1])} leaves out all of {heading[1]!r}"
                )

    def _numbers(self, cells: list[Entry]) -> tuple[list[Fraction], str | None]:
        reading = self.reading
        for k, (place, text) in enumerate(cells):
            if not text.strip():
                if not reading.blanks_as_zero:
                    raise InputError(
                        f"{place} is empty; write 0 for no value, or give --blanks-as-zero"
                    )
                cells[k] = place, "0"
        typed = [type(text) is Exact and text[0].isdigit() for _, text in cells]
        texts = (cell for cell, is_typed in zip(cells, typed, strict=True) if not is_typed)
        values, mark = read_all(
            texts, reading.decimal, self.grid.likely_decimal, signed=reading.signed
        )
        read, pairs = iter(values), zip(cells, typed, strict=True)
        return [Fraction(text) if is_typed else next(read) for (_, text), is_typed in pairs], mark

    def _sorted_out(
        self,
        matrix: Matrix,
        own: list[int],
        other: list[int],
        table: list[list[Fraction]],
        fitting: str,
    ) -> tuple[list[int], list[list[Fraction]], dict[int, Fraction]]:
        """The rows that are what they should be, their numbers, and those of the `fitting` role."""
        lines, given = dict(zip(own, table, strict=True)), dict[int, Fraction]()
        hints = {
            k: roles.hinted(matrix.down[k][1])
            for k in own
            if matrix.down[k][1] not in self.reading.keep
        }
        plain = [lines[k] for k in own if not hints.get(k)]
        for k, heading in enumerate(matrix.down):
            role, cells = self.role(heading), [matrix.cells[k][g] for g in other]
            if role == fitting and not given:
                given = dict(zip(other, self._amounts(heading, cells, role), strict=True))
                self.notes.append(f"{heading[1]!r} ({heading[0]}) is read as {role}")
            elif role in (TOTAL, AVERAGE):
                readable = all(is_number(text) for _, text in cells)
                pieces = [
                    [v * self._counts.get(j, 1) for v in lines[j]] for j in own if not hints.get(j)
                ]
                ways = (
                    roles.sums_up(role, self._numbers(cells)[0], each) for each in (plain, pieces)
                )
                if not (readable and any(ways)):
                    self._refuse(heading, role, "but its numbers are not that")
                self._leave_out(heading, role)
            elif role == "ignored":
                self.notes.append(f"left out {heading[1]!r} ({heading[0]})")
            elif role is not None:
                self._refuse(heading, role, "which has no place there")
            elif (hint := hints.get(k)) and roles.sums_up(hint, lines[k], plain):
                self._leave_out(heading, hint)
                del lines[k]
        kept = list(lines)
        for k in (k for k in dict.fromkeys([kept[-1], kept[0]]) if k in hints):
            others = [lines[j] for j in kept if j != k]
            role = roles.by_numbers(
                lines[k], others, agents=fitting == QUANTITY, first=k == kept[0]
            )
            if role is not None and not (role == fitting and (given or self.reading.entitlements)):
                self._refuse(matrix.down[k], role, _BY_NUMBERS)
            if (
                k == kept[-1]
                and len(others) > 1
                and any(lines[k])
                and roles.sums_up(TOTAL, lines[k], others)
            ):
                if len(others) > 2:
                    self._refuse(matrix.down[k], TOTAL, _BY_NUMBERS)
                place, name = matrix.down[k]
                self.notes.append(f"{name!r} ({place}) is the sum of the others: is it a total?")
        return kept, list(lines.values()), given

    def _amounts(self, heading: Entry, cells: list[Entry], role: str) -> list[Fraction]:
        amounts = [
            amount(*cell, self.reading.decimal or self.grid.likely_decimal) for cell in cells
        ]
        for (place, text), each in zip(cells, amounts, strict=True):
            if (role == QUANTITY and each.denominator > 1) or (role == ENTITLEMENT and not each):
                wanted = "whole" if role == QUANTITY else "positive"
                self._refuse(heading, role, f"but {place} is {text.strip()}, which is not {wanted}")
        return amounts

    def _copies(self, columns: list[int], counts: dict[int, Fraction]) -> list[tuple[int, str]]:
        """Each good, by the place of its values among the columns, and its name."""
        total = sum(int(counts.get(g, 1)) for g in columns)
        require_size(0, total * len(self.matrix.down))
        if not total:
            raise InputError("every quantity is 0, so there is nothing to divide")
        if counts:
            self.notes.append(
                f"there are {counted(total, 'good')}; each value is that of one piece"
            )
        named = (
            (place, self.matrix.across[g][1], int(counts.get(g, 1)))
            for place, g in enumerate(columns)
        )
        goods = [
            (at, f"{name} #{k + 1}" if n > 1 else name) for at, name, n in named for k in range(n)
        ]
        require_names((self.matrix.across[columns[at]][0], name) for at, name in goods)
        return goods

    def _leave_out(self, heading: Entry, role: str) -> None:
        self.notes.append(f"left out {heading[1]!r} ({heading[0]}), for it is {role}")

    def _refuse(self, heading: Entry, role: str, why: str) -> NoReturn:
        name = shlex.quote(heading[1])
        taken = (
            f"{_FLAGS[role]} {name} takes it for that, "
            if role in _FLAGS and why == _BY_NUMBERS
            else ""
        )
        raise InputError(
            f"{heading[0]} is {heading[1]!r}: it seems to be {role}, {why}; {taken}"
            f"--ignore {name} leaves it out, and --keep {name} reads it as values"
        )


def amount(place: object, text: str, decimal: str | None) -> Fraction:
    """A number that may also be written as a fraction, such as 2/3."""
    parts = ((place, each) for each in re.split(r"(?<=\d) ?/ ?(?=\d)", text, maxsplit=1))
    (above, *below), _ = read_all(parts, None, "." if type(text) is Exact else decimal)
    if below == [0]:
        raise InputError(f"{place} is {text.strip()}, which is not a number")
    return above / below[0] if below else above


def _turned(table: Sequence[Sequence[Fraction]]) -> list[list[Fraction]]:
    return [list(each) for each in zip(*table, strict=True)]
