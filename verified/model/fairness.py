"""The notions beyond Definition 2.1 that `verified` exports, as cases of the general ones."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from fractions import Fraction
from functools import partial
from itertools import combinations

from verified.model.allocations import all_allocations
from verified.model.bundle import Bundle
from verified.model.classes import whole_number
from verified.model.conditions import all_of, any_of, every_good, implies, labelled, some_good
from verified.model.errors import InputError
from verified.model.notation import set_text
from verified.model.notions import (
    between_each_two,
    by_weight,
    maximin,
    proportional,
    surplus,
    up_to_one_chore,
    up_to_one_item,
)
from verified.model.oracle import Agent, exact
from verified.model.properties import (
    EF1_OTHERWISE,
    EFX_OTHERWISE,
    OWN_PROPERTY,
    Content,
    FairTo,
    Outcome,
    Property,
    Relaxation,
    built_in,
    envy_free,
    unrelaxed,
    up_to_any_good,
    up_to_one_good,
)

Number = int | float | Fraction


def EFk(k: int) -> Property:
    """Envy ends when some k goods or fewer are taken from the envied bundle."""
    whole_number("k", k, 0)

    def within(left: int, content: Content, u: Agent, own: Bundle, other: Bundle) -> bool:
        if left == 0:
            return content(own, other)
        fewer = some_good(other, lambda good: within(left - 1, content, u, own, other - [good]))
        return any_of([content(own, other), fewer])

    notion = envy_free(f"EF{k}", partial(within, k))
    return built_in(notion, not_for_chores=EF1_OTHERWISE if k else None)


def approximate_EF1(factor: Number) -> Property:
    """EF1, with the envied bundle counted at `factor` times its value."""
    return built_in(_approximate("EF1", up_to_one_good, factor), not_for_chores=EF1_OTHERWISE)


def approximate_EFX(factor: Number) -> Property:
    """EFX, with the envied bundle counted at `factor` times its value."""
    return built_in(_approximate("EFX", up_to_any_good, factor), not_for_chores=EFX_OTHERWISE)


def _approximate(name: str, relaxed: Relaxation, factor: Number) -> Property:
    if not 0 <= (alpha := _number("the factor", factor)) <= 1:
        raise InputError(f"the factor must lie between 0 and 1, not {factor}")

    def content(u: Agent, own: Bundle, other: Bundle) -> bool:
        return relaxed(lambda hers, theirs: u.value(hers) >= alpha * u.value(theirs), u, own, other)

    return Property.pairwise(f"{alpha}-{name}", content)


def weighted_EF1(entitlements: Iterable[Number]) -> Property:
    """EF1 after each bundle's value is divided by its owner's entitlement."""
    weights = [_number("an entitlement", each) for each in entitlements]
    if not weights or min(weights) <= 0:
        raise InputError("weighted EF1 takes one positive entitlement for each agent")

    def holds(agents: Sequence[Agent], bundles: Outcome) -> bool:
        if len(weights) != len(agents):
            raise ValueError(f"there are {len(weights)} entitlements for {len(agents)} agents")
        entitled = [Agent(a.value, weight) for a, weight in zip(agents, weights, strict=True)]
        return WEF1.holds(entitled, bundles)

    notion = Property(f"weighted EF1 ({' : '.join(map(str, weights))})", holds)
    return built_in(notion, not_for_chores=EF1_OTHERWISE, with_weights="WEF1", is_anonymous=False)


def approximate_MMS(factor: Number) -> Property:
    """Everybody gets `factor` times the most that she can secure by cutting and choosing last.

    For chores the factor is above 1, since the share is negative.
    """
    if (alpha := _number("the factor", factor)) < 0:
        raise InputError(f"the factor must not be negative, as {factor} is")
    fair_to = partial(maximin, weighted=False, factor=alpha)
    if alpha == 1:
        return _of_a_share("MMS", fair_to, with_weights="WMMS")
    if alpha > 1:
        return _of_a_share(f"{alpha}-MMS", fair_to, not_for_goods="a factor of at most 1")
    return _of_a_share(f"{alpha}-MMS", fair_to, not_for_chores="MMS, or a factor above 1")


def _of_a_share(name: str, fair_to: FairTo, **marks: str | None) -> Property:
    return built_in(Property.individual(name, fair_to), bundles_seen=1, **marks)


def _number(name: str, number: object) -> Fraction:
    """A float such as 1 / 6 stands for the simple fraction that it was rounded from."""
    try:
        decimal = exact(number)
    except ValueError as error:
        raise InputError(f"{name}: {error}") from None
    simple = decimal.limit_denominator(10**5)
    rounded = isinstance(number, float) and abs(simple - decimal) <= 4 * math.ulp(number)
    return simple if rounded else decimal


def _up_to_any_liked_good(content: Content, u: Agent, own: Bundle, other: Bundle) -> bool:
    return every_good(
        other, lambda good: implies(u.value([good]) > 0, content(own, other - [good]))
    )


def _up_to_any_chore(content: Content, u: Agent, own: Bundle, other: Bundle) -> bool:
    return every_good(own, lambda chore: content(own - [chore], other))


def _up_to_an_end(content: Content, u: Agent, own: Bundle, other: Bundle) -> bool:
    # The ends are those of the line 0..m-1, in whatever order the algorithm holds the bundle.
    line = Bundle(sorted(other))
    return any_of(content(own, rest) for rest in (line, line[1:], line[:-1]))


def _by_own_values(u: Agent, v: Agent) -> Content:
    return lambda own, other: u.value(own) >= v.value(other)


def _with_one_good(
    i: int, agents: Sequence[Agent], bundles: Outcome, weighted: bool = True
) -> bool:
    def reaches(good: int) -> bool:
        return surplus(i, agents, bundles, bundles[i] + [good], weighted) >= 0  # type: ignore[no-any-return]

    enough = proportional(i, agents, bundles, weighted)
    return enough is True or any_of([enough, some_good(bundles.goods, reaches)])


def _pareto_optimal(agents: Sequence[Agent], bundles: Outcome) -> bool:
    group = bundles.group or range(len(agents))

    def no_better(others: Sequence[Bundle]) -> bool:
        pairs = [(u.value(bundles[i]), u.value(others[group[i]])) for i, u in enumerate(agents)]
        return any_of([*(now > then for now, then in pairs), all_of(a >= b for a, b in pairs)])

    return all_of(
        labelled(f"{' '.join(map(set_text, others))} is better", no_better(others))
        for others in all_allocations(bundles.goods, len(bundles.parts))
    )


def _balanced(agents: Sequence[Agent], bundles: Outcome) -> bool:
    return all_of(
        all_of([a.size <= b.size + 1, b.size <= a.size + 1]) for a, b in combinations(bundles, 2)
    )


EFXPositive = built_in(
    envy_free("EFX over positively valued goods", _up_to_any_liked_good),
    not_for_chores=EFX_OTHERWISE,
)
EF1ByEnd = built_in(
    envy_free("EF1 by an end good", _up_to_an_end), not_for_chores=EF1_OTHERWISE, is_anonymous=False
)
EF1Chores = built_in(envy_free("EF1 for chores", up_to_one_chore), with_weights="notions.EF1")
EF1Mixed = built_in(
    envy_free("EF1 for goods and chores", up_to_one_item), with_weights="notions.EF1"
)
EFXChores = built_in(envy_free("EFX for chores", _up_to_any_chore), not_for_goods="EFX for goods")
WEF = built_in(between_each_two("WEF", unrelaxed, by_weight), with_weights=None)
WEF1, WEFX = (
    built_in(
        between_each_two(f"W{name}", relaxed, by_weight),
        not_for_chores=f"notions.{name}",
        with_weights=None,
    )
    for name, relaxed in (("EF1", up_to_one_good), ("EFX", up_to_any_good))
)
EQ1, EQX = (
    built_in(
        between_each_two(name, relaxed, _by_own_values, "is worse off than"),
        not_for_chores=OWN_PROPERTY,
    )
    for name, relaxed in (("EQ1", up_to_one_good), ("EQX", up_to_any_good))
)
PROP = _of_a_share("PROP", partial(proportional, weighted=False), with_weights="WPROP")
PROP1 = _of_a_share(
    "PROP1",
    partial(_with_one_good, weighted=False),
    not_for_chores="notions.PROP1",
    with_weights="WPROP1",
)
MMS = approximate_MMS(1)
WPROP = _of_a_share("WPROP", proportional, with_weights=None)
WPROP1 = _of_a_share("WPROP1", _with_one_good, not_for_chores="notions.PROP1", with_weights=None)
WMMS = _of_a_share("WMMS", maximin, with_weights=None)
ParetoOptimal = Property("Pareto optimal", _pareto_optimal, _is_anonymous=True)
Balanced = Property("balanced sizes", _balanced, _is_anonymous=True)
