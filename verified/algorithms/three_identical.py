"""Algorithm 2 (Lemma 4.2)."""

from verified import Agent, Allocation, Bundle, all_of, case, search, step, subroutine
from verified.algorithms.balanced_cut import balanced_cut


@subroutine
def three_blocks(agent: Agent, goods: Bundle) -> Allocation:
    """Algorithm 2: three blocks, in line order, that are EF1 for copies of one additive agent.

    >>> from verified import Oracle
    >>> three_blocks(Agent(Oracle(len, 7)), Bundle(range(7)))
    (Bundle([0, 1]), Bundle([2, 3, 4]), Bundle([5, 6]))
    """
    u, backwards = agent.value, goods[::-1]
    third = u(goods) / 3
    if third <= 0:
        # The paper's g1 and g2 do not exist. Any allocation is EF1; this one suits Lemma 4.4.
        case("Algorithm 2: nothing has value")
        return goods[:0], goods, goods[:0]

    # Step 1: count the goods left of g1, and those right of g2.
    before = search(0, goods.size - 1, lambda k: u(goods[: k + 1]) > third)
    after = search(0, goods.size - 1, lambda k: u(backwards[: k + 1]) > third)
    if u(goods[:before]) >= u(backwards[:after]):
        return _from_heavier_end(agent, goods, before, after)
    case("Algorithm 2: the line is mirrored")
    right, middle, left = _from_heavier_end(agent, backwards, after, before)
    return left[::-1], middle[::-1], right[::-1]


def _from_heavier_end(agent: Agent, line: Bundle, before: int, after: int) -> Allocation:
    u, g2 = agent.value, line.size - 1 - after
    # Step 2.
    c, cut = line[g2 + 1 :], 0
    if before > 0:
        cut = search(1, before, lambda k: u(line[:k]) >= u(c))
    else:
        case("Algorithm 2: A is empty")
    a, b = line[:cut], line[cut : g2 + 1]
    step(
        "B is worth a third or more, and A lies between C and a third",
        lambda: all_of([u(b) >= u(line) / 3, u(line) / 3 >= u(a), u(a) >= u(c)]),
    )
    step("A without g3 is worth no more than C", lambda: u(a[:-1]) <= u(c))

    # Step 3.
    if u(c) >= u(line[cut:g2]):
        case("Algorithm 2: (A, B, C) is returned")
        return a, b, c
    case("Algorithm 2: the rest is cut again")
    left, middle = balanced_cut(agent, line[:g2])
    step("A' and B' are each worth C or more", lambda: all_of([u(left) >= u(c), u(middle) >= u(c)]))
    step("A' without its last good is worth no more than C'", lambda: u(left[:-1]) <= u(line[g2:]))
    return left, middle, line[g2:]
