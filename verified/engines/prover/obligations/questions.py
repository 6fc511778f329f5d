"""Asks z3 whether a goal follows. It hears of nothing but facts, laws and the goal's denial.

To z3 the lines and their measures are unknown functions, and a quantifier is an unknown truth. When
it finds a model, `instances.py` picks laws that the model may break, and z3 is asked again.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import partial

from verified.engines.prover.obligations.generation import Fact, Place
from verified.engines.prover.obligations.instances import (
    FEW,
    Effort,
    Instances,
    Search,
    functions_in,
    multiplies,
    speaks_of_goods,
)
from verified.engines.prover.obligations.laws import Law
from verified.engines.prover.obligations.models import Model
from verified.engines.prover.obligations.products import ARITHMETIC
from verified.engines.prover.program.definitions import Definitions
from verified.engines.prover.program.printing import describe
from verified.engines.solver import Conversation, GaveUp
from verified.terms.language import (
    FALSE,
    GOODS,
    INT,
    NUMBERS,
    TRUE,
    Term,
    and_,
    at_least,
    conjuncts,
    not_,
    number,
    subterms,
)
from verified.terms.smtlib import Text

_CROWDED = 600
"""A solver that has been told so much starts afresh on the next goal."""


class Questions:
    """The goals of one program. What is learnt for one serves those at later places."""

    def __init__(self, definitions: Definitions) -> None:
        self.definitions, self.instances = definitions, Instances(definitions)
        self._dialogues: dict[object, _Dialogue] = {}
        self.calls, self.is_saturated = 0, False
        self.model: Model | None = None
        """The last model in which a goal was false, if the solver did not give up."""
        self.script: Callable[[], str] | None = None
        """Writes the SMT-LIB for the last goal that was shown, if that took the solver."""
        self.reasons: Callable[[], dict[Term, Term | None]] = dict
        """The assertions that it rests on, each with the fact or the law that it was made from."""

    def rest(self) -> None:
        """Give the solvers back, and forget all that they were told."""
        while self._dialogues:
            self._dialogues.popitem()[1].solver.close()

    def shows(
        self, place: Place, goal: Term, effort: Effort = Effort.FULL, watched: Iterable[Term] = ()
    ) -> bool:
        """If it does not, the model tells of the terms that are `watched`."""
        self.model, self.script, self.reasons = None, None, dict
        place, denial = self._denied(place, goal)
        if and_(*denial) is FALSE:
            return True
        own, count = functions_in(denial[-1]), self.definitions.setting.functions.constant
        # Products of whole numbers are first taken for unknowns, of which a few laws tell.
        linear = any(map(multiplies, [*denial, *(each.body for each in place.facts)]))
        ask = partial(self._ask, place, denial, watched)
        if effort is Effort.NO_LAWS or watched:
            return ask(effort)
        # Most goals follow from what is known of their own agents, which is far less to search.
        alone = not own or (len(own) < (count or 0) and all(x.constant is not None for x in own))
        tables = self.definitions.setting.agents.constant is None
        of_values = (
            tables and own and effort is not Effort.LEAST and not speaks_of_goods(denial[-1])
        )
        if of_values and ask(Effort.NO_GOODS, None, linear):
            return True
        first = Effort.USUAL if (own or tables) and effort is not Effort.LEAST else Effort.LEAST
        if alone and ask(first, own, linear and not own):
            return True
        if tables and effort is Effort.FULL:
            if ask(Effort.USUAL, None, linear):
                return True
            if self.example(place, goal, FEW, FEW) is not None:
                return False
            effort = Effort.LONGER
        return (linear and ask(effort, None, linear)) or ask(effort)

    def _denied(self, place: Place, goal: Term) -> tuple[Place, list[Term]]:
        """To leave a fact out is always sound."""
        unfold, decided = self.definitions.unfold, self.definitions.decided
        facts = (x for x in place.facts if all(decided(test) is not FALSE for test in x.guard))
        denial = [*conjuncts(and_(*map(unfold, place.guard))), not_(unfold(goal))]
        return replace(place, facts=tuple(facts)), denial

    def example(
        self, place: Place, goal: Term, goods: int, agents: int, watched: Iterable[Term] = ()
    ) -> Model | None:
        """A model with no more goods and agents, in which the goal is false, if one is found."""
        setting, few = self.definitions.setting, max(goods, agents)
        parts = subterms([goal, *(each.test for each in place.facts)], set())
        counts = [x for x in parts if x.op == "apply" and x.sort == INT and not x.args]
        most = [(goods, setting.goods), (agents, setting.agents)]
        most += [(few + 1, x) for x in counts if x.data.name.startswith("len(")]
        small = place.under(*(at_least(number(k), x) for k, x in most if x.constant is None))
        self._ask(*self._denied(small, goal), watched, Effort.SMALL, few=few)
        return self.model if self.is_saturated else None

    def _ask(
        self,
        place: Place,
        denial: list[Term],
        watched: Iterable[Term],
        effort: Effort,
        functions: frozenset[Term] | None = None,
        linear: bool = False,
        few: int | None = None,
    ) -> bool:
        key = functions, linear, few, bool(watched)
        dialogue = self._dialogues.get(key)
        # A fact of a later place need not be true here.
        if (
            not dialogue
            or place.time < dialogue.time
            or len(dialogue.told)
            > (_CROWDED if self.definitions.setting.agents.constant else _CROWDED // 6)
        ):
            if dialogue is not None:
                dialogue.solver.close()
            dialogue = self._dialogues[key] = _Dialogue(self.instances, functions, linear)
        search = Search(
            self.instances,
            denial,
            place.facts,
            effort,
            dialogue.is_hidden,
            few=few,
            is_exact=bool(watched),
        )
        for each in watched:
            dialogue.text(self.definitions.unfold(each))
        self.model, self.script, self.is_saturated = None, None, False
        try:
            self.model = dialogue.model(place, denial, search, effort.value[2])
        except GaveUp:
            del self._dialogues[key]
            return False
        finally:
            self.calls += search.steps + 1
        self.is_saturated = search.stage >= search.stages
        self.script = partial(dialogue.script, denial) if self.model is None else None
        self.reasons = lambda: {x: dialogue.origins.get(x) for x in dialogue.needed(denial)}
        return self.model is None


class _Dialogue:
    """What one solver has been told. If it is about some `functions`, others are hidden."""

    def __init__(
        self, instances: Instances, functions: frozenset[Term] | None, linear: bool
    ) -> None:
        self._instances, self._functions, self._linear = instances, functions, linear
        self.text = Text(self._is_whole, hidden=self.is_hidden)
        self.solver = Conversation(
            whole=instances.setting.utilities.top is not None
            or instances.setting.agents.constant is None
        )
        self.told: dict[Term, str] = {}
        self.origins: dict[Term, Term] = {}
        self.time = self._looked_at = 0
        self._heard: set[Fact] = set()

    def _is_whole(self, term: Term) -> bool:
        """A class with a top has only whole values, which z3 is told by their sort."""
        return term.op == "utility" and self._instances.setting.utilities.top is not None

    def is_hidden(self, term: Term) -> bool:
        if term.op == "product":
            return self._linear or term.sort != INT
        if self._functions is None or term.op not in ("nonnegative", "all"):
            return False
        own = functions_in(term)
        return (
            bool(own)
            and own.isdisjoint(self._functions)
            and not (self._functions and any(x.constant is None for x in own))
        )

    def model(self, place: Place, denial: list[Term], search: Search, starts: int) -> Model | None:
        """One that breaks none of the laws that the search knows of. None if there is none."""
        self.time = place.time
        self._tell(Law(each.source, each.test) for each in place.facts if each not in self._heard)
        self._heard.update(place.facts)
        assumed = " ".join(map(self.text.named, denial))
        while True:
            self._tell(())
            if (model := self._model(assumed, starts)) is None:
                return None
            new, mentioned = search.next(model, self.told)
            if not new and not mentioned:
                return search.model
            self._tell(new)
            for each in mentioned:
                self.text(each)

    def _model(self, assumed: str, starts: int) -> Model | None:
        if not self.solver.satisfiable(self.text.commands(), assumed, starts):
            return None
        atoms = [each for each in self.text.unknowns if each.sort not in (GOODS, NUMBERS)]
        return Model(dict(zip(atoms, self.solver.values(map(self.text, atoms)), strict=True)))

    def _tell(self, truths: Iterable[Law]) -> None:
        """Each new term brings its first laws with it."""
        waiting = list(truths)[::-1]
        while waiting or self._looked_at < len(self.text.unknowns):
            if not waiting:
                waiting = list(self._instances.at_once(new := self.text.unknowns[self._looked_at]))
                for factor in new.args if new.op == "product" else ():
                    self.text(factor)
                self._looked_at += 1
            elif (
                test := self._instances.definitions.unfold((law := waiting.pop()).test)
            ) not in self.told:
                self.told[test], self.origins[test] = law.name, law.test
                self.text.state([test])

    def needed(self, denial: list[Term]) -> dict[Term, str]:
        """The assertions that the contradiction needs, with their labels."""
        told = {test: name for test, name in self.told.items() if test is not TRUE}
        told |= dict.fromkeys(denial[:-1], "a test on the way to the goal")
        told[denial[-1]] = "the goal is false"
        text, solver = Text(self._is_whole, hidden=self.is_hidden), Conversation()
        written = [text(each) for each in told]
        core = solver.core(text.commands(), written)
        solver.close()
        return dict(each for place, each in enumerate(told.items()) if place in core)

    def script(self, denial: list[Term]) -> str:
        needed = self.needed(denial)
        # What z3 has shown of products is left out, so a second solver must see all of the terms.
        is_linear = ARITHMETIC not in needed.values()
        text = Text(self._is_whole, describe, lambda x: is_linear and self.is_hidden(x))
        for test, name in needed.items():
            if name != ARITHMETIC:
                text.state([test], name)
        return f"(set-logic ALL)\n{text.commands()}(check-sat)\n"
