"""One engine on one claim at one size: a slice of that work, and the result of all the slices."""

from __future__ import annotations

import gc
import importlib
import time
from collections.abc import Collection
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from typing import TYPE_CHECKING

from verified.engines.inspection import require_readable, unreached
from verified.engines.net import SHARE, Catch
from verified.engines.paths.tally import Prefix, Tally
from verified.model import properties
from verified.model.claims import Claim
from verified.model.decimals import READ_AS_DECIMALS, Met
from verified.model.errors import SuiteError, Undecided
from verified.model.existence import wanted_by
from verified.model.lower_bounds import LowerBound
from verified.model.parameters import Values, values_text
from verified.model.properties import BlockBound, QueryBound
from verified.model.results import ALL_REAL, ANY, Counterexample, Instance, Result, Verdict
from verified.processes import apart
from verified.running import catalogue
from verified.running.loading import Found

if TYPE_CHECKING:
    from verified.engines.existence.cubes import Cubes
    from verified.engines.paths.explorer import Explorer

PROVE, REPLAY, SEARCH, INSTANCE = "prove", "replay", "search", "instance"

NET: Prefix = ((1 << 30, 1),)
"""Stands for the last slice of a job that holds: the samples that check the engine."""

_WORTH_COLLECTING, _WORTH_MERGING = 30 << 20, 15_000

_MODULES = {
    "symbolic": ("paths.explorer", "symbolic.regions"),
    "exhaustive": ("paths.explorer", "exhaustive.boxes"),
    "merged": ("prover",),
    "encoding": ("encoding",),
    "random": ("sampling.hunt",),
    "adversary": ("games",),
    PROVE: ("prover",),
    SEARCH: ("sampling.further",),
    REPLAY: (),
    INSTANCE: (),
}
ENGINES = tuple(name for name in _MODULES if name not in (PROVE, SEARCH, REPLAY, INSTANCE))


@dataclass(frozen=True, eq=False)
class Job:
    found: Found
    engine: str
    agents: int
    goods: int | None
    levels: int | None = None
    seed: int = 0
    stored: Counterexample | None = None
    """What a replay runs again."""
    evidence: bool = False
    """Whether the run keeps its scripts, or writes its certificate."""
    on: Instance | None = None
    """The one instance that is checked."""
    least: int = 0
    """The fewest goods that a search tries."""
    is_due: bool = False
    """Whether a search is made even if all sizes have passed."""
    may_merge: bool = False
    """Whether `merged` gets a brief try first."""
    values: Values = ()
    """Those of the claim's parameters, unless the job is about all."""

    def __post_init__(self) -> None:
        if isinstance(claim := self.found.claim, Claim) and self.values:
            object.__setattr__(self, "found", replace(self.found, claim=claim.at(self.values)))

    @property
    def key(self) -> str:
        return repr(
            (self.found.claim.id, self.engine, *self.size, self.levels, self.seed, *self.values)
        )

    @property
    def size(self) -> tuple[int, int | None]:
        return self.agents, self.goods

    def result(self, verdict: Verdict, reason: str | None = None) -> Result:
        return Result(
            self.found.claim.id,
            self.engine,
            self.agents or None,
            self.goods,
            verdict,
            reason=reason,
        )


@dataclass(frozen=True)
class Slice:
    """What one task found: part of a tree of paths, or the whole result of a job with no parts."""

    found: Tally | Result
    remaining: tuple[Prefix, ...] = ()
    seconds: float = 0.0
    files: tuple[tuple[str, str], ...] = ()
    """The files that the code has read since the worker's last slice, with their digests."""
    notes: tuple[str, ...] = ()

    @property
    def undecided(self) -> bool:
        if isinstance(self.found, Result):
            return self.found.verdict is Verdict.UNKNOWN
        return self.found.undecided is not None


def given_up(reason: str) -> Slice:
    return Slice(Tally(undecided=Undecided(reason)))


def preload(engine: str) -> None:
    """Import an engine once, before the processes that will use it are forked."""
    for module in _MODULES[engine]:
        importlib.import_module(f"verified.engines.{module}")


