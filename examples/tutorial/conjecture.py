from verified import EF1, Additive, claim, search


@claim(agents=2, utilities=Additive, ensures=EF1)
def cut_at_half(agents, goods):
    cutter, chooser = agents
    half = cutter.value(goods) / 2
    cut = search(0, goods.size, lambda k: cutter.value(goods[:k]) >= half)
    left, right = goods[:cut], goods[cut:]
    return (right, left) if chooser.value(left) >= chooser.value(right) else (left, right)
