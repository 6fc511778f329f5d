"""Why a statement is false on a concrete instance, as inequalities that can be checked by hand."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from fractions import Fraction
from functools import partial
from itertools import islice
from typing import Any

from verified.model.bundle import as_bundle, from_runs
from verified.model.errors import Undecided
from verified.model.notation import set_text
from verified.model.oracle import Agent, agents_with
from verified.model.results import Instance
from verified.model.statements import Branch, Formula, formalise
from verified.model.values import symbolic
from verified.terms import language as terms
from verified.terms.evaluation import evaluate
from verified.terms.language import Term

# More lines than these are no longer checked by hand; `verified replay` has the whole instance.
_MOST_LINES = 80


def formal_value(agent: int, goods: Iterable[int]) -> Any:
    """The unknown that `explain` prints as `u0({1, 2})`."""
    return symbolic(terms.value(agent, as_bundle(goods).key))


def formal_agents(count: int) -> list[Agent]:
    return agents_with([partial(formal_value, agent) for agent in range(count)], count)


def explain(statement: Callable[[], bool], instance: Instance) -> tuple[str, ...]:
    """The comparisons that make `statement`, a statement about formal values, false."""
    try:
        lines = list(
            islice(
                _Reader(instance).reasons(formalise(statement, explaining=True)), _MOST_LINES + 1
            )
        )
    except Undecided:
        return ()  # The concrete run has failed all the same; it only cannot be put as a formula.
    return (*lines[:_MOST_LINES], "...") if len(lines) > _MOST_LINES else tuple(lines)


class _Reader:
    def __init__(self, instance: Instance) -> None:
        self.instance, self._known = instance, dict[Term, Any]()

    def at(self, term: Term) -> Any:
        return evaluate(
            term, lambda u: self.instance.utility_of(u.data[0])(from_runs(u.data[1])), self._known
        )

    def reasons(self, formula: Formula) -> Iterator[str]:
        """The comparisons that give `formula` the truth value that it has."""
        if isinstance(formula, Branch):
            yield from self.reasons(formula.test)
            yield from self.reasons(formula.then if self.at(formula.test) else formula.otherwise)
        elif formula.op == "nonnegative":
            left, right = _sides(formula.args[0])
            first, second = [*_spelled(left), self.at(left)], [self.at(right), *_spelled(right)]
            sign = ">=" if self.at(formula) else "<"
            yield f"{' = '.join(map(str, first))} {sign} {' = '.join(map(str, second))}"
        elif formula.op == "labelled" and not self.at(formula):
            lines = list(islice(self.reasons(formula.args[0]), _MOST_LINES + 1))
            if len(lines) == 1:
                yield f"{formula.data}: {lines[0]}"
            else:
                yield from (f"{formula.data}:", *(f"  {line}" for line in lines))
        else:
            deciding = formula.args
            if formula.op == "and":
                deciding = tuple(p for p in formula.args if self.at(p) == self.at(formula))
            for each in _in_reading_order(deciding):
                yield from self.reasons(each)


def _sides(gap: Term) -> tuple[Term, Term]:
    """`gap >= 0` as a comparison of two sums with no minus sign, of which the first is simple."""
    atoms, constant = terms.summands(gap)
    parts = [*atoms, (constant, terms.number(1, terms.REAL))]
    unit = next((k for k, _ in parts[:-1] if k > 0), -parts[0][0])
    left, right = (
        terms.linear(terms.REAL, [(Fraction(abs(k), unit), a) for k, a in parts if k * sign > 0])
        for sign in (1, -1)
    )
    return left, right


def _spelled(side: Term) -> list[str]:
    return [] if side.constant is not None else [_text(side)]


def _text(term: Term) -> str:
    if term.op == "value":
        return f"u{term.data[0]}({set_text(from_runs(term.data[1]))})"
    if term.op == "product":
        return " * ".join(f"({_text(f)})" if f.op == "sum" else _text(f) for f in term.args)
    atoms, constant = terms.summands(term)
    parts = [("" if k == 1 else "-" if k == -1 else f"{k} ") + _text(atom) for k, atom in atoms]
    return " + ".join(parts + [str(constant)] * bool(constant)).replace("+ -", "- ")


def _in_reading_order(parts: Sequence[Term]) -> list[Term]:
    """`some_good` tries the last good first, but a reader expects the goods to ascend."""
    bare = [part.args[0] if part.op == "not" else part for part in parts]
    labels = [part.data if part.op == "labelled" else "" for part in bare]
    if not all(label.startswith("good ") for label in labels):
        return list(parts)
    return [parts[k] for k in sorted(range(len(parts)), key=lambda k: (len(labels[k]), labels[k]))]
