"""The default check of a finite class, beside the loop that one would write by hand. One core."""

import time
from itertools import product

import verified
from verified import Binary, Property, choose, claim

AGENTS, GOODS = 3, 5
BOUNDED = Property.pairwise(
    "envy at most 1", lambda a, own, other: a.value(other) <= a.value(own) + 1
)


@claim(agents=AGENTS, utilities=Binary, partial=True, ensures=BOUNDED)
def to_a_liker_with_fewest(agents, goods):
    bundles = [[] for _ in agents]
    for good in goods:
        likers = [i for i, agent in enumerate(agents) if agent.value([good]) == 1]
        if likers:
            fewest = min(len(bundles[i]) for i in likers)
            bundles[choose([i for i in likers if len(bundles[i]) == fewest])].append(good)
    return bundles


def outcomes(rows, good, bundles):
    if good == GOODS:
        yield bundles
        return
    likers = [i for i, row in enumerate(rows) if row[good]]
    fewest = min((len(bundles[i]) for i in likers), default=0)
    for taker in [i for i in likers if len(bundles[i]) == fewest] or [None]:
        yield from outcomes(
            rows, good + 1, [x + [good] * (i == taker) for i, x in enumerate(bundles)]
        )


def by_hand():
    return all(
        sum(row[g] for g in other) <= sum(row[g] for g in own) + 1
        for rows in product(product((0, 1), repeat=GOODS), repeat=AGENTS)
        for bundles in outcomes(rows, 0, [[]] * AGENTS)
        for row, own in zip(rows, bundles, strict=True)
        for other in bundles
    )


def seconds(work):
    start = time.perf_counter()
    if not work():
        raise RuntimeError("the claim does not hold")
    return time.perf_counter() - start


if __name__ == "__main__":
    verified.check(to_a_liker_with_fewest, goods=1, engine="merged")  # This loads the modules.
    theirs = seconds(by_hand)
    for engine in (None, "exhaustive", "symbolic"):
        ours = seconds(
            lambda e=engine: verified.check(to_a_liker_with_fewest, goods=GOODS, engine=e, jobs=1)
        )
        print(f"{engine or 'default'}: {ours:.2f} s, {ours / theirs:.2f} times the loop's time")
