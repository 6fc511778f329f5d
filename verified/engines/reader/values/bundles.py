"""Bundles whose goods are symbolic."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from functools import reduce
from itertools import count, takewhile
from typing import Any

from verified.engines.reader.lines import shapes, unknown
from verified.engines.reader.lines.shapes import EMPTY, Block, Joined, Shape, Slice, Without
from verified.engines.reader.run import running
from verified.engines.reader.values.numbers import Good, StandIn, index, term_of
from verified.model.bundle import Bundle
from verified.model.conditions import decide
from verified.model.observer import current
from verified.terms import language as terms
from verified.terms.binders import some
from verified.terms.language import TRUE, ZERO, Term, and_, at_least, not_, placeholder


class Line(StandIn):
    __slots__ = ("_shape",)
    _real = Bundle
    _called = "a bundle"

    def __init__(self, shape: Shape) -> None:
        self._shape = shape

    @property
    def size(self) -> Any:
        return index(self._shape.size)

    @property
    def contiguous(self) -> Any:
        running().require_the_whole_line("`contiguous`")
        if shapes.as_block(self._shape) is not None:
            return True
        has, before, gap, after = self._shape.has, placeholder(), placeholder(), placeholder()
        around = and_(has(before), terms.within(before, gap, after), not_(has(gap)), has(after))
        return decide(not_(some(before, some(gap, some(after, around)))))

    def index(self, good: object) -> Any:
        if good not in self:
            raise ValueError("the good is not in the bundle")
        return index(self._shape.place_of(name_of(good)))

    def _in_line_order(self) -> Line:
        run, block = running(), shapes.as_block(self._shape)
        run.require_the_whole_line("the order of the goods 0..m-1")
        return Line(block or chosen(self._shape, None, terms.less))

    def _some_good(self, test: Callable[[Any], Any]) -> Any:
        return decide(running().some_good(self._shape, test))  # type: ignore[attr-defined]

    def _has(self, good: object) -> Any:
        return isinstance(good, int) and decide(self._shape.has(name_of(good)))

    def __contains__(self, good: object) -> bool:
        return bool(self._has(good))

    def __bool__(self) -> bool:
        return bool(self.size > 0)

    def __len__(self) -> int:
        if running().fixed is None and self._shape.size.constant is None:
            current.get().give_up("`len` cannot return a number that depends on m; use `.size`")
        return int(self.size)

    def __iter__(self) -> Iterator[Any]:
        most = running().fixed
        if most is None and self._shape.size.constant is None:
            current.get().give_up(LOOP)
        places = takewhile(lambda k: k != most and self.size > k, count())
        return (self[place] for place in places)

    def __reversed__(self) -> Iterator[Any]:
        return iter(Line(shapes.reversed_(self._shape)))

    def __getitem__(self, where: Any) -> Any:
        if type(where) is slice:
            return Line(_slice(self._shape, where))
        place, size = term_of(where), self._shape.size
        if not decide(terms.within(ZERO - size, place, size)):
            raise IndexError("a position lies outside the bundle")
        good = self._shape.at(terms.ite(at_least(place, 0), place, place + size))
        running().path.goods.append(good)
        return Good(good)

    def __add__(self, other: Any) -> Line:
        right = own_shape(other)
        if right is None:
            return Line(reduce(shapes.with_good, map(good_of, other), self._shape))
        return Line(joined(self._shape, right))

    def __radd__(self, other: Any) -> Line:
        return Line(shape_of(other)) + self

    def __sub__(self, other: Any) -> Line:
        removed, run = own_shape(other), running()
        if removed is None:
            rest = reduce(shapes.without_good, map(name_of, other), self._shape)
            matters = run.path.mode.merging or run.claim.block_bound is not None
            if isinstance(rest, Without) and not matters:
                rest = unknown.with_order_forgotten(rest, run.sums, for_good=run.fixed is None)
            return Line(rest)
        places = _part_of(self._shape, removed)
        if places is None:
            return Line(less(self._shape, removed))
        before = shapes.sliced(self._shape, ZERO, places[0])
        return Line(joined(before, shapes.sliced(self._shape, places[1], self._shape.size)))

    def __eq__(self, other: object) -> Any:
        return (
            decide(same(self._shape, shape_of(other)))
            if isinstance(other, Bundle)
            else NotImplemented
        )

    def __ne__(self, other: object) -> Any:
        return (
            decide(not_(same(self._shape, shape_of(other))))
            if isinstance(other, Bundle)
            else NotImplemented
        )

    __hash__ = StandIn._refuse


LOOP = (
    "this loop over goods cannot be proved for every m; write it as a plain `for`, or use "
    "`search`; in a statement, nest `every_good` or `some_good`"
)


def own_shape(goods: Any) -> Shape | None:
    """The line of a bundle, or of a list or a set that is symbolic as a whole."""
    if type(goods) is Bundle:
        for good in (goods.key[0][0], goods.key[-1][1]) if goods else ():
            good_of(good)
        return shapes.of_runs(goods.runs)
    return getattr(goods, "_shape", None)


def shape_of(goods: Iterable[Any]) -> Shape:
    """What `Bundle(goods)` would be."""
    empty: Shape = EMPTY
    return own_shape(goods) or reduce(shapes.with_good, map(good_of, goods), empty)


def name_of(good: Any) -> Term:
    """The term of a good, or of a number that is compared with goods."""
    if type(good) is Good:
        return good._term
    if not isinstance(good, int):
        raise TypeError(f"a {good.__class__.__name__} is no good")
    return term_of(Good(term_of(good)))


def good_of(good: Any) -> Term:
    term = name_of(good)
    if type(good) is not Good:
        running().require("a number that is used as a good is one", running().goods.has(term))
    return term


def joined(left: Shape, right: Shape) -> Shape:
    if left.size is ZERO or right.size is ZERO:
        return right if left.size is ZERO else left
    running().require("goods that are put together are all different", _apart(left, right))
    return Joined(left, right, exact=False)


def chosen(whole: Shape, test: unknown.Test | None, before: unknown.Order | None) -> Shape:
    """A new line of some goods of `whole`. Its unknowns cannot depend on a bound variable."""
    run, one, other = (
        running(),
        terms.variable(terms.INT, "one"),
        terms.variable(terms.INT, "other"),
    )
    parts = [
        whole.has(one),
        whole.place_of(one),
        *([test(one)] if test else []),
        *([before(one, other)] if before else []),
    ]
    if any(each.placeholders for each in parts):
        run.give_up("goods cannot be filtered or sorted anew for each good, or for each probe")
    return run.once("chosen", lambda: unknown.chosen(whole, run.sums, test, before))  # type: ignore[no-any-return]


def less(whole: Shape, removed: Shape) -> Shape:
    return chosen(whole, lambda good: not_(removed.has(good)), unknown.in_order(whole))


def same(one: Shape, other: Shape) -> Term:
    """The same goods in the same order."""
    if one == other:
        return TRUE
    place = placeholder()
    differ = not_(terms.equal(one.at(place), other.at(place)))
    somewhere = some(place, and_(terms.within(ZERO, place, one.size), differ))
    return and_(terms.equal(one.size, other.size), not_(somewhere))


def _apart(one: Shape, other: Shape) -> Term:
    if isinstance(other, shapes.Single):
        return not_(and_(other.present, one.has(other.good)))
    good = placeholder()
    return not_(some(good, and_(one.has(good), other.has(good))))


def _slice(shape: Shape, where: slice) -> Shape:
    step = None if where.step is None else term_of(where.step).constant or 0
    if step == -1 and where.start is None and where.stop is None:
        return shapes.reversed_(shape)
    if step not in (None, 1):
        if running().fixed is None:
            current.get().give_up("`prove` knows slices with no step, and [::-1]")
        return shape_of(list(Line(shape))[where])
    start = ZERO if where.start is None else _clamped(term_of(where.start), shape.size)
    stop = shape.size if where.stop is None else _clamped(term_of(where.stop), shape.size)
    if start is not ZERO and stop is not shape.size:
        stop = terms.larger(stop, start)
    return shapes.sliced(shape, start, stop)


def _clamped(place: Term, size: Term) -> Term:
    if place is ZERO or place is size:
        return place
    return terms.ite(
        at_least(place, 0), terms.smaller(place, size), terms.larger(place + size, ZERO)
    )


def _part_of(whole: Shape, part: Shape) -> tuple[Term, Term] | None:
    """The places of `whole` at which `part` lies, if both are slices of one line."""
    if part.size is ZERO or part == whole:
        return ZERO, part.size
    if isinstance(part, Slice) and part.base == whole:
        return part.start, part.stop
    block = shapes.as_block(part)
    if not isinstance(whole, Block) or block is None:
        return None
    start, stop = (
        terms.smaller(terms.larger(each - whole.start, ZERO), whole.size)
        for each in (block.start, block.stop)
    )
    return start, stop
