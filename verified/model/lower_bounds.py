"""Claims about what no algorithm can do, and the adversaries that prove them."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property, partial
from typing import Protocol

from verified.model.bundle import Allocation, Bundle
from verified.model.claims import Claim, always
from verified.model.classes import UtilityClass
from verified.model.observer import INVARIANT
from verified.model.properties import Property
from verified.model.set_functions import StoredUtility


class Adversary(Protocol):
    """An oracle that makes up the utilities as it is asked. One object plays one game."""

    def answer(self, function: int, bundle: Bundle) -> Fraction:
        """The value of a non-empty set that has not been asked of this function before."""

    def completions(self, output: Allocation | bool) -> Iterable[tuple[StoredUtility, ...]]:
        """Utilities that agree with every answer. If too little was asked, one fools `output`."""


@dataclass(frozen=True, eq=False)
class LowerBound:
    """Every deterministic algorithm for a task asks at least `queries(m, n)` on some instance."""

    id: str
    about: str
    agents: range
    utilities: UtilityClass
    identical: bool
    wanted: Property
    decides: bool
    """True: say whether an allocation with the property exists. False: return one."""
    queries: Callable[[int, int], int]
    goods: range
    """The numbers of goods that the statement is about."""
    adversary: Callable[[int, int], Adversary]
    """Makes an adversary for m goods and n agents."""
    opponents: tuple[Callable[..., object], ...] = ()
    """Correct algorithms for the task, which the adversary must force to the bound."""
    game: Callable[..., bool] | None = None
    """For `prove`: given `queries`, agents and goods, whether all who ask less are fooled."""

    def applies_to(self, goods: int) -> bool:
        return goods in self.goods

    @cached_property
    def as_game(self) -> Claim:
        """The claim that the adversary always wins. If that is false, the bound may yet be true."""
        assert self.game is not None
        stated = always(id=self.id, agents=self.agents, utilities=self.utilities, steps=[INVARIANT])
        return stated(partial(self.game, self.queries))

    def functions(self, agents: int) -> int:
        return 1 if self.identical else agents
