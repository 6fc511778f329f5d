"""Where the compiler is: the program so far, the tests that lead here, and the heap."""

from __future__ import annotations

import inspect
from collections.abc import Callable, Iterator as Yields
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field, replace
from functools import lru_cache
from typing import NoReturn

from verified.engines.prover.compiler.joining import first_of, join
from verified.engines.prover.compiler.values import (
    NONE,
    Either,
    Family,
    Function,
    Number,
    One,
    Reference,
    Unusable,
    Value,
    parts_of,
    substituted,
    truth,
)
from verified.engines.prover.program import expressions as ex
from verified.engines.prover.program.definitions import Definitions
from verified.engines.prover.program.statements import (
    Block,
    Branch,
    Check,
    Choice,
    Each,
    Failure,
    Program,
    Statement,
)
from verified.model.claims import Claim
from verified.model.results import MOST_GOODS
from verified.terms import language as terms
from verified.terms.language import FALSE, TRUE, Symbol, Term, and_, conjuncts, implies, not_

Heap = dict[int, Value]
"""The contents of each object, and the value of each variable."""


class Ended(Exception):
    """No run goes on from here: it has failed a check, or has left by an exit."""


@dataclass(frozen=True)
class Exit:
    guard: tuple[Term, ...]
    heap: Heap
    value: Value


Exits = list[Exit]
"""The ways to one place, such as the end of a function."""


@dataclass(frozen=True)
class Handler:
    """An `except` clause."""

    caught: tuple[type[BaseException], ...]
    exits: Exits


