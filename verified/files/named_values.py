"""Valuations from a file of any kind, or from nested dicts, lists and arrays."""

from __future__ import annotations

import re
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import replace
from decimal import Decimal
from fractions import Fraction
from pathlib import Path
from typing import Any

from verified.files.access import PathLike, parse_json, read_text
from verified.files.grids import read_grid
from verified.files.naming import assemble, clean, require_names
from verified.files.numbers import read_all
from verified.files.tables import from_grid
from verified.model.errors import InputError
from verified.model.named_values import Valuations, require_size
from verified.model.notation import counted
from verified.model.oracle import ZERO, exact

_MOST_DIGITS = 400


def read_valuations(
    path: PathLike,
    agents_in: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
) -> Valuations:
    if agents_in not in (None, "rows", "columns"):
        raise InputError(f"--agents-in takes rows or columns, not {agents_in!r}")
    if decimal not in (None, ".", ","):
        raise InputError(f"--decimal takes . or , and not {decimal!r}")
    kind = Path(path).suffix.lower()
    if kind in (".json", ".instance") and agents_in == "columns":
        raise InputError(f"--agents-in is for tables; a {kind} file lists its agents first")
    try:
        if kind not in (".json", ".instance"):
            return from_grid(read_grid(path, encoding), agents_in, decimal)
        text, encoding = read_text(path, encoding)
        require_size(0, max(map(text.count, ",\t\n")) // 2)
        if kind == ".instance":
            return _spliddit(text)
        found = from_data(parse_json(text, path, Decimal), decimal)
        how = f"read {encoding.removesuffix('-sig')} JSON: {counted(len(found.agents), 'agent')}"
        return replace(found, notes=(how, *found.notes))
    except InputError as error:
        raise InputError(str(error) if str(path) in str(error) else f"{path}: {error}") from None


def from_data(data: Any, decimal: str | None = None) -> Valuations:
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
    numbers, _ = read_all(((place(i, g), cells[i][g]) for i, g in texts), decimal)
    for (i, g), number in zip(texts, numbers, strict=True):
        cells[i][g] = number
    for i, row in enumerate(cells):
        for g, value in enumerate(row):
            try:
                row[g] = checked_value(value)
            except ValueError as problem:
                raise InputError(f"{place(i, g)} {problem}") from None
    found = assemble(agents, goods, cells, place)
    gaps = [(agent, good) for agent, row in rows.items() for good in goods if good not in row]
    if gaps:
        first = place(agents.index(gaps[0][0]), goods.index(gaps[0][1]))
        if not found.additive:
            raise InputError(f"{first} is missing")
        notes.append(f"missing and taken as 0: {counted(len(gaps), 'value')}, such as {first}")
    return replace(found, notes=(*notes, *found.notes))


def checked_value(value: object) -> Fraction:
    """Raises ValueError, whose message ends a sentence about the value."""
    if isinstance(value, Decimal) and value.is_finite() and abs(value.adjusted()) > _MOST_DIGITS:
        raise ValueError(f"has more than {_MOST_DIGITS} digits")
    try:
        number = exact(None if isinstance(value, bool) else value)
    except ValueError:
        shown = "empty" if value is None else f"{value!s:.40}"
        raise ValueError(f"is {shown}, which is not a finite number") from None
    if number.numerator < 0:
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
