"""Each agent goes down her own ranking, so that no turn has to look at all the goods."""

from collections.abc import Collection, Sequence

from verified import Agent, Bundle, every_good, invariant


def rankings_of(agents: Sequence[Agent], goods: Bundle) -> list[list[int]]:
    """The goods from the best down, for those agents who come to pick if all go in turn."""
    pickers = agents[: goods.size]
    return [sorted(goods, key=lambda good: u.value([good]), reverse=True) for u in pickers]


def has_passed_none(ranking: list[int], place: int, left: Collection[int]) -> bool:
    return every_good(left, lambda good: ranking.index(good) >= place)


def first_left(ranking: list[int], place: int, left: Collection[int]) -> int:
    """The first place, from this one on, whose good is left."""
    while ranking[place] not in left:
        invariant(
            lambda: has_passed_none(ranking, place, left), decreases=lambda: len(ranking) - place
        )
        place += 1
    return place
