"""What a proof still owes, and paying it with z3."""

from __future__ import annotations

import time
from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass, replace

from verified.engines.reader.solving.axioms import EFFORTS, Effort, Question, Setting, about
from verified.engines.reader.solving.orders import Orders
from verified.engines.solver import CHECK, STARTS, Restarting, Script
from verified.model.errors import Undecided
from verified.terms.language import FALSE, REAL, Term, and_, conjuncts, not_, or_
from verified.terms.smtlib import Text, script

_TOGETHER, _DRAGS = 12, 3.0
_STARTS_WITH_PRODUCTS = 4
_MOST_PAIRS = 8_000


@dataclass(frozen=True)
class Obligation:
    what: str
    line: str
    context: tuple[Term, ...]
    goal: Term
    goods: tuple[Term, ...]
    """The goods that the path has named, on which universal facts are tried."""
    state: tuple[tuple[str, ...], tuple[tuple[str, tuple[Term | str, ...]], ...]] | None = None
    """If a loop was cut on the way: the headings and the rows of a table of its state."""
    spare: tuple[Term, ...] = ()
    """More goods, which only a thorough question tries."""


class Open(Undecided):
    """An obligation that could not be shown."""

    def __init__(self, message: str, obligation: Obligation) -> None:
        super().__init__(message)
        self.obligation = obligation


Debt = tuple[Term, Sequence[Obligation]]
"""A goal, and the places at which it has to be true."""


