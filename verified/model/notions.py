"""The notions of Garg and Sharma (arXiv 2502.02815), for goods, chores and both, with weights.

Those of `fairness.py` are made of the same parts.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from fractions import Fraction
from functools import partial
from itertools import combinations
from typing import Any

from verified.model.allocations import cuts
from verified.model.bundle import Bundle
from verified.model.classes import subsets
from verified.model.conditions import all_of, any_of, every_good, implies, labelled, some_good
from verified.model.decimals import plain
from verified.model.errors import InputError
from verified.model.notation import sets_text
from verified.model.observer import current, on_numbers
from verified.model.oracle import Agent, is_additive
from verified.model.properties import (
    Content,
    FairTo,
    Outcome,
    Property,
    Relaxation,
    built_in,
    unrelaxed,
    up_to_one,
    up_to_one_good,
)
from verified.model.shares import (
    MOST_GOODS_IN_LOTTERIES,
    even_chances,
    least_lotteries,
    maximin_share,
)

Agents = Sequence[Agent]
Test = Callable[[Bundle], bool]

_MOST_GOODS_IN_ONE_FORMULA = 4
_ONE = plain(1)


def _every_help(u: Agent, own: Bundle, pool: Bundle, test: Test, *, drop: bool = False) -> bool:
    """Whether each set of the pool passes that helps her, and has no part that does."""

    def helps(moved: Iterable[int]) -> bool:
        return u.value(own - moved if drop else own + moved) > u.value(own)

    if is_additive(u):
        return every_good(pool, lambda good: implies(helps([good]), test(Bundle([good]))))

    def passes(part: Bundle) -> bool:
        if (does := helps(part)) is False:
            return True
        less = any_of(all_of([each.size < part.size, helps(each)]) for each in subsets(part))
        return any_of([less, implies(does, test(part))])

    return all_of(map(passes, subsets(pool)))


def _has_help(u: Agent, own: Bundle, pool: Bundle) -> bool:
    return implies(_every_help(u, own, pool, lambda _: False), False)


def up_to_one_chore(content: Content, u: Agent, own: Bundle, other: Bundle) -> bool:
    return up_to_one(own, lambda rest: content(rest, other))


def up_to_one_item(content: Content, u: Agent, own: Bundle, other: Bundle) -> bool:
    return any_of([up_to_one_chore(content, u, own, other), up_to_one_good(content, u, own, other)])


def _up_to_any_help(content: Content, u: Agent, own: Bundle, other: Bundle) -> bool:
    added = _every_help(u, own, other, lambda moved: content(own, other - moved))
    dropped = _every_help(u, own, own, lambda moved: content(own - moved, other), drop=True)
    return any_of([content(own, other), all_of([added, dropped])])


def between_each_two(
    name: str,
    relaxed: Relaxation,
    level: Callable[[Agent, Agent], Content],
    failure: str = "envies",
) -> Property:
    """`level` says how an agent compares her bundle with that of another."""

    def fair_to(i: int, agents: Agents, bundles: Outcome) -> bool:
        return all_of(
            labelled(
                f"agent {i} {failure} agent {j}",
                relaxed(level(agents[i], agents[j]), agents[i], bundles[i], bundles[j]),
            )
            for j in range(len(agents))
            if j != i
        )

    def holds(agents: Agents, bundles: Outcome) -> bool:
        return all_of(fair_to(i, agents, bundles) for i in range(len(agents)))

    return Property(name, holds, _fair_to=fair_to, _bundles_seen=2)


def by_weight(u: Agent, v: Agent) -> Content:
    return lambda own, other: u.value(own) * v.weight >= u.value(other) * u.weight


def surplus(i: int, agents: Agents, bundles: Outcome, own: Bundle, weighted: bool = True) -> Any:
    """How far a bundle is above her proportional share, times a positive number."""
    u = agents[i]
    if not weighted:
        return u.value(own) - u.value(bundles.goods) / len(bundles.parts)
    return u.value(own) * sum(each.weight for each in agents) - u.value(bundles.goods) * u.weight


def proportional(i: int, agents: Agents, bundles: Outcome, weighted: bool = True) -> bool:
    return surplus(i, agents, bundles, bundles[i], weighted) >= 0  # type: ignore[no-any-return]


def _proportional_or(ends: Callable[..., bool], i: int, agents: Agents, bundles: Outcome) -> bool:
    """`ends` says which changes of her bundle have to take her strictly above her share."""
    enough, above = proportional(i, agents, bundles), partial(surplus, i, agents, bundles)
    others = [bundles[j] for j in range(len(agents)) if j != i]
    return enough is True or any_of(
        [enough, ends(agents[i], bundles[i], others, bundles.goods, above)]
    )


def _some_item(u: Agent, own: Bundle, others: list[Bundle], goods: Bundle, above: Any) -> bool:
    added = some_good(goods - own, lambda good: above(own + [good]) > 0)
    return any_of([added, some_good(own, lambda chore: above(own - [chore]) > 0)])


def _any_drop(u: Agent, own: Bundle, above: Any) -> bool:
    return _every_help(u, own, own, lambda moved: above(own - moved) > 0, drop=True)


def _any_addition(u: Agent, own: Bundle, pool: Bundle, above: Any) -> bool:
    return _every_help(u, own, pool, lambda moved: above(own + moved) > 0)


def _any_help(u: Agent, own: Bundle, others: list[Bundle], goods: Bundle, above: Any) -> bool:
    return all_of([_any_drop(u, own, above), _any_addition(u, own, goods - own, above)])


def _one_bundle(u: Agent, own: Bundle, others: list[Bundle], goods: Bundle, above: Any) -> bool:
    some = any_of(all_of([_has_help(u, own, x), _any_addition(u, own, x, above)]) for x in others)
    return all_of(
        [_any_drop(u, own, above), implies(any_of(_has_help(u, own, x) for x in others), some)]
    )


def _on_average(u: Agent, own: Bundle, others: list[Bundle], goods: Bundle, above: Any) -> bool:
    """The least additions do so on average if every choice of one from each bundle does."""
    if on_numbers() and is_additive(u):
        liked = ([good for good in each if u.value([good]) > 0] for each in others)
        others = [Bundle([min(each, key=lambda good: u.value([good]))]) for each in liked if each]

    def from_(j: int, added: tuple[Any, ...]) -> bool:
        if j == len(others):
            return not added or sum(added) > 0
        taken = _every_help(u, own, others[j], lambda x: from_(j + 1, (*added, above(own + x))))
        has = _has_help(u, own, others[j])
        return taken if has is True else all_of([taken, any_of([has, from_(j + 1, added)])])

    return all_of([_any_drop(u, own, above), from_(0, ())])


def maximin(
    i: int, agents: Agents, bundles: Outcome, weighted: bool = True, factor: Fraction | int = 1
) -> bool:
    u, own = agents[i], agents[i].value(bundles[i])
    weights = [each.weight for each in agents] if weighted else [_ONE for _ in bundles.parts]
    hers = factor * u.weight if weighted else factor
    if on_numbers():
        # Nobody can secure more than her proportional share of a sum.
        if is_additive(u) and (own * sum(weights) >= hers * u.value(bundles.goods)) is True:
            return True
        return own >= hers * maximin_share(u, bundles.goods, tuple(weights))
    return all_of(
        labelled(
            f"she could cut {sets_text(cut)}",
            any_of(own * w >= hers * u.value(part) for part, w in zip(cut, weights, strict=True)),
        )
        for cut in cuts(bundles.goods, len(weights), ordered=weighted)
    )


def _any_price(i: int, agents: Agents, bundles: Outcome) -> bool:
    """No lottery over better bundles holds each item with the probability that she is owed."""
    u, goods, total = agents[i], bundles.goods, sum(each.weight for each in agents)
    if goods.size > MOST_GOODS_IN_LOTTERIES:
        current.get().give_up(f"the any-price share is limited to {MOST_GOODS_IN_LOTTERIES} goods")
    sets = list(subsets(goods))
    no_better = [u.value(bundles[i]) >= u.value(each) for each in sets]

    def misses(chances: tuple[Fraction, Fraction] | None) -> bool:
        return not chances or any_of([u.weight < chances[0] * total, u.weight > chances[1] * total])

    if on_numbers() or goods.size > _MOST_GOODS_IN_ONE_FORMULA:
        return misses(
            even_chances(frozenset(s for s, x in enumerate(no_better) if not x), goods.size)
        )
    return all_of(
        labelled(
            f"she could draw among {sets_text([sets[s] for s in sorted(family)])}",
            any_of([misses(chances), *(no_better[s] for s in sorted(family))]),
        )
        for family, chances in least_lotteries(goods.size).items()
    )


def epistemic(notion: Property, name: str | None = None) -> Property:
    """Fair to her once the others' items are shared out again in some way."""
    fair = _to_each(notion)

    def fair_to(i: int, agents: Agents, bundles: Outcome) -> bool:
        as_it_is = fair(i, agents, bundles)
        if as_it_is is True or len(agents) < 3:
            return as_it_is
        shared = cuts(bundles.goods - bundles.pool - bundles[i], len(agents) - 1, ordered=True)
        others = (Outcome([*cut[:i], bundles[i], *cut[i:]], bundles.goods) for cut in shared)
        return any_of(
            labelled(f"in {sets_text(each, ' | ')}", fair(i, agents, each)) for each in others
        )

    return _derived(name or f"epistemic {notion.name}", fair_to, notion, None)


