"""A function of each good of a line. It is run once, on a good that stands for them all."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any

from verified.engines.reader import costs
from verified.engines.reader.forking import merged
from verified.engines.reader.lines import shapes, unknown
from verified.engines.reader.lines.shapes import Shape
from verified.engines.reader.rules.statements import purely
from verified.engines.reader.run import running
from verified.engines.reader.solving.axioms import EFFORTS
from verified.engines.reader.values.bundles import Line, chosen, name_of
from verified.engines.reader.values.containers import (
    List,
    Set,
    filled,
    going_through,
    ordered,
    require_unchanged,
)
from verified.engines.reader.values.numbers import Good, Index, StandIn, index, term_of
from verified.engines.reader.values.states import Apart, Node, Snapshot, either, leaves_of, sort_of
from verified.model.conditions import Condition, as_term, condition, decide
from verified.model.decimals import Plain
from verified.model.values import Value, as_value, fraction_terms
from verified.terms import language as terms
from verified.terms.binders import replaced, some, the
from verified.terms.language import TRUE, Term, and_, not_, or_, placeholder


@dataclass(frozen=True)
class General:
    """What a function gives, in terms of a good that stands for any."""

    good: Term
    described: Any

    def at(self, good: Term) -> Any:
        def put(part: Any) -> Any:
            if type(part) is Node:
                return tuple(map(put, part.parts))
            if type(part) is Value:
                return as_value(*(replaced(each, self.good, good) for each in fraction_terms(part)))
            make = {Good: Good, Index: index, Condition: condition}.get(type(part))
            return make(replaced(part._term, self.good, good)) if make else part

        return put(self.described)


def generally(
    shape: Shape, function: Callable[[Any], Any], given: Callable[[Term], Term]
) -> General:
    """`function` of any good of the line that passes the test. It is paid for on each."""
    run = running()

    def work() -> tuple[General, costs.Cost]:
        good, read = placeholder(), run.read(function)

        def follow() -> Any:
            run.path.goods.append(good)
            return Snapshot().state(read(Good(good)))[0].parts[0]

        mode = replace(run.path.mode, merging=True)
        try:
            paths = list(purely(run.explore(follow, mode, shape.has(good), given(good)), function))
            result = merged([(path, path.result) for path in paths], either) if paths else False
        except Apart:
            result = None
        if not _is_simple(result):
            run.give_up("what is made of each good must be a number, a good, a truth or a tuple")
        spent = [path.cost for path in paths]
        fixed = {each for each in costs.worst(spent).asked if good.data not in each.placeholders}
        few = run.obligation("there are few goods", terms.at_least(run.n, shape.size))
        each = costs.beyond(spent, fixed, tabled=True).repeated
        rounds: costs.Polynomial = Counter({(costs.GOODS,): 1})
        if each and run.goods.size.high > run.count and run.ledger.shows(few, efforts=EFFORTS[:4]):
            rounds = Counter({(costs.AGENTS,): 1} if run.numbers else {(): run.count})
        return General(good, result), costs.repeatedly(spent, rounds, fixed, tabled=True)

    general, cost = run.once("each", work)
    run.path.cost.add(cost)
    return general  # type: ignore[no-any-return]


def _is_simple(part: Any) -> bool:
    if type(part) is Node:
        return part.kind is tuple and all(map(_is_simple, part.parts))
    return sort_of(part) not in (None, "bundle")


def _same(good: Any) -> Any:
    return good


class Each:
    """`(element(g) for g in goods if test(g))`. Like a generator, it can be used once."""

    def __init__(self, goods: Any, element: Callable[[Any], Any] = _same, test: Any = None) -> None:
        self._goods, self._element, self._test = goods, element, test
        self._is_plain = element is _same and test is None
        self._source = goods, getattr(goods, "_shape", None)

    def _take(self) -> tuple[Shape, Callable[[Term], Term]]:
        """The line, and the test that a good has to pass."""
        goods, test, self._goods = self._goods, self._test, None
        require_unchanged(*self._source)
        shape = ordered(goods)
        if shape is None:
            running().give_up("a generator over goods is used a second time; make it a list")
        if test is None:
            return shape, lambda _: TRUE
        passing = generally(shape, lambda good: _truth(running().read(test)(good)), lambda _: TRUE)
        return shape, lambda good: as_term(passing.at(good))

    def __iter__(self) -> Iterator[Any]:
        goods, self._goods = self._goods, None
        if goods is None:
            running().give_up("a generator over goods is used a second time; make it a list")
        passing = (
            good
            for good in going_through(goods, *self._source)
            if self._test is None or self._test(good)
        )
        return map(self._element, passing)

    def __next__(self) -> Any:
        return first(self)


def _truth(value: Any) -> Any:
    return value if type(value) is Condition else bool(value)


def each_of(items: Any) -> Each | None:
    if type(items) is Table and items._real is list:
        return Each(Line(items._line), lambda good: items._general.at(good._term))
    return items if type(items) is Each else Each(items) if getattr(items, "_shape", None) else None


def exists(each: Each, wanted: bool, check: Callable[[Any], Any] = _truth) -> Any:
    """Whether some element has this truth value."""
    shape, passes = each._take()
    general, good = generally(shape, lambda g: check(each._element(g)), passes), placeholder()

    def hits(good: Term) -> Term:
        truth = as_term(general.at(good))
        return and_(shape.has(good), passes(good), truth if wanted else not_(truth))

    return decide(some(good, hits(good), *map(hits, shapes.ends(shape))))


def first(each: Each, *default: Any) -> Any:
    return best(each, lambda _: 0, 1, StopIteration(), *default)


def best(each: Each, key: Callable[[Any], Any], sign: int, error: Exception, *default: Any) -> Any:
    """The first element whose key no other beats. The greater wins if `sign` is 1."""
    (shape, passes), read = each._take(), running().read(key)
    general = generally(shape, lambda good: (element := each._element(good), read(element)), passes)
    good, other = placeholder(), placeholder()
    inhabited = (
        terms.at_least(shape.size, 1)
        if passes(good) is TRUE
        else some(good, and_(shape.has(good), passes(good)))
    )
    if not decide(inhabited):
        if not default:
            raise error
        return default[0]
    earlier = unknown.in_order(shape)(other, good)
    beaten = _beats(general.at(other)[1], general.at(good)[1], sign, earlier)
    unbeaten = not_(some(other, and_(shape.has(other), passes(other), beaten)))
    found = the(inhabited, good, and_(shape.has(good), passes(good), unbeaten))
    running().path.goods.append(found)
    return general.at(found)[0]


def ranked(shape: Shape, key: Callable[[Any], Any], sign: int) -> Shape:
    """The line as `sorted` leaves it: descending if `sign` is 1, and with ties in their order."""
    general, earlier = generally(shape, key, lambda _: TRUE), unknown.in_order(shape)
    one, other = placeholder(), placeholder()
    before = _beats(general.at(one), general.at(other), sign, earlier(one, other))
    return chosen(shape, None, lambda a, b: replaced(replaced(before, one, a), other, b))


def _beats(one: Any, other: Any, sign: int, if_tied: Term) -> Term:
    pairs = list(zip(leaves_of(one), leaves_of(other), strict=True))
    for mine, theirs in pairs[::-1]:
        if isinstance(mine, Fraction) or isinstance(theirs, Fraction):
            (a, b), (c, d) = fraction_terms(mine), fraction_terms(theirs)
            high, low = (terms.product(a, d), terms.product(c, b))[::sign]
        else:
            high, low = (term_of(mine), term_of(theirs))[::sign]
        if_tied = or_(terms.less(low, high), and_(terms.at_least(high, low), if_tied))
    return if_tied


def total(each: Each) -> Any:
    """The sum of the elements, if each is a constant or a sum of additive values of its good."""
    (shape, passes), run = each._take(), running()
    general = generally(shape, each._element, passes)
    element, test = general.described, passes
    if type(element) is Condition:
        element, test = 1, lambda good: and_(passes(good), as_term(general.at(good)))
    if test(general.good) is not TRUE:
        shape = chosen(shape, test, None)
    if type(element) in (int, bool, Fraction, Plain):
        return element * index(shape.size)
    if type(element) is Value and fraction_terms(element)[1].constant:
        scales = {atom: k for k, atom in terms.summands(element._term)[0]}
        parts = [(scales.get(sums(general.good + 1), 0), sums) for sums in run.sums]
        if element._term is terms.linear(
            terms.REAL, [(k, shapes.weight(s, general.good)) for k, s in parts]
        ):
            return as_value(
                terms.linear(terms.REAL, [(k, shapes.total(shape, s)) for k, s in parts])
            )
    if run.fixed is None:
        run.give_up("`prove` can sum only constants, truths and additive values over goods")
    return sum(general.at(good._term) for good in Line(shape))


class Table(StandIn):
    """A list or a dict with an entry for each good of a line. It cannot be changed."""

    __slots__ = ("_general", "_line", "_real")
    _called = "a table with an entry for each good"

    def __init__(self, real: type, line: Shape, general: General) -> None:
        self._real, self._line, self._general = real, line, general

    def __getitem__(self, where: Any) -> Any:
        if self._real is list:
            good = Line(self._line)[where]
            return self._general.at(good._term) if type(good) is Good else self._refuse()
        if where not in self:
            raise KeyError("the good is not in the table")
        return self._general.at(name_of(where))[1]

    def __contains__(self, good: Any) -> bool:
        return good in Line(self._line) if self._real is dict else self._refuse()

    __iter__ = __len__ = __bool__ = __eq__ = __setitem__ = __delitem__ = StandIn._refuse
    __add__ = __radd__ = __mul__ = __rmul__ = __or__ = __ror__ = StandIn._refuse


def gathered(kind: str, each: Each) -> Any:
    """The list, set or dict that a comprehension makes."""
    shape, passes = each._take()
    general = generally(shape, each._element, passes)
    made = general.at(general.good)
    if passes(general.good) is not TRUE:
        shape = chosen(shape, passes, unknown.in_order(shape))
    itself = type(key := made[0] if kind == "Dict" else made) is Good and key._term is general.good
    if itself and kind != "Dict":
        return filled(List if kind == "List" else Set, Line(shape))
    if kind == "Set" or (kind == "Dict" and not itself):
        running().give_up(
            "a set or the keys of a dict that are made from goods must be those goods"
        )
    return Table(list if kind == "List" else dict, shape, general)
