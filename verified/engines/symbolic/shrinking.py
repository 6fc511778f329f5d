"""From an instance that may fail to a confirmed counterexample in small whole numbers."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from typing import Any

from verified.engines import concrete
from verified.engines.paths.explorer import Explorer
from verified.engines.paths.variables import Example, value_in
from verified.engines.symbolic.small import smallest
from verified.model.claims import Claim
from verified.model.errors import Undecided
from verified.model.existence import wanted_by
from verified.model.results import Counterexample, Instance
from verified.terms.evaluation import evaluate
from verified.terms.language import Term, not_

_MOST_GOODS_SHRUNK, _SECONDS = 40, 5.0


def shrunk(claim: Claim, instance: Instance) -> Counterexample | None:
    """A failure on values that compare as these do, under any choices; None if there is none."""
    if instance.goods <= _MOST_GOODS_SHRUNK and wanted_by(claim) is None:
        with suppress(Undecided):
            explorer = Explorer(
                claim, instance.agents, instance.goods, lambda: _Along(claim, instance)
            )
            if found := explorer.explore((), _SECONDS)[0].counterexample:
                return found
    return concrete.run(claim, instance, detailed=False).counterexample and concrete.confirm(
        claim, instance
    )


class _Along:
    """A space with one instance in it. It notes each test, with the answer of that instance."""

    counts, takes_rivals, solver_calls = False, False, 0
    rules_out: Any = None

    def __init__(self, claim: Claim, instance: Instance) -> None:
        self._claim, self._instance = claim, instance
        self._unknown = value_in(instance, claim.utilities.additive)
        self._values: dict[Term, Any] = {}
        self._answers: dict[Term, None] = {}

    def narrow(self, cell: object, literal: Term) -> object:
        true = evaluate(literal, self._unknown, self._values)
        self._answers[literal if true else not_(literal)] = None
        return cell if true else None

    def example(self, cells: Sequence[object], *, small: bool) -> Example:
        utilities, goods = self._instance.utilities, self._instance.goods
        return (
            smallest(self._claim.utilities, len(utilities), goods, list(self._answers))
            if small
            else Example(utilities, dict(enumerate(self._instance.weights)))
        )

    def root(self, function: int) -> object:
        return self

    def join(self, one: object, other: object) -> object:
        return self

    def size(self, cell: object) -> int:
        return 1

    def load(self) -> int:
        return 0
