"""The state of one job: the subtrees that are waiting, being walked and done."""

from __future__ import annotations

from dataclasses import replace

from sortedcontainers import SortedDict, SortedSet

from verified.engines.paths.tally import Prefix, Tally, share_of
from verified.model.claims import Claim
from verified.model.existence import wanted_by
from verified.model.results import Result, Verdict
from verified.running.jobs import NET, Job, Slice, conclude, given_up


class Frontier:
    """Prefixes sort in the order of a depth-first walk, and a job ends where one walk would end.

    So the result does not depend on how the tree was divided, or on who finished first.
    """

    def __init__(self, job: Job) -> None:
        self.job = job
        self.waiting = SortedSet([()])
        self.walking: set[Prefix] = set()
        self._done = SortedDict()
        self._end: Prefix | None = None
        claim = job.found.claim
        self._of_cubes = job.engine == "symbolic" and isinstance(claim, Claim) and wanted_by(claim)

    def take(self, after: Prefix | None) -> Prefix:
        """The subtree next to the worker's last, which its caches suit, or else the largest.

        Cubes go largest first, since one of them can be far harder than all the others.
        """
        after = None if self._of_cubes else after
        place = len(self.waiting) if after is None else self.waiting.bisect_right(after)
        prefix: Prefix
        if place < len(self.waiting):
            prefix = self.waiting[place]
        else:
            prefix = min(reversed(self.waiting), key=len)
        self.waiting.remove(prefix)
        self.walking.add(prefix)
        return prefix

    def matters(self, prefix: Prefix) -> bool:
        return self._end is None or prefix <= self._end

    def give_back(self, prefix: Prefix) -> None:
        self.walking.discard(prefix)
        if self.matters(prefix):
            self.waiting.add(prefix)

    def record(self, prefix: Prefix, done: Slice) -> None:
        self.walking.discard(prefix)
        self._done[prefix] = done
        found = done.found
        # A count of profiles goes on past a failure, to say how many fail.
        refuted = isinstance(found, Tally) and found.counterexample and found.expected is None
        if self.matters(prefix) and (refuted or done.undecided):
            self._end = prefix
            del self.waiting[self.waiting.bisect_right(prefix) :]
        self.waiting.update(filter(self.matters, done.remaining))
        if self.settled and prefix != NET and self.result().verdict is Verdict.HOLDS:
            self.waiting.add(NET)

    @property
    def settled(self) -> bool:
        return not self.waiting and not any(map(self.matters, self.walking))

    @property
    def share_done(self) -> float:
        return max(0.0, 1 - sum(map(share_of, (*self.waiting, *self.walking))))

    def result(self) -> Result:
        return self._concluded([done for at, done in self._done.items() if self.matters(at)])

    def cut_short(self, reason: str) -> Result:
        """Unknown, unless a counterexample has been confirmed somewhere."""
        return self._concluded([*self._done.values(), given_up(reason)])

    def _concluded(self, slices: list[Slice]) -> Result:
        result = conclude(self.job, slices)
        if self._of_cubes and len(self._done) > 1 and result.verdict is Verdict.UNKNOWN:
            closed = (
                at for at, done in self._done.items() if not (done.remaining or done.undecided)
            )
            share = f"{100 * sum(map(share_of, closed)):.3g}% of the cubes are settled"
            return replace(result, reason=f"{result.reason}; {share}")
        return result
