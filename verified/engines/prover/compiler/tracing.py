"""A function whose source Python has not kept is run, on objects that pass all on to the compiler.

It gets copies of its global and its free variables, so it reaches nothing that is real. It is run
again from its start on each side of a test, and it may have no loop over goods.
"""

from __future__ import annotations

import dis
import operator
from collections.abc import Callable, Iterator as Yields
from contextlib import suppress
from functools import partial
from itertools import count
from types import CellType, FunctionType
from typing import NoReturn

from verified.engines.inspection import prying
from verified.engines.prover.compiler import (
    attributes,
    builtin_rules,
    comparing,
    constants,
    containers,
    iteration,
    numbers,
    scopes,
    sequences,
)
from verified.engines.prover.compiler.context import Context, Ended
from verified.engines.prover.compiler.values import (
    Either,
    Function,
    Iterator,
    Kind,
    Number,
    Reference,
    Row,
    Value,
    parts_of,
    row,
)
from verified.engines.prover.program.statements import Block
from verified.model.syntax import codes
from verified.terms import language as terms
from verified.terms.language import TRUE, Term

_FORBIDDEN = (
    "MATCH_",
    "IMPORT_",
    "PUSH_EXC",
    "STORE_GLOBAL",
    "DELETE_",
    "STORE_ATTR",
    "BUILD_SET",
    "BUILD_MAP",
    "LOAD_BUILD",
    "FORMAT_",
    "CONVERT_",
)
_ADVICE = "has no source that Python has kept; put it in a file that pytest does not rewrite"


_traces: list[_Trace] = []


class _Undecided(BaseException):
    def __init__(self, test: Term) -> None:
        self.test = test


def traced(real: FunctionType, c: Context, /, *arguments: Value, **named: Value) -> Value:
    instructions = [each for code in codes(real.__code__) for each in dis.get_instructions(code)]
    if (
        any(prying(real.__code__, ()))
        or any(
            x.opname.startswith(_FORBIDDEN)
            or (
                x.opname.endswith(("_ATTR", "_METHOD"))
                and x.argval.startswith(("_", "gi_", "format"))
            )
            for x in instructions
        )
        or any(
            x.opname == "STORE_DEREF" and x.argval in real.__code__.co_freevars
            for x in instructions
        )
        or (
            "%" in _operators(real)
            and any(type(x.argval) in (str, bytes) and "CONST" in x.opname for x in instructions)
        )
        or c.calls.count(real.__code__) > 3
    ):
        c.refuse(f"`{real.__name__}` {_ADVICE}")
    c.traced[real.__name__] = None
    block: Block = []
    guard, heap, calls, c.heap = c.guard, c.heap, c.calls, dict(c.heap)
    result, test = None, None
    c.calls += (real.__code__,)
    with c.inside(block), suppress(Ended):
        try:
            result = _Trace(c, real).run(arguments, named)
        except _Undecided as undecided:
            test = undecided.test
    c.guard, c.calls = guard, calls
    if test is not None:
        c.heap, again = heap, partial(traced, real, c, *arguments, **named)
        return (
            c.branch(test, again, again)
            if len(guard) < 200
            else c.refuse(f"`{real.__name__}` has a loop, and {_ADVICE}")
        )
    for statement in block:
        c.emit(statement)
    if result is None:
        raise Ended
    return result


def _operators(real: FunctionType) -> str:
    every = (each for code in codes(real.__code__) for each in dis.get_instructions(code))
    return " ".join(each.argrepr for each in every if each.opname == "BINARY_OP")


