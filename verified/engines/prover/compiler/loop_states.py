"""The state of a loop: whatever its rounds change in the heap, in terms of new variables.

A list that a changed variable holds may be another object in each round. It is described by its
contents alone, as `Owned`. That is right only if nothing else refers to it: so it is checked that
no two places of the state hold the same object, and every other reference to it becomes unusable.
The objects of a comprehension that are also known by another name stay where they are instead.
"""

from __future__ import annotations

from collections.abc import Callable, Collection
from dataclasses import dataclass, field
from math import inf

from verified.engines.prover.compiler import comparing, sequences
from verified.engines.prover.compiler.context import Context, Heap
from verified.engines.prover.compiler.joining import first_of, join, select
from verified.engines.prover.compiler.values import (
    Either,
    Family,
    Function,
    Items,
    Iterator,
    Line,
    Many,
    One,
    Owned,
    Reference,
    Row,
    Table,
    Unusable,
    Value,
    exclusive,
    exists_pair,
    guarded,
    parts_of,
    places,
    with_parts,
)
from verified.engines.prover.program.statements import Assignment, Block, Check, Failure
from verified.terms import language as terms
from verified.terms.binders import replaced
from verified.terms.language import GOODS, TRUE, ZERO, Symbol, Term, number

_SHARED = "a loop moves a list that is also known by another name; copy it, or use one name"
_LOST = Unusable("a loop changes an iterator or a function; keep its state in lists and numbers")

_SIDE = terms.placeholder("side")
_OLD = terms.at_least(_SIDE, 0)
"""The test of a join between a form and a value. The terms that it enters are those that differ."""


def leaves(value: Value) -> tuple[Value, list[Term]]:
    """What is left of a value without its terms, and those."""
    found: list[Term] = []

    def blank(term: Term) -> Term:
        found.append(term)
        return terms.variable(term.sort, "")

    def of(part: Value, _: str = "") -> Value:
        return with_parts(part, of, blank)

    return of(value), found


def owned(c: Context, value: Value, first: int, kept: Collection[int] = ()) -> Value:
    """The value with the contents of its objects in their place, unless those are `kept`."""

    def of(value: Value, within: tuple[int, ...]) -> Value:
        match value:
            case Reference(address) if address > 0 and address not in kept:
                contents = _LOST if address in within else of(c.read(value), (*within, address))
                return contents if isinstance(contents, Unusable) else Owned(contents)
            case Either(options):
                return first_of(One(x.test, of(x.value, within)) for x in options)
            case Iterator():
                return _LOST
            case Function() if value.made_at >= first:
                return _LOST
        return with_parts(value, lambda part, _: of(part, within), lambda term: term)

    return of(value, ())


def references(c: Context, value: Value, within: tuple[int, ...] = ()) -> Items:
    """Those that the value leads to, apart from any to these addresses."""

    def of(part: Value) -> Items:
        return references(c, part, within)

    match value:
        case Reference(address) if address > 0 and address not in within:
            return (One(TRUE, value), *references(c, c.read(value), (*within, address)))
        case Either():
            return tuple(x for each in exclusive(value) for x in guarded(each.test, of(each.value)))
        case Row(items, _, length):
            return tuple(
                x
                for k, item in enumerate(items)
                for x in guarded(terms.less(number(k), length), of(item))
            )
        case Table(members, member, item):
            return (Many(members, member, inner),) if (inner := of(item)) else ()
        case Family(_, contents) if of(contents):
            c.refuse(
                "a loop changes the lists within the lists of a comprehension; "
                "use tuples or bundles"
            )
    return tuple(each for part in parts_of(value)[0] for each in of(part))


def _is_flat(value: Value) -> bool:
    return not isinstance(value, Reference) and all(map(_is_flat, parts_of(value)[0]))


def _addresses(items: Items) -> set[int]:
    values = [x.value for x in items if isinstance(x, One)]
    found = {x.address for x in values if isinstance(x, Reference)}
    return found.union(*(_addresses(x.items) for x in items if isinstance(x, Many)))


