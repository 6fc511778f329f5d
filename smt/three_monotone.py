"""Algorithm 4: three blocks for three monotone agents.

Places count from 0. Index l of the paper is `start - 1`, where `start` is the size of the left
block, so that the other two blocks share `line[start:]`.

The paper defines a lumpy allocation by what its two agents get out of it. The proof also needs it
to cut beside the median lumpy tie, so that is required here; `cut_anywhere` is the wider reading.
"""

from functools import cache
from itertools import combinations, permutations

from verified import EF1, all_of, any_of, ceil_log2, implies
from verified.encoding import Encoding, Line, Text, negated

CASES = ("fewer than two goods", "Step 2", "Step 3", "Step 4(a)", "Step 4(b)", "Step 4(c)")
AGENTS = range(3)


class Ties:
    """Lumpy ties and shouters, as conditions on places of the line."""

    def __init__(self, text: Text) -> None:
        self.line, self.u = text.line, [agent.value for agent in text.agents]
        self.tie_by, self.median = cache(self._tie_by), cache(self._median)
        self.shouts = cache(self._shouts)

    def _tie_by(self, i: int, start: int, r: int) -> bool:
        """Agent i's lumpy tie over `line[start:]` is at r or to its left."""
        u, line = self.u[i], self.line
        return any_of(u(line[start : g + 1]) >= u(line[g + 1 :]) for g in range(start, r + 1))

    def _median(self, start: int, r: int) -> bool:
        by_r, earlier = (two([self.tie_by(i, start, k) for i in AGENTS]) for k in (r, r - 1))
        return all_of([by_r, negated(earlier)])

    def _shouts(self, left_end: int, middle_start: int, r: int) -> list[bool]:
        left, middle, right = self.line[:left_end], self.line[middle_start:r], self.line[r + 1 :]
        return [(u(left) >= u(middle)) & (u(left) >= u(right)) for u in self.u]

    def middle_agent(self, i: int, start: int, r: int) -> bool:
        return all_of([self.tie_by(i, start, r), negated(self.tie_by(i, start, r - 1))])

    def returns(self, start: int) -> bool:
        """Whether the four steps give an allocation. No free choice bears on that."""
        places = range(start, len(self.line))

        def from_tie(r: int) -> bool:
            ends = [any_of(self.shouts(start, start, r)), two(self.shouts(start, start + 1, r))]
            walking = True
            for k in range(r, len(self.line)):
                shouts, arrived = self.shouts(start, start + 1, k), self.median(start + 1, k)
                ends.append(walking & (two(shouts) | (arrived & any_of(shouts))))
                walking = walking & negated(arrived)
            return any_of(ends)

        return any_of(self.median(start, r) & from_tie(r) for r in places)


def two(conditions: list[bool]) -> bool:
    return any_of(map(all_of, combinations(conditions, 2)))


def algorithm_4(text: Text, *, cut_anywhere: bool = False) -> list[Line]:
    line, ties = text.line, Ties(text)
    if len(line) < 2:  # Set aside by the paper.
        text.case("fewer than two goods")
        return [line, [], []]

    returns = cache(ties.returns)
    start = 1 + text.pick(
        "l",
        range(len(line) - 1),
        lambda index: returns(index + 1) & (index == 0 or negated(returns(index))),
    )
    _count_queries(text)

    # Steps 1 and 2
    r = text.pick("r", range(start, len(line)), lambda r: ties.median(start, r))
    shouts = ties.shouts(start, start, r)
    if any_of(shouts):
        text.case("Step 2")
        return _with_lumpy_allocation(text, shouts, start, r, cut_anywhere)

    # Step 3
    shouts = ties.shouts(start, start + 1, r)
    if two(shouts):
        text.case("Step 3")
        a_left, a, other = text.pick(
            "(a_left, a, a')",
            permutations(AGENTS),
            lambda who: shouts[who[0]] & shouts[who[1]] & ties.middle_agent(who[1], start, r),
        )
        return _with_choice(text, (a_left, a, other), start, r, ties_go_left=False)

    # Step 4. If r stays, the shouters are those of Step 3, too few for 4(a).
    while not ties.median(start + 1, r):
        r = text.pick("next r", line[r + 1 : r + 2])
        before, shouts = shouts, ties.shouts(start, start + 1, r)
        if two(shouts):
            text.case("Step 4(a)")
            return _with_choice(text, _roles(text, before, shouts), start, r, ties_go_left=True)
        if not ties.median(start + 1, r):
            text.case("Step 4(b)")
    text.case("Step 4(c)")
    return _with_lumpy_allocation(text, shouts, start + 1, r, cut_anywhere)


def _roles(text: Text, before: list[bool], now: list[bool]) -> tuple[int, ...]:
    still = [before[i] & now[i] for i in AGENTS]

    def fit(who: tuple[int, ...]) -> bool:
        a_left, a, _ = who
        return all_of(
            [now[a], negated(before[a]), now[a_left], implies(any_of(still), still[a_left])]
        )

    return text.pick("(a_left, a, a')", permutations(AGENTS), fit)


def _with_choice(
    text: Text, who: tuple[int, ...], start: int, r: int, *, ties_go_left: bool
) -> list[Line]:
    a_left, a, chooser = who
    u, middle, right = text.agents[chooser].value, text.line[start:r], text.line[r:]
    prefers = {
        "middle": u(middle) >= u(right),
        "right": u(right) > u(middle) if ties_go_left else u(right) >= u(middle),
    }
    if text.pick("choice of a'", prefers, prefers.__getitem__) == "middle":
        return _given(text, (a_left, chooser, a), start, r)
    return _given(text, (a_left, a, chooser), start, r)


def _with_lumpy_allocation(
    text: Text, shouts: list[bool], start: int, r: int, cut_anywhere: bool
) -> list[Line]:
    """Any shouter takes `line[:start]`. The others get any lumpy allocation in two blocks."""
    line = text.line
    a_left = text.pick("a_left", AGENTS, shouts.__getitem__)

    def lumpy(option: tuple[int, int, int]) -> bool:
        first, cut, second = option
        agents, blocks = [text.agents[first], text.agents[second]], [line[start:cut], line[cut:]]
        return text.satisfies(EF1, agents, blocks) & all_of(
            agent.value(block) >= agent.value(side)
            for agent, block in zip(agents, blocks, strict=True)
            for side in (line[start:r], line[r + 1 :])
        )

    cuts = range(start, len(line) + 1) if cut_anywhere else (r, r + 1)
    pairs = permutations(i for i in AGENTS if i != a_left)
    options = [(i, cut, j) for i, j in pairs for cut in cuts]
    first, cut, second = text.pick("lumpy allocation (agent, cut, agent)", options, lumpy)
    return _given(text, (a_left, first, second), start, cut)


def _given(text: Text, owners: tuple[int, ...], start: int, cut: int) -> list[Line]:
    blocks = text.line[:start], text.line[start:cut], text.line[cut:]
    return [blocks[owners.index(i)] for i in AGENTS]


def _count_queries(text: Text) -> None:
    """The search for l tries some indices, and the one that it ends at is run once more."""
    m = len(text.line)
    for _ in range(ceil_log2(m - 1) + 1):
        text.search(m, each=2 * 3 * 2)  # Two medians of three ties, at two queries for a test.
        text.search(m, each=3 * 2)  # Where each agent starts and stops shouting in Step 4.
        text.ask(9 + 3)  # L, M and R in Step 2, and the new M of Step 3.
        text.ask(2 * 4)  # Two agents value each side of the median, without it and with it.


THEOREM_4_6 = Encoding("theorem-4.6", algorithm_4, CASES)