class _Trace:
    def __init__(self, c: Context, real: FunctionType) -> None:
        self.c, self.real = c, real
        self.lists: dict[int, tuple[list[object], list[object], Value]]
        self.lists = dict(_traces[-1].lists) if _traces else {}
        """The function's own lists that the compiler has seen, with their items at the time."""

    def run(self, arguments: tuple[Value, ...], named: dict[str, Value]) -> Value:
        c, real = self.c, self.real
        scope = scopes.Scope({}, None, real)
        loaded = {
            x.argval
            for code in codes(real.__code__)
            for x in dis.get_instructions(code)
            if x.opname == "LOAD_GLOBAL"
        }
        # A function that a trace has made holds lists that may still change.
        outer = self.into if _is_made_by_a_trace(real) else partial(c.lift, c)
        try:
            enclosed = [each.cell_contents for each in real.__closure__ or ()]
        except ValueError:
            self.refuse("has a variable that is not yet bound, and")
        cells = tuple(CellType(self.out(outer(each))) for each in enclosed)
        defaults = tuple(self.out(outer(each)) for each in real.__defaults__ or ())
        names: dict[str, object] = {name: self.out(scope.load(c, name)) for name in loaded}
        copy = FunctionType(real.__code__, names | {"__builtins__": {}}, None, defaults, cells)
        copy.__kwdefaults__ = {
            name: self.out(outer(x)) for name, x in (real.__kwdefaults__ or {}).items()
        }
        _traces.append(self)
        try:
            result = self.into(
                copy(*map(self.out, arguments), **{k: self.out(x) for k, x in named.items()})
            )
        except Ended:
            raise
        except Exception as error:
            self.refuse(f"raises {type(error).__name__} when it is traced, and")
        finally:
            _traces.pop()
        if (c.members or _is_made_by_a_trace(real)) and self._holds_its_list(result):
            self.refuse("gives a list each time that it is called, and")
        return result

    def _holds_its_list(self, value: Value) -> bool:
        if isinstance(value, Reference) and value.address < 0:
            return any(value == own for *_, own in self.lists.values())
        held = self.c.read(value) if isinstance(value, Reference) else value
        return any(map(self._holds_its_list, parts_of(held)[0]))

    def refuse(self, what: str) -> NoReturn:
        self.c.refuse(f"`{self.real.__name__}` {what} {_ADVICE}")

    def decide(self, test: Term) -> bool:
        if not terms.is_known(known := self.c.decided(test)):
            raise _Undecided(test)
        return known is TRUE

    def out(self, value: Value) -> object:
        """What the function gets for a value. A bool, None or a tuple is the real thing."""
        match value:
            case Either(options):
                return self.out(next(each.value for each in options if self.decide(each.test)))
            case Number(test, Kind.BOOL):
                return self.decide(test)
            case Row(items, kind, length) if kind is tuple and length.constant is not None:
                return tuple(map(self.out, items))
            case Reference():
                return Standing(value)
        with suppress(constants.NotConstant):
            if isinstance(known := constants.lowered(self.c, value), int | str | float | None):
                if isinstance(known, str) and "%" in _operators(self.real):
                    self.refuse("may format a string, and")
                return known
        return Standing(value)

    def into(self, own: object) -> Value:
        if any(
            len(now) != len(then) or not all(map(operator.is_, now, then))
            for now, then, _ in self.lists.values()
        ):
            self.refuse("changes a list that it has passed on, and")
        if type(own) is Standing:
            return own._value
        if type(own) is list:
            if id(own) in self.lists:
                return self.lists[id(own)][2]
            reference = Reference(-1 - len(self.c.outside))
            self.lists[id(own)] = own, list(own), reference
            self.c.outside[reference.address] = row(())
            self.c.outside[reference.address] = row(tuple(map(self.into, own)), list)
            return reference
        if type(own) is FunctionType and _is_made_by_a_trace(own):
            return Function(partial(traced, own), (), self.c.next_address)
        found = constants.lifted(self.c, own, self.into)
        return found or self.refuse(f"passes on a `{type(own).__name__}`, and")

    def apply(self, rule: Callable[..., Value], *operands: object, **named: object) -> object:
        return self.out(
            rule(self.c, *map(self.into, operands), **{k: self.into(x) for k, x in named.items()})
        )