@dataclass
class State:
    entry: Heap
    first: int
    """The first address that is given out within the loop."""
    names: dict[int, str]
    visible: Collection[int]
    """The addresses of the variables."""
    forms: dict[int, Value] = field(default_factory=dict)
    """For each address that the loop changes, a value that covers those of all rounds."""
    lost: set[int] = field(default_factory=set)
    """The objects that the state has held."""
    kept: set[int] = field(default_factory=set)
    """The families that it only refers to."""
    variables: set[Symbol] = field(default_factory=set)

    def enter(self, c: Context) -> None:
        """Make the heap that of an arbitrary round."""

        def allocated(value: Value, members: tuple[Term, ...]) -> Value:
            if isinstance(value, Owned):
                contents = allocated(value.contents, members)
                for member in reversed(members):
                    contents = Family(member, contents)
                return Reference(c.allocate(contents).address, members)
            inner = (*members, value.member) if isinstance(value, Table | Family) else members
            return with_parts(value, lambda part, _: allocated(part, inner), lambda term: term)

        c.heap = self.entry | dict.fromkeys(self.lost, Unusable(_SHARED))
        c.heap.update({address: allocated(form, ()) for address, form in self.forms.items()})

    def assignments(self, c: Context, checks: Block) -> tuple[Assignment, ...] | None:
        """What the variables are, given the heap. None if the forms had to be widened for it."""
        live = [address for address, form in self.forms.items() if not isinstance(form, Unusable)]
        held = tuple(x for address in live for x in references(c, c.heap[address], (*self.kept,)))
        moved = {address for address in _addresses(held) if address < self.first}
        if not moved <= self.lost:
            self.lost |= moved
            self.forms = {k: form for k, form in self.forms.items() if k not in moved}
            return None
        if (apart := terms.not_(exists_pair(held, comparing.same_object))) is not TRUE:
            checks.append(Check(apart, _SHARED, c.line, Failure.UNSUPPORTED))
        found: list[Assignment] | None = []
        for address in live:
            joined = join(
                _OLD, self.forms[address], owned(c, c.heap[address], self.first, self.kept)
            )
            if (own := self._matched(self.forms[address], joined)) is None:
                self.forms[address], found = self._widened(c, address, joined), None
            elif found is not None:
                found += own
        return found if found is None else tuple(found)

    def covers(self, c: Context, start: Heap) -> bool:
        """Whether the round has changed nothing but the state. If it has, that joins the state."""
        changed = [
            address
            for address in self.entry
            if c.heap[address] is not start[address]
            and c.heap[address] != start[address]
            and address not in self.forms
        ]
        heap, c.heap = c.heap, self.entry
        kept = self._known_outside([*self.forms, *changed]) - self.lost
        if changed and kept != self.kept:
            self.kept, changed = kept, [*self.forms, *changed]
        for address in changed:
            before = owned(c, self.entry[address], self.first, self.kept)
            if address in self.lost or isinstance(before, Unusable):
                name = self.names.get(address, "a variable")
                before = Unusable(f"`{name}` is set in a loop; give it a value before the loop")
            self.forms[address] = before
        c.heap = heap
        return not changed

    def _known_outside(self, changed: list[int]) -> set[int]:
        """The families of flat objects that a variable leads to, other than through the state."""
        seen, waiting = set[int](), list[Value](map(Reference, self.visible))
        while waiting:
            if not isinstance(value := waiting.pop(), Reference):
                waiting += parts_of(value)[0]
            elif value.address in self.entry and value.address not in seen:
                seen.add(value.address)
                waiting += [self.entry[value.address]] * (value.address not in changed)
        return {x for x in seen if isinstance(self.entry[x], Family) and _is_flat(self.entry[x])}

    def _matched(self, form: Value, joined: Value) -> list[Assignment] | None:
        (shape, own), (wider, terms_) = leaves(form), leaves(joined)
        if shape != wider:
            return None
        found = []
        for old, both in zip(own, terms_, strict=True):
            new = replaced(both, _SIDE, number(-1))
            if (
                old.op == "apply"
                and old.data in self.variables
                and old.low <= new.low
                and new.high <= old.high
            ):
                found.append(Assignment(old.data, old.args, new))
            elif both is not old:
                return None
        return found

    def _widened(self, c: Context, address: int, joined: Value) -> Value:
        """Each term that a round may change becomes a variable."""
        heap, c.heap = c.heap, self.entry
        fixed, c.heap = set(leaves(owned(c, self.entry[address], self.first, self.kept))[1]), heap
        fixed |= {c.definitions.setting.agents, c.definitions.setting.goods}

        def variable(term: Term, name: str, members: tuple[Term, ...]) -> Term:
            if term in fixed or term.constant is not None or terms.is_known(term):
                return term
            low, high, old = 0 if term.low >= 0 else -inf, term.high, replaced(term, _SIDE, ZERO)
            if old.op == "apply" and old.data in self.variables and high > old.high:
                high = inf
            self.variables.add(symbol := Symbol(name, term.sort, low, high))
            return symbol(*members)

        def of(value: Value, name: str, members: tuple[Term, ...]) -> Value:
            if isinstance(value, Row) and _SIDE.data in value.length.placeholders:
                old = replaced(value.length, _SIDE, ZERO)
                if sequences.is_goods(value):
                    self.variables.add(symbol := Symbol(name, GOODS, 0))
                    return Line(symbol(*members), value.kind)
                if old.constant is None and value.length.high > old.high:
                    place = terms.placeholder("k", 0)
                    value = Table(
                        places(value.length), place, select(value.items, place), value.kind
                    )
            inner = (*members, value.member) if isinstance(value, Table | Family) else members
            own = (
                f"len({name})"
                if isinstance(value, Row | Table)
                else f"{name} is case"
                if isinstance(value, Either)
                else name
            )
            return with_parts(
                value,
                lambda part, label: of(part, name + label, inner),
                lambda term: variable(term, own, members),
            )

        return of(joined, self.names.get(address, "state"), ())


def labelled(
    c: Context, variables: dict[str, int], visit: Callable[[str, Value], None] = lambda *_: None
) -> dict[int, str]:
    """How Python gets at each object that these variables lead to."""
    names = {address: name for name, address in variables.items()}

    def of(value: Value, name: str) -> Value:
        visit(name, value)
        if isinstance(value, Reference) and value.address > 0 and value.address not in names:
            names[value.address] = name
            of(c.read(value), name)
        with_parts(value, lambda part, label: of(part, name + label), lambda term: term)
        return value

    for name, address in variables.items():
        of(c.heap[address], name)
    return names
