"""A solution of some constraints in the smallest whole numbers that z3 finds."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from math import lcm

from verified.engines.paths.rivals import spelled_out
from verified.engines.paths.variables import Example
from verified.engines.solver import Options, Restarting, Script
from verified.engines.symbolic.theory import Model, Theory
from verified.model.bisection import bisect
from verified.model.classes import UtilityClass
from verified.model.errors import SuiteError, Undecided
from verified.terms.evaluation import evaluate
from verified.terms.language import Term, remembered
from verified.terms.smtlib import numeral

# A limit in z3's own steps, not in seconds, so that the counterexample is the same on any machine.
_EFFORT = {"rlimit": 2_000_000}


def smallest(
    utilities: UtilityClass, functions: int, goods: int, literals: Sequence[Term]
) -> Example:
    """The largest value is made as small as can be, and then the sum of the values."""
    # Numbers and order of constraints depend on what a worker has seen; their content does not.
    literals = sorted(map(spelled_out, literals), key=_content)
    whole = _Problem(Theory(utilities, functions, goods, whole=True), literals, _EFFORT)
    sizes = [f"(ite (< {q} 0.0) (- {q}) {q})" for q in whole.quantities]
    try:
        if whole.solve() and sizes:
            whole.lower(lambda k: f"(and {' '.join(f'(<= {s} {numeral(k)})' for s in sizes)})")
            whole.lower(lambda k: f"(<= (+ 0.0 {' '.join(sizes)}) {numeral(k)})")
    except Undecided:
        pass  # Any solution refutes; the last one found is the smallest so far.
    if whole.model is not None:
        return whole.theory.example(whole.model)
    theory, solver = Theory(utilities, functions, goods), Restarting()
    if not theory.satisfiable(literals, solver):
        raise SuiteError("z3 finds no utilities for a path that was taken to be feasible")
    model = theory.model(solver.script)
    scale = lcm(*(v.denominator for v in model.values()))
    larger = {name: v * scale for name, v in model.items()}
    fits = all(evaluate(each, lambda unknown: larger[unknown.data]) for each in literals)
    return theory.example(larger if fits else model)


@remembered
def _content(term: Term) -> tuple[object, ...]:
    return term.op, repr(term.data), tuple(map(_content, term.args))


class _Problem:
    def __init__(
        self, theory: Theory, literals: Sequence[Term], options: Options | None = None
    ) -> None:
        self.theory, self.script = theory, Script(options)
        self.model: Model | None = None
        assertions = theory.asserting(literals)
        self.script.send(theory.declarations() + assertions)
        self.quantities = list(map(theory.text, theory.quantities()))
        self.script.send(theory.declarations())

    def solve(self, extra: str = "true") -> bool:
        found = self.script.satisfiable(f"(push)(assert {extra})(check-sat)")
        if found:
            self.model = self.theory.model(self.script)
        self.script.send("(pop)")
        return found

    def lower(self, within: Callable[[int], str]) -> None:
        """Keep the least whole limit that still has a solution."""
        low, high = 0, 1
        while not self.solve(within(high)):
            low, high = high + 1, 2 * high
        least = bisect(low, high, lambda limit: self.solve(within(limit)))
        self.script.send(f"(assert {within(least)})")
