"""Classes of utility functions. In every class the empty set is worth 0."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from fractions import Fraction
from itertools import combinations, pairwise

from verified.model.bundle import Bundle, from_mask, goods_of
from verified.model.conditions import all_of, as_term
from verified.model.decimals import plain
from verified.model.errors import InputError
from verified.model.observer import current
from verified.model.oracle import Agent, Oracle
from verified.model.set_functions import AdditiveUtility, MonotoneUtility, StoredUtility

Axiom = Callable[[Agent, Bundle], bool]

MOST_GOODS_FOR_TABLES = 10
"""A class that constrains whole set functions needs all 2^m values, so m has to stay small."""


@dataclass(frozen=True)
class UtilityClass:
    """A class of utility functions. Make your own with `Monotone.where` or `Additive.where`."""

    name: str
    additive: bool = False
    sign: int = 1
    """1: more goods never hurt. -1: they never help. 0: either."""
    top: int | None = None
    """If set, values are the integers up to this: of each good if additive, else of each set."""
    distinct: int | None = None
    """If set, the function takes at most this many values, 0 included."""
    by_size: bool = False
    """Whether a larger set is always worth at least as much as a smaller one."""
    axioms: tuple[Axiom, ...] = ()
    _limit: str | None = field(default=None, kw_only=True, compare=False, repr=False)
    """The parameter of a claim that sets `top` or `distinct`."""
    _has_unit_steps: bool = field(default=False, kw_only=True, compare=False, repr=False)
    """Whether the axioms say that a good adds -1, 0 or 1 to any set."""

    def where(self, name: str, axiom: Axiom) -> UtilityClass:
        """The functions of this class for which `axiom(agent, goods)` holds."""
        if not isinstance(name, str) or not callable(axiom):
            raise InputError("`where` takes a name and a function of (agent, goods)")
        return replace(self, name=name, axioms=(*self.axioms, axiom))

    @property
    def needs_table(self) -> bool:
        """Whether values on a few sets may fail to extend to a whole function of the class."""
        return not self.additive and (bool(self.axioms) or self.sign != 1)

    @property
    def only_ordered(self) -> bool:
        """Whether `precedes` is all that the class says."""
        limited = self.top is not None or self.distinct is not None
        return not (self.additive or self.needs_table or limited)

    def precedes(self, smaller: int, larger: int) -> bool:
        """Whether every monotone function of the class has u(smaller) <= u(larger), as bits."""
        if smaller & larger == smaller:
            return True
        return self.by_size and smaller.bit_count() < larger.bit_count()

    def obeys_axioms(self, agent: Agent, goods: Bundle) -> bool:
        return all_of(axiom(agent, goods) for axiom in self.axioms)

    def contains(self, utility: StoredUtility, goods: int) -> bool:
        """Whether a concrete function on this many goods belongs to the class."""
        if self.additive != isinstance(utility, AdditiveUtility):
            return False
        if isinstance(utility, AdditiveUtility):
            values = utility.values
            shaped = all(self.sign * value >= 0 for value in values)
        elif isinstance(utility, MonotoneUtility):
            values = (*(utility.at(mask) for mask, _ in utility.sets), *utility.floors)
            shaped = self.sign >= 0 and self._orders(utility, goods)
        else:
            values = utility.values
            shaped = values[0] == 0 and all(
                self.sign * (values[larger] - values[smaller]) >= 0
                for smaller, larger in self.covering_pairs(goods)
            )
        oracle = Oracle(utility, goods)
        agent = Agent(lambda part: plain(oracle(part)))
        return (
            shaped
            and (self.top is None or all(v.denominator == 1 and v <= self.top for v in values))
            and (self.distinct is None or len({Fraction(0), *values}) <= self.distinct)
            and bool(as_term(self.obeys_axioms(agent, Bundle(range(goods)))))
        )

    def covering_pairs(self, goods: int) -> Iterator[tuple[int, int]]:
        """Pairs of sets, as bits, from which the rest of `precedes` follows by transitivity."""
        for larger in range(1 << goods):
            if self.by_size and larger:
                for smaller in combinations(range(goods), larger.bit_count() - 1):
                    yield sum(1 << good for good in smaller), larger
            else:
                yield from ((larger ^ (1 << good), larger) for good in goods_of(larger))

    def _orders(self, utility: MonotoneUtility, goods: int) -> bool:
        floors = utility.floors or (Fraction(0),) * (goods + 1)
        if utility.at(0) != 0 or any(a > b for a, b in pairwise(floors)):
            return False
        if not self.by_size:
            return True
        if goods <= MOST_GOODS_FOR_TABLES:
            return all(utility.at(a) <= utility.at(b) for a, b in self.covering_pairs(goods))
        return all(
            value <= floors[mask.bit_count() + 1]
            for mask, value in utility.sets
            if mask.bit_count() < goods
        )


def subsets(goods: Bundle) -> Iterator[Bundle]:
    """All subsets of the goods, the empty one first."""
    places = map(from_mask, range(1 << goods.size))
    if goods == Bundle(range(goods.size)):
        return places
    return (Bundle(goods[place] for place in each) for each in places)


Monotone = UtilityClass("monotone")
Additive = UtilityClass("additive", additive=True)
Binary = UtilityClass("binary", additive=True, top=1)
LargerPreferred = UtilityClass("larger-preferred", by_size=True)
Unrestricted = UtilityClass("unrestricted", sign=0)


def k_valued(k: int | str) -> UtilityClass:
    """Monotone functions that take at most k values, 0 among them (Theorem 5.1).

    Here and below, a string is the name of a parameter of the claim.
    """
    if isinstance(k, str):
        return UtilityClass(f"{k}-valued monotone", distinct=1, _limit=k)
    return UtilityClass(f"{whole_number('k', k, 1)}-valued monotone", distinct=k)


def integers_up_to(top: int | str) -> UtilityClass:
    """Monotone functions with values in 0..top (Theorem 5.4)."""
    if isinstance(top, str):
        return UtilityClass(f"monotone in 0..{top}", top=0, _limit=top)
    return UtilityClass(f"monotone in 0..{whole_number('top', top, 0)}", top=top)


def with_limit(utilities: UtilityClass, limit: int | str) -> UtilityClass:
    made = (integers_up_to if utilities.distinct is None else k_valued)(limit)
    name = utilities.name if utilities.axioms else made.name
    return replace(
        utilities,
        name=name,
        top=made.top if utilities.distinct is None else utilities.top,
        distinct=made.distinct,
    )


def values_above(agent: Agent, bundle: Bundle, goods: Bundle) -> int:
    """How many values the agent has for sets of goods, beyond that of the bundle.

    It is for statements, such as a `decreases`: it looks at all 2^m sets.
    """
    if goods.size > MOST_GOODS_FOR_TABLES + 2:
        current.get().give_up(
            f"`values_above` looks at all 2^{goods.size} sets, which are too many"
        )
    own, values = agent.value(bundle), list(map(agent.value, subsets(goods)))
    if all(isinstance(each, Fraction) for each in values):
        return len({each for each in values if each > own})
    return sum(all_of([x > own, *(x != y for y in values[:k])]) for k, x in enumerate(values))


def whole_number(name: str, number: object, least: int) -> int:
    if type(number) is not int or number < least:
        raise InputError(f"{name} must be a whole number of at least {least}, not {number!r}")
    return number
