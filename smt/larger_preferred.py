"""Theorem 5.2: equal numbers of goods, for agents who never prefer a smaller set."""

from itertools import combinations, permutations

from verified import all_of
from verified.encoding import Encoding, Goods, Text

CASES = ("no goods are left over", "goods are left over")


def equal_shares(text: Text) -> list[Goods]:
    n = len(text.agents)
    q, r = divmod(len(text.line), n)
    text.case(CASES[r > 0])

    # The picks and the order of the agents are free, so bundles and leftovers need no order.
    leftovers = text.pick("leftovers", combinations(text.line, r))
    rest, bundles = [good for good in text.line if good not in leftovers], []
    for _ in range(n):
        options = (each for each in combinations(rest, q) if q == 0 or rest[0] in each)
        bundle = text.pick("bundle", options)
        bundles.append(text.bundle(bundle))
        rest = [good for good in rest if good not in bundle]
    order = text.pick("order of the agents", permutations(range(n)))

    def picked(*taken: Goods) -> bool:
        return all_of(
            text.agents[i].value(taken[turn]) >= text.agents[i].value(later)
            for turn, i in enumerate(order[: n - r])
            for later in taken[turn + 1 :]
        )

    taken = list(text.arrange("picks", bundles, picked))
    text.ask(sum(n - turn for turn in range(n - r)))
    for turn, good in enumerate(leftovers, n - r):
        taken[turn] += [good]
    return [taken[order.index(i)] for i in range(n)]


THEOREM_5_2 = Encoding("theorem-5.2", equal_shares, CASES)
