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
from verified.engines.prover.compiler.loops import Source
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
from verified.engines.prover.phrasing import Phrases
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

_ANY = terms.placeholder()
_PAIRS = "for one in range(len({})) for other in range(one)"
PROPERTY = ".holds("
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

    @property
    def listed(self) -> str:
        return self.name if self.several else f"[{self.name}]"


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


def _wherever_it_is(name: str, one: One, text: str) -> str:
    """A statement about an entry or a variable that need not be there."""
    whole, _, place = name.rpartition("[")
    if "[i]" in name:
        return f"all({text} for i in range(len({name.partition('[i]')[0]})))"
    if one.test is TRUE:
        return text
    return f"len({whole}) <= {place[:-1]} or {text}" if whole else f"{name} is None or {text}"


def _always(one: One, around: tuple[Many, ...], test: Term) -> Term:
    test = terms.implies(one.test, test)
    for each in reversed(around):
        test = ex.every(each.members, each.member, test)
    return test


def guess(
    source: Source, start: tuple[Assignment, ...], turn: Term, items: Value | None
) -> tuple[Check, ...]:
    c, phrases = source.c, Phrases(source)
    heap, refusals = c.heap, c.refusals
    found = list(_Guesses(c, source.scope.visible(), phrases, start, turn, items).all())
    c.heap, c.refusals = heap, refusals
    distinct = {
        test: text for text, test in found if not terms.is_known(c.definitions.unfold(test))
    }
    return tuple(
        Check(test, phrases.call(text), c.line, Failure.GUESS) for test, text in distinct.items()
    )


