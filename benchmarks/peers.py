"""The same claims on a plain z3 loop and on CrossHair. Both run our algorithms unmodified."""

from __future__ import annotations

import operator
from collections.abc import Callable, Iterable
from fractions import Fraction
from functools import partial
from itertools import permutations
from typing import Any

from verified import Agent, Bundle, Claim


class Number:
    """`top / bottom`, where only `top` is a peer's symbol. So all arithmetic is linear."""

    def __init__(self, top: Any, decide: Callable[[Any], bool], bottom: int = 1) -> None:
        self.top, self.decide, self.bottom = top, decide, bottom

    def _tops(self, other: Any) -> tuple[Any, Any, int]:
        if not isinstance(other, Number):
            other = Number(Fraction(other).numerator, self.decide, Fraction(other).denominator)
        if self.bottom == other.bottom:
            return self.top, other.top, self.bottom
        return self.top * other.bottom, other.top * self.bottom, self.bottom * other.bottom

    def _compare(self, how: Callable[[Any, Any], Any], other: Any) -> bool:
        return self.decide(how(*self._tops(other)[:2]))

    def __ge__(self, other: Any) -> bool:
        return self._compare(operator.ge, other)

    def __gt__(self, other: Any) -> bool:
        return self._compare(operator.gt, other)

    def __le__(self, other: Any) -> bool:
        return self._compare(operator.le, other)

    def __lt__(self, other: Any) -> bool:
        return self._compare(operator.lt, other)

    def __sub__(self, other: Any) -> Number:
        mine, theirs, bottom = self._tops(other)
        return Number(mine - theirs, self.decide, bottom)

    def __rmul__(self, factor: int) -> Number:
        return Number(factor * self.top, self.decide, self.bottom)

    def __truediv__(self, divisor: int) -> Number:
        return Number(self.top, self.decide, self.bottom * divisor)


Worth = Callable[[int, Bundle], Any]


def run(claim: Claim, goods: int, worth: Worth, decide: Callable[[Any], bool]) -> list[list[Any]]:
    """Run the algorithm. EF1 holds if each of the lists has a true entry."""

    def value(agent: int, part: Iterable[int]) -> Any:
        return Number(worth(agent, Bundle(part)), decide)

    bundles = claim([Agent(partial(value, i)) for i in range(3)], Bundle(range(goods)))
    return [
        [
            worth(i, bundles[i]) >= worth(i, rest)
            for rest in (bundles[j], *(bundles[j] - [good] for good in bundles[j]))
        ]
        for i, j in permutations(range(3), 2)
    ]


def plain_z3(claim: Claim, goods: int) -> tuple[int, int]:
    """Fork at each comparison, on one incremental solver. Gives the paths and the solver calls."""
    import z3

    solver, calls, paths = z3.Solver(), 0, 0
    table = [[z3.RealVal(0)] for _ in range(3)]
    for agent, values in enumerate(table):
        for mask in range(1, 1 << goods):
            if claim.utilities.additive and mask & (mask - 1):
                values.append(values[mask & -mask] + values[mask & (mask - 1)])
                continue
            values.append(z3.Real(f"u{agent}_{mask}"))
            lesser = (mask ^ (1 << good) for good in range(goods) if mask >> good & 1)
            solver.add(*(values[mask] >= values[each] for each in lesser))

    def possible(fact: Any) -> bool:
        nonlocal calls
        calls += 1
        answer = solver.check(fact)
        if answer == z3.unknown:
            raise RuntimeError("z3 gave up")
        return bool(answer == z3.sat)

    trail: list[
        tuple[bool, Any]
    ] = []  # Each answer, and the other side if it is still to be tried.
    position = 0

    def decide(test: Any) -> bool:
        nonlocal position
        if position == len(trail):
            answer = possible(test)
            trail.append((answer, z3.Not(test) if answer and possible(z3.Not(test)) else None))
            solver.push()
            solver.add(test if answer else z3.Not(test))
        position += 1
        return trail[position - 1][0]

    while True:
        position, paths = 0, paths + 1
        fair = run(claim, goods, lambda agent, part: table[agent][part.mask], decide)
        if possible(z3.Not(z3.And([z3.Or(each) for each in fair]))):
            raise RuntimeError(f"the plain loop refutes {claim.id}")
        while trail and trail[-1][1] is None:
            trail.pop()
            solver.pop()
        if not trail:
            return paths, calls
        solver.pop()
        solver.push()
        solver.add(trail[-1][1])
        trail[-1] = False, None


def crosshair(claim: Claim, goods: int, seconds: float) -> tuple[int, bool]:
    """The paths that CrossHair ran, and whether it confirmed the claim within the time."""
    from collections import Counter

    from crosshair.core import proxy_for_type
    from crosshair.core_and_libs import MessageType, analyze_function, run_checkables
    from crosshair.options import AnalysisOptionSet
    from crosshair.statespace import context_statespace
    from crosshair.tracers import NoTracing

    def values_of(agent: int) -> list[Any]:
        """The class is given to the solver directly, so that no path is spent on preconditions."""
        values: list[Any] = [0]
        for mask in range(1, 1 << goods):
            if claim.utilities.additive and mask & (mask - 1):
                values.append(values[mask & -mask] + values[mask & (mask - 1)])
                continue
            values.append(proxy_for_type(int, f"u{agent}_{mask}"))
            for good in (good for good in range(goods) if mask >> good & 1):
                context_statespace().add(values[mask] >= values[mask ^ (1 << good)])
        return values

    def is_ef1() -> bool:
        """post: _"""
        table = [values_of(agent) for agent in range(3)]
        fair = run(claim, goods, lambda agent, part: table[agent][part.mask], bool)
        with NoTracing():
            import z3
            from crosshair.libimpl.builtinslib import SymbolicBool

            terms = [[getattr(each, "var", each) for each in ways] for ways in fair]
            return SymbolicBool(z3.And([z3.Or(ways) for ways in terms]))  # type: ignore[return-value]

    stats: Counter[str] = Counter()
    options = AnalysisOptionSet(
        per_condition_timeout=seconds,
        per_path_timeout=seconds,
        max_uninteresting_iterations=1 << 60,
        report_all=True,
        stats=stats,
    )
    messages = run_checkables(analyze_function(is_ef1, options))
    states = {message.state for message in messages}
    if not states or not states <= {MessageType.CONFIRMED, MessageType.CANNOT_CONFIRM}:
        raise RuntimeError(f"CrossHair says: {messages}")
    return stats["num_paths"], states == {MessageType.CONFIRMED}
