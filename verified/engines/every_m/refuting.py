"""Looking for an instance on which the code really fails, whether or not its proof has closed."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from fractions import Fraction
from functools import partial
from itertools import islice, pairwise
from random import Random

from verified.engines import concrete
from verified.engines.every_m import terms
from verified.engines.every_m.calls import Proof
from verified.engines.every_m.ledger import Obligation
from verified.engines.every_m.proof import Attempt
from verified.engines.every_m.smtlib import Text
from verified.engines.net import Catch
from verified.engines.paths.explorer import Explorer
from verified.engines.solver import Script
from verified.engines.symbolic.regions import Regions
from verified.model.bisection import bisect
from verified.model.claims import Claim
from verified.model.errors import Undecided
from verified.model.results import MOST_GOODS, Counterexample, Instance
from verified.model.utilities import AdditiveUtility, MonotoneUtility, StoredUtility

_SMALL, _LARGER = range(8), (13, 41)
_SECONDS_FOR_A_SIZE = 3.0


def on_samples(attempt: Attempt, proof: Proof, seconds: float) -> Catch:
    """The net under a proof. It has no sample only if no instance in scope could be found."""
    claim, agents, catch = attempt.claim, len(attempt.run.agents), Catch()
    sizes = claim.goods or range(claim.designated, MOST_GOODS)
    small = list(islice(filter(claim.applies_to, sizes), 7))
    for goods in [*small, *filter(claim.applies_to, _LARGER)]:
        if goods <= MOST_GOODS:
            catch.cast(claim, agents, goods, seconds / 9, audit=proof.lemmas)
    for instance in () if catch.samples else _in_scope(attempt, proof, small):
        if concrete.in_scope(claim, instance):
            catch.run(claim, instance, Random(0), proof.lemmas)
            break
    return catch


def _in_scope(attempt: Attempt, proof: Proof, sizes: list[int]) -> Iterator[Instance]:
    """Instances that are likely to meet assumptions which samples miss."""
    claim, agents = attempt.claim, len(attempt.run.agents)
    with suppress(Undecided):
        for instance in _instances(attempt, proof.assumed):
            yield instance
            sizes = [*sizes, instance.goods]
    for goods in dict.fromkeys(sizes):
        with suppress(Undecided):
            yield from _explorer(claim, agents, goods).examples()


def among_few_goods(claim: Claim, agents: int) -> Counterexample | None:
    for goods in filter(claim.applies_to, _SMALL):
        with suppress(Undecided):
            tally, remaining = _explorer(claim, agents, goods).explore((), _SECONDS_FOR_A_SIZE)
            if tally.counterexample or tally.undecided or remaining:
                return tally.counterexample
    return None


def _explorer(claim: Claim, agents: int, goods: int) -> Explorer:
    regions = partial(Regions, claim.utilities, claim.functions(agents), goods)
    return Explorer(claim, agents, goods, regions)


def from_the_model(attempt: Attempt, obligation: Obligation) -> Counterexample | None:
    """The solver's model knows a few values only, so the instance made from it may not fail."""
    with suppress(Undecided):
        for instance in _instances(attempt, obligation):
            in_scope = concrete.in_scope(attempt.claim, instance)
            if in_scope and concrete.run(attempt.claim, instance, detailed=False).counterexample:
                return concrete.confirm(attempt.claim, instance)
    return None


def _instances(attempt: Attempt, obligation: Obligation) -> Iterator[Instance]:
    m, solver = attempt.run.goods.size, Script()
    text = attempt.ledger.question(obligation, terms.at_least(terms.number(MOST_GOODS), m))
    if not solver.satisfiable(text.commands):
        return

    def fits(most: int) -> bool:
        return solver.satisfiable(f"(push)(assert (<= {text.of[m]} {most}))(check-sat)(pop)")

    goods = bisect(0, int(solver.values([text.of[m]])[0]), fits)
    solver.satisfiable(f"(assert (= {text.of[m]} {goods}))(check-sat)")
    designated = tuple(map(int, solver.values([text.of[good] for good in attempt.designated])))
    utilities = tuple(
        _utility(attempt, text, solver, f, goods) for f in range(len(attempt.run.sums))
    )
    yield Instance(len(attempt.run.agents), goods, utilities, designated)
    if attempt.claim.utilities.additive:
        # If only the number of goods matters, the model values nothing, which hides most faults.
        ones = AdditiveUtility.of([attempt.claim.utilities.sign] * goods)
        yield Instance(len(attempt.run.agents), goods, (ones,) * len(utilities), designated)


def _utility(attempt: Attempt, text: Text, solver: Script, f: int, goods: int) -> StoredUtility:
    utilities = attempt.claim.utilities
    known = [
        solver.values([text.of[each] for each in (term, *term.args)])
        for term in text.of
        if (term.op, term.data) in (("apply", attempt.run.sums[f]), ("block", f))
    ]
    known = [each for each in known if all(0 <= place <= goods for place in each[1:])]
    if not utilities.additive:
        blocks = {
            (1 << int(stop)) - (1 << int(start)): v for v, start, stop in known if start < stop
        }
        return MonotoneUtility.extending(blocks, by_size=goods if utilities.by_size else None)
    values = [Fraction(0)] * goods
    sums = {0: Fraction(0)} | {int(place): value for value, place in known}
    for before, after in pairwise(sorted(sums)):
        values[after - 1] = sums[after] - sums[before]
    return AdditiveUtility(tuple(values))
