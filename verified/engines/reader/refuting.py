"""Looking for an instance on which the code really fails, whether or not its proof has closed."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import suppress
from fractions import Fraction
from functools import partial
from itertools import islice, pairwise
from random import Random

from verified.engines import concrete
from verified.engines.net import Catch
from verified.engines.paths.explorer import Explorer
from verified.engines.reader.proof import Attempt
from verified.engines.reader.rules.calls import Proof
from verified.engines.reader.solving.axioms import mention
from verified.engines.reader.solving.ledger import Obligation
from verified.engines.solver import Script
from verified.engines.symbolic.regions import Regions
from verified.engines.symbolic.shrinking import shrunk
from verified.model.bisection import bisect
from verified.model.claims import Claim
from verified.model.classes import MOST_GOODS_FOR_TABLES
from verified.model.errors import Undecided
from verified.model.notation import aligned
from verified.model.observer import INVARIANT
from verified.model.results import MOST_GOODS, Counterexample, Instance
from verified.model.set_functions import (
    AdditiveUtility,
    MonotoneUtility,
    StoredUtility,
    TableUtility,
)
from verified.model.values import value_term
from verified.terms import language as terms
from verified.terms.binders import body_at
from verified.terms.language import Term
from verified.terms.smtlib import Text, script

_SMALL, _LARGER = range(8), (13, 41)
_SECONDS_FOR_A_SIZE = 3.0
_EFFORT = {"rlimit": 200_000_000, "timeout": 20_000}


class Sampled(BaseException):
    """No `Undecided`, which a guess that is given up would swallow."""

    def __init__(self, instance: Instance) -> None:
        self.instance = instance


def give_up_if_false(claim: Claim, agents: int) -> None:
    """To find that a goal does not follow can take the solver minutes, and a sample no time."""
    catch = Catch()
    for goods in filter(claim.applies_to, (*_SMALL, *_LARGER)):
        with suppress(Undecided):
            catch.cast(claim, agents, goods, 0.02)
    if catch.counterexample is not None and catch.counterexample.failed != INVARIANT:
        raise Sampled(catch.counterexample.instance)


def on_samples(attempt: Attempt, proof: Proof, seconds: float) -> Catch:
    """The net under a proof. It has no sample only if no instance in scope could be found."""
    claim, agents, catch = attempt.claim, len(attempt.run.agents), Catch()
    sizes = claim.goods or range(claim.designated, MOST_GOODS)
    small = list(islice(filter(claim.applies_to, sizes), 7))
    for goods in [*small, *filter(claim.applies_to, _LARGER)]:
        if goods <= MOST_GOODS:
            catch.cast(claim, agents, goods, seconds / 9, audit=proof.audit)
    for instance in () if catch.samples else _in_scope(attempt, proof, small):
        if concrete.in_scope(claim, instance):
            catch.run(claim, instance, Random(0), proof.audit)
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
            yield from explorer(claim, agents, goods).examples()


def among_few_goods(claim: Claim, agents: int, only: int | None = None) -> Counterexample | None:
    for goods in (m for m in _SMALL if claim.applies_to(m) and only in (None, m)):
        with suppress(Undecided):
            tally, remaining = explorer(claim, agents, goods).explore((), _SECONDS_FOR_A_SIZE)
            if tally.counterexample or tally.undecided or remaining:
                return tally.counterexample
    return None


def explorer(claim: Claim, agents: int, goods: int) -> Explorer:
    regions = partial(Regions, claim.utilities, claim.functions(agents), goods)
    return Explorer(claim, agents, goods, regions)


def from_the_model(attempt: Attempt, obligation: Obligation) -> Counterexample | None:
    """Unless m is fixed, the model knows a few values only, so its instance may not fail."""
    with suppress(Undecided):
        for instance in _instances(attempt, obligation):
            if concrete.in_scope(attempt.claim, instance) and (
                found := shrunk(attempt.claim, instance)
            ):
                return found
    return None


def state_table(attempt: Attempt, obligation: Obligation) -> list[str]:
    """The state of a loop in which an obligation fails, as far as the solver can tell."""
    if obligation.state is None:
        return []
    headings, rows = obligation.state
    with suppress(Undecided):
        model = _Model(
            attempt, obligation, [c for _, row in rows for c in row if isinstance(c, Term)]
        )
        if model.found:
            cells = [
                [label, *(c if isinstance(c, str) else str(model(c)) for c in row)]
                for label, row in rows
            ]
            table = [
                [f"with m = {model.goods}", *headings[1:]],
                *(row + [""] * (len(headings) - len(row)) for row in cells),
            ]
            return list(aligned(table))
    return []


class _Model:
    """A way for an obligation to fail, with as few goods as can be."""

    def __init__(
        self, attempt: Attempt, obligation: Obligation, shown: Sequence[Term] = ()
    ) -> None:
        m, self._solver, self._text = attempt.run.goods.size, Script(_EFFORT), Text()
        wanted = (
            mention(each)
            for each in (m, *shown, *attempt.designated, *map(value_term, attempt.run.weights))
        )
        question = attempt.ledger.question(
            obligation, terms.at_least(terms.number(MOST_GOODS), m), *wanted
        )
        self.terms = question.terms
        for term in (each for each in self.terms if each.op in ("block", "apply")):
            list(map(self._text, term.args))  # They are asked for later, so they are named now.
        self.found = self._solver.satisfiable(script(question.facts, self._text))
        if self.found:
            self.goods = bisect(
                0,
                int(self(m)),
                lambda most: self._with(
                    f"(push)(assert (<= {self._text(m)} {most}))(check-sat)(pop)"
                ),
            )
            self._with(f"(assert (= {self._text(m)} {self.goods}))(check-sat)")

    def __call__(self, term: Term) -> Fraction:
        return self._solver.values([self._text(term)])[0]

    def _with(self, commands: str) -> bool:
        return self._solver.satisfiable(commands)


def _instances(attempt: Attempt, obligation: Obligation) -> Iterator[Instance]:
    run, model = attempt.run, _Model(attempt, obligation)
    if not model.found:
        return
    designated = tuple(int(model(good)) for good in attempt.designated)
    utilities = tuple(_utility(attempt, model, f) for f in range(run.functions))
    weights = tuple(model(value_term(each)) for each in run.weights)
    yield Instance(run.count, model.goods, utilities, designated, weights=weights)
    if run.sums:
        # If only the number of goods matters, the model values nothing, which hides most faults.
        ones = AdditiveUtility.of([attempt.claim.utilities.sign] * model.goods)
        yield Instance(run.count, model.goods, (ones,) * run.functions, designated, (), weights)


def _utility(attempt: Attempt, model: _Model, f: int) -> StoredUtility:
    run, utilities, goods = attempt.run, attempt.claim.utilities, model.goods
    if run.sums:
        points = (t for t in model.terms if t.op == "apply" and t.data is run.sums[f])
        sums = {0: Fraction(0)} | {int(model(t.args[0])): model(t) for t in points}
        values = [Fraction(0)] * goods
        for before, after in pairwise(sorted(k for k in sums if 0 <= k <= goods)):
            values[after - 1] = sums[after] - sums[before]
        return AdditiveUtility(tuple(values))
    known = {}
    for term in model.terms:
        if term.op == "block" and term.data == f:
            start, stop = (min(max(int(model(end)), 0), goods) for end in term.args)
            known[max((1 << stop) - (1 << start), 0)] = model(term)
        elif term.op == "set" and term.data == f and run.fixed is not None:
            members = (model(body_at(term, terms.number(good))) for good in range(goods))
            known[sum(int(member) << good for good, member in enumerate(members))] = model(term)
    known.pop(0, None)
    if utilities.sign != 1 and goods <= MOST_GOODS_FOR_TABLES:
        return TableUtility(tuple(known.get(mask, Fraction(0)) for mask in range(1 << goods)))
    return MonotoneUtility.extending(known, by_size=goods if utilities.by_size else None)
