"""One claim, for one number of agents: its lemmas, its program, and all that is owed of that."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cache, partial, reduce
from operator import or_

from verified.engines.inspection import reachable
from verified.engines.prover import guessing, witnesses
from verified.engines.prover.compiler import claims
from verified.engines.prover.compiler.context import Context
from verified.engines.prover.obligations import costs
from verified.engines.prover.obligations.cases import branch_tests, cases_of, outcomes, parts_of
from verified.engines.prover.obligations.costs import Costs
from verified.engines.prover.obligations.generation import Fact, Obligation, Obligations, Place
from verified.engines.prover.obligations.instances import Effort
from verified.engines.prover.obligations.known import Known
from verified.engines.prover.obligations.models import Model
from verified.engines.prover.obligations.questions import Questions
from verified.engines.prover.program.definitions import Definitions
from verified.engines.prover.program.printing import program_text
from verified.engines.prover.program.statements import (
    Call,
    Check,
    Each,
    Failure,
    Loop,
    Program,
    statements_in,
)
from verified.model.claims import Claim
from verified.model.classes import UtilityClass
from verified.model.errors import Undecided
from verified.model.primitives import Subroutine
from verified.model.properties import BlockBound, Contiguous, InOrder, Property
from verified.model.results import MOST_GOODS
from verified.model.source import shown_path
from verified.terms import language as terms
from verified.terms.language import FALSE, Symbol, Term, at_least

_MOST_CASES, _MOST_COUNTED = 24, 100
"""Into how many cases a goal is split, and the count of queries."""
_FEW_GOODS = (0, 1, 2, 4, 7)
"""A bound on queries may hold by the count of a proof only from one of these sizes on."""


class Open(Undecided):
    """An obligation that could not be shown. Unless the solver gave up, there is a model."""

    def __init__(self, obligation: Obligation, model: Model | None) -> None:
        check = obligation.check
        what = (
            check.what
            if check.failure is Failure.UNSUPPORTED
            else f"it could not be shown that {check.what}"
        )
        super().__init__(f"{check.line}: {what}".removeprefix(": "))
        self.obligation, self.model = obligation, model


class TooManyQueries(Open):
    """The count of the proof does not show the bound."""


@dataclass
class Proof:
    """`goods` and `agents` are None for every number."""

    claim: Claim
    agents: int | None
    goods: int | None
    scripts: list[tuple[str, str]] | None = None
    """If they are wanted: what was shown, and the script that z3 found unsatisfiable."""
    callers: tuple[Claim, ...] = ()
    if_it_drags: Callable[[], None] = lambda: None
    on_a_step: Callable[[Place, Term], None] = lambda place, goal: None
    """Is told of each goal that the solver has just shown."""
    guessing: bool = True
    lemmas: dict[Program, Proof] = field(default_factory=dict)
    dropped: set[Check] = field(default_factory=set)
    solver_calls: int = 0
    counted_from: int = 0
    """On fewer goods, the query bound is still to be checked."""

    unrolled: set[type] = field(default_factory=set)
    defers_to_every_n: bool = False
    most_goods_run: int = MOST_GOODS

    def __post_init__(self) -> None:
        self.setting = claims.setting_of(self.claim, self.agents, self.goods)

    def context(self) -> Context:
        self.questions = Questions(Definitions(self.setting))
        self.plain = self.questions
        self._cases: dict[tuple[Term, ...], tuple[Questions, Known, int]] = {}
        facts: dict[Term, Fact] = {}

        def is_possible(guard: tuple[Term, ...]) -> bool:
            known = tuple(facts.setdefault(each, Fact(each, "")) for each in c.assumed)
            return not asked.shows(
                Place(known, guard), FALSE, Effort.USUAL if self.goods is None else Effort.BRIEF
            )

        asked = Questions(self.questions.definitions)
        c = claims.context_of(self.claim, self.questions.definitions, is_possible)
        self.traced, self.sources = c.traced, c.sources
        c.callers, c.line = self.callers, first_line(self.claim)
        c.guess = guessing.guess if self.guessing else c.guess
        for program, proof in self.lemmas.items():
            c.lemmas[id(proof.claim.algorithm)] = (
                *c.lemmas.get(id(proof.claim.algorithm), ()),
                program,
            )
        for key, alike in c.lemmas.items():  # The results of one call are either cuts or bundles.
            c.lemmas[key] = tuple(x for x in alike if _sorts(x) == _sorts(alike[0]))
        return c

    def compile(self, *, proving: bool = True) -> Program:
        self._find_lemmas(proving)
        self.context_of_the_program = self.context()
        self.program = claims.program(self.context_of_the_program)
        self.unrolled = self.context_of_the_program.unrolled
        self.most_goods_run = self.context_of_the_program.most_goods
        return self.program

    def _find_lemmas(self, proving: bool) -> None:
        claim = self.claim
        for lemma in claim.using if not claim.weighted else ():
            if lemma in (*self.callers, claim):
                circle = " -> ".join(each.id for each in (*self.callers, claim, lemma))
                raise Undecided(f"the lemmas go round in a circle: {circle}")
            cuts = any(
                InOrder in each.ensures for each in claim.using if each.algorithm is lemma.algorithm
            )
            try:
                if (proof := self._lemma(lemma, cuts, proving)) and _includes(
                    lemma.utilities, self.setting.utilities
                ):
                    self.lemmas[proof.program] = proof
            except Undecided as undecided:
                raise Undecided(f"it uses {lemma.id}, which is not proved: {undecided}") from None

    def _lemma(self, lemma: Claim, cuts: bool, proving: bool) -> Proof | None:
        """A proof for any line, or else for 0..m-1. None if it cannot stand in for a call."""
        callers, bare = (*self.callers, self.claim), replace(lemma, ensures=lemma.properties)
        fresh = partial(
            Proof, agents=lemma.agents[0], goods=None, callers=callers, if_it_drags=self.if_it_drags
        )
        fits = isinstance(lemma.algorithm, Subroutine) and not (
            lemma.partial or lemma.weighted or lemma.always or lemma.parameters
        )
        blocks = self.claim.block_bound is not None and lemma.block_bound is not None
        for any_line in (True, False)[blocks:] if fits else ():
            left_out = [Contiguous] * any_line + [InOrder] * cuts
            kept = tuple(
                each
                for each in lemma.ensures
                if (blocks if isinstance(each, BlockBound) else isinstance(each, Property))
                and each not in left_out
            )
            proof = fresh(
                replace(lemma, ensures=kept), scripts=None if self.scripts is None else []
            )
            proof.setting = replace(proof.setting, functions=Symbol("functions", low=1)())
            proof._find_lemmas(proving)
            if program := claims.lemma(proof.context(), in_order=cuts, any_line=any_line):
                proof.program = program
                steps = tuple(dict.fromkeys(each.steps for each in callers))
                used = tuple(map(id, proof.used))
                key = lemma, kept, self.scripts is None, steps, used, program_text(program)
                if proving and key in _proved:
                    return _proved[key]
                with suppress(Open):
                    if proving:
                        proof.settle()
                        _proved[key] = proof
                    return proof
        if proving:
            stated = fresh(bare)
            stated.compile()
            stated.settle()
        return None

    def is_vacuous(self) -> bool:
        return bool(self.program.requires) and self.plain.shows(
            Obligations(self.program).start, FALSE, Effort.USUAL
        )

    def settle(self) -> None:
        """Show all that is owed, or raise `Open`."""
        self._cuts = any(
            isinstance(x, Call) or (isinstance(x, Each) and x.members.op == "probes")
            for x in statements_in(self.program.body)
        )
        # Sums at open places are hard for z3 unless it is known which places they are.
        self._tables = self.setting.agents.constant is None
        by_cases = self._tables or (self.setting.utilities.additive and self._cuts)
        self._most_cases = _MOST_CASES if by_cases else 1
        self._tests = branch_tests(self.program, busy=not self._tables)
        self._unaided: list[list[tuple[str, str]]] = []
        loops = [each for each in statements_in(self.program.body) if isinstance(each, Loop)]
        written = [x for x in loops if any(y.failure is Failure.CLAIM for y in x.invariants)]

        def guesses(among: list[Loop], what: str = "") -> frozenset[Check]:
            own = (x for each in among for x in each.invariants if x.failure is Failure.GUESS)
            return frozenset(each for each in own if what in each.what)

        hopeless = (
            witnesses.false_guesses(self.claim, self.program, self.most_goods_run)
            if guesses(loops)
            else set()
        )
        # Whoever writes an invariant has mostly said what matters, and each guess takes time.
        fewer = [guesses(loops), guesses(loops, guessing.PROPERTY)] * (len(written) == len(loops))
        fewer += [guesses(written, guessing.PROPERTY)]
        for left_out in dict.fromkeys(each - hopeless for each in fewer):
            with suppress(Open):
                if left_out:
                    return self._settle_without(hopeless | left_out, Effort.USUAL)
        return self._settle_without(hopeless, Effort.FULL)

    def _settle_without(self, dropped: set[Check], effort: Effort) -> None:
        self.dropped, before = dropped, -1
        while before < len(dropped):
            before, scripts, self.obligations = (
                len(dropped),
                list[tuple[str, str]](),
                Obligations(self.program, set(dropped)),
            )
            self._start_afresh()
            for each in self.obligations.owed:
                guess = each.invariant if each.check.failure is Failure.GUESS else None
                tried = (
                    Effort.LEAST if self._tables and _depth(each.check.test) < 2 else Effort.USUAL
                )
                if guess and guess not in dropped and not self._shows(each, tried, scripts):
                    dropped.add(guess)
        owed = [each for each in self.obligations.owed if each.check.failure is not Failure.GUESS]
        owed.sort(
            key=lambda each: not each.check.is_a_refusal
        )  # That is the better reason to give.
        unaided = len(owed) == len(self.obligations.owed)
        # What was shown with no guess at all need not be shown again with some.
        scripts += (x for each in self._unaided for x in each)
        for each in owed[len(self._unaided) :]:
            if not self._shows(each, effort, own := list[tuple[str, str]]()):
                raise Open(each, self.questions.model)
            scripts += own
            self._unaided += [own] * unaided
        self._shown = scripts
        results = terms.make(
            "keys", terms.KEYS, None, tuple(each.value for each in self.program.results)
        )
        bounds, self.paths = (
            cache(self.bounds),
            len(cases_of(self.setting, results, self._tests, self._most_cases)),
        )
        counts = [
            Costs(
                self.obligations,
                bounds,
                lambda lemma: self.lemmas[lemma].queries,
                Known(self.setting, each, with_bounds=False),
                bool(self.claim.query_bounds or self.claim.comparison_bounds),
            )
            for each in cases_of(
                self.setting,
                results,
                costs.steady(self.program, branch_tests(self.program, busy=False)),
                _MOST_COUNTED if self.claim.query_bounds and self._cuts else 1,
            )
        ]
        self.queries = reduce(or_, map(Costs.total, counts))
        for bound in self.claim.general.query_bounds:
            self._within(bound.bound, self.queries, "queries")
        for bound in self.claim.general.comparison_bounds:
            made = reduce(or_, (each.comparisons(self.program.body) for each in counts))
            self._within(bound.bound, made, "comparisons")
        if self.scripts is not None:
            self.scripts += [*(x for each in self.used for x in each.scripts or ()), *scripts]

    def _start_afresh(self) -> None:
        """What was assumed of guesses that are dropped since must be forgotten."""
        self._cases.clear()
        self.plain.rest()

    def _shows(self, owed: Obligation, effort: Effort, scripts: list[tuple[str, str]]) -> bool:
        for case in (
            cases_of(self.setting, owed.check.test, self._tests, self._most_cases)
            if owed.check.failure is Failure.CLAIM or self._tables
            else [()]
        ):
            owed_here = owed.place.under(*case)
            self.questions = self._asking(owed_here) if self._cuts or self._tables else self.plain
            for whole in parts_of(self.questions.definitions.unfold(owed.check.test)):
                shows = partial(self._follows, owed.check, scripts)
                parts = outcomes(
                    owed_here, whole, partial(shows, goal=FALSE, effort=Effort.NO_LAWS)
                )
                if not all(shows(place, goal, effort) for place, goal in parts):
                    return False
        return True

    def _follows(
        self, check: Check, scripts: list[tuple[str, str]], place: Place, goal: Term, effort: Effort
    ) -> bool:
        self.if_it_drags()
        calls, shown = self.questions.calls, self.questions.shows(place, goal, effort)
        self.solver_calls += self.questions.calls - calls
        if shown:
            self.on_a_step(place, goal)
        if shown and self.scripts is not None and self.questions.script:
            scripts.append(
                (f"{self.claim.id}: {check.what} ({check.line})", self.questions.script())
            )
        return shown

    def _asking(self, place: Place) -> Questions:
        """Questions in which what plainly follows at this place is taken for granted."""

        questions, known, time = self._cases.get(place.guard, (None, None, 0))
        if questions is None or known is None or place.time < time:
            known = Known(self.setting, place.guard)
            questions = Questions(known.definitions)
        known.hear(place.facts)
        self._cases[place.guard] = questions, known, place.time
        if questions is not self.questions:
            self.questions.rest()
        return questions

    def shows(self, owed: Obligation, effort: Effort) -> bool:
        return self._shows(owed, effort, [])

    def bounds(self, place: Place, goal: Term) -> bool:
        return self._shows(
            Obligation(place, Check(goal, "a loop asks so much at most", "")),
            Effort.USUAL,
            self._shown,
        )

    def _within(self, bound: Callable[[int, int], int], count: costs.Polynomial, unit: str) -> None:
        what = f"the bound allows {costs.polynomial_text(count)} {unit}"
        checks = claims.bound_allows(
            self.context_of_the_program, bound, costs.as_term(count, self.setting), what
        )
        for least in (
            _FEW_GOODS if self.goods is None and self.agents and not self.claim.parameters else (0,)
        ):
            place = self.obligations.start.under(at_least(self.setting.goods, least))
            failed = next(
                (
                    x
                    for x in checks
                    if not self._shows(Obligation(place, x), Effort.FULL, self._shown)
                ),
                None,
            )
            if failed is None:
                self.counted_from = max(self.counted_from, least)
                return
        assert failed is not None
        raise TooManyQueries(Obligation(place, failed), self.questions.model)

    @property
    def used(self) -> list[Proof]:
        """The lemmas that it rests on, each after its own."""
        calls = (each for each in statements_in(self.program.body) if isinstance(each, Call))
        own = [self.lemmas[lemma] for each in calls for lemma in each.lemmas]
        return list({id(x): x for each in own for x in (*each.used, each)}.values())


_proved: dict[object, Proof] = {}
"""The lemmas that this process has proved. One is proved again if its program has changed."""


@terms.remembered
def _depth(test: Term) -> int:
    """How deeply its quantifiers are nested."""
    inner = (_depth(each) for each in test.args if each.sort == terms.BOOL)
    return max(inner, default=0) + (test.op == "all")


def _sorts(lemma: Program) -> tuple[list[str], list[str]]:
    return [x.sort for x in lemma.parameters], [x.variable.sort for x in lemma.results]


def _includes(wide: UtilityClass, narrow: UtilityClass) -> bool:
    """Whether each function of one class has all the traits of another that a law speaks of.

    A limit on the values is about goods if a class is additive, and else about sets.
    """
    limits = wide.top, wide.distinct
    return (
        wide.additive <= narrow.additive
        and (not wide.by_size or (narrow.by_size and not narrow.additive))
        and wide.sign in (0, narrow.sign)
        and (
            limits == (None, None)
            or (*limits, wide.additive, None)
            == (narrow.top, narrow.distinct, narrow.additive, narrow._limit)
        )
    )


def first_line(claim: Claim) -> str:
    codes = [function.__code__ for function in reachable(claim)[:1]]
    return "".join(f"{shown_path(each.co_filename)}:{each.co_firstlineno}" for each in codes)
