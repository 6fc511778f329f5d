"""Engines check one another: where two cover the same instance, they must say the same."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable
from itertools import permutations

from verified.model.errors import SuiteError
from verified.model.results import ALL_REAL, Result, Verdict

_RUN_THE_CODE = ("symbolic", "exhaustive", "random", "prove", "merged")


def require_agreement(results: Iterable[Result]) -> None:
    groups: dict[tuple[str, int | None], list[Result]] = defaultdict(list)
    for result in results:
        groups[result.claim, result.agents].append(result)
    for group in groups.values():
        if len({result.engine for result in group}) > 1:
            for wide, other in permutations(group, 2):
                problem = _contradiction(wide, other) if _covers(wide, other) else None
                if problem:
                    size = f"n = {other.agents}, m = {other.goods}"
                    raise SuiteError(f"the engines disagree on {other.claim} at {size}: {problem}")


def _covers(wide: Result, other: Result) -> bool:
    """Whether `wide` speaks of every run that `other` made. Our code is one reading of a text."""
    whole = wide.engine in ("symbolic", "merged", "encoding", "prove") or ALL_REAL in (
        wide.scope or ""
    )
    return whole and wide.goods in (None, other.goods) and other.engine in _RUN_THE_CODE


def _contradiction(wide: Result, other: Result) -> str | None:
    clean = wide.verdict in (Verdict.HOLDS, Verdict.PROVED)
    inhabited = other.verdict in (Verdict.HOLDS, Verdict.TESTED, Verdict.REFUTED)
    if (clean and other.verdict is Verdict.REFUTED) or (
        wide.verdict is Verdict.VACUOUS and inhabited
    ):
        return f"{wide.engine} says {wide.verdict}, and {other.engine} says {other.verdict}"
    if clean and wide.max_queries is not None and (other.max_queries or 0) > wide.max_queries:
        return (
            f"{wide.engine} finds at most {wide.max_queries} queries, "
            f"and {other.engine} finds {other.max_queries}"
        )
    return None
