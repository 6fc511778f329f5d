"""An agent's pick among a few bundles."""

from verified import Agent, Bundle, subroutine


@subroutine
def favourite(agent: Agent, bundles: tuple[Bundle, ...]) -> int:
    """The place of the bundle that she values most; the first, if several tie."""
    return max(range(len(bundles)), key=lambda place: agent.value(bundles[place]))


def prefers(agent: Agent, one: Bundle, other: Bundle) -> tuple[Bundle, Bundle]:
    """The two bundles, the better one first. A tie goes to `one`."""
    return (one, other) if agent.value(one) >= agent.value(other) else (other, one)
