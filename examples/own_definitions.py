"""A property and a utility class of your own. Each is written once, and every engine reads it."""

from itertools import pairwise

from verified import Additive, Property, all_of, any_of, claim, max_queries, some_good

# Everybody agrees that the goods are lined up from best to worst.
SameOrder = Additive.where(
    "same-order",
    lambda agent, goods: all_of(agent.value([a]) >= agent.value([b]) for a, b in pairwise(goods)),
)


def ends_with_a_transfer(agent, own, other):
    def after(good):
        return agent.value(own + [good]) >= agent.value(other - [good])

    return any_of([agent.value(own) >= agent.value(other), some_good(other, after)])


TransferEF1 = Property.pairwise("envy ends when one good is handed over", ends_with_a_transfer)


@claim(agents=range(2, 4), utilities=SameOrder, ensures=[TransferEF1, max_queries(0)])
def deal(agents, goods):
    """Deal the goods like cards, and ask nothing."""
    return [goods[turn :: len(agents)] for turn in range(len(agents))]
