"""What rewritten code calls. On concrete arguments, each does what Python does."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from types import FunctionType
from typing import Any, NoReturn

from verified.engines.invariants import promised, together
from verified.engines.reader.lines import shapes
from verified.engines.reader.rules import comprehensions as over, crowds
from verified.engines.reader.rules.comprehensions import Each, each_of
from verified.engines.reader.rules.joins import joined
from verified.engines.reader.rules.loops import for_loop, while_loop
from verified.engines.reader.run import running
from verified.engines.reader.values import sequences
from verified.engines.reader.values.bundles import Line, shape_of
from verified.engines.reader.values.containers import List, Set, filled, ordered, position
from verified.engines.reader.values.numbers import Good, Index, index
from verified.engines.reader.values.rows import ONE_AT_A_TIME, FixedRow, Row, in_sight
from verified.model import conditions
from verified.model.bundle import Bundle
from verified.model.conditions import Condition, as_term, condition, negated
from verified.model.piles import Pile, take_best
from verified.model.source import describe_error, is_machinery
from verified.terms import language as terms

__all__ = ["for_loop", "joined", "promised", "together", "while_loop"]

between = slice
_NUMBERS = (Index, Good)
_KINDS: dict[str, type] = {"List": List, "Set": Set}


def call(function: Any) -> Any:
    if type(function) is FunctionType and not is_machinery(function.__code__.co_filename):
        read = running().read(function)
        return partial(_joined_call, read) if running().joins else read
    if getattr(function, "__func__", None) is List.sort:
        return partial(_sort, function.__self__)
    return _MEANINGS.get(id(function)) or running().read(function)


def _joined_call(function: Any, *arguments: Any, **named: Any) -> Any:
    return joined(partial(function, *arguments, **named))


def unbound(error: NameError) -> NoReturn:
    running().give_up(
        f"{describe_error(error)}; if a loop sets it, give it a value before the loop"
    )


def item(container: Any, where: Any) -> Any:
    ends = (where.start, where.stop) if type(where) is slice else (where,)
    if type(container) is Line or not any(type(end) in _NUMBERS for end in ends):
        return container[where]
    if type(container) is Bundle:
        return Line(shape_of(container))[where]
    return joined(partial(_item, container, where))


def _item(container: Any, where: Any) -> Any:
    plain = type(container) is list or isinstance(container, tuple)
    return container[position(container, where) if plain else where]


def collected(kind: str, items: Any) -> Any:
    return filled(_KINDS[kind], items)


def comprehension(kind: str, items: Any, plain: Any, element: Any = None, test: Any = None) -> Any:
    """Over symbolic goods the element is worked out once. Otherwise the `plain` form is run."""
    shape, run = getattr(items, "_shape", None), running()
    if crowds.is_everybody(run, items) and run.pair is None:
        simple = kind == "List" and element is not None and test is None
        return crowds.for_each_agent(items, element) if simple else run.give_up(ONE_AT_A_TIME)
    if element is not None and shape is not None:
        few = run.fixed is None and shape.size.constant is not None
        listed = run.fixed is not None and test is None and kind in ("List", "Dict")
        if not (few or listed):
            each = Each(items, element, test)
            return each if kind == "GeneratorExp" else over.gathered(kind, each)
    return plain(items) if kind == "GeneratorExp" else joined(partial(_built, kind, plain, items))


def _built(kind: str, plain: Any, items: Any) -> Any:
    return collected(kind, plain(items)) if kind in _KINDS else plain(items)


def _many(items: Any) -> Each | None:
    """Goods that are too many to go through one by one."""
    shape = getattr(items, "_shape", None)
    few = shape is not None and shape.size.constant is not None and shape.size.constant < 2
    return None if few and not isinstance(shape, shapes.Without) else each_of(items)


def _tuple(items: Any = ()) -> Any:
    is_row = issubclass(type(items), Row)
    return crowds.copied(items, FixedRow) if is_row else tuple(items)


def _collect(kind: str, items: Any = ()) -> Any:
    if issubclass(type(items), Row) and kind == "List":
        return crowds.copied(items, Row)
    return (
        over.gathered(kind, items)
        if type(items) is Each and running().fixed is None
        else collected(kind, items)
    )


def _len(items: Any) -> Any:
    if issubclass(type(items), Row):
        return index(running().n)
    shape = items._line if type(items) is over.Table else getattr(items, "_shape", None)
    return len(items) if shape is None else index(shape.size)


def _extreme(plain: Any, sign: int, *items: Any, key: Any = None, **default: Any) -> Any:
    each = _many(items[0]) if len(items) == 1 and default.keys() <= {"default"} else None
    if each is None:
        return joined(partial(plain, *items, key=key and running().read(key), **default))
    error = ValueError(f"{plain.__name__}() of no goods")
    return over.best(each, key or _itself, sign, error, *default.values())


def _take_best(agent: Any, pile: Any) -> Any:
    run = running()
    good = _extreme(max, 1, pile, key=lambda good: agent.value([good]))
    pile.remove(good)
    asker = [each.value for each in run.agents].index(agent.value)
    run.path.cost.tables |= {asker % run.functions}
    run.trusted["the contract of take_best"] = None
    return good


def _itself(element: Any) -> Any:
    return element


def _sorted(items: Any, *, key: Any = None, reverse: Any = False) -> Any:
    shape = ordered(_collect("List", items) if type(items) is Each else items)
    if shape is None or (running().fixed is None and shape.size.constant is not None):
        plain = items if shape is None else Line(shape)
        return filled(List, sorted(plain, key=key and running().read(key), reverse=reverse))
    return filled(List, Line(over.ranked(shape, key or _itself, 1 if reverse else -1)))


def _sort(items: Any, **how: Any) -> None:
    ranked = _sorted(items, **how)
    items._shape = ranked._shape
    list.__setitem__(items, slice(None), list.copy(ranked))


def _sum(items: Any, start: Any = 0) -> Any:
    each = _many(items)
    if each is not None:
        return start + over.total(each)
    return sum((index(terms.count([x._term])) if type(x) is Condition else x for x in items), start)


def _any(plain: Any, wanted: bool, check: Any, items: Any) -> Any:
    each = each_of(items) if type(items) in (Each, over.Table) else None
    if each is None:
        return plain(items)
    found = over.exists(each, wanted, *check)
    return found if wanted else negated(found)


def _quantifier(wanted: bool, bundle: Any, test: Any) -> Any:
    """In an algorithm, `some_good` and `every_good` pay for their queries."""
    if running().path.mode.stating:
        return (conditions.some_good if wanted else conditions.every_good)(bundle, test)
    return _any(None, wanted, [_strictly], Each(Line(shape_of(bundle)), running().read(test)))


def _strictly(truth: Any) -> Any:
    return condition(as_term(truth))


def _range(*ends: Any) -> Any:
    start, stop, step = (0, *ends, 1)[len(ends) > 1 :][:3] if 0 < len(ends) < 4 else (0, 0, 0)
    if type(step) is int and step and (type(start) in _NUMBERS or type(stop) in _NUMBERS):
        counted = sequences.counted(start, stop, step)
        return in_sight() if running().pair and crowds.is_everybody(running(), counted) else counted
    return range(*ends)


def _enumerate(items: Any, start: Any = 0) -> Any:
    if issubclass(type(items), Row) and running().pair:
        return zip([start + each for each in in_sight()], items, strict=True)
    steps = sequences.steps_of(items)
    return enumerate(items, start) if steps is None else sequences.enumerated(steps, start)


def _reversed(items: Any) -> Any:
    if getattr(items, "_shape", None) is None or type(items) is Set:
        return reversed(items)
    backwards = Each(Line(shapes.reversed_(items._shape)))
    backwards._source = items, items._shape
    return backwards


def _bundle(goods: Any = ()) -> Any:
    goods = _collect("List", goods) if type(goods) is Each else goods
    shape = ordered(goods)
    listed = list(goods) if shape is None and type(goods) is not range else goods
    if shape is None and listed and not any(type(each) in _NUMBERS for each in listed):
        return Bundle(listed)
    return Line(shape or shape_of(listed))


_MEANINGS: dict[int, Callable[..., Any]] = {
    id(function): meaning
    for function, meaning in (
        (len, _len),
        (Pile, partial(_collect, "List")),
        (take_best, _take_best),
        (tuple, _tuple),
        (list, partial(_collect, "List")),
        (set, partial(_collect, "Set")),
        (max, partial(_extreme, max, 1)),
        (min, partial(_extreme, min, -1)),
        (sorted, _sorted),
        (sum, _sum),
        (any, partial(_any, any, True, [])),
        (all, partial(_any, all, False, [])),
        (conditions.any_of, partial(_any, conditions.any_of, True, [_strictly])),
        (conditions.all_of, partial(_any, conditions.all_of, False, [_strictly])),
        (conditions.some_good, partial(_quantifier, True)),
        (conditions.every_good, partial(_quantifier, False)),
        (
            next,
            lambda items, *default: (over.first if type(items) is Each else next)(items, *default),
        ),
        (range, _range),
        (enumerate, _enumerate),
        (reversed, _reversed),
        (Bundle, _bundle),
        (isinstance, lambda x, kind: isinstance(True if type(x) is Condition else x, kind)),
        (print, lambda *_, **__: None),
    )
}
