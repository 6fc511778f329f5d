"""Looks for an instance on which the code really fails."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import partial
from itertools import product

from verified.engines import concrete
from verified.engines.net import Catch
from verified.engines.paths.explorer import Explorer
from verified.engines.prover import witnesses
from verified.engines.prover.obligations.generation import Obligation, Place
from verified.engines.prover.obligations.instances import Effort
from verified.engines.prover.obligations.models import Model
from verified.engines.prover.proof import Proof
from verified.engines.symbolic.regions import Regions
from verified.engines.symbolic.shrinking import shrunk
from verified.model.bisection import bisect
from verified.model.claims import Claim
from verified.model.errors import Undecided
from verified.model.observer import OF_A_LOOP
from verified.model.results import MOST_GOODS, Counterexample, Instance
from verified.terms.language import FALSE, Term, at_least, number

SMALL, LARGER = range(8), (13, 41)
_SECONDS_FOR_A_SIZE = 3.0


class Sampled(BaseException):
    """No `Undecided`, which a guess that is given up would swallow."""

    def __init__(self, instance: Instance) -> None:
        self.instance = instance


def numbers_of_agents(proof: Proof) -> Sequence[int]:
    counts = [*range(int(proof.setting.agents.low), 6), 9]
    return [proof.agents] if proof.agents else counts[: 2 if proof.most_goods_run < 6 else None]


def on_samples(proof: Proof, seconds: float) -> Catch:
    claim, catch, counts = proof.claim, Catch(), numbers_of_agents(proof)
    small = (
        (claim.goods or range(claim.designated, MOST_GOODS))[:7]
        if proof.goods is None
        else [proof.goods]
    )
    sizes = [
        each
        for each in (*small, *LARGER[: 2 * (proof.goods is None)])
        if claim.applies_to(each) and each <= proof.most_goods_run
    ]
    for agents, goods, values in (tried := list(product(counts, sizes, claim.checked_at))):
        catch.cast(claim.at(values), agents, goods, seconds / len(tried))
    return catch


def give_up_if_false(proof: Proof) -> None:
    """To find that a goal does not follow can take the solver minutes, and a sample no time."""
    with suppress(Undecided):
        found = on_samples(proof, 0.1).counterexample
        if found is not None and found.failed not in OF_A_LOOP:
            raise Sampled(found.instance)


def among_few_goods(claim: Claim, agents: int, only: int | None = None) -> Counterexample | None:
    sizes = (m for m in SMALL if claim.applies_to(m) and only in (None, m))
    for goods, values in product(sizes, claim.checked_at):
        with suppress(Undecided):
            tally, remaining = explorer(claim.at(values), agents, goods).explore(
                (), _SECONDS_FOR_A_SIZE
            )
            if tally.counterexample or tally.undecided or remaining:
                return tally.counterexample
    return None


def explorer(claim: Claim, agents: int, goods: int) -> Explorer:
    regions = partial(Regions, claim.utilities, claim.functions(agents), goods)
    return Explorer(claim, agents, goods, regions)


def smallest_model(
    proof: Proof, place: Place, goal: Term, watched: Sequence[Term] = (), *, exactly: bool = False
) -> Model | None:
    """One in which the goal is false here, with few goods: if `exactly`, with the fewest."""
    setting, found = proof.setting, list[Model]()
    inputs = [
        setting.goods,
        setting.agents,
        *setting.parameters,
        *(each() for each in proof.program.parameters),
        *watched,
    ]

    def exists(most: int) -> bool:
        few = (
            at_least(number(most), setting.goods),
            at_least(number(max(most, 3, proof.agents or 0)), setting.agents),
        )
        proof.plain.shows(
            place.under(*few), goal, Effort.USUAL if proof.goods is None else Effort.FULL, inputs
        )
        found.extend([proof.plain.model] if proof.plain.model else ())
        return proof.plain.model is not None

    if exists(8 if proof.goods is None else proof.goods) or (
        proof.goods is None and exists(MOST_GOODS)
    ):
        most = int(found[0](setting.goods) or 0)
        if proof.goods is None and (exactly or most > 8):
            bisect(9 if most > 8 else 0, most, exists)
    return found[-1] if found else None


def instances_at(
    proof: Proof, place: Place, goal: Term = FALSE, *, exactly: bool = False
) -> Iterator[Instance]:
    with suppress(Undecided):
        if (model := smallest_model(proof, place, goal, exactly=exactly)) is not None:
            yield from witnesses.instances_of(
                proof.claim, proof.program, proof.plain.definitions, model
            )


def from_the_model(proof: Proof, owed: Obligation) -> Counterexample | None:
    with suppress(Undecided):
        for instance in instances_at(proof, owed.place, owed.check.test, exactly=True):
            if concrete.in_scope(proof.claim, instance) and (
                found := shrunk(proof.claim.at(instance.parameters), instance)
            ):
                return found
    return None
