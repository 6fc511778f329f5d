"""Fairness notions beyond Definition 2.1, for variants and conjectures."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Sequence
from fractions import Fraction
from functools import lru_cache, partial
from itertools import combinations, permutations

from verified.model.allocations import all_allocations
from verified.model.bundle import Bundle
from verified.model.classes import whole_number
from verified.model.conditions import all_of, any_of, every_good, implies, labelled, some_good
from verified.model.errors import InputError
from verified.model.notation import set_text
from verified.model.observer import on_numbers
from verified.model.oracle import Agent, exact
from verified.model.properties import (
    EF1_OTHERWISE,
    EFX_OTHERWISE,
    OWN_PROPERTY,
    Outcome,
    Property,
    built_in,
    envy_free,
    envy_free_up_to_one,
)

Number = int | float | Fraction
_UpTo = Callable[[Bundle, Callable[[Bundle], bool]], bool]


def EFk(k: int) -> Property:
    """Envy ends when some k goods or fewer are taken from the envied bundle."""
    whole_number("k", k, 0)

    def within(u: Agent, own: Bundle, other: Bundle, left: int) -> bool:
        if left == 0:
            return envy_free(u, own, other)
        return any_of(
            [
                envy_free(u, own, other),
                some_good(other, lambda good: within(u, own, other - [good], left - 1)),
            ]
        )

    notion = Property.pairwise(f"EF{k}", lambda u, own, other: within(u, own, other, k))
    return built_in(notion, not_for_chores=EF1_OTHERWISE if k else None)


def approximate_EF1(factor: Number) -> Property:
    """EF1, with the envied bundle counted at `factor` times its value."""
    alpha = _fraction("the factor", factor)

    def content(u: Agent, own: Bundle, other: Bundle) -> bool:
        return _up_to_one(other, lambda rest: u.value(own) >= alpha * u.value(rest))

    return built_in(Property.pairwise(f"{alpha}-EF1", content), not_for_chores=EF1_OTHERWISE)


def approximate_EFX(factor: Number) -> Property:
    """EFX, with the envied bundle counted at `factor` times its value."""
    alpha = _fraction("the factor", factor)

    def content(u: Agent, own: Bundle, other: Bundle) -> bool:
        return every_good(other, lambda good: u.value(own) >= alpha * u.value(other - [good]))

    return built_in(Property.pairwise(f"{alpha}-EFX", content), not_for_chores=EFX_OTHERWISE)


def weighted_EF1(entitlements: Iterable[Number]) -> Property:
    """EF1 after each bundle's value is divided by its owner's entitlement."""
    weights = [_number("an entitlement", each) for each in entitlements]
    if not weights or min(weights) <= 0:
        raise InputError("weighted EF1 takes one positive entitlement for each agent")

    def holds(agents: Sequence[Agent], bundles: Outcome) -> bool:
        if len(weights) != len(agents):
            raise ValueError(f"there are {len(weights)} entitlements for {len(agents)} agents")
        entitled = [Agent(a.value, weight) for a, weight in zip(agents, weights, strict=True)]
        return _weighted_envy_free(_up_to_one, entitled, bundles)

    notion = Property(f"weighted EF1 ({' : '.join(map(str, weights))})", holds)
    return built_in(notion, not_for_chores=EF1_OTHERWISE, with_weights="WEF1")


def _weighted_envy_free(up_to: _UpTo, agents: Sequence[Agent], bundles: Outcome) -> bool:
    def content(i: int, j: int) -> bool:
        u, own = agents[i].value, agents[i].value(bundles[i]) * agents[j].weight
        return up_to(bundles[j], lambda rest: own >= u(rest) * agents[i].weight)

    return _for_each_pair("envies", content, len(agents))


def _for_each_pair(failure: str, content: Callable[[int, int], bool], agents: int) -> bool:
    pairs = permutations(range(agents), 2)
    return all_of(labelled(f"agent {i} {failure} agent {j}", content(i, j)) for i, j in pairs)


def _equitable(name: str, up_to: _UpTo) -> Property:
    def holds(agents: Sequence[Agent], bundles: Outcome) -> bool:
        def content(i: int, j: int) -> bool:
            own = agents[i].value(bundles[i])
            return up_to(bundles[j], lambda rest: own >= agents[j].value(rest))

        return _for_each_pair("is worse off than", content, len(agents))

    return built_in(Property(name, holds), not_for_chores=OWN_PROPERTY)


@lru_cache(64)
def _maximin_share(agent: Agent, goods: Bundle, parts: int) -> Fraction:
    return max(min(map(agent.value, cut)) for cut in all_allocations(goods, parts, ordered=False))


def approximate_MMS(factor: Number) -> Property:
    """Everybody gets `factor` times the most that she can secure by cutting and choosing last."""
    alpha = _fraction("the factor", factor)

    def content(u: Agent, own: Bundle, bundles: Outcome) -> bool:
        if on_numbers():  # Values are numbers, so the share can be kept.
            return u.value(own) >= alpha * _maximin_share(u, bundles.goods, len(bundles.parts))
        return all_of(
            labelled(
                f"she could cut {' '.join(map(set_text, cut))}",
                any_of(u.value(own) >= alpha * u.value(part) for part in cut),
            )
            for cut in all_allocations(bundles.goods, len(bundles.parts), ordered=False)
        )

    if alpha == 1:
        return built_in(_individual("MMS", content), with_weights="WMMS")
    return built_in(_individual(f"{alpha}-MMS", content), not_for_chores="MMS")


def _individual(name: str, content: Callable[[Agent, Bundle, Outcome], bool]) -> Property:
    def holds(agents: Sequence[Agent], bundles: Outcome) -> bool:
        return all_of(
            labelled(f"agent {i} gets too little", content(agent, bundles[i], bundles))
            for i, agent in enumerate(agents)
        )

    return Property(name, holds)


def _weighted_proportional(
    u: Agent, own: Bundle, goods: Bundle, everybody: Sequence[Agent]
) -> bool:
    return u.value(own) * sum(each.weight for each in everybody) >= u.value(goods) * u.weight


def _weighted_proportional_up_to_one(
    u: Agent, own: Bundle, goods: Bundle, everybody: Sequence[Agent]
) -> bool:
    enough = partial(_weighted_proportional, u, goods=goods, everybody=everybody)
    return any_of([enough(own), some_good(goods, lambda good: enough(own + [good]))])


def _weighted_maximin(u: Agent, own: Bundle, goods: Bundle, everybody: Sequence[Agent]) -> bool:
    return all_of(
        labelled(
            f"she could cut {' '.join(map(set_text, cut))}",
            any_of(
                u.value(own) * v.weight >= u.value(cut[j]) * u.weight
                for j, v in enumerate(everybody)
            ),
        )
        for cut in all_allocations(goods, len(everybody))
    )


def _by_weight(content: Callable[..., bool], agents: Sequence[Agent], bundles: Outcome) -> bool:
    return all_of(
        labelled(f"agent {i} gets too little", content(agent, bundles[i], bundles.goods, agents))
        for i, agent in enumerate(agents)
    )


def _up_to_one(bundle: Bundle, test: Callable[[Bundle], bool]) -> bool:
    whole = test(bundle)
    return whole is True or any_of([whole, some_good(bundle, lambda good: test(bundle - [good]))])


def _up_to_any(bundle: Bundle, test: Callable[[Bundle], bool]) -> bool:
    return every_good(bundle, lambda good: test(bundle - [good]))


def _number(name: str, number: object) -> Fraction:
    """A float such as 1 / 6 stands for the simple fraction that it was rounded from."""
    try:
        decimal = exact(number)
    except ValueError as error:
        raise InputError(f"{name}: {error}") from None
    simple = decimal.limit_denominator(10**5)
    rounded = isinstance(number, float) and abs(simple - decimal) <= 4 * math.ulp(number)
    return simple if rounded else decimal


def _fraction(name: str, number: object) -> Fraction:
    fraction = _number(name, number)
    if not 0 <= fraction <= 1:
        raise InputError(f"{name} must lie between 0 and 1, not {number}")
    return fraction


def _efx_over_positive(u: Agent, own: Bundle, other: Bundle) -> bool:
    return every_good(other, lambda g: implies(u.value([g]) > 0, envy_free(u, own, other - [g])))


def _ef1_by_an_end(u: Agent, own: Bundle, other: Bundle) -> bool:
    # The ends are those of the line 0..m-1, in whatever order the algorithm holds the bundle.
    line = Bundle(sorted(other))
    return any_of(envy_free(u, own, rest) for rest in (line, line[1:], line[:-1]))


def _proportional(u: Agent, own: Bundle, bundles: Outcome) -> bool:
    return u.value(own) >= u.value(bundles.goods) / len(bundles.parts)


def _proportional_up_to_one(u: Agent, own: Bundle, bundles: Outcome) -> bool:
    enough = _proportional(u, own, bundles)
    return enough is True or any_of(
        [enough, some_good(bundles.goods, lambda good: _proportional(u, own + [good], bundles))]
    )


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


def _ef1_for_chores(u: Agent, own: Bundle, other: Bundle) -> bool:
    return _up_to_one(own, lambda rest: envy_free(u, rest, other))


def _efx_for_chores(u: Agent, own: Bundle, other: Bundle) -> bool:
    return every_good(own, lambda chore: envy_free(u, own - [chore], other))


def _ef1_for_both(u: Agent, own: Bundle, other: Bundle) -> bool:
    return any_of([_ef1_for_chores(u, own, other), envy_free_up_to_one(u, own, other)])


EFXPositive = built_in(
    Property.pairwise("EFX over positively valued goods", _efx_over_positive),
    not_for_chores=EFX_OTHERWISE,
)
EF1ByEnd = built_in(
    Property.pairwise("EF1 by an end good", _ef1_by_an_end), not_for_chores=EF1_OTHERWISE
)
EF1Chores = built_in(Property.pairwise("EF1 for chores", _ef1_for_chores))
EF1Mixed = built_in(Property.pairwise("EF1 for goods and chores", _ef1_for_both))
EFXChores = built_in(
    Property.pairwise("EFX for chores", _efx_for_chores), not_for_goods="EFX for goods"
)
_for_weighted_goods = partial(
    built_in, not_for_chores=f"{OWN_PROPERTY}, with `agent.weight`", with_weights=None
)
WEF = Property("WEF", partial(_weighted_envy_free, lambda bundle, test: test(bundle)))
WEF1 = _for_weighted_goods(Property("WEF1", partial(_weighted_envy_free, _up_to_one)))
WEFX = _for_weighted_goods(Property("WEFX", partial(_weighted_envy_free, _up_to_any)))
WPROP = Property("WPROP", partial(_by_weight, _weighted_proportional))
WPROP1 = _for_weighted_goods(
    Property("WPROP1", partial(_by_weight, _weighted_proportional_up_to_one))
)
WMMS = Property("WMMS", partial(_by_weight, _weighted_maximin))
EQ1 = _equitable("EQ1", _up_to_one)
EQX = _equitable("EQX", _up_to_any)
PROP = built_in(_individual("PROP", _proportional), with_weights="WPROP")
PROP1 = built_in(
    _individual("PROP1", _proportional_up_to_one),
    not_for_chores=f"PROP, or {EF1_OTHERWISE}",
    with_weights="WPROP1",
)
MMS = approximate_MMS(1)
ParetoOptimal = Property("Pareto optimal", _pareto_optimal)
Balanced = Property("balanced sizes", _balanced)
