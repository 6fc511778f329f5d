"""A counterexample laid out for checking by hand, before any format is chosen."""

from __future__ import annotations

from dataclasses import dataclass

from verified.model.bundle import Bundle
from verified.model.notation import counted, set_text
from verified.model.observer import OF_A_LOOP
from verified.model.parameters import values_text
from verified.model.properties import Outcome
from verified.model.results import Counterexample
from verified.model.value_tables import value_table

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
    table, notes = value_table(instance)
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
        f"{'An invariant of ' * (found.failed in OF_A_LOOP)}{found.claim} fails for {size}",
        table if len(table[0]) > 1 else [],
        notes,
        facts,
        f"Failed: {found.failed}",
        found.explanation,
        [f"u{q.agent}({set_text(q.bundle)}) = {q.value}  at {q.line}" for q in found.queries],
    )
