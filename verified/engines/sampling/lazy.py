"""A monotone function that is made up only where it is asked."""

from __future__ import annotations

import random
from collections.abc import Sequence
from dataclasses import dataclass, field
from fractions import Fraction

from verified.model.bundle import Bundle
from verified.model.classes import UtilityClass
from verified.model.oracle import ZERO
from verified.model.set_functions import MonotoneUtility

MOVES = 6


@dataclass
class LazyMonotone:
    """Each new answer lies between the answers for subsets and for supersets.

    `moves` says where, for the first answers. After those an odd `seed` draws more moves, and an
    even one repeats one move: if all were drawn, some good of a large bundle would end any envy.
    """

    utilities: UtilityClass
    goods: int
    moves: Sequence[int]
    seed: int
    palette: Sequence[int] | None = None
    """If given, the only values to use."""
    _answers: dict[int, Fraction] = field(default_factory=dict, repr=False, compare=False)

    def __post_init__(self) -> None:
        self._dice = random.Random(self.seed)

    def __call__(self, bundle: Bundle) -> Fraction:
        mask = bundle.mask
        if mask and mask not in self._answers:
            self._answers[mask] = self._new_answer(mask)
        return self._answers.get(mask, ZERO)

    def settled(self) -> MonotoneUtility:
        """A whole function that agrees with the answers so far."""
        by_size = self.goods if self.utilities.by_size else None
        return MonotoneUtility.extending(self._answers, by_size=by_size)

    def _new_answer(self, mask: int) -> Fraction:
        precedes, answers = self.utilities.precedes, self._answers
        low = max((v for other, v in answers.items() if precedes(other, mask)), default=ZERO)
        above = [v for other, v in answers.items() if precedes(mask, other)]
        high = min(above, default=max(answers.values(), default=ZERO) + 2 * mask.bit_count())
        if self.utilities.top is not None:
            high = min(above, default=Fraction(self.utilities.top))
        if len(answers) < len(self.moves):
            move = self.moves[len(answers)]
        else:
            move = self._dice.randrange(MOVES) if self.seed % 2 else self.seed // 2 % MOVES
        if self.palette is not None:
            allowed = [v for v in self.palette if v >= low and (not above or v <= high)]
            return Fraction(allowed[move % len(allowed)])
        ties = [v for v in answers.values() if low <= v <= high] or [low]
        middle = (low + high) / 2
        if self.utilities.top is not None or high - low >= 2:
            middle = Fraction(int(middle))
        wishes = (low, low + 1, high, middle, ties[-1], Fraction(mask.bit_count()))
        return max(low, min(high, wishes[move]))
