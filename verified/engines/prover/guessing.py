"""The obvious invariants of a loop. They are owed like any other, so nothing here is trusted."""

from __future__ import annotations

from collections.abc import Iterator as Yields
from dataclasses import dataclass
from itertools import combinations, permutations, product

from verified.engines.prover.compiler import (
    claims,
    comparing,
    iteration,
    library_rules,
    loop_states,
    sequences,
)
from verified.engines.prover.compiler.context import Context
from verified.engines.prover.compiler.values import (
    NONE,
    Constant,
    Either,
    Items,
    Line,
    Many,
    Mapping,
    Number,
    One,
    Outcome,
    Owned,
    Row,
    Table,
    Value,
    exclusive,
    exists_pair,
    guarded,
    row,
)
from verified.engines.prover.program import expressions as ex
from verified.engines.prover.program.statements import Assignment, Check, Failure, assigned
from verified.model.bundle import Bundle
from verified.terms import language as terms
from verified.terms.language import (
    GOODS,
    INT,
    NUMBERS,
    REAL,
    TRUE,
    ZERO,
    Term,
    and_,
    at_least,
    less,
    number,
)

PROPERTY = ".holds(agents, "
"""Marks a guess that one of the claimed properties holds so far."""


@dataclass(frozen=True)
class _Holder:
    """A variable with a bundle, or with several."""

    name: str
    parts: Items
    several: bool

    @property
    def text(self) -> str:
        return f"*{self.name}" if self.several else self.name


def _parts(value: Value, name: str) -> Items:
    """The lines and the numbers that a value holds, each in a pair with its name."""
    match value:
        case Line() | Number():
            return (One(TRUE, row((value, Constant(name)))),)
        case Owned(contents):
            return _parts(contents, name)
        case Mapping(_, values):
            return _parts(values, name)
        case Row((), kind) if kind is not tuple:
            return _parts(Line(ex.empty(GOODS), kind), name)
        case Row(items, _, length):
            return tuple(
                x
                for k, item in enumerate(items)
                for x in guarded(less(number(k), length), _parts(item, f"{name}[{k}]"))
            )
        case Table(members, member, item):
            return (Many(members, member, _parts(item, f"{name}[i]")),)
        case Either():
            return tuple(
                x for each in exclusive(value) for x in guarded(each.test, _parts(each.value, name))
            )
    return ()


def _flat(items: Items) -> Yields[tuple[One, tuple[Many, ...]]]:
    for each in items:
        if isinstance(each, One):
            yield each, ()
        else:
            yield from ((one, (each, *around)) for one, around in _flat(each.items))


def _bare(items: Items) -> Items:
    return tuple(
        One(x.test, _pair(x)[0])
        if isinstance(x, One)
        else Many(x.members, x.member, _bare(x.items))
        for x in items
    )


def _pair(one: One) -> tuple[Number | Line, str]:
    assert isinstance(one.value, Row)
    value, name = one.value.items
    assert isinstance(value, Number | Line) and isinstance(name, Constant)
    return value, str(name.value)


def _always(one: One, around: tuple[Many, ...], test: Term) -> Term:
    test = terms.implies(one.test, test)
    for each in reversed(around):
        test = ex.every(each.members, each.member, test)
    return test


def guess(
    c: Context,
    visible: dict[str, int],
    start: tuple[Assignment, ...],
    turn: Term,
    items: Value | None,
) -> tuple[Check, ...]:
    heap, refusals = c.heap, c.refusals
    found = dict(_Guesses(c, visible, start, turn, items).all())
    c.heap, c.refusals = heap, refusals
    distinct = {
        test: text for text, test in found.items() if not terms.is_known(c.definitions.unfold(test))
    }
    return tuple(Check(test, text, c.line, Failure.GUESS) for test, text in distinct.items())


