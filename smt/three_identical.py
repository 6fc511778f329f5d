"""Algorithm 2: three blocks for three agents with one additive utility."""

from collections.abc import Sequence

from verified.encoding import Encoding, Line, Text, Valuer

from .balanced_cut import balanced_cut

CASES = ("worthless goods", "as given", "mirrored", "A is empty", "(A, B, C)", "(A', B', C')")


def three_blocks(text: Text, agent: Valuer, line: Line) -> Sequence[Line]:
    """The blocks from left to right. The caller has asked for the value of the whole line."""
    u, last = agent.value, len(line) - 1
    third = u(line) / 3
    if third <= 0:  # Left open: no good takes a block beyond a third of nothing.
        text.case("worthless goods")
        return [], line, []

    # Step 1. Offering fewer places saves branches, and the engine checks that one of them passes.
    g1 = text.first("g1", range(len(line)), lambda g: u(line[: g + 1]) > third)
    g2 = text.first("g2", range(last, g1 - 1, -1), lambda g: u(line[g:]) > third)
    text.search(len(line), each=2)
    text.ask(2)
    left, right = u(line[:g1]), u(line[g2 + 1 :])
    side = text.pick(
        "orientation",
        ["as given", "mirrored"],
        lambda side: left >= right if side == "as given" else right >= left,
    )
    text.case(side)
    if side == "as given":
        return _steps_2_and_3(text, agent, line, g1, g2)
    mirrored = _steps_2_and_3(text, agent, line[::-1], last - g2, last - g1)
    return [block[::-1] for block in reversed(mirrored)]


def _steps_2_and_3(text: Text, agent: Valuer, line: Line, g1: int, g2: int) -> Sequence[Line]:
    u, c = agent.value, line[g2 + 1 :]
    if g1 > 0:
        end_of_a = 1 + text.first("g3", range(g1), lambda g: u(line[: g + 1]) >= u(c))
        text.search(len(line))
    else:
        text.case("A is empty")
        end_of_a = 0

    text.ask(1)
    if u(c) >= u(line[end_of_a:g2]):
        text.case("(A, B, C)")
        return line[:end_of_a], line[end_of_a : g2 + 1], c
    text.case("(A', B', C')")
    return *balanced_cut(text, agent, line[:g2]), line[g2:]


def algorithm_2(text: Text) -> Sequence[Line]:
    text.ask(1)
    return three_blocks(text, text.agents[0], text.line)


ENCODINGS = tuple(
    Encoding(claim, algorithm_2, CASES)
    for claim in ("lemma-4.2", "remark-end-goods", "lemma-4.4", "lemma-4.4-repaired")
)