def minimum_share(notion: Property, name: str | None = None) -> Property:
    """She has at least her value in some allocation that is fair to her."""
    fair = _to_each(notion)

    def fair_to(i: int, agents: Agents, bundles: Outcome) -> bool:
        def shows(other: Outcome) -> bool:
            no_more = agents[i].value(bundles[i]) >= agents[i].value(other[i])
            return no_more is not False and all_of([no_more, fair(i, agents, other)])

        if not bundles.pool and on_numbers() and fair(i, agents, bundles) is True:
            return True
        others = (Outcome(x, bundles.goods) for x in cuts(bundles.goods, len(agents), ordered=True))
        return any_of(labelled(f"in {sets_text(each, ' | ')}", shows(each)) for each in others)

    return _derived(name or f"minimum {notion.name} share", fair_to, notion, 1)


def pairwise(notion: Property, name: str | None = None) -> Property:
    """Fair to her within each pair that she is in, on the items of that pair."""
    fair_to = partial(_within_groups, _to_each(notion), 1)
    return _derived(name or f"pairwise {notion.name}", fair_to, notion, 2)


def groupwise(notion: Property, name: str | None = None) -> Property:
    """Fair to her within each group that she is in, on the items of that group."""
    fair_to = partial(_within_groups, _to_each(notion), None)
    return _derived(name or f"groupwise {notion.name}", fair_to, notion, None)


