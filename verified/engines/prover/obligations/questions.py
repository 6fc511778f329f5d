"""Asks z3 whether a goal follows. It hears of nothing but facts, laws and the goal's denial.

To z3 the lines and their measures are unknown functions, and a quantifier is an unknown truth. When
it finds a model, `instances.py` picks laws that the model may break, and z3 is asked again.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import replace
from enum import Enum
from functools import partial

from verified.engines.prover.obligations.generation import Fact, Place
from verified.engines.prover.obligations.instances import (
    Instances,
    Search,
    functions_in,
    multiplies,
)
from verified.engines.prover.obligations.laws import Law
from verified.engines.prover.obligations.models import Model
from verified.engines.prover.obligations.products import ARITHMETIC
from verified.engines.prover.program.definitions import Definitions
from verified.engines.prover.program.printing import describe
from verified.engines.solver import Conversation, GaveUp
from verified.terms.language import FALSE, GOODS, INT, NUMBERS, TRUE, Term, and_, conjuncts, not_
from verified.terms.smtlib import Text

_CROWDED = 600
"""A solver that has been told so much starts afresh on the next goal."""


_Key = tuple[frozenset[Term] | None, bool]
"""Whose values a solver hears of, with None for all; and whether it hears of no products."""


class Effort(Enum):
    """How many stages of laws are tried, and how many laws, and how many fresh starts z3 gets."""

    NO_LAWS = 0, 0, 1
    LEAST = 1, 400, 1
    USUAL = 2, 800, 2
    BRIEF = 4, 400, 1
    FULL = 5, 5000, 8


class Questions:
    """The goals of one program. What is learnt for one serves those at later places."""

    def __init__(self, definitions: Definitions) -> None:
        self.definitions, self.instances = definitions, Instances(definitions)
        self._dialogues: dict[_Key, _Dialogue] = {}
        self.calls = 0
        self.model: Model | None = None
        """The last model in which a goal was false, if the solver did not give up."""
        self.script: Callable[[], str] | None = None
        """Writes the SMT-LIB for the last goal that was shown, if that took the solver."""

    def rest(self) -> None:
        """Give the solvers back, and forget all that they were told."""
        while self._dialogues:
            self._dialogues.popitem()[1].solver.close()

    def shows(
        self, place: Place, goal: Term, effort: Effort = Effort.FULL, watched: Iterable[Term] = ()
    ) -> bool:
        """If it does not, the model tells of the terms that are `watched`."""
        unfold, self.model, self.script = self.definitions.unfold, None, None
        denial = [*conjuncts(and_(*map(unfold, place.guard))), not_(unfold(goal))]
        if and_(*denial) is FALSE:
            return True
        # To leave a fact out is always sound.
        place = replace(
            place,
            facts=tuple(
                x
                for x in place.facts
                if all(self.definitions.decided(test) is not FALSE for test in x.guard)
            ),
        )
        own, count = functions_in(denial[-1]), self.definitions.setting.functions.constant
        # Most goals follow from what is known of their own agents, which is far less to search.
        attempts: list[tuple[_Key, Effort]] = []
        if not watched and not own and effort is not Effort.NO_LAWS:
            attempts.append(((own, False), Effort.LEAST))
        elif not watched and len(own) < (count or 0) and all(x.constant is not None for x in own):
            attempts.append(((own, False), Effort.USUAL))
        # Products of whole numbers are first taken for unknowns, of which a few laws tell.
        attempts += [((None, True), effort)] * any(
            map(multiplies, [*denial, *(each.body for each in place.facts)])
        )
        for key, (stages, most, starts) in [
            (key, each.value) for key, each in (*attempts, ((None, False), effort))
        ]:
            dialogue = self._dialogues.get(key)
            # A fact of a later place need not be true here.
            if dialogue is None or place.time < dialogue.time or len(dialogue.told) > _CROWDED:
                if dialogue is not None:
                    dialogue.solver.close()
                dialogue = self._dialogues[key] = _Dialogue(self.instances, *key)
            search = Search(
                self.instances,
                and_(*denial),
                place.facts,
                denial[-1],
                stages,
                most,
                dialogue.is_hidden,
            )
            for each in watched:
                dialogue.text(unfold(each))
            try:
                self.model = dialogue.model(place, denial, search, starts)
            except GaveUp:
                self.model = None
                del self._dialogues[key]
                continue
            finally:
                self.calls += search.steps + 1
            if self.model is None:
                self.script = partial(dialogue.script, denial)
                return True
        return False


class _Dialogue:
    """What one solver has been told. If it is about some `functions`, others are hidden."""

    def __init__(
        self, instances: Instances, functions: frozenset[Term] | None, linear: bool
    ) -> None:
        self._instances, self._functions, self._linear = instances, functions, linear
        self.text = Text(self._is_whole, hidden=self.is_hidden)
        self.solver = Conversation(whole=instances.setting.utilities.top is not None)
        self.told: dict[Term, str] = {}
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
                self.told[test] = law.name
                self.text.state([test])

    def script(self, denial: list[Term]) -> str:
        """SMT-LIB with only the assertions that the contradiction needs."""
        told = {test: name for test, name in self.told.items() if test is not TRUE}
        told |= dict.fromkeys(denial[:-1], "a test on the way to the goal") | {
            denial[-1]: "the goal is false"
        }
        text, solver = Text(self._is_whole, hidden=self.is_hidden), Conversation()
        written = [text(each) for each in told]
        needed = solver.core(text.commands(), written)
        solver.close()
        # What z3 has shown of products is left out, so a second solver must see all of the terms.
        is_linear = ARITHMETIC not in (name for k, name in enumerate(told.values()) if k in needed)
        text = Text(self._is_whole, describe, lambda x: is_linear and self.is_hidden(x))
        for place, (test, name) in enumerate(told.items()):
            if place in needed and name != ARITHMETIC:
                text.state([test], name)
        return f"(set-logic ALL)\n{text.commands()}(check-sat)\n"
