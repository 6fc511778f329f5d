"""The meaning of a program: what it does on one instance. No solver is involved."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cache, partial
from math import prod
from typing import cast

from verified.engines.prover.program.statements import (
    Assignment,
    Branch,
    Call,
    Check,
    Choice,
    Each,
    Failure,
    Loop,
    Name,
    Program,
    Query,
    Repeat,
)
from verified.model.bisection import bisect
from verified.model.bundle import Bundle, Runs
from verified.model.classes import subsets
from verified.model.primitives import ceil_log2
from verified.model.results import Instance
from verified.model.set_functions import AdditiveUtility
from verified.terms.language import BINDERS, GOODS, NUMBERS, REAL, Symbol, Term, and_, remembered

Datum = int | Fraction | Bundle | tuple[int | Fraction, ...]
"""A truth is a bool, and a line is a `Bundle`."""
Variables = dict[Symbol, Callable[..., Datum]]
Bound = dict[int | Symbol, int]
"""The values of the placeholders, and those of the bound variables by their numbers."""


class Evaluator:
    def __init__(self, instance: Instance, variables: Variables) -> None:
        self.instance, self.variables = instance, variables
        self._known: dict[object, Datum] = {}

    def __call__(self, term: Term, bound: Bound) -> Datum:
        key = (term, *map(bound.get, _free(term))) if term.loose or term.placeholders else term
        if key not in self._known:
            self._known[key] = self._value(term, bound)
        return self._known[key]

    def number(self, term: Term, bound: Bound) -> int:
        return cast(int, self(term, bound))

    def line(self, term: Term, bound: Bound) -> Bundle:
        return cast(Bundle, self(term, bound))

    def function(self, number: int) -> int:
        count = len(self.instance.utilities)
        return number if 0 <= number < count else count - 1

    def _value(self, term: Term, bound: Bound) -> Datum:
        match term.op:
            case "placeholder" | "bound":
                return bound[term.data]
            case "and":
                return all(self(each, bound) for each in term.args)
            case "ite":
                return self(term.args[1 if self(term.args[0], bound) else 2], bound)
            case "witness":
                members, test = (
                    self.line(term.args[0].args[0], bound),
                    self._body(term.args[0], bound),
                )
                return next((each for each in members if not test(each)), 0)
            case "probes":
                tested: list[int] = []
                self._search(term.args[0], bound, tested)
                return Bundle(tested)
            case "search":
                return self._search(term, bound, [])
        if term.op in BINDERS:
            return _over(term.op, self.line(term.args[0], bound), self._body(term, bound))
        values = [self(each, bound) for each in term.args]
        if values and isinstance(values[0], Bundle):
            return self._of_a_line(term.op, values[0], values[1:])
        return self._of_numbers(term, cast(list[int], values))

    def _body(self, binder: Term, bound: Bound) -> Callable[[int], int]:
        outer: Bound = {k + 1 if isinstance(k, int) else k: value for k, value in bound.items()}
        return lambda member: self.number(binder.args[-1], outer | {0: member})

    def _search(self, search: Term, bound: Bound, tested: list[int]) -> int:
        body = self._body(search, bound)

        def test(place: int) -> bool:
            tested.append(place)
            return bool(body(place))

        return bisect(self.number(search.args[0], bound), self.number(search.args[1], bound), test)

    def _of_a_line(self, op: str, line: Bundle, rest: list[Datum]) -> Datum:
        lines, numbers = cast(list[Bundle], rest), cast(list[int], rest)
        match op:
            case "concatenation" | "append":
                return line + lines[0]
            case "window":
                return line[max(numbers[0], 0) : max(numbers[1], 0)]
            case "reverse":
                return line[::-1]
            case "without":
                return line - numbers
            case "size":
                return line.size
            case "has":
                return numbers[0] in line
            case "element":
                return line[numbers[0]] if 0 <= numbers[0] < line.size else 0
            case "position":
                return line.index(numbers[0]) if numbers[0] in line else 0
            case "partition":
                return sorted(line) == sorted(member for part in lines for member in part)
            case "utility":
                return self.instance.utilities[self.function(numbers[0])](line) if line else 0
            case "values_above":
                utility = self.instance.utilities[self.function(numbers[0])]
                values = set(map(utility, subsets(Bundle(range(self.instance.goods)))))
                return sum(each > utility(line) for each in values)
        raise AssertionError(op)

    def _of_numbers(self, term: Term, x: list[int]) -> Datum:
        match term.op:
            case "apply":
                given = self.variables.get(term.data)
                unset = Bundle() if term.sort in (GOODS, NUMBERS) else max(term.low, 0)
                return given(*x) if given else cast(Datum, unset)
            case "sum":
                scaled = (k * each for k, each in zip(term.data[0], x, strict=True))
                return cast(int, sum(scaled, term.data[1]))
            case "not":
                return not x[0]
            case "nonnegative":
                return x[0] >= 0
            case "zero":
                return x[0] == 0
            case "product":
                return prod(x)
            case "max":
                return max(x)
            case "min":
                return min(x)
            case "real":
                return x[0]
            case "inverse":
                return x[0] and 1 / Fraction(x[0])
            case "div" | "mod" | "quotient" | "remainder":
                divisor = x[1] if x[1:] else int(term.data)
                return divmod(x[0], divisor)[term.op in ("mod", "remainder")] if divisor > 0 else 0
            case "power":
                return cast(int, max(x[0], 1) ** max(x[1], 0))
            case "digit":
                return cast(int, x[0] // max(x[1], 1) ** max(x[2], 0) % max(x[1], 1))
            case "log":
                return ceil_log2(x[0])
            case "level":
                sets = (
                    each
                    for each in subsets(Bundle(range(self.instance.goods)))
                    if each.size == 1 or not isinstance(self.instance.utilities[0], AdditiveUtility)
                )
                values = set(map(self.instance.utilities[self.function(x[0])], sets)) - {0}
                levels: list[int | Fraction] = [0, *sorted(values)]
                return levels[: x[1] + 1][-1]
            case "weight":
                weights = self.instance.weights
                return weights[x[0]] if 0 <= x[0] < len(weights) else 1
            case "keys":
                return tuple(x)
            case "range" | "single":
                start, stop = x if term.op == "range" else (x[0], x[0] + 1)
                if term.sort == GOODS:
                    start, stop = max(start, 0), min(stop, self.instance.goods)
                return Bundle(range(start, stop))
        raise AssertionError(term.op)


def _over(op: str, line: Bundle, body: Callable[[int], int]) -> Datum:
    match op:
        case "all":
            return all(map(body, line))
        case "filter":
            return Bundle(filter(body, line))
        case "sorted":
            return Bundle(sorted(line, key=body))
        case "least":
            return min(line, key=body, default=0)
    return sum(map(body, line))


@remembered
def _free(term: Term) -> tuple[int | Symbol, ...]:
    """The placeholders and the bound variables on which a term depends."""
    if term.op in ("placeholder", "bound"):
        return (term.data,)
    found = [_free(each) if each.loose or each.placeholders else () for each in term.args]
    if term.op in BINDERS:
        found[-1] = tuple(k - 1 if isinstance(k, int) else k for k in found[-1] if k != 0)
    return tuple(dict.fromkeys(each for some in found for each in some))


class Stopped(Exception):
    def __init__(self, check: Check) -> None:
        self.check = check


@dataclass
class Run:
    """One run of a program. `choose` is given the number of options, and takes one."""

    instance: Instance
    choose: Callable[[int], int] = lambda options: 0
    audits: Callable[[Check], bool] = lambda invariant: True
    """Whether an invariant or a measure is evaluated."""
    queries: set[tuple[int, Runs]] = field(default_factory=set)
    reached: set[tuple[Branch, bool]] = field(default_factory=set)
    false: list[Check] = field(default_factory=list)
    """The invariants that were found to be false. They do not stop the run."""
    ordered_a_set: bool = False

    def given(self, program: Program, arguments: Sequence[Datum]) -> Evaluator:
        """What the variables are at the start."""
        sizes = (
            (program.setting.goods, self.instance.goods),
            (program.setting.agents, self.instance.agents),
            *(
                (x, k if x.sort == REAL else int(k))
                for x, (_, k) in zip(
                    program.setting.parameters, self.instance.parameters, strict=True
                )
            ),
        )
        pairs = [
            *zip(program.parameters, arguments, strict=True),
            *((x.data, k) for x, k in sizes if x.op == "apply"),
        ]
        return Evaluator(
            self.instance, {variable: partial(_same, value) for variable, value in pairs}
        )

    def results(self, program: Program, arguments: Sequence[Datum]) -> Evaluator:
        """What the variables are at the end. Raises `Stopped` if a check of the body fails."""
        self.evaluate = self.given(program, arguments)
        self.block(program.body, {})
        self.assign(program.results)
        return self.evaluate

    def block(self, block: Sequence[object], bound: Bound) -> bool:
        """Whether it has come to a `Repeat`."""
        for statement in block:
            evaluate = self.evaluate
            match statement:
                case Name():
                    pass
                case Query(function, goods):
                    if line := evaluate.line(goods, bound):
                        self.queries.add(
                            (evaluate.function(evaluate.number(function, bound)), line.key)
                        )
                case Check(test, _, _, Failure.GUESS):
                    self._audit(statement)
                case Check(test):
                    if not evaluate(test, bound):
                        raise Stopped(statement)
                case Choice():
                    self._choose(statement, bound)
                case Branch(test, then, otherwise):
                    taken = bool(evaluate(test, bound))
                    self.reached.add((statement, taken))
                    if self.block(then if taken else otherwise, bound):
                        return True
                case Each(member, members, body, _, until):
                    for each in evaluate.line(members, bound):
                        self.block(body, inner := bound | {member.data: each})
                        if self.evaluate(until, inner):
                            break
                case Loop():
                    self._loop(statement)
                case Repeat(state):
                    self.assign(state)
                    return True
                case Call():
                    self._call(statement)
        return False

    def _set(self, values: Variables) -> None:
        self.evaluate = Evaluator(self.instance, self.evaluate.variables | values)

    def assign(self, assignments: Sequence[Assignment]) -> None:
        def entry(before: Evaluator, each: Assignment, *indices: int) -> Datum:
            return before(
                each.value, {i.data: k for i, k in zip(each.indices, indices, strict=True)}
            )

        values = {each.variable: cache(partial(entry, self.evaluate, each)) for each in assignments}
        for each in assignments:  # Only a table waits until it is read.
            if not each.indices:
                values[each.variable]()
        self._set(dict(values))

    def _choose(self, choice: Choice, bound: Bound) -> None:
        among, variable = self.evaluate(choice.among, bound), choice.variable
        self.ordered_a_set |= isinstance(among, Bundle)
        chosen = (
            Bundle(sorted(among)) if isinstance(among, Bundle) else self.choose(cast(int, among))
        )
        where = tuple(self.evaluate(each, bound) for each in variable.args)
        earlier = self.evaluate.variables.get(variable.data, lambda *_: chosen)
        self._set({variable.data: lambda *at: chosen if at == where else earlier(*at)})

    def _audit(self, check: Check) -> None:
        if check not in self.false and self.audits(check) and not self.evaluate(check.test, {}):
            self.false.append(check)

    def _loop(self, loop: Loop) -> None:
        self.assign(loop.start)
        while True:
            for each in loop.invariants:
                self._audit(each)
            self.block(loop.head, {})
            if not self.evaluate(loop.test, {}):
                return
            falls = Check(loop.test, "`decreases` falls, and is not negative", loop.line)
            before = self.evaluate.number(loop.measure, {}) if self.audits(falls) else None
            if not self.block(loop.body, {}):
                return
            if before is not None and before <= max(self.evaluate.number(loop.measure, {}), -1):
                raise Stopped(falls)

    def _call(self, call: Call) -> None:
        outer, lemma = self.evaluate, call.lemmas[0]
        inner = self.results(lemma, [outer(each, {}) for each in call.arguments])
        self.evaluate = outer
        pairs = zip(call.results, lemma.results, strict=True)
        self._set({result.data: inner.variables[own.variable] for result, own in pairs})
        for each in call.lemmas:
            self._audit(
                Check(
                    and_(*call.stated(each, each.ensures)),
                    f"the lemma {each.name} is true",
                    call.line,
                )
            )


def _same(value: Datum) -> Datum:
    return value
