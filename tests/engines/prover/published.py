"""Published results with the invariants that a newcomer would write, and no more."""

from verified import (
    EF1,
    Additive,
    Binary,
    Contiguous,
    Property,
    ceil_log2,
    choose,
    claim,
    invariant,
    max_queries,
)


def due(agent, goods, n):
    best = max((agent.value([good]) for good in goods), default=0)
    return (agent.value(goods) - (n - 1) * best) / n


NearlyProportional = Property(
    "nearly proportional",
    lambda agents, blocks: all(
        u.value(own) >= due(u, blocks.goods, len(agents))
        for u, own in zip(agents, blocks, strict=True)
    ),
)


@claim(agents=range(2, 4), utilities=Additive, ensures=[Contiguous, NearlyProportional])
def moving_knife(agents, goods):
    needs = [due(u, goods, len(agents)) for u in agents]
    blocks, waiting, start = [[] for _ in agents], list(range(len(agents))), 0

    def takers(end):
        return [i for i in waiting if agents[i].value(goods[start:end]) >= needs[i]]

    while len(waiting) > 1:
        end = start
        while not takers(end):
            invariant(lambda: start <= end <= len(goods), decreases=lambda: len(goods) - end)
            invariant(lambda: end == start or not takers(end - 1))
            end += 1
        i = takers(end)[0]
        blocks[i], start = goods[start:end], end
        waiting.remove(i)
    blocks[waiting[0]] = goods[start:]
    return blocks


ByOne = Property.pairwise("envy of 1", lambda u, own, other: u.value(other) <= u.value(own) + 1)


@claim(agents=range(2, 4), utilities=Binary, partial=True, ensures=ByOne)
def balanced_like(agents, goods):
    bundles = [[] for _ in agents]

    def is_content(i):
        u, count = agents[i].value, len(bundles[i])
        return u(bundles[i]) == count and all(u(x) <= min(count + 1, len(x)) for x in bundles)

    for good in goods:
        invariant(lambda: all(each < good for bundle in bundles for each in bundle))
        invariant(lambda: all(is_content(i) for i in range(len(agents))))
        likers = [i for i, u in enumerate(agents) if u.value([good]) == 1]
        if likers:
            fewest = min(len(bundles[i]) for i in likers)
            bundles[choose([i for i in likers if len(bundles[i]) == fewest])].append(good)
    return bundles


@claim(agents=2, utilities=Additive, ensures=[EF1, max_queries(lambda m, n: 2 * ceil_log2(m) + 4)])
def by_comparisons(agents, goods):
    def prefers(i, one, other):
        return agents[i].value(one) >= agents[i].value(other)

    low, high = 0, len(goods)
    if not goods:
        return [], []
    while high - low > 1:
        invariant(lambda: 0 <= low < high <= len(goods), decreases=lambda: ceil_log2(high - low))
        invariant(lambda: prefers(0, goods[:high], goods[high:]))
        invariant(lambda: prefers(0, goods[low:], goods[:low]))
        middle = (low + high) // 2
        low, high = (low, middle) if prefers(0, goods[:middle], goods[middle:]) else (middle, high)
    cut = low if prefers(0, goods[:low], goods[high:]) else high
    left, right = goods[:cut], goods[cut:]
    return (right, left) if prefers(1, left, right) else (left, right)
