"""Real people's values for real goods, with their names."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass
from fractions import Fraction

from verified.model.bundle import Bundle
from verified.model.errors import InputError
from verified.model.set_functions import AdditiveUtility, TableUtility

MOST_PEOPLE = 1_000
MOST_VALUES = 2_000_000


@dataclass(frozen=True)
class Valuations:
    agents: Sequence[Hashable]
    goods: Sequence[Hashable]
    utilities: Sequence[Callable[[Bundle], object]]
    additive: bool
    notes: tuple[str, ...] = ()
    """How the input was read, and what in it is not honoured."""
    weights: Sequence[Fraction] = ()
    """The agents' entitlements, if they are given."""

    @property
    def known(self) -> bool:
        """Whether every value is at hand, so that looking at one costs nobody a question."""
        return all(isinstance(each, AdditiveUtility | TableUtility) for each in self.utilities)

    @property
    def weighted(self) -> bool:
        return len(set(self.weights)) > 1

    @property
    def numbering(self) -> list[str]:
        """A check knows agents and goods by their numbers."""
        kinds = (("agents", self.agents), ("goods", self.goods))
        return [
            f"{kind} from 0: {', '.join(map(str, names[:40]))}{', ...' * (len(names) > 40)}"
            for kind, names in kinds
            if list(names) != list(range(len(names)))
        ]

    @property
    def table_size(self) -> int | None:
        """How many values it takes to write all utilities down; None if that is past counting."""
        if not self.additive and len(self.goods) > 60:
            return None
        return len(self.agents) * (len(self.goods) if self.additive else 2 ** len(self.goods) - 1)

    def names(self, bundle: Bundle) -> str:
        """The goods in a few words: a long run by its ends, and many runs by the first ones."""
        parts = []
        for first, last in bundle.key[:8]:
            if last - first < 3:
                parts += [str(self.goods[good]) for good in range(first, last + 1)]
            else:
                parts.append(f"{self.goods[first]} .. {self.goods[last]}")
        more = f", ... ({bundle.size:,} goods)" if len(bundle.key) > 8 else ""
        return "{" + ", ".join(parts) + more + "}"


def require_size(agents: int, values: int) -> None:
    if agents > MOST_PEOPLE or values > MOST_VALUES:
        found = f"{agents:,} agents" if agents > MOST_PEOPLE else f"about {values:,} values"
        raise InputError(
            f"there are {found}; the limits are {MOST_PEOPLE:,} agents and {MOST_VALUES:,} values"
        )


def decimal_text(number: Fraction) -> str:
    """
    >>> decimal_text(Fraction(3, 10)), decimal_text(Fraction(12)), decimal_text(Fraction(1, 3))
    ('0.3', '12', '1/3')
    """
    most = number.denominator.bit_length()
    places = next((k for k in range(most) if 10**k % number.denominator == 0), None)
    if not places:
        return str(number)
    whole, part = divmod(abs(int(number * 10**places)), 10**places)
    return f"{'-' * (number < 0)}{whole}.{part:0{places}}"
