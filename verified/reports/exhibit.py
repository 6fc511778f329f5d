"""A counterexample laid out for checking by hand, before any format is chosen."""

from __future__ import annotations

from dataclasses import dataclass

from verified.model.bundle import Bundle, from_mask
from verified.model.notation import counted, set_text
from verified.model.parameters import values_text
from verified.model.properties import Outcome
from verified.model.results import Counterexample, Instance
from verified.model.set_functions import AdditiveUtility, MonotoneUtility

MOST_COLUMNS = 32
"""A wider table is not checked by hand. The saved counterexample has every value."""


@dataclass(frozen=True)
class Exhibit:
    title: str
    table: list[list[str]]
    """The utilities. The first row and the first column are headings."""
    notes: list[str]
    facts: list[str]
    """The designated goods, the choices made and the allocation."""
    failure: str
    explanation: tuple[str, ...]
    queries: list[str]


def exhibit(found: Counterexample) -> Exhibit:
    instance = found.instance
    size = f"{counted(instance.agents, 'agent')} and {counted(instance.goods, 'good')}"
    table, notes = _utilities(instance)
    if len(table[0]) > MOST_COLUMNS + 1:
        notes.append(f"Only {MOST_COLUMNS} of {len(table[0]) - 1:,} columns; --save has them all.")
        table = [row[: MOST_COLUMNS + 1] for row in table]
    facts = [f"{name}: {how}" for name, how in found.readings]
    if instance.parameters:
        facts.append(f"Parameters: {values_text(instance.parameters)}")
    if instance.weights:
        facts.append(f"Weights: {', '.join(f'w{i} = {w}' for i, w in enumerate(instance.weights))}")
    if instance.designated:
        facts.append(f"Designated goods: {', '.join(map(str, instance.designated))}")
    if instance.choices:
        facts.append(f"Options taken at `choose`: {', '.join(map(str, instance.choices))}")
    if found.allocation is not None:
        shares = (f"agent {i} gets {set_text(each)}" for i, each in enumerate(found.allocation))
        facts.append(f"Allocation: {', '.join(shares)}")
        if pool := Outcome(found.allocation, Bundle(range(instance.goods))).pool:
            facts.append(f"Pool: {set_text(pool)}")
    return Exhibit(
        f"{found.claim} fails for {size}",
        table if len(table[0]) > 1 else [],
        notes,
        facts,
        f"Failed: {found.failed}",
        found.explanation,
        [f"u{q.agent}({set_text(q.bundle)}) = {q.value}  at {q.line}" for q in found.queries],
    )


def _utilities(instance: Instance) -> tuple[list[list[str]], list[str]]:
    utilities, notes = instance.utilities, []
    shared = len(utilities) < instance.agents
    names = ["every agent" if shared else f"agent {i}" for i in range(len(utilities))]
    additive = [each for each in utilities if isinstance(each, AdditiveUtility)]
    if len(additive) == len(utilities):
        rows = [[name, *map(str, each.values)] for name, each in zip(names, additive, strict=True)]
        return [["good", *map(str, range(instance.goods))], *rows], []
    monotone = [each for each in utilities if isinstance(each, MonotoneUtility)]
    if instance.goods > 3 and len(monotone) == len(utilities):
        masks = {mask for each in monotone for mask, _ in each.sets}
        notes.append("Any other set is worth the most that a listed subset of it is worth, or 0.")
        for name, each in zip(names, monotone, strict=True):
            if each.floors:
                floors = ", ".join(map(str, each.floors))
                notes.append(f"To {name}, sets of 0, 1, ... goods are worth at least {floors}.")
    else:
        masks = set(range(1, 1 << instance.goods))
    sets = [from_mask(mask) for mask in sorted(masks, key=lambda mask: (mask.bit_count(), mask))]
    rows = [[name, *(str(u(s)) for s in sets)] for name, u in zip(names, utilities, strict=True)]
    return [["set", *map(set_text, sets)], *rows], notes
