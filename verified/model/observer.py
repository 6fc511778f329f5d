"""The one seam between an algorithm and whatever is checking it.

The primitives that algorithms call (`search`, `step`, ...) and the comparisons of symbolic values
all report to the current observer. Outside a check that is a plain `Observer`, which adds nothing.
"""

from __future__ import annotations

from collections.abc import Callable
from contextvars import ContextVar
from typing import TYPE_CHECKING, Any, NoReturn

from verified.model.bisection import bisect
from verified.model.bundle import Bundle, as_bundle
from verified.model.errors import Undecided
from verified.model.source import caller_line

if TYPE_CHECKING:
    from verified.model.conditions import Condition
    from verified.model.primitives import Subroutine


class Observer:
    undecided: Undecided | None = None
    """Set by `give_up`. It stays set if the user's code swallows the exception."""
    brief = False
    hashed_an_agent = False

    def at_least(self, left: Any, right: Any) -> Any:
        """Answer `left >= right`, where one side at least is symbolic."""
        self.give_up("a symbolic value was kept and used after its check had ended")

    def less(self, left: Any, right: Any) -> Any:
        return not self.at_least(left, right)

    def equal(self, left: Any, right: Any) -> Any:
        return self.at_least(left, right) and self.at_least(right, left)

    def unequal(self, left: Any, right: Any) -> Any:
        return not self.equal(left, right)

    def condition(self, condition: Condition) -> Any:
        """Answer a comparison of positions, which are symbolic only in a proof."""
        self.give_up("a symbolic position was kept and used after its proof had ended")

    def truth(self, condition: Condition) -> bool:
        """Answer `bool(condition)`."""
        self.give_up("a condition was used outside the property or step that made it")

    def case(self, name: str) -> None:
        pass

    def step(self, name: str, statement: Callable[[], bool]) -> None:
        pass

    def choose(self, count: int) -> int:
        return 0

    def call(self, subroutine: Subroutine[Any, Any], arguments: tuple[Any, ...]) -> Any:
        return subroutine.function(*arguments)

    def search(self, first: int, last: int, test: Callable[[int], bool]) -> int:
        return bisect(first, last, test)

    def fold(
        self,
        goods: Bundle,
        state: Any,
        body: Callable[[Any, int], Any],
        invariant: Callable[[Any, Bundle], bool],
    ) -> Any:
        for good in as_bundle(goods):
            state = body(state, good)
        return state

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
