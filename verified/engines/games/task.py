"""What an algorithm has to get right: an allocation with a property, or whether there is one."""

from __future__ import annotations

from collections.abc import Sequence

from verified.model.allocations import all_allocations
from verified.model.bundle import Allocation, Bundle
from verified.model.conditions import any_of, negated
from verified.model.oracle import Agent
from verified.model.properties import Outcome, Property

Output = Allocation | bool


def is_right(wanted: Property, agents: Sequence[Agent], goods: Bundle, output: Output) -> bool:
    if not isinstance(output, bool):
        return wanted.holds(agents, Outcome(output, goods))
    allocations = all_allocations(goods, len(agents))
    exists = any_of(wanted.holds(agents, Outcome(each, goods)) for each in allocations)
    return exists if output else negated(exists)
