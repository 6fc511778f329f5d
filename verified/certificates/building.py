"""Makes the certificate of a claim that holds, by walking every path of its code."""

from __future__ import annotations

import gzip
import json
from collections.abc import Iterable
from dataclasses import asdict, replace
from functools import partial, reduce
from typing import Any

from verified.certificates import checker
from verified.certificates.checker import Event, Form, Literal, Statement
from verified.certificates.reasons import Reasons
from verified.certificates.tracing import Trace, statement_of
from verified.engines.inspection import unreached
from verified.engines.paths.explorer import Explorer
from verified.engines.paths.variables import set_value
from verified.engines.symbolic.regions import Regions
from verified.model.bundle import from_mask
from verified.model.claims import Claim
from verified.model.errors import InputError, Undecided
from verified.model.results import Result, Verdict
from verified.model.values import value_term
from verified.terms.language import Term, at_least, is_known, not_

MOST_NODES = 5_000_000


class _Unfair(Exception):
    """Some leaf has no reason."""


def certified(claim: Claim, agents: int, goods: int) -> Result | None:
    """A verdict that comes with its part of a certificate. None: the claim is not shown to hold."""
    statement = statement_of(claim, agents, goods)
    builder, problem = _Builder(claim, statement), None
    try:
        text = json.dumps(builder.build(), separators=(",", ":"))
        shown = checker.established(json.loads(text))
    except (_Unfair, checker.Rejected, checker.Malformed, Undecided) as reason:
        problem = reason
    if problem is not None or builder.stepped:
        # A certificate has no word on steps, and none on why a claim fails.
        regions = partial(Regions, claim.utilities, claim.functions(agents), goods)
        walked = Explorer(claim, agents, goods, regions).explore((), None)[0]
        if walked.counterexample or walked.undecided:
            return None
    if problem is not None:
        raise InputError(f"no certificate can be made for {claim.id}: {problem}")
    return replace(
        Result(claim.id, "symbolic", agents, goods, Verdict.HOLDS),
        scope=f"all {statement.utilities} utilities",
        paths=shown.leaves,
        max_queries=shown.most_queries,
        query_bound=statement.query_bound,
        max_blocks=builder.blocks,
        unreached=unreached(claim, builder.reached),
        scripts=(("certificate", text),),
    )


def certificate(checks: Iterable[str]) -> bytes:
    text = f'{{"format":{checker.FORMAT},"checks":[{",".join(checks)}]}}'
    return gzip.compress(text.encode(), mtime=0)


class _Builder:
    def __init__(self, claim: Claim, statement: Statement) -> None:
        self._claim, self._statement = claim, statement
        self._reasons = Reasons(statement.utilities)
        self._regions = Regions(claim.utilities, claim.functions(statement.agents), statement.goods)
        self.reached: set[str] = set()
        self.stepped, self.blocks = False, 0
        self._atoms: dict[Form, Term] = {}

    def build(self) -> dict[str, Any]:
        tree: list[list[Any]] = []
        path: list[Event] = []
        while len(tree) < MOST_NODES:
            # `path` ends with the newest answer, and all before it is in the tree already.
            path = self._extended(path, tree)
            while path and path[-1][1] is not True:
                path.pop()
            if not path:
                forms = [[[[*v, k] for v, k in terms], c] for terms, c in self._reasons.forms]
                lemmas = self._reasons.lemmas
                return {**asdict(self._statement), "forms": forms, "lemmas": lemmas, "tree": tree}
            path[-1] = path[-1][0], False  # type: ignore[assignment]
        raise Undecided(f"its tree has more than {MOST_NODES:,} nodes")

    def _extended(self, start: list[Event], tree: list[list[Any]]) -> list[Event]:
        """Add the nodes of the first path that begins so, up to its leaf or its pruned end."""
        answers = [event[1] for event in start if type(event[1]) is bool]
        if start and not self._possible(_literals(start)):
            return self._pruned(start, tree)
        given, events = iter(answers), list(start)

        def answer(trace: Trace, test: Form) -> bool:
            known = next(given, None)
            if known is not None:
                return bool(known)
            tree.extend(["ask", *each] for each in list(trace.events)[len(events) :])
            tree.append(["if", self._reasons.number(test)])
            events[:] = [*trace.events, (test, True)]
            if self._possible(_literals(events)):
                return True
            self._pruned(events, tree)
            events[-1] = test, False
            return False

        trace = Trace(self._claim, self._statement, answer)
        tree.extend(["ask", *each] for each in list(trace.events)[len(events) :])
        known = _literals(trace.events)
        self.reached |= trace.reached
        self.stepped |= trace.stepped
        asked = (len(from_mask(s).runs) for f, s in trace.events if type(f) is int)
        self.blocks = max([self.blocks, *asked])
        owed = checker.obligations(self._statement, trace.bundles)
        lemmas = [self._reason(known, unfair) for _, unfair in owed]
        tree.append(["leaf", trace.bundles, len(trace.events) - len(known), lemmas])
        return list(trace.events)

    def _pruned(self, events: list[Event], tree: list[list[Any]]) -> list[Event]:
        *known, new = _literals(events)
        tree.append(["pruned", self._reason(known, [new])])
        return events

    def _reason(self, known: list[Literal], new: list[Literal]) -> int:
        lemma = self._reasons.against(_related(known, new)[0], new)
        if lemma is None:
            raise _Unfair
        return lemma

    def _possible(self, literals: list[Literal]) -> bool:
        related, functions = _related(literals, literals[-1:])
        cell: Any = reduce(self._regions.join, map(self._regions.root, functions))
        for test, truth in related:
            literal = self._atom(test) if truth else not_(self._atom(test))
            cell = (
                (cell if literal else None)
                if is_known(literal)
                else self._regions.narrow(cell, literal)
            )
            if cell is None:
                return False
        return True

    def _atom(self, test: Form) -> Term:
        if test not in self._atoms:
            additive = self._claim.utilities.additive
            parts = (k * set_value(f, additive, from_mask(s)) for (f, s), k in test[0])
            self._atoms[test] = at_least(value_term(sum(parts)), -test[1])
        return self._atoms[test]


def _literals(events: Iterable[Event]) -> list[Literal]:
    return [event for event in events if type(event[1]) is bool]  # type: ignore[misc]


def _related(known: list[Literal], new: list[Literal]) -> tuple[list[Literal], set[int]]:
    """The known literals that bear on the new ones, and the utility functions of both."""
    functions = {f for (terms, _), _ in new for (f, _), _ in terms}
    while True:
        related = [each for each in known if any(f in functions for (f, _), _ in each[0][0])]
        more = {f for (terms, _), _ in related for (f, _), _ in terms}
        if more <= functions:
            return related, functions
        functions |= more
