"""Lemma 4.1: the most equal cut of a line into two blocks."""

from verified import Agent, Bundle, case, search, subroutine


@subroutine
def balanced_cut(agent: Agent, goods: Bundle) -> tuple[Bundle, Bundle]:
    """Lemma 4.1: the two blocks whose additive values differ least, in O(log m) queries."""
    u = agent.value
    half = u(goods) / 2
    g = search(0, goods.size - 1, lambda k: u(goods[: k + 1]) >= half)
    # The paper leaves a tie open. Lemma 4.3 needs g to go left then: the left block is never empty.
    if u(goods[:g]) <= u(goods[g + 1 :]):
        case("Lemma 4.1: g joins the left block")
        return goods[: g + 1], goods[g + 1 :]
    case("Lemma 4.1: g joins the right block")
    return goods[:g], goods[g:]
