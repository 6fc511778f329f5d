"""One claim, for one number of agents: everything that has to be shown of its paths."""

from __future__ import annotations

from functools import partial
from itertools import accumulate, islice
from typing import Any

from verified.engines.every_m import bisection, calls, costs, terms
from verified.engines.every_m.binders import some
from verified.engines.every_m.calls import Proof
from verified.engines.every_m.forking import Mode, Path
from verified.engines.every_m.indices import Index, index
from verified.engines.every_m.ledger import Ledger, Obligation, Record
from verified.engines.every_m.lines import Good, Line, shape_of
from verified.engines.every_m.purity import State
from verified.engines.every_m.run import Run
from verified.engines.every_m.shapes import Shape
from verified.engines.every_m.terms import FALSE, Symbol
from verified.engines.inspection import builds_sets, reachable, require_readable
from verified.model.bisection import bisect
from verified.model.claims import Claim
from verified.model.conditions import all_of
from verified.model.errors import Undecided
from verified.model.primitives import Subroutine
from verified.model.properties import InOrder, Outcome
from verified.model.source import shown_path


class Attempt:
    def __init__(
        self, claim: Claim, agents: int, record: Record | None, proved: dict[Claim, Proof]
    ) -> None:
        self.claim, self._record, self._proved = claim, record, proved
        self._lemmas: dict[Claim, Proof] = {}
        self.ledger = Ledger(
            claim.utilities, claim.functions(agents), self._note if record else None
        )
        self.run = Run(claim, agents, self.ledger, self._lemmas)
        self.designated = [Symbol(f"designated_{k}")() for k in range(claim.designated)]
        self._returns_bundles = True
        self._keeps_order = InOrder in claim.ensures and isinstance(claim.algorithm, Subroutine)

    def prove(self, waiting: tuple[Claim, ...] = ()) -> Proof | None:
        """None if no instance meets the assumptions. Raises `Undecided` if it does not close."""
        run, claim = self.run, self.claim
        require_readable(claim.assuming)
        for lemma in claim.using:
            self._lemmas[lemma] = self._lemma(lemma, (*waiting, claim))
        codes = [function.__code__ for function in reachable(claim)[:1]]
        run.path.line = "".join(f"{shown_path(c.co_filename)}:{c.co_firstlineno}" for c in codes)
        run.path.goods += self.designated
        run.path.facts.append(calls.in_scope(claim, run.goods, *self.designated))
        run.path.facts.append(run.statement(claim.assumed, run.agents, *self._input()))
        self.ledger.settle()
        assumed = run.obligation("no instance meets the assumptions", FALSE)
        if self.ledger.shows(assumed):
            return None
        roots = [claim, *claim.properties, *claim.assuming, *(b.bound for b in claim.query_bounds)]
        paths = list(run.explore(self._follow, roots, Mode()))
        if run.hashed_an_agent and builds_sets(*roots):
            raise Undecided("a set of agents has no fixed order; keep their numbers in a list")
        if run.searched:
            bisection.prove_bisection(Run(claim, 1, self.ledger, {}), bisect)
        self.ledger.settle()
        rests_on = [name for each in run.used for name in (each.id, *self._lemmas[each].rests_on)]
        rests_on = sorted(rests_on + [bisection.NAME] * run.searched, key=bisection.NAME.__eq__)
        return Proof(
            len(paths),
            self.ledger.solver.calls + sum(each.solver_calls for each in self._lemmas.values()),
            tuple(dict.fromkeys(rests_on)),
            tuple(run.used),
            assumed,
            costs.highest(path.cost.queries for path in paths),
            costs.worst(path.cost for path in paths).blocks,
            self._returns_bundles,
            self._keeps_order,
            State(*roots),
            tuple((name, step) for (name, _), step in run.skipped_steps.items()),
        )

    def _note(self, what: str, script: str) -> None:
        assert self._record is not None
        self._record(f"{self.claim.id}: {what}", script)

    def _lemma(self, lemma: Claim, waiting: tuple[Claim, ...]) -> Proof:
        if lemma in waiting:
            circle = " -> ".join(each.id for each in (*waiting, lemma))
            raise Undecided(f"the lemmas go round in a circle: {circle}")
        if lemma not in self._proved or self._proved[lemma].state.changed:
            try:
                proof = Attempt(lemma, lemma.agents[0], self._record, self._proved).prove(waiting)
            except Undecided as undecided:
                raise Undecided(f"it uses {lemma.id}, which is not proved: {undecided}") from None
            if proof is None:
                raise Undecided(f"it uses {lemma.id}, whose assumptions no instance meets")
            self._proved[lemma] = proof
        return self._proved[lemma]

    def _input(self) -> tuple[Any, Any]:
        return Line(self.run.goods), tuple(map(Good, self.designated))

    def _follow(self) -> None:
        run, claim = self.run, self.claim
        bundles = self._partition(claim.run(run.agents, *self._input()))
        outcome = Outcome(map(Line, bundles), *self._input())  # type: ignore[arg-type]
        for each in claim.properties:
            goal = run.once(
                each,
                partial(run.shared_statement, (each, *bundles), each.holds, run.agents, outcome),
            )
            run.require(f"the allocation has the property {each.name}", goal)
        if self._keeps_order:
            joined = run.statement(_make_up_the_line, outcome)
            self._keeps_order = self.ledger.shows(run.obligation("the order is kept", joined))
        self._within_bounds(run.path)

    def _partition(self, returned: Any) -> list[Shape]:
        run, count = self.run, len(self.run.agents)
        if isinstance(returned, dict):
            raise TypeError("the algorithm returned a dict")
        listed = [
            each if type(each) is Line else list(each) for each in list(islice(returned, count + 1))
        ]
        if len(listed) != count:
            raise ValueError("the algorithm returned the wrong number of bundles")
        self._returns_bundles &= type(returned) is tuple and all(type(b) is Line for b in listed)
        bundles, good = list(map(shape_of, listed)), terms.placeholder()
        owners = terms.count(each.has(good) for each in bundles)
        misplaced = terms.not_(terms.equal(owners, terms.count([run.goods.has(good)])))
        repeats = (
            terms.equal(shape.size, len(each))
            for shape, each in zip(bundles, listed, strict=True)
            if type(each) is list
        )
        run.require(
            "the bundles partition the goods",
            terms.and_(*repeats, terms.not_(some(good, misplaced))),
        )
        return bundles

    def _within_bounds(self, path: Path) -> None:
        run, claim, m = self.run, self.claim, self.run.goods.size
        if claim.block_bound is not None and path.cost.blocks > claim.block_bound:
            run.require(f"no query has more than {claim.block_bound} blocks", FALSE)
        queries = index(costs.as_term(path.cost.queries, m))
        what = f"the bound allows {costs.polynomial_text(path.cost.queries)} queries"
        for each in claim.query_bounds:
            size = Index(m), len(run.agents)
            fits = run.once(
                each,
                partial(run.shared_statement, (each, what), _allows, each.bound, queries, *size),
            )
            if not self.ledger.shows(Obligation(what, path.line, (), fits, ())):
                run.require(what, fits)


def _allows(bound: Any, queries: Any, m: Index, n: int) -> Any:
    return queries <= bound(m, n)


def _make_up_the_line(bundles: Outcome) -> bool:
    cuts = list(accumulate((each.size for each in bundles), initial=0))
    return all_of(each == bundles.goods[cuts[k] : cuts[k + 1]] for k, each in enumerate(bundles))
