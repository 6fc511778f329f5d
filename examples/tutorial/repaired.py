from verified import EF1, Additive, Contiguous, ceil_log2, claim, max_queries, search

QUERIES = max_queries(lambda m, n: ceil_log2(m + 1) + 5)


@claim(agents=2, utilities=Additive, ensures=[EF1, Contiguous, QUERIES])
def cut_near_half(agents, goods):
    cutter, chooser = agents
    half = cutter.value(goods) / 2
    cut = search(0, goods.size, lambda k: cutter.value(goods[:k]) >= half)
    # The good before the cut crosses the half. It goes to the side that is poorer without it.
    if cut > 0 and cutter.value(goods[: cut - 1]) > cutter.value(goods[cut:]):
        cut -= 1
    left, right = goods[:cut], goods[cut:]
    return (right, left) if chooser.value(left) >= chooser.value(right) else (left, right)
