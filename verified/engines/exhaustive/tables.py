"""All utility functions of a class on a few goods, as one compact table."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import lru_cache, partial
from itertools import combinations, pairwise, permutations
from math import comb
from random import Random
from typing import Any

import numpy as np

from verified.engines.exhaustive import counting
from verified.engines.paths.bitsets import passing
from verified.engines.paths.variables import symbolic_agents
from verified.model.bundle import Bundle, goods_of, renamings
from verified.model.classes import MOST_GOODS_FOR_TABLES, Monotone, UtilityClass, whole_number
from verified.model.errors import InputError
from verified.model.set_functions import (
    AdditiveUtility,
    MonotoneUtility,
    StoredUtility,
    TableUtility,
)
from verified.model.statements import Branch, formalise
from verified.terms.language import FALSE, Term, conjuncts, subterms

MOST_FUNCTIONS = 10_000_000
_MOST_GOODS_RELABELLED = 7


@dataclass(frozen=True)
class Family:
    """A finite set of utility functions: those with values in 0..levels-1, or the order types."""

    utilities: UtilityClass
    goods: int
    levels: int | None
    ties: bool = True

    def describe(self) -> str:
        if self.levels is None:
            return f"{'' if self.ties else 'strict '}order types of {self.utilities.name} functions"
        low, high = self.value_range()
        each = "of each good " if self.utilities.additive else ""
        return f"{self.utilities.name} functions with values {each}in {low}..{high}"

    def value_range(self) -> tuple[int, int]:
        span = (self.levels or 1 << self.goods) - 1
        if self.utilities.top is not None:
            span = min(span, self.utilities.top)
        low = {1: 0, 0: -(span // 2), -1: -span}[self.utilities.sign]
        return low, low + span

    def size_before_axioms(self) -> int | None:
        low, high = self.value_range() if self.levels or self.goods < 64 else (0, 1)
        if self.levels is None:
            return counting.order_types(self.goods, ties=self.ties)
        if self.utilities.additive:
            return int((high - low + 1) ** self.goods) if self.goods <= 1000 else None
        if self.goods > MOST_GOODS_FOR_TABLES:
            return None
        if self.utilities.sign == 0:
            return int((high - low + 1) ** ((1 << self.goods) - 1))
        return counting.monotone_functions(self.goods, high - low + 1)

    def fits(self) -> bool:
        size = self.size_before_axioms()
        # Axioms thin a table out as it grows, so for them the limit is applied on the way.
        thinned = bool(self.utilities.axioms) and not self.utilities.additive and self.goods <= 6
        thinned = thinned and self.levels is not None and self.levels <= self.goods + 1
        return thinned or (size is not None and size <= MOST_FUNCTIONS)

    def require_fit(self) -> None:
        whole_number("the number of goods", self.goods, 0)
        if self.levels is not None:
            whole_number("the number of levels", self.levels, 1)
        elif not self.utilities.only_ordered:
            raise InputError(f"order types do not describe {self.utilities.name} utilities")
        if not self.fits():
            raise self.too_large(self.size_before_axioms())

    def too_large(self, size: int | None) -> InputError:
        if size is None:
            middle = comb(min(self.goods, 64), min(self.goods, 64) // 2)
            amount = f"more than 2^{self.goods if self.utilities.additive else middle:,}"
        else:
            amount = f"{size:,}" if size < 10**30 else f"about 2^{size.bit_length():,}"
        plain = replace(self, utilities=replace(self.utilities, axioms=()))
        most = next(m for m in range(min(self.goods, 32), -1, -1) if replace(plain, goods=m).fits())
        kind = "candidates for the " if self.utilities.axioms else ""
        return InputError(
            f"there are {amount} {kind}{self.describe()} on {self.goods} goods, and the limit is "
            f"{MOST_FUNCTIONS:,}; the largest that fits is {most} goods"
        )


@dataclass(frozen=True, eq=False)
class FunctionTable:
    """Utility functions. Iterating gives them one at a time; `values` holds them all."""

    family: Family
    columns: Any
    """For each set, or if additive for the first 0..m goods, its value in each function."""

    @property
    def values(self) -> Any:
        """A row for each function: the value of each good if additive, else of each set."""
        return (np.diff(self.columns, axis=0) if self.family.utilities.additive else self.columns).T

    def __len__(self) -> int:
        return int(self.columns.shape[1])

    def __iter__(self) -> Iterator[StoredUtility]:
        return map(self.__getitem__, range(len(self)))

    def __getitem__(self, row: int) -> StoredUtility:
        utilities, values = (
            self.family.utilities,
            list(map(Fraction, self.columns[:, row].tolist())),
        )
        if utilities.additive:
            return AdditiveUtility(tuple(after - before for before, after in pairwise(values)))
        if utilities.sign != 1:
            return TableUtility(tuple(values))
        by_size = self.family.goods if utilities.by_size else None
        return MonotoneUtility.extending(dict(enumerate(values)), by_size=by_size)

    def drawn(self, dice: Random) -> StoredUtility:
        return self[dice.randrange(len(self))]

    def up_to_relabelling(self) -> FunctionTable:
        """Of functions that differ only in the names of the goods, the least."""
        goods, values = self.family.goods, self.values.T
        if self.family.utilities.additive and self.family.utilities.axioms:
            # The least of all relabellings need not be in the class.
            return self.rows(np.sort(np.unique(np.sort(values.T), True, axis=0)[1]))
        if self.family.utilities.additive:
            return self.rows((values[:-1] <= values[1:]).all(axis=0))
        if goods > _MOST_GOODS_RELABELLED:
            raise InputError(f"relabelling is limited to {_MOST_GOODS_RELABELLED} goods")
        if self.family.utilities.axioms and not self._treats_goods_alike():
            name = self.family.utilities.name
            raise InputError(f"relabelling the goods can turn a {name} function into another kind")
        kept = np.arange(len(self))
        swaps = [
            [b if g == a else a if g == b else g for g in range(goods)]
            for a, b in combinations(range(goods), 2)
        ]
        for names in [*swaps, *permutations(range(goods))]:  # Swaps alone remove nearly all.
            least, tied = np.ones(len(kept), bool), np.arange(len(kept))
            for mask in range(1, 1 << goods):
                image = sum(1 << names[good] for good in goods_of(mask))
                if image != mask:
                    own, other = values[mask][kept[tied]], values[image][kept[tied]]
                    least[tied[other < own]] = False
                    tied = tied[other == own]
            kept = kept[least]
        return self.rows(kept)

    def _treats_goods_alike(self) -> bool:
        goods, rows = self.family.goods, np.unique(self.values, axis=0)
        for names in renamings(goods):
            images = [sum(1 << names[g] for g in goods_of(mask)) for mask in range(1 << goods)]
            if not np.array_equal(np.unique(rows[:, images], axis=0), rows):
                return False
        return True

    def rows(self, chosen: Any) -> FunctionTable:
        return FunctionTable(self.family, self.columns[:, chosen])


@lru_cache(2)
def table_of(family: Family) -> FunctionTable:
    family.require_fit()
    utilities, goods = family.utilities, Bundle(range(family.goods))
    if family.levels is None:
        return FunctionTable(family, _order_types(family))
    [agent] = symbolic_agents(utilities.additive, 1, 1)
    axioms = formalise(partial(utilities.obeys_axioms, agent, goods))
    direct = () if isinstance(axioms, Branch) or axioms is FALSE else conjuncts(axioms)
    table = FunctionTable(family, _grown(family, direct))
    if isinstance(axioms, Branch) or axioms is FALSE:
        table = table.rows(np.array([utilities.contains(u, family.goods) for u in table], bool))
    if utilities.distinct is not None and (family.levels or 0) > utilities.distinct:
        table = table.rows(_distinct(table.values.T) <= utilities.distinct)
    return table


def count_of(family: Family) -> int:
    """The size of a family. Some can be counted although they are too large to list."""
    if family.utilities == Monotone and family.goods >= 0 and (family.levels or 1) >= 1:
        size = family.size_before_axioms()
        if size is not None and size > MOST_FUNCTIONS:
            return size
    return len(table_of(family))


def _grown(family: Family, axioms: tuple[Term, ...]) -> Any:
    """Add one column at a time, with every value that the columns before it allow."""
    utilities, (low, high) = family.utilities, family.value_range()
    if utilities.additive:
        indices, reach = list(range(family.goods + 1)), family.goods * max(high, -low)
    else:
        indices, reach = list(range(1 << family.goods)), max(high, -low)
        indices.sort(key=int.bit_count if utilities.by_size else None)
    kind = np.min_scalar_type(-reach - 2)
    below: dict[int, list[int]] = {index: [] for index in indices}
    if not utilities.additive and utilities.sign:
        for smaller, larger in utilities.covering_pairs(family.goods):
            below[larger].append(smaller)
    due: dict[int, list[Term]] = {index: [] for index in indices}
    for axiom in axioms:
        touched = (each.data[1] for each in subterms([axiom], set()) if each.op == "value")
        due[max(touched, key=indices.index)].append(axiom)

    columns = {0: np.zeros(1, kind)}
    for index in indices[1:]:
        rows = len(columns[0])
        first, last = np.full(rows, low, kind), np.full(rows, high, kind)
        if utilities.additive:
            first, last = first + columns[index - 1], last + columns[index - 1]
        for smaller in below[index]:
            if utilities.sign > 0:
                first = np.maximum(first, columns[smaller])
            else:
                last = np.minimum(last, columns[smaller])
        counts = last.astype(np.int32) - first + 1
        total = int(counts.sum(dtype=np.int64))
        if total > MOST_FUNCTIONS:
            raise family.too_large(family.size_before_axioms())
        source = np.repeat(np.arange(rows, dtype=np.int32), counts)
        new = (np.arange(total) - (counts.cumsum() - counts - first)[source]).astype(kind)
        for test in due[index]:
            keep = passing(test, _extended(columns, source, index, new))
            source, new = source[keep], new[keep]
        for old in columns:
            columns[old] = columns[old][source]
        columns[index] = new
    table = np.empty((len(indices), len(columns[0])), kind)
    for index in indices:
        table[index] = columns.pop(index)
    return table


def _extended(columns: dict[int, Any], source: Any, index: int, new: Any) -> Callable[[Any], Any]:
    return lambda variable: new if variable[1] == index else columns[variable[1]][source]


def _distinct(columns: Any) -> Any:
    ordered = np.sort(np.vstack([columns, np.zeros_like(columns[:1])]), axis=0)
    return 1 + (ordered[1:] != ordered[:-1]).sum(axis=0)


def _order_types(family: Family) -> Any:
    """Each order type as the function whose values are 0, 1, 2, ... with none left out."""
    sets = 1 << family.goods
    if family.ties:
        columns = _grown(replace(family, levels=sets), ())
        return columns[:, _distinct(columns) == columns[-1] + 1]
    # Hand out the ranks in turn, each to a set whose subsets all have theirs.
    needs = [0] * sets
    for smaller, larger in family.utilities.covering_pairs(family.goods):
        needs[larger] |= 1 << smaller
    columns, ranked = np.zeros((sets, 1), np.int8), np.ones(1, np.int64)
    for rank in range(1, sets):
        parts = []
        for mask in range(1, sets):
            ready = ranked & (needs[mask] | 1 << mask) == needs[mask]
            part = columns[:, ready]
            part[mask] = rank
            parts.append((part, ranked[ready] | 1 << mask))
        columns, ranked = (np.concatenate(each, axis=-1) for each in zip(*parts, strict=True))
    return columns
