"""What a proof still owes, and paying it with z3."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from verified.engines.every_m.axioms import Question
from verified.engines.every_m.smtlib import Text
from verified.engines.every_m.terms import TRUE, Term, and_, conjuncts, not_, or_
from verified.engines.solver import Script
from verified.model.classes import UtilityClass
from verified.model.errors import Undecided

Record = Callable[[str, str], None]
"""Is given what was shown, and the script that z3 found unsatisfiable."""


@dataclass(frozen=True)
class Obligation:
    what: str
    line: str
    context: tuple[Term, ...]
    goal: Term
    goods: tuple[Term, ...]
    """The goods that the path has named, on which universal facts are tried."""


class Open(Undecided):
    """An obligation that could not be shown."""

    def __init__(self, message: str, obligation: Obligation) -> None:
        super().__init__(message)
        self.obligation = obligation


class Ledger:
    def __init__(self, utilities: UtilityClass, functions: int, record: Record | None) -> None:
        self.solver = Script()
        self._utilities, self._record = utilities, record
        self._functions = frozenset(range(functions))
        self._owed: dict[tuple[str, Term], list[Obligation]] = {}
        self._answers: dict[tuple[Term, frozenset[int], tuple[Term, ...]], bool] = {}

    def owe(self, obligation: Obligation) -> None:
        """Paths that need the same thing are shown together, so that z3 learns from each."""
        for goal in conjuncts(obligation.goal):
            self._owed.setdefault((obligation.what, goal), []).append(obligation)

    def settle(self) -> None:
        for (what, goal), group in self._owed.items():
            if not self.shows(goal, group):
                while len(group) > 1:
                    half = group[: len(group) // 2]
                    group = group[len(half) :] if self.shows(goal, half) else half
                failed = Obligation(what, group[0].line, group[0].context, goal, group[0].goods)
                raise Open(f"{failed.line}: it could not be shown that {what}", failed)
        self._owed.clear()

    def shows(self, goal: Term, group: Sequence[Obligation]) -> bool:
        """Most goals follow from what is known of their own agents, which is much less to search."""
        scopes = dict.fromkeys([goal.functions, self._functions])
        return goal is TRUE or any(self._follows(goal, group, each) for each in scopes)

    def question(self, obligation: Obligation, *more: Term) -> Text:
        facts = [*obligation.context, not_(obligation.goal), *more]
        return Text(Question(facts, obligation.goods, self._functions, self._utilities))

    def _follows(self, goal: Term, group: Sequence[Obligation], functions: frozenset[int]) -> bool:
        contexts = dict.fromkeys(
            tuple(fact for fact in each.context if fact.functions <= functions) for each in group
        )
        shared = set.intersection(*map(set, contexts))
        cases = or_(*(and_(*(f for f in each if f not in shared)) for each in contexts))
        denial = and_(*(fact for fact in next(iter(contexts)) if fact in shared), cases, not_(goal))
        goods = tuple(dict.fromkeys(good for each in group for good in each.goods))
        key = denial, functions, goods
        if key not in self._answers:
            commands = Text(Question(conjuncts(denial), goods, functions, self._utilities)).commands
            self._answers[key] = not self.solver.satisfiable(f"(push){commands}(pop)")
            if self._answers[key] and self._record:
                self._record(f"{group[0].what} ({group[0].line})", commands)
        return self._answers[key]
