"""Lists and sets. Each is Python's own until it takes in symbolic goods, and then a line."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from typing import Any, NoReturn

from verified.engines.reader.lines import shapes
from verified.engines.reader.lines.shapes import EMPTY, Shape, Single, Without
from verified.engines.reader.run import running
from verified.engines.reader.values.bundles import (
    Line,
    chosen,
    good_of,
    joined,
    less,
    name_of,
    own_shape,
    same,
    shape_of,
)
from verified.engines.reader.values.numbers import Good, Index
from verified.model.conditions import all_of, decide, negated
from verified.model.observer import current
from verified.model.syntax import shown
from verified.terms.binders import some
from verified.terms.language import TRUE, ZERO, and_, not_, placeholder

_RAW = (
    "a list or a set of goods cannot be proved of in code that also uses heapq, frozenset, "
    "`keys`, or `set` and `list.` other than to make one; use `max`, `min` and methods"
)


def _is_filled(self: Any) -> bool:
    return len(self) > 0 if self._shape is None else bool(Line(self._shape))


class List(list[Any]):
    __slots__ = ("_shape",)
    _shape: Shape | None
    __bool__ = _is_filled

    def __radd__(self, other: Any) -> Any:
        return filled(List, other) + self if isinstance(other, list) else NotImplemented


class Set(set[Any]):
    __slots__ = ("_shape",)
    _shape: Shape | None
    __bool__ = _is_filled


def filled(kind: type[Any], items: Any = ()) -> Any:
    """What `list(items)` or `set(items)` would be."""
    made = kind()
    shape = ordered(items) if kind is List else getattr(items, "_shape", None)
    if shape is not None and not running().symbolic_containers:
        if running().fixed is None and shape.size.constant is None:
            running().give_up(_RAW)
        items = Line(shape)
        shape = None
    items = list(items) if shape is None else ()
    if kind is Set and running().symbolic_containers and any(type(each) is Good for each in items):
        shape, items = shape_of(items), ()
    made._shape = shape
    (list.extend if kind is List else set.update)(made, items)
    return made


def ordered(goods: Any) -> Shape | None:
    """The line that iterating over symbolic goods gives. A set may give them in any order."""
    shape: Shape | None = getattr(goods, "_shape", None)
    return chosen(shape, None, None) if shape is not None and type(goods) is Set else shape


def as_line(goods: Iterable[Any]) -> Shape:
    """The line of a list, which must not hold a good twice."""
    line = own_shape(goods)
    for good in goods if line is None else ():
        line = joined(line or EMPTY, Single(good_of(good), TRUE))
    return line or EMPTY


def _holding(kind: type[Any], shape: Shape) -> Any:
    return filled(kind, Line(shape))


def _take_out(self: Any, good: Any, error: Exception) -> None:
    if good not in Line(self._shape):
        raise error
    rest, other = Without(self._shape, name_of(good), TRUE), placeholder()
    if rest.size is ZERO:  # The solver would have to find this by the pigeonhole principle.
        running().path.facts.append(not_(some(other, rest.has(other))))
    self._shape = rest


def _pop(self: Any, place: Any = -1) -> Any:
    line = Line(self._shape)
    good = line[place]
    if type(place) is int and place in (0, -1):
        self._shape = (line[:-1] if place else line[1:])._shape
    else:
        self._shape = Without(self._shape, good._term, TRUE)
    return good


def _pop_any(self: Any) -> Any:
    if not Line(self._shape):
        raise KeyError("pop from an empty set")
    good = Line(ordered(self) or EMPTY)[0]
    self._shape = Without(self._shape, good._term, TRUE)
    return good


def _part(self: Any, where: Any) -> Any:
    found = Line(self._shape)[where]
    return filled(List, found) if type(where) is slice else found


def _within(one: Any, other: Any) -> Any:
    good = placeholder()
    return decide(not_(some(good, and_(shape_of(one).has(good), not_(shape_of(other).has(good))))))


def _same_set(self: Any, other: Any) -> Any:
    return isinstance(other, set | frozenset) and all_of(
        [_within(self, other), _within(other, self)]
    )


def _same_list(self: Any, other: Any) -> Any:
    return isinstance(other, list) and decide(same(self._shape, as_line(other)))


def _union(self: Any, other: Any) -> Shape:
    return shapes.Joined(self._shape, less(shape_of(other), self._shape), exact=False)


def _difference(self: Any, other: Any) -> Shape:
    single = shape_of(other)
    if isinstance(single, Single) and single.present is TRUE:
        return Without(self._shape, single.good, self._shape.has(single.good))
    return chosen(self._shape, lambda good: not_(single.has(good)), None)


def _common(self: Any, other: Any) -> Shape:
    return chosen(self._shape, shape_of(other).has, None)


def _changing(new: Callable[..., Shape], *, returns: bool = False) -> Callable[..., Any]:
    def method(self: Any, *others: Any) -> Any:
        self._shape = new(self, *others)
        return self if returns else None

    return method


def _extended(self: Any, other: Any) -> Shape:
    return joined(self._shape, ordered(other) or as_line(other))


def require_unchanged(source: Any, shape: Shape | None) -> None:
    """Python goes through a list as it is at each step, and a line is how it was at the start."""
    if getattr(source, "_shape", None) != shape:
        running().give_up("the loop changes the goods that it goes through; go through a copy")


def going_through(goods: Iterable[Any], source: Any, shape: Shape | None) -> Iterator[Any]:
    for good in goods:
        require_unchanged(source, shape)
        yield good
    require_unchanged(source, shape)


def _refuse(*_: object) -> NoReturn:
    current.get().give_up("this use of a list or a set of goods is outside what `prove` can read")


_BOTH: dict[str, Callable[..., Any]] = {
    "__contains__": lambda self, good: good in Line(self._shape),
    "__len__": lambda self: len(Line(self._shape)),
    "__iter__": lambda self: going_through(Line(ordered(self) or EMPTY), self, self._shape),
    "__repr__": lambda self: shown(_refuse),
    "clear": _changing(lambda self: EMPTY),
    "copy": lambda self: _holding(type(self), self._shape),
}
_SYMBOLIC: dict[type, dict[str, Callable[..., Any]]] = {
    List: {
        **_BOTH,
        "__getitem__": _part,
        "__reversed__": lambda self: going_through(reversed(Line(self._shape)), self, self._shape),
        "__add__": lambda self, other: (
            _holding(List, _extended(self, other)) if isinstance(other, list) else NotImplemented
        ),
        "__iadd__": _changing(_extended, returns=True),
        "__eq__": _same_list,
        "__ne__": lambda self, other: negated(_same_list(self, other)),
        "append": _changing(lambda self, good: _extended(self, [good])),
        "extend": _changing(_extended),
        "index": lambda self, good: Line(self._shape).index(good),
        "pop": _pop,
        "remove": lambda self, good: _take_out(
            self, good, ValueError("the good is not in the list")
        ),
        "reverse": _changing(lambda self: shapes.reversed_(self._shape)),
    },
    Set: {
        **_BOTH,
        "__eq__": _same_set,
        "__ne__": lambda self, other: negated(_same_set(self, other)),
        "add": _changing(lambda self, good: shapes.with_good(self._shape, good_of(good))),
        "discard": _changing(lambda self, good: _difference(self, [good])),
        "pop": _pop_any,
        "remove": lambda self, good: _take_out(self, good, KeyError("the good is not in the set")),
        "issubset": _within,
        "__le__": lambda self, other: (
            _within(self, other) if isinstance(other, set | frozenset) else NotImplemented
        ),
    },
}
for _sign, _word, _updating, _new in (
    ("or", "union", "update", _union),
    ("sub", "difference", "difference_update", _difference),
    ("and", "intersection", "intersection_update", _common),
):
    _SYMBOLIC[Set] |= {
        _word: lambda self, other, new=_new: _holding(Set, new(self, other)),
        f"__{_sign}__": lambda self, other, new=_new: (
            _holding(Set, new(self, other))
            if isinstance(other, set | frozenset)
            else NotImplemented
        ),
        _updating: _changing(_new),
        f"__i{_sign}__": lambda self, other, new=_new: (
            _changing(new, returns=True)(self, other)
            if isinstance(other, set | frozenset)
            else NotImplemented
        ),
    }


def _turns_symbolic(self: Any, name: str, others: tuple[Any, ...]) -> bool:
    if not running().symbolic_containers:
        return False
    if type(self) is Set:
        return any(type(x) is Good or getattr(x, "_shape", None) is not None for x in others)
    if name == "append":
        return type(others[0]) is Good and not list.__len__(self)
    whole = name in ("extend", "__add__", "__iadd__", "__eq__", "__ne__")
    return whole and getattr(others[0], "_shape", None) is not None


def _method(kind: type[Any], name: str) -> Callable[..., Any]:
    base: Any = kind.__mro__[1]
    plain = getattr(base, name)
    symbolic: Callable[..., Any] = _SYMBOLIC[kind].get(name, _refuse)

    def method(self: Any, *others: Any, **named: Any) -> Any:
        if self._shape is None and others and _turns_symbolic(self, name, others):
            shape = as_line(list(base.__iter__(self)))
            base.clear(self)
            self._shape = shape
        if self._shape is not None:
            return _refuse() if named else symbolic(self, *others)
        if name.endswith("item__") or name == "pop":
            others = (*(position(self, at) for at in others[:1]), *others[1:])
        result = plain(self, *others, **named)
        makes = name != "pop" and (name != "__getitem__" or type(others[0]) is slice)
        return filled(kind, result) if makes and type(result) is base else result

    return method


def position(sequence: Any, where: Any) -> Any:
    """A symbolic place in a concrete sequence, as the number that it is on this path."""
    if type(where) not in (Index, Good):
        return where
    size = len(sequence)
    return next((k for k in (*range(size), *range(-size, 0)) if where == k), size)


for _kind in (List, Set):
    for _name in vars(_kind.__mro__[1]).keys() - {
        *("__new__", "__init__", "__getattribute__", "__doc__", "__hash__", "__class_getitem__")
    }:
        setattr(_kind, _name, _method(_kind, _name))
