"""Items that one agent may like and another may not.

Aziz, Caragiannis, Igarashi and Walsh, "Fair Allocation of Indivisible Goods and Chores",
Autonomous Agents and Multi-Agent Systems 36(1), 2022.
"""

from itertools import cycle

from verified import EF1Mixed, Mixed, ParetoOptimal, claim


def best_of(items, agent):
    return max(items, key=lambda item: agent.value([item]))


@claim(agents=2, utilities=Mixed, ensures=EF1Mixed)
def plain_round_robin(agents, items):
    """Round robin is EF1 when goods and chores are mixed. This is false."""
    left, bundles = list(items), [[] for _ in agents]
    for turn in range(len(items)):
        i = turn % len(agents)
        bundles[i].append(best_of(left, agents[i]))
        left.remove(bundles[i][-1])
    return bundles


@claim(agents=3, utilities=Mixed, ensures=EF1Mixed)
def double_round_robin(agents, items):
    """What nobody likes goes round one way, and the rest goes round the other way."""
    n, bundles = len(agents), [[] for _ in agents]
    liked = [item for item in items if any(agent.value([item]) > 0 for agent in agents)]
    chores = [item for item in items if item not in liked]
    # The first agents skip a turn, as if they had taken the dummies that fill the last round.
    for turn in range(-len(chores), 0):
        bundles[turn % n].append(best_of(chores, agents[turn % n]))
        chores.remove(bundles[turn % n][-1])
    for i in cycle(reversed(range(n))):
        if not liked:
            return bundles
        best = best_of(liked, agents[i])
        if agents[i].value([best]) > 0:
            bundles[i].append(best)
            liked.remove(best)


@claim(agents=2, utilities=Mixed, ensures=[EF1Mixed, ParetoOptimal])
def adjusted_winner(agents, items):
    """The winner starts with all shared goods and no shared chore, and yields item by item."""
    winner, loser = (lambda item, u=agent.value: u([item]) for agent in agents)
    shared = [o for o in items if winner(o) * loser(o) > 0]
    won = {o for o in items if (winner(o) > 0 if o in shared else winner(o) > loser(o))}

    def loser_is_content():
        own = [item for item in items if item not in won]
        lead = agents[1].value(own) - agents[1].value(won)
        return lead >= 0 or any(lead + (loser(o) if o in won else -loser(o)) >= 0 for o in items)

    for item in sorted(shared, key=lambda o: loser(o) / winner(o), reverse=True):
        if loser_is_content():
            break
        won ^= {item}
    return sorted(won), [item for item in items if item not in won]
