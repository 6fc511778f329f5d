"""One file for a proved claim: the definitions, the program, the theorem, and its proof."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from verified.engines.prover.compiler.claims import bound_allows
from verified.engines.prover.obligations import costs
from verified.engines.prover.program.statements import Check, Program
from verified.engines.prover.proof import Proof
from verified.lean import expressions as ex, prelude
from verified.lean.expressions import BOOL, GOODS, INT, Node, Unsupported, node
from verified.lean.steps import Steps, Truth, Unproved
from verified.lean.translation import Definition, Translation, binders, pattern, type_of
from verified.lean.verification import (
    Lemma,
    Scope,
    Verification,
    bounds_of,
    conjunction,
    cost_text,
    together,
)
from verified.model import fairness, properties
from verified.model.classes import UtilityClass
from verified.model.notation import printable
from verified.terms import language as terms
from verified.terms.binders import replaced
from verified.terms.language import Term

_NOTIONS = [
    (properties.EF, "EF"), (properties.EF1, "EF1"), (properties.EFX, "EFX"),
    (fairness.WEF1, "WEF1"),
    (properties.Contiguous, "Contiguous"),
]  # fmt: skip
_BUNDLES, _COUNT = ex.variable("X", f"{INT} → {GOODS}"), ex.variable("count", INT)


def comment(text: str) -> str:
    return "".join(f"-- {line}\n" for line in printable(text).replace("\t", " ").splitlines())


def hypotheses_of(utilities: UtilityClass, *, weighted: bool) -> dict[str, str]:
    """To leave out a trait of the class would only make the theorem stronger."""
    traits = {
        "sets": ("OnSets u", True),
        "monotone": ("Monotone u", utilities.sign > 0),
        "antitone": ("Antitone u", utilities.sign < 0),
        "additive": ("Additive u", utilities.additive),
        "larger": ("LargerPreferred u", utilities.by_size and not utilities.additive),
        "binary": ("Binary u", utilities.additive and utilities.sign > 0 and utilities.top == 1),
        "positive": ("Positive w", weighted),
    }
    return {name: stated for name, (stated, has) in traits.items() if has}


class File:
    def __init__(self, proof: Proof) -> None:
        self.proof, self.claim, self.program = proof, proof.claim, proof.program
        if self.claim.comparison_bounds:
            raise Unsupported("a bound on comparisons has no translation")
        self.translation = t = Translation(proof.program)
        self.hypotheses = hypotheses_of(proof.setting.utilities, weighted=self.claim.weighted)
        self.agents = t.of(proof.setting.agents)
        self.shared = [ex.M, ex.U]
        own = [x.data for x in proof.setting.parameters] + list(self.program.parameters)
        symbols = [
            x.data for x in (proof.setting.goods, proof.setting.agents) if x.constant is None
        ] + own
        self.given = [
            *map(t.variable, symbols[: len(symbols) - len(own)]),
            ex.U,
            *[ex.W] * self.claim.weighted,
            *map(t.variable, own),
        ]
        self.requires: list[tuple[Node, Term | None]] = [
            (x, None) for each in symbols for x in bounds_of(each, t.variable(each))
        ]
        self.sizes = len(
            [
                x
                for each in symbols[: len(symbols) - len(own)]
                for x in bounds_of(each, t.variable(each))
            ]
        )
        self.requires += [(t.of(each.test), each.test) for each in self.program.requires]
        self.calls = {each.program: f"algorithm{k} m u" for k, each in enumerate(proof.used, 1)}
        self.own_notions: list[str] = []
        self.returned, self.ensured = self._ensured()
        self.result = ex.substituted(self.returned, t.values(self.program.results))
        self.allowed = [
            x for each in self.claim.general.query_bounds for x in self._allowing(each.bound)
        ]

    def _ensured(self) -> tuple[Node, list[tuple[Node, Node, list[Check]]]]:
        """What is returned; and each part of the claim, what it stands for, and its checks."""
        t, program, values = (
            self.translation,
            self.program,
            self.translation.values(self.program.results),
        )
        if not values:
            raise Unsupported("a program that never returns has no translation")
        if self.claim.always:
            truth = ex.variable("X", BOOL)
            return next(iter(values)), [(truth, truth, list(program.ensures))]
        index, *bundles = ex.variable("index", INT), *values
        result, named = bundles[-1], {next(iter(values)): _BUNDLES}
        if result.sort == GOODS:
            for k, each in reversed(list(enumerate(bundles[:-1]))):
                result = node("ite", GOODS, ex.equal(index, ex.literal(k)), each, result)
            result = ex.abstracted(result, index)
            named = {x: ex.applied(_BUNDLES, ex.literal(k)) for k, x in enumerate(values)}
        line = ex.variable("line", GOODS)
        profile = (
            ex.abstracted(ex.applied(ex.U, ex.literal(0), line), index, line)
            if self.claim.identical
            else ex.U
        )
        given = {"n": self.agents, "u": profile, "w": ex.W, "X": _BUNDLES}
        found = [
            (*prelude.notion(x, given), [program.ensures[0]])
            for x in ("Disjoint", "Complete")[: 2 - self.claim.partial]
        ]
        for k, wanted in enumerate(self.claim.general.properties, 1):
            checks = [
                x
                for x in program.ensures
                if x.what == f"the allocation has the property {wanted.name}"
            ]
            name = next(
                (
                    name
                    for known, name in _NOTIONS
                    if wanted is known and (name != "WEF1" or self.claim.weighted)
                ),
                None,
            )
            if name is not None:
                found.append((*prelude.notion(name, given), checks))
                continue
            body = ex.substituted(ex.joined("and", [t.of(each.test) for each in checks]), named)
            over = [*self.given, _BUNDLES]
            self.own_notions.append(
                f"{comment(wanted.name)}def property{k} "
                f"{binders(over)} : Bool :=\n  {ex.text(body)}\n"
            )
            found.append((node(f"property{k}", BOOL, *over), body, checks))
        return result, found

    def _allowing(self, bound: Any) -> Iterator[tuple[Node, Check, Term]]:
        queries = terms.placeholder("queries")
        for check in bound_allows(
            self.proof.context_of_the_program, bound, queries, "the bound allows the queries"
        ):
            yield (
                ex.substituted(
                    self.translation.of(check.test), {self.translation.of(queries): _COUNT}
                ),
                check,
                queries,
            )

    def stated(self, heading: str) -> str:
        """What a reader has to believe."""
        t, parts = (
            self.translation,
            [prelude.source("Definitions"), prelude.source("Programs"), "/-! ## The program -/\n"],
        )
        for each in self.proof.used:
            parameters, results = (
                [t.variable(x) for x in each.program.parameters],
                t.values(each.program.results),
            )
            name = self.calls[each.program].split()[0]
            parts.append(
                comment(each.claim.id)
                + self._definition(
                    name, each.program, [*self.shared, *parameters], list(results.values())
                )
            )
        parts += [
            comment(self.claim.id)
            + self._definition("algorithm", self.program, self.given, [self.result]),
            *self.own_notions,
        ]
        assumed = [f"({name} : {stated})" for name, stated in self.hypotheses.items()]
        assumed += [f"(r{k} : {ex.text(x)})" for k, (x, _) in enumerate(self.requires)]
        ensured = [ex.argument(x) if x.op == "var" else ex.text(x) for x, _, _ in self.ensured] + [
            ex.argument(x) for x, _, _ in self.allowed
        ]
        run = " ".join(["algorithm", *(each.data for each in self.given)])
        theorem = (
            f"{binders(self.given)}\n    {' '.join(assumed)} (choices : List Nat),\n"
            f"    ∃ X count, outcome ({run}) choices = "
            f"some (X, count) ∧\n      {' ∧ '.join(ensured)}"
        )
        parts.append(
            f"/-! ## The claim -/\n\n{comment(heading)}def Claim : Prop :=\n  ∀ {theorem}\n"
        )
        return "\n".join(parts)

    def _definition(
        self, name: str, program: Program, given: list[Node], results: list[Node]
    ) -> str:
        lines = Definition(self.translation, program, self.calls).lines(results)
        return (
            "\n  ".join(
                [
                    f"def {name} {binders(given)} : Run Empty "
                    f"({type_of(results) if results[1:] else results[0].sort}) := do",
                    *lines,
                ]
            )
            + "\n"
        )

    def proved(self) -> str:
        steps, lemmas = Steps(self.translation, self.hypotheses), dict[Program, Lemma]()
        for k, each in enumerate(self.proof.used, 1):
            lemmas[each.program] = self._lemma(f"lemma{k}", each, steps, lemmas)
        given = [
            replace(steps.assumed(x, term), proof=f"r{k}")
            for k, (x, term) in enumerate(self.requires)
        ]
        verification, scope = (
            self._verification(self.proof, steps, lemmas),
            Scope(tuple(given), frozenset(self.given)),
        )

        def finish(last: Scope) -> str:
            values, (shown, opening) = (
                self.translation.values(self.program.results),
                self._checked(verification, last),
            )
            proofs = [self._meaning(steps, *each, shown, values, given) for each in self.ensured]
            return f"({opening}{together(proofs)})"

        proof, queries = verification.whole(scope, finish)
        post = "".join(f"{ex.argument(x)} = true ∧ " for x, _, _ in self.ensured) + "True"
        run, names = (
            " ".join(each.data for each in self.given),
            [*self.hypotheses, *(each.proof for each in given)],
        )
        parts = [f"ensured{'.2' * k}.1" for k in range(len(self.ensured))]
        parts += self._within_the_bound(verification, scope, queries)
        last = (
            f"theorem claim : Claim := fun {run} {' '.join(names)} choices =>\n"
            f"have meets : {self._meets(f'algorithm {run}', queries)} fun X => {post} :=\n{proof}\n"
            "have ⟨X, count, ran, ensured, few⟩ := meets.ends choices\n"
            f"⟨X, count, ran, {', '.join(parts)}⟩"
        )
        return "\n".join([*steps.declarations, last.replace("\n", "\n  ")])

    def _verification(
        self, proof: Proof, steps: Steps, lemmas: dict[Program, Lemma]
    ) -> Verification:
        casts = "".join(f"have := toNat_cast (x := {x}) (by grind); " for x in "mn"[: self.sizes])
        casts += "have := log_cast m; have := log_cast (m + 1); push_cast <;> grind"
        return Verification(steps, proof, lemmas, casts, counts=bool(self.allowed))

    def _meets(self, run: str, queries: costs.Polynomial) -> str:
        free = "fun _ A => size A = 0" if self.allowed else "fun _ _ => True"
        return f"Meets m ({free}) (fun _ => False) ({run}) {cost_text(queries)}"

    def _checked(self, verification: Verification, scope: Scope) -> tuple[dict[Check, str], str]:
        """The name of a proof of each thing that the program ensures, and those proofs."""
        program, steps, opening, names = verification.proof.program, verification.steps, "", {}
        owed, values = verification.proof.obligations.owed, self.translation.values(program.results)
        for check, each in zip(
            program.ensures, owed[len(owed) - len(program.ensures) :], strict=True
        ):
            truth = steps.assumed(
                ex.substituted(self.translation.of(check.test), values), each.check.test
            )
            opening += (
                f"have {truth.proof} := "
                f"{verification.shown(truth.formula, scope, each.place, each.check)};\n"
            )
            scope, names[check] = scope.knowing(truth), truth.proof
        return names, opening

    def _meaning(
        self,
        steps: Steps,
        stated: Node,
        meaning: Node,
        checks: list[Check],
        shown: dict[Check, str],
        values: dict[Node, Node],
        known: list[Truth],
    ) -> str:
        """The checks say what the notion does, whatever the bundles are."""
        premises = [steps.assumed(self.translation.of(each.test)) for each in checks]
        goal = ex.substituted(meaning, {ex.variable("X", self.returned.sort): self.returned})
        everybody = node("numbers", ex.NUMBERS, ex.literal(0), self.agents)
        each_agent = [
            node("has", BOOL, everybody, ex.literal(k)) for k in range(self.proof.agents or 0)
        ]
        if (found := steps.following(goal, premises, known, hints=each_agent)) is None:
            raise Unproved(f"the result is {ex.text(stated)}")
        taken = "".join(f" ({each.proof} : {steps.text(each.formula)} = true)" for each in premises)
        given = [*map(steps.text, values.values()), *map(shown.__getitem__, checks)]
        return f"(have meaning {binders(values)}{taken} := {found}; meaning {' '.join(given)})"

    def _lemma(self, name: str, proof: Proof, steps: Steps, lemmas: dict[Program, Lemma]) -> Lemma:
        t, program = self.translation, proof.program
        parameters, values = (
            [t.variable(each) for each in program.parameters],
            t.values(program.results),
        )
        requires: list[tuple[Node, Term | None]] = [
            (t.of(each.test), each.test) for each in program.requires
        ]
        requires += [
            (x, None) for each in program.parameters for x in bounds_of(each, t.variable(each))
        ]
        requires += [(ex.at_most(ex.literal(0), ex.M), None)]
        if program.only_line is not None:
            requires += [(ex.equal(parameters[1], t.of(program.only_line)), None)]
        ensures: list[tuple[Node, Term | None]] = [
            (t.of(each.test), each.test) for each in program.ensures
        ]
        ensures += [
            (x, None)
            for each in program.results
            for x in bounds_of(each.variable, t.variable(each.variable))
        ]
        given = [steps.assumed(*each) for each in requires]
        verification = self._verification(proof, steps, lemmas)

        def finish(last: Scope) -> str:
            shown, opening = self._checked(verification, last)
            bounded = Check(terms.TRUE, f"the results of {program.name} keep their bounds", "")
            place = proof.obligations.start
            others = (ex.substituted(x, values) for x, term in ensures if term is None)
            proofs = [
                *map(shown.__getitem__, program.ensures),
                *(verification.shown(x, last, place, bounded) for x in others),
            ]
            return f"({opening}{together(proofs)})"

        text, queries = verification.whole(
            Scope(tuple(given), frozenset([*self.shared, *parameters])), finish
        )
        classes = {x: stated for x, stated in self.hypotheses.items() if x != "positive"}
        stated = [
            binders(self.shared),
            *(f"({x} : {statement})" for x, statement in classes.items()),
            binders(parameters),
            *(f"({each.proof} : {steps.text(each.formula)} = true)" for each in given),
        ]
        run = " ".join([self.calls[program], *(each.data for each in parameters)])
        post = (
            f"fun ({pattern(values)} : {type_of(values)}) "
            f"=> {conjunction(steps, [x for x, _ in ensures])}"
        )
        steps.declarations.append(
            (
                f"theorem {name} {' '.join(stated)} :\n"
                f"{self._meets(run, queries)} {post} :=\n{text}"
            ).replace("\n", "\n  ")
        )
        return Lemma(
            " ".join([name, "m u", *classes]),
            parameters,
            [x for x, _ in requires],
            list(values),
            ensures,
            queries,
        )

    def _within_the_bound(
        self, verification: Verification, scope: Scope, queries: costs.Polynomial
    ) -> Iterator[str]:
        steps, most = verification.steps, costs.as_term(queries, self.proof.setting)
        limit = self.translation.of(most)
        counted = Truth(
            ex.at_most(_COUNT, limit),
            f"(Meets.counted (r := {ex.argument(limit)}) "
            f"(few fun _ _ => id) (by {verification.casts}))",
        )
        for formula, check, symbol in self.allowed:
            what = f"the bound allows {costs.polynomial_text(queries)} queries"
            owed = replace(check, test=replaced(check.test, symbol, most), what=what)
            goal = ex.substituted(formula, {_COUNT: limit})
            allows = Truth(
                goal, verification.shown(goal, scope, self.proof.obligations.start, owed)
            )
            if (found := steps.following(formula, [counted, allows], scope.known)) is None:
                raise Unproved(what)
            yield found
