"""The forms that a loop's state can have, with holes for whatever the loop changes."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from types import CellType, FunctionType
from typing import Any

from verified.engines.inspection import identity, is_plain
from verified.engines.reader.lines.unknown import Unknown
from verified.engines.reader.rules.crowds import require_one_form, with_others_unknown
from verified.engines.reader.run import Run
from verified.engines.reader.values.bundles import Line
from verified.engines.reader.values.containers import List, Set, as_line
from verified.engines.reader.values.numbers import Good, Index
from verified.engines.reader.values.states import (
    MOVED,
    Apart,
    Node,
    Place,
    State,
    combined,
    common_sort,
    is_same,
    leaves_of,
    sort_of,
    terms_in,
)
from verified.model.conditions import Condition
from verified.model.oracle import Agent
from verified.model.values import symbolic
from verified.terms.language import BOOL, REAL, Symbol, Term

MOST_FORMS = 200


@dataclass(frozen=True)
class Hole:
    sort: str


_hole = cache(Hole)


class Forms:
    """States that differ in more than their holes, as in who is waiting, have separate forms."""

    def __init__(self, run: Run, entry: State) -> None:
        self._run, self._entry = run, entry
        self._moved: set[int] = set()
        self.all = [with_others_unknown(self.plain(entry), _hole("bundle"))]

    def plain(self, state: State) -> State:
        """The state with lists of goods as lines, and each moved list described where it is now."""
        seen: set[int] = set()

        def tidy(part: Any) -> Any:
            if type(part) is Place and part.number in self._moved:
                if part.number in seen:
                    self._run.give_up("a list that a loop moves about must have one name only")
                seen.add(part.number)
                return tidy(state[part.number])
            if type(part) is not Node or type(part.parts) is not tuple:
                return part
            if part.kind is List and part.parts and all(type(each) is Good for each in part.parts):
                return Node(List, Line(as_line(part.parts)))
            return Node(part.kind, tuple(map(tidy, part.parts)), part.keys)

        return tuple(
            Node(n.kind, MOVED) if k in self._moved else tidy(n) for k, n in enumerate(state)
        )

    def covers(self, state: State) -> bool:
        return any(is_same(self._widened(form, state, set()), form) for form in self.all)

    def admit(self, state: State) -> bool:
        """Make room for a state that `plain` has made. True: all forms must be found anew."""
        anew = self._admit(state)
        require_one_form(self._run, len(self.all), anew)
        return anew

    def _admit(self, state: State) -> bool:
        for place, form in enumerate(self.all):
            wider = self._widened(form, state, moved := set[int]())
            if moved:
                self._moved |= moved
                self.all = [self.plain(self._entry)]
                return True
            if wider is not None:
                self.all[place] = wider
                return False
        if len(self.all) == MOST_FORMS:
            self._run.give_up(
                "the loop's state takes too many forms; keep it in lists of goods and numbers"
            )
        known = list(leaves_of(self._entry))
        self.all.append(mapped(state, lambda leaf: self._lasting(leaf, known)))
        return False

    def open_up(self, place: int) -> None:
        """Make a hole of everything in this variable that can be one."""
        [form] = self.all
        opened = mapped(form[place], lambda leaf: _hole(sort_of(leaf)) if sort_of(leaf) else leaf)
        self.all = [(*form[:place], opened, *form[place + 1 :])]

    def arbitrary(self, form: State) -> tuple[State, list[Term]]:
        """Any state of the form, and the goods that it names."""
        run, goods = self._run, []

        def fresh(leaf: Any) -> Any:
            match leaf:
                case Hole("bundle"):
                    return Line(Unknown("state", run.goods, run.sums))
                case Hole("good"):
                    goods.append(Symbol("good", low=0, axioms=lambda g, _: [run.goods.has(g)])())
                    return Good(goods[-1])
                case Hole("number"):
                    return Index(Symbol("state")())
                case Hole("value"):
                    return symbolic(Symbol("state", REAL)())
                case Hole():
                    return Condition(Symbol("state", BOOL)())
            return leaf

        return mapped(form, fresh), goods

    def _lasting(self, leaf: Any, known: list[Any]) -> Any:
        lasts = is_plain(leaf) or type(leaf) in (Place, float, Agent, FunctionType) or leaf is MOVED
        if lasts or any(is_same(leaf, each) for each in known):
            return leaf
        if sort_of(leaf) is None:
            self._run.give_up(
                "a loop can carry goods, numbers, truths and lists of them, and no more"
            )
        return _hole(sort_of(leaf))

    def _widened(self, form: State, state: State, moved: set[int]) -> State | None:
        def leaves(one: Any, other: Any) -> Any:
            if {type(one), type(other)} <= {Place, Node}:
                numbers = {each.number for each in (one, other) if type(each) is Place}
                if all(state[k].kind in (List, Set) for k in numbers):
                    moved.update(numbers)
                    return None
            return _hole(
                common_sort(one.sort if type(one) is Hole else sort_of(one), sort_of(other))
            )

        def names_agents(node: Node) -> bool:
            parts: Any = node.parts
            return (
                node.kind is not CellType
                and all(type(p) is int and 0 <= p < self._run.count for p in parts)
                and len(set(parts)) == len(parts)
            )

        try:
            return combined(Node(tuple, form), Node(tuple, state), leaves, names_agents).parts  # type: ignore[no-any-return]
        except Apart:
            return None


def mapped(part: Any, leaves: Callable[[Any], Any]) -> Any:
    if type(part) is tuple:
        return tuple(mapped(each, leaves) for each in part)
    return (
        Node(part.kind, mapped(part.parts, leaves), part.keys)
        if type(part) is Node
        else leaves(part)
    )


def key_of(part: Any) -> object:
    """Equal for two descriptions only if they are the same."""
    if type(part) is Node:
        return part.kind, key_of(part.keys), key_of(part.parts)
    if type(part) is tuple:
        return tuple(map(key_of, part))
    if type(part) is Line:
        return part._shape
    if is_plain(part) or type(part) in (float, Place):
        return identity(part)
    return (type(part), terms_in(part)) if sort_of(part) else id(part)
