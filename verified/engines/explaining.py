"""Why a statement is false on a concrete instance, as inequalities that can be checked by hand."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from fractions import Fraction
from itertools import islice
from typing import Any

from verified.model.bundle import as_bundle, from_runs
from verified.model.conditions import (
    AllOf,
    AnyOf,
    AtLeast,
    Branch,
    Formula,
    Labelled,
    Not,
    formalise,
)
from verified.model.errors import Undecided
from verified.model.notation import set_text
from verified.model.oracle import Agent
from verified.model.results import Instance
from verified.model.values import Value, unknown

# More lines than these are no longer checked by hand; `verified replay` has the whole instance.
_MOST_LINES = 80


def formal_value(agent: int, goods: Iterable[int]) -> Any:
    """The unknown that `explain` prints as `u0({1, 2})`."""
    return unknown((agent, as_bundle(goods).key))


def formal_agents(count: int) -> list[Agent]:
    def agent(index: int) -> Agent:
        return Agent(lambda goods: formal_value(index, goods))

    return [agent(index) for index in range(count)]


def explain(statement: Callable[[], bool], instance: Instance) -> tuple[str, ...]:
    """The comparisons that make `statement`, a statement about formal values, false."""
    try:
        lines = list(islice(_Reader(instance).reasons(formalise(statement)), _MOST_LINES + 1))
    except Undecided:
        return ()  # The concrete run has failed all the same; it only cannot be put as a formula.
    return (*lines[:_MOST_LINES], "...") if len(lines) > _MOST_LINES else tuple(lines)


class _Reader:
    def __init__(self, instance: Instance) -> None:
        self.instance = instance

    def number(self, side: Any) -> Fraction:
        if type(side) is not Value:
            return Fraction(side)
        return Fraction(side.constant) + sum(
            factor * self.instance.utility_of(agent)(from_runs(key))
            for (agent, key), factor in side.terms.items()
        )

    def true(self, formula: Formula) -> bool:
        match formula:
            case AtLeast(left, right):
                return self.number(left) >= self.number(right)
            case Not(part):
                return not self.true(part)
            case AllOf(parts):
                return all(map(self.true, parts))
            case AnyOf(parts):
                return any(map(self.true, parts))
            case Labelled(_, part):
                return self.true(part)
            case Branch(test):
                return self.true(formula.then if self.true(test) else formula.otherwise)
        return formula is True

    def reasons(self, formula: Formula) -> Iterator[str]:
        """The comparisons that give `formula` the truth value that it has."""
        match formula:
            case AtLeast(left, right):
                sign = ">=" if self.true(formula) else "<"
                first = [*self.spelled(left), self.number(left)]
                second = [self.number(right), *self.spelled(right)]
                yield f"{' = '.join(map(str, first))} {sign} {' = '.join(map(str, second))}"
            case Not(part):
                yield from self.reasons(part)
            case AllOf(parts) | AnyOf(parts):
                truth = self.true(formula)
                for each in _in_reading_order([p for p in parts if self.true(p) == truth]):
                    yield from self.reasons(each)
            case Labelled(label, part) if not self.true(part):
                lines = list(islice(self.reasons(part), _MOST_LINES + 1))
                if len(lines) == 1:
                    yield f"{label}: {lines[0]}"
                else:
                    yield from (f"{label}:", *(f"  {line}" for line in lines))
            case Labelled(_, part):
                yield from self.reasons(part)
            case Branch(test):
                yield from self.reasons(test)
                yield from self.reasons(formula.then if self.true(test) else formula.otherwise)

    def spelled(self, side: Any) -> list[str]:
        if type(side) is not Value:
            return []
        terms = [
            ("" if factor == 1 else "-" if factor == -1 else f"{factor} ")
            + f"u{agent}({set_text(from_runs(key))})"
            for (agent, key), factor in side.terms.items()
        ]
        constant = [str(side.constant)] if side.constant else []
        return [" + ".join(terms + constant).replace("+ -", "- ")]


def _in_reading_order(parts: Sequence[Formula]) -> list[Formula]:
    """`some_good` tries the last good first, but a reader expects the goods to ascend."""
    labels = [part.label if isinstance(part, Labelled) else "" for part in parts]
    if not all(label.startswith("good ") for label in labels):
        return list(parts)
    return [parts[k] for k in sorted(range(len(parts)), key=lambda k: (len(labels[k]), labels[k]))]
