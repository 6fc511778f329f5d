"""Valuations from a file of any kind, or from nested dicts, lists and arrays."""

from __future__ import annotations

import os
import re
from collections.abc import Hashable, Mapping, Sequence, Sized
from dataclasses import replace
from decimal import Decimal
from fractions import Fraction
from pathlib import Path
from typing import Any

from verified.files.access import PathLike, parse_json, read_text
from verified.files.grids import read_grid
from verified.files.naming import assemble, clean, require_names, with_twins_noted
from verified.files.numbers import read_all
from verified.files.reading import Reading
from verified.files.tables import amount, from_grid
from verified.model.errors import InputError
from verified.model.named_values import Valuations, require_size
from verified.model.names import nearest
from verified.model.notation import counted
from verified.model.oracle import ZERO, exact

_MOST_DIGITS = 400


def table_from(source: Any, reading: Reading) -> Valuations:
    """The valuations in a file, or in data, with the entitlements that the user has given."""
    is_file = isinstance(source, str | os.PathLike)
    is_grid = is_file and Path(source).suffix.lower() not in (".json", ".instance")
    if not is_grid:
        if reading.agents_in == "columns" or (reading.agents_in and not is_file):
            raise InputError("--agents-in is for tables; any other data lists its agents first")
        if reading.sheet or reading.ignore or reading.keep or reading.quantity or reading.no_names:
            raise InputError(
                "--sheet, --ignore, --keep, --quantity and --no-names are for CSV and xlsx files"
            )
    if not is_file:
        return entitled(with_twins_noted(from_data(source, reading)), reading.entitlements)
    try:
        if is_grid:
            found = from_grid(read_grid(source, reading.encoding, reading.sheet), reading)
        else:
            found = _from_text(source, reading)
    except InputError as error:
        named = str(source) in str(error)
        raise InputError(str(error) if named else f"{source}: {error}") from None
    found = with_twins_noted(found)
    headed = found.weights and any(repr(reading.entitlements) in note for note in found.notes)
    return found if headed else entitled(found, reading.entitlements)


