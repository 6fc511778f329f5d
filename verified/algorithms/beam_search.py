"""EF1 for any number of additive agents in O(n^5 log m) queries. docs/many-agents.md has the proof.

The algorithm cuts the line into pieces until some allocation of whole pieces is certainly EF1.
"""

from collections.abc import Callable, Iterator, Sequence
from typing import TYPE_CHECKING

from verified import Agent, Allocation, Bundle, case, ceil_log2
from verified.algorithms.beam_construction import Bundles, construct, width_of_the_proof
from verified.algorithms.pieces import Piece, Shares, allocation_of, cut, is_certainly_ef1

if TYPE_CHECKING:
    from verified.algorithms.beam_fitting import Fit

FEW_GOODS = 6
"""On no more than these, a close fit has too little to save."""


def beam_search(agents: Sequence[Agent], goods: Bundle) -> Allocation:
    """EF1 for n additive agents in O(n^5 log m) queries, and never in more than nm."""
    return allocation_of(certain_shares(agents, goods))


def certain_shares(agents: Sequence[Agent], goods: Bundle) -> Shares:
    return next(filter(is_certainly_ef1, _candidates(agents, goods)))


def most_queries(m: int, n: int) -> int:
    """The widths add up to less than three times the last."""
    cuts = _most_aimed_cuts(m, n) + 3 * n * width_of_the_proof(n) * ceil_log2(m)
    return n * min(m, 1 + cuts)


def usual_queries(m: int, n: int) -> int:
    """Roughly what the benchmark finds."""
    return min(n * m, n * n * (8 + ceil_log2(m)) // 8)


def _candidates(agents: Sequence[Agent], goods: Bundle) -> Iterator[Shares]:
    n, known = len(agents), Survey(agents, goods)
    if goods.size > FEW_GOODS:
        yield from known.aim(_most_aimed_cuts(goods.size, n))
    start, last = list(known.finest), width_of_the_proof(n)
    for width in (*(2**k for k in range(ceil_log2(last))), last):
        for level in beam(start, width, known.halves):
            singles, set_aside = level
            yield from known.guesses()
    case("beam search: the construction of the proof")
    yield construct(n, singles, set_aside)


def beam(
    start: Sequence[Piece], width: int, halves: Callable[[Piece], Sequence[Piece]]
) -> Iterator[tuple[list[Piece], list[Piece]]]:
    """After each level, the beam and all that has been set aside. It ends on single goods."""
    kept, set_aside = list(start), list[Piece]()
    yield kept, set_aside
    while any(each.goods.size > 1 for each in kept):
        if len(kept) > width:
            best = {
                piece
                for i in range(len(kept[0].values))
                for piece in sorted(kept, key=lambda x: x.values[i], reverse=True)[:width]
            }
            set_aside = set_aside + [each for each in kept if each not in best]
            kept = [each for each in kept if each in best]
        kept = [half for each in kept for half in halves(each)]
        yield kept, set_aside


def greedy(n: int, pieces: Sequence[Piece]) -> Shares:
    """From coarse to fine, each to an unenvied agent. On single goods that is EF1."""
    bundles = Bundles(n)
    bundles.give_to_the_unenvied(sorted(pieces, key=lambda each: -each.goods.size))
    return bundles.shares


class Survey:
    """All that has been asked. No piece is cut twice."""

    def __init__(self, agents: Sequence[Agent], goods: Bundle) -> None:
        self.finest = [Piece(goods, tuple(agent.value(goods) for agent in agents))]
        self._agents, self._is_new = agents, True
        self._parts: dict[Piece, tuple[Piece, Piece]] = {}
        self._fit: Fit | None = None

    def halves(self, piece: Piece) -> Sequence[Piece]:
        if piece.goods.size <= 1:
            return [piece]
        return self._parts.get(piece) or self._cut(piece, piece.goods.size // 2)

    def guesses(self) -> Iterator[Shares]:
        if self._is_new:
            self._is_new = False
            yield greedy(len(self._agents), self.finest)
            if self._fit:
                self._fit.improve()
                yield self._fit.shares

    def aim(self, cuts: int) -> Iterator[Shares]:
        """Cuts where the best fit so far needs it, and gives each new fit."""
        from verified.algorithms.beam_fitting import Fit

        n, fit = len(self._agents), Fit(self.finest[0])
        self._fit = fit
        for later in range(min(n, self.finest[0].goods.size), 1, -1):
            self._cut(self.finest[-1], self.finest[-1].goods.size // later)
        while True:
            fit.improve()
            yield fit.shares
            if len(self._parts) >= cuts or (wanted := fit.best_cut()) is None:
                return
            self._cut(*wanted)

    def _cut(self, piece: Piece, place: int) -> tuple[Piece, Piece]:
        parts = self._parts[piece] = cut(self._agents, piece, place)
        self.finest.remove(piece)
        self.finest += parts
        self._is_new = True
        if self._fit:
            self._fit.replace(piece, parts)
        return parts


def _most_aimed_cuts(m: int, n: int) -> int:
    return 3 * n * ceil_log2(m)
