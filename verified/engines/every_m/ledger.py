"""What a proof still owes, and paying it with z3."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

from verified.engines.every_m.axioms import EFFORTS, Question
from verified.engines.every_m.restarts import Restarting
from verified.engines.every_m.smtlib import Text
from verified.engines.every_m.terms import FALSE, REAL, Term, and_, conjuncts, not_, or_
from verified.model.classes import UtilityClass
from verified.model.errors import Undecided

_TOGETHER = 16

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


Debt = tuple[Term, Sequence[Obligation]]
"""A goal, and the places at which it has to be true."""


class Ledger:
    def __init__(self, utilities: UtilityClass, functions: int, record: Record | None) -> None:
        self.solver = Restarting()
        self.uses = 0
        self._utilities, self._record = utilities, record
        self._functions = frozenset(range(functions))
        self._owed: dict[tuple[str, Term], list[Obligation]] = {}
        self._answers: dict[tuple[frozenset[Term], bool], bool] = {}

    def owe(self, obligation: Obligation) -> None:
        """Paths that need the same thing are shown together, so that z3 learns from each."""
        self.uses += 1
        for goal in conjuncts(obligation.goal):
            self._owed.setdefault((obligation.what, goal), []).append(obligation)

    def settle(self) -> None:
        """Most goals follow from what is known of their own agents, which is less to search."""
        debts: list[Debt] = [(goal, group) for (_, goal), group in self._owed.items()]
        left = [debt for debt in debts if not self._follow([debt], debt[0].functions)]
        for start in range(0, len(left), _TOGETHER):
            batch = left[start : start + _TOGETHER]
            # One question for many pays only if they are about much the same terms.
            alike = self._values(batch) <= 1.5 * self._values(batch[:1])
            for debts in [batch] if alike else [[debt] for debt in batch]:
                self._settle(debts)
        self._owed.clear()

    def shows(self, obligation: Obligation) -> bool:
        self.uses += 1
        debt = obligation.goal, [obligation]
        return any(self._follow([debt], each) for each in (debt[0].functions, self._functions))

    def question(self, obligation: Obligation, *more: Term) -> Text:
        facts = [*obligation.context, not_(obligation.goal), *more]
        return Text(Question(facts, obligation.goods, self._functions, self._utilities).completed())

    def _settle(self, debts: list[Debt]) -> None:
        if self._follow(debts, self._functions):
            return
        goal, group = debts[0]
        if len(debts) > 1:
            for debt in debts:
                self._settle([debt])
        elif len(group) > 1:
            for half in (group[: len(group) // 2], group[len(group) // 2 :]):
                self._settle([(goal, half)])
        else:
            failed = replace(group[0], goal=goal)
            raise Open(f"{failed.line}: it could not be shown that {failed.what}", failed)

    def _values(self, debts: list[Debt]) -> int:
        question = Question(
            [_denial(debts, self._functions)], (), self._functions, self._utilities, EFFORTS[0]
        )
        return sum(term.sort == REAL and term.op != "sum" for term in question.terms)

    def _follow(self, debts: list[Debt], functions: frozenset[int]) -> bool:
        denial = _denial(debts, functions)
        if denial is FALSE:
            return True
        places = [each for _, group in debts for each in group]
        goods = dict.fromkeys(good for each in places for good in each.goods)
        sums = self._utilities.additive and bool(functions)
        for effort in (each for each in EFFORTS if each.ordered or sums):
            question = Question(conjuncts(denial), goods, functions, self._utilities, effort)
            key = frozenset(question.facts), effort.ordered
            if key not in self._answers:
                commands = Text(question.completed()).commands
                self._answers[key] = not self.solver.satisfiable(commands)
                if self._answers[key] and self._record:
                    self._record(f"{places[0].what} ({places[0].line})", commands)
            if self._answers[key]:
                return True
        return False


def _denial(debts: list[Debt], functions: frozenset[int]) -> Term:
    return or_(*(and_(_one_of(group, functions), not_(goal)) for goal, group in debts))


def _one_of(group: Sequence[Obligation], functions: frozenset[int]) -> Term:
    """That the run is at one of these places, as far as these utility functions are concerned."""
    contexts = dict.fromkeys(
        tuple(fact for fact in each.context if fact.functions <= functions) for each in group
    )
    return _either(list(contexts), 0)


def _either(contexts: list[tuple[Term, ...]], depth: int) -> Term:
    if len(contexts) == 1 or any(len(each) == depth for each in contexts):
        return and_(*min(contexts, key=len)[depth:])
    branches: dict[Term, list[tuple[Term, ...]]] = {}
    for each in contexts:
        branches.setdefault(each[depth], []).append(each)
    return or_(*(and_(fact, _either(rest, depth + 1)) for fact, rest in branches.items()))
