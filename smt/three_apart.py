"""Lemma 4.3: EF1 for three identical additive agents, with three given goods kept apart.

The proof leaves two gaps.

- It takes for granted that the cut of Lemma 4.1 separates the ends of the line. Where several cuts
  are equally even, that holds only of those that leave neither block empty.
- Its cases turn on a good worth at least a third, but its search is sure to find only one worth
  more. Here the search may miss a good worth exactly a third, and Case 2 applies to such a good
  if Case 3 comes upon it.
"""

from collections.abc import Sequence

from verified import all_of, any_of
from verified.encoding import Encoding, Good, Goods, Line, Text, Valuer

from . import three_identical
from .balanced_cut import balanced_cut

CASES = (
    "Case 1",
    "Case 2",
    "Case 2, found late",
    "Case 3, by Algorithm 2",
    "Case 3, g3 with g",
    *three_identical.CASES,
)


def three_apart(text: Text, *, ends_apart: bool = True, recheck: bool = True) -> Sequence[Line]:
    agent, goods = text.agents[0], text.goods
    u, third = agent.value, agent.value(goods) / 3
    g1, g2, g3 = _by_value(text, agent, text.designated)
    others = goods - [g1, g2, g3]
    text.ask(4)

    def with_rest_cut(a: Line, left_end: int | Good, right_end: int | Good) -> Sequence[Line]:
        count = len(text.line) - len(a) - 2
        between = _lined_up(text, goods - [*a, left_end, right_end], count)
        line = [left_end, *between, right_end]
        return a, *balanced_cut(text, agent, line, ends_apart=ends_apart)

    if u([g1]) >= third:
        text.case("Case 1")
        return with_rest_cut([g1], g2, g3)

    text.search(len(text.line), each=2)
    text.ask(2)
    possible = {
        "yes": any_of(u([g]) >= third for g in text.line),
        "no": all_of(u([g]) <= third for g in text.line),
    }
    if text.pick("the search finds a good worth a third", possible, possible.__getitem__) == "yes":
        text.case("Case 2")
        return with_rest_cut([g3, text.good("g", others, lambda g: u([g]) >= third)], g1, g2)

    line = [g1, *_lined_up(text, others, len(text.line) - 3)]
    place = text.first("place of g", range(1, len(line)), lambda k: u(line[: k + 1]) > third)
    g, before, after = line[place], line[: place + 1], line[place + 1 :]
    text.search(len(line))
    text.ask(2)
    if recheck and u([g]) >= third:
        text.case("Case 2, found late")
    elif u(before) + u([g3]) <= 2 * third:
        text.case("Case 3, by Algorithm 2")
        return three_identical.three_blocks(text, agent, [*before, g3, *after, g2])
    else:
        text.case("Case 3, g3 with g")
    return with_rest_cut([g3, g], g1, g2)


def _by_value(text: Text, agent: Valuer, goods: Line) -> Line:
    """The three goods from the most valuable down, with ties in any order."""
    u, left = agent.value, text.bundle(goods)
    g1 = text.good("g1", left, lambda g: all_of(u([g]) >= u([other]) for other in goods))
    g3 = text.good("g3", left - [g1], lambda g: all_of(u([g]) <= u([other]) for other in goods))
    return g1, text.good("g2", left - [g1, g3]), g3


def _lined_up(text: Text, goods: Goods, count: int) -> Line:
    """The `count` goods of the set, in any order."""
    line = []
    for _ in range(count):
        line.append(text.good("next on the line", goods))
        goods -= line[-1:]
    return line


LEMMA_4_3 = Encoding("lemma-4.3", three_apart, CASES)
