"""Allocations by name: the JSON or CSV that `allocate` writes, or a dict of lists."""

from __future__ import annotations

import csv
import io
from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from pathlib import Path
from typing import Any

from verified.files.access import PathLike, read_json
from verified.files.fields import Field
from verified.files.grids import Cell, read_grid
from verified.files.naming import clean
from verified.model.bundle import Allocation, Bundle
from verified.model.errors import InputError
from verified.model.named_values import Valuations, decimal_text
from verified.model.names import nearest

FORMAT = 1
_FORMULA = ("=", "+", "-", "@", "\t", "\r")


def csv_text(rows: Iterable[Sequence[object]]) -> str:
    """A spreadsheet would run a cell that begins like a formula, so that gets an apostrophe."""
    text = io.StringIO()
    cells = ([f"'{c}" if str(c).startswith(_FORMULA) else c for c in row] for row in rows)
    csv.writer(text, lineterminator="\n").writerows(cells)
    return text.getvalue()


def read_allocation(path: PathLike, valuations: Valuations) -> tuple[Valuations, Allocation]:
    """The valuations get the entitlements that the file has, if any."""
    try:
        if Path(path).suffix.lower() != ".json":
            return valuations, _bundles(_pairs_of_table(path), valuations)
        document = read_json(path)
        if not (isinstance(document, dict) and isinstance(document.get("allocation"), dict)):
            return valuations, allocation_from(document, valuations)
        field = Field(document, str(path))
        if "format" in document:
            field.require_format(FORMAT)
        bundles = allocation_from(document["allocation"], valuations)
        if "entitlements" in field:
            listed = field["entitlements"].items(len(document["allocation"]))
            stored = zip(document["allocation"], (each.number() for each in listed), strict=True)
            valuations = with_stored_entitlements(valuations, dict(stored))
        return valuations, bundles
    except InputError as error:
        raise InputError(str(error) if str(path) in str(error) else f"{path}: {error}") from None


def with_stored_entitlements(valuations: Valuations, stored: Mapping[Any, Fraction]) -> Valuations:
    """Those of the table or the user go first, and a note says so if they differ."""
    agents = _numbered(valuations.agents)
    by_number = {
        _look_up("the entitlements", "agent", name, agents): x for name, x in stored.items()
    }
    if len(by_number) < len(agents) or min(by_number.values()) <= 0:
        raise InputError("the stored entitlements must give each agent a positive number")
    weights, given = tuple(by_number[k] for k in range(len(agents))), valuations.weights
    if given and all(x * weights[0] == y * given[0] for x, y in zip(given, weights, strict=True)):
        return valuations
    text = " : ".join(map(decimal_text, weights[:20])) + " : ..." * (len(weights) > 20)
    note = f"the allocation was made for the entitlements {text}, which are "
    note += "NOT those that are used here" if given else "used here"
    return replace(valuations, weights=given or weights, notes=(*valuations.notes, note))


def allocation_from(data: Any, valuations: Valuations) -> Allocation:
    if isinstance(data, list | tuple) and len(data) == len(valuations.agents):
        data = dict(zip(valuations.agents, data, strict=True))
    if not isinstance(data, Mapping):
        raise InputError("an allocation must give each agent's name a list of goods")
    for agent, goods in data.items():
        if not isinstance(goods, Iterable) or isinstance(goods, str | Mapping):
            raise InputError(f"the goods of {agent!r} must be a list")
    pairs = (
        (f"the bundle of {a!r}", a, good) for a, goods in data.items() for good in (*goods, "")
    )
    return _bundles(pairs, valuations)


def _pairs_of_table(path: PathLike) -> Iterable[tuple[object, Any, Any]]:
    rows = read_grid(path).rows
    for place, (_, row) in enumerate(rows):
        header = [clean(cell).lower().replace("item", "good") for cell in row]
        if "agent" in header and "good" in header:
            agent, good = header.index("agent"), header.index("good")
            padded = ((n, [*cells, *[""] * len(header)]) for n, cells in rows[place + 1 :])
            return [(Cell(n, good), cells[agent], cells[good]) for n, cells in padded]
    raise InputError('an allocation needs a header row with the columns "agent" and "good"')


def _bundles(pairs: Iterable[tuple[object, Any, Any]], valuations: Valuations) -> Allocation:
    agents, goods = (_numbered(each) for each in (valuations.agents, valuations.goods))
    owners: dict[int, int] = {}
    for place, agent, good in pairs:
        owner = _look_up(place, "agent", agent, agents)
        if good != "":
            number = _look_up(place, "good", good, goods)
            if number in owners:
                raise InputError(f"{place}: {good!r} has been given out already")
            owners[number] = owner
    bundles: list[list[int]] = [[] for _ in valuations.agents]
    for number, name in enumerate(valuations.goods):
        if number not in owners:
            raise InputError(f"nobody gets {name!r}; an allocation gives out every good")
        bundles[owners[number]].append(number)
    return tuple(map(Bundle, bundles))


def _numbered(names: Sequence[Hashable]) -> dict[str, int]:
    return {str(name): number for number, name in enumerate(names)}


def _look_up(place: object, kind: str, name: object, known: dict[str, int]) -> int:
    text = clean(str(name))
    for each in (text, text.removeprefix("'")):
        if each in known:
            return known[each]
    raise InputError(f"{place}: there is no {kind} {text!r}{nearest(text, list(known)[:2000])}")
