"""A run in which the algorithm may only compare sets."""

from collections.abc import Callable, Iterable, Sequence
from fractions import Fraction
from typing import Any

from verified.model.errors import Broken
from verified.model.notation import counted
from verified.model.observer import current
from verified.model.oracle import Agent
from verified.model.properties import ComparisonBound
from verified.model.source import caller_line


def by_comparisons(run: Callable[[list[Agent]], Any], agents: Sequence[Agent], most: int) -> Any:
    """What a statement asks is free. It runs under an observer of its own."""
    observer, made, valued = current.get(), list[str](), list[str]()
    has_ended: list[bool] = []

    def note(lines: list[str]) -> None:
        if current.get() is observer:
            if has_ended:
                observer.give_up("what the algorithm returned still asks; return lists")
            lines.append(caller_line() if lines is valued else "")

    class Comparing(Agent):
        __slots__ = ("_agent",)

        def __init__(self, agent: Agent) -> None:
            super().__init__(self._value, agent.weight)
            self._agent, self._rank, self._is_given = agent, agent._rank, agent._is_given

        def _value(self, goods: Iterable[int]) -> Fraction:
            note(valued)
            return self._agent.value(goods)

        def prefers(self, one: Iterable[int], other: Iterable[int]) -> bool:
            note(made)
            return self._agent.prefers(one, other)

    returned = run(list(map(Comparing, agents)))
    has_ended.append(True)
    if valued:
        raise Broken(ComparisonBound.name, f"the algorithm asked for a value, at {valued[0]}")
    if len(made) > most:
        asked = counted(len(made), "comparison was", "comparisons were")
        raise Broken(ComparisonBound.name, f"{asked} made, and the bound is {most}")
    return returned
