"""Random additive utilities. A cell that holds one is not empty, so it needs no solver."""

from __future__ import annotations

from functools import lru_cache
from typing import Any

import numpy as np

from verified.model.classes import UtilityClass

ROWS = 8192


def sample_column(utilities: UtilityClass, goods: int, variable: tuple[int, int]) -> Any:
    """The value of an unknown in each sample."""
    function, index = variable
    if index >= 0:
        return _sums(utilities, function, goods)[index]
    dice = np.random.default_rng([function, -index])
    return dice.integers(1, dice.choice([3, 5, 20], ROWS))


@lru_cache(16)
def _sums(utilities: UtilityClass, function: int, goods: int) -> Any:
    """Entry k holds, for each sample, the value of the first k goods."""
    dice = np.random.default_rng(function)
    # Narrow ranges give ties, and wide ones with many zeros give single large goods.
    ceilings = dice.choice([2, 3, 4, 6, 10, 100], ROWS)
    values = dice.integers(0, ceilings, (goods, ROWS))
    values <<= dice.integers(0, dice.choice([1, 1, 3, 7], ROWS), (goods, ROWS))
    values *= dice.random((goods, ROWS)) < dice.choice([1, 1, 0.7, 4 / max(goods, 4)], ROWS)
    if utilities.top is not None:
        values = np.minimum(values, utilities.top)
    values *= utilities.sign or dice.choice([-1, 1], (goods, ROWS))
    return np.vstack([np.zeros(ROWS, np.int64), values.cumsum(axis=0)])
