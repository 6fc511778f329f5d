"""Plain text. Nothing here is markup, and no control character of a user's gets through."""

from __future__ import annotations

from collections.abc import Sequence

from verified.model.notation import aligned, counted, printable
from verified.model.results import Counterexample, Result, Verdict
from verified.reports.exhibit import exhibit
from verified.reports.summary import Summary

_UNSETTLED = (Verdict.UNKNOWN, Verdict.VACUOUS)


def counterexample_text(found: Counterexample, *, queries: bool = False) -> str:
    shown = exhibit(found)
    lines = [
        *aligned(shown.table),
        *shown.notes,
        *shown.facts,
        shown.failure,
        *(f"  {line}" for line in shown.explanation),
    ]
    if queries:
        lines += [f"Queries: {len(shown.queries)}", *(f"  {line}" for line in shown.queries)]
    return printable("\n".join([f"{shown.title}:", *(f"  {line}" for line in lines)]))


def summary_text(summary: Summary, *, queries: bool = False) -> str:
    lines = [f"{summary.claim}: {summary.verdict_text}", f"  claim: {summary.statement}"]
    for scope, results in zip(summary.scopes, summary.by_engine.values(), strict=True):
        lines.append(f"  {scope}{_extent(results)}")
    if summary.worst_cases and summary.verdict is not Verdict.REFUTED:
        last = summary.worst_cases[-1]
        most = summary.queries_text or f"{last.max_queries} at m = {last.goods}"
        kind = {"random": "most queries seen", "adversary": "fewest queries"}
        lines.append(f"  {kind.get(last.engine, 'most queries')}: {most}")
    if summary.rests_on:
        lines.append(f"  rests on: {', '.join(summary.rests_on)}")
    lines += [f"  {line}" for note in summary.notes for line in note.split("\n")]
    if summary.counterexample is not None:
        lines += ["", counterexample_text(summary.counterexample, queries=queries)]
    return printable("\n".join(lines))


def _extent(results: Sequence[Result]) -> str:
    """What was covered at the last size that was settled."""
    unsettled = {(r.agents, r.goods) for r in results if r.verdict in _UNSETTLED}
    last = next((r for r in reversed(results) if (r.agents, r.goods) not in unsettled), None)
    if last is None or last.scope is None:
        return ""
    counts = [] if last.paths is None else [counted(last.paths, "path")]
    if last.profiles is not None and last.engine == "exhaustive":
        counts.append(counted(last.profiles, "profile"))
        counts += [f"{last.failing_profiles:,} failing"] if last.failing_profiles else []
    if last.verdict is Verdict.REFUTED and last.engine != "exhaustive":
        counts = []
    at = f"at m = {last.goods}, " if last.goods is not None and len(results) > 1 else ""
    return f"; {at}{last.scope}" + (f" ({', '.join(counts)})" if counts else "")
