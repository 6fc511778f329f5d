"""Which laws show that some truths cannot hold together.

z3 gives a model. Each law is applied to the terms that make that model work, and those that it may
break are told. The cheap laws come first.
"""

from __future__ import annotations

import operator
from collections import defaultdict
from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import dataclass
from functools import cache
from typing import Any

from verified.lean import expressions as ex, prelude
from verified.lean.expressions import BOOL, INT, LINES, Node
from verified.lean.prelude import Law
from verified.lean.solving import Solver, is_opaque

_OPERATIONS: dict[str, Any] = {
    "le": operator.le, "eq": operator.eq, "add": operator.add, "sub": operator.sub,
    "mul": operator.mul,
    "div": operator.floordiv, "mod": operator.mod, "not": operator.not_,
}  # fmt: skip
Laws = frozenset[str]
"""They are those that need no other hypotheses than these."""
_PASSIVE = 99
"""The generation of a term that gets only those laws that cost nothing."""


@dataclass(frozen=True)
class Instance:
    """A theorem of the prelude, and its arguments."""

    name: str
    args: tuple[Node, ...]
    given: Instance | None = None

    def text(self, argument: Callable[[Node], str]) -> str:
        given = [f"({self.given.text(argument)})"] if self.given else []
        return " ".join([self.name, *map(argument, self.args), *given])


@dataclass(frozen=True)
class Effort:
    price: int
    laws: int


class Search:
    """`background` is true too, but its terms are not related to each other."""

    def __init__(
        self,
        solver: Solver,
        hypotheses: Collection[str],
        truths: Sequence[Node],
        background: Sequence[Node],
        hints: Sequence[Node],
    ) -> None:
        self.solver, self.truths, self.background, self.hints = solver, truths, background, hints
        self.laws = frozenset(hypotheses)
        self.told: dict[Node, Instance | None] = {}

    def contradiction(self, effort: Effort) -> dict[Node, Instance | None] | None:
        """The truths and the laws that it needs."""
        price = 0
        with self.solver.scope():
            self._tell(dict.fromkeys([*self.truths, *self.background]))
            most = len(self.told) + effort.laws
            while (core := self.solver.core(dict.fromkeys(self.told, True))) is None:
                model = self.solver.model()
                while not (new := _Round(self, dict(model), price).new):
                    if (price := price + 1) > effort.price:
                        return None
                if len(self.told) > most:
                    return None
                self._tell(new)
        return {each: self.told[each] for each in core}

    def _tell(self, truths: dict[Node, Any]) -> None:
        self.told |= truths
        for each in truths:
            self.solver.tell(each)


class _Round:
    def __init__(self, search: Search, model: dict[Node, Any], price: int) -> None:
        self.search, self.model, self.price = search, model, price
        self.new: dict[Node, Instance] = {}
        self.ages: dict[Node, int] = {}
        """For each term that matters, how many laws that cost something have led to it."""
        self.terms: dict[str, dict[Node, None]] = defaultdict(dict)
        for each in (*search.truths, *search.hints):
            self.visit(each, 0)
        for each in search.background:
            self.visit(each, _PASSIVE)
        done: set[object] = set()
        while not self.new and (pairs := [x for x in self._pairs() if x not in done]):
            done.update(pairs)
            for law, values, age in pairs:
                formula, instance = _instance(law, values)
                self.apply(formula, instance, age + bool(law.price))

    def value(self, part: Node) -> Any:
        """None if the model does not tell."""
        if part not in self.model:
            self.model[part] = self._value(part)
        return self.model[part]

    def _value(self, part: Node) -> Any:
        if part.op in ("literal", "true"):
            return part.op == "true" or part.data
        if not (part.is_a_connective or part.is_linear):
            return None
        args = list(map(self.value, part.args))
        if part.op == "ite":
            return None if args[0] is None else args[1 if args[0] else 2]
        if part.op in ("and", "or"):
            deciding = part.op == "or"
            return deciding if deciding in args else None if None in args else not deciding
        return None if None in args else _OPERATIONS[part.op](*args)

    def apply(self, formula: Node, instance: Instance, age: int) -> None:
        if formula not in self.search.told and not self.value(formula):
            self.new[formula] = instance
        self.visit(formula, age)

    def visit(self, part: Node, age: int) -> None:
        if self.ages.get(part, age + 1) <= age:
            return
        self.ages[part], args = age, part.args
        if part.op in ("and", "or") and self.value(part) is (deciding := part.op == "or"):
            args = (
                min(
                    (x for x in args if self.value(x) == deciding),
                    key=lambda x: (self.ages.get(x, _PASSIVE + 1), x.size),
                ),
            )
        elif part.op == "ite":
            self._arm(part, age)
            test = self.value(args[0])
            args = args if test is None else (args[0], args[1 if test else 2])
        elif part.op == "fun":
            return
        if part.is_a_connective or part.is_linear or part.op in ("ite", "eq") or part.sort in LINES:
            for each in args:
                self.visit(each, age)
        elif (plain := self._plainer(part, age)) is not part:
            if self.model.get(plain) is None:
                self.model[plain] = self.value(part)
            self.visit(plain, age)
        else:
            for each in args:
                self.visit(each, age)
            self._at_a_term(part, age)

    def _at_a_term(self, part: Node, age: int) -> None:
        self.terms[part.op][part] = None
        for law, formula, instance in _matching(self.search.laws, part):
            if not law.price:
                self.apply(formula, instance, age)
            elif law.price <= self.price and (age < self.price or age == _PASSIVE):
                self.apply(formula, instance, age + 1)

    def _arm(self, choice: Node, age: int) -> None:
        if choice.sort != BOOL:
            test, *arms = choice.args
            formula = ex.node("ite", BOOL, test, *(ex.equal(choice, each) for each in arms))
            if formula not in self.search.told:
                self.new[formula] = Instance(f"arms (α := {choice.sort})", choice.args)
            self.visit(test, age)

    def _plainer(self, part: Node, age: int) -> Node:
        """With one choice in its arguments made as the model makes it, or one slice worked out."""
        if (step := _step(self.search.laws, part)) is None:
            return part
        formula, instance = step
        if formula not in self.search.told:
            self.new[formula] = instance
        if formula.op == "eq":
            return formula.args[1]
        self.visit(test := formula.args[0], age)
        return formula.args[2 if self.value(test) == 0 else 1].args[1]

    def _pairs(self) -> Iterator[tuple[Law, tuple[Node, ...], int]]:
        for law in (x for x in _laws(self.search.laws) if x.triggers[1:] and x.price <= self.price):
            first, second = (
                [
                    (x, found)
                    for x in self.terms[each.op]
                    if (self.ages[x] <= self.price + 1 or not law.price)
                    and (found := _match(each, x)) is not None
                ]
                for each in law.triggers
            )
            for one, given in first:
                for other, more in second if law.name != "all_instance" or self.value(one) else ():
                    if one is not other and all(
                        self._agree(given.get(x, y), y) for x, y in more.items()
                    ):
                        values, age = more | given, max(self.ages[one], self.ages[other])
                        if len({x.sort for x in values.values() if x.sort in LINES}) < 2:
                            yield law, tuple(values[each] for each in law.parameters), age

    def _agree(self, one: Node, other: Node) -> bool:
        return one is other or (
            one.sort == INT and self.value(one) is not None and self.value(one) == self.value(other)
        )


