"""An agent's pick among a few bundles."""

from verified import Agent, Bundle, subroutine


@subroutine
def favourite(agent: Agent, bundles: tuple[Bundle, ...]) -> int:
    """The place of the bundle that she values most; the first, if several tie."""
    return max(range(len(bundles)), key=lambda place: agent.value(bundles[place]))


@subroutine
def prefers(agent: Agent, *bundles: Bundle) -> tuple[Bundle, ...]:
    """Her favourite of the bundles, and then the others in their order."""
    best = favourite(agent, bundles)
    return (bundles[best], *bundles[:best], *bundles[best + 1 :])
