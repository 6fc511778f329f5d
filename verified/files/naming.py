"""Names of agents and goods, and headings that name a set of goods."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from itertools import islice

from verified.model.bundle import from_mask
from verified.model.classes import MOST_GOODS_FOR_TABLES, Monotone
from verified.model.errors import InputError
from verified.model.named_values import Valuations, decimal_text
from verified.model.set_functions import AdditiveUtility, TableUtility


def clean(name: str) -> str:
    return " ".join(unicodedata.normalize("NFC", re.sub("[\u200b\ufeff]", "", name)).split())


def require_names(names: Iterable[tuple[object, Hashable]]) -> None:
    """Each comes with the place where it stands."""
    seen: dict[Hashable, object] = {}
    for place, name in names:
        if name == "":
            raise InputError(f"{place} is empty, and needs a name")
        if name in seen:
            raise InputError(f"{place} repeats the name {name!r} of {seen[name]}")
        seen[name] = place


def twins(names: Iterable[Hashable]) -> Iterator[tuple[str, str]]:
    """Each name that differs from an earlier one in letter case alone, with that one."""
    first: dict[str, str] = {}
    for name in names:
        if isinstance(name, str) and first.setdefault(name.casefold(), name) != name:
            yield name, first[name.casefold()]


def with_twins_noted(valuations: Valuations) -> Valuations:
    notes = [
        f"{earlier!r} and {name!r} differ only in letter case, and are read as two {kind}"
        for kind, names in (("agents", valuations.agents), ("goods", valuations.goods))
        for name, earlier in islice(twins(names), 3)
    ]
    return replace(valuations, notes=(*valuations.notes, *notes))


def assemble(
    agents: Sequence[Hashable],
    headings: Sequence[Hashable],
    table: Sequence[Sequence[Fraction]],
    place: Callable[[int, int], object],
    *,
    signed: bool = False,
) -> Valuations:
    """Additive valuations, or whole set functions if some headings are sets, such as "a+b"."""
    known = set(headings)
    members = [_members(heading, known) for heading in headings]
    if not any(each is not None for each in members):
        return Valuations(agents, headings, [AdditiveUtility(tuple(row)) for row in table], True)
    sets = [[h] if each is None else each for h, each in zip(headings, members, strict=True)]
    goods = list(dict.fromkeys(good for each in sets for good in each))
    if len(goods) > MOST_GOODS_FOR_TABLES:
        heading = next(h for h, each in zip(headings, members, strict=True) if each is not None)
        raise InputError(
            f"{heading!r} names a set of goods, and values for sets are limited to "
            f"{MOST_GOODS_FOR_TABLES} goods; if it is one good, rename it"
        )
    named = Valuations(agents, goods, [], False)
    masks = [sum(1 << goods.index(good) for good in set(each)) for each in sets]
    require_names(
        (repr(h), named.names(from_mask(s))) for h, s in zip(headings, masks, strict=True)
    )
    for mask in set(range(1, 1 << len(goods))) - set(masks):
        raise InputError(
            f"some sets have values, so all need one, but {named.names(from_mask(mask))} has none"
        )
    utilities = []
    for agent, row in enumerate(table):
        values = {0: Fraction(0)} | dict(zip(masks, row, strict=True))
        if values[0]:
            raise InputError(f"{place(agent, masks.index(0))} must be 0, for it is the empty set")
        for less, more in Monotone.covering_pairs(len(goods)):
            if values[more] < values[less] and not signed:
                whole, part = (
                    f"{named.names(from_mask(each))} is worth {decimal_text(values[each])}"
                    for each in (more, less)
                )
                raise InputError(
                    f"{place(agent, masks.index(more))}: the values of {agents[agent]} are not "
                    f"monotone, for {whole} and {part}"
                )
        utilities.append(TableUtility(tuple(values[mask] for mask in range(1 << len(goods)))))
    return Valuations(agents, goods, utilities, False, ("the values are for sets of goods",))


def _members(heading: Hashable, known: set[Hashable]) -> list[Hashable] | None:
    if isinstance(heading, frozenset | tuple):
        return sorted(heading, key=repr)
    if not isinstance(heading, str):
        return None
    if heading[:1] + heading[-1:] == "{}":
        return [part.strip() for part in heading[1:-1].split(",") if part.strip()]
    parts: list[Hashable] = [part.strip() for part in re.split("[+,]", heading)]
    return parts if len(parts) > 1 and known.issuperset(parts) else None
