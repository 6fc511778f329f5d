"""An algorithm that asks less than Proposition 3.2 allows, for `verified play`."""


def one_question(agents, goods):
    half = goods[: goods.size // 2]
    wanted = half if agents[0].value(half) > 0 else goods - half
    return wanted[::2], goods - wanted[::2]
