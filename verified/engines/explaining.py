"""Why a statement is false on a concrete instance, as inequalities that can be checked by hand."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from fractions import Fraction
from functools import partial
from itertools import chain, islice
from typing import Any

from verified.model.bundle import as_bundle, from_runs
from verified.model.conditions import Condition, as_term
from verified.model.errors import Undecided
from verified.model.notation import set_text
from verified.model.observer import Observer, current
from verified.model.oracle import Agent, agents_with
from verified.model.results import Instance
from verified.model.source import caller_line
from verified.model.values import symbolic
from verified.terms import language as terms
from verified.terms.evaluation import evaluate
from verified.terms.language import Term

# More lines than these are no longer checked by hand; `verified replay` has the whole instance.
_MOST_LINES = 80


def formal_value(agent: int, goods: Iterable[int]) -> Any:
    """The unknown that `explain` prints as `u0({1, 2})`."""
    return symbolic(terms.value(agent, as_bundle(goods).key))


def formal_weights(instance: Instance) -> list[Any]:
    return [symbolic(terms.entitlement(i, instance.agents)) for i in range(len(instance.weights))]


def formal_agents(instance: Instance) -> list[Agent]:
    functions = [partial(formal_value, agent) for agent in range(instance.agents)]
    return agents_with(
        functions, instance.agents, formal_weights(instance), additive=instance.additive
    )


def explain(statement: Callable[[], Any], instance: Instance) -> tuple[str, ...]:
    """The comparisons that make a statement about formal values false, or that steered its code."""
    reader = Reader(instance)
    token = current.set(reader)
    try:
        result = as_term(statement())
        if reader.undecided or reader.at(result):
            return ()
        tests = [*dict.fromkeys(test for test, _ in reader.tests), result]
        return shortened(*map(reader.reasons, tests))
    except (Exception, Undecided):
        return ()  # The concrete run has failed all the same; it only cannot be put as a formula.
    finally:
        current.reset(token)


def shortened(*parts: Iterable[str]) -> tuple[str, ...]:
    lines = tuple(islice(chain(*parts), _MOST_LINES + 1))
    return (*lines[:_MOST_LINES], "...") if len(lines) > _MOST_LINES else lines


class Reader(Observer):
    """Runs code on formal values, the way that it goes on the instance."""

    explaining = True

    def __init__(self, instance: Instance) -> None:
        self.instance, self._known, self._choices = (
            instance,
            dict[Term, Any](),
            iter(instance.choices),
        )
        self.tests: list[tuple[Term, str]] = []

    def holds(self, test: Term) -> Condition:
        return Condition(test)

    def truth(self, test: Term) -> bool:
        self.tests.append((test, caller_line()))
        return bool(self.at(test))

    def choose(self, options: Sequence[int]) -> int:
        return next(self._choices, options[0])

    def at(self, term: Term) -> Any:
        return evaluate(term, self._unknown, self._known)

    number = at

    def _unknown(self, term: Term) -> Any:
        agent, key = term.data
        if terms.is_positive(term):
            return self.instance.weights[agent]
        return self.instance.utility_of(agent)(from_runs(key))

    def reasons(self, formula: Term) -> Iterator[str]:
        """The comparisons that give `formula` the truth value that it has."""
        if formula.op == "nonnegative":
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
            for each in deciding:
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
        if terms.is_positive(term):
            return f"w{term.data[0]}"
        return f"u{term.data[0]}({set_text(from_runs(term.data[1]))})"
    if term.op == "product":
        return " * ".join(f"({_text(f)})" if f.op == "sum" else _text(f) for f in term.args)
    atoms, constant = terms.summands(term)
    parts = [("" if k == 1 else "-" if k == -1 else f"{k} ") + _text(atom) for k, atom in atoms]
    return " + ".join(parts + [str(constant)] * bool(constant)).replace("+ -", "- ")
