"""The variables and containers that some code can change: saved, put back, and combined.

Code is run again for each path, and makes its objects anew. So a state names them by their place
in a walk that starts from the code, and holds new ones as plain descriptions.
"""

from __future__ import annotations

import functools
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from fractions import Fraction
from types import BuiltinFunctionType, CellType, FunctionType, MethodType, MethodWrapperType
from typing import Any

from verified.engines.inspection import identity, is_plain
from verified.engines.reader.lines import shapes
from verified.engines.reader.lines.shapes import EMPTY
from verified.engines.reader.values.bundles import Line, shape_of
from verified.engines.reader.values.containers import List, Set
from verified.engines.reader.values.numbers import Good, Index, StandIn, index, refusal, term_of
from verified.engines.reader.values.rows import FixedRow, Row
from verified.model.bundle import Bundle
from verified.model.conditions import Condition, as_term, condition
from verified.model.decimals import Plain
from verified.model.oracle import Agent
from verified.model.primitives import Subroutine
from verified.model.source import is_machinery
from verified.model.values import Value, as_value, fraction_terms
from verified.terms.language import Term, ite

_CONTAINERS = (CellType, List, Set, Row, FixedRow, list, set, dict)
_METHODS = (MethodType, BuiltinFunctionType, MethodWrapperType)


class Apart(Exception):
    """Two states cannot be one, or a state holds something that cannot be described."""


@dataclass(frozen=True)
class Place:
    number: int


@dataclass(frozen=True, eq=False)
class Node:
    """A tuple, a new container, or what a place holds. A variable holds one part, or none."""

    kind: type
    parts: tuple[Any, ...] | Line
    keys: tuple[Any, ...] = ()


State = tuple[Node, ...]


class _Moved:
    """The line of a list that a loop has passed from one place to another."""

    __getattr__ = refusal("a loop has moved this list; reach it through the loop's variables")


MOVED = Line(_Moved())  # type: ignore[arg-type]


class Snapshot:
    def __init__(self, *roots: Any) -> None:
        self.places: list[Any] = []
        self._numbers: dict[int, int] = {}
        self._tuples: dict[tuple[int, ...], tuple[Any, ...]] = {}
        """By their parts, so that one that is left alone stays the object that it was."""
        for each in roots:
            self._visit(each)
        self._saved = [_contents(each) for each in self.places]

    def number(self, place: object) -> int:
        return self._numbers[id(place)]

    def restore(self) -> None:
        for place, saved in zip(self.places, self._saved, strict=True):
            _fill(place, saved)

    def state(self, result: Any = None) -> State:
        """What each place holds now, and then the result."""
        new: set[int] = set()

        def described(value: Any) -> Any:
            if id(value) in self._numbers:
                return Place(self._numbers[id(value)])
            if type(value) is not tuple and type(value) not in _CONTAINERS:
                return value if is_lasting(value) else _apart(f"a new {type(value).__name__}")
            if type(value) is not tuple and id(value) in new:
                _apart("one list under two names")
            new.add(id(value))
            return within(_contents(value))

        def within(node: Node) -> Node:
            parts = node.parts if type(node.parts) is Line else tuple(map(described, node.parts))
            return Node(node.kind, parts, node.keys)

        return (*(within(_contents(each)) for each in self.places), within(Node(tuple, (result,))))

    def enter(self, state: State) -> Any:
        """Make a state the present one, and give its result."""

        def made(part: Any) -> Any:
            if type(part) is Node and part.kind is tuple:
                parts = tuple(within(part).parts)
                return self._tuples.get(tuple(map(id, parts)), parts)
            if type(part) is Node:
                return _fill(part.kind(), within(part))
            return self.places[part.number] if type(part) is Place else part

        def within(node: Node) -> Node:
            return (
                node
                if type(node.parts) is Line
                else Node(node.kind, tuple(map(made, node.parts)), node.keys)
            )

        for place, node in zip(self.places, state[:-1], strict=True):
            _fill(place, within(node))
        return made(state[-1])[0]

    def _visit(self, value: Any) -> None:
        kind = type(value)
        if id(value) in self._numbers or is_lasting(value):
            return
        if kind is tuple:
            self._tuples[tuple(map(id, value))] = value
        else:
            self._numbers[id(value)] = len(self.places)
            self.places.append(value)
        for each in _held_by(value):
            self._visit(each)


def is_lasting(value: Any) -> bool:
    """Whether a value cannot change, and is as good as its like from another run of the code."""
    kind = type(value)
    if kind is FunctionType:
        ours = is_machinery(value.__code__.co_filename) and value.__name__ == "ask"
        return ours or not (value.__closure__ or value.__defaults__ or value.__kwdefaults__)
    if kind is Agent or kind is Subroutine:
        return is_lasting(value.value if kind is Agent else value.function)
    if kind in _METHODS:
        return value.__self__ is None or is_lasting(value.__self__)
    mutable = kind is tuple or kind is functools.partial or kind in _CONTAINERS
    # By Python's own convention, what can change has no hash.
    stateful = kind.__hash__ is None or hasattr(kind, "cache_info")
    return not (
        mutable or (stateful and not issubclass(kind, StandIn)) or hasattr(kind, "__next__")
    )