class _Guesses:
    def __init__(
        self,
        c: Context,
        visible: dict[str, int],
        start: tuple[Assignment, ...],
        turn: Term,
        items: Value | None,
    ) -> None:
        self.c, self.start, self.setting = c, start, c.definitions.setting
        self.goods = claims.all_goods(c).term
        state = {each.variable for each in start}
        self.values: dict[str, Value] = {}
        self.holders: list[_Holder] = []
        self.apart: dict[str, Term] = {}
        self.others: list[tuple[One, tuple[Many, ...]]] = []
        seen: set[tuple[Term, ...]] = set()
        for name, address in visible.items():
            value = loop_states.owned(c, c.heap[address], c.next_address)
            own = tuple(loop_states.leaves(value)[1])
            if own in seen or not any(
                x.op == "apply" and x.data in state for x in terms.subterms(own, set())
            ):
                continue
            seen.add(own)
            held = loop_states.references(c, c.heap[address])
            self.apart[name] = terms.not_(exists_pair(held, comparing.same_object))
            flat = list(_flat(parts := _parts(value, name)))
            if flat and all(
                isinstance(x := _pair(one)[0], Line) and x.term.sort == GOODS for one, _ in flat
            ):
                self.holders.append(_Holder(name, _bare(parts), len(flat) > 1 or bool(flat[0][1])))
                self.values[name] = c.heap[address]
            else:
                self.others += flat
        self.counters = {
            _pair(one)[1]: x.term
            for one, around in self.others
            if isinstance(x := _pair(one)[0], Number)
            and x.term.sort == INT
            and "[" not in _pair(one)[1]
        }
        self.rests = {
            f"goods[{name}:]": ex.window(self.goods, k, self.setting.goods)
            for name, k in self.counters.items()
        }
        self.done = None
        if turn is not ZERO:
            self.counters["the number of rounds so far"] = turn
            if isinstance(items, Line) and items.term.sort == GOODS:
                self.rests["the goods to come"] = ex.window(items.term, turn, ex.size(items.term))
                self.done = ex.window(items.term, ZERO, turn)

    def at_first(self, term: Term) -> Term:
        return assigned(term, self.start)

    def all(self) -> Yields[tuple[str, Term]]:
        for name, apart in self.apart.items():
            yield f"all(a is not b for a, b in combinations({name}, 2))", apart
        yield from self._conserved()
        yield from self._counted()
        yield from self._bounded()
        yield from self._ensured()

    def _conserved(self) -> Yields[tuple[str, Term]]:
        """The goods only move between some variables."""
        holders = self.holders[:6]
        for size, rest in product((1, 2, 3), [None, *self.rests]):
            for group in combinations(holders, size):
                parts = tuple(x for each in group for x in each.parts)
                parts += (One(TRUE, Line(self.rests[rest], Bundle)),) if rest else ()
                whole = ex.empty(GOODS)
                for one, around in _flat(parts):
                    first = self.at_first(_line(one))
                    if around and first.high:
                        whole = self.goods
                        break
                    whole = ex.concatenation(
                        whole,
                        first
                        if one.test is TRUE
                        else terms.ite(self.at_first(one.test), first, ex.empty(GOODS)),
                    )
                if self.c.definitions.unfold(whole) is self.goods:
                    whole = self.goods
                names = ", ".join([*(each.text for each in group), *([rest] if rest else [])])
                if whole.high:
                    yield (
                        f"partitions([{names}], "
                        f"{'goods' if whole is self.goods else 'as at first'})",
                        library_rules.is_partition(parts, whole),
                    )
        for each in holders if self.c.claim.partial else ():
            within = self.goods if self.done is None else self.done
            yield (
                f"disjoint({each.text})",
                library_rules.is_partition(each.parts, within, with_pool=True),
            )
        for some, other in permutations(holders, 2):
            if not other.several:
                yield (
                    f"partitions([{some.text}], {other.name})",
                    library_rules.is_partition(some.parts, _line(other.parts[0])),
                )
        for each in holders:
            if not each.several:
                yield (
                    f"{each.name} gains no good",
                    ex.subset(_line(each.parts[0]), self.at_first(_line(each.parts[0]))),
                )

    def _counted(self) -> Yields[tuple[str, Term]]:
        for holder in self.holders:
            ones = [each for each in holder.parts if isinstance(each, One) and each.test is TRUE]
            if len(ones) < len(holder.parts):
                continue
            size = sum((ex.size(_line(each)) for each in ones), ZERO)
            for (name, counter), sign in product(self.counters.items(), (1, -1)):
                total = size + terms.scaled(counter, sign)
                yield (
                    f"len({holder.name}) {'+' if sign > 0 else '-'} {name} stays the same",
                    terms.equal(total, self.at_first(total)),
                )
        functions = range(self.setting.functions.constant or 0)
        for (one, around), holder in product(self.others, self.holders):
            value, name = _pair(one)
            for (k, (part, inner)), f in product(enumerate(_flat(holder.parts)), functions):
                if value.term.sort == REAL and not around and not inner:
                    worth = ex.utility(_line(part), number(f))
                    yield (
                        f"{name} == agents[{f}].value({holder.name}{f'[{k}]' * holder.several})",
                        and_(at_least(worth, value.term), at_least(value.term, worth)),
                    )

    def _bounded(self) -> Yields[tuple[str, Term]]:
        m, n = self.setting.goods, self.setting.agents
        for one, around in self.others:
            value, name = _pair(one)
            x, first = value.term, self.at_first(value.term)
            tests = {}
            if x.sort in (INT, REAL):
                tests = {
                    f"{name} never falls": at_least(x, first),
                    f"{name} never rises": at_least(first, x),
                    f"{name} >= 0": at_least(x, 0),
                }
            if x.sort == INT:
                tests |= {
                    f"{name} < len(goods)": less(x, m),
                    f"{name} <= len(goods)": at_least(m, x),
                }
                tests |= {
                    f"{name} < len(agents)": less(x, n),
                    f"{name} <= len(agents)": at_least(n, x),
                }
            if x.sort == NUMBERS:
                tests = {
                    f"len({name}) >= 1": at_least(ex.size(x), 1),
                    f"{name} gains no member": ex.subset(x, first),
                    f"{name} holds only agents": ex.subset(x, ex.interval(NUMBERS, ZERO, n)),
                }
            yield from ((text, _always(one, around, test)) for text, test in tests.items())
        ints = [
            (one, *_pair(one))
            for one, around in self.others
            if not around and _pair(one)[0].term.sort == INT
        ]
        for (a, low, left), (b, high, right) in permutations(ints[:12], 2):
            if "[" not in left + right:
                yield f"{left} <= {right}", at_least(high.term, low.term)
            elif (
                left.partition("[")[0] == right.partition("[")[0]
                and left < right
                and a.test is not b.test
            ):
                yield (
                    f"{left} < {right}",
                    terms.implies(and_(a.test, b.test), less(low.term, high.term)),
                )
        for each in self.start:
            if each.variable.name.startswith("len(") and not each.indices:
                yield f"{each.variable.name} >= 1", at_least(each.variable(), 1)
                yield (
                    f"{each.variable.name} stays the same",
                    terms.equal(each.variable(), each.value),
                )

    def _ensured(self) -> Yields[tuple[str, Term]]:
        """The claimed properties, of the goods so far."""
        c, count = self.c, self.setting.agents.constant
        agents = claims.agents_of(c, c.function)
        alone = [each.name for each in self.holders if not each.several]
        options = {each.name: self.values[each.name] for each in self.holders if each.several}
        for names in combinations(alone, count) if count and len(alone) <= 4 else ():
            options[f"[{', '.join(names)}]"] = row(tuple(self.values[each] for each in names))
        for (name, bundles), wanted in product(options.items(), c.claim.properties):

            def holds() -> Value:
                listed = iteration.listed(
                    c,
                    held.values if isinstance(held := c.read(bundles), Mapping) else bundles,
                    tuple,
                )
                c.check(
                    terms.equal(sequences.length(c, listed), self.setting.agents),
                    "each agent has a bundle",
                )
                goods = NONE if self.done is None else Line(self.done, Bundle)
                return c.call(c.lift(c, wanted.holds), agents, Outcome(listed, goods, row(())))

            yield (
                f"{wanted.name}{PROPERTY}{name})",
                and_(*(each.test for each in library_rules.stated(c, holds, ""))),
            )


def _line(one: One | Many) -> Term:
    assert isinstance(one, One) and isinstance(one.value, Line)
    return one.value.term
