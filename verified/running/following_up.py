"""What the default check does beside its sizes: a search, and a grid where they get stuck."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import cycle, islice, product

from verified.engines.net import MISSED
from verified.model.claims import Claim
from verified.model.errors import InputError
from verified.model.notation import counted
from verified.model.results import Result, Verdict
from verified.running.execution import Means, execute
from verified.running.jobs import SEARCH, Job
from verified.running.plans import require_fit
from verified.running.schedule import LONGEST_SIDE_WORK, Series

MOST_GOODS = 30
_SEARCHES = 6


def with_a_search(
    plan: Sequence[Series], means: Means, *, further: bool
) -> tuple[list[Result], list[str], bool]:
    """Like `execute`. The search stays within the sizes of the plan, unless it may go `further`."""
    searching = [each for sizes in plan for each in (_searches(sizes, further), sizes)]
    found, notes, interrupted = execute(searching, means)
    own = [[r for r in found if r.claim == sizes[0].found.claim.id] for sizes in plan]
    grids = [] if interrupted else list(filter(None, map(_grid, plan, own)))
    more: list[Result] = []
    if grids:
        brief = replace(means, timeout=min(means.timeout, LONGEST_SIDE_WORK), journal=None)
        more, _, interrupted = execute(grids, brief)
    merged = (_merged(each, [r for r in more if r.claim == each[0].claim]) for each in own)
    return [result for each in merged for result in each], notes, interrupted


def _searches(sizes: Series, further: bool) -> list[Job]:
    first, last = sizes[0], sizes[-1]
    if not isinstance(last.found.claim, Claim):
        return []
    counts = sorted({job.agents for job in sizes})
    kinds = list(
        product(dict.fromkeys(job.values for job in sizes), dict.fromkeys([counts[-1], counts[0]]))
    )
    most = max(MOST_GOODS * further, last.goods or 0)
    return [
        Job(
            last.found,
            SEARCH,
            n,
            most,
            seed=1000 * last.seed + k,
            least=first.goods or 0,
            values=values,
            is_due=further and k < max(4, len(kinds)),
        )
        for k, (values, n) in enumerate(islice(cycle(kinds), max(_SEARCHES, len(kinds))))
    ]


def _grid(sizes: Series, results: list[Result]) -> list[Job]:
    last, jobs = results[-1], []
    is_stuck = last.verdict is Verdict.UNKNOWN and not last.timed_out and last.engine == "symbolic"
    if (
        is_stuck
        and isinstance(sizes[0].found.claim, Claim)
        and not any(x.counterexample for x in results)
    ):
        with suppress(InputError):
            for job in sizes[sum(each.engine != SEARCH for each in results) - 1 :]:
                require_fit(grid := replace(job, engine="exhaustive", levels=None))
                jobs.append(grid)
    return jobs


def _merged(results: list[Result], grid: list[Result]) -> list[Result]:
    """Only a refutation changes the verdict of the sizes, and only it comes after them."""
    searches = [each for each in results if each.engine == SEARCH]
    *first, last = (each for each in results if each.engine != SEARCH)
    first += [each for each in grid if each.verdict is Verdict.HOLDS]
    if last.verdict is Verdict.REFUTED:
        return [*first, last]
    refuted = [each for each in (*grid, *searches) if each.verdict is Verdict.REFUTED]
    if refuted:
        size = refuted[0].agents, refuted[0].goods
        if any(x.verdict is Verdict.HOLDS and (x.agents, x.goods) == size for x in results):
            refuted[0] = replace(refuted[0], reason=MISSED)
        return [*first, *[last] * (not last.timed_out), refuted[0]]
    tested = [each for each in searches if each.verdict is Verdict.TESTED and each.profiles]
    runs, most = (
        sum(x.profiles or 0 for x in tested),
        max((x.goods or 0 for x in tested), default=0),
    )
    if runs and (last.verdict is not Verdict.HOLDS or most > (last.goods or 0)):
        reach = f"{counted(runs, 'instance')} of up to {most} goods"
        last = replace(last, beyond=f"no counterexample among {reach}")
    return [*first, last]