def _within_groups(
    fair: FairTo, most: int | None, i: int, agents: Agents, bundles: Outcome
) -> bool:
    def within(group: list[int]) -> bool:
        hers = Outcome([bundles[j] for j in group])
        is_fair = fair(group.index(i), [agents[j] for j in group], hers)
        return labelled(f"among agents {group}", is_fair)  # type: ignore[no-any-return]

    others = [j for j in range(len(agents)) if j != i]
    sizes = range(1, (most or len(others)) + 1)
    return all_of(within(sorted([i, *more])) for k in sizes for more in combinations(others, k))


def _to_each(notion: Property) -> FairTo:
    if not isinstance(notion, Property) or notion._fair_to is None:
        raise InputError(
            f"{getattr(notion, 'name', repr(notion))} does not say what is fair to one agent; "
            "make it with `Property.individual` or `Property.pairwise`"
        )
    return notion._fair_to


def _derived(name: str, fair_to: FairTo, origin: Property, bundles_seen: int | None) -> Property:
    return built_in(
        Property.individual(name, fair_to),
        with_weights=origin._with_weights,
        only_for=origin._only_for,
        is_anonymous=origin._is_anonymous,
        bundles_seen=bundles_seen,
        allows_groups=False,
    )


def _of_envy(name: str, relaxed: Relaxation) -> Property:
    return built_in(between_each_two(name, relaxed, by_weight), with_weights=None)


def _of_a_share(name: str, fair_to: FairTo, bundles_seen: int | None = 1) -> Property:
    notion = Property.individual(name, fair_to)
    return built_in(notion, with_weights=None, bundles_seen=bundles_seen, allows_groups=False)


EF = _of_envy("EF", unrelaxed)
EF1 = _of_envy("EF1", up_to_one_item)
EFX = _of_envy("EFX", _up_to_any_help)
PROP = _of_a_share("PROP", proportional)
PROP1 = _of_a_share("PROP1", partial(_proportional_or, _some_item))
PROPx = _of_a_share("PROPx", partial(_proportional_or, _any_help))
PROPm = _of_a_share("PROPm", partial(_proportional_or, _one_bundle), None)
PROPavg = _of_a_share("PROPavg", partial(_proportional_or, _on_average), None)
MMS = _of_a_share("MMS", maximin)
APS = _of_a_share("APS", _any_price)

EEF, EEF1, EEFX = (epistemic(each, f"E{each.name}") for each in (EF, EF1, EFX))
MEFS, M1S, MXS = map(minimum_share, (EF, EF1, EFX), ("MEFS", "M1S", "MXS"))
PPROP, PMMS, PAPS = (pairwise(each, f"P{each.name}") for each in (PROP, MMS, APS))
GPROP, GMMS, GAPS = (groupwise(each, f"G{each.name}") for each in (PROP, MMS, APS))

BY_NAME = {each.name: each for each in list(globals().values()) if isinstance(each, Property)}
