"""A worker's look at each run that takes long, to see whether it can ever end."""

from __future__ import annotations

from contextlib import suppress
from functools import partial

from verified.engines.endless import endless_run, instance_text
from verified.engines.sampling.drawing import settled
from verified.model.errors import SuiteError, Undecided
from verified.model.observer import Observer, current
from verified.model.results import Counterexample
from verified.processes import apart

SECONDS = 1.0
"""Of the processor's time, between two looks."""
_TO_REPEAT = 2.0


class Watch:
    def __init__(self) -> None:
        self.found: Counterexample | None = None
        self._run: object = None
        self._suspect: str | None = None

    @property
    def suspect(self) -> str:
        """The instance of the present run, if it has not ended on numbers either."""
        return self._suspect or "" if current.get().run_in_hand is self._run else ""

    def look(self, *_: object) -> None:
        observer = current.get()
        if observer.run_in_hand is None:
            return
        if observer.run_in_hand is not self._run:
            self._run, self._suspect = observer.run_in_hand, None
        elif self._suspect is None:
            self._suspect = ""
            # In a process of its own, since the engine has been stopped at any odd place.
            with suppress(Undecided, SuiteError):
                self.found, self._suspect = apart(partial(_examined, observer), 2 * _TO_REPEAT)
            if self.found is not None:
                observer.give_up("a run never ends")


def _examined(observer: Observer) -> tuple[Counterexample | None, str]:
    claim, instance = observer.subject()
    instance = settled(instance, instance.choices)
    try:
        return endless_run(claim, instance, _TO_REPEAT), ""
    except Undecided:
        return None, f", in a run that may never end, on {instance_text(instance)}"
