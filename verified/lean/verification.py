"""The proof that a definition meets its claim: one rule of `Rules.lean` for each statement."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from math import inf
from typing import Any

from verified.engines.prover.obligations import costs
from verified.engines.prover.obligations.costs import Costs, Polynomial, polynomial
from verified.engines.prover.obligations.generation import Place
from verified.engines.prover.obligations.known import Known
from verified.engines.prover.program import expressions as lines
from verified.engines.prover.program.statements import (
    Assignment,
    Block,
    Branch,
    Call,
    Check,
    Choice,
    Each,
    Failure,
    Loop,
    Program,
    Query,
    Repeat,
    Statement,
    assigned,
    statements_in,
)
from verified.engines.prover.proof import Proof
from verified.lean import expressions as ex
from verified.lean.expressions import BOOL, INT, Node, Unsupported, node
from verified.lean.steps import Steps, Truth, is_plain
from verified.lean.translation import is_idle, pattern, round_of, type_of
from verified.terms import language as terms
from verified.terms.language import Symbol, Term

Counted = tuple[str, Polynomial]
"""A proof, and the queries that it has paid for."""
_TABLE = ex.TRUE, ex.TRUE
_FACTORS = {
    costs.M: "m.toNat", costs.N: "n.toNat",
    costs.LOG_M: "(ceilLog2 m).toNat", costs.LOG_CUTS: "(ceilLog2 (m + 1)).toNat",
}  # fmt: skip


@dataclass(frozen=True)
class Lemma:
    theorem: str
    parameters: list[Node]
    requires: list[Node]
    results: list[Node]
    ensures: list[tuple[Node, Term | None]]
    queries: Polynomial


@dataclass(frozen=True)
class Scope:
    known: tuple[Truth, ...]
    variables: frozenset[Node]
    paid: tuple[tuple[Node, Node], ...] = ()
    loop: Loop | None = None

    def knowing(self, *truths: Truth, variables: Sequence[Node] = ()) -> Scope:
        return replace(self, known=self.known + truths, variables=self.variables.union(variables))


def cost_text(queries: Polynomial) -> str:
    for factor in (x for factors in queries for x in factors if x not in _FACTORS):
        raise Unsupported(f"a count of queries in terms of {factor} has no translation")
    parts = (
        " * ".join([str(k), *map(_FACTORS.__getitem__, x)]) for x, k in sorted(queries.items())
    )
    return f"({' + '.join(parts) or 0})"


def bounds_of(symbol: Symbol, variable: Node) -> list[Node]:
    """What the prover takes for granted of a variable."""
    value, found = variable, []
    if value.sort == f"{INT} → {INT}" and symbol.low > -inf:
        return [node("atLeast", BOOL, ex.literal(int(symbol.low)), value)]
    if value.sort not in (INT, *ex.LINES):
        return []
    if value.sort == ex.NUMBERS and symbol.low > -inf:
        found.append(
            node(
                "all",
                BOOL,
                value,
                ex.function(ex.at_most(ex.literal(int(symbol.low)), node("bound", INT, data=0))),
            )
        )
    if value.sort == INT and symbol.low > -inf:
        found.append(ex.at_most(ex.literal(int(symbol.low)), value))
    if symbol.high < inf:
        found.append(
            ex.at_most(
                value if value.sort == INT else node("size", INT, value),
                ex.literal(int(symbol.high)),
            )
        )
    return found


def conjunction(steps: Steps, formulas: Sequence[Node]) -> str:
    return "".join(f"{steps.text(each)} = true ∧ " for each in formulas) + "True"


def taken_apart(name: str, stated: Sequence[tuple[Node, Term | None]]) -> list[Truth]:
    return [
        Truth(x, f"{name}{'.2' * k}.1", term, is_plain(x)) for k, (x, term) in enumerate(stated)
    ]


def together(proofs: Sequence[str]) -> str:
    return f"⟨{', '.join([*proofs, 'trivial'])}⟩" if proofs else "trivial"


class Verification:
    """Unless it `counts`, every query is free."""

    def __init__(
        self, steps: Steps, proof: Proof, lemmas: dict[Program, Lemma], casts: str, *, counts: bool
    ) -> None:
        self.steps, self.proof, self.lemmas, self.counts = steps, proof, lemmas, counts
        self.translation, self.of, self.casts = steps.translation, steps.translation.of, casts
        self.places = proof.obligations.places
        known = Known(proof.setting, (), with_bounds=False)
        self.costs = Costs(
            proof.obligations, proof.bounds, lambda x: lemmas[x].queries, known, True
        )

    def whole(self, scope: Scope, finish: Callable[[Scope], str]) -> Counted:
        """`finish` proves the postcondition."""
        body = self.proof.program.body
        if not (self.counts and self.costs.total() and self.costs.tables):
            return self._block(body, scope, finish)
        functions = self.proof.setting.functions
        proof, queries = self._block(body, replace(scope, paid=(_TABLE,)), finish)
        table = (
            polynomial(costs.M, costs.N)
            if functions.constant is None
            else polynomial(costs.M, scale=functions.constant)
        )
        return (
            f".payTable {self._text(functions)} {cost_text(queries)} ({proof}) (by grind)",
            queries + table,
        )

    def shown(self, goal: Node, scope: Scope, place: Place, check: Check) -> str:
        return self.steps.shown(goal, scope.known, self.proof, place, check)

    def _text(self, term: Term) -> str:
        return self.steps.text(self.of(term))

    def _block(self, block: Block, scope: Scope, finish: Callable[[Scope], str]) -> Counted:
        kept = [
            x
            for x in block
            if not is_idle(x) and not (isinstance(x, Check) and x in self.proof.dropped)
        ]
        if not kept:
            return f".pure {finish(scope)}", Counter()
        first, *rest = kept
        wanted = self._worth_paying(first, rest, scope)
        if wanted is not None:
            proof, queries = self._block(kept, replace(scope, paid=(wanted, *scope.paid)), finish)
            asked = " ".join(map(self.steps.text, wanted))
            return (
                f".pay {asked} {cost_text(queries)} (\n{proof}) (by grind)",
                queries + polynomial(),
            )
        return self._statement(first, scope, lambda after: self._block(rest, after, finish))

    def _worth_paying(
        self, first: Statement, rest: Block, scope: Scope
    ) -> tuple[Node, Node] | None:
        """A query that may recur is paid for before the branch or loop in which it is asked."""
        if not self.counts:
            return None
        later = set(self._queries(rest)) if isinstance(first, Branch) else None
        for each in self._queries([first]):
            is_due = each[0].variables | each[1].variables <= scope.variables and (
                later is None or each in later
            )
            if is_due and self._payment(*each, scope, None) is None:
                return each
        return None

    def _queries(self, block: Block) -> Iterator[tuple[Node, Node]]:
        return (
            (self.of(x.function), self.of(x.goods))
            for x in statements_in(block)
            if isinstance(x, Query)
        )

    def _payment(self, function: Node, line: Node, scope: Scope, query: Query | None) -> str | None:
        """Without the statement, it only says whether there is one."""
        if not self.counts:
            return "trivial"
        most = self._most_goods(line)
        for k, each in enumerate((*scope.paid, None)):
            if each == (function, line):
                found = ".inl ⟨rfl, rfl⟩"
            elif (each is _TABLE and most <= 1) or (each is None and most == 0):
                size, agents = node("size", INT, line), self.proof.setting.functions
                parts = [
                    ex.at_most(ex.literal(0), function),
                    ex.below(function, self.of(agents)),
                    ex.at_most(size, ex.literal(1)),
                ]
                goal = ex.joined("and", parts) if each else ex.equal(size, ex.literal(0))
                found = ".inl " if each else "of_decide_eq_true "
                if query is not None:
                    test = terms.within(terms.ZERO, query.function, agents) if each else terms.TRUE
                    found += self.shown(
                        goal,
                        scope,
                        self.places[id(query)],
                        Check(test, "the query is paid for", query.line),
                    )
            else:
                continue
            return "(.inr " * k + f"({found})" + ")" * k
        for choice, rule in ((line, "eitherLine"), (function, "eitherAgent")):
            if choice.op == "ite":
                pairs = [(function, x) if choice is line else (x, line) for x in choice.args[1:]]
                arms = [self._payment(*each, scope, query) for each in pairs]
                if None not in arms:
                    return f"(Meets.{rule} {self.steps.text(choice.args[0])} {arms[0]} {arms[1]})"
        return None

    def _most_goods(self, line: Node) -> float:
        if line.op == "ite":
            return max(map(self._most_goods, line.args[1:]))
        return (
            1
            if line.op == "good"
            else 0
            if line.op == "goods" and line.args[1] is line.args[2]
            else inf
        )

    def _statement(
        self, statement: Statement, scope: Scope, rest: Callable[[Scope], Counted]
    ) -> Counted:
        steps, place = self.steps, self.places.get(id(statement), Place())
        match statement:
            case Query(function, goods):
                proof, queries = rest(scope)
                return (
                    f".ask {self._payment(self.of(function), self.of(goods), scope, statement)} "
                    f"<|\n{proof}",
                    queries,
                )
            case Check(test):
                rule = "know" if statement.failure is Failure.GUESS else "check"
                shown, truth = (
                    self.shown(self.of(test), scope, place, statement),
                    steps.assumed(self.of(test), test),
                )
                proof, queries = rest(scope.knowing(truth))
                return (
                    f".{rule} (c := {self._text(test)}) {shown} fun {truth.proof} =>\n{proof}",
                    queries,
                )
            case Choice(chosen, among):
                x, options = self.of(chosen), self.of(among)
                if among.sort == terms.INT:
                    some = Check(
                        terms.less(terms.ZERO, among),
                        "there is something to choose",
                        statement.line,
                    )
                    rule = (
                        f"choose {self.shown(ex.below(ex.literal(0), options), scope, place, some)}"
                    )
                    facts = [ex.at_most(ex.literal(0), x), ex.below(x, options)]
                else:
                    rule, facts = (
                        "shuffle",
                        [node("subset", BOOL, options, x), node("subset", BOOL, x, options)],
                    )
                truth = steps.assumed(ex.joined("and", facts), statement.fact)
                proof, queries = rest(scope.knowing(truth, variables=[x]))
                return f".{rule} fun {x.data} {truth.proof} =>\n{proof}", queries
            case Repeat(state):
                assert scope.loop is not None
                return f".again {self._again(scope.loop, state, scope, place)}", Counter()
        made = self.translation.made_in([statement])
        rules: dict[type, Callable[..., Any]]
        rules = {Branch: self._branch, Each: self._each, Loop: self._loop, Call: self._call}
        compound = rules[type(statement)]
        (first, own), stated = compound(statement, scope, made)
        name = f"h{next(steps.serials)}"
        proof, queries = rest(scope.knowing(*taken_apart(name, stated), variables=made))
        mid = (
            f"fun ({pattern(made)} : {type_of(made)}) => "
            f"{conjunction(steps, [x for x, _ in stated])}"
        )
        return (
            f".bind ({mid}) {cost_text(own)} {cost_text(queries)} (\n"
            f"{first}) (fun {pattern(made)} {name} =>\n{proof}) (by grind)",
            own + queries,
        )

    def _gathered(self, block: Block, scope: Scope) -> tuple[Counted, list[Truth] | None, str]:
        """A proof with a gap for its postcondition, and what is newly known there, if reached."""
        gap, ends = f"?gap{next(self.steps.serials)}?", list[Scope]()
        counted = self._block(block, scope, lambda last: ends.append(last) or gap)  # type: ignore[func-returns-value]
        return counted, list(ends[0].known[len(scope.known) :]) if ends else None, gap

    def _branch(
        self, branch: Branch, scope: Scope, made: list[Node]
    ) -> tuple[Counted, list[tuple[Node, Term | None]]]:
        test, arms = self.of(branch.test), []
        for block, formula in ((branch.then, test), (branch.otherwise, ex.negation(test))):
            taken = self.steps.assumed(formula, is_a_test=True)
            counted, found, gap = self._gathered(block, scope.knowing(taken))
            arms.append(
                (
                    taken,
                    counted,
                    [Truth(ex.FALSE, "", terms.FALSE)] if found is None else found,
                    gap,
                )
            )
        most, parts = arms[0][1][1] | arms[1][1][1], []
        for k, (taken, (proof, queries), _, gap) in enumerate(arms):
            proofs = [
                f"orT2 {each.proof}" if j == k else f"unless{j + 1} {taken.proof}"
                for j, arm in enumerate(arms)
                for each in arm[2]
            ]
            spare = f"{cost_text(queries)} {cost_text(most - queries)}"
            parts.append(
                f"(fun {taken.proof} => .within {spare} (\n"
                f"{proof.replace(gap, together(proofs))}) (by grind))"
            )
        stated = [
            (ex.implication(arm[0].formula, each.formula), each.term)
            for arm in arms
            for each in arm[2]
        ]
        return (f".branch (c := {self.steps.text(test)}) {' '.join(parts)}", most), stated

    def _rounds(
        self, loop: Each | Loop, count: Node, term: Term, body: Polynomial, scope: Scope
    ) -> tuple[Polynomial, str]:
        if not body:
            return Counter(), "(.inl rfl)"
        rounds = self.costs.rounds(loop)
        cost_text(rounds)
        most = costs.as_term(rounds, self.proof.setting)
        check = Check(
            terms.at_least(most, term),
            f"the loop has at most {costs.polynomial_text(rounds)} rounds",
            loop.line,
        )
        shown = self.shown(ex.at_most(count, self.of(most)), scope, self.places[id(loop)], check)
        return (
            rounds,
            f"(Meets.atMost (r := {ex.argument(self.of(most))}) {shown} (by {self.casts}))",
        )

    def _each(
        self, each: Each, scope: Scope, made: list[Node]
    ) -> tuple[Counted, list[tuple[Node, Term | None]]]:
        member, members = self.of(each.member), self.of(each.members)
        inside = self.steps.assumed(node("has", BOOL, members, member), is_a_test=True)
        proof, queries = self._block(
            each.body, scope.knowing(inside, variables=[member]), lambda _: "trivial"
        )
        rounds, few = self._rounds(
            each, node("size", INT, members), lines.size(each.members), queries, scope
        )
        rule = (
            f".each {cost_text(rounds)} {cost_text(queries)} {few} "
            f"(fun {member.data} {inside.proof} =>\n{proof}) (by grind)"
        )
        return (rule, costs.times(rounds, queries)), []

    def _invariants(self, loop: Loop) -> list[tuple[Node, Check, Term | None]]:
        """Each with the part that is owed, and the fact that it belongs to."""
        variables = zip(loop.start, self.translation.values(loop.start), strict=True)
        bounded = Check(terms.TRUE, "a variable keeps its bounds", loop.line)
        return [
            (x, bounded, None)
            for each, variable in variables
            for x in bounds_of(each.variable, variable)
        ] + [
            (self.of(part), replace(each, test=part), each.test)
            for each in loop.invariants
            if each not in self.proof.dropped
            for part in terms.conjuncts(each.test)
        ]

    def _kept(self, loop: Loop, state: Sequence[Assignment], scope: Scope, place: Place) -> str:
        values = self.translation.values(state)
        return together(
            [
                self.shown(
                    ex.substituted(x, values),
                    scope,
                    place,
                    replace(check, test=assigned(check.test, state)),
                )
                for x, check, _ in self._invariants(loop)
            ]
        )

    def _again(self, loop: Loop, state: Sequence[Assignment], scope: Scope, place: Place) -> str:
        measure = self.of(loop.measure)
        falls = ex.below(ex.substituted(measure, self.translation.values(state)), measure)
        goals = (
            (
                ex.at_most(ex.literal(0), measure),
                terms.at_least(loop.measure, 0),
                self.places[id(loop.body)],
            ),
            (falls, terms.less(assigned(loop.measure, state), loop.measure), place),
        )
        shown = (
            self.shown(x, scope, at, Check(test, "`decreases` falls", loop.line))
            for x, test, at in goals
        )
        return f"⟨{self._kept(loop, state, scope, place)}, andT {' '.join(shown)}⟩"

    def _loop(
        self, loop: Loop, scope: Scope, made: list[Node]
    ) -> tuple[Counted, list[tuple[Node, Term | None]]]:
        steps, state = self.steps, self.translation.values(loop.start)
        start, name = (
            self._kept(loop, loop.start, scope, self.places[id(loop)]),
            f"h{next(steps.serials)}",
        )
        invariants = taken_apart(name, [(x, term) for x, _, term in self._invariants(loop)])
        not_negative = Check(
            terms.at_least(loop.measure, 0), "`decreases` is not negative", loop.line, Failure.GUESS
        )
        self.places[id(not_negative)] = self.places[id(loop.body)]
        inner = replace(scope.knowing(*invariants, variables=list(state)), loop=loop)
        (proof, queries), found, gap = self._gathered(
            round_of(replace(loop, body=[not_negative, *loop.body])), inner
        )
        known = [*invariants, *(found or ())]
        count = node("add", INT, ex.substituted(self.of(loop.measure), state), ex.literal(1))
        rounds, few = self._rounds(
            loop, count, assigned(loop.measure, loop.start) + 1, queries, scope
        )
        over = f"fun ({pattern(state)} : {type_of(state)}) =>"
        first = ", ".join(map(steps.text, state.values()))
        rule = (
            f".loop (s := (({first}) : {type_of(state)})) ({over} "
            f"{conjunction(steps, [x.formula for x in invariants])}) "
            f"({over} {self._text(loop.measure)}) "
            f"{cost_text(rounds)} {cost_text(queries)} "
            f"{few} {start} (fun {pattern(state)} {name} =>\n"
            f"{proof.replace(gap, together([x.proof for x in known]))}) (by grind)"
        )
        return (rule, costs.times(rounds + polynomial(), queries)), [
            (x.formula, x.term) for x in known
        ]

    def _call(
        self, call: Call, scope: Scope, made: list[Node]
    ) -> tuple[Counted, list[tuple[Node, Term | None]]]:
        [program], place = call.lemmas[:1], self.places[id(call)]
        if call.lemmas[1:]:
            raise Unsupported(f"{call.line}: a call with several lemmas has no translation")
        lemma, arguments = self.lemmas[program], list(map(self.of, call.arguments))
        values = dict(zip([*lemma.parameters, *lemma.results], [*arguments, *made], strict=True))
        tests = [*call.stated(program, program.requires), *[terms.TRUE] * len(lemma.requires)]
        met = [
            self.shown(
                ex.substituted(x, values),
                scope,
                place,
                Check(test, f"the call meets the assumptions of {program.name}", call.line),
            )
            for x, test in zip(lemma.requires, tests, strict=False)
        ]
        facts = dict(
            zip(
                (x.test for x in program.ensures),
                call.stated(program, program.ensures),
                strict=True,
            )
        )
        used = " ".join([lemma.theorem, *map(self.steps.text, arguments), *met])
        free = "absurd free some" if self.counts else "trivial"
        stated = [
            (ex.substituted(x, values), facts.get(term) if term is not None else None)
            for x, term in lemma.ensures
        ]
        return (f".call ({used}) fun _ _ free some => {free}", lemma.queries), stated
