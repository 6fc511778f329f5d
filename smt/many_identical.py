"""Lemma 5.3 and Theorem 5.4: blocks with w(block) <= x <= u(block) for identical monotone agents.

A block is written as its `start` and `end`, for `line[start:end]`. The paper does not say whether a
block may be empty. Here it may, which fewer goods than agents require.
"""

from collections.abc import Sequence
from fractions import Fraction
from functools import cache, partial
from itertools import pairwise

from verified import all_of, any_of, ceil_log2, implies
from verified.encoding import Encoding, Line, Text, negated

Level = Fraction | int


class Blocks:
    """The conditions of the proof at one level x."""

    def __init__(self, text: Text, x: Level) -> None:
        self.line, self.u, self.x, self.m = text.line, text.agents[0].value, x, len(text.line)
        self.tiles, self.shortest = cache(self._tiles), cache(self._shortest)
        self.longest_run_out = cache(self._longest_run_out)

    def enough(self, start: int, end: int) -> bool:
        """x <= u(block)"""
        return all_of([self.u(self.line[start:end]) >= self.x])

    def lean(self, start: int, end: int) -> bool:
        """w(block) <= x"""
        block = self.line[start:end]
        return any_of([self.u(block[1:]) <= self.x, self.u(block[:-1]) <= self.x])

    def _tiles(self, k: int, start: int, end: int) -> bool:
        """`line[start:end]` is made of k blocks that meet both inequalities."""
        if k == 0:
            return start == end
        return any_of(
            self.tiles(k - 1, start, cut) & self.enough(cut, end) & self.lean(cut, end)
            for cut in range(start, end + 1)
        )

    def _shortest(self, k: int, start: int, by: int) -> bool:
        """Taking k shortest blocks from `start` succeeds, and ends at `by` or before."""
        if k == 0:
            return start <= by
        return any_of(
            all_of(
                [
                    self.enough(start, end),
                    end == start or negated(self.enough(start, end - 1)),
                    self.shortest(k - 1, end, by),
                ]
            )
            for end in range(start, self.m + 1)
        )

    def _longest_run_out(self, k: int, start: int) -> bool:
        """Taking longest blocks from `start` leaves nothing, or less than x, for the k-th."""
        if k == 1:
            return start == self.m or negated(self.enough(start, self.m))
        return any_of(
            all_of(
                [
                    self.lean(start, end),
                    end == self.m or negated(self.lean(start, end + 1)),
                    self.longest_run_out(k - 1, end),
                ]
            )
            for end in range(start, self.m + 1)
        )


def some_level(text: Text) -> Sequence[Line]:
    """Lemma 5.3. That x has a solution is the lemma; the steps are those of its proof."""
    line, n, m = text.line, len(text.agents), len(text.line)
    spans = [(0, 0), *((start, end) for end in range(m + 1) for start in range(end))]

    @cache
    def at(span: tuple[int, int]) -> Blocks:
        return Blocks(text, text.agents[0].value(line[span[0] : span[1]]))

    def interval(blocks: Blocks, k: int) -> bool:
        ends = [blocks.tiles(k, 0, end) for end in range(m + 1)]
        return all_of(implies(any_of(ends[:j]) & any_of(ends[j + 1 :]), ends[j]) for j in range(m))

    text.step(
        "T_k(x) is an interval",
        lambda: all_of(interval(at(span), k) for span in spans for k in range(1, n + 1)),
    )
    blocks = at(text.pick("block whose value is x", spans, lambda span: at(span).tiles(n, 0, m)))
    return _any_tiling(text, blocks)


def _any_tiling(text: Text, blocks: Blocks) -> Sequence[Line]:
    n, m, cuts = len(text.agents), len(text.line), [0]

    def continues(left: int, end: int) -> bool:
        return blocks.tiles(1, cuts[-1], end) & blocks.tiles(left, end, m)

    for left in range(n - 1, 0, -1):
        cuts.append(text.pick("end of a block", range(cuts[-1], m + 1), partial(continues, left)))
    return [text.line[start:end] for start, end in pairwise([*cuts, m])]


def as_printed(text: Text) -> Sequence[Line]:
    """Theorem 5.4, with the stopping test of its proof."""
    n, m = len(text.agents), len(text.line)
    if m == 0:  # Left open: any blocks take all of no goods.
        return [[]] * n

    def stops(x: int) -> bool:
        blocks = Blocks(text, x)
        return blocks.shortest(n, 0, m - 1) & blocks.longest_run_out(n, 0)

    _count_queries(text)
    return _any_tiling(text, Blocks(text, text.pick("x", _levels(text), stops)))


def repaired(text: Text) -> Sequence[Line]:
    """The largest x that leaves enough for everybody, then blocks as long as that permits."""
    n, m, cuts = len(text.agents), len(text.line), [0]
    x = text.first("x", reversed(_levels(text)), lambda x: Blocks(text, x).shortest(n, 0, m))
    blocks = Blocks(text, x)

    def possible(left: int, end: int) -> bool:
        return blocks.lean(cuts[-1], end) & blocks.shortest(left, end, m)

    for left in range(n - 1, 0, -1):
        cuts.append(
            text.first("end of a block", range(m, cuts[-1] - 1, -1), partial(possible, left))
        )
    _count_queries(text)
    return [text.line[start:end] for start, end in pairwise([*cuts, m])]


def _levels(text: Text) -> range:
    if text.utilities.top is None or text.utilities.additive:
        raise ValueError("Theorem 5.4 is about `integers_up_to`")
    return range(text.utilities.top + 1)


def _count_queries(text: Text) -> None:
    n, m = len(text.agents), len(text.line)
    # A block ends at one of m + 1 places, or fails. A test of u takes one query, and of w two.
    both_greedies = 3 * n * ceil_log2(m + 2)
    text.search(len(_levels(text)), each=both_greedies)
    for _ in range(n - 1):
        text.search(m + 1, each=3 + both_greedies)


ENCODINGS = (
    Encoding("lemma-5.3", some_level),
    Encoding("theorem-5.4-stopping-test", as_printed),
    Encoding("theorem-5.4", repaired),
)
