"""Bundles and goods as an algorithm sees them while it is being proved.

A good can be compared for equality and put into bundles, and nothing else. So what is proved of the
line 0..m-1 is true of any line of goods, which is what lets a lemma stand in for a call.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from functools import reduce
from typing import TYPE_CHECKING, Any, cast

from verified.engines.every_m import shapes, terms
from verified.engines.every_m.binders import some
from verified.engines.every_m.indices import (
    StandIn,
    WholeNumber,
    decide,
    index,
    refusal,
    term_of,
)
from verified.engines.every_m.shapes import EMPTY, Block, Joined, Shape, Slice, Without
from verified.engines.every_m.terms import TRUE, ZERO, Term, and_, at_least, not_, placeholder
from verified.engines.every_m.unknown_lines import with_order_forgotten
from verified.model.bundle import Bundle
from verified.model.observer import current

if TYPE_CHECKING:
    from verified.engines.every_m.run import Run


def _run() -> Run:
    observer = current.get()
    if not hasattr(observer, "require"):
        observer.give_up("a symbolic bundle was kept and used after its proof had ended")
    return cast("Run", observer)


class Good(WholeNumber):
    __slots__ = ()
    _called = "a good, which it takes for a name and not a number (see `goods.index(good)`)"

    def __eq__(self, other: object) -> Any:
        return other is not None and decide(terms.equal(self.term, _good(other)))

    def __ne__(self, other: object) -> Any:
        return other is None or decide(not_(terms.equal(self.term, _good(other))))

    __hash__ = StandIn._refuse


class Line(StandIn):
    __slots__ = ("shape",)
    _real = Bundle
    _called = "a bundle"
    symbolic_line = True

    def __init__(self, shape: Shape) -> None:
        self.shape = shape

    @property
    def size(self) -> Any:
        return index(self.shape.size)

    @property
    def contiguous(self) -> Any:
        _run().require_the_whole_line("`contiguous`")
        if shapes.as_block(self.shape) is not None:
            return True
        has, before, gap, after = self.shape.has, placeholder(), placeholder(), placeholder()
        around = and_(has(before), terms.within(before, gap, after), not_(has(gap)), has(after))
        return decide(not_(some(before, some(gap, some(after, around)))))

    def in_line_order(self) -> Line:
        _run().require_the_whole_line("the order of the goods 0..m-1")
        block = shapes.as_block(self.shape)
        return Line(block) if block is not None else self._refuse()

    def some_good(self, test: Callable[[Any], Any]) -> Any:
        return decide(_run().some_good(self.shape, test))

    def index(self, good: object) -> Any:
        if good not in self:
            raise ValueError("the good is not in the bundle")
        return index(self.shape.place_of(_good(good)))

    def __bool__(self) -> bool:
        return bool(self.size > 0)

    def __contains__(self, good: object) -> bool:
        return bool(decide(self.shape.has(_good(good))))

    def __getitem__(self, where: Any) -> Any:
        if type(where) is slice:
            return Line(_slice(self.shape, where))
        place, size = term_of(where), self.shape.size
        if not decide(terms.within(ZERO - size, place, size)):
            raise IndexError("a position lies outside the bundle")
        good = self.shape.at(terms.ite(at_least(place, 0), place, place + size))
        _run().path.goods.append(good)
        return Good(good)

    def __add__(self, other: Any) -> Line:
        if type(other) is not Line:
            return Line(reduce(shapes.with_good, _goods(other), self.shape))
        left, right, good = self.shape, other.shape, placeholder()
        if left.size is ZERO or right.size is ZERO:
            return other if left.size is ZERO else self
        apart = not_(some(good, and_(left.has(good), right.has(good))))
        _run().require("two bundles that are added share no good", apart)
        return Line(Joined(left, right, exact=False))

    def __radd__(self, other: Any) -> Line:
        return Line(shape_of(other)) + self

    def __sub__(self, other: Any) -> Line:
        if type(other) is not Line:
            rest, run = reduce(shapes.without_good, _goods(other), self.shape), _run()
            gaps = isinstance(rest, Without) and not run.path.mode.merging
            return Line(with_order_forgotten(rest, run.additive_sums) if gaps else rest)
        start, stop = _part_of(self.shape, other.shape)
        before = shapes.sliced(self.shape, ZERO, start)
        return Line(before) + Line(shapes.sliced(self.shape, stop, self.shape.size))

    def __eq__(self, other: object) -> Any:
        return decide(self._same(other)) if isinstance(other, Bundle) else NotImplemented

    def __ne__(self, other: object) -> Any:
        return decide(not_(self._same(other))) if isinstance(other, Bundle) else NotImplemented

    def _same(self, other: object) -> Term:
        one, two, place = self.shape, shape_of(other), placeholder()
        if one == two:
            return TRUE
        differ = not_(terms.equal(one.at(place), two.at(place)))
        somewhere = some(place, and_(terms.within(ZERO, place, one.size), differ))
        return and_(terms.equal(one.size, two.size), not_(somewhere))

    __hash__ = StandIn._refuse
    __len__ = refusal("`len` cannot return a number that depends on m; use `.size`")
    __iter__ = __reversed__ = refusal(
        "a loop over goods cannot be proved for every m; use `search` and slices, or `fold`"
    )


def shape_of(goods: Any) -> Shape:
    """What `Bundle(goods)` would be."""
    if type(goods) is Line:
        return goods.shape
    empty: Shape = EMPTY
    return reduce(shapes.with_good, _goods(goods), empty)


def _goods(goods: Iterable[object]) -> Iterator[Term]:
    return map(_good, goods)


def _good(good: object) -> Term:
    if type(good) is not Good:
        current.get().give_up("`prove` needs a good here; `goods[k]` is the good at position k")
    return good.term


def _slice(shape: Shape, where: slice) -> Shape:
    step = None if where.step is None else term_of(where.step).constant or 0
    if step == -1 and where.start is None and where.stop is None:
        return shapes.reversed_(shape)
    if step not in (None, 1):
        current.get().give_up("`prove` knows slices with no step, and [::-1]")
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


def _part_of(whole: Shape, part: Shape) -> tuple[Term, Term]:
    """The places of `whole` at which `part` lies, if both are slices of one line."""
    if part.size is ZERO or part == whole:
        return ZERO, part.size
    if isinstance(part, Slice) and part.base == whole:
        return part.start, part.stop
    block = shapes.as_block(part)
    if not isinstance(whole, Block) or block is None:
        current.get().give_up("`prove` can take only listed goods, or a slice, out of a bundle")
    start, stop = (
        terms.smaller(terms.larger(each - whole.start, ZERO), whole.size)
        for each in (block.start, block.stop)
    )
    return start, stop
