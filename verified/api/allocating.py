"""Dividing goods, and auditing a division."""

from __future__ import annotations

import os
from collections.abc import Callable, Hashable, Mapping, Sequence
from fractions import Fraction
from functools import partial
from typing import Any

from verified.division.auditing import Finding, findings, of_notions
from verified.division.confirming import SECONDS, Division, divide
from verified.files.allocations import allocation_from, read_allocation, with_stored_entitlements
from verified.files.named_values import checked_value, entitled, table_from
from verified.files.naming import require_names
from verified.files.reading import Reading
from verified.model.bundle import Bundle
from verified.model.classes import whole_number
from verified.model.errors import InputError
from verified.model.named_values import Valuations, require_size

MOST_GOODS_NAMELESS = 10**18


def allocate(
    valuations: Any,
    *,
    algorithm: str | None = None,
    goods: int | Sequence[Hashable] | None = None,
    additive: bool = False,
    agents_in: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    entitlements: Any = None,
    timeout: float = SECONDS,
    **reading: Any,
) -> Division:
    """An EF1 allocation from a file, nested dicts or lists, an array, or one callable an agent.

    Callables need `goods`. If that is a list of names, each is given a list of names; if it is a
    number, a `Bundle`. They are taken to be monotone, or with `additive` to be additive.
    `timeout` is for `nash`. The other options of `reading` are named like the command's flags.
    """
    people = valuations if isinstance(valuations, Mapping) else None
    if isinstance(valuations, list | tuple):
        people = dict(enumerate(valuations))
    if people and any(map(callable, people.values())):
        return divide(entitled(_oracles(people, goods, additive), entitlements), algorithm)[0]
    if goods is not None:
        raise InputError("`goods` is for callables; a table names its own goods")
    how = Reading(agents_in, decimal, encoding, entitlements=entitlements, signed=False, **reading)
    return divide(table_from(valuations, how), algorithm, seconds=timeout)[0]


def audit(
    valuations: Any,
    allocation: Any,
    *,
    agents_in: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    notions: str | Sequence[str] = (),
    **reading: Any,
) -> dict[str, Finding]:
    """For each fairness property, whether the allocation has it. Either argument may be a file.

    With `notions`, the properties are those of `verified.notions` that it names.
    """
    names = [notions] if isinstance(notions, str) else notions
    judge = partial(of_notions, names=names) if names else findings
    table = table_from(valuations, Reading(agents_in, decimal, encoding, signed=True, **reading))
    if isinstance(allocation, str | os.PathLike):
        return judge(*read_allocation(allocation, table))
    if isinstance(allocation, Division):
        stored, allocation = allocation.entitlements, allocation.allocation
        if stored:
            table = with_stored_entitlements(table, dict(zip(allocation, stored, strict=True)))
    return judge(table, allocation_from(allocation, table))


def _oracles(people: Mapping[Hashable, Any], goods: Any, additive: bool) -> Valuations:
    if goods is None or not all(map(callable, people.values())):
        raise InputError("give a callable for every agent, and `goods`: a number, or their names")
    require_size(len(people), 0)
    if isinstance(goods, int):
        if whole_number("goods", goods, 0) > MOST_GOODS_NAMELESS:
            raise InputError(f"the limit is {MOST_GOODS_NAMELESS:,} goods")
        names: Sequence[Hashable] = range(goods)
    else:
        names = list(goods)
        require_names((f"good {place}", name) for place, name in enumerate(names))
    named = Valuations(list(people), names, [], additive)
    asked = [partial(_ask, named, agent, function) for agent, function in people.items()]
    return Valuations(named.agents, names, asked, additive)


def _ask(
    named: Valuations, agent: Hashable, function: Callable[..., object], bundle: Bundle
) -> Fraction:
    answer = function(
        bundle if isinstance(named.goods, range) else [named.goods[g] for g in bundle]
    )
    try:
        return checked_value(answer)
    except ValueError as problem:
        raise InputError(
            f"the value of agent {agent!r} for {named.names(bundle)} {problem}"
        ) from None
