"""The attributes and the methods that have a rule."""

from __future__ import annotations

import logging
from collections import deque
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from itertools import chain
from types import ModuleType

from verified.engines.prover.compiler import (
    comparing,
    constants,
    containers,
    iteration,
    numbers,
    prelude,
    reductions,
    sequences,
)
from verified.engines.prover.compiler.context import Context
from verified.engines.prover.compiler.values import (
    BUNDLES,
    NONE,
    Agent,
    Constant,
    Function,
    Iterator,
    Line,
    Mapping,
    Number,
    Outcome,
    Row,
    Sequence,
    Table,
    Value,
    is_whole,
    member_of,
    row,
    truth,
)
from verified.engines.prover.program import expressions as ex
from verified.model import oracle, properties
from verified.model.bundle import Bundle
from verified.model.claims import Claim
from verified.terms import language as terms

Rule = Callable[..., Value]

_LOGGING = ("debug", "info", "warning", "error", "critical")


def _append(c: Context, holder: Value, item: Value, /) -> Value:
    return containers.change(
        c, holder, lambda held: (containers.appended(c, containers.a_list(c, held), item), NONE)
    )


def _extend(c: Context, holder: Value, more: Value, /) -> Value:
    containers.extend(c, holder, more)
    return NONE


def _remove(c: Context, holder: Value, item: Value, /) -> Value:
    def work(held: Value) -> tuple[Value, Value]:
        if isinstance(held, Mapping):
            return containers.without_entry(c, held, item), NONE
        assert isinstance(held, Sequence)
        if held.kind is set:
            comparing.require_hashable(c, item)
        present, place = comparing.find(c, held, item)
        c.require(
            present, KeyError if held.kind is set else ValueError, "what is removed is not there"
        )
        if isinstance(held, Line):
            return constants.line(c, ex.without(held.term, numbers.index(c, item)), held.kind), NONE
        return sequences.removed_at(c, held, place), NONE

    return containers.change(c, holder, work)


def _add(c: Context, holder: Value, item: Value, /) -> Value:
    def work(held: Value) -> tuple[Value, Value]:
        if isinstance(held, Line) and is_whole(item):
            return containers.united(
                c, held, iteration.as_line(c, row((item,)), None, in_order=False)
            ), NONE
        if isinstance(held, Line) and held.term.high:
            c.refuse("a set of whole numbers cannot take anything else; keep two sets")
        mapping = held if isinstance(held, Mapping) else Mapping(row(()), row(()), set)
        return containers.with_entry(c, mapping, item, NONE), NONE

    return containers.change(c, holder, work)


def _index(c: Context, holder: Value, item: Value, /) -> Value:
    def of(held: Value) -> Value:
        if isinstance(held, Line) and held.kind in BUNDLES:
            numbers.index(c, item)
        present, place = comparing.find(c, containers.in_order(c, held), item)
        c.require(present, ValueError, "what is looked for is not there")
        return Number(place)

    return comparing.with_forms(c, of, holder)


def _sort(
    c: Context, holder: Value, /, *, key: Value = NONE, reverse: Value = truth(terms.FALSE)
) -> Value:
    """Python empties the list while it sorts, so the list is out of the key's reach."""
    return containers.rebuild(
        c, holder, lambda held: reductions.in_direction(c, held, key, reverse)
    )


def _view(part: str, c: Context, holder: Value, /) -> Value:
    """What `keys`, `values` or `items` gives. Its keys must stay, for as long as it is in use."""
    before = c.read(holder)
    if not isinstance(before, Mapping):
        c.refuse("the keys of this dict differ in type")

    def view() -> Sequence:
        now = iteration.unchanged(c, holder, before)
        if (
            part == "items"
            and isinstance(now.keys, Line)
            and isinstance(now.values, Table)
            and now.values.members is now.keys.term
        ):
            return replace(
                now.values, item=row((member_of(now.keys.term, now.values.member), now.values.item))
            )
        return (
            sequences.zipped(c, [now.keys, now.values])
            if part == "items"
            else now.keys
            if part == "keys"
            else now.values
        )

    return Iterator(view=view, once=False)


def _copy(c: Context, holder: Value, /) -> Value:
    return c.allocate(c.read(holder))


def _item(c: Context, holder: Value, where: Value, /) -> Value:
    return containers.item_of(c, holder, where)


