"""The other open question: four additive agents. Halving twice is the natural try, and fails."""

from verified import EF1, Additive, claim
from verified.algorithms.two_agents import cut_and_choose


@claim(agents=4, utilities=Additive, ensures=EF1)
def halve_twice(agents, goods):
    """Agents 0 and 2 divide for their pairs, and each pair then divides its half."""
    ours, theirs = cut_and_choose([agents[0], agents[2]], goods)
    return (*cut_and_choose(agents[:2], ours), *cut_and_choose(agents[2:], theirs))
