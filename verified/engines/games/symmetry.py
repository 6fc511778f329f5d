"""Goods that no query has told apart are interchangeable, so only their numbers matter."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from itertools import combinations_with_replacement, product

from verified.model.bundle import Allocation, from_mask, goods_of


def cells(goods: int, asked: Iterable[int]) -> list[list[int]]:
    """The classes of goods that lie in the same ones of these sets, which are given as bits."""
    masks = [(1 << goods) - 1]
    for query in asked:
        masks = [part for mask in masks for part in (mask & query, mask & ~query) if part]
    return [list(goods_of(mask)) for mask in sorted(masks)]


def distinct_sets(classes: list[list[int]]) -> Iterator[int]:
    """One of each kind of non-empty set, as bits."""
    starts = [[sum(1 << g for g in cell[:k]) for k in range(len(cell) + 1)] for cell in classes]
    return filter(None, map(sum, product(*starts)))


def distinct_allocations(classes: list[list[int]], agents: int) -> Iterator[Allocation]:
    shares = [combinations_with_replacement(range(agents), len(cell)) for cell in classes]
    for owners in product(*shares):
        masks = [0] * agents
        for cell, its_owners in zip(classes, owners, strict=True):
            for good, owner in zip(cell, its_owners, strict=True):
                masks[owner] |= 1 << good
        yield tuple(map(from_mask, masks))
