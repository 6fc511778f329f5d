"""Algorithm 1: one agent cuts the line and the other chooses."""

from functools import partial

from verified.encoding import Encoding, Line, Text

CASES = ("no goods", "g goes left", "g goes right")


def cut_and_choose(text: Text, *, last_apart: bool = False) -> list[Line]:
    u1, u2 = (agent.value for agent in text.agents)
    line = text.line
    if not line:  # Left open: there is no good g.
        text.case("no goods")
        return [[], []]

    # Step 1
    g = text.first("g", reversed(line), lambda g: u1(line[:g]) <= u1(line[g:]))
    text.search(len(line), each=2)

    # Step 2
    text.ask(4)
    if not (last_apart and g == line[-1]) and u1(line[:g]) <= u1(line[g + 1 :]):
        text.case("g goes left")
        blocks = {"left": line[: g + 1], "right": line[g + 1 :]}
    else:
        text.case("g goes right")
        blocks = {"left": line[:g], "right": line[g:]}
    other = {"left": "right", "right": "left"}
    side = text.pick("chooser's side", blocks, lambda s: u2(blocks[s]) >= u2(blocks[other[s]]))
    return [blocks[other[side]], blocks[side]]


ENCODINGS = (
    Encoding("theorem-3.1", cut_and_choose, CASES),
    Encoding("remark-two-apart", cut_and_choose, CASES[1:]),
    Encoding("remark-two-apart-repaired", partial(cut_and_choose, last_apart=True), CASES[1:]),
)
