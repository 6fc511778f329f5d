"""Which sizes and engines a request stands for. What cannot be run is refused here, at once."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

from verified.engines.inspection import marks
from verified.model.bundle import Bundle
from verified.model.claims import Claim, as_range
from verified.model.classes import MOST_GOODS_FOR_TABLES, subsets, whole_number
from verified.model.errors import InputError
from verified.model.existence import wanted_by
from verified.model.listing import Listing
from verified.model.lower_bounds import LowerBound
from verified.model.named_values import Valuations
from verified.model.names import nearest
from verified.model.notation import span_text
from verified.model.observer import INVARIANT
from verified.model.parameters import Values
from verified.model.results import ANY, MOST_AGENTS, MOST_GOODS, Instance
from verified.model.set_functions import AdditiveUtility, TableUtility
from verified.running import catalogue
from verified.running.jobs import ENGINES, INSTANCE, PROVE, Job
from verified.running.loading import Found

MOST_SIZES = 10_000

_DEFAULT_SAMPLED_GOODS = (*range(9), 12, 20, 50, 200)


def check_plan(
    found: Found,
    engine: str | None,
    goods: int | range | None,
    agents: int | range | None,
    levels: int | None,
    seed: int,
) -> list[Job]:
    claim = found.claim
    engine = _engine(found, engine or ("exhaustive" if levels is not None else None))
    if levels is not None and engine != "exhaustive":
        raise InputError(f"--levels is for the exhaustive engine, not the {engine} one")
    counts, listing = _agents(found, agents), catalogue.listing_of(claim)
    reach = dict(listing.sizes(engine, deep=False)) if listing and engine != "random" else {}
    if goods is not None:
        wanted = dict.fromkeys(counts, _goods(goods))
    elif reach:
        wanted = {n: range(reach.get(n, min(reach.values())) + 1) for n in counts}
    elif claim.goods is not None and len(claim.goods[:7]) < 7:
        wanted = dict.fromkeys(counts, claim.goods)
    else:
        sampled = engine == "random" and not claim.utilities.needs_table
        usual = claim._usual_goods if isinstance(claim, Claim) else Claim._usual_goods
        wanted = dict.fromkeys(counts, _DEFAULT_SAMPLED_GOODS if sampled else usual)
    series = _series(found, engine, wanted, levels, whole_number("the seed", seed, 0))
    require_fit(series[-1])
    return series


def by_the_class(job: Job) -> Job:
    """A class with few functions is enumerated whole, which takes no solver."""
    claim = job.found.claim
    if not isinstance(claim, Claim) or claim.weighted or wanted_by(claim) is not None:
        return job
    if claim.parameters or (claim.utilities.top is None and not claim.utilities._has_unit_steps):
        return job
    from verified.engines.exhaustive.scopes import levels_of_the_whole

    levels = levels_of_the_whole(claim.utilities, job.goods or 0)
    return (
        job if levels is None else replace(job, engine="exhaustive", levels=levels, may_merge=True)
    )


def instance_plan(found: Found, table: Valuations) -> list[Job]:
    claim, count, goods = found.claim, len(table.agents), len(table.goods)
    if isinstance(claim, LowerBound):
        raise InputError(f"{claim.id} is a lower bound, which has no algorithm to run")
    _require_meaning(claim)
    utilities: list[Any] = list(table.utilities)
    if claim.identical and len(set(utilities)) > 1:
        raise InputError(f"{claim.id} is about identical agents, and those of the table differ")
    if claim.identical:
        count, utilities = claim.agents[0] if count == 1 else count, utilities[:1]
    if count not in claim.agents:
        raise InputError(
            f"{claim.id} is about {span_text(list(claim.agents[:99]))} agents, and the table has "
            f"{count}; if they are its columns, give --agents-in columns"
        )
    _agents(found, count)
    if table.additive != claim.utilities.additive:
        utilities = [_recast(each, goods, claim) for each in utilities]
    if table.weights and not claim.weighted:
        raise InputError(f"the table has entitlements, but {claim.id} is not `weighted=True`")
    instance = Instance(count, goods, tuple(utilities), weights=tuple(table.weights))
    return [Job(found, INSTANCE, count, goods, on=instance, values=x) for x in _values(found)]


def _recast(utility: Any, goods: int, claim: Claim) -> Any:
    """The same function, in the form that the claim's class takes."""
    if goods > MOST_GOODS_FOR_TABLES:
        raise InputError(
            f"{claim.id} takes values of sets, which are limited to {MOST_GOODS_FOR_TABLES} goods"
        )
    sets = list(subsets(Bundle(range(goods))))
    if not claim.utilities.additive:
        return TableUtility(tuple(map(utility, sets)))
    additive = AdditiveUtility(tuple(utility(Bundle([good])) for good in range(goods)))
    if any(additive(each) != utility(each) for each in sets):
        raise InputError(f"{claim.id} is about additive values, and those of the table are not")
    return additive