_OF_ALL: dict[str, object] = {"index": _index, "count": prelude.count, "__getitem__": _item}
_OF_LISTS = _OF_ALL | {"append": _append, "extend": _extend, "remove": _remove, "copy": _copy}
_OF_FROZEN_SETS: dict[str, object] = {
    name: getattr(prelude, f"set_{name}")
    for name in ("union", "difference", "intersection", "issubset", "issuperset", "isdisjoint")
}
METHODS: dict[type, dict[str, object]] = {
    tuple: _OF_ALL,
    range: _OF_ALL,
    Bundle: {"index": _index, "__getitem__": _item},
    list: _OF_LISTS
    | {"sort": _sort}
    | {name: getattr(prelude, f"list_{name}") for name in ("insert", "pop", "clear", "reverse")},
    deque: _OF_LISTS | {"pop": prelude.deque_pop, "popleft": prelude.deque_popleft},
    frozenset: _OF_FROZEN_SETS,
    set: _OF_FROZEN_SETS | {"add": _add, "remove": _remove, "copy": _copy}
    | {name: getattr(prelude, f"set_{name}") for name in ("clear", "discard", "pop")}
    | {"update": prelude.set_update, "difference_update": prelude.set_difference_update},
    dict: {name: partial(_view, name) for name in ("keys", "values", "items")}
    | {"copy": _copy, "__getitem__": _item}
    | {name: getattr(prelude, f"dict_{name}") for name in ("get", "setdefault", "pop")},
}  # fmt: skip
"""Each is a rule, or a function of the prelude."""

_OF_CLASSES: dict[tuple[object, str], object] = {
    (dict, "fromkeys"): prelude.dict_fromkeys,
    (chain, "from_iterable"): prelude.chain_from,
}


def nothing(c: Context, first: Value, /, *others: Value) -> Value:
    """Printing and logging are passed over, once their arguments are worked out."""
    for each in (first, *others):
        c.cases(each, lambda _: NONE)
    return NONE


def _of_a_string(c: Context, text: Value, name: Value, /, *arguments: Value) -> Value:
    assert isinstance(name, Constant)
    listed = [iteration.listed(c, x, tuple) if name.value == "join" else x for x in arguments]
    try:
        return constants.computed(c, getattr(str, str(name.value)), text, *listed)
    except constants.NotConstant:
        c.refuse("a string that depends on the instance can only be printed; use an f-string")


def attribute(c: Context, value: Value, name: str) -> Value:
    def of(held: Value) -> Value:
        match held, name:
            case Agent(), "value" | "weight":
                return held.value if name == "value" else held.weight
            case Agent(), "prefers":
                return Function(call_with, (c.lift(c, oracle.Agent.prefers), held))
            case Line(line, kind), "size" | "contiguous" if kind in BUNDLES:
                return (
                    Number(sequences.length(c, held))
                    if name == "size"
                    else truth(ex.at_most_blocks(line, 1))
                )
            case Outcome(), _:
                return _of_an_outcome(c, held, name)
            case ((Line() | Row() | Table() | Mapping()), _) if name in METHODS.get(held.kind, ()):
                method = METHODS[held.kind][name]
                if getattr(method, "__module__", None) == prelude.__name__:
                    return Function(call_with, (c.lift(c, method), value))
                assert callable(method)
                return Function(method, (value,))
            case Function(original=owner), _ if (owner, name) in _OF_CLASSES:
                return c.lift(c, _OF_CLASSES[owner, name])
            case Function(original=Claim() as claim), "algorithm":
                return c.lift(c, claim.algorithm)
            case Constant(str()), _ if not name.startswith("_") and hasattr(str, name):
                return Function(_of_a_string, (held, Constant(name)))
            case Constant(owner), _ if name in _LOGGING and (
                owner is logging or type(owner) in (logging.Logger, logging.RootLogger)
            ):
                return Function(nothing)
            case Constant(owner), _ if type(owner) in (ModuleType, properties.Property) and hasattr(
                owner, name
            ):
                return c.lift(c, getattr(owner, name))
        c.refuse(
            f"the attribute `{name}` has no rule for this object; "
            "docs/proofs.md lists those that do"
        )

    return c.cases(c.read(value), of)


def call_with(c: Context, function: Value, /, *arguments: Value, **named: Value) -> Value:
    return c.call(function, *arguments, **named)


def _of_an_outcome(c: Context, outcome: Outcome, name: str) -> Value:
    own = vars(properties.Outcome)
    match name:
        case "designated":
            return outcome.designated
        case "_goods":
            return outcome.goods
        case "parts":
            return outcome
        case "goods" | "pool":
            return c.call(c.lift(c, own[name].fget), outcome)
        case "group":
            return row(())
        case "_pairs":
            return Function(call_with, (c.lift(c, own[name]), outcome))
    return attribute(c, outcome.bundles, name)