class Bench:
    """Where a worker does slices. It keeps what it has learnt about the open jobs."""

    def __init__(self) -> None:
        self._explorers: dict[str, tuple[Explorer | Cubes, str]] = {}
        self._dropped = 0

    def keep_only(self, keys: Collection[str]) -> None:
        kept = [(key, each) for key, each in self._explorers.items() if key in keys]
        self._dropped += self._load()
        self._explorers = dict(kept[-2:])
        self._dropped -= self._load()
        # An explorer is full of cycles, and a worker hardly ever collects those by itself.
        if self._dropped > _WORTH_COLLECTING:
            self._dropped = 0
            del kept
            gc.collect()

    def _load(self) -> int:
        return sum(explorer.load() for explorer, _ in self._explorers.values())

    def work(self, job: Job, prefix: Prefix, seconds: float, passed: Result | None) -> Slice:
        start, floats = time.perf_counter(), Met.floats
        job.found.enter()
        properties.applied.clear()
        try:
            whole = _at_once(job) if passed is None else _under_the_net(job, passed)
            whole = whole or (_merged_in_time(job) if job.may_merge and not prefix else None)
            done = Slice(whole) if whole else self._explore(job, prefix, seconds)
        except Undecided as undecided:
            done = given_up(str(undecided))
        if done.undecided:
            self._explorers.pop(job.key, None)
        scope = done.found.scope
        if scope and Met.floats > floats and READ_AS_DECIMALS not in scope:
            done = replace(done, found=replace(done.found, scope=f"{scope}, {READ_AS_DECIMALS}"))
        return replace(done, seconds=time.perf_counter() - start, notes=_on_the_notions(job))

    def _explore(self, job: Job, prefix: Prefix, seconds: float) -> Slice:
        from verified.engines.paths.explorer import Explorer

        claim, goods = job.found.claim, job.goods
        assert isinstance(claim, Claim) and goods is not None
        explorer_of = partial(Explorer, claim, job.agents, goods)
        if (
            job.key not in self._explorers
            and job.engine == "symbolic"
            and wanted_by(claim) is not None
        ):
            from verified.engines.existence.deciding import begin

            begun = begin(claim, job.agents, goods)
            if isinstance(begun, Tally):
                return Slice(begun)
            self._explorers[job.key] = begun, claim.scope
        elif job.key not in self._explorers and job.engine == "symbolic":
            from verified.engines.symbolic.regions import Regions

            regions = partial(Regions, claim.utilities, claim.functions(job.agents), goods)
            self._explorers[job.key] = explorer_of(regions), claim.scope
        elif job.key not in self._explorers:
            from verified.engines.exhaustive.boxes import NeedsLevels, Profiles
            from verified.engines.exhaustive.scopes import families
            from verified.engines.exhaustive.tables import table_of
            from verified.engines.paths.variables import MOST_WEIGHT

            *order_types, family = families(claim.utilities, goods, job.levels)
            # Whether order types cover the code is known only at the end, so they go in one piece.
            for each in () if prefix or claim.weighted else order_types:
                tally, _ = explorer_of(partial(Profiles, table_of(each))).explore((), None)
                if not isinstance(tally.undecided, NeedsLevels):
                    tally.scope = f"{each.describe()}, {ALL_REAL}"
                    return Slice(tally)
            profiles = partial(Profiles, table_of(family))
            weights = f", with weights in 1..{MOST_WEIGHT}" * claim.weighted
            self._explorers[job.key] = explorer_of(profiles), family.describe() + weights
        explorer, scope = self._explorers[job.key]
        tally, remaining = explorer.explore(prefix, seconds)
        tally.scope = scope
        return Slice(tally, tuple(remaining))


def _on_the_notions(job: Job) -> tuple[str, ...]:
    """Only a run shows which notions the code applies through `holds`, and to whom."""
    claim, notions = job.found.claim, list(properties.applied.values())
    if not isinstance(claim, Claim):
        return ()
    claim.require_meaning(notions)
    return tuple(properties.ignoring_weights(notions)) if claim.weighted else ()


def _at_once(job: Job) -> Result | None:
    """The result of a job that cannot be divided, or None if it can."""
    claim, agents, goods = job.found.claim, job.agents, job.goods
    if job.stored is not None:
        from verified.running.replaying import run_again

        assert isinstance(claim, Claim)
        return run_again(claim, job.stored)
    if job.on is not None:
        from verified.running.replaying import run_on

        assert isinstance(claim, Claim)
        return run_on(claim, job.on)
    if job.engine == SEARCH:
        from verified.engines.sampling.further import look_further

        assert isinstance(claim, Claim) and goods is not None
        return look_further(claim, agents, job.least, goods, job.seed)
    if goods is not None and not claim.applies_to(goods):
        return job.result(Verdict.VACUOUS, f"the claim is not about m = {goods}")
    if isinstance(claim, LowerBound):
        from verified.running.lower_bounds import settle

        return settle(claim, job.result(Verdict.UNKNOWN), scripts=job.evidence)
    if goods is None:
        from verified.engines.prover import prove

        return prove(claim, None if agents == ANY else agents, scripts=job.evidence)
    if job.engine == "encoding":
        from verified.engines.encoding import check

        return check(claim, catalogue.encodings()[claim.id], agents, goods, scripts=job.evidence)
    if job.engine == "merged":
        from verified.engines.prover import check_merged

        return check_merged(claim, agents, goods, scripts=job.evidence)
    if job.engine == "random":
        from verified.engines.sampling.hunt import hunt

        return hunt(claim, agents, goods, job.seed)
    require_readable(claim.properties, wanted_by(claim), claim.assuming, claim.utilities.axioms)
    if job.engine == "symbolic" and job.evidence and wanted_by(claim) is not None:
        from verified.certificates.solving import with_refutation

        return with_refutation(claim, agents, goods)
    if job.engine == "symbolic" and job.evidence:
        from verified.certificates.building import certified

        return certified(claim, agents, goods)
    return None


