"""Algorithm 1 (Theorem 3.1), and the remark after Lemma 4.3."""

from collections.abc import Sequence

from verified import Agent, Allocation, Bundle, case, search
from verified.algorithms.choosing import prefers


def cut_and_choose(agents: Sequence[Agent], goods: Bundle) -> Allocation:
    """Algorithm 1: EF1 for two monotone agents in O(log m) queries.

    >>> from verified import Oracle
    >>> cut_and_choose([Agent(Oracle(len, 10)), Agent(Oracle(sum, 10))], Bundle(range(10)))
    (Bundle([0, 1, 2, 3, 4]), Bundle([5, 6, 7, 8, 9]))
    """
    cutter, chooser = agents
    return _choose_a_side(chooser, goods, lumpy_cut(cutter, goods))


def ends_apart(agents: Sequence[Agent], goods: Bundle) -> Allocation:
    """Algorithm 1, repaired so that the first and the last good go to different agents."""
    cutter, chooser = agents
    return _choose_a_side(chooser, goods, min(lumpy_cut(cutter, goods), goods.size - 1))


def lumpy_cut(cutter: Agent, goods: Bundle) -> int:
    """A place to cut the line so that the cutter finds either side EF1."""
    u = cutter.value
    # Step 1. With no goods, g is 0 and every slice below is empty.
    g = search(0, goods.size - 1, lambda k: u(goods[: k + 1]) > u(goods[k + 1 :]))
    # Step 2.
    if u(goods[:g]) <= u(goods[g + 1 :]):
        case("Algorithm 1: g joins the left side")
        return g + 1
    case("Algorithm 1: g joins the right side")
    return g


def _choose_a_side(chooser: Agent, goods: Bundle, cut: int) -> Allocation:
    chosen, remaining = prefers(chooser, goods[:cut], goods[cut:])
    return remaining, chosen
