"""The allocation that proves the theorem of docs/many-agents.md. It asks nothing.

A turn of an agent uses n pieces, and lowers her envy by the least of their values: its credit.
The turns are planned from the last to the first, so that the credit still to come is always
enough for the envy that a piece can cause.
"""

from collections.abc import Iterable, Sequence
from fractions import Fraction
from itertools import cycle
from typing import NamedTuple

from verified.algorithms.pieces import Piece, Shares, rotation


class Turn(NamedTuple):
    agent: int
    pieces: Sequence[Piece]

    @property
    def credit(self) -> Fraction:
        return min(each.values[self.agent] for each in self.pieces)


def width_of_the_proof(n: int) -> int:
    return 48 * n**3 + n**2


def construct(n: int, singles: Sequence[Piece], set_aside: Sequence[Piece]) -> Shares:
    """Certainly EF1, given what a beam of the proof's width has left, in the order that it did."""
    turns = turns_on_singles(n, singles)
    tails = [n * n * credit(turns, i) for i in range(n)]
    turns += turns_on_pieces(tails, set_aside)
    planned = {piece for turn in turns for piece in turn.pieces}
    bundles = Bundles(n)
    bundles.give_to_the_unenvied(each for each in (*set_aside, *singles) if each not in planned)
    for turn in reversed(turns):
        bundles.take(turn)
    return bundles.shares


def credit(turns: Iterable[Turn], agent: int) -> Fraction:
    return sum((each.credit for each in turns if each.agent == agent), Fraction(0))


class Bundles:
    """The bundles so far, and what each is worth to each agent."""

    def __init__(self, n: int) -> None:
        self.shares: list[list[Piece]] = [[] for _ in range(n)]
        self.worth = [[Fraction(0)] * n for _ in range(n)]

    def take(self, turn: Turn) -> None:
        """Lemma 2. Whoever envies picks before the one she envies, up to the agent in turn."""
        self._rotate()
        left, waiting = list(turn.pieces), list(range(len(self.shares)))
        order = []
        while turn.agent in waiting:
            order.append(next(j for j in waiting if not any(self._envies(i, j) for i in waiting)))
            waiting.remove(order[-1])
        for i in order:
            left.remove(favourite := max(left, key=lambda piece: piece.values[i]))
            self.give(i, favourite)
        self.give_to_the_unenvied(left)

    def give_to_the_unenvied(self, pieces: Iterable[Piece]) -> None:
        """Lemma 1."""
        for piece in pieces:
            self.give(self._rotate(), piece)

    def give(self, agent: int, piece: Piece) -> None:
        self.shares[agent].append(piece)
        self.worth[agent] = [x + y for x, y in zip(self.worth[agent], piece.values, strict=True)]

    def _envies(self, i: int, j: int) -> bool:
        return self.worth[j][i] > self.worth[i][i]

    def _rotate(self) -> int:
        takes, unenvied = rotation(self.worth)
        self.shares, self.worth = [self.shares[j] for j in takes], [self.worth[j] for j in takes]
        return unenvied


def turns_on_singles(n: int, singles: Sequence[Piece]) -> list[Turn]:
    """The agents go round, and each sets her n best goods apart for a turn."""
    rankings = [iter(_ranked(singles, i)) for i in range(n)]
    turns, taken = list[Turn](), set[Piece]()
    for _, i in zip(range(len(singles) // n), cycle(range(n)), strict=False):
        best = [next(x for x in rankings[i] if x not in taken) for _ in range(n)]
        taken.update(best)
        turns.append(Turn(i, best))
    return turns


def turns_on_pieces(tails: Sequence[Fraction], set_aside: Sequence[Piece]) -> list[Turn]:
    """Lemma 6. Whenever her tail has doubled, an agent gets turns on the pieces that did it."""
    n, tails, marks = len(tails), list(tails), list(tails)
    spans: list[list[Piece]] = [[] for _ in tails]
    turns, taken = list[Turn](), set[Piece]()
    for piece in reversed(set_aside):
        for i in range(n):
            spans[i].append(piece)
            tails[i] += piece.values[i]
        for i in (i for i in range(n) if tails[i] > 2 * marks[i]):
            own = light_turns(n, i, [each for each in spans[i] if each not in taken])
            taken.update(each for turn in own for each in turn.pieces)
            turns, spans[i], marks[i] = turns + own, [], tails[i]
    return turns


def light_turns(n: int, agent: int, pieces: Sequence[Piece]) -> list[Turn]:
    """Lemma 5. Of each 4n^3 pieces down her ranking, the n that cost everybody least."""
    ranked, step = _ranked(pieces, agent), 4 * n**3
    totals = [sum(each.values[k] for each in pieces) or 1 for k in range(n)]

    def cost(piece: Piece) -> Fraction:
        return sum((piece.values[k] / totals[k] for k in range(n)), Fraction(0))

    starts = range(0, len(ranked) - step + 1, step)
    return [Turn(agent, sorted(ranked[k : k + step], key=cost)[:n]) for k in starts]


def _ranked(pieces: Sequence[Piece], agent: int) -> list[Piece]:
    return sorted(pieces, key=lambda each: each.values[agent], reverse=True)
