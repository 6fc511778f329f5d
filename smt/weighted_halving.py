"""Weighted halving as docs/weighted-halving.md words it. It is not in the paper."""

from functools import partial

from verified.encoding import Encoding, Line, Text

CASES = ("agent 0 takes a half", "agent 1 takes a half", "last good to 0", "last good to 1")


def halve_by_weight(text: Text, *, weak: bool = False) -> list[Line]:
    u, v = (agent.value for agent in text.agents)
    w = text.agents[0].weight / (text.agents[0].weight + text.agents[1].weight)
    first: list[int] = []
    second: list[int] = []
    rest = list(text.line)
    text.ask(2)
    while len(rest) > 1:
        # Left open: which half has the odd good, and which is X if the two are liked alike.
        sizes = {"smaller": len(rest) // 2, "larger": (len(rest) + 1) // 2}
        cut = (
            sizes[text.pick("left half", sizes, lambda _: True)]
            if len(rest) % 2
            else len(rest) // 2
        )
        halves = {"left": (rest[:cut], rest[cut:]), "right": (rest[cut:], rest[:cut])}
        text.ask(2)
        x, y = halves[
            text.pick(
                "X",
                halves,
                lambda s: u(halves[s][0]) * v(halves[s][1]) >= v(halves[s][0]) * u(halves[s][1]),
            )
        ]
        need = w * u(text.line) - u(first)
        if u(x) <= need if weak else u(x) < need:
            text.case(CASES[0])
            first, rest = first + x, y
        else:
            text.case(CASES[1])
            second, rest = second + y, x
    if w * u(text.line) - u(first) <= w * u(rest):
        text.case(CASES[3])
        return [first, second + rest]
    text.case(CASES[2])
    return [first + rest, second]


ENCODINGS = (
    Encoding("weighted-halving", halve_by_weight, CASES),
    Encoding("weighted-halving-weak", partial(halve_by_weight, weak=True), CASES),
)
