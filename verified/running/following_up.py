"""What the default check does when its own sizes have given no counterexample."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial

from verified.model.claims import Claim
from verified.model.errors import InputError
from verified.model.results import Result, Verdict, overall
from verified.running.execution import Means, execute
from verified.running.jobs import SEARCH, Job
from verified.running.plans import require_fit
from verified.running.schedule import Series

MOST_GOODS = 30
_SECONDS = 20.0


def followed_up(
    plan: Sequence[Series], results: list[Result], means: Means, *, further: bool
) -> tuple[list[Result], bool]:
    """The results with what a grid of values and a search add, and whether Ctrl-C came.

    The search stays within the sizes of the plan, unless it may go `further`.
    """
    own = {
        s[0].found.claim.id: [r for r in results if r.claim == s[0].found.claim.id] for s in plan
    }
    brief = replace(means, timeout=min(means.timeout, _SECONDS), journal=None)
    more: list[Result] = []
    for stage in (_grid, _search):
        refuted = {each.claim for each in more if each.counterexample}
        stages = (
            stage(series, own[name], further)
            for series, name in zip(plan, own, strict=True)
            if isinstance(series[0].found.claim, Claim) and name not in refuted
        )
        added = list(filter(None, stages))
        found, _, interrupted = execute(added, brief) if added else ([], [], False)
        more += found
        if interrupted:
            break
    merged = (_merged(own[name], [r for r in more if r.claim == name]) for name in own)
    return [result for each in merged for result in each], interrupted


def _is_stuck(results: list[Result]) -> bool:
    last = results[-1]
    return last.verdict is Verdict.UNKNOWN and not last.timed_out


def _grid(series: Series, results: list[Result], further: bool) -> list[Job]:
    jobs = []
    with suppress(InputError):
        for job in series[len(results) - 1 :] if _is_stuck(results) else ():
            require_fit(grid := replace(job, engine="exhaustive"))
            jobs.append(grid)
    return jobs


def _search(series: Series, results: list[Result], further: bool) -> list[Job]:
    passed = overall(results) in (Verdict.HOLDS, Verdict.VACUOUS)
    if not (_is_stuck(results) or (further and passed)):
        return []
    least, last = (results[-1].goods or 0) + passed, series[-1]
    most = MOST_GOODS if further else last.goods or 0
    counts = sorted({job.agents for job in series})
    ends = dict.fromkeys([counts[0], counts[-1]] if least <= most else [])
    values = dict.fromkeys(job.values for job in series)
    searched = partial(Job, last.found, SEARCH, goods=most, seed=last.seed, least=least)
    return [searched(agents=n, values=x) for n in ends for x in values]


def _merged(first: list[Result], more: list[Result]) -> list[Result]:
    """Only a refutation changes the verdict, and only it comes after the first results."""
    held = [each for each in more if each.verdict is Verdict.HOLDS]
    refuted = [each for each in more if each.verdict is Verdict.REFUTED]
    beyond = None if refuted else next((each.beyond for each in more[::-1] if each.beyond), None)
    return [*first[:-1], *held, replace(first[-1], beyond=beyond), *refuted]