class _Guesses:
    def __init__(
        self,
        c: Context,
        visible: dict[str, int],
        phrases: Phrases,
        start: tuple[Assignment, ...],
        turn: Term,
        items: Value | None,
    ) -> None:
        self.c, self.start, self.setting = c, start, c.definitions.setting
        self.goods, self.say = claims.all_goods(c).term, phrases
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
                if isinstance(c.read(c.heap[address]), Mapping):
                    name = f"list({name}.values())"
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
            f"{phrases.goods}[{name}:]": ex.window(self.goods, k, self.setting.goods)
            for name, k in self.counters.items()
        }
        self.done = None
        if turn is not ZERO:
            self.counters[phrases.turn] = turn
            if isinstance(items, Line) and items.term.sort == GOODS:
                self.rests[f"{phrases.items}[{phrases.turn}:]"] = ex.window(
                    items.term, turn, ex.size(items.term)
                )
                self.done = ex.window(items.term, ZERO, turn)
        self.so_far = phrases.goods if self.done is None else f"{phrases.items}[:{phrases.turn}]"

    def at_first(self, term: Term) -> Term:
        return assigned(term, self.start)

    def all(self) -> Yields[tuple[str, Term]]:
        for name, apart in self.apart.items():
            yield f"all({name}[one] is not {name}[other] {_PAIRS.format(name)})", apart
        yield from self._conserved()
        yield from self._counted()
        yield from self._bounded()
        yield from self._ensured()

    def _conserved(self) -> Yields[tuple[str, Term]]:
        """The goods only move between some variables."""
        holders, unfold = self.holders[:6], self.c.definitions.unfold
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
                if unfold(ex.has(whole, _ANY)) is unfold(ex.has(self.goods, _ANY)):
                    whole = self.goods
                names = ", ".join([*(each.text for each in group), *([rest] if rest else [])])
                if whole.high:
                    first_text = self.say.at_first(f"x for part in [{names}] for x in part", whole)
                    first_text = self.say.goods if whole is self.goods else first_text
                    yield (
                        f"partitions([{names}], {first_text})",
                        library_rules.is_partition(parts, whole),
                    )
        for each in holders if self.c.claim.partial else ():
            within, listed = self.goods if self.done is None else self.done, each.listed
            yield (
                f"all(item not in {listed}[other] {_PAIRS.format(listed)} "
                f"for item in {listed}[one]) "
                f"and all(item in {self.so_far} for part in {listed} for item in part)",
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
                yield self._gains_nothing(each.name, _line(each.parts[0]))

    def _gains_nothing(self, name: str, line: Term) -> tuple[str, Term]:
        first = self.at_first(line)
        return f"all(x in {self.say.at_first(name, first)} for x in {name})", ex.subset(line, first)

    def _counted(self) -> Yields[tuple[str, Term]]:
        for holder in self.holders:
            ones = [each for each in holder.parts if isinstance(each, One) and each.test is TRUE]
            if len(ones) < len(holder.parts):
                continue
            size = sum((ex.size(_line(each)) for each in ones), ZERO)
            for (name, counter), sign in product(self.counters.items(), (1, -1)):
                total = size + terms.scaled(counter, sign)
                own = f"sum(map(len, {holder.name}))" if holder.several else f"len({holder.name})"
                text, first = f"{own} {'+' if sign > 0 else '-'} {name}", self.at_first(total)
                plain = self.c.definitions.unfold(first)
                yield f"{text} == {self.say.at_first(text, plain)}", terms.equal(total, first)
        functions = range(self.setting.functions.constant or 0)
        for (one, around), holder in product(self.others, self.holders):
            value, name = _pair(one)
            for (k, (part, inner)), f in product(enumerate(_flat(holder.parts)), functions):
                if value.term.sort == REAL and not around and not inner:
                    worth = ex.utility(_line(part), number(f))
                    bundle = holder.name + f"[{k}]" * holder.several
                    yield (
                        f"{name} == {self.say.agents}[{f}].value({bundle})",
                        and_(at_least(worth, value.term), at_least(value.term, worth)),
                    )

    def _bounded(self) -> Yields[tuple[str, Term]]:
        m, n = self.setting.goods, self.setting.agents
        for one, around in self.others:
            value, name = _pair(one)
            x, first = value.term, self.at_first(value.term)
            tests, was = {}, self.say.at_first(name, first)
            if x.sort in (INT, REAL):
                tests = {
                    f"{name} >= {was}": at_least(x, first),
                    f"{name} <= {was}": at_least(first, x),
                    f"{name} >= 0": at_least(x, 0),
                }
            for count, what in ((m, self.say.goods), (n, self.say.agents)) if x.sort == INT else ():
                tests[f"{name} < len({what})"] = less(x, count)
                tests[f"{name} <= len({what})"] = at_least(count, x)
            if x.sort == NUMBERS:
                agents = ex.subset(x, ex.interval(NUMBERS, ZERO, n))
                tests = dict([self._gains_nothing(name, x)])
                tests[f"len({name}) >= 1"] = at_least(ex.size(x), 1)
                tests[f"all(0 <= x < len({self.say.agents}) for x in {name})"] = agents
            for text, test in tests.items():
                yield _wherever_it_is(name, one, text), _always(one, around, test)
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
                    _wherever_it_is(right, b, f"{left} < {right}"),
                    terms.implies(and_(a.test, b.test), less(low.term, high.term)),
                )
        for each in self.start:
            if each.variable.name.startswith("len(") and not each.indices:
                yield f"{each.variable.name} >= 1", at_least(each.variable(), 1)
                was = self.say.at_first(each.variable.name, each.value)
                yield f"{each.variable.name} == {was}", terms.equal(each.variable(), each.value)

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

            test = and_(*(each.test for each in library_rules.stated(c, holds, "")))
            if self.done is not None and self.done in terms.subterms([test], set()):
                name = f"Outcome(map(Bundle, {name}), Bundle({self.so_far}))"
            yield f"{self.say.notion(wanted)}{PROPERTY}{self.say.agents}, {name})", test


def _line(one: One | Many) -> Term:
    assert isinstance(one, One) and isinstance(one.value, Line)
    return one.value.term
