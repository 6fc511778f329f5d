"""Algorithm 4 (Theorem 4.6, stated again as Theorem B.1)."""

from collections.abc import Sequence

from verified import Agent, Allocation, Bundle, all_of, case, search, step, subroutine
from verified.algorithms.choosing import prefers
from verified.algorithms.lumpy_ties import is_middle, lumpy_allocation, median_tie, tie_is_within


def moving_knives(agents: Sequence[Agent], goods: Bundle) -> Allocation:
    """Algorithm 4: contiguous EF1 for three monotone agents in O(log^2 m) queries."""
    if goods.size < 2:
        # The paper assumes two goods or more.
        case("Algorithm 4: fewer than two goods")
        return goods, goods[:0], goods[:0]
    # `start` is the paper's l + 1: the number of goods in L.
    start = search(1, goods.size - 1, lambda k: _ending(agents, goods, k) is not None)
    ending = _ending(agents, goods, start)
    if ending is None:
        raise AssertionError("every agent shouts when one good is left")
    return _allocate(agents, goods, start, *ending)


def _ending(agents: Sequence[Agent], goods: Bundle, start: int) -> tuple[str, int] | None:
    """The step that returns an allocation for this L, if one does, and the place of g_r then."""
    # Steps 1 to 3.
    r = median_tie(agents, goods, start)
    if any(_shouts(agent, goods, start, start, r) for agent in agents):
        return "2", r
    if len(_shouters(agents, goods, start, r)) >= 2:
        return "3", r

    # Step 4. An agent shouts from the time that R is small enough until M is too large. So two
    # agents first shout together just when R has become small enough for two, or for all three.
    last = median_tie(agents, goods, start + 1)
    step("the median tie does not move left", lambda: last >= r)
    for count in (2, 3) if last > r else ():
        moved = _right_is_small_for(count, agents, goods, start, r + 1, last)
        if len(_shouters(agents, goods, start, moved)) >= 2:
            return "4(a)", moved
    return ("4(c)", last) if _shouters(agents, goods, start, last) else None


def _allocate(agents: Sequence[Agent], goods: Bundle, start: int, end: str, r: int) -> Allocation:
    if end == "2":
        case("Algorithm 4: Step 2")
        shouter = next(i for i in range(3) if _shouts(agents[i], goods, start, start, r))
        return _rest_is_lumpy(agents, goods, start, r, shouter)
    shouters = _shouters(agents, goods, start, r)
    if end == "4(c)":
        case("Algorithm 4: Step 4(c)")
        return _rest_is_lumpy(agents, goods, start + 1, r, shouters[0])

    if end == "3":
        case("Algorithm 4: Step 3")
        step(
            "no shouter of Step 3 is a right agent",
            lambda: all_of(tie_is_within(agents[i], goods, start, r) for i in shouters),
        )
        a = next(i for i in shouters if is_middle(agents[i], goods, start, r))
        a_left = next(i for i in shouters if i != a)
    else:
        case("Algorithm 4: Step 4(a)")
        earlier = _shouters(agents, goods, start, r - 1)
        a = next(i for i in shouters if i not in earlier)
        a_left = next(i for i in [*earlier, *shouters] if i in shouters and i != a)
        step(
            "a new shouter of Step 4 prefers the goods from g_r on to L",
            lambda: agents[a].value(goods[r:]) > agents[a].value(goods[:start]),
        )
    chooser = 3 - a - a_left
    chosen, remaining = prefers(agents[chooser], goods[start:r], goods[r:])
    shares = {a_left: goods[:start], chooser: chosen, a: remaining}
    return shares[0], shares[1], shares[2]


@subroutine
def _shouts(agent: Agent, goods: Bundle, start: int, middle: int, r: int) -> bool:
    """Whether she likes L best, with L ending at `start` and M starting at `middle`."""
    left = agent.value(goods[:start])
    return left >= agent.value(goods[r + 1 :]) and left >= agent.value(goods[middle:r])


def _shouters(agents: Sequence[Agent], goods: Bundle, start: int, r: int) -> list[int]:
    """Who shouts in Steps 3 and 4, where the good after L is left out of M."""
    return [i for i in range(3) if _shouts(agents[i], goods, start, start + 1, r)]


def _right_is_small_for(
    count: int, agents: Sequence[Agent], goods: Bundle, start: int, first: int, last: int
) -> int:
    def enough(r: int) -> bool:
        return sum(u.value(goods[:start]) >= u.value(goods[r + 1 :]) for u in agents) >= count

    return search(first, last, enough)


def _rest_is_lumpy(
    agents: Sequence[Agent], goods: Bundle, start: int, r: int, a_left: int
) -> Allocation:
    pair = [agents[i] for i in range(3) if i != a_left]
    shares = lumpy_allocation(pair, goods, start, r)
    return (*shares[:a_left], goods[:start], *shares[a_left:])
