"""Lines of a table that are no agent and no good, told by their headings and by their numbers."""

from __future__ import annotations

import re
from collections.abc import Sequence
from fractions import Fraction
from math import prod

TOTAL, AVERAGE, QUANTITY, ENTITLEMENT = "a total", "an average", "a quantity", "an entitlement"
STAMP, DETAIL = "a time stamp", "a detail of the goods"

Line = Sequence[Fraction]

_WORDS = {
    TOTAL: r"(grand |sub-?)?(totals?|sum|summe|gesamt\w*|totaal|"
    "totale|somme|suma|итого|всего|合计|合計|Σ)",
    AVERAGE: r"average|avg|mean|durchschnitt|mittelwert|moyenne|promedio|среднее|平均",
    QUANTITY: r"quantit(y|ies|é|à)|qty|count|copies|units|pieces|pcs|how many|"
    "anzahl|menge|stück|cantidad|количество|数量",
    ENTITLEMENT: r"entitlements?|weight|share|quota|stake|anteil|erbteil|доля",
    DETAIL: r"(market |estimated |appraised )?(price|cost|value)|estimate|appraisal",
}
_BESIDE = (
    r"( (of )?(points?|pts|values?|scores?|bids?|spent|available|estate|items|%))?( ?\(.*\))?\W*"
)
_HEADINGS = {role: re.compile(f"({words}){_BESIDE}", re.I) for role, words in _WORDS.items()}
_HINTS = {role: re.compile(rf"\b({_WORDS[role]})\b", re.I) for role in (TOTAL, AVERAGE)}

_NO_CHANCE = 500
"""A match is not put down to chance if it is one of about this many possibilities."""


def by_heading(name: str) -> str | None:
    return next((role for role, words in _HEADINGS.items() if words.fullmatch(name)), None)


def hinted(name: str) -> str | None:
    """What a heading may mean, if its numbers agree: "Total Recall" may also be a film."""
    return next((role for role, words in _HINTS.items() if words.search(name)), None)


def sums_up(role: str, line: Line, others: Sequence[Line]) -> bool:
    """Whether the line is the total, or the rounded average, of the others."""
    if not others:
        return False
    sums = (sum(each) for each in zip(*others, strict=True))
    if role == TOTAL:
        return all(own == total for own, total in zip(line, sums, strict=True))
    unit = next((u for u in (1, 10, 100) if all((v * u).denominator == 1 for v in line)), 1000)
    pairs = zip(line, sums, strict=True)
    return all(abs(own - Fraction(total, len(others))) * 2 * unit <= 1 for own, total in pairs)


def by_numbers(line: Line, others: Sequence[Line], *, agents: bool, first: bool) -> str | None:
    """What a first or last line of `agents`, or of goods, seems to be."""
    if len(others) < 2:
        return None
    spreads = (max(each) - min(each) + 1 for each in zip(*(o[:64] for o in others), strict=True))
    if sums_up(TOTAL, line, others) and prod(abs(v) + 1 for v in line[:64]) >= _NO_CHANCE:
        return TOTAL if line not in others and len(line) > 1 else None
    if sums_up(AVERAGE, line, others) and line not in others and prod(spreads) >= 10 * _NO_CHANCE:
        return AVERAGE
    largest = max(max(each) for each in others)
    if first and min(line) > 10**9 + 1000 * largest and max(line) < min(line) * Fraction(11, 10):
        return STAMP
    if agents:
        counts = all(v.denominator == 1 and 1 <= v <= 12 for v in line) and 1 in line
        small = all(5 * sum(line) <= sum(each) for each in others)
        return QUANTITY if first and counts and small and len(line) > 2 else None
    budgets = {sum(each) for each in zip(*others, strict=True)}
    spent = budgets in ({100}, {1000}) and len(set(line)) > 1
    whole = all(v.denominator == 1 for each in others for v in each)
    return (
        ENTITLEMENT
        if min(line) > 0 and len(line) > 1 and (spent or (whole and sum(line) == 1))
        else None
    )
