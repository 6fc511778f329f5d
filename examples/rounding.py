"""Appendix A: cut the line into exact thirds, and round each cut to a neighbouring place.

Even the best of the four roundings can fail EF1, and already on three goods.
"""

from verified import EF1, Additive, Outcome, claim


@claim(agents=3, utilities=Additive, identical=True, ensures=EF1)
def best_rounding(agents, goods):
    u = agents[0].value
    first, second = (
        next((k for k in range(goods.size) if u(goods[: k + 1]) >= thirds * u(goods) / 3), 0)
        for thirds in (1, 2)
    )
    roundings = [
        (goods[:a], goods[a:b], goods[b:])
        for a in (first, first + 1)
        for b in (second, second + 1)
        if a <= b
    ]
    fair = (each for each in roundings if EF1.holds(agents, Outcome(each, goods)))
    return next(fair, roundings[0])