@cache
def _laws(hypotheses: Laws) -> list[Law]:
    return [each for each in prelude.laws() if hypotheses.issuperset(each.needs)]


@cache
def _matching(laws: Laws, part: Node) -> list[tuple[Law, Node, Instance]]:
    matches = (
        (law, _match(law.triggers[0], part)) for law in _laws(laws) if len(law.triggers) == 1
    )
    return [
        (law, *_instance(law, tuple(values[x] for x in law.parameters)))
        for law, values in matches
        if values is not None
    ]


@cache
def _step(laws: Laws, part: Node) -> tuple[Node, Instance] | None:
    inner = [] if is_opaque(part) else [x for each in part.args for x in _within(each)]
    if choice := next((each for each in inner if each.op == "ite"), None):
        around, (test, *arms) = _around(part, choice), choice.args
        sides = (ex.equal(part, ex.applied(around, each)) for each in arms)
        return ex.node("ite", BOOL, test, *sides), Instance("lifted", (around, *choice.args))
    for line in (each for each in reversed(inner) if each.sort in LINES):
        for _, formula, instance in _matching(laws, line):
            around = _around(part, line)
            return ex.equal(part, ex.applied(around, formula.args[1])), Instance(
                "rewritten", (around,), instance
            )
    return None


def _is_open(part: Node) -> bool:
    """Whether its parts are made plain with the term around it. A picked number is not."""
    is_a_pick = part.sort == INT and not (part.is_linear or part.op in ("size", "min", "max"))
    return bool(part.loose) or not (is_a_pick or part.op == "ite")


@cache
def _within(part: Node) -> tuple[Node, ...]:
    inner = (x for each in part.args if _is_open(part) for x in _within(each))
    return tuple(dict.fromkeys([*[part] * (not part.loose), *inner]))


def _around(part: Node, inner: Node) -> Node:
    """The term as a function of one of its parts."""
    hole = ex.variable("hole", inner.sort)

    @cache
    def opened(each: Node) -> Node:
        if each is inner:
            return hole
        is_open = each is part or (each.args and _is_open(each))
        return ex.rebuilt(each, list(map(opened, each.args))) if is_open else each

    return ex.abstracted(opened(part), hole)


@cache
def _instance(law: Law, values: tuple[Node, ...]) -> tuple[Node, Instance]:
    formula = ex.substituted(law.formula, dict(zip(law.parameters, values, strict=True)))
    return formula, Instance(" ".join([law.name, *law.needs]), values)


@cache
def _match(pattern: Node, part: Node) -> dict[Node, Node] | None:
    if pattern.op == "var":
        fits = pattern.sort == part.sort or (pattern.sort == ex.ANY_LINE and part.sort in LINES)
        return (
            {pattern: part}
            if fits and (pattern is part or pattern not in (ex.M, ex.U, ex.W))
            else None
        )
    if (pattern.op, pattern.data, len(pattern.args)) != (part.op, part.data, len(part.args)):
        return None
    found: dict[Node, Node] = {}
    for values in map(_match, pattern.args, part.args):
        if values is None or any(found.setdefault(x, y) is not y for x, y in values.items()):
            return None
    return found
