"""One row for each claim: what all its results come to."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from verified.model.claims import Claim
from verified.model.lower_bounds import LowerBound
from verified.model.notation import span_text
from verified.model.observer import OF_A_LOOP
from verified.model.results import Counterexample, Result, Verdict, overall

HEADINGS = ("claim", "statement", "verdict", "scope", "queries / bound")


@dataclass(frozen=True)
class Summary:
    stated: Claim | LowerBound
    statement: str
    results: tuple[Result, ...]
    expected: Verdict | None = None
    place: int | None = None
    """Where it comes among the statements of the paper, if it is one and the paper is checked."""
    why_bounded: str = ""

    @property
    def claim(self) -> str:
        return self.stated.id

    @property
    def about(self) -> str:
        return self.stated.about

    @property
    def every_m(self) -> str:
        goods = self.stated.goods if isinstance(self.stated, Claim) else None
        return "every m" if goods is None else f"m = {span_text(goods)}"

    @property
    def verdict(self) -> Verdict:
        return overall(self.results)

    @property
    def surprising(self) -> bool:
        """Whether some engine does not find what the claim's spec records."""
        if self.expected is None:
            return False
        wanted = self.expected.exit_code
        return any(overall(results).exit_code != wanted for results in self.by_engine.values())

    @property
    def by_engine(self) -> dict[str, list[Result]]:
        engines: dict[str, list[Result]] = {}
        for result in self.results:
            engines.setdefault(result.engine, []).append(result)
        return engines

    @property
    def counterexample(self) -> Counterexample | None:
        found = [result.counterexample for result in self.results if result.counterexample]
        return min(found, key=lambda x: (x.failed in OF_A_LOOP, x.instance.goods), default=None)

    @property
    def verdict_text(self) -> str:
        if self.verdict is Verdict.PROVED:
            proved = [r.agents for r in self.results if r.verdict is Verdict.PROVED]
            if None in proved:
                return f"proved for {self.every_m} and every n"
            some = len(proved) < len({result.agents for result in self.results})
            return f"proved for {self.every_m}" + (
                f" (n = {span_text(list(filter(None, proved)))})" if some else ""
            )
        if self.counterexample is not None and self.counterexample.failed in OF_A_LOOP:
            goods = self.counterexample.instance.goods
            return f"an invariant is false at m = {goods}; the claim itself was not refuted"
        if self.counterexample is not None:
            return f"refuted at m = {self.counterexample.instance.goods}"
        if self.verdict is Verdict.HOLDS and list(self.by_engine) == ["instance"]:
            return "holds on this instance"
        return self.verdict.value

    @property
    def scopes(self) -> list[str]:
        """For each engine, the sizes that it settled."""
        several = len({result.agents for result in self.results}) > 1
        return [
            f"{engine} {_sizes(results, several, self.every_m)}{_parameters(results)}"
            for engine, results in self.by_engine.items()
        ]

    @property
    def worst_cases(self) -> list[Result]:
        """For the most agents, each size at which the queries were counted, by the best engine."""
        counted = [r for r in self.results if r.max_queries is not None and r.goods is not None]
        for engine in ("symbolic", "exhaustive", "random", "adversary", "instance"):
            own = [result for result in counted if result.engine == engine]
            if own:
                return [r for r in own if r.agents == max(each.agents or 0 for each in own)]
        return []

    @property
    def queries_text(self) -> str:
        if not self.worst_cases or self.verdict is Verdict.REFUTED:
            return ""
        last = self.worst_cases[-1]
        if last.query_bound is None:
            return ""
        several = len({result.agents for result in self.results}) > 1
        size = f"m = {last.goods}" + (f", n = {last.agents}" if several else "")
        sign = ">=" if last.engine == "adversary" else "<="
        return f"{last.max_queries} {sign} {last.query_bound} at {size}"

    @property
    def unreached(self) -> list[str]:
        """The cases and steps of the code, then of the text, that no instance in scope reached."""
        if self.verdict in (Verdict.REFUTED, Verdict.PROVED, Verdict.UNKNOWN):
            return []
        code = _never(r for r in self.results if r.engine not in ("encoding", "prove"))
        text = _never(r for r in self.results if r.engine == "encoding")
        return [*code, *(f"{name} (in the encoding)" for name in text if name not in code)]

    @property
    def rests_on(self) -> list[str]:
        return list(dict.fromkeys(name for r in self.results for name in r.rests_on or ()))

    @property
    def guessed(self) -> list[str]:
        """Those of the proof for the most agents."""
        proofs = [each for each in self.results if each.verdict is Verdict.PROVED]
        return list(proofs[-1].guessed or ()) if proofs and self.verdict is Verdict.PROVED else []

    @property
    def notes(self) -> list[str]:
        """What a reader must know beside the verdict."""
        guessed = "\n  ".join(["invariants that were guessed and kept:", *self.guessed])
        return self.remarks + [guessed] * bool(self.guessed)

    @property
    def remarks(self) -> list[str]:
        """The notes that an appendix does not repeat."""
        notes = []
        if self.surprising:
            notes.append(f"NOT AS RECORDED: its spec expects `{self.expected}`")
        notes += dict.fromkeys(note for result in self.results for note in result.notes or ())
        for result in self.results:
            if result.verdict is Verdict.UNKNOWN or self.verdict is Verdict.VACUOUS:
                size = "" if result.goods is None else f", m = {result.goods}"
                notes.append(
                    f"{result.engine}, n = {result.agents or 'any'}{size}: {result.reason}"
                )
        if self.verdict is Verdict.VACUOUS:
            notes = notes[-1:]
        confirmed = sum(result.cross_checked or 0 for result in self.results)
        if confirmed:
            notes.append(f"cvc5 confirms {confirmed:,} obligations")
        notes += [result.lean for result in self.results if result.lean]
        notes += [r.reason for r in self.results if r.reason and r.verdict is Verdict.REFUTED]
        passed = [
            r.untested or ()
            for r in self.results
            if r.verdict.exit_code == 0 and r.engine != "encoding"
        ]
        for name in passed[0] if passed and self.verdict.exit_code == 0 else ():
            if all(name in each for each in passed):
                notes.append(
                    f"the {name} was not put to the test: no code can exceed it at these sizes"
                )
        notes += [f"looked further: {r.beyond}" for r in self.results if r.beyond]
        proofs = [r.unreached or () for r in self.results if r.verdict is Verdict.PROVED]
        if lines := [x for x in proofs[0] if all(x in each for each in proofs)] if proofs else ():
            notes.append(f"proved, but reached by no real run: {', '.join(lines)}")
        if self.unreached:
            notes.append(f"not reached in this scope: {'; '.join(self.unreached)}")
        return notes

    @property
    def cells(self) -> tuple[str, ...]:
        stated = f"{self.statement[0].upper()}{self.statement[1:]}."
        stated = (
            f"{self.about.removesuffix('.')}. Checked as: {self.statement}."
            if self.about
            else stated
        )
        return self.claim, stated, self.verdict_text, "; ".join(self.scopes), self.queries_text


