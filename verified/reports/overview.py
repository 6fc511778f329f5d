"""The paper at a glance: one row for each statement, with the most that has been established."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

from verified.model.notation import counted, span_text
from verified.model.results import Verdict
from verified.reports.summary import Summary

HEADINGS = ("statement", "what it says", "what is established")


@dataclass(frozen=True)
class Row:
    name: str
    about: str
    verdict: Verdict
    established: str
    beyond: bool = False
    """Whether it is not in the paper."""


def rows(summaries: Sequence[Summary]) -> list[Row]:
    """Empty unless the summaries are those of the paper's claims."""
    by_id = {each.claim: each for each in summaries}
    places = sorted((s.place, s.claim) for s in summaries if s.place is not None)
    found = []
    for _, name in places:
        main, repair = by_id[name], by_id.get(f"{name}-repaired")
        text = _established(main)
        if repair is not None:
            text += f"; its repair: {_established(repair)}"
        about = main.about.removeprefix("Not in the paper: ")
        beyond = about != main.about
        about = about[0].upper() + about[1:] if beyond else about
        found.append(Row(name, about, main.verdict, text, beyond))
    return found


def closing_lines(summaries: Sequence[Summary]) -> list[str]:
    own = [row for row in rows(summaries) if not row.beyond]
    proved, bounded = (
        sum(row.verdict is v for row in own) for v in (Verdict.PROVED, Verdict.HOLDS)
    )
    false = [row.name for row in own if row.verdict is Verdict.REFUTED]
    open_ = len(own) - proved - bounded - len(false)
    surprises = [each.claim for each in summaries if each.surprising]
    recorded = (
        f"NOT AS RECORDED: {', '.join(surprises)}" if surprises else "each as its spec records"
    )
    return [
        f"The paper's {counted(len(own), 'statement')}: {proved} proved for every m, and "
        f"{bounded} holding up to a size{f'; {open_} not settled' * bool(open_)}.",
        f"False as printed: {', '.join(false) or 'none'}. `verified check ID` shows why.",
        f"{counted(len(summaries), 'claim')} were checked, {recorded}. --verbose lists them.",
    ]


def _established(summary: Summary) -> str:
    if summary.counterexample is not None:
        instance = summary.counterexample.instance
        return f"false at m = {instance.goods}, n = {instance.agents}"
    proved = [r.agents for r in summary.results if r.verdict is Verdict.PROVED]
    if summary.verdict is Verdict.PROVED:
        if None in proved:
            return "proved for every m and n"
        return f"proved for {summary.every_m}, n = {span_text(sorted(filter(None, proved)))}"
    if summary.verdict is not Verdict.HOLDS:
        return summary.verdict.value
    # An enumeration covers only some values, and a sample only some instances.
    whole = [r for r in summary.results if r.verdict is Verdict.HOLDS and r.engine != "exhaustive"]
    whole = [r for r in whole if r.engine != "encoding"] or whole
    most = min(max(r.goods or 0 for r in whole if r.agents == n) for n in {r.agents for r in whole})
    return (
        f"holds up to m = {most}"
        + f", n = {span_text(sorted({r.agents or 0 for r in whole}))}"
        + f" ({summary.why_bounded})" * bool(summary.why_bounded and most < 6)
    )
