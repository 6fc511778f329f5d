"""A local search for a good fit of the pieces, and the cut that would improve it most.

It only suggests. So it rounds, with each agent's total scaled to one sum.
"""

from collections.abc import Sequence
from random import Random
from typing import Any

import numpy as np

from verified.algorithms.pieces import Piece, Shares, rotation

_KICKS = 12
_MOST_WORK = 400_000
"""Pairs of pieces times agents. Beyond this, the search is less thorough."""


class Fit:
    """Each bundle also holds an empty piece, so that to move a piece is to swap it."""

    def __init__(self, whole: Piece) -> None:
        self._n = n = len(whole.values)
        self._totals, self._scale = whole.values, 2**61 // (n * n)
        self._pieces: list[Piece] = []
        self._values = self._averages = np.zeros((n, n), np.int64)
        self._owners, self._dice = np.arange(n), Random(0)
        self._is_rough: set[Piece] = set()
        self._costs, self._power = [np.inf], 1
        self._add(whole, 0)

    @property
    def shares(self) -> Shares:
        owned = list(zip(self._pieces, self._owners[self._n :], strict=True))
        return [[piece for piece, owner in owned if owner == i] for i in range(self._n)]

    def replace(self, piece: Piece, parts: Sequence[Piece]) -> None:
        row = self._n + self._pieces.index(piece)
        owner, value = int(self._owners[row]), self._values[row]
        self._pieces.remove(piece)
        self._values, self._averages, self._owners = (
            np.delete(each, row, 0) for each in (self._values, self._averages, self._owners)
        )
        for part in parts:
            self._add(part, owner)
        # A piece whose value is not spread as its goods are cannot be cut to measure.
        small = -1 - (parts[0].goods.size < parts[1].goods.size)
        expected = value.astype(object) * parts[small].goods.size // piece.goods.size
        if (abs(self._values[small] - expected) * 4 > expected).any():
            self._is_rough.update(parts)

    def _add(self, piece: Piece, owner: int) -> None:
        pairs = zip(piece.values, self._totals, strict=True)
        row = [int(value * self._scale / total) if total else 0 for value, total in pairs]
        self._pieces.append(piece)
        self._values = np.vstack([self._values, row])
        self._averages = np.vstack([self._averages, [x // piece.goods.size for x in row]])
        self._owners = np.append(self._owners, owner)

    def improve(self) -> None:
        """Swaps pieces while that lowers the envy, and starts again from a few random swaps."""
        best, least = self._descend(self._owners)
        for _ in range(_KICKS * (len(best) ** 2 * self._n < _MOST_WORK)):
            if not least:
                break
            kicked = best.copy()
            for _ in range(2):
                one, other = (self._dice.randrange(self._n, len(best)) for _ in range(2))
                kicked[[one, other]] = kicked[[other, one]]
            owners, excess = self._descend(kicked)
            if excess <= least:
                best, least = owners, excess
        self._owners = best

    def _bundles(self, owners: Any) -> tuple[Any, Any, Any]:
        """For each bundle and agent: its value, its best average, and the next best."""
        worth, best, second = (np.zeros((self._n, self._n), np.int64) for _ in range(3))
        np.add.at(worth, owners, self._values)
        np.maximum.at(best, owners, self._averages)
        is_best = self._averages == best[owners]
        np.maximum.at(second, owners, np.where(is_best, 0, self._averages))
        return worth, best, second

    def _descend(self, owners: Any) -> tuple[Any, float]:
        """A local optimum, and its cost: that of the envies beyond the best average of a piece.

        A swap lowers the cost and a rotation does not raise it, so this ends.
        """
        owners = self._rotated(owners)
        while True:
            worth, best, _ = bundles = self._bundles(owners)
            excess = self._cost(worth - best - worth.diagonal())
            if not excess.any():
                return owners, 0
            ones, others = self._swaps(owners, excess)
            after = self._excess_after(owners, ones, others, bundles)
            if after.min() >= 0.999 * excess.sum():
                return owners, float(excess.sum())
            swap = np.array([ones[after.argmin()], others[after.argmin()]])
            owners[swap] = np.where(swap < self._n, swap, owners[swap[::-1]])
            owners = self._rotated(owners)

    def _swaps(self, owners: Any, excess: Any) -> tuple[Any, Any]:
        """All pairs of pieces, or if those are too many, the ones that touch the worst envy."""
        is_tried = np.triu(owners[:, None] != owners)
        if is_tried.size * self._n > _MOST_WORK:
            touches = np.isin(owners, np.unravel_index(excess.argmax(), excess.shape))
            is_tried &= touches[:, None] | touches
        ones, others = np.nonzero(is_tried)
        return ones, others

    def _excess_after(self, owners: Any, ones: Any, others: Any, bundles: tuple[Any, ...]) -> Any:
        """A swap changes the envy towards two bundles, and that of their two owners."""
        (worth, best, second), values, averages = bundles, self._values, self._averages
        excess, swap = self._cost(worth - best - worth.diagonal()), np.arange(len(ones))
        best_without = np.where(averages == best[owners], second[owners], best[owners])
        own, after, shown = np.tile(worth.diagonal(), (len(ones), 1)), excess.sum(), []
        for out, into in ((ones, others), (others, ones)):
            new = worth[owners[out]] - values[out] + values[into]
            own[swap, owners[out]] = new[swap, owners[out]]
            shown.append(new - np.maximum(best_without[out], averages[into]))
        for agent, new in zip((owners[ones], owners[others]), shown, strict=True):
            after = after + self._cost(new - own).sum(1) - excess.sum(1)[agent]
            hers = self._cost((worth - best).T[agent] - own[swap, agent, None]) - excess.T[agent]
            after += hers.sum(1) - hers[swap, owners[ones]] - hers[swap, owners[others]]
        return after

    def _cost(self, excess: Any) -> Any:
        return np.maximum(excess, 0).astype(float) ** self._power

    def _rotated(self, owners: Any) -> Any:
        takes, _ = rotation(self._bundles(owners)[0].tolist())
        return np.concatenate([owners[: self._n], np.argsort(takes)[owners[self._n :]]])

    def best_cut(self) -> tuple[Piece, int] | None:
        """The plain choice while that makes progress, then steepest descent, and then none."""
        n, (worth, best, _) = self._n, self._bundles(self._owners)
        excess = worth - best - worth.diagonal()
        rows = n + np.flatnonzero([each.goods.size > 1 for each in self._pieces])
        wanted = self._slice_for_the_envier(rows, excess, worth - worth.diagonal())
        if wanted and self._pieces[wanted[0] - n] not in self._is_rough:
            self._costs.append(cost := np.maximum(excess, 0).sum(dtype=float))
            if cost > 0.5 * self._costs[-2 * n :][0]:
                return None
            if cost > 0.9 * self._costs[-2]:
                # Squares have no corner at 0, at which moves of one piece would stick.
                self._power = 2
                wanted = self._steepest_slice(rows, excess)
        if wanted is None:
            return None
        piece = self._pieces[wanted[0] - n]
        part = 0.5 if piece in self._is_rough else wanted[1]
        return piece, min(max(round(part * piece.goods.size), 1), piece.goods.size - 1)

    def _slice_for_the_envier(self, rows: Any, excess: Any, envy: Any) -> tuple[int, float] | None:
        """In the most envied bundle, a slice that is worth what the envier should get from it."""
        for place in np.argsort(-excess, axis=None, kind="stable"):
            envied, envier = divmod(int(place), self._n)
            values = {k: self._values[k, envier] for k in rows[self._owners[rows] == envied]}
            if excess[envied, envier] > 0 and values:
                # Half would just end her envy. A little more does better, for few cuts are exact.
                wanted = envy[envied, envier] * 2 // 3
                if large := [k for k in values if values[k] > wanted]:
                    row = min(large, key=values.__getitem__)
                    return row, wanted / values[row]
                return max(values, key=values.__getitem__), 0.5
        return None

    def _steepest_slice(self, rows: Any, excess: Any) -> tuple[int, float]:
        """The slice whose move lowers the cost most, if values are spread evenly within pieces."""
        n, each = self._n, np.arange(len(rows))
        values, slope = self._values[rows].astype(float), np.maximum(excess, 0).astype(float)
        slope -= np.diag(slope.sum(0))
        change = np.zeros((len(rows), n, n))
        change[each, (values @ slope.T).argmin(1)] += values
        change[each, self._owners[rows]] -= values
        change -= change.diagonal(0, 1, 2)[:, None, :].copy()
        parts = np.minimum(
            np.outer(2 ** np.arange(-5, 1.5, 0.5), excess.max() / (values.max(1) + 1)), 0.8
        )
        costs = [self._cost(excess + part[:, None, None] * change).sum((1, 2)) for part in parts]
        step, k = np.unravel_index(np.argmin(costs), parts.shape)
        return rows[k], 1.2 * parts[step, k]