def _is_made_by_a_trace(function: FunctionType) -> bool:
    return not function.__globals__.get("__builtins__", True)


class Standing:
    """Stands for a value. An operation that is not listed here raises, and so is refused."""

    __slots__ = ("_value",)
    __hash__ = None  # type: ignore[assignment]

    def __init__(self, value: Value) -> None:
        self._value = value

    def __getattr__(self, name: str) -> object:
        if name.startswith("_"):
            raise AttributeError(name)
        return _traces[-1].apply(partial(attributes.attribute, name=name), self)

    def __call__(self, *arguments: object, **named: object) -> object:
        return _traces[-1].apply(attributes.call_with, self, *arguments, **named)

    def __bool__(self) -> bool:
        return _traces[-1].decide(comparing.is_true(_traces[-1].c, _traces[-1].into(self)))

    def __index__(self) -> int:
        term = numbers.index(_traces[-1].c, _traces[-1].into(self))
        if term.high - term.low > 64:
            _traces[-1].refuse("needs a number itself, and")
        return next(
            k
            for k in range(int(term.low), int(term.high) + 1)
            if k == term.high or _traces[-1].decide(terms.equal(term, k))
        )

    def __iter__(self) -> Yields[object]:
        trace = _traces[-1]
        held = trace.c.read(trace.into(self))
        if isinstance(held, Either):
            trace.refuse("has a loop over one of several objects, and")
        items = sequences.as_row(trace.c, iteration.listed(trace.c, self._value, tuple))
        if items is None or (isinstance(held, Iterator) and held.generate):
            trace.refuse("has a loop over goods, and")
        if isinstance(held, Iterator) and held.once and isinstance(self._value, Reference):
            iteration.source(trace.c, self._value)  # The loop may stop early, so it is out of use.
        heap = dict(trace.c.heap)

        def each() -> Yields[object]:
            for place in count():
                if any(trace.c.heap[k] != old for k, old in heap.items()):
                    trace.refuse("changes something within a loop, and")
                if place == len(items.items) or not trace.decide(
                    terms.less(terms.number(place), items.length)
                ):
                    return
                yield trace.out(items.items[place])

        return each()

    def __getitem__(self, where: object) -> object:
        if not isinstance(where, slice):
            return _traces[-1].apply(containers.item_of, self, where)
        return _traces[-1].apply(
            lambda c, x, *ends: containers.slice_of(c, x, ends),
            self,
            where.start,
            where.stop,
            where.step,
        )

    def __contains__(self, item: object) -> bool:
        return bool(_traces[-1].apply(builtin_rules.RULES[operator.contains], self, item))

    def __neg__(self) -> object:
        return _traces[-1].apply(builtin_rules.negative, self)

    def __repr__(self) -> str:
        raise TypeError("it has no text")


def _operator(op: object, *, swapped: bool) -> Callable[[Standing, object], object]:
    def method(own: Standing, other: object) -> object:
        trace = _traces[-1]
        # `a_list += x` would rebind where Python changes the list.
        if swapped and type(other) is list and "=" in _operators(trace.real):
            trace.refuse("may change a list of its own in place, and")
        return trace.apply(builtin_rules.RULES[op], *((other, own) if swapped else (own, other)))

    return method


def _in_place(op: numbers.Operator) -> Callable[[Standing, object], object]:
    return lambda own, other: _traces[-1].apply(
        lambda c, a, b: containers.binary(c, op, a, b, in_place=True), own, other
    )


for _op in (
    operator.eq,
    operator.ne,
    operator.lt,
    operator.le,
    operator.gt,
    operator.ge,
    *builtin_rules.BINARY,
):
    _name = _op.__name__.strip("_")
    setattr(Standing, f"__{_name}__", _operator(_op, swapped=False))
    if _op in builtin_rules.BINARY:
        setattr(Standing, f"__i{_name}__", _in_place(_op))
        setattr(Standing, f"__r{_name}__", _operator(_op, swapped=True))
