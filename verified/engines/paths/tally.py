"""Parts of the tree of paths, and what was found in them."""

from __future__ import annotations

from dataclasses import dataclass, field
from fractions import Fraction
from math import prod

from verified.model.errors import Undecided
from verified.model.results import Counterexample

Prefix = tuple[tuple[int, int], ...]
"""A subtree: at each fork from the root, the outcome taken and the number of outcomes."""


def share_of(prefix: Prefix) -> float:
    """The share of the work below a prefix, if every fork divided it evenly."""
    return 1 / prod(float(count) for _, count in prefix[:256])


@dataclass
class Tally:
    paths: int = 0
    # A free choice divides a profile evenly among its options, so these can be fractions.
    profiles: int | Fraction = 0
    excluded: int | Fraction = 0
    """The profiles that do not meet the assumptions."""
    failing: int | Fraction = 0
    expected: int | None = None
    """What `profiles` and `excluded` must add up to over the whole tree."""
    chose: bool = False
    max_queries: int = 0
    max_blocks: int = 0
    solver_calls: int = 0
    scope: str | None = None
    reached: set[str] = field(default_factory=set)
    counterexample: Counterexample | None = None
    undecided: Undecided | None = None
    """Why the walk had to stop. The explorer that made this tally cannot be used again."""

    def add(self, later: Tally) -> None:
        self.paths += later.paths
        self.profiles += later.profiles
        self.excluded += later.excluded
        self.failing += later.failing
        self.solver_calls += later.solver_calls
        self.chose |= later.chose
        self.reached |= later.reached
        self.max_queries = max(self.max_queries, later.max_queries)
        self.max_blocks = max(self.max_blocks, later.max_blocks)
        self.expected = later.expected if self.expected is None else self.expected
        self.scope = max(self.scope or "", later.scope or "", key=len) or None
        self.counterexample = self.counterexample or later.counterexample
        self.undecided = self.undecided or later.undecided
