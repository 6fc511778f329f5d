"""The small theorems of which a proof is made, and how the prover's own steps lead to them."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial, reduce
from itertools import count

from verified.engines.prover.obligations.cases import cases_of
from verified.engines.prover.obligations.generation import Obligation, Place
from verified.engines.prover.obligations.instances import Effort as ProversEffort
from verified.engines.prover.program.statements import Check
from verified.engines.prover.proof import Proof
from verified.lean import expressions as ex
from verified.lean.expressions import Node
from verified.lean.instances import Effort, Instance, Search
from verified.lean.resolution import Arithmetic, Resolution, TooLong
from verified.lean.solving import Solver
from verified.lean.translation import Translation, binders
from verified.model.errors import Undecided
from verified.terms import language as terms
from verified.terms.language import Term

_AT_ONCE, _BRIEF, _FULL = Effort(0, 60), Effort(2, 150), Effort(4, 2500)
_WORTH_A_NAME, _MOST_CASES = 20, 32


class Unproved(Exception):
    """No proof was found for Lean. The message names the goal."""


@dataclass(frozen=True)
class Truth:
    formula: Node
    proof: str
    term: Term | None = None
    """The fact of the prover that it stands for."""
    is_plain: bool = False
    """Whether it is a test on the way, or only about whole numbers and members."""


class Steps:
    """`hypotheses` has the name and the statement of each that is about the utilities."""

    def __init__(self, translation: Translation, hypotheses: dict[str, str]) -> None:
        self.translation, self._hypotheses = translation, hypotheses
        self.declarations: list[str] = []
        self.serials = count(1)
        self._solver, self._names = Solver(), dict[Node, str]()
        self._arithmetic = Arithmetic(self._solver, self.name, self.declarations.append)
        self._known: dict[Node, list[tuple[list[Node], str]]] = defaultdict(list)

    def name(self, part: Node) -> str | None:
        """A large expression is defined once."""
        if part.size < _WORTH_A_NAME or part.op in ("fun", "cons"):
            return None
        if part not in self._names:
            given, body = _in_order(part.variables), ex.text(part, self.name, spelled=True)
            name = f"t{len(self._names)}"
            self.declarations.append(
                f"noncomputable def {name} {binders(given)} : {part.sort} := {body}"
            )
            self._names[part] = " ".join([name, *(each.data for each in given)])
        return self._names[part]

    def text(self, part: Node) -> str:
        return ex.argument(part, self.name)

    def assumed(self, formula: Node, term: Term | None = None, *, is_a_test: bool = False) -> Truth:
        return Truth(formula, f"h{next(self.serials)}", term, is_a_test or is_plain(formula))

    def following(
        self,
        goal: Node,
        truths: Sequence[Truth],
        known: Sequence[Truth],
        effort: Effort = _FULL,
        hints: Sequence[Node] = (),
    ) -> str | None:
        """A proof from the `truths`, and from those that are `known` and plain."""
        proofs = {each.formula: each.proof for each in (*known, *truths)}
        if goal in proofs:
            return proofs[goal]
        step = next((x for x in self._known[goal] if all(each in proofs for each in x[0])), None)
        if step is None:
            given = [ex.negation(goal), *(each.formula for each in truths)]
            plain = [each.formula for each in known if each.is_plain]
            try:
                core = Search(self._solver, self._hypotheses, given, plain, hints).contradiction(
                    effort
                )
                if core is None:
                    return None
                self._known[goal].append(step := self._theorem(goal, core))
            except (TooLong, Undecided) as reason:
                if "timed out" in str(reason):
                    raise
                return None
        return f"({' '.join([step[1], *map(proofs.__getitem__, step[0])])})"

    def _theorem(self, goal: Node, core: dict[Node, Instance | None]) -> tuple[list[Node], str]:
        denial, lines, proofs = ex.negation(goal), [], dict[Node, str]()
        premises = [each for each, law in core.items() if law is None and each is not denial]
        used = {x for each in (goal, *core) for x in each.variables}
        for k, (formula, law) in enumerate(core.items()):
            proofs[formula] = "(notT denial)" if formula is denial and law is None else f"f{k}"
            if isinstance(law, Instance):
                lines.append(f"have f{k} := {law.text(self.text)}")
        lines += Resolution(self._arithmetic, proofs).proof()
        words = {
            word for law in core.values() if isinstance(law, Instance) for word in law.name.split()
        }
        classes = {name: stated for name, stated in self._hypotheses.items() if name in words}
        given, name = _in_order(used), f"step{next(self.serials)}"
        stated = [
            binders(given),
            *(f"({x} : {statement})" for x, statement in classes.items()),
            *(f"({proofs[each]} : {self.text(each)} = true)" for each in premises),
        ]
        head = (
            f"theorem {name} {' '.join(stated)} : "
            f"{self.text(goal)} = true := byDenial fun denial =>"
        )
        self.declarations.append("\n  ".join([head, *lines]))
        return premises, " ".join([name, *(each.data for each in given), *classes])

    def shown(
        self, goal: Node, known: Sequence[Truth], proof: Proof, place: Place, check: Check
    ) -> str:
        """The goal says what the check does, which the prover can show at this place."""
        found = (
            self.following(goal, [], known, _AT_ONCE)
            if is_plain(goal) or check.test is terms.TRUE
            else None
        )
        found = found or self._as_the_prover_does(goal, known, proof, place, check)
        found = found or self.following(goal, [], known) or self.following(goal, known, [], _BRIEF)
        if found is None:
            raise Unproved(f"{check.line}: {check.what}".removeprefix(": "))
        return found

    def _as_the_prover_does(
        self, goal: Node, known: Sequence[Truth], proof: Proof, place: Place, check: Check
    ) -> str | None:
        cases: dict[tuple[Term, ...], list[tuple[Term, dict[Term, Term | None]]]] = defaultdict(
            list
        )

        def note(at: Place, part: Term) -> None:
            reasons, stated = proof.questions.reasons(), proof.questions.definitions.unfold(part)
            cases[at.guard[len(place.guard) :]].append((stated, reasons))

        proof.on_a_step = note
        # In each case the choices among bundles are made, so the laws speak of far smaller terms.
        choices = (
            x.args[0]
            for x in terms.subterms([check.test], set())
            if x.op == "ite" and x.sort != terms.BOOL
        )
        tests = {
            x: k for k, x in enumerate(dict.fromkeys(choices)) if not (x.loose or x.placeholders)
        }
        for case in cases_of(proof.setting, check.test, tests, _MOST_CASES):
            if not proof.shows(Obligation(place.under(*case), check), ProversEffort.FULL):
                return None
        facts, of, covered = {each.test: each.body for each in place.facts}, self.translation.of, []
        for taken, parts in cases.items():
            assumed = self.assumed(ex.joined("and", list(map(of, taken))), is_a_test=True)
            here = [*known, *[assumed] * bool(taken)]
            shown = [
                self._part(stated, reasons, facts, here) for stated, reasons in parts if reasons
            ]
            if (
                None in shown
                or (found := self.following(goal, list(filter(None, shown)), here)) is None
            ):
                return None
            if not taken:
                return found
            formula = ex.implication(assumed.formula, goal)
            covered.append(
                Truth(
                    formula,
                    f"(assuming (a := {self.text(assumed.formula)}) "
                    f"fun {assumed.proof} => {found})",
                )
            )
        return self.following(goal, covered, known)

    def _part(
        self,
        stated: Term,
        reasons: dict[Term, Term | None],
        facts: dict[Term, Term],
        known: Sequence[Truth],
    ) -> Truth | None:
        of, truths = self.translation.of, []
        for reason, origin in reasons.items():
            if reason is terms.not_(stated):
                continue
            sources = [each for each in known if origin in facts and each.term is facts[origin]]
            hints = list(self._hints(origin)) if origin is not None and origin not in facts else []
            if (found := self.following(of(reason), sources, known, hints=hints)) is not None:
                truths.append(Truth(of(reason), found))
        found = self.following(of(stated), truths, known)
        return None if found is None else Truth(of(stated), found)

    def _hints(self, law: Term) -> Iterator[Node]:
        """Its own terms, and the union of the parts of each partition."""
        yield self.translation.of(law)
        for each in (
            x for x in terms.subterms([law], set()) if x.op == "partition" and not x.loose
        ):
            whole, *parts = map(self.translation.of, each.args)
            yield ex.node(
                "subset", ex.BOOL, whole, reduce(partial(ex.node, "join", whole.sort), parts)
            )


def is_plain(formula: Node) -> bool:
    if formula.is_a_connective:
        return all(map(is_plain, formula.args))
    return formula.op not in ("all", "subset", "disjoint") and all(
        x.sort != ex.RAT for x in formula.args
    )


def _in_order(variables: Iterable[Node]) -> list[Node]:
    return [ex.M, *sorted(set(variables) - {ex.M}, key=lambda each: each.data)]