class Ledger:
    def __init__(self, setting: Setting, functions: int, *, keeping: bool = False) -> None:
        self.solver, self.setting = Restarting(), setting
        self.uses = 0
        self.if_it_drags: list[Callable[[], None]] = []
        self._began = time.monotonic()
        self.scripts: list[tuple[str, str]] | None = [] if keeping else None
        """What was shown, and the script that z3 found unsatisfiable."""
        self._functions = (1 << functions) - 1
        self._owed: dict[tuple[str, Term], list[Obligation]] = {}
        self._answers: dict[tuple[frozenset[Term], bool, bool], bool] = {}
        self.known: dict[Hashable, bool] = {}
        """Whether a text is absurd. Paths and lemmas often ask the same in other terms."""
        self._last_effort: dict[tuple[str, bool], Effort] = {}
        """The cheap effort that last showed a goal of some kind. It is tried first."""

    def owe(self, obligation: Obligation) -> None:
        """Paths that need the same thing are shown together, so that z3 learns from each."""
        self.uses += 1
        for goal in conjuncts(obligation.goal):
            self._owed.setdefault((obligation.what, goal), []).append(obligation)

    def forgive(self) -> None:
        """Drop what is owed, for the paths are going to be followed again."""
        self._owed.clear()

    def settle(self) -> None:
        """Most goals follow from what is known of their own agents, which is less to search."""
        debts: list[Debt] = [(goal, group) for (_, goal), group in self._owed.items()]
        left = [
            d for d in debts if not self._follow([d], d[0].functions, EFFORTS[:-1], d[0].nonlinear)
        ]
        for start in range(0, len(left), _TOGETHER):
            batch = left[start : start + _TOGETHER]
            # One question for many pays only if they are about much the same terms.
            alike = self._values(batch) <= 2 * self._values(batch[:1])
            for debts in [batch] if alike else [[debt] for debt in batch]:
                self._settle(debts)
        self._owed.clear()

    def shows(self, *obligations: Obligation, efforts: Sequence[Effort] = EFFORTS[:-1]) -> bool:
        """Facts with products are used only for a goal that has one."""
        self.uses += 1
        debts: dict[Term, list[Obligation]] = {}
        for each in obligations:
            for goal in conjuncts(each.goal):
                debts.setdefault(goal, []).append(each)
        return all(
            any(
                self._follow([debt], f, efforts, debt[0].nonlinear)
                for f in (debt[0].functions, self._functions)
            )
            for debt in debts.items()
        )

    def question(self, obligation: Obligation, *more: Term) -> Question:
        """The most thorough one that is not hopeless, with all its axioms."""
        facts = [*obligation.context, not_(obligation.goal), *more]
        for effort in EFFORTS[::-1]:
            asked = Question(facts, obligation.goods, self._functions, self.setting, effort)
            if not self._is_hopeless(orders := asked.completed()):
                break
        asked.add(orders)
        return asked

    def _is_hopeless(self, orders: Orders) -> bool:
        """Among so many sums at open places, z3 takes minutes to find that there is a model."""
        return self.setting.goods is None and bool(self.setting.sums) and len(orders) > _MOST_PAIRS

    def _settle(self, debts: list[Debt]) -> None:
        alone = len(debts) == len(debts[0][1]) == 1
        if self._follow(debts, self._functions, EFFORTS if alone else EFFORTS[:-1]):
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
            [_denial(debts, self._functions)], (), self._functions, self.setting, EFFORTS[0]
        )
        return sum(term.sort == REAL and term.op != "sum" for term in question.terms)

    def _follow(
        self, debts: list[Debt], functions: int, efforts: Sequence[Effort], products: bool = True
    ) -> bool:
        denial = _denial(debts, functions, products)
        if denial is FALSE:
            return True
        places = [each for _, group in debts for each in group]
        goods = dict.fromkeys(good for each in places for good in each.goods)
        sums = bool(self.setting.sums and functions)
        kind = places[0].what, bool(functions)
        fitting = [each for each in efforts if each.ordered or sums]
        for effort in sorted(fitting, key=lambda each: each is not self._last_effort.get(kind)):
            goods |= dict.fromkeys(
                good for each in places for good in each.spare if effort.thorough
            )
            question = Question(conjuncts(denial), goods, functions, self.setting, effort)
            key = frozenset(question.facts), effort.ordered, effort.thorough
            if key not in self._answers:
                name = f"{places[0].what} ({places[0].line})"
                self._answers[key] = self._is_absurd(question, name)
            if self._answers[key]:
                self._last_effort |= {} if effort.ordered else {kind: effort}
                return True
        return False

    def _is_absurd(self, question: Question, name: str) -> bool:
        if self.if_it_drags and time.monotonic() > self._began + _DRAGS:
            self.if_it_drags.pop()()
        text, orders = Text(), question.completed()
        if self._is_hopeless(orders):
            return False
        text.state(question.facts)
        if text.nonlinear:  # A model of products can be irrational, so it is not read.
            text.state(question.add(orders))
        watched = () if text.nonlinear else tuple(map(text, orders.watched))
        sent = [script((), text)]

        def objection(solver: Script) -> str:
            model = dict(zip(orders.watched, solver.values(list(watched)), strict=False))
            broken = question.add(orders.broken_by(model)) if model else []
            sent.extend([script(broken, text)] if broken else [])
            return sent[-1] if broken else ""

        absurd = self.known.get(key := (sent[0], watched))
        if absurd is None:
            absurd = self._has_no_model(sent[0], text, objection)
        if not (absurd and sent[1:]):  # The text does not show why further axioms are true.
            self.known[key] = absurd
        if absurd and self.scripts is not None:
            commands = "".join(sent).replace(f"{CHECK}\n", "")
            self.scripts.append((name, f"(set-logic ALL)\n{commands}{CHECK}\n"))
        return absurd

    def _has_no_model(self, commands: str, text: Text, objection: Callable[[Script], str]) -> bool:
        # With products, to find a model is far harder than to find that there is none.
        starts = _STARTS_WITH_PRODUCTS if text.nonlinear and not self.setting.goods else STARTS
        try:
            return not self.solver.satisfiable(
                commands, nonlinear=text.nonlinear, starts=starts, objection=objection
            )
        except Undecided as reason:
            if starts == STARTS or "keyboard" in str(reason):
                raise
            return False


def _denial(debts: list[Debt], functions: int, products: bool = True) -> Term:
    return or_(*(and_(_one_of(group, functions, products), not_(goal)) for goal, group in debts))


def _one_of(group: Sequence[Obligation], functions: int, products: bool) -> Term:
    """That the run is at one of these places, as far as these utility functions are concerned."""
    contexts = dict.fromkeys(
        tuple(about(fact, functions) for fact in each.context if products >= fact.nonlinear)
        for each in group
    )
    return _either(list(contexts), 0)


def _either(contexts: list[tuple[Term, ...]], start: int) -> Term:
    first, depth, shortest = contexts[0], start, min(map(len, contexts))
    while depth < shortest and all(each[depth] is first[depth] for each in contexts):
        depth += 1
    if depth == shortest:
        return and_(*first[start:depth])
    branches: dict[Term, list[tuple[Term, ...]]] = {}
    for each in contexts:
        branches.setdefault(each[depth], []).append(each)
    return and_(*first[start:depth], or_(*(_either(rest, depth) for rest in branches.values())))