@dataclass
class Context:
    claim: Claim
    definitions: Definitions
    lift: Callable[[Context, object], Value]
    """A copy of an object that exists outside the algorithm."""
    is_possible: Callable[[tuple[Term, ...]], bool]
    """Whether some tests can all be true. It is not trusted: what it rules out is checked."""
    lemmas: dict[int, tuple[Program, ...]] = field(default_factory=dict)
    """By the identity of their subroutine."""
    guess: Callable[..., tuple[Check, ...]] = lambda *_: ()
    """Invariants for a loop. They are not trusted either."""
    callers: tuple[Claim, ...] = ()
    """The claims that wait for this one as their lemma. It checks their steps too."""
    function: Term | None = None
    """In a lemma, the utility function of its one agent."""
    assumed: list[Term] = field(default_factory=list)
    watchers: dict[int, list[int]] = field(default_factory=dict)
    """For an object that is iterated over, the addresses that tell whether it was written to."""
    heap: Heap = field(default_factory=dict)
    guard: tuple[Term, ...] = ()
    block: Block = field(default_factory=list)
    depth: int = 0
    """How many tests of the guard lie outside the block."""
    members: tuple[Term, ...] = ()
    """The placeholders of the enclosing `Each` statements."""
    ranges: tuple[Term, ...] = ()
    """That those are members of their lines."""
    stating: bool = False
    """Whether this is a property, a step or an invariant, which the algorithm does not run."""
    unrolled: set[type] = field(default_factory=set)
    """The kinds of loop that were unrolled although they have an invariant."""
    handlers: tuple[Handler, ...] = ()
    open_exits: tuple[Exits, ...] = ()
    calls: tuple[object, ...] = ()
    line: str = ""
    next_address: int = 1
    refusals: int = 0
    choices: int = 0
    traced: dict[str, None] = field(default_factory=dict)
    """The names of the functions that have no source."""
    sources: dict[Term, tuple[str, str]] = field(default_factory=dict)
    """The text and the line of each part of a statement, for messages."""
    named: set[Term] = field(default_factory=set)
    outside: dict[int, Value] = field(default_factory=dict)
    """The contents of the objects that exist outside the algorithm, at negative addresses."""
    lifted: dict[int, tuple[object, Value]] = field(default_factory=dict)
    most_goods: int = MOST_GOODS
    """On how many the code can be run, if it goes through all sets or allocations."""
    transient: set[int] = field(default_factory=set)
    """The addresses of the variables of comprehensions."""

    def emit(self, statement: Statement) -> None:
        """Add a statement that is run whenever the guard is true."""
        block = self.block
        for test in self.guard[self.depth :]:
            if test is TRUE:
                continue
            last = block[-1] if block else None
            if not (isinstance(last, Branch) and last.test in (test, not_(test))):
                block.append(last := Branch(test))
            block = last.then if last.test is test else last.otherwise
        block.append(statement)

    def decided(self, test: Term) -> Term:
        """The test, unless the guard plainly settles it."""
        if terms.is_known(test):
            return test
        known = {each for part in self.guard + self.ranges for each in (part, *conjuncts(part))}
        if known.issuperset(conjuncts(test)):
            return TRUE
        denied = not_(test) in known or any(not_(each) in known for each in conjuncts(test))
        return FALSE if denied else test

    def simple(self, term: Term) -> Term:
        """The same term, or a plainer one if it is a constant or a sum of variables."""
        plain = self.definitions.unfold(term)
        atoms = terms.summands(plain)[0]
        known = terms.is_known(plain) or all(x.op in ("apply", "placeholder") for _, x in atoms)
        return plain if known else term

    def check(self, test: Term, what: str, failure: Failure = Failure.CLAIM) -> None:
        test = self.decided(test)
        if test is not TRUE:
            self.emit(Check(test, what, self.line, failure))
        if test is FALSE:
            raise Ended

    def require(self, test: Term, error: type[BaseException], message: str) -> None:
        """Python raises the error unless the test is true."""
        handler = next((each for each in self.handlers if issubclass(error, each.caught)), None)
        if handler is None or error is StopIteration:  # A generator turns that into another error.
            self.check(test, f"this is never raised: {error.__name__}: {message}", Failure.ERROR)
        else:
            self.leave_if(not_(test), handler.exits)

    def throw(self, error: type[BaseException], message: str) -> NoReturn:
        self.require(FALSE, error, message)
        raise AssertionError("no run goes on")

    def refuse(self, reason: str) -> NoReturn:
        self.refusals += 1
        self.emit(Check(FALSE, reason, self.line, Failure.UNSUPPORTED, is_a_refusal=True))
        raise Ended

    def choose(self, among: Term, name: str) -> Term:
        if self.stating:
            self.refuse(
                "a statement cannot depend on `choose` or on the order of a set; "
                "use `all_of` or `sorted`"
            )
        low, high = (0, among.high - 1) if among.sort == terms.INT else (among.low, among.high)
        variable = Symbol(name, among.sort, low, max(high, 0))(*self.members)
        self.choices += 1
        self.emit(choice := Choice(variable, among, self.line))
        self.assumed += [] if self.members else [implies(and_(*self.guard), choice.fact)]
        return variable

    def leave(self, exits: Exits, value: Value = NONE) -> NoReturn:
        exits.append(Exit(self.guard, self.heap, value))
        raise Ended

    def leave_if(self, test: Term, exits: Exits) -> None:
        self.branch(test, lambda: self.leave(exits), lambda: NONE)

    def gather(self, work: Callable[[Exits], Value]) -> Value:
        """Do the work, and go on from all its ways out at once."""
        exits: Exits = []
        guard, outer, left = self.guard, self.open_exits, sum(map(len, self.open_exits))
        self.open_exits += (exits,)
        try:
            self.leave(exits, work(exits))
        except Ended:
            self.open_exits = outer
        value = self.resume(exits)
        if sum(map(len, outer)) == left:  # Every run that came in is here, or has failed.
            self.guard = guard
        return value

    def resume(self, exits: Exits) -> Value:
        if not exits:
            raise Ended
        guard, heap, value = exits[-1].guard, exits[-1].heap, exits[-1].value
        for each in reversed(exits[:-1]):
            pairs = enumerate(zip(each.guard, guard, strict=False))
            shared = next(
                (k for k, (a, b) in pairs if a is not b), min(len(each.guard), len(guard))
            )
            test, other = terms.and_(*each.guard[shared:]), terms.and_(*guard[shared:])
            guard = guard[:shared] + (() if test is not_(other) else (terms.or_(test, other),))
            changed = [(k, x) for k, x in each.heap.items() if heap.get(k) is not x]
            heap = heap | {k: join(test, x, heap.get(k, x)) for k, x in changed}
            value = join(test, each.value, value)
        self.guard, self.heap = guard, heap
        return value

    def branch(
        self,
        test: Term,
        then: Callable[[], Value],
        otherwise: Callable[[], Value],
        lines: dict[bool, str] | None = None,
    ) -> Value:
        test, guard, heap = self.decided(test), self.guard, self.heap
        if terms.is_known(test):
            return then() if test is TRUE else otherwise()

        def both(exits: Exits) -> Value:
            line, self.guard, self.heap = self.line, (*guard, test), dict(heap)
            with suppress(Ended):
                self.leave(exits, then())
            self.line, self.guard, self.heap = line, (*guard, not_(test)), heap
            return otherwise()

        if lines and not self.stating:
            self.emit(Branch(test, lines=lines))
        return self.gather(both)

    def cases(self, value: Value, work: Callable[[Value], Value]) -> Value:
        """Do the work on each form that the value may have."""
        if isinstance(value, Unusable):
            self.refuse(value.reason)
        if not isinstance(value, Either):
            return work(value)
        first, *others = value.options
        rest = Either(tuple(others)) if others[1:] else others[0].value
        return self.branch(
            first.test, lambda: self.cases(first.value, work), lambda: self.cases(rest, work)
        )

    def contents(self, value: Value) -> Yields[Value]:
        """All that the heap holds for the value and its parts, just now."""
        yield (held := self.read(value))
        for part in parts_of(held)[0]:
            yield from self.contents(part)

    def usable(self, value: Value) -> Value:
        """The value, on the runs on which there is one."""
        options = value.options if isinstance(value, Either) else (One(TRUE, value),)
        return (
            self.cases(value, lambda each: each)
            if any(isinstance(x.value, Unusable) for x in options)
            else value
        )

    def call(self, function: Value, /, *arguments: Value, **named: Value) -> Value:
        def called(callee: Value) -> Value:
            if not isinstance(callee, Function):
                name = getattr(getattr(callee, "value", None), "__name__", "this")
                self.refuse(f"`{name}` has no rule; write a plain function in its place")
            if not hasattr(callee.rule, "signature") and not _takes(
                callee.rule, len(callee.given) + len(arguments), tuple(named)
            ):
                self.refuse(
                    f"`{getattr(callee.original, '__name__', 'the call')}` has no rule for these "
                    "arguments"
                )
            return callee.rule(self, *callee.given, *arguments, **named)

        return self.cases(function, called)

    def allocate(self, contents: Value) -> Reference:
        self.heap[self.next_address] = contents
        self.next_address += 1
        return Reference(self.next_address - 1)

    def read(self, value: Value) -> Value:
        """The contents of an object. Any other value is its own."""
        if isinstance(value, Either):
            return first_of(One(self.decided(x.test), self.read(x.value)) for x in value.options)
        if not isinstance(value, Reference):
            return value
        contents = (self.heap if value.address > 0 else self.outside)[value.address]
        return _entry(contents, value.indices)

    def write(self, reference: Reference, contents: Value) -> None:
        if reference.address < 0:
            self.refuse("the code changes something outside itself; work on a copy")
        for cell in self.watchers.get(reference.address, ()):
            if cell in self.heap:
                self.heap[cell] = truth(TRUE)
        self.heap[reference.address] = _with_entry(
            self.heap[reference.address], reference.indices, contents
        )

    @contextmanager
    def inside(self, block: Block) -> Yields[None]:
        """Statements go to another block, from which no exception is caught."""
        outer = self.block, self.depth, self.handlers
        self.block, self.depth, self.handlers = block, len(self.guard), ()
        try:
            yield
        finally:
            self.block, self.depth, self.handlers = outer

    def aside(self, work: Callable[[], Value]) -> tuple[Block, Value | None]:
        """The statements and the result of work that may change nothing that was there before."""
        block: Block = []
        guard, heap, line, result = self.guard, self.heap, self.line, None
        self.heap = dict(heap)
        with self.inside(block), suppress(Ended):
            found = work()
            changed = {
                k for k, old in heap.items() if self.heap[k] is not old and self.heap[k] != old
            }
            if changed - self.transient:
                self.line = line
                self.refuse(
                    "a statement, a key, a search or a comprehension over goods changes something "
                    "outside itself, or uses up an iterator; do that in a loop, or make it a list"
                )
            lost = Unusable("the variable of a comprehension is used after it")
            heap, result = self.heap | dict.fromkeys(changed, lost), found
        self.guard, self.heap, self.line = guard, heap, line
        return block, result

    def state(
        self, work: Callable[[], Value], *, is_owed: bool = False
    ) -> tuple[list[Check], Value | None]:
        """What it takes for a statement to have a value, and that value. Its queries are free.

        If the statement `is_owed` as well, the checks take it to be true.
        """
        stating, heap, self.stating = self.stating, self.heap, True
        block, result = self.aside(work)
        self.stating, self.heap = stating, heap
        true = result.term if is_owed and isinstance(result, Number) else TRUE
        return list(_checks(block, true)), result


