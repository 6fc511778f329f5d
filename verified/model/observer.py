"""The one seam between an algorithm and whatever is checking it.

The primitives that algorithms call (`search`, `step`, ...) and the comparisons of symbolic values
all report to the current observer. Outside a check that is a plain `Observer`, which adds nothing.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from contextvars import ContextVar
from typing import Any, NoReturn, TypeVar

from verified.model.bisection import bisect
from verified.model.errors import Undecided
from verified.model.notation import value_text
from verified.model.source import caller_line
from verified.terms.language import Exact, Term, less, lowest_terms

INVARIANT, FALLS = "invariant", "`decreases` is a whole number that falls"
OF_A_LOOP = INVARIANT, f'step "{FALLS}"'
"""What a counterexample has failed, if it refutes only what was said of a loop."""

_Function = TypeVar("_Function")
_Option = TypeVar("_Option")


class Observer:
    undecided: Undecided | None = None
    """Set by `give_up`. It stays set if the user's code swallows the exception."""
    brief = explaining = measuring = False
    hashed_an_agent = False
    notes: dict[str, str] | None = None
    """What a counterexample will show of this run, if anything."""
    run_in_hand: object = None
    """While an algorithm is running: something that is new for each run."""
    whole_values = False
    """Whether each unknown is one of a few whole numbers."""

    def holds(self, test: Term) -> Any:
        """The outcome of a comparison: a bool, or in a statement a `Condition`."""
        return self.truth(test)

    def truth(self, test: Term) -> bool:
        self.give_up("a symbolic value was kept and used after its check had ended")

    def number(self, term: Term) -> Exact | None:
        """The value of a term, by forking on all that it can have. None if they are not few."""
        if term.constant is not None or not self.whole_values:
            return term.constant  # type: ignore[no-any-return]
        (factor, whole), low, high = lowest_terms(term), 0, 1
        while self.truth(less(whole, low)):
            low, high = 2 * low - 1, low
        while not self.truth(less(whole, high)):
            low, high = high, 2 * high
        return factor * bisect(low, high - 1, lambda k: self.truth(less(whole, k + 1)))

    def applied(self, notion: str, bundles: Sequence[Any], judge: Callable[[], Any]) -> Any:
        """Whether an allocation has a property."""
        return judge()

    def chosen(self, option: _Option) -> _Option:
        if self.notes is not None and (line := caller_line()):
            name = f"chosen at {line}"
            self.notes[name] = ", ".join(filter(None, [self.notes.get(name), value_text(option)]))
        return option

    def subject(self) -> tuple[Any, Any]:
        """The claim, and an instance on which a run goes as the one in hand has gone so far."""
        self.give_up("there is no run")

    def case(self, name: str) -> None:
        pass

    def step(self, name: str, statement: Callable[[], bool]) -> None:
        pass

    def checks(self, name: str, statement: Callable[[], bool]) -> bool:
        """Whether this step is looked at."""
        return False

    def invariant(self, statement: Callable[[], bool]) -> None:
        self.step(INVARIANT, statement)

    def read(self, function: Any) -> Any:
        """The function as this observer runs it, which may be rewritten from its source."""
        return function

    def choose(self, options: Sequence[int]) -> int:
        return options[0]

    def best(self, options: Sequence[Any], key: Callable[[Any], Any]) -> int:
        """The place of any option with the greatest key."""
        keys = list(map(self.read(key), options))
        top = max(keys)
        return self.choose([place for place, each in enumerate(keys) if not each < top])

    def call(self, subroutine: Any, arguments: tuple[Any, ...]) -> Any:
        return self.read(subroutine.function)(*arguments)

    def search(self, first: int, last: int, test: Callable[[int], bool]) -> int:
        return bisect(first, last, test)

    def give_up(self, reason: str) -> NoReturn:
        """End the check with `unknown`, naming the user's line."""
        line = caller_line()
        self.stop(Undecided(f"{line}: {reason}" if line else reason))

    def stop(self, undecided: Undecided) -> NoReturn:
        if self is not _PLAIN and self.undecided is None:
            self.undecided = undecided
        raise undecided


_PLAIN = Observer()
current: ContextVar[Observer] = ContextVar("observer", default=_PLAIN)


def as_it_is_run(function: _Function) -> _Function:
    return current.get().read(function)  # type: ignore[no-any-return]


def on_numbers() -> bool:
    """Whether values are plain numbers, and no engine is watching how they are compared."""
    return type(current.get()) is Observer or current.get().measuring
