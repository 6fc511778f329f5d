"""What one person's answers imply, so that she is not asked what is known or held to nonsense."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from itertools import pairwise
from typing import Protocol

from verified.engines.solver import Script
from verified.model.bundle import Bundle
from verified.terms.smtlib import numeral

Said = Sequence[tuple[Bundle, Fraction]]


class Deduction(Protocol):
    rule: str

    def against(self, said: Said, bundle: Bundle, value: Fraction) -> Said:
        """Earlier answers with which this one cannot be true; none if it can."""

    def value(self, said: Said, bundle: Bundle) -> Fraction | None: ...
    def at_least(self, said: Said, one: Bundle, other: Bundle) -> bool: ...


class FromMonotonicity:
    rule = "more goods are never worth less"

    def against(self, said: Said, bundle: Bundle, value: Fraction) -> Said:
        return [
            (other, its)
            for other, its in said
            if (its > value and not other - bundle) or (its < value and not bundle - other)
        ][-1:]

    def value(self, said: Said, bundle: Bundle) -> Fraction | None:
        low, high = self._range(said, bundle)
        return low if low == high else None

    def at_least(self, said: Said, one: Bundle, other: Bundle) -> bool:
        high = self._range(said, other)[1]
        return high is not None and self._range(said, one)[0] >= high

    @staticmethod
    def _range(said: Said, bundle: Bundle) -> tuple[Fraction, Fraction | None]:
        said = [(Bundle(), Fraction(0)), *said]
        low = max(value for other, value in said if not other - bundle)
        return low, min((value for other, value in said if not bundle - other), default=None)


class FromAdditivity:
    """A linear program with one unknown for each cut that the sets make in the line."""

    rule = "values add up, and none is negative"

    def __init__(self) -> None:
        self._solver = Script({"unsat_core": True})

    def against(self, said: Said, bundle: Bundle, value: Fraction) -> Said:
        if self._possible([*said, (bundle, value)], "true"):
            return []
        names = self._solver.send("(get-unsat-core)").strip("()\n ").split()
        return [each for place, each in enumerate(said) if f"said{place}" in names]

    def value(self, said: Said, bundle: Bundle) -> Fraction | None:
        self._possible(said, "true", bundle)
        [found] = self._solver.values([_worth(bundle)])
        return (
            None
            if self._possible(said, f"(distinct {_worth(bundle)} {numeral(found)})", bundle)
            else found
        )

    def at_least(self, said: Said, one: Bundle, other: Bundle) -> bool:
        return not self._possible(said, f"(< {_worth(one)} {_worth(other)})", one, other)

    def _possible(self, said: Said, fact: str, *sets: Bundle) -> bool:
        runs = (run for bundle in (*sets, *(each for each, _ in said)) for run in bundle.key)
        cuts = sorted({cut for first, last in runs for cut in (first, last + 1)})
        commands = [
            *(f"(declare-const before{cut} Real)" for cut in cuts),
            *(f"(assert (<= before{a} before{b}))" for a, b in pairwise(cuts)),
            *(
                f"(assert (! (= {_worth(b)} {numeral(v)}) :named said{k}))"
                for k, (b, v) in enumerate(said)
            ),
        ]
        self._solver.send("(pop)" * bool(self._solver.calls) + "(push)")
        return self._solver.satisfiable(f"{''.join(commands)}(assert {fact})(check-sat)")


def _worth(bundle: Bundle) -> str:
    runs = (f"(- before{last + 1} before{first})" for first, last in bundle.key)
    return f"(+ 0.0 0.0 {' '.join(runs)})"
