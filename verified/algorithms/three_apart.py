"""Lemma 4.3: three designated goods in three different bundles."""

from verified import Agent, Allocation, Bundle, case, search, subroutine
from verified.algorithms.balanced_cut import balanced_cut
from verified.algorithms.three_identical import three_blocks


@subroutine
def keep_apart(agent: Agent, goods: Bundle, one: int, two: int, three: int) -> Allocation:
    """Lemma 4.3: EF1 for copies of one additive agent, the i-th given good in the i-th bundle."""
    given = (one, two, three)
    order = sorted(range(3), key=lambda place: agent.value([given[place]]), reverse=True)
    bundles = heaviest_first(agent, goods, *(given[place] for place in order))
    return tuple(bundles[order.index(place)] for place in range(3))


@subroutine
def heaviest_first(agent: Agent, goods: Bundle, g1: int, g2: int, g3: int) -> Allocation:
    """The same, for given goods that come in descending order of value."""
    # In each line that is cut in two, the heavier end is on the left. The paper leaves that open,
    # but the other way round both ends can land in one block.
    u, none, rest = agent.value, goods[:0], goods - [g1, g2, g3]
    third = u(goods) / 3

    def pair_with_g3(place: int) -> Allocation:
        others = none + [g1] + rest[:place] + rest[place + 1 :] + [g2]
        return (*balanced_cut(agent, others), none + [g3, rest[place]])

    if u([g1]) >= third:
        case("Lemma 4.3: a designated good is large")
        return (none + [g1], *balanced_cut(agent, none + [g2] + rest + [g3]))

    last = rest.size - 1
    leftmost = search(0, last, lambda k: u(rest[: k + 1]) > third)
    rightmost = last - search(0, last, lambda k: u(rest[last - k :]) > third)
    for place in (leftmost, rightmost):
        if u([rest[place]]) >= third:
            case("Lemma 4.3: another good is large")
            return pair_with_g3(place)

    g = search(0, last, lambda k: u(none + [g1] + rest[: k + 1]) > third)
    start = none + [g1] + rest[: g + 1] + [g3]
    # The paper has <= here. The two searches above can miss a good of exactly a third, and then
    # only < keeps g3 within reach of the repaired Lemma 4.4.
    if u(start) < 2 * third:
        case("Lemma 4.3: g3 lies in the middle")
        left, middle, right = three_blocks(agent, start + rest[g + 1 :] + [g2])
        return left, right, middle
    case("Lemma 4.3: g3 pairs with its neighbour")
    return pair_with_g3(g)
