"""An open question of the paper's conclusion: cut-and-choose when the entitlements are 1 : 2."""

from verified import Additive, claim, search, weighted_EF1


@claim(agents=2, utilities=Additive, ensures=weighted_EF1([1, 2]))
def weighted_cut_and_choose(agents, goods):
    """The cutter cuts off a third, and the chooser takes it if she finds it the better deal."""
    cutter, chooser = agents
    third = cutter.value(goods) / 3
    cut = search(0, goods.size, lambda k: cutter.value(goods[:k]) >= third)
    small, large = goods[:cut], goods[cut:]
    return (large, small) if chooser.value(small) > chooser.value(large) else (small, large)
