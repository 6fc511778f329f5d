"""`for` and `while`. A loop is unrolled if its length is known or m is fixed, and otherwise cut."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from itertools import count
from typing import Any

from verified.engines.invariants import counting
from verified.engines.reader.forking import ENDLESS
from verified.engines.reader.rules.comprehensions import Each, gathered
from verified.engines.reader.rules.cuts import Cut, Loop
from verified.engines.reader.rules.joins import joined
from verified.engines.reader.run import running
from verified.engines.reader.solving.ledger import Open
from verified.engines.reader.values.bundles import LOOP
from verified.engines.reader.values.containers import require_unchanged
from verified.engines.reader.values.numbers import term_of
from verified.engines.reader.values.sequences import Steps, steps_of
from verified.model.observer import INVARIANT
from verified.terms.language import FALSE, at_least, less, number

Code = Callable[..., Any]

_ENDED = ("ended", None)
_TRUSTED_ROUNDS, _MOST_ROUNDS = 3, 12
"""After so many rounds of a `while` the solver is asked if there is another; and so many a good."""


def for_loop(items: Any, *parts: Any) -> Any:
    source = None
    if type(items) is Each and (running().fixed is None or items._is_plain):
        source = items._source
        items = gathered("List", items) if items._is_plain else running().give_up(LOOP)
    loop, steps = Loop(*parts), steps_of(items)
    steps = steps and replace(steps, source=source or steps.source)
    if steps is not None:
        require_unchanged(*steps.source)
        if running().fixed is None and steps.size.constant is None:
            return Cut(running(), loop, steps).leave()
    return joined(partial(_unrolled_for, tuple(loop), items, steps), loop.scratch, *loop.functions)


def while_loop(*parts: Any) -> Any:
    loop = Loop(*parts)
    if loop.promise is not None and running().fixed is None and loop.promise()[1] is not None:
        return Cut(running(), loop, None).leave()
    return joined(partial(_unrolled_while, tuple(loop)), loop.scratch, *loop.functions)


def _unrolled_for(parts: tuple[Any, ...], items: Any, steps: Steps | None) -> Any:
    loop = Loop(*parts)
    remaining = iter(items) if steps is None else None
    for turn in count():
        if steps is None:
            item = next(remaining, _ENDED)  # type: ignore[arg-type]
            counted = items.start + turn * items.step if type(items) is range else item
            block = partial(_given, parts, item, None if counted is _ENDED else counted)
        else:
            _require_an_end(turn, steps.size.high == float("inf") and steps.line is None)
            block = partial(_of_steps, parts, steps, turn)
        signal = joined(block, loop.scratch, *loop.functions)
        if signal and signal[0] != "continue":
            return None if signal[0] == "ended" else signal
        require_unchanged(*steps.source if steps else (items, None))
    return None


def _given(parts: tuple[Any, ...], item: Any, counted: Any) -> Any:
    loop = Loop(*parts)
    if item is not _ENDED:
        loop.head(item)
    _check(loop, counted[0] if type(counted) is tuple and counted else counted)
    return _ENDED if item is _ENDED else loop.body()


def _of_steps(parts: tuple[Any, ...], steps: Steps, turn: int) -> Any:
    run, loop = running(), Loop(*parts)
    _check(loop, steps.counter(number(turn)))
    if (steps.line is not None and turn == run.fixed) or not run.truth(
        less(number(turn), steps.size)
    ):
        return _ENDED
    loop.head(steps.item(number(turn)))
    return loop.body()


def _unrolled_while(parts: tuple[Any, ...]) -> Any:
    loop, forked = Loop(*parts), 0
    while True:
        _require_an_end(forked, True)
        tests = len(running().path.tests)
        signal = joined(partial(_round, parts), loop.scratch, *loop.functions)
        forked += len(running().path.tests) > tests or running().fixed is not None
        if signal and signal[0] != "continue":
            return None if signal[0] == "ended" else signal


def _round(parts: tuple[Any, ...]) -> Any:
    loop = Loop(*parts)
    measure = _check(loop, None)
    if not loop.head():
        return _ENDED
    if measure is not None:
        running().require("`decreases` is not negative", at_least(term_of(measure), 0))
    signal = loop.body()
    if measure is not None and (not signal or signal[0] == "continue"):
        running().require("`decreases` falls", less(term_of(loop.measure()), term_of(measure)))
    return signal


def _check(loop: Loop, counted: Any) -> Any:
    """Owe the invariant, if the loop has one that the claim checks. Gives its `decreases`."""
    run = running()
    with counting(loop.counter, counted):
        if loop.promise is None or not run.checks(INVARIANT, loop.promise()[0]):
            return None
        run.step(INVARIANT, loop.promise()[0])
    return loop.measure()


def _require_an_end(rounds: int, unbounded: bool) -> None:
    """Past a few rounds, a path that cannot be taken is dropped, so that unrolling ends."""
    run = running()
    if not unbounded or rounds <= max(_TRUSTED_ROUNDS + (run.fixed or 0), 2 * run.count):
        return
    if run.path.tests and run.once("unrolling", run.is_impossible):
        run.abandon()
    if rounds > _MOST_ROUNDS * max(run.fixed or 0, run.count):
        run.stop(
            Open(
                f"{run.line()}: {ENDLESS}",
                run.obligation("the loop ends", FALSE),
            )
        )
