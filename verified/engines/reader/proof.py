"""One claim, for one number of agents: everything that has to be shown of its paths."""

from __future__ import annotations

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from itertools import accumulate, combinations, count, islice
from math import comb
from typing import Any

from verified.engines.concrete import Audit
from verified.engines.inspection import builds_sets, reachable, rebinds_globals, require_readable
from verified.engines.reader import costs
from verified.engines.reader.forking import Mode, Path
from verified.engines.reader.lines import shapes
from verified.engines.reader.lines.shapes import Shape
from verified.engines.reader.reading import Reader
from verified.engines.reader.rules import bisection, calls, crowds, hooks
from verified.engines.reader.rules.calls import Proof
from verified.engines.reader.rules.statements import purely, shared_statement, statement
from verified.engines.reader.run import Crowded
from verified.engines.reader.solving.ledger import Obligation
from verified.engines.reader.subset import reaches_into_containers
from verified.engines.reader.values.bundles import Line, own_shape, shape_of
from verified.engines.reader.values.numbers import Good, index
from verified.engines.reader.values.purity import State
from verified.model.bisection import bisect
from verified.model.bundle import Bundle
from verified.model.claims import Claim
from verified.model.conditions import all_of, as_term
from verified.model.errors import Undecided
from verified.model.observer import current
from verified.model.primitives import Subroutine
from verified.model.properties import InOrder, Outcome
from verified.model.source import shown_path
from verified.model.values import value_term
from verified.terms import language as terms
from verified.terms.binders import some
from verified.terms.language import FALSE, Symbol, Term

_FEW_GOODS = (1, 2, 4, 7)
"""A bound on queries may hold by the count of a proof only from one of these sizes on."""


