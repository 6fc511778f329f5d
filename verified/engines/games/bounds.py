"""A lower bound that its adversary fails to show may be false. A decision tree settles that."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

from verified.engines.exhaustive.tables import Family, table_of
from verified.engines.games.optimal import Ask, Game, require_small
from verified.engines.games.task import Output
from verified.model.errors import InputError, Undecided
from verified.model.lower_bounds import LowerBound
from verified.model.notation import counted, set_text
from verified.model.results import Result, Verdict

_SECONDS, _MOST_LINES = 10.0, 60


def beaten(bound: LowerBound, unknown: Result) -> Result:
    """`refuted` if some algorithm asks less, at the result's size or else at a small one."""
    if bound.utilities.top is None:  # A tree for a part of the class would show nothing.
        return unknown
    agents = unknown.agents or bound.agents[0]
    functions = bound.functions(agents)
    with suppress(InputError, Undecided):
        for goods in filter(
            bound.applies_to, range(9) if unknown.goods is None else [unknown.goods]
        ):
            family = Family(bound.utilities, goods, bound.utilities.top + 1)
            family.require_fit()
            require_small(len(table_of(family)), functions, agents, goods)
            game = Game(table_of(family), bound.wanted, agents, functions, bound.decides)
            (queries, tree), claimed = game.solve(_SECONDS), bound.queries(goods, agents)
            if queries < claimed:
                lines = list(tree_lines(tree))
                asks = counted(queries, "query", "queries")
                said = (
                    f"at m = {goods} the bound is {claimed}, but this algorithm needs only {asks}:"
                )
                shown = [f"  {each}" for each in lines[:_MOST_LINES]] + ["  ..."] * (
                    len(lines) > _MOST_LINES
                )
                return replace(
                    unknown, goods=goods, verdict=Verdict.REFUTED, reason="\n".join([said, *shown])
                )
    return unknown


def tree_lines(tree: Ask | Output, answer: str = "") -> Iterator[str]:
    if isinstance(tree, Ask):
        yield f"{answer}ask u{tree.agent}({set_text(tree.bundle)})"
        for value, below in tree.then.items():
            yield from (f"  {line}" for line in tree_lines(below, f"{value}: "))
    elif isinstance(tree, bool):
        yield f"{answer}{'yes' if tree else 'no'}"
    else:
        yield f"{answer}{' | '.join(map(set_text, tree))}"
