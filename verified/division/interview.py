"""Asking people for the few values that an algorithm needs. Each answer is saved at once."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction
from functools import partial

from verified.division.confirming import Division, divide
from verified.division.deduction import Deduction, FromAdditivity, FromMonotonicity, Said
from verified.division.methods import NASH, choose_method
from verified.files.access import PathLike, require_writable
from verified.files.answers import Answer, load_answers, save_answers
from verified.files.numbers import written
from verified.model.bundle import Allocation, Bundle
from verified.model.errors import InputError
from verified.model.named_values import Valuations, decimal_text
from verified.model.notation import counted


class _Undone(Exception):
    pass


class Interview:
    def __init__(
        self,
        question: Valuations,
        path: PathLike,
        decimal: str | None,
        ask: Callable[[str], str],
        tell: Callable[[str], None],
    ) -> None:
        """`question` has the names, and no utilities."""
        require_writable(path)
        self._question, self._path, self._decimal = question, path, decimal
        self._ask, self._tell = ask, tell
        self._logic: Deduction = FromAdditivity() if question.additive else FromMonotonicity()
        self.answers: list[Answer] = []
        self._usual: int | None = None
        for agent, bundle, value in load_answers(path, question):
            if value < 0 or not bundle or self._logic.against(self._said(agent), bundle, value):
                raise InputError(f"{path}: answer {len(self.answers) + 1} contradicts the others")
            self.answers.append((agent, bundle, value))

    def conduct(self, algorithm: str | None) -> tuple[Division, Allocation]:
        if self.answers:
            self._tell(f"Going on from {counted(len(self.answers), 'answer')} in {self._path}.")
        people = [partial(self._value, agent) for agent in range(len(self._question.agents))]
        asked = replace(self._question, utilities=people)
        self._usual = None if algorithm == NASH else choose_method(asked, algorithm).usual
        self._tell_progress()
        while True:
            try:
                division, bundles = divide(asked, algorithm, self._implied)
            except _Undone:
                continue
            note = f"{counted(len(self.answers), 'question')} answered; see {self._path}"
            return replace(division, notes=(*division.notes, note)), bundles

    def _tell_progress(self) -> None:
        if self._usual:
            done = len(self.answers)
            expected = max(self._usual, done + done // 4)
            self._tell(f"{done} of roughly {expected} questions are answered.")

    def _said(self, agent: int) -> Said:
        return [(bundle, value) for who, bundle, value in self.answers if who == agent]

    def _implied(self, agent: int, one: Bundle, other: Bundle) -> bool:
        return self._logic.at_least(self._said(agent), one, other)

    def _value(self, agent: int, bundle: Bundle) -> Fraction:
        said = self._said(agent)
        value = self._logic.value(said, bundle)
        while value is None:
            value = self._number(
                f"{self._question.agents[agent]}, what is {self._words(bundle)} worth to you? "
            )
            earlier = () if value is None else self._logic.against(said, bundle, value)
            if earlier:
                facts = "; ".join(
                    f"{self._words(b)} is worth {decimal_text(v)}" for b, v in earlier
                )
                self._tell(f"That cannot be, for {self._logic.rule}, and you said: {facts}.")
                self._tell("Answer again, or type undo to take back the last answer.")
                value = None
            elif value is not None:
                self.answers.append((agent, bundle, value))
                save_answers(self._path, self._question, self.answers)
                if len(self.answers) % 10 == 0:
                    self._tell_progress()
        return value

    def _number(self, prompt: str) -> Fraction | None:
        text = self._ask(f"[{len(self.answers) + 1}] {prompt}")
        if text.strip().lower() == "undo":
            del self.answers[-1:]
            save_answers(self._path, self._question, self.answers)
            raise _Undone
        try:
            readings = written(text).readings
        except ValueError as problem:
            self._tell(f"The answer {problem}.")
            return None
        values = {value for mark, value in readings.items() if self._decimal in (None, mark)}
        if len(values) != 1:
            self._tell(
                "That is unclear. Leave out any thousands separator, and add a 0 to decimals."
            )
        return values.pop() if len(values) == 1 else None

    def _words(self, bundle: Bundle) -> str:
        """Every run by its numbers from 1, for a person must know exactly what she is valuing."""
        goods, parts = self._question.goods, []
        for first, last in bundle.key:
            ends = dict.fromkeys((first, last))
            names = (
                "" if isinstance(goods, range) else f" ({' .. '.join(str(goods[g]) for g in ends)})"
            )
            parts.append("-".join(str(good + 1) for good in ends) + names)
        return f"{'good' if bundle.size == 1 else 'the set of goods'} {', '.join(parts)}"
