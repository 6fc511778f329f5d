"""Goods from which agents take their best ones, in far less time than with `max` at each turn."""

from __future__ import annotations

from collections.abc import Iterable

from verified.model.oracle import Agent


class Pile(set[int]):
    """Nothing may be added to it or removed from it, except by `take_best`."""

    def __init__(self, goods: Iterable[int]) -> None:
        self.goods = list(goods)
        self.wishes: dict[int, tuple[Agent, list[int]]] = {}
        super().__init__(self.goods)


def take_best(agent: Agent, pile: Pile) -> int:
    """Remove and give the first of the agent's best goods. She is asked about each good once."""
    if id(agent) not in pile.wishes:
        ranked = sorted(pile.goods, key=lambda good: agent.value([good]), reverse=True)
        pile.wishes[id(agent)] = agent, ranked[::-1]
    wishes = pile.wishes[id(agent)][1]
    while wishes[-1] not in pile:
        wishes.pop()
    pile.remove(wishes[-1])
    return wishes.pop()
