"""How a spec enters a claim in the table of `verified paper`."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

from verified.model.claims import Claim
from verified.model.lower_bounds import LowerBound
from verified.model.results import Verdict

Reach = int | Mapping[int, int] | None
"""The most goods to try: for every number of agents, or for each of some. None: leave it out."""


@dataclass(frozen=True)
class Listing:
    claim: Claim | LowerBound
    expected: Verdict
    """`holds` or `refuted`. It is only ever compared with what a run finds."""
    reach: Mapping[str, tuple[Reach, Reach]]
    """For each bounded engine, how far it goes in a quick run and in a deep one."""
    prove: Mapping[int, bool]
    """The numbers of agents to prove it for, and whether that waits for a deep run."""
    why_bounded: str = ""
    """What keeps a quick run from a proof, and from 6 goods."""

    @property
    def engines(self) -> list[str]:
        return [*self.reach, *(["prove"] if self.prove else [])]

    def sizes(self, engine: str, *, deep: bool) -> Iterator[tuple[int, int]]:
        """Pairs of a number of agents and the most goods to try for them."""
        reach = self.reach.get(engine, (None, None))[deep]
        if isinstance(reach, int):
            yield from ((agents, reach) for agents in self.claim.agents)
        elif reach is not None:
            yield from reach.items()


def holds(
    claim: Claim | LowerBound,
    *,
    prove: bool | Mapping[int, bool] = False,
    why_bounded: str = "",
    **reach: tuple[Reach, Reach],
) -> Listing:
    if isinstance(prove, bool):
        prove = dict.fromkeys(claim.agents if prove else (), False)
    return Listing(claim, Verdict.HOLDS, reach, prove, why_bounded)


def refuted(claim: Claim | LowerBound, **reach: tuple[Reach, Reach]) -> Listing:
    return Listing(claim, Verdict.REFUTED, reach, {})
