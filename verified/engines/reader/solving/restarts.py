"""z3 takes a hundred times longer on some questions by bad luck alone, so it gets fresh starts."""

from __future__ import annotations

from verified.engines.solver import Script
from verified.model.errors import Undecided

_STARTS = 10
_FIRST_STEPS = 15_000_000
"""A few seconds. A limit in z3's own steps does not depend on the machine or its load."""


class Restarting:
    def __init__(self) -> None:
        self.calls = 0
        self._usual = _script(0)

    def satisfiable(self, commands: str) -> bool:
        """Commands that declare all they need, and end in one `check-sat`."""
        self.calls += 1
        script, start = self._usual, 0
        while True:
            try:
                answer = script.satisfiable(f"(push){commands}")
                script.send("(pop)")
                return answer
            except Undecided as reason:
                self._usual, start = _script(0), start + 1
                if start == _STARTS or "keyboard" in str(reason):
                    raise
                script = _script(start)


def _script(start: int) -> Script:
    # Nearly every atom matters to these questions. The two simplex solvers take turns.
    options = {"smt.relevancy": 0, "smt.arith.solver": 6 if start % 2 else 2}
    return Script({**options, "smt.random_seed": start, "rlimit": _FIRST_STEPS << start // 2})
