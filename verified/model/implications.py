"""The claim that every allocation with some properties has others."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from functools import partial

from verified.model.bundle import Bundle
from verified.model.claims import Claim, claim
from verified.model.classes import Additive, UtilityClass
from verified.model.conditions import all_of, any_of, implies
from verified.model.errors import InputError
from verified.model.names import notion_named
from verified.model.oracle import Agent
from verified.model.primitives import choose
from verified.model.properties import Outcome, Property, require_meaning


def implication(
    premise: Property | str,
    conclusion: Property | str,
    *,
    utilities: UtilityClass = Additive,
    agents: int | range = range(2, 4),
    weighted: bool = False,
    identical: bool = False,
) -> Claim:
    """A string names notions, joined by `+` for "and" and by `|` for "or"."""
    first, second = (x if isinstance(x, Property) else _formula(x) for x in (premise, conclusion))
    to_first, to_second = first._fair_to, second._fair_to

    def holds(everybody: Sequence[Agent], bundles: Outcome) -> bool:
        # Most implications hold for each agent by herself, which is a far smaller question.
        if to_first and to_second:
            own = (
                implies(to_first(i, everybody, bundles), to_second(i, everybody, bundles))
                for i in range(len(everybody))
            )
            if all(own):
                return True
        return implies(first.holds(everybody, bundles), second.holds(everybody, bundles))

    name = f"{first.name} implies {second.name}"
    is_anonymous = first._is_anonymous and second._is_anonymous
    implied = Property(name, holds, _explained_by=second, _is_anonymous=is_anonymous)
    stated = claim(
        id=name.replace(" ", "-"),
        about=f"Every allocation that is {first.name} is {second.name}",
        agents=agents,
        utilities=utilities,
        ensures=implied,
        weighted=weighted,
        identical=identical,
    )(_any_allocation)
    for each in (first, second):
        require_meaning(each, utilities)
    return replace(stated, _usual_goods=range(5))


def up_to_symmetry(stated: Claim) -> Claim:
    """The same implication, if neither its class nor its notions tell goods or agents apart."""
    return replace(stated, algorithm=_any_sizes)


def _any_allocation(agents: Sequence[Agent], goods: Bundle) -> list[list[int]]:
    bundles: list[list[int]] = [[] for _ in agents]
    for good in goods:
        bundles[choose(range(len(agents)))].append(good)
    return bundles


def _any_sizes(agents: Sequence[Agent], goods: Bundle) -> list[Bundle]:
    """Blocks of the line, from the smallest to the largest."""
    bundles = [goods[:0]]
    for left in range(len(agents), 1, -1):
        size = choose(range(bundles[-1].size, goods.size // left + 1))
        bundles, goods = [*bundles, goods[:size]], goods[size:]
    return [*bundles[1:], goods]


def _formula(text: object) -> Property:
    if not isinstance(text, str):
        raise InputError(f"an implication is between properties or their names, not {text!r}")
    for sign, join in (("|", any_of), ("+", all_of)):
        if sign in text:
            parts = [_formula(each) for each in text.split(sign)]
            name = sign.join(each.name for each in parts)
            # With "or", each agent may be served by another notion, and the whole by none.
            tests = [each._fair_to for each in parts if each._fair_to]
            fair_to = partial(_joined, all_of, tests) if sign == "+" else None
            holds = partial(_joined, join, [each.holds for each in parts])
            return Property(name, holds, _fair_to=fair_to, _is_anonymous=True)
    return notion_named(text)


def _joined(
    join: Callable[[Iterable[bool]], bool], tests: list[Callable[..., bool]], *given: object
) -> bool:
    return join(each(*given) for each in tests)
