"""What the size, the members and the value of a line are, in terms of the lines it is made from.

`unfold` gives a term with the same value on every instance. In it, only these lines are asked about
anything: a variable, a filter, a sorted line, a line without a member, and the start of one of
those or of 0..m-1. A utility that is not additive is the exception: it may be asked about any line.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import cache, partial, reduce
from itertools import product
from math import inf
from operator import add, is_
from typing import TypeVar

from verified.engines.prover.program import expressions as ex
from verified.engines.prover.program.statements import Setting
from verified.terms import language as terms
from verified.terms.binders import body_at, rebuilt
from verified.terms.language import (
    BINDERS,
    FALSE,
    GOODS,
    INT,
    NUMBERS,
    ONE,
    REAL,
    TRUE,
    ZERO,
    Symbol,
    Term,
    and_,
    at_least,
    equal,
    ite,
    larger,
    less,
    make,
    not_,
    number,
    or_,
    smaller,
    within,
)

_ANY = Symbol("any number")()
"""No fact speaks of it, so what follows of it is true of every number."""
_T = TypeVar("_T")
_FEW = 12
_NOTHING = ex.empty(NUMBERS)
_SIZE = ex.size(_NOTHING)


class Definitions:
    """Except for `unfold`, the methods take terms that are unfolded already.

    A *measure* is a size, an additive utility or a total. Which line it is applied to is ignored.
    """

    def __init__(self, setting: Setting, follows: Callable[[Term], bool] = lambda _: False) -> None:
        """If `follows` says that some tests are true, terms keep their value where those are."""
        self.setting, self._follows = setting, follows
        self.decided, self.picked = cache(self._decided_), cache(self._picked)
        self.unfold, self.has, self.measure = (
            cache(self._unfold),
            cache(self._has),
            cache(self._measure),
        )
        self.at, self._place, self._window = (
            cache(self._at_),
            cache(self._place_),
            cache(self._window_),
        )
        self._utility = cache(self._utility_)
        self._measured: dict[Term, dict[Term, None]] = {}

    def measured(self, measure: Term) -> list[Term]:
        """The lines that this measure has been applied to."""
        return list(self._measured.get(applied(measure, _NOTHING), ()))

    def _decided_(self, test: Term) -> Term:
        if terms.is_known(test):
            return test
        return TRUE if self._follows(test) else FALSE if self._follows(not_(test)) else test

    def _ite(self, test: Term, then: Term, otherwise: Term) -> Term:
        return then if then is otherwise else ite(self.decided(test), then, otherwise)

    def _larger(self, one: Term, other: Term) -> Term:
        found = larger(one, other)
        if found in (one, other):
            return found
        return (
            one
            if self._follows(at_least(one, other))
            else other
            if self._follows(at_least(other, one))
            else found
        )

    def _smaller(self, one: Term, other: Term) -> Term:
        found = self._larger(one, other)
        return other if found is one else one if found is other else smaller(one, other)

    def _is_sure(self, test: Term) -> bool:
        return test is TRUE or (test is not FALSE and self._follows(test))

    def size(self, line: Term) -> Term:
        return self.measure(_SIZE, line)

    def _unfold(self, term: Term) -> Term:
        if term.op == "ite":
            test = self.decided(term.args[0])
            test = test if terms.is_known(test) else self.unfold(test)
            return (
                self.unfold(term.args[1 if test is TRUE else 2])
                if terms.is_known(test)
                else _either(test, *map(self.unfold, term.args[1:]))
            )
        if term.op == "total":
            return self._total(term)
        if term.op == "partition":
            return rebuilt(term, [self.unfold(each) for each in term.args])
        if term.op == "all":
            found = self.picked(term)
            return TRUE if found.args[0].high == 0 else found
        if not term.args or term.op in BINDERS or term.op in ("witness", "probes"):
            return term
        args = [self.unfold(each) for each in term.args]
        match term.op, args:
            case "concatenation", [left, right]:
                return _append(
                    left,
                    right if self._is_sure(ex.disjoint(*term.args)) else self._new_in(right, left),
                )
            case "window", [line, start, stop]:
                return self._window(line, self._larger(start, ZERO), stop)
            case "reverse", [line]:
                return ex.reverse(line)
            case "without", [line, member] if line.op == "range" and member in (
                self.ends(line)[0],
                self.ends(line)[1] - 1,
            ):
                start, stop = self.ends(line)
                return (
                    ex.interval(line.sort, start + 1, line.args[1])
                    if member is start
                    else ex.interval(line.sort, line.args[0], member)
                )
            case "size", [line]:
                return self.size(line)
            case "has", [line, member]:
                return self.has(line, member)
            case "element", [line, place]:
                if (found := self.at(line, place)) is ex.element(line, place):
                    return found
                return self._ite(within(ZERO, place, self.size(line)), found, ZERO)
            case "position", [line, member]:
                found = self._place(line, member)
                return (
                    found
                    if found is ex.position(line, member)
                    else self._ite(self.has(line, member), found, ZERO)
                )
            case "utility", [line, function]:
                return self._utility(line, function)
            case "values_above", [line, function] if line.op == "ite":
                arms = (self.unfold(ex.values_above(each, function)) for each in line.args[1:])
                return ite(line.args[0], *arms)
            case "weight", [agent] if agent.op == "ite":
                return ite(
                    agent.args[0], *(self.unfold(ex.weight(each)) for each in agent.args[1:])
                )
            case "max" | "min", [one, other]:
                return self._larger(one, other) if term.op == "max" else self._smaller(one, other)
            case "nonnegative", [gap] if gap.sort == REAL:
                return at_least(_without_denominators(gap), 0)
            case "nonnegative" | "zero", [gap] if (values := _few_values(gap)) is not None:
                passing = (k for k in values if k == 0 or (k > 0 and term.op != "zero"))
                return or_(*map(values.__getitem__, passing))
        return rebuilt(term, args)

    def _picked(self, term: Term) -> Term:
        """With each choice made that is decided. So equal quantifiers come to look alike."""
        if (
            term.op == "ite"
            and not term.args[0].loose
            and terms.is_known(test := self.decided(term.args[0]))
        ):
            return self.picked(term.args[1 if test is TRUE else 2])
        if term.op in ("search", "least", "filter", "sorted", "witness"):
            return term
        args = [self.picked(each) for each in term.args]
        return term if all(map(is_, args, term.args)) else rebuilt(term, args)

    def _new_in(self, line: Term, known: Term) -> Term:
        """The line without the members of another. So `append` only ever joins disjoint lines."""
        if line.op == "single":
            return self._ite(self.has(known, line.args[0]), ex.empty(line.sort), line)
        if line.op == "append":
            return _append(*(self._new_in(each, known) for each in line.args))
        if self._is_sure(not_(and_(self.has(known, _ANY), self.has(line, _ANY)))):
            return line
        return ite(ex.disjoint(known, line), line, self.unfold(ex.difference(line, known)))

    def ends(self, line: Term) -> tuple[Term, Term]:
        """Where a range or a single member starts and stops. If it is empty, they may cross."""
        start, stop = line.args if line.op == "range" else (line.args[0], line.args[0] + 1)
        if line.sort == GOODS:
            return self._larger(start, ZERO), self._smaller(stop, self.setting.goods)
        return start, stop

    def _window_(self, line: Term, start: Term, stop: Term) -> Term:
        """`start` is not negative."""
        if self._is_sure(at_least(start, stop)):
            return ex.empty(line.sort)
        to_the_end = self._is_sure(at_least(stop, self.size(line)))
        if start is ZERO and to_the_end:
            return line
        match line.op, line.args:
            case "range", [first, last]:
                first = self.ends(line)[0]
                everything = line.sort == GOODS and last is self.setting.goods
                last = (
                    last
                    if to_the_end
                    else first + stop
                    if everything
                    else self._smaller(last, first + stop)
                )
                return ex.interval(line.sort, first + start, last)
            case "single", _:
                return self._ite(
                    and_(at_least(ZERO, start), at_least(stop, 1)), line, ex.empty(line.sort)
                )
            case "window", [inner, first, last]:
                return self._window(
                    inner, first + start, last if to_the_end else self._smaller(last, first + stop)
                )
            case "reverse", [inner]:
                size = self.size(inner)
                return ex.reverse(
                    self._window(inner, self._larger(size - stop, ZERO), size - start)
                )
            case "ite", [test, then, otherwise]:
                arms = (
                    self._window(x, start, self.size(x) if to_the_end else stop)
                    for x in (then, otherwise)
                )
                return _either(test, *arms)
        return ex.window(line, start, stop)

    def _has(self, line: Term, member: Term) -> Term:
        match line.op, line.args:
            case "range", [start, stop]:
                return (
                    and_(within(start, member, stop), self._fits(line, member))
                    if line.high
                    else FALSE
                )
            case "single", [only]:
                return and_(equal(member, only), self._fits(line, only))
            case "append", [left, right]:
                return or_(self.has(left, member), self.has(right, member))
            case "window", [inner, start, stop]:
                return and_(
                    self.has(inner, member), within(start, self._place(inner, member), stop)
                )
            case "reverse" | "sorted", [inner, *_]:
                return self.has(self.unfold(inner), member)
            case "without", [inner, removed]:
                return and_(self.has(inner, member), not_(equal(member, removed)))
            case "filter", [inner, _]:
                return and_(
                    self.has(self.unfold(inner), member), self.unfold(body_at(line, member))
                )
            case "ite", [test, then, otherwise]:
                return ite(test, self.has(then, member), self.has(otherwise, member))
        return ex.has(line, member)

    def _fits(self, line: Term, member: Term) -> Term:
        return within(ZERO, member, self.setting.goods) if line.sort == GOODS else TRUE

    def _at_(self, line: Term, place: Term) -> Term:
        """The element at a place that the line has."""
        match line.op, line.args:
            case "range", _:
                return self.ends(line)[0] + place
            case "single", [only]:
                return only
            case "append", [left, right]:
                size = self.size(left)
                return self._ite(
                    less(place, size), self.at(left, place), self.at(right, place - size)
                )
            case "window", [inner, start, _]:
                return self.at(inner, start + place)
            case "reverse", [inner]:
                return self.at(inner, self.size(inner) - 1 - place)
            case "without", [inner, removed] if _holes(line) <= 4:
                skips = and_(self.has(inner, removed), at_least(place, self._place(inner, removed)))
                return self.at(inner, place + terms.count([self.decided(skips)]))
            case "ite", [test, then, otherwise]:
                return ite(test, self.at(then, place), self.at(otherwise, place))
        return ex.element(line, place)

    def _place_(self, line: Term, member: Term) -> Term:
        """The position of a member that the line has."""
        match line.op, line.args:
            case "range" | "single", _:
                return member - self.ends(line)[0] if line.op == "range" else ZERO
            case "append", [left, right]:
                later = self.size(left) + self._place(right, member)
                return ite(self.has(left, member), self._place(left, member), later)
            case "window", [inner, start, _]:
                return self._place(inner, member) - start
            case "reverse", [inner]:
                return self.size(inner) - 1 - self._place(inner, member)
            case "without", [inner, removed] if _holes(line) <= 4:
                own = self._place(inner, member)
                earlier = and_(self.has(inner, removed), less(self._place(inner, removed), own))
                return own - terms.count([self.decided(earlier)])
            case "ite", [test, then, otherwise]:
                return ite(test, self._place(then, member), self._place(otherwise, member))
        return ex.position(line, member)

    def _measure(self, measure: Term, line: Term) -> Term:
        nothing, counts = number(0, measure.sort), measure.op == "size"
        if line.high == 0:
            return nothing
        self._measured.setdefault(applied(measure, _NOTHING), {})[line] = None
        match line.op, line.args:
            case "range", _ if counts:
                start, stop = self.ends(line)
                return self._larger(stop - start, ZERO)
            case "range", [start, stop] if line.sort == GOODS:
                return self._between(measure, partial(ex.interval, GOODS, ZERO), start, stop)
            case "single", [only] if measure.op != "utility":
                one = ONE if counts else self.unfold(body_at(measure, only))
                return self._ite(self._fits(line, only), one, nothing)
            case "append", [left, right]:
                return self.measure(measure, left) + self.measure(measure, right)
            case "window", [inner, start, stop] if counts:
                return self._larger(self._smaller(stop, self.size(inner)) - start, ZERO)
            case "window", [inner, start, stop]:
                if stop is self.size(inner):
                    return self.measure(measure, inner) - self.measure(
                        measure, self._window(inner, ZERO, start)
                    )
                return self._between(measure, partial(ex.window, inner, ZERO), start, stop)
            case "reverse" | "sorted", [inner, *_]:
                return self.measure(measure, self.unfold(inner))
            case "without", [inner, removed]:
                alone = self.measure(measure, ex.single(line.sort, removed))
                return self.measure(measure, inner) - self._ite(
                    self.has(inner, removed), ONE if counts else alone, nothing
                )
            case "ite", [test, then, otherwise]:
                return ite(test, self.measure(measure, then), self.measure(measure, otherwise))
        return applied(measure, line)

    def _between(
        self, measure: Term, up_to: Callable[[Term], Term], start: Term, stop: Term
    ) -> Term:
        """The measure of a stretch of a line, from those of its beginnings."""
        upper, nothing = applied(measure, up_to(stop)), number(0, measure.sort)
        return (
            upper
            if start.high <= 0
            else self._ite(at_least(stop, start), upper - applied(measure, up_to(start)), nothing)
        )

    def _utility_(self, line: Term, function: Term) -> Term:
        count = self.setting.functions.constant
        if count is not None and (function.constant is None or not 0 <= function.constant < count):
            found = self._utility(line, number(count - 1))
            for each in reversed(range(count - 1)):
                found = self._ite(equal(function, each), self._utility(line, number(each)), found)
            return found
        if self.setting.utilities.additive:
            return self.measure(ex.utility(ex.empty(GOODS), function), line)
        if line.op == "ite":
            return ite(line.args[0], *(self._utility(each, function) for each in line.args[1:]))
        if line.op in ("reverse", "sorted"):
            return self._utility(self.unfold(line.args[0]), function)
        return ex.utility(line, function) if line.high else number(0, REAL)

    def _total(self, total: Term) -> Term:
        """A total is linear in what is summed. Sizes and additive utilities are totals."""
        line, member = total.args[0], ex.member_of(total.args[0])
        summand = self.picked(body_at(total, member))
        parts, constant = terms.summands(summand)
        size = self.unfold(ex.size(line))
        size = terms.real(size) if total.sort == REAL else size
        found = terms.scaled(size, constant)
        for scale, part in parts:
            if member.data not in part.placeholders:
                own = terms.product(self.unfold(part), size)
            elif part.op == "real":
                own = terms.real(self.unfold(ex.total(line, member, part.args[0])))
            elif part.op == "ite" and line.sort == GOODS:
                arms = zip((part.args[0], not_(part.args[0])), part.args[1:], strict=True)
                one, other = (
                    self.unfold(ex.total(ex.filtered(line, member, t), member, x)) for t, x in arms
                )
                own = one + other
            elif (
                self.setting.utilities.additive
                and (part.op, line.sort) == ("utility", GOODS)
                and part.args[0] is ex.single(GOODS, member)
                and member.data not in part.args[1].placeholders
            ):
                own = self.unfold(ex.utility(line, part.args[1]))
            else:
                own = self.measure(ex.total(ex.empty(line.sort), member, part), self.unfold(line))
            found += terms.scaled(own, scale)
        return found


@terms.remembered
def _holes(line: Term) -> float:
    """How many members were removed one by one, if the line is made of ranges."""
    if line.op in ("apply", "sorted"):
        return inf
    inner = (_holes(each) for each in line.args if each.sort == line.sort)
    return max(inner, default=0) + (line.op == "without")


def applied(measure: Term, line: Term) -> Term:
    """The same measure of another line."""
    return make(measure.op, measure.sort, None, (line, *measure.args[1:]))


@terms.remembered
def _few_values(term: Term) -> dict[int, Term] | None:
    """When a whole number has each of its values. z3 decides such tests far faster than sums."""
    if (
        term.sort != INT
        or term.high - term.low > _FEW
        or term.op not in ("sum", "ite", "max", "min")
    ):
        return None
    parts = [_few_values(each) for each in term.args[term.op == "ite" :]]
    known = [each for each in parts if each is not None]
    if len(known) < len(parts):
        return None
    if term.op == "ite":
        return _chosen(term.args[0], *known)
    if term.op != "sum":
        return _combined(max if term.op == "max" else min, *known)
    found = {int(term.data[1]): TRUE}
    for scale, part in zip(term.data[0], known, strict=True):
        found = _combined(add, found, {int(scale * k): test for k, test in part.items()})
    return found


def _combined(
    how: Callable[[int, int], int], one: dict[int, Term], other: dict[int, Term]
) -> dict[int, Term]:
    found: dict[int, Term] = {}
    for (j, first), (k, second) in product(one.items(), other.items()):
        found[how(j, k)] = or_(found.get(how(j, k), FALSE), and_(first, second))
    return found


def _append(left: Term, right: Term) -> Term:
    if left.high == 0 or right.high == 0:
        return right if left.high == 0 else left
    return make("append", left.sort, None, (left, right))


def _either(test: Term, then: Term, otherwise: Term) -> Term:
    """A choice between two stretches of one line is a stretch whose ends are chosen."""
    arms = [
        x for x in (then, otherwise) if x.sort == GOODS and x.op in ("range", "window") and x.high
    ]
    if not arms or any(
        x.high and (x.op, x.args[:-2]) != (arms[0].op, arms[0].args[:-2]) for x in (then, otherwise)
    ):
        return _each_once(ite(test, then, otherwise))
    ends = (x.args[-2:] if x.high else (ZERO, ZERO) for x in (then, otherwise))
    return make(
        arms[0].op,
        GOODS,
        None,
        (*arms[0].args[:-2], *(ite(test, *pair) for pair in zip(*ends, strict=True))),
    )


def _each_once(line: Term) -> Term:
    """A choice among variables, in which each occurs once."""
    if line.op != "ite" or line.sort != GOODS or any(x.op != "apply" for x in _options(line)):
        return line
    if _options(line.args[1]).keys().isdisjoint(_options(line.args[2])):
        return line
    *others, (found, _) = sorted(_options(line).items(), key=lambda option: option[0].rank)
    for option, test in others:
        found = ite(test, option, found)
    return found


@terms.remembered
def _options(term: Term) -> dict[Term, Term]:
    """What a choice may come to, and when it does."""
    if term.op != "ite":
        return {term: TRUE}
    return _chosen(term.args[0], *map(_options, term.args[1:]))


def _chosen(test: Term, then: dict[_T, Term], otherwise: dict[_T, Term]) -> dict[_T, Term]:
    """When a choice has each outcome, given when its two arms do."""
    return {x: ite(test, then.get(x, FALSE), otherwise.get(x, FALSE)) for x in then | otherwise}


def _without_denominators(gap: Term) -> Term:
    """A positive multiple of the sum, in which no part is divided by a weight."""
    parts, constant = terms.summands(gap)
    factored = [(k, list(x.args) if x.op == "product" else [x]) for k, x in parts] + [
        (constant, [])
    ]
    below = next(
        (f for _, x in factored for f in x if f.op == "inverse" and f.args[0].op == "weight"), None
    )
    if below is None:
        return gap
    for _, factors in factored:
        factors.remove(below) if below in factors else factors.append(below.args[0])
    products = ((k, reduce(terms.product, factors, number(1, REAL))) for k, factors in factored)
    return _without_denominators(terms.linear(REAL, products))