def _parameters(results: Sequence[Result]) -> str:
    tried = dict.fromkeys(each.parameters for each in results if each.parameters)
    return (
        f", with {' or '.join(tried)}"
        if tried and results[-1].verdict is not Verdict.REFUTED
        else ""
    )


def _never(results: Iterable[Result]) -> list[str]:
    lists = [result.unreached for result in results if result.unreached is not None]
    return [name for name in lists[0] if all(name in each for each in lists)] if lists else []


def _sizes(results: Sequence[Result], several: bool, every_m: str) -> str:
    last = results[-1]
    if last.verdict is Verdict.REFUTED:
        goods = last.counterexample.instance.goods if last.counterexample else last.goods
        return f"fails at m = {goods}" + (f", n = {last.agents}" if several else "")
    # A size has a result for each value of the parameters, and is settled only if all of them are.
    unsettled = {(r.agents, r.goods) for r in results if r.verdict is Verdict.UNKNOWN}
    settled = [each for each in results if (each.agents, each.goods) not in unsettled]
    covered, vacuous = (
        _spans([r for r in settled if (r.verdict is Verdict.VACUOUS) == empty], several, every_m)
        for empty in (False, True)
    )
    return ", ".join(filter(None, [covered, vacuous and f"vacuous at {vacuous}"])) or "unknown"


def _spans(results: Sequence[Result], several: bool, every_m: str) -> str:
    spans: dict[str, list[int]] = {}
    if any(each.agents is None for each in results):
        return f"{every_m}, every n"
    for agents in sorted({each.agents or 0 for each in results}):
        sizes = sorted({r.goods for r in results if r.agents == agents and r.goods is not None})
        spans.setdefault(f"m = {span_text(sizes)}" if sizes else every_m, []).append(agents)
    return ", ".join(
        span + (f" (n = {span_text(n)})" if several else "") for span, n in spans.items()
    )
