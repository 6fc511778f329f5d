"""Intervals of goods whose values all agents have told, and what those values make certain."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import permutations
from typing import Any

from verified import Agent, Allocation, Bundle
from verified.algorithms.envy_cycles import without_cycles


@dataclass(frozen=True, eq=False)
class Piece:
    goods: Bundle
    values: tuple[Fraction, ...]
    """One for each agent."""


Shares = Sequence[Sequence[Piece]]
"""The pieces of each agent."""


def cut(agents: Sequence[Agent], piece: Piece, place: int) -> tuple[Piece, Piece]:
    """One query to each agent who values the piece. Her value of the rest follows."""
    left, right = piece.goods[:place], piece.goods[place:]
    pairs = list(zip(agents, piece.values, strict=True))
    told = tuple(agent.value(left) if whole > 0 else whole for agent, whole in pairs)
    rest = tuple(whole - part for whole, part in zip(piece.values, told, strict=True))
    assert all(each >= 0 for each in rest), "a part is worth more than the whole"
    return Piece(left, told), Piece(right, rest)


def rotation(worth: Sequence[Sequence[Any]]) -> tuple[list[int], int]:
    """The bundle that each agent has once no envy cycle is left, and an unenvied agent.

    Bundle j is worth `worth[j][i]` to agent i.
    """

    def agent(i: int) -> Agent:
        return Agent(lambda only: worth[min(only)][i])

    everybody = range(len(worth))
    traded, unenvied = without_cycles(
        [*map(agent, everybody)], tuple(Bundle([j]) for j in everybody)
    )
    return [j for (j,) in traded], unenvied


def is_certainly_ef1(shares: Shares) -> bool:
    """Whatever lies within the pieces: each has a good that is worth at least its average."""
    return all(any(_ends(envy, i, each) for each in shares[j]) for i, j, envy in _envies(shares))


def allocation_of(shares: Shares) -> Allocation:
    lines = (sorted((each.goods for each in own), key=lambda goods: goods.key) for own in shares)
    return tuple(map(_joined, lines))


def _joined(line: Sequence[Bundle]) -> Bundle:
    """By halves, because one sum after another would take quadratic time."""
    half = len(line) // 2
    return _joined(line[:half]) + _joined(line[half:]) if half else sum(line, Bundle())


def goods_that_end_envy(agents: Sequence[Agent], shares: Shares) -> dict[tuple[int, int], int]:
    """For each envier and envied agent, in an allocation that is certainly EF1."""
    named: dict[tuple[int, int], int] = {}
    for i, j, envy in _envies(shares):
        piece = min((x for x in shares[j] if _ends(envy, i, x)), key=lambda x: x.goods.size)
        goods, value = piece.goods, piece.values[i]
        # Agents tend to agree, so the good that has ended another's envy is worth one query.
        for other in [good for (_, k), good in named.items() if k == j and goods.size > 2][-1:]:
            if agents[i].value([other]) >= envy:
                goods = Bundle([other])
        while goods.size > 1:
            left, right = goods[: goods.size // 2], goods[goods.size // 2 :]
            told = agents[i].value(left)
            is_richer = told * goods.size >= value * left.size
            goods, value = (left, told) if is_richer else (right, value - told)
        named[i, j] = goods[0]
    return named


def _envies(shares: Shares) -> Iterator[tuple[int, int, Fraction]]:
    def worth(i: int, j: int) -> Fraction:
        return sum((each.values[i] for each in shares[j]), Fraction(0))

    own = [worth(i, i) for i in range(len(shares))]
    for i, j in permutations(range(len(shares)), 2):
        if (envy := worth(i, j) - own[i]) > 0:
            yield i, j, envy


def _ends(envy: Fraction, i: int, piece: Piece) -> bool:
    return piece.values[i] >= envy * piece.goods.size
