"""Why a function under `@always` is false on an instance: the line, and the tests that failed."""

from __future__ import annotations

import inspect
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from itertools import groupby, takewhile
from types import FrameType
from typing import Any

from verified.engines.explaining import Reader, shortened
from verified.model.bundle import Bundle
from verified.model.conditions import Condition, as_term
from verified.model.errors import Undecided
from verified.model.notation import set_text
from verified.model.observer import current
from verified.model.results import Instance
from verified.model.source import caller_line, is_machinery, shown_path
from verified.terms.language import BOOL, FALSE, Term, make, truth

_MOST_SUSPECTS = 6


def why_false(function: Callable[[], Any], instance: Instance) -> tuple[str, ...]:
    """`function` runs on formal values. If that fails, the concrete run has failed all the same."""
    with suppress(Exception, Undecided):
        run = _Run(instance)
        result = run.result_of(function)
        if not run.at(result):
            run.tests += [(result, "")] * (result is not FALSE)
            tests = _tests_to_blame(run, function) if result is FALSE else run.leading_up_to(-1)
            causes = list(dict.fromkeys(x for each in tests for x in run.causes(each)))
            line = next((run.lines[x] for x in causes[::-1] if x in run.lines), run.returned_at)
            return shortened([f"at {line}"] * bool(line), run.told(causes))
    return ()


def _tests_to_blame(run: _Run, function: Callable[[], Any]) -> list[Term]:
    """Those of the last line at which the opposite outcome would have made a difference."""
    last_at = {line: place for place, (_, line) in enumerate(run.tests)}
    for place in sorted(last_at.values(), reverse=True)[:_MOST_SUSPECTS]:
        test, line = run.tests[place]
        other = _Run(run.instance, (run.times[place], line, not run.at(test)), run.time)
        with suppress(Exception, Undecided):
            if other.at(other.result_of(function)) or other.ending != run.ending:
                return run.leading_up_to(place)
    return []


@dataclass(frozen=True)
class _Verdict:
    """That of a property on an allocation, and the tests that it took."""

    notion: str
    allocation: str
    tests: tuple[Term, ...] = field(compare=False)


class _Run(Reader):
    def __init__(
        self, instance: Instance, forced: tuple[int, str, bool] | None = None, usual: int = 0
    ) -> None:
        """`forced` is a time, a line, and the outcome of each test there from then on."""
        super().__init__(instance)
        self._forced, self._most_time = forced, 10 * usual + 1000
        self._judging, self._calls = False, list[int]()
        self._verdicts: dict[Term, _Verdict] = {}
        self.lines: dict[Term, str] = {}
        self.time, self.times, self.returned_at = 0, list[int](), ""

    @property
    def ending(self) -> tuple[str, list[str]]:
        return self.returned_at, [line for _, line in self.tests[-1:]]

    def result_of(self, function: Callable[[], Any]) -> Term:
        token, profiler = current.set(self), sys.getprofile()
        sys.setprofile(self._on_call_or_return)
        try:
            return as_term(function())
        finally:
            sys.setprofile(profiler)
            current.reset(token)

    def _on_call_or_return(self, frame: FrameType, event: str, returned: object) -> None:
        """A function that returns no truth, such as an algorithm, computes and does not judge."""
        code = frame.f_code
        if self._judging or code.co_flags & inspect.CO_GENERATOR or is_machinery(code.co_filename):
            return
        if event == "call":
            self._calls.append(len(self.tests))
        elif event == "return":
            start, self.returned_at = (
                self._calls.pop(),
                f"{shown_path(code.co_filename)}:{frame.f_lineno}",
            )
            if not isinstance(returned, bool | Condition):
                del self.tests[start:], self.times[start:]

    def holds(self, test: Term) -> Condition:
        if not self._judging:
            self.lines |= dict.fromkeys(self.causes(test), caller_line())
        return Condition(test)

    def truth(self, test: Term) -> bool:
        outcome = super().truth(test)
        if self._judging:
            return outcome
        self.times.append(self.time)
        self.time += 1
        if self._forced is None:
            return outcome
        if self.time > self._most_time:
            self.give_up("a forced test has made a loop endless")
        since, line, forced = self._forced
        return forced if self.time > since and self.tests[-1][1] == line else outcome

    def applied(self, notion: str, bundles: Sequence[Bundle], judge: Callable[[], Any]) -> Any:
        if self._judging:
            return judge()
        start, self._judging = len(self.tests), True
        try:
            result = as_term(judge())
        finally:
            self._judging, steering = False, [test for test, _ in self.tests[start:]]
            del self.tests[start:]
        verdict = _Verdict(notion, " | ".join(map(set_text, bundles)), (*steering, result))
        test = make("labelled", BOOL, (notion, verdict.allocation), (truth(bool(self.at(result))),))
        self._verdicts[test], self.lines[test] = verdict, caller_line()
        return Condition(test)

    def leading_up_to(self, place: int) -> list[Term]:
        """The test, after those that went the same way on its line or judged its allocation."""
        test, line = self.tests[place]

        def belongs(earlier: tuple[Term, str]) -> bool:
            if self._allocation(test) and self._allocation(test) == self._allocation(earlier[0]):
                return True
            return earlier[1] == line and self.at(earlier[0]) == self.at(test)

        return [each for each, _ in takewhile(belongs, self.tests[place::-1])][::-1]

    def causes(self, formula: Term, *, passed: bool = False) -> Iterator[Term]:
        """The comparisons and verdicts that give it its value, less the comparisons that passed."""
        if formula in self._verdicts or (formula.op == "nonnegative" and not passed):
            yield formula
        elif formula.op == "and" and not self.at(formula):
            yield from self.causes(next(x for x in formula.args if not self.at(x)), passed=passed)
        elif formula.op != "nonnegative":
            passed |= formula.op == "labelled" and bool(self.at(formula))
            for each in formula.args:
                yield from self.causes(each, passed=passed)

    def _allocation(self, test: Term) -> str | None:
        return self._verdicts[test].allocation if test in self._verdicts else None

    def told(self, causes: list[Term]) -> Iterator[str]:
        for bundles, group in groupby(causes, key=self._allocation):
            own = list(group)
            if bundles is None:
                yield from (line for each in own for line in self.reasons(each))
                continue
            met, failed = (
                [self._verdicts[x] for x in own if self.at(x) is t] for t in (True, False)
            )
            sides = (
                " and ".join(each.notion for each in met),
                " and ".join(f"not {each.notion}" for each in failed),
            )
            yield f"{bundles} is {' but '.join(filter(None, sides))}"
            for test in dict.fromkeys(test for each in failed for test in each.tests):
                yield from (f"  {line}" for line in self.reasons(test))