@lru_cache(1024)
def _takes(rule: Callable[..., Value], count: int, names: tuple[str, ...]) -> bool:
    try:
        inspect.signature(rule).bind(None, *range(count), **dict.fromkeys(names))
    except TypeError:
        return False
    return True


def _checks(block: Block, true: Term = TRUE) -> Yields[Check]:
    for statement in block:
        match statement:
            case Check():
                yield statement
            case Branch(test, then, otherwise):
                for arm, taken in ((then, test), (otherwise, not_(test))):
                    premise = and_(*(x for x in conjuncts(taken) if x not in conjuncts(true)))
                    checks = _checks(arm, and_(*(_given(taken, x) for x in conjuncts(true))))
                    yield from (replace(x, test=implies(premise, x.test)) for x in checks)
            case Each(member, members, body):
                yield from (
                    replace(x, test=ex.every(members, member, x.test)) for x in _checks(body)
                )


def _given(test: Term, true: Term) -> Term:
    """What is left to say of an implication, once the test is known."""
    if true.op != "not":
        return true
    return not_(and_(*(x for x in conjuncts(true.args[0]) if x not in conjuncts(test))))


def _entry(contents: Value, indices: tuple[Term, ...]) -> Value:
    if indices and isinstance(contents, Either):
        return first_of(One(x.test, _entry(x.value, indices)) for x in contents.options)
    if indices and isinstance(contents, Family):
        return _entry(substituted(contents.contents, contents.member, indices[0]), indices[1:])
    return contents


def _with_entry(contents: Value, indices: tuple[Term, ...], new: Value) -> Value:
    if not indices:
        return new
    if not isinstance(contents, Family):
        return Unusable("the lists that a comprehension has made were moved in a loop")
    member = terms.placeholder(contents.member.data.name, contents.member.low)
    old = substituted(contents.contents, contents.member, member)
    return Family(
        member, join(terms.equal(member, indices[0]), _with_entry(old, indices[1:], new), old)
    )