def _merged_in_time(job: Job) -> Result | None:
    """Only a pass counts. It gets about the time that a plain loop over the class would take."""
    from verified.engines.exhaustive.tables import Family, table_of

    claim = job.found.claim
    assert isinstance(claim, Claim) and job.goods is not None
    functions = len(table_of(Family(claim.utilities, job.goods, job.levels)))
    profiles = functions ** claim.functions(job.agents)
    with suppress(Undecided):
        if profiles >= _WORTH_MERGING:
            merged = partial(_at_once, replace(job, engine="merged"))
            result = apart(merged, min(profiles // _WORTH_MERGING, 10) + 1)
            return result if result and result.verdict is Verdict.HOLDS else None
    return None


def _under_the_net(job: Job, passed: Result) -> Result:
    claim, catch, among = job.found.claim, Catch(), None
    assert job.goods is not None
    if job.on is not None:
        return passed
    if isinstance(claim, LowerBound):
        from verified.engines import games

        if games.can_be_played(claim, job.goods):
            games.check_adversary(claim, job.agents, job.goods)
        return passed
    if job.engine == "exhaustive" and ALL_REAL not in (passed.scope or ""):
        from verified.engines.exhaustive.scopes import families
        from verified.engines.exhaustive.tables import table_of

        among = table_of(families(claim.utilities, job.goods, job.levels)[-1]).drawn
    catch.cast(claim, job.agents, job.goods, SHARE * (passed.seconds or 0), among=among)
    return catch.judge(passed)


def conclude(job: Job, slices: list[Slice]) -> Result:
    """The result of a job from its slices, in the order of the tree."""
    notes = tuple(sorted({note for each in slices for note in each.notes}))
    result = next((each.found for each in slices[::-1] if isinstance(each.found, Result)), None)
    if slices[-1].undecided and result is not None and result.verdict is Verdict.HOLDS:
        slices, result = [each for each in slices if isinstance(each.found, Tally)], None
    if result is None:
        total = Tally()
        for each in slices:
            assert isinstance(each.found, Tally)
            total.add(each.found)
        result = _judged(job, total)
    found = result.counterexample and replace(result.counterexample, source=job.found.source)
    seconds = sum(each.seconds for each in slices)
    if isinstance(job.found.claim, Claim) and job.found.claim.always:
        result = replace(result, max_queries=None, max_blocks=None)
    result = replace(result, parameters=values_text(job.values) or None, notes=notes or None)
    return replace(result, counterexample=found, seconds=seconds, untested=_untested(job, result))


def _untested(job: Job, result: Result) -> tuple[str, ...] | None:
    """The bounds that no algorithm could exceed at this size."""
    claim, goods = job.found.claim, job.goods
    if result.verdict.exit_code or goods is None or not isinstance(claim, Claim):
        return None
    sets = claim.functions(job.agents) * ((1 << min(goods, 256)) - 1)
    loose = {
        QueryBound.name: result.query_bound is not None and result.query_bound >= sets,
        BlockBound.name: claim.block_bound is not None and 2 * claim.block_bound >= goods,
    }
    return tuple(name for name in loose if loose[name]) or None


def _judged(job: Job, total: Tally) -> Result:
    claim = job.found.claim
    result = replace(job.result(Verdict.HOLDS), scope=total.scope, solver_calls=total.solver_calls)
    if total.expected is not None and total.undecided is None:
        if total.profiles + total.excluded != total.expected:
            counted = total.profiles + total.excluded
            raise SuiteError(f"{claim.id}: the leaves hold {counted} of {total.expected} profiles")
        # With choices, a profile can fail or be excluded in one way and not in another.
        profiles = total.expected if total.chose and total.excluded else int(total.profiles)
        failing = None if total.chose and total.failing else int(total.failing)
        result = replace(result, profiles=profiles if total.paths else 0, failing_profiles=failing)
    walked = job.engine != "symbolic" or not isinstance(claim, Claim) or wanted_by(claim) is None
    if total.counterexample is not None:
        found, paths = total.counterexample, total.paths if walked else None
        result = replace(result, agents=found.instance.agents, goods=found.instance.goods)
        return replace(result, verdict=Verdict.REFUTED, paths=paths, counterexample=found)
    if total.undecided is not None:
        return replace(result, verdict=Verdict.UNKNOWN, reason=str(total.undecided))
    if not total.paths:
        return replace(result, verdict=Verdict.VACUOUS, reason="no instance meets the assumptions")
    assert isinstance(claim, Claim) and job.goods is not None
    return (
        result
        if not walked
        else replace(
            result,
            paths=total.paths,
            max_queries=total.max_queries,
            query_bound=claim.query_bound(job.goods, job.agents),
            max_blocks=total.max_blocks,
            unreached=unreached(claim, total.reached),
        )
    )
