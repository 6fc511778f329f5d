"""What is made for a referee once the verdicts are in: certificates, scripts, a second solver."""

from __future__ import annotations

import importlib.util
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from verified.files.access import PathLike, require_writable, write
from verified.model.claims import Claim
from verified.model.errors import InputError, SuiteError, Undecided
from verified.model.results import Result, Verdict, overall
from verified.running import catalogue
from verified.running.jobs import PROVE, Job
from verified.running.loading import Found, Statement
from verified.running.workers import apart

_WITH_SCRIPTS = ("encoding", PROVE)


@dataclass(frozen=True)
class Evidence:
    certificate: PathLike | None = None
    smtlib: PathLike | None = None
    cross_check: bool = False

    def require_possible(self, jobs: Sequence[Job]) -> None:
        """Refuse before a long run what would fail after it."""
        for job in jobs if self.certificate is not None else ():
            from verified.certificates.tracing import statement_of

            if job.engine != "symbolic" or not isinstance(job.found.claim, Claim):
                raise InputError(
                    f"a certificate is for the symbolic engine, not the {job.engine} one"
                )
            try:
                statement_of(job.found.claim, job.agents, job.goods or 0)
            except Undecided as reason:
                raise InputError(str(reason)) from None
        if self.certificate is not None:
            require_writable(self.certificate)
        scripted = any(j.engine in _WITH_SCRIPTS and isinstance(j.found.claim, Claim) for j in jobs)
        if (self.smtlib is not None or self.cross_check) and not scripted:
            raise InputError(
                "--smtlib and --cross-check are for `prove`, and for algorithms' encodings"
            )
        if self.cross_check and importlib.util.find_spec("cvc5") is None:
            raise InputError("--cross-check needs cvc5: pip install 'verified-fair-division[cvc5]'")
        if self.smtlib is not None:
            try:
                Path(self.smtlib).mkdir(parents=True, exist_ok=True)
            except OSError as error:
                raise InputError(
                    f"cannot make {self.smtlib}: {str(error.strerror).lower()}"
                ) from None

    def gather(self, results: list[Result], found: Mapping[str, Found], seconds: float) -> None:
        """Enter the second solver's word in `results`, which a failure here leaves whole."""
        claims = {name: each.claim for name, each in found.items()}
        for place, each in enumerate(results if self.smtlib or self.cross_check else ()):
            found[each.claim].enter()
            results[place] = self._scripted(each, claims[each.claim], seconds)
        if self.certificate is not None and all(
            overall(r for r in results if r.claim == name) is Verdict.HOLDS for name in claims
        ):
            from verified.certificates.building import certificate

            def sizes() -> Iterator[Any]:
                for each in (r for r in results if r.verdict is Verdict.HOLDS):
                    found[each.claim].enter()
                    yield claims[each.claim], each.agents, each.goods

            try:
                write(self.certificate, apart(lambda: certificate(sizes()), seconds))
            except Undecided as reason:
                raise InputError(f"{self.certificate} is not written: {reason}") from None

    def _scripted(self, result: Result, claim: Statement, seconds: float) -> Result:
        settled = result.verdict in (Verdict.HOLDS, Verdict.PROVED)
        if not (settled and result.engine in _WITH_SCRIPTS and isinstance(claim, Claim)):
            return result
        try:
            scripts = apart(lambda: _scripts(claim, result), seconds)
            if self.smtlib is not None:
                _write_all(Path(self.smtlib), result, scripts)
            if not self.cross_check:
                return result
            from verified.engines.second_solver import satisfiable

            for name, script in scripts:
                if satisfiable(script, name, seconds):
                    raise SuiteError(f"z3 and cvc5 disagree on {claim.id}: {name}")
        except Undecided as reason:
            return replace(result, verdict=Verdict.UNKNOWN, reason=str(reason))
        return replace(result, cross_checked=len(scripts))


def _scripts(claim: Claim, result: Result) -> list[tuple[str, str]]:
    if result.goods is not None:
        from verified.engines.encoding import obligations

        return list(
            obligations(claim, catalogue.encodings()[claim.id], result.agents, result.goods)
        )
    from verified.engines import every_m

    found: list[tuple[str, str]] = []
    every_m.obligations(
        claim, result.agents, lambda n, s: found.append((n, f"(set-logic ALL)\n{s}"))
    )
    return found


def _write_all(folder: Path, result: Result, scripts: list[tuple[str, str]]) -> None:
    size = f"n{result.agents}-{'every-m' if result.goods is None else f'm{result.goods}'}"
    for number, (name, script) in enumerate(scripts, 1):
        words = _plain(name.removeprefix(f"{result.claim}: ").partition(" (")[0])
        header = (
            f"; {ascii(name)[1:-1]}\n(set-info :smt-lib-version 2.6)\n(set-info :status unsat)\n"
        )
        write(folder / f"{_plain(result.claim)}-{size}-{number:03}-{words}.smt2", header + script)


def _plain(text: str) -> str:
    return re.sub("[^0-9A-Za-z.]+", "-", text)[:60].strip("-.")
