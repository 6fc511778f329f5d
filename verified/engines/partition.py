"""What an algorithm returned, as bundles that partition the goods."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from itertools import islice, pairwise
from numbers import Number
from typing import Any

from verified.model.bundle import Allocation, Bundle, as_bundle
from verified.model.claims import Claim
from verified.model.conditions import as_term
from verified.model.errors import Broken, InputError
from verified.model.notation import counted, set_text
from verified.model.observer import current
from verified.terms.language import Term, conjuncts, is_known

ALWAYS = "always true"


def outcome_of(claim: Claim, returned: Any, agents: int, goods: int) -> Allocation:
    """The bundles that the claim's code gave out. Code that is always to be true gives out none."""
    if not claim.always:
        return as_partition(returned, agents, goods, partial=claim.partial)
    for part in conjuncts(truth_of(returned)):
        if not (part if is_known(part) else current.get().truth(part)):
            raise Broken(ALWAYS)
    return ()


def truth_of(returned: Any) -> Term:
    try:
        return as_term(returned)
    except TypeError:
        kind = "None" if returned is None else f"a {type(returned).__name__}"
        raise InputError(f"a function under @always must return a bool, not {kind}") from None


def as_partition(returned: Any, agents: int, goods: int, *, partial: bool = False) -> Allocation:
    """Raises `Broken` unless it is a partition, or `InputError` if it is not meant to be one."""
    if isinstance(returned, Mapping):
        raise InputError("the algorithm returned a dict; return a list with each agent's bundle")
    if not isinstance(returned, Iterable):
        kind = "None" if returned is None else f"a {type(returned).__name__}"
        raise Broken("partition", f"the algorithm returned {kind}, not a list of bundles")
    listed = list(islice(returned, agents + 1))
    try:
        return _bundles(listed, agents, goods, partial)
    except Broken:
        if len(listed) == agents and _are_shares(listed, goods):
            raise InputError(
                "the algorithm returned shares of goods, and not a bundle for each agent"
            ) from None
        raise


def _bundles(listed: list[Any], agents: int, goods: int, partial: bool) -> Allocation:
    if len(listed) != agents:
        count = counted(len(listed), "bundle") if len(listed) < agents else "too many bundles"
        raise Broken("partition", f"the algorithm returned {count} for {counted(agents, 'agent')}")
    bundles = tuple(_bundle(each, agent, goods) for agent, each in enumerate(listed))
    runs = sorted(run for bundle in bundles for run in bundle.key)
    for good in (runs[0][0], max(last for _, last in runs)) if runs else ():
        if not 0 <= good < goods:
            raise Broken("partition", f"good {good} is given out, but there is no such good")
    for (_, last), (first, _) in pairwise([(-1, -1), *runs, (goods, goods)]):
        if first <= last or (first > last + 1 and not partial):
            problem = f"{first} is given out twice" if first <= last else f"{last + 1} is lost"
            raise Broken("partition", f"good {problem}: {', '.join(map(set_text, bundles))}")
    return bundles


def _bundle(goods: Any, agent: int, count: int) -> Bundle:
    if type(goods) is Bundle:
        return goods
    if isinstance(goods, range):
        return Bundle(goods)
    if not isinstance(goods, Iterable):
        raise Broken("partition", f"the bundle of agent {agent} is not a collection of goods")
    listed = list(islice(goods, count + 1))
    if not all(hasattr(type(good), "__index__") for good in listed):
        raise Broken("partition", f"the bundle of agent {agent} holds something that is no good")
    bundle = as_bundle(listed)
    if bundle.size < len(listed):
        twice = next(good for place, good in enumerate(listed) if good in listed[:place])
        raise Broken("partition", f"good {twice} is given out twice, both times to agent {agent}")
    return bundle


def _are_shares(rows: list[Any], goods: int) -> bool:
    """Whether each row gives goods a number, as a fractional allocation or a 0-1 matrix does."""
    if all(isinstance(row, Mapping) for row in rows):
        return any(rows) and all(isinstance(x, Number) for row in rows for x in row.values())
    if not all(hasattr(row, "__len__") and len(row) == goods for row in rows):
        return False
    columns = list(zip(*rows, strict=True))
    if len(rows) < 2 or not all(isinstance(x, Number) for column in columns for x in column):
        return False
    whole = all(hasattr(type(x), "__index__") for column in columns for x in column)
    return not whole or all(sum(column) == 1 and min(column) >= 0 for column in columns)
