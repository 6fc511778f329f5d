"""What a run leaves for a referee: certificates, scripts, and the word of a second solver."""

from __future__ import annotations

import importlib.util
import re
import shlex
import time
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from verified.files.access import PathLike, require_writable, write
from verified.model.claims import Claim
from verified.model.errors import InputError, SuiteError, Undecided
from verified.model.existence import wanted_by
from verified.model.results import Result, Verdict, overall
from verified.processes import apart, each_apart
from verified.running.jobs import PROVE, Job
from verified.running.loading import Found

_WITH_SCRIPTS = ("encoding", "merged", PROVE)


@dataclass(frozen=True)
class Evidence:
    certificate: PathLike | None = None
    smtlib: PathLike | None = None
    cross_check: bool = False
    lean: PathLike | None = None

    def require_possible(self, jobs: Sequence[Job]) -> None:
        """Refuse before a long run what would fail after it."""
        for job in jobs if self.certificate is not None else ():
            from verified.certificates.tracing import statement_of

            if job.engine != "symbolic" or not isinstance(job.found.claim, Claim):
                raise InputError(
                    f"a certificate is for the symbolic engine, not the {job.engine} one"
                )
            if job.found.claim.comparison_bounds:
                raise InputError("a certificate does not count comparisons; use `prove`")
            if (wanted_by(job.found.claim) is None) != (wanted_by(jobs[0].found.claim) is None):  # type: ignore[arg-type]
                raise InputError("existence claims and algorithms need a certificate each")
            try:
                if wanted_by(job.found.claim) is None:
                    statement_of(job.found.claim, job.agents, job.goods or 0)
            except Undecided as reason:
                raise InputError(str(reason)) from None
        if self.certificate is not None:
            require_writable(self.certificate)
        scripted = any(
            j.engine in _WITH_SCRIPTS and (j.goods is None or isinstance(j.found.claim, Claim))
            for j in jobs
        )
        if (self.smtlib is not None or self.cross_check) and not scripted:
            raise InputError(
                "--smtlib and --cross-check are for `prove`, `merged` and algorithms' encodings"
            )
        if self.cross_check and importlib.util.find_spec("cvc5") is None:
            raise InputError("--cross-check needs cvc5: pip install 'verified-fair-division[cvc5]'")
        named: dict[str, str] = {}
        for claim in (job.found.claim.id for job in jobs if self.lean is not None):
            if (other := named.setdefault(_plain(claim).lower(), claim)) != claim:
                raise InputError(f"--lean would write {other} and {claim} to one file: rename one")
        for folder in (each for each in (self.smtlib, self.lean) if each is not None):
            try:
                Path(folder).mkdir(parents=True, exist_ok=True)
            except OSError as error:
                raise InputError(f"cannot make {folder}: {str(error.strerror).lower()}") from None

    def wanted_of(self, job: Job) -> bool:
        if job.engine == "symbolic":
            return self.certificate is not None
        return job.engine in _WITH_SCRIPTS and (self.smtlib is not None or self.cross_check)

    def gather(
        self, results: list[Result], found: Mapping[str, Found], timeout: float, elapsed: float
    ) -> None:
        """Takes the scripts out of `results`, and enters the word of cvc5 and of Lean there.

        cvc5 gets what is left of a claim's time-out, of which at most `elapsed` seconds are used.
        """
        deadlines: dict[str, float] = {}
        kept, results[:] = list(results), [replace(each, scripts=()) for each in results]
        passed = [
            (k, each)
            for k, each in enumerate(kept)
            if each.verdict in (Verdict.HOLDS, Verdict.PROVED)
        ]
        for place, each in passed:
            if each.engine in _WITH_SCRIPTS and self.smtlib is not None:
                _write_all(Path(self.smtlib), each, each.scripts)
            if each.engine in _WITH_SCRIPTS and self.cross_check:
                used = min(elapsed, sum(r.seconds or 0 for r in kept if r.claim == each.claim))
                deadline = deadlines.setdefault(each.claim, time.monotonic() + timeout - used)
                results[place] = _cross_checked(results[place], each.scripts, deadline)
        claims = {each.claim for each in kept}
        if self.certificate is not None and all(
            overall(r for r in kept if r.claim == name) is Verdict.HOLDS for name in claims
        ):
            from verified.certificates.building import certificate
            from verified.certificates.refutations import archive

            checks = [dict(each.scripts) for _, each in passed if each.engine == "symbolic"]
            trees = (text for each in checks for text in each.values())
            write(self.certificate, archive(checks) if "drat" in checks[0] else certificate(trees))
        for place, each in enumerate(results):
            if self.lean is not None and each.verdict is Verdict.PROVED:
                results[place] = _for_lean(each, found[each.claim], Path(self.lean), timeout)


def _for_lean(result: Result, found: Found, folder: Path, seconds: float) -> Result:
    """Making the file and checking it share the time-out."""
    from verified.lean import export

    def made() -> tuple[str | None, str | None]:
        found.enter()
        claim = found.claim if isinstance(found.claim, Claim) else found.claim.as_game
        return export.file_of(claim, result.agents, result.statement or "")

    path = folder / f"{_plain(result.claim)}-n{result.agents or '-any'}.lean"
    end = time.monotonic() + seconds
    try:
        text, missing = apart(made, seconds)
    except Undecided as reason:
        text, missing = None, f"the file was not made: {reason}"
    if text is not None:
        write(path, text)
    if missing is not None:
        said = missing + f"; {path} only states the claim" * (text is not None)
    elif not export.is_installed():
        return replace(
            result,
            lean_checked=False,
            lean=f"to check the proof with Lean 4, run: lean {shlex.quote(str(path))}",
        )
    elif (objection := export.objection(path, end - time.monotonic())) is None:
        return replace(result, lean_checked=True, lean=f"Lean has checked the proof, in {path}")
    else:
        said = f"{objection} ({path})"
    return replace(result, lean_checked=False, lean=f"not checked by Lean: {said}")


def _cross_checked(result: Result, scripts: Sequence[tuple[str, str]], deadline: float) -> Result:
    from verified.engines import second_solver

    def solve_all() -> Iterator[None]:
        for name, script in scripts:
            if second_solver.satisfiable(script, name, deadline - time.monotonic()):
                raise SuiteError(f"z3 and cvc5 disagree on {result.claim}: {name}")
            yield

    confirmed = 0
    try:
        for _ in each_apart(solve_all, deadline - time.monotonic()) if scripts else ():
            confirmed += 1
    except Undecided as why:
        name = scripts[min(confirmed, len(scripts) - 1)][0]
        ended = f"z3 shows this, but cvc5 has no answer within the time-out: {name}"
        reason = ended if time.monotonic() >= deadline else str(why)
        return replace(result, verdict=Verdict.UNKNOWN, reason=reason)
    return replace(result, cross_checked=confirmed or None)


def _write_all(folder: Path, result: Result, scripts: Sequence[tuple[str, str]]) -> None:
    size = f"n{result.agents or '-any'}-{'every-m' if result.goods is None else f'm{result.goods}'}"
    for number, (name, script) in enumerate(scripts, 1):
        words = _plain(name.removeprefix(f"{result.claim}: ").partition(" (")[0])
        header = (
            f"; {ascii(name)[1:-1]}\n(set-info :smt-lib-version 2.6)\n(set-info :status unsat)\n"
        )
        write(folder / f"{_plain(result.claim)}-{size}-{number:03}-{words}.smt2", header + script)


def _plain(text: str) -> str:
    return re.sub("[^0-9A-Za-z.]+", "-", text)[:60].strip("-.")
