"""What the compiler knows of a Python object. No value is ever changed in place."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from enum import Flag, auto
from typing import TypeVar, cast

from verified.engines.prover.program import expressions as ex
from verified.model.bundle import Bundle
from verified.terms import language as terms
from verified.terms.binders import replaced
from verified.terms.language import FALSE, GOODS, NUMBERS, TRUE, ZERO, Term, and_, not_


class Kind(Flag):
    """The Python types that a number may have."""

    BOOL = auto()
    INT = auto()
    GOOD = auto()
    """An int that is known to be a good."""
    FRACTION = auto()
    VALUE = auto()
    """A fraction that comes from an agent. It takes a float for the decimal that it prints as."""
    INT_ZERO = auto()
    FLOAT_ZERO = auto()
    """The 0 of an empty sum of values, and what a division makes of that."""


@dataclass(frozen=True)
class Number:
    term: Term
    kind: Kind = Kind.INT


@dataclass(frozen=True, eq=False)
class Constant:
    """None, a string, a float, a module, a class, a property, or one of a few more such objects."""

    value: object

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Constant) and self.value is other.value

    def __hash__(self) -> int:
        return id(self.value)


@dataclass(frozen=True)
class Text:
    """A string that depends on the instance. It may be printed, and nothing else."""


@dataclass(frozen=True)
class Agent:
    number: Number | Constant
    """Her place among the agents. It is None if the code has made her up."""
    value: Value
    weight: Number


@dataclass(frozen=True)
class Line:
    """Distinct whole numbers. `kind` is the Python type, here and below."""

    term: Term
    kind: type


@dataclass(frozen=True)
class Row:
    """The first `length` of these items."""

    items: tuple[Value, ...]
    kind: type
    length: Term

    def __post_init__(self) -> None:
        if self.length.constant is not None:
            object.__setattr__(self, "items", self.items[: max(int(self.length.constant), 0)])


@dataclass(frozen=True)
class Table:
    """`item` for each member of a line, for which the placeholder `member` stands in it."""

    members: Term
    member: Term
    item: Value
    kind: type


@dataclass(frozen=True)
class Mapping:
    """A dict, or a set of other things than whole numbers."""

    keys: Sequence
    values: Sequence
    kind: type
    deletions: Term = ZERO
    """Python can tell a key that was deleted and set again from one that stayed."""
    missing: Value = Constant(None)
    """The function that makes the default of a `defaultdict`."""


@dataclass(frozen=True)
class Outcome:
    bundles: Sequence
    goods: Value
    designated: Value


@dataclass(frozen=True)
class Reference:
    """A list, set, dict or iterator. The heap has its contents."""

    address: int
    indices: tuple[Term, ...] = ()


@dataclass(frozen=True)
class Family:
    """The contents of the objects that a comprehension has made, one for each `member`."""

    member: Term
    contents: Value


@dataclass(frozen=True)
class Owned:
    """An object to which nothing else refers, in place of the reference to it."""

    contents: Value


@dataclass(frozen=True)
class Function:
    """Calls `rule(context, *given, *arguments)`."""

    rule: Callable[..., Value]
    given: tuple[Value, ...] = ()
    made_at: int = 0
    """If the rule holds values or variables of its own: the next address, when it was made."""
    original: object = field(default=None, compare=False)
    """The function or the class that it stands for."""
    _original_id: int = field(init=False, repr=False)

    def __post_init__(self) -> None:
        object.__setattr__(self, "_original_id", id(self.original))


@dataclass(frozen=True)
class One:
    """An item of an iteration, if the test is true."""

    test: Term
    value: Value


@dataclass(frozen=True)
class Many:
    """The items of an iteration, for each member of a line."""

    members: Term
    member: Term
    items: Items


Items = tuple[One | Many, ...]


@dataclass(frozen=True)
class Visitor:
    """What becomes of each item of an iteration, and what ends that early."""

    visit: Callable[[Value], Items]
    stops: Callable[[Value], Term] | None = None
    in_order: bool = True
    """Whether the order of the items can matter to the result."""
    one_by_one: bool | None = None
    """Whether each item must be visited by itself. None is for those whose members are known."""


@dataclass(frozen=True)
class Iterator:
    """A generator, which runs as it is visited; or else a view of what the heap holds just now."""

    generate: Callable[[Visitor], Items] | None = None
    view: Callable[[], Sequence] | None = None
    once: bool = True
    """False for a view of a dict."""
    counts_from: Term | None = None
    """The start of an `enumerate`."""


@dataclass(frozen=True)
class Either:
    """The value of the first option whose test is true. No two of them have the same form."""

    options: tuple[One, ...]


@dataclass(frozen=True)
class Unusable:
    """A variable that is unbound, or a value of which the compiler has lost track."""

    reason: str = field(compare=False)


Sequence = Line | Row | Table
Value = (
    Number | Constant | Text | Agent | Sequence | Mapping | Outcome | Reference | Family | Owned
    | Function | Iterator | Either | Unusable
)  # fmt: skip

_Binder = TypeVar("_Binder", bound=Table | Family)

NONE = Constant(None)
SETS = (set, frozenset)


class UnorderedBundle:
    """The kind of a `Bundle` that a statement has made from a set."""


UNORDERED = (*SETS, UnorderedBundle)
BUNDLES = (Bundle, UnorderedBundle)


def truth(test: Term) -> Number:
    return Number(test, Kind.BOOL)


def whole(number: int) -> Number:
    return Number(terms.number(number))


def member_of(line: Term, member: Term) -> Number:
    return Number(member, Kind.GOOD if line.sort == GOODS else Kind.INT)


def is_whole(value: Value) -> bool:
    return isinstance(value, Number) and value.term.sort == terms.INT


def row(items: tuple[Value, ...], kind: type = tuple, length: Term | None = None) -> Row:
    most = terms.number(len(items))
    length = most if length is None else terms.smaller(terms.larger(length, ZERO), most)
    return Row(items[: int(length.high)], kind, length)


def places(count: Term) -> Term:
    return ex.interval(NUMBERS, ZERO, count)


def is_places(line: Term) -> bool:
    return line.op == "range" and line.sort == NUMBERS and line.args[0] is ZERO


def progression(start: Term, step: int, count: Term) -> Table:
    place = terms.placeholder("k", 0)
    return Table(places(count), place, Number(start + terms.scaled(place, step)), range)


def guarded(test: Term, items: Items) -> Items:
    return tuple(
        One(and_(test, x.test), x.value)
        if isinstance(x, One)
        else replace(x, items=guarded(test, x.items))
        for x in items
    )


def exists(items: Items, test: Callable[[Value], Term]) -> Term:
    return terms.or_(
        *(
            and_(x.test, test(x.value))
            if isinstance(x, One)
            else ex.some(x.members, x.member, exists(x.items, test))
            for x in items
        )
    )


def exists_pair(items: Items, test: Callable[[Value, Value], Term]) -> Term:
    """That the test, which is symmetric, is true of two items at different places."""

    def between(one: Items, other: Items) -> Term:
        return exists(one, lambda a: exists(other, lambda b: test(a, b)))

    found = [between((x,), items[:k]) for k, x in enumerate(items)]
    for x in items:
        if isinstance(x, Many):
            twin = ex.member_of(x.members, "j")
            apart = and_(
                not_(terms.equal(x.member, twin)),
                between(x.items, items_at(x.items, x.member, twin)),
            )
            found.append(
                ex.some(
                    x.members,
                    x.member,
                    terms.or_(exists_pair(x.items, test), ex.some(x.members, twin, apart)),
                )
            )
    return terms.or_(*found)


def items_at(items: Items, placeholder: Term, new: Term) -> Items:
    def one(x: One | Many) -> One | Many:
        if isinstance(x, One):
            return One(replaced(x.test, placeholder, new), substituted(x.value, placeholder, new))
        fresh = terms.placeholder(x.member.data.name, x.member.low, x.member.high)
        inner = items_at(items_at(x.items, x.member, fresh), placeholder, new)
        return Many(replaced(x.members, placeholder, new), fresh, inner)

    return tuple(map(one, items))


def exclusive(value: Value) -> list[One]:
    """The options of a value, of which exactly one has a true test."""
    if not isinstance(value, Either):
        return [One(TRUE, value)]
    found, none_yet = [], TRUE
    for each in value.options:
        found.append(One(and_(none_yet, each.test), each.value))
        none_yet = and_(none_yet, not_(each.test))
    return found


def with_parts(
    value: Value, part: Callable[[Value, str], Value], term: Callable[[Term], Term]
) -> Value:
    """The value with other parts and terms. `part` is also told how Python gets at each."""

    def same(old: Sequence, label: str = "") -> Sequence:
        new = part(old, label)
        assert isinstance(new, Sequence)
        return new

    match value:
        case Number() | Line():
            return replace(value, term=term(value.term))
        case Agent(number, function, weight):
            own = replace(number, term=term(number.term)) if isinstance(number, Number) else number
            return Agent(own, part(function, ""), replace(weight, term=term(weight.term)))
        case Row(items, kind, length):
            items, length = tuple(part(x, f"[{k}]") for k, x in enumerate(items)), term(length)
            return Row(items, kind, length) if length.constant is None else row(items, kind, length)
        case Table(members, member, item, kind):
            members = places(term(members.args[1])) if is_places(members) else term(members)
            return Table(members, member, part(item, ""), kind)
        case Mapping(keys, values, kind, deletions, missing):
            return Mapping(
                same(keys, ".keys()"), same(values), kind, term(deletions), part(missing, "")
            )
        case Outcome(bundles, goods, designated):
            return Outcome(same(bundles), part(goods, ".goods"), part(designated, ".designated"))
        case Reference(address, indices):
            return Reference(address, tuple(map(term, indices)))
        case Family() | Owned():
            return replace(value, contents=part(value.contents, ""))
        case Function(_, given):
            return replace(value, given=tuple(part(each, "") for each in given))
        case Either(options):
            tests = [*(term(each.test) for each in options[:-1]), TRUE]
            kept = [
                One(t, part(x.value, ""))
                for t, x in zip(tests, options, strict=True)
                if t is not FALSE
            ]
            kept = kept[: next(k for k, x in enumerate(kept) if x.test is TRUE) + 1]
            return Either(tuple(kept)) if kept[1:] else kept[0].value
    return value


def parts_of(value: Value) -> tuple[list[Value], list[Term]]:
    """Its parts, and the terms that it holds beside those."""
    parts, own = list[Value](), list[Term]()

    def part(each: Value, _: str) -> Value:
        parts.append(each)
        return each

    def term(each: Term) -> Term:
        own.append(each)
        return each

    with_parts(value, part, term)
    return parts, own


def renamed(value: _Binder) -> _Binder:
    """The same, with a new placeholder."""
    own = value.member.data
    fresh = terms.placeholder(own.name, own.low, own.high)
    inner = (substituted(each, value.member, fresh) for each in parts_of(value)[0])
    return cast(_Binder, with_parts(replace(value, member=fresh), lambda *_: next(inner), _same))


def _same(term: Term) -> Term:
    return term


def is_free_in(placeholder: Term, value: Value) -> bool:
    parts, own = parts_of(value)
    binds = isinstance(value, Table | Family) and value.member is placeholder
    return any(placeholder.data in each.placeholders for each in own) or (
        not binds and any(is_free_in(placeholder, each) for each in parts)
    )


def substituted(value: Value, placeholder: Term, new: Term) -> Value:
    if placeholder is new:
        return value
    if isinstance(value, Table | Family) and value.member.data in (
        placeholder.placeholders | new.placeholders
    ):  # Its own placeholder is neither replaced, nor captures the new term.
        value = renamed(value)
    return with_parts(
        value,
        lambda part, _: substituted(part, placeholder, new),
        lambda term: replaced(term, placeholder, new),
    )