def _from_text(path: PathLike, reading: Reading) -> Valuations:
    text, encoding = read_text(path, reading.encoding)
    require_size(0, max(map(text.count, ",\t\n")) // 2)
    if Path(path).suffix.lower() == ".instance":
        return _spliddit(text)
    found = from_data(parse_json(text, path, Decimal), reading)
    how = f"read {encoding.removesuffix('-sig')} JSON: {counted(len(found.agents), 'agent')}"
    return replace(found, notes=(how, *found.notes))


def entitled(valuations: Valuations, given: Any) -> Valuations:
    """With these entitlements, in any of the forms that `Reading` lists."""
    if given is None:
        return valuations
    names = list(map(str, valuations.agents))
    if isinstance(given, str):
        parts = [each.rpartition("=") for each in re.split("[,:]", given)]
        require_names(
            (f"entry {k} of --entitlements", p[0]) for k, p in enumerate(parts, 1) if p[1]
        )
        given = {clean(p[0]): p[2] for p in parts} if "=" in given else [p[2] for p in parts]
    if isinstance(given, Mapping):
        by_name = {str(name): each for name, each in given.items()}
        for name in (*by_name, *names):
            if name not in names or name not in by_name:
                lack = "no entitlement" if name in names else f"no such agent{nearest(name, names)}"
                raise InputError(f"--entitlements: for {name!r} there is {lack}")
        given = [by_name[name] for name in names]
    if not isinstance(given, Sized) or len(given) != len(names):
        raise InputError(
            f"--entitlements takes a heading of the table, or {counted(len(names), 'number')}, "
            "such as 2,1 or Ann=2,Bob=1"
        )
    weights = []
    for name, each in zip(names, given, strict=True):  # type: ignore[call-overload]
        place = f"the entitlement of {name}"
        try:
            weights.append(
                amount(place, each, ".") if isinstance(each, str) else checked_value(each)
            )
        except InputError:
            raise
        except ValueError as problem:
            raise InputError(f"{place} {problem}") from None
        if not weights[-1]:
            raise InputError(f"{place} is 0, and must be positive")
    return replace(valuations, weights=tuple(weights))


def from_data(data: Any, reading: Reading) -> Valuations:
    """Agent to good to value. A list or an array names its entries 0, 1, 2, ..."""
    notes = []
    if isinstance(data, Mapping) and _holds_agents(data.get("valuations")):
        ignored = [str(key) for key, value in data.items() if key != "valuations" and value]
        notes += [f"NOT honoured: {', '.join(ignored)}; each good goes to one agent"] * bool(
            ignored
        )
        data = data["valuations"]
    people = _entries(data, "the valuations")
    require_size(len(people), 0)
    rows = {agent: _entries(row, f"the values of agent {agent!r}") for agent, row in people.items()}
    if not rows:
        raise InputError("there are no agents")
    listed = {len(rows[a]): a for a, row in people.items() if not isinstance(row, Mapping)}
    if len(listed) > 1:
        lengths = " and ".join(f"agent {a!r} has {n}" for n, a in list(listed.items())[:2])
        raise InputError(f"every agent needs a value for each good, but {lengths}")
    agents, goods = list(rows), list(dict.fromkeys(good for row in rows.values() for good in row))
    require_size(len(agents), len(agents) * len(goods))

    def place(agent: int, good: int) -> str:
        return f"the value of agent {agents[agent]!r} for {goods[good]!r}"

    cells = [[row.get(good, ZERO) for good in goods] for row in rows.values()]
    texts = [(i, g) for i, row in enumerate(cells) for g, v in enumerate(row) if isinstance(v, str)]
    written = ((place(i, g), cells[i][g]) for i, g in texts)
    numbers, _ = read_all(written, reading.decimal, signed=reading.signed)
    for (i, g), number in zip(texts, numbers, strict=True):
        cells[i][g] = number
    for i, row in enumerate(cells):
        for g, value in enumerate(row):
            try:
                blank = value is None and reading.blanks_as_zero
                row[g] = ZERO if blank else checked_value(value, signed=reading.signed)
            except ValueError as problem:
                raise InputError(f"{place(i, g)} {problem}") from None
    found = assemble(agents, goods, cells, place, signed=reading.signed)
    gaps = [(agent, good) for agent, row in rows.items() for good in goods if good not in row]
    if gaps:
        first = place(agents.index(gaps[0][0]), goods.index(gaps[0][1]))
        if not found.additive:
            raise InputError(f"{first} is missing")
        notes.append(f"missing and taken as 0: {counted(len(gaps), 'value')}, such as {first}")
    return replace(found, notes=(*notes, *found.notes))


def checked_value(value: object, *, signed: bool = False) -> Fraction:
    """Raises ValueError, whose message ends a sentence about the value."""
    if isinstance(value, Decimal) and value.is_finite() and abs(value.adjusted()) > _MOST_DIGITS:
        raise ValueError(f"has more than {_MOST_DIGITS} digits")
    try:
        number = exact(None if isinstance(value, bool) else value)
    except ValueError:
        shown = "empty" if value is None else f"{value!s:.40}"
        raise ValueError(f"is {shown}, which is not a finite number") from None
    if number.numerator < 0 and not signed:
        raise ValueError(f"is {value}, but a value cannot be negative")
    if max(number.numerator, number.denominator).bit_length() > 4 * _MOST_DIGITS:
        raise ValueError(f"has more than {_MOST_DIGITS} digits")
    return number


def _holds_agents(value: Any) -> bool:
    rows = (
        value.values() if isinstance(value, Mapping) else value if isinstance(value, list) else ()
    )
    return any(isinstance(row, Mapping | list) for row in rows)


def _entries(data: Any, what: str) -> dict[Hashable, Any]:
    if isinstance(data, Mapping):
        names = [clean(key) if isinstance(key, str) else key for key in data]
        require_names((f"the key {key!r}", name) for key, name in zip(data, names, strict=True))
        return dict(zip(names, data.values(), strict=True))
    listed = isinstance(data, Sequence) and not isinstance(data, str | bytes)
    if not listed and not (hasattr(data, "tolist") and data.ndim):
        raise InputError(f"{what} must be a dict or a list, not {data!r:.40}")
    return dict(enumerate(data))


def _spliddit(text: str) -> Valuations:
    """A line "n m", then n lines of m values, then a line of how many there are of each good."""
    lines = [(n, line.split()) for n, line in enumerate(text.split("\n"), 1) if line.strip()]
    if not re.fullmatch("[1-9][0-9]{0,9} [1-9][0-9]{0,9}", " ".join(lines[0][1])):
        raise InputError(f"line {lines[0][0]} must give the numbers of agents and of goods")
    agents, goods = map(int, lines.pop(0)[1])
    require_size(agents, agents * goods)
    if len(lines) != agents + 1:
        raise InputError(
            f"there must be {agents} lines of values and one of counts, not {len(lines)} in all"
        )
    for number, row in lines:
        if len(row) != goods:
            raise InputError(f"line {number} has {counted(len(row), 'number')}, and needs {goods}")
    cells = ((f"line {n}, number {k}", each) for n, row in lines for k, each in enumerate(row, 1))
    values, _ = read_all(cells, None, ".")
    *table, counts = (values[start : start + goods] for start in range(0, len(values), goods))
    notes = [f"read a Spliddit instance: {counted(agents, 'agent')} in rows"]
    if any(count != 1 for count in counts):
        notes.append("NOT honoured: the counts of the last line; each good is given out once")
    people, things = (
        [f"{kind} {k + 1}" for k in range(n)] for kind, n in (("agent", agents), ("good", goods))
    )
    return replace(assemble(people, things, table, lambda *_: ""), notes=tuple(notes))
