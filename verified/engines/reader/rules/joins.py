"""Follows each path through a piece of code, and goes on from one state where the ends allow it."""

from __future__ import annotations

from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass
from typing import Any

from verified.engines.reader import costs
from verified.engines.reader.forking import Path, formula, merged
from verified.engines.reader.run import Run, running
from verified.engines.reader.values.states import Apart, Node, Snapshot, State, either, is_same
from verified.engines.rewriting import variables
from verified.terms.language import FALSE, TRUE, Term, and_, conjuncts, implies


@dataclass(frozen=True)
class Ending:
    """How some code ends, for a path to go on from."""

    state: State
    facts: list[Term]
    goods: list[Term]
    cost: costs.Cost
    tests: Sequence[Term] = ()
    """Those that are sure to have passed."""

    def enter(self, run: Run, snapshot: Snapshot) -> Any:
        for test in self.tests:
            run.path.learn(test)
        run.path.facts += self.facts
        run.path.goods = list(dict.fromkeys([*run.path.goods, *self.goods]))
        run.path.cost.add(self.cost)
        return snapshot.enter(self.state)


def forget(names: Collection[str], *functions: Any) -> None:
    """Unbind variables whose values are not needed again."""
    for name, cell in variables(*functions).items() if names else ():
        if name in names:
            del cell.cell_contents


def joined(block: Callable[[], Any], scratch: Collection[str] = (), *holders: Any) -> Any:
    """What `block()` returns. It drops the `scratch` variables of the holders, or its own."""
    run = running()
    if not run.joins:
        return block()
    try:
        snapshot = Snapshot(block, *run.shared or ())
    except Apart:
        return block()

    def follow() -> State:
        snapshot.restore()
        try:
            result = block()
        except Exception:
            if run.path.mode.stating:
                return ()  # `all_of` or `any_of` may find that numbers would not come this far.
            raise
        forget(scratch, *holders or [block])
        try:
            return snapshot.state(result)
        except Apart:
            return ()

    endings = run.once("join", lambda: _endings(run, follow))
    if endings is None:
        snapshot.restore()
        return block()
    for place, (guard, ending) in enumerate(endings, 1):
        if place == len(endings) or run.path.branch(guard):
            return ending.enter(run, snapshot)
    run.abandon()


def _endings(run: Run, follow: Callable[[], State]) -> list[tuple[Term, Ending]] | None:
    """None if some path ends in a state that cannot be described."""
    paths: list[Path] = []
    groups: list[list[Path]] = []
    for path in run.explore(follow, run.path.mode, inherit=True):
        if not path.result or path.chose:
            return None
        paths.append(path)
        group = next((each for each in groups if _fit(run, each[0], path)), [])
        groups += [] if group else [group]
        group.append(path)
    try:
        return [(_guard(paths, group), _ending(group)) for group in groups]
    except Apart:
        return None


def _fit(run: Run, one: Path, other: Path) -> bool:
    if not (run.blending or run.path.mode.stating):
        return is_same(one.result, other.result)
    try:
        _either(one.tests[-1], one.result, other.result)
    except Apart:
        return False
    return True


def _either(test: Term, one: State, other: State) -> State:
    return either(test, Node(tuple, one), Node(tuple, other)).parts  # type: ignore[no-any-return]


def _guard(paths: list[Path], group: list[Path]) -> Term:
    members = set(map(id, group))
    return formula([(path, TRUE if id(path) in members else FALSE) for path in paths])


def _ending(group: list[Path]) -> Ending:
    sure = [test for test in group[0].tests if all(test in path.tests for path in group)]
    facts = sure + [
        implies(and_(*(test for test in path.tests if test not in sure)), each)
        for path in group
        for fact in path.facts
        if fact not in path.tests
        for each in conjuncts(fact)
    ]
    spent = [path.cost for path in group]
    asked = [each.asked for each in spent]
    every = set().union(*asked)
    named = every if every in asked else every.intersection(*asked) | every & group[0].held
    cost = costs.beyond(spent, named)
    goods = [good for path in group for good in path.goods]
    state = merged([(path, path.result) for path in group], _either)
    return Ending(state, facts, goods, cost, sure)