def _held_by(value: Any) -> Iterable[Any]:
    kind = type(value)
    if kind is FunctionType:
        return [
            *(value.__closure__ or ()),
            *(value.__defaults__ or ()),
            *(value.__kwdefaults__ or {}).values(),
        ]
    if kind is functools.partial:
        return [value.func, *value.args, *value.keywords.values()]
    if kind is Subroutine:
        return [value.function]
    if kind is Agent or kind in _METHODS:
        return [value.value if kind is Agent else value.__self__]
    if kind is not tuple and kind not in _CONTAINERS:
        _apart(f"a {kind.__name__}")
    parts = _contents(value).parts
    return () if type(parts) is Line else parts


def _contents(place: Any) -> Node:
    kind = type(place)
    if kind in (List, Set) and place._shape is not None:
        return Node(kind, MOVED if place._shape is MOVED._shape else Line(place._shape))
    if kind is CellType:
        with suppress(ValueError):
            return Node(kind, (place.cell_contents,))
    if issubclass(kind, Row):
        return Node(kind, place._cells)
    if kind is dict:
        return Node(kind, tuple(place.values()), tuple(place))
    return Node(kind, tuple(place) if kind in (tuple, List, Set, list, set) else ())


def _fill(place: Any, node: Node) -> Any:
    kind, parts = type(place), () if type(node.parts) is Line else node.parts
    if kind in (List, Set):
        place._shape = node.parts._shape if type(node.parts) is Line else None
    if kind is CellType and parts:
        place.cell_contents = parts[0]
    elif kind is CellType:
        del place.cell_contents
    elif issubclass(kind, Row):
        place._cells = parts
    elif issubclass(kind, list):
        list.__setitem__(place, slice(None), parts)
    elif issubclass(kind, set | dict):
        base: Any = set if issubclass(kind, set) else dict
        base.clear(place)
        base.update(place, parts if base is set else zip(node.keys, parts, strict=True))
    return place


def _apart(what: str) -> Any:
    raise Apart(what)


def sort_of(value: Any) -> str | None:
    """The kind of symbolic value that could stand for this one."""
    kinds = {
        "truth": (bool, Condition),
        "good": (Good,),
        "number": (int, Index),
        "value": (Fraction, Plain, Value),
        "bundle": (Bundle, Line),
    }
    return next((name for name, types in kinds.items() if type(value) in types), None)


def common_sort(*sorts: str | None) -> str:
    """A whole number can be taken for a value, and a good for a whole number."""
    for wide, *narrow in (
        ("value", "number"),
        ("number", "good"),
        ("good",),
        ("truth",),
        ("bundle",),
    ):
        if wide in sorts and set(sorts) <= {wide, *narrow}:
            return wide
    raise Apart("two kinds")


def is_same(one: Any, other: Any) -> bool:
    if one is other or type(one) is not type(other):
        return one is other
    if type(one) is Node:
        return (
            one.kind is other.kind
            and is_same(one.keys, other.keys)
            and is_same(one.parts, other.parts)
        )
    if type(one) is tuple:
        return len(one) == len(other) and all(map(is_same, one, other))
    if type(one) is Line:
        return bool(one._shape == other._shape)
    if type(one) in (Index, Good, Condition, Value):
        return terms_in(one) == terms_in(other)
    return (type(one) is Place and one == other) or (
        (is_plain(one) or type(one) is float) and identity(one) == identity(other)
    )


def terms_in(value: Any) -> tuple[Term, ...]:
    return fraction_terms(value) if type(value) is Value else (value._term,)


def combined(
    one: Any,
    other: Any,
    leaves: Callable[[Any, Any], Any],
    rigid: Callable[[Node], bool] = lambda _: False,
) -> Any:
    """The form that two descriptions share, with `leaves` for the parts in which they differ."""
    if is_same(one, other):
        return one
    if type(one) is not Node or type(other) is not Node:
        return leaves(one, other)
    if one.kind is not other.kind or not is_same(one.keys, other.keys):
        _apart("two kinds")
    if type(one.parts) is not tuple or type(other.parts) is not tuple:
        lines = (
            Line(EMPTY) if type(each) is tuple and not each else each
            for each in (one.parts, other.parts)
        )
        return Node(one.kind, leaves(*lines))
    if (
        len(one.parts) != len(other.parts)
        or issubclass(one.kind, set)
        or (rigid(one) and rigid(other))
    ):
        _apart("two lengths")
    return Node(
        one.kind,
        tuple(combined(a, b, leaves, rigid) for a, b in zip(one.parts, other.parts, strict=True)),
        one.keys,
    )


def either(test: Term, one: Any, other: Any) -> Any:
    """One description that is `one` if the test is true, and else `other`."""

    def leaves(a: Any, b: Any) -> Any:
        match common_sort(sort_of(a), sort_of(b)):
            case "truth":
                return condition(ite(test, as_term(a), as_term(b)))
            case "good":
                return Good(ite(test, a._term, b._term))
            case "number":
                return index(ite(test, term_of(a), term_of(b)))
            case "value":
                return as_value(
                    *map(functools.partial(ite, test), fraction_terms(a), fraction_terms(b))
                )
        return Line(shapes.either(test, shape_of(a), shape_of(b)))

    return combined(one, other, leaves)


def leaves_of(part: Any) -> Iterator[Any]:
    if type(part) is Node or type(part) is tuple:
        inner = part.parts if type(part) is Node else part
        for each in inner if type(inner) is tuple else [inner]:
            yield from leaves_of(each)
    else:
        yield part