class Attempt:
    def __init__(
        self,
        claim: Claim,
        agents: int | None,
        goods: int | None,
        proved: dict[Claim, Proof],
        *,
        keeping: bool,
    ) -> None:
        """None stands for every number. `keeping` keeps the scripts."""
        self.claim, self._proved, self._keeping = claim, proved, keeping
        self.run = Reader(claim, agents, goods, keeping=keeping)
        self.ledger = self.run.ledger
        self.designated = [Symbol(f"designated_{k}")() for k in range(claim.designated)]
        self.counted_from = 0
        """On fewer goods, the query bound is still to be checked."""
        self._returns_bundles, self._fitting = True, set[Term]()
        self._keeps_order = InOrder in claim.ensures and isinstance(claim.algorithm, Subroutine)

    def prove(self, waiting: tuple[Claim, ...] = ()) -> Proof | None:
        """None if no instance meets the assumptions. Raises `Undecided` if it does not close."""
        run, claim, lemmas = self.run, self.claim, self.run.lemmas
        require_readable(claim.assuming)
        for lemma in () if run.numbers else claim.using:
            lemmas.proved[lemma] = self._lemma(lemma, (*waiting, claim))
        roots = [claim, *claim.properties, *claim.assuming, *(b.bound for b in claim.query_bounds)]
        run.symbolic_containers = not reaches_into_containers(*roots, claim.utilities.axioms)
        assumed = self._assume()
        if assumed is None:
            return None
        state = State(*roots)
        paths = self._paths(roots, None if rebinds_globals(*roots) else state.containers)
        if run.hashed_an_agent and builds_sets(*roots):
            raise Undecided("a set of agents has no fixed order; keep their numbers in a list")
        if run.searched and run.fixed is None:
            bisection.prove_bisection(run, bisect)
        self.ledger.settle()
        used = [lemmas.proved[each] for each in lemmas.used]
        rests_on = [
            name for each in lemmas.used for name in (each.id, *lemmas.proved[each].rests_on)
        ]
        rests_on = sorted(rests_on + [bisection.NAME] * run.searched, key=bisection.NAME.__eq__)
        own = ((f"{claim.id}: {name}", text) for name, text in self.ledger.scripts or ())
        return Proof(
            paths=len(paths),
            solver_calls=self.ledger.solver.calls + sum(each.solver_calls for each in used),
            rests_on=tuple(dict.fromkeys([*rests_on, *run.trusted])),
            audit=Audit(tuple(lemmas.used), run.inferred),
            scripts=tuple(dict.fromkeys([*(s for each in used for s in each.scripts), *own])),
            assumed=assumed,
            queries=costs.highest(map(self._queries, paths)),
            blocks=costs.worst(path.cost for path in paths).blocks,
            can_stand_in=self._returns_bundles and not run.numbered,
            keeps_order=self._keeps_order,
            state=state,
            skipped_steps=tuple((name, step) for (name, _), step in lemmas.skipped_steps.items()),
        )

    def _paths(self, roots: list[Any], shared: list[object] | None) -> list[Path]:
        """Separate paths make easier questions and closer counts, so few are left separate."""
        run = self.run
        ways: list[tuple[Any, bool]] = [(None, False)] * (run.fixed is None or shared is None)
        if shared is not None:
            ways += [(shared, False), *[(shared, True)] * (run.fixed is not None)]
        for left, (run.shared, run.blending) in zip(count(len(ways) - 1, -1), ways, strict=False):
            run.patient = not left
            with suppress(Crowded):
                return list(purely(run.explore(self._follow, Mode()), *roots))
            self.ledger.forgive()
            run.formulas.clear()
            run.inferred.clear()
        raise AssertionError("the last way is patient")

    def _assume(self) -> Obligation | None:
        """That no instance meets the assumptions, unless that can be shown."""
        run, claim = self.run, self.claim
        codes = [function.__code__ for function in reachable(claim)[:1]]
        run.path.line = "".join(f"{shown_path(c.co_filename)}:{c.co_firstlineno}" for c in codes)
        run.path.goods += self.designated
        run.path.facts += [terms.less(each, run.n) for each in run.numbers]
        run.path.facts += [terms.not_(terms.equal(a, b)) for a, b in combinations(run.numbers, 2)]
        run.path.facts += [terms.less(terms.NOTHING, value_term(each)) for each in run.weights]
        run.path.facts.append(calls.in_scope(claim, run.goods, *self.designated))
        for agent in run.agents[: run.functions] if run.fixed is not None else ():
            run.path.facts.append(
                statement(run, claim.utilities.obeys_axioms, agent, Bundle(range(run.fixed or 0)))
            )
        run.path.facts.append(statement(run, claim.assumed, run.agents, *self._input()))
        self.ledger.settle()
        return None if run.is_impossible() else run.obligation("no instance is in scope", FALSE)

    def _lemma(self, lemma: Claim, waiting: tuple[Claim, ...]) -> Proof:
        if lemma in waiting:
            circle = " -> ".join(each.id for each in (*waiting, lemma))
            raise Undecided(f"the lemmas go round in a circle: {circle}")
        known = self._proved.get(lemma)
        if known is None or known.state.changed or (self._keeping and not known.scripts):
            # Its queries are counted afresh for each caller, so its own bound is not needed.
            kept = tuple(each for each in lemma.ensures if each not in lemma.query_bounds)
            bare = replace(lemma, ensures=kept)
            attempt = Attempt(bare, lemma.agents[0], None, self._proved, keeping=self._keeping)
            attempt.ledger.known = self.ledger.known
            try:
                known = attempt.prove((*waiting, lemma))
            except Undecided as undecided:
                raise Undecided(f"it uses {lemma.id}, which is not proved: {undecided}") from None
            if known is None:
                raise Undecided(f"it uses {lemma.id}, whose assumptions no instance meets")
            self._proved[lemma] = known
        return known

    def _input(self) -> tuple[Any, Any]:
        return Line(self.run.goods), tuple(map(Good, self.designated))

    def _follow(self) -> None:
        run, claim = self.run, self.claim
        returned = claim.run(run.agents, *self._input())
        if claim.always:
            self._returns_bundles = False
            run.require("the function returns true", as_term(returned))
            return
        if run.numbers:
            self._returns_bundles = False
            crowds.owe_the_result(run, returned)
        else:
            self._owe_the_result(returned)
        blocks = min(run.path.cost.blocks, (run.goods.size.high + 1) / 2)
        if claim.block_bound is not None and int(blocks) > claim.block_bound:
            run.require(f"no query has more than {claim.block_bound} blocks", FALSE)
        for bound in claim.query_bounds:
            self._within(bound.bound)

    def _queries(self, path: Path) -> costs.Polynomial:
        return path.cost.queries_of_a_crowd if self.run.numbers else path.cost.queries

    def _owe_the_result(self, returned: Any) -> None:
        run, claim, bundles = self.run, self.claim, self._partition(returned)
        outcome = Outcome(map(Line, bundles), *self._input())  # type: ignore[arg-type]
        run.path.spare = tuple(end for each in bundles for end in shapes.ends(each))
        for each in claim.properties:
            goal = shared_statement(run, (each, *bundles), each.holds, run.agents, outcome)
            run.require(f"the allocation has the property {each.name}", goal)
        if self._keeps_order:
            joined = statement(run, _make_up_the_line, outcome)
            self._keeps_order = self.ledger.shows(run.obligation("the order is kept", joined))

    def _partition(self, returned: Any) -> list[Shape]:
        run = self.run
        if isinstance(returned, Mapping):
            raise TypeError("the algorithm returned a dict")
        given = list(islice(returned, run.count + 1))
        if len(given) != run.count:
            raise ValueError("the algorithm returned the wrong number of bundles")
        self._returns_bundles &= type(returned) is tuple and all(type(b) is Line for b in given)
        listed = [each if own_shape(each) else hooks.call(list)(each) for each in given]
        bundles, good = list(map(shape_of, listed)), terms.placeholder()
        owners = terms.count(each.has(good) for each in bundles)
        allowed = terms.count([run.goods.has(good)])
        misplaced = terms.not_(
            (terms.at_least if self.claim.partial else terms.equal)(allowed, owners)
        )
        pairs = zip(bundles, listed, strict=True)
        repeats = (
            terms.equal(shape.size, len(each)) for shape, each in pairs if not own_shape(each)
        )
        run.require(
            "the bundles partition the goods",
            terms.and_(*repeats, terms.not_(some(good, misplaced))),
        )
        return bundles

    def _within(self, bound: Any) -> None:
        run, m, polynomial = self.run, self.run.goods.size, self._queries(self.run.path)
        queries = costs.as_term(polynomial, m, run.n)
        if run.fixed is not None:  # No set is asked twice.
            sets = sum(
                comb(run.fixed + 1, 2 * k)
                for k in range(1, min(run.path.cost.blocks, run.fixed) + 1)
            )
            queries = terms.smaller(queries, terms.number(run.functions * sets))
        what = f"the bound allows {costs.polynomial_text(polynomial)} queries"
        fits = shared_statement(
            run, (bound, queries), _allows, bound, index(queries), index(m), index(run.n)
        )
        if fits in self._fitting:
            return
        scope = calls.in_scope(self.claim, run.goods, *self.designated)
        for least in (0, *_FEW_GOODS) if run.fixed is None and not run.numbers else (0,):
            if self.ledger.shows(
                Obligation(what, run.path.line, (scope, terms.at_least(m, least)), fits, ())
            ):
                self.counted_from = max(self.counted_from, least)
                self._fitting.add(fits)
                return
        run.require(what, fits)


def _allows(bound: Any, queries: Any, m: Any, n: Any) -> Any:
    return queries <= current.get().read(bound)(m, n)


def _make_up_the_line(bundles: Outcome) -> bool:
    cuts = list(accumulate((each.size for each in bundles), initial=0))
    return all_of(each == bundles.goods[cuts[k] : cuts[k + 1]] for k, each in enumerate(bundles))
