"""Lemma 5.3 and Theorem 5.4: contiguous EF1 for any number of identical monotone agents.

Both look for a level x, and for blocks that are each worth x or more, but x or less once a good is
taken off one of its ends. Blocks may be empty, which the paper needs when m < n.
"""

from collections.abc import Sequence
from fractions import Fraction
from itertools import pairwise

from verified import Agent, Allocation, Bundle, all_of, any_of, ceil_log2, invariant, search

Level = Fraction | int


def fits_level(agent: Agent, block: Bundle, x: Level) -> bool:
    """Whether w(block) <= x <= u(block)."""
    return all_of([trims_to(agent, block, x), agent.value(block) >= x])


def trims_to(agent: Agent, block: Bundle, x: Level) -> bool:
    """Whether w(block) <= x."""
    return any_of(agent.value(trimmed) <= x for trimmed in (block[:-1], block[1:]))


def blocks_by_trial(agents: Sequence[Agent], goods: Bundle) -> Allocation:
    """Lemma 5.3 by its proof: try the value of each block as x, and build up the sets T_k(x)."""
    agent, m = agents[0], goods.size
    for level in [goods[:0], *(goods[i:j] for i in range(m) for j in range(i + 1, m + 1))]:
        x = agent.value(level)
        reach: dict[int, Allocation] = {0: ()}
        for _ in agents:
            reach = {
                end: (*blocks, goods[start:end])
                for start, blocks in reach.items()
                for end in range(start, m + 1)
                if fits_level(agent, goods[start:end], x)
            }
        if m in reach:
            return reach[m]
    raise LookupError("no level x has m in T_n(x)")


def blocks_by_raising(agents: Sequence[Agent], goods: Bundle) -> Allocation:
    """Lemma 5.3 as an algorithm: raise x while n blocks can all be worth more, and then cut."""
    u, n, m = agents[0].value, len(agents), goods.size
    cuts, x = [0] * (n + 1), u(goods[:0])

    def blocks_are_tight() -> bool:
        blocks = [goods[a:b] for a, b in pairwise(cuts)]
        ordered = [cuts[0] == 0, *(a <= b for a, b in pairwise([*cuts, m]))]
        tight = (all_of([u(each) >= x, u(each[:-1]) <= x]) for each in blocks)
        return all_of([*ordered, *tight, any_of(u(each) <= x for each in blocks)])

    def end_beyond_x(start: int) -> int:
        return search(start, m + 1, lambda end: u(goods[start:end]) > x)

    def start_for_x(end: int) -> int:
        return end - search(0, end, lambda size: u(goods[end - size : end]) >= x)

    while True:
        invariant(blocks_are_tight, decreases=lambda: n * m - sum(cuts))
        left = [0]
        for _ in agents:
            left.append(end_beyond_x(left[-1]))
        if left[-1] > m:
            break
        cuts, x = left, min(u(goods[a:b]) for a, b in pairwise(left))
    # Each cut is the earlier of two: the one that gives the blocks before it more than x, and
    # the one that leaves x for each block after it.
    right = [m]
    for _ in range(n - 1):
        right.append(start_for_x(right[-1]))
    ends = [0, *(min(left[k + 1], right[n - 1 - k]) for k in range(n))]
    return tuple(goods[a:b] for a, b in pairwise(ends))


def blocks_by_search(agents: Sequence[Agent], goods: Bundle, top: int) -> Allocation:
    """Theorem 5.4: for values in 0..top, in O(n log m (n log m + log top)) queries."""
    agent, n = agents[0], len(agents)
    x = search(0, top, lambda x: _shortest_end(agent, goods, 0, n, x + 1) > goods.size)
    return _blocks_at(agent, goods, n, x)


def most_queries(m: int, n: int, top: int) -> int:
    """A greedy pass is n searches. One is made at each probe for x and for each block's end."""
    probes = ceil_log2(m + 2)
    return 3 * n * probes * (ceil_log2(top + 1) + n * probes + 1)


def blocks_by_printed_test(agents: Sequence[Agent], goods: Bundle, top: int) -> Allocation:
    """Theorem 5.4 with its proof's test for x, read to the letter. It is here to be refuted."""
    agent, n = agents[0], len(agents)
    for x in range(top + 1):
        start = 0
        for _ in range(n - 1):
            start = _longest_end(agent, goods, start, x, 0)
        if _shortest_end(agent, goods, 0, n, x) < goods.size and agent.value(goods[start:]) < x:
            return _blocks_at(agent, goods, n, x)
    raise LookupError("no level x passes the test")


def _blocks_at(agent: Agent, goods: Bundle, count: int, x: int) -> Allocation:
    blocks, start = [], 0
    for later in range(count - 1, 0, -1):
        end = _longest_end(agent, goods, start, x, later)
        blocks.append(goods[start:end])
        start = end
    return (*blocks, goods[start:])


def _longest_end(agent: Agent, goods: Bundle, start: int, x: int, later: int) -> int:
    """The last end of a block with w <= x that leaves enough for `later` blocks worth x."""

    def too_long(end: int) -> bool:
        if not trims_to(agent, goods[start:end], x):
            return True
        return _shortest_end(agent, goods, end, later, x) > goods.size

    return search(start, goods.size, lambda end: too_long(end + 1))


def _shortest_end(agent: Agent, goods: Bundle, start: int, count: int, x: int) -> int:
    """Where `count` shortest blocks worth x end; m + 1 if the goods run out."""
    end = start
    for _ in range(count):
        end = _shortest_block(agent, goods, end, x)
    return end


def _shortest_block(agent: Agent, goods: Bundle, start: int, x: int) -> int:
    return search(start, goods.size + 1, lambda end: agent.value(goods[start:end]) >= x)
