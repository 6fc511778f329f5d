"""Lumpy ties and lumpy allocations (Appendix B), over the goods from place `start` on."""

from collections.abc import Sequence

from verified import Agent, Bundle, all_of, case, search, step, subroutine


def tie_is_within(agent: Agent, goods: Bundle, start: int, place: int) -> bool:
    """Whether her lumpy tie lies at `place` or to its left."""
    return agent.value(goods[start : place + 1]) >= agent.value(goods[place + 1 :])


def median_tie(agents: Sequence[Agent], goods: Bundle, start: int) -> int:
    """The first place that the lumpy ties of two of the three agents have reached."""

    def reached(place: int) -> bool:
        one, two = (tie_is_within(agent, goods, start, place) for agent in agents[:2])
        return one if one == two else tie_is_within(agents[2], goods, start, place)

    return search(start, goods.size - 1, reached)


def is_left(agent: Agent, goods: Bundle, start: int, median: int) -> bool:
    return median > start and tie_is_within(agent, goods, start, median - 1)


@subroutine
def is_middle(agent: Agent, goods: Bundle, start: int, median: int) -> bool:
    return tie_is_within(agent, goods, start, median) and not is_left(agent, goods, start, median)


def lumpy_allocation(
    pair: Sequence[Agent], goods: Bundle, start: int, median: int
) -> tuple[Bundle, Bundle]:
    """Two blocks, EF1 for the pair, each worth to its owner either side of the median tie."""
    left, right = goods[start:median], goods[median + 1 :]
    shares = _lumpy_shares(pair, goods, start, median)
    step(
        "a lumpy allocation gives each agent as much as either side of the median tie",
        lambda: all_of(
            agent.value(share) >= agent.value(side)
            for agent, share in zip(pair, shares, strict=True)
            for side in (left, right)
        ),
    )
    return shares


def _lumpy_shares(
    pair: Sequence[Agent], goods: Bundle, start: int, median: int
) -> tuple[Bundle, Bundle]:
    left, right = goods[start:median], goods[median + 1 :]
    for middle in range(2):
        if is_middle(pair[middle], goods, start, median):
            case("lumpy allocation: the middle agent takes the tie")
            u, chooser = pair[middle].value, pair[1 - middle]
            step(
                "a lumpy tie with the goods to its right is worth those to its left",
                lambda u=u: u(goods[median:]) >= u(left),  # type: ignore[misc]
            )
            if chooser.value(left) >= chooser.value(right):
                chosen, remaining = left, goods[median:]
            else:
                chosen, remaining = right, goods[start : median + 1]
            return (remaining, chosen) if middle == 0 else (chosen, remaining)
    case("lumpy allocation: a left agent and a right agent")
    if is_left(pair[0], goods, start, median):
        return left, goods[median:]
    return goods[median:], left