def proof_plan(found: Found, agents: int | range | str | None) -> list[Job]:
    claim = found.claim
    if isinstance(claim, Claim):
        _require_meaning(claim)
    elif claim.game is None:
        raise InputError(
            f"{claim.id} is a lower bound whose adversary is no loop with an invariant; "
            "`check` it for some numbers of goods"
        )
    if isinstance(agents, str):
        if agents != "any" or isinstance(claim, LowerBound):
            raise InputError(f"{claim.id} is proved for numbers of agents, and not for {agents!r}")
        return [Job(found, PROVE, ANY, None)]
    return [Job(found, PROVE, count, None) for count in _agents(found, agents)]


def paper_plan(listing: Listing, *, deep: bool) -> Iterator[list[Job]]:
    found = Found(listing.claim)
    for engine in listing.reach:
        sizes = dict(listing.sizes(engine, deep=deep))
        # Sampling is for large instances; the other engines cover the small ones.
        wanted = {n: range(m if engine == "random" else 0, m + 1) for n, m in sizes.items()}
        if wanted:
            yield _series(found, engine, wanted, None, 0)
    yield [Job(found, PROVE, n, None) for n, slow in listing.prove.items() if deep or not slow]


def _series(
    found: Found,
    engine: str,
    wanted: dict[int, range] | dict[int, Sequence[int]],
    levels: int | None,
    seed: int,
) -> list[Job]:
    sizes = sorted((m, n) for n, goods in wanted.items() for m in goods)
    sizes = [(m, n) for m, n in sizes if found.claim.applies_to(m)] or sizes[-1:]
    values = [()] if engine == "merged" else _values(found)
    return [Job(found, engine, n, m, levels, seed, values=x) for m, n in sizes for x in values]


def _values(found: Found) -> list[Values]:
    return found.claim.checked_at if isinstance(found.claim, Claim) else [()]


def _engine(found: Found, engine: str | None) -> str:
    claim = found.claim
    if engine is not None and engine not in ENGINES:
        hint = nearest(engine, ENGINES) or f"; there are {', '.join(ENGINES)}"
        raise InputError(f"there is no engine {engine}{hint}")
    if isinstance(claim, LowerBound):
        if engine not in (None, "encoding", "adversary"):
            raise InputError(f"{claim.id} is a lower bound: its engines are encoding and adversary")
        return engine or "encoding"
    _require_meaning(claim)
    if engine == "adversary":
        raise InputError(f"the adversary engine is for lower bounds, and {claim.id} is none")
    if engine == "encoding" and not (
        catalogue.listing_of(claim) and claim.id in catalogue.encodings()
    ):
        raise InputError(f"{claim.id} has no encoding; `verified list` shows which claims have one")
    return engine or "symbolic"


def _agents(found: Found, agents: int | range | None) -> range:
    stated = found.claim.agents
    counts = stated if agents is None else as_range("--agents", agents, 1)
    if counts[-1] > MOST_AGENTS:
        raise InputError(f"a check is limited to {MOST_AGENTS} agents; choose some with --agents")
    if any(count not in stated for count in counts):
        about = span_text(list(stated[: MOST_AGENTS + 1]))
        raise InputError(f"{found.claim.id} is about {about} agents, not {span_text(list(counts))}")
    return counts


def _goods(goods: int | range) -> Sequence[int]:
    sizes = as_range("--goods", goods, 0)
    if sizes[-1] > MOST_GOODS:
        raise InputError(f"a check is limited to {MOST_GOODS:,} goods; `prove` covers every m")
    if len(sizes) > MOST_SIZES:
        raise InputError(f"a check is limited to {MOST_SIZES:,} sizes; `prove` covers every m")
    return sizes


def _require_meaning(claim: Claim) -> None:
    claim.require_meaning(wanted_by(claim) or claim.properties)
    # A mistyped name of a step would check nothing, and the claim would hold.
    stated = marks(claim)[1]
    for name in sorted(claim.steps or ()):
        if name not in stated and name != INVARIANT:
            raise InputError(f'{claim.id} has no step "{name}"{nearest(name, stated)}')


def require_fit(job: Job) -> None:
    utilities, goods = job.found.claim.utilities, job.goods or 0
    if job.engine == "exhaustive":
        from verified.engines.exhaustive.scopes import families

        families(utilities, goods, job.levels)[-1].require_fit()
    elif utilities.needs_table and goods > MOST_GOODS_FOR_TABLES:
        raise InputError(
            f"{utilities.name} utilities need a value for each of the 2^m sets, "
            f"so they are limited to {MOST_GOODS_FOR_TABLES} goods"
        )
