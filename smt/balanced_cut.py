"""Lemma 4.1: the most even cut of a line."""

from fractions import Fraction
from functools import cache

from verified import all_of, implies
from verified.encoding import Encoding, Line, Text, Valuer, when


def balanced_cut(
    text: Text, agent: Valuer, line: Line, *, ends_apart: bool = False
) -> tuple[Line, Line]:
    """Any most even cut. With `ends_apart`, any of those that leave neither block empty."""
    u, cuts = agent.value, range(len(line) + 1)

    @cache
    def difference(cut: int) -> Fraction:
        excess: Fraction = u(line[:cut]) - u(line[cut:])
        return when(excess >= 0, excess, -excess)

    def most_even(cut: int) -> bool:
        left, right = line[:cut], line[cut:]
        return all_of(
            [
                *(difference(cut) <= difference(other) for other in cuts),
                # Worthless goods beside the cut belong to the poorer block.
                implies(u(left) < u(right), u(right[:1]) > 0),
                implies(u(right) < u(left), u(left[-1:]) > 0),
            ]
        )

    # The whole line, the search for the good at the middle, and the blocks without and with it.
    text.ask(3)
    text.search(len(line))
    cut = text.pick("cut", cuts[1:-1] if ends_apart else cuts, most_even)
    return line[:cut], line[cut:]


LEMMA_4_1 = Encoding("lemma-4.1", lambda text: balanced_cut(text, text.agents[0], text.line))
