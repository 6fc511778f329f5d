"""Certificates of existence claims: clauses in DIMACS, and a DRAT proof that they cannot be met.

The clauses are derived again from the claim. The proof is left to somebody else's checker.
"""

from __future__ import annotations

import errno
import importlib.util
import io
import json
import shutil
import time
import zipfile
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import AbstractContextManager, contextmanager
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import IO

from verified.certificates.checker import Malformed, Rejected
from verified.engines.existence.clauses import MOST_GOODS, Clauses, can_be_clauses
from verified.engines.existence.question import Question
from verified.files.access import parse_json
from verified.files.fields import Field
from verified.model.claims import Claim
from verified.model.errors import InputError, Undecided, Unsettled
from verified.model.existence import wanted_by
from verified.model.lower_bounds import LowerBound
from verified.model.notation import counted
from verified.processes import apart, run_program

FORMAT = 1
_INDEX, _MOST_BYTES = "index.json", 4 << 30
_MOST_INDEX_BYTES = 16 << 20
_PROGRAMS = {"drat-trim": [], "rate": ["--skip-unit-deletions"]}
"""The solver may delete a clause that is a unit by now. drat-trim keeps it without being told."""
_LEAN = "lean"
_MOST_FOR_DRUP = 32 << 10
"""Bytes of a proof. On ten times as many it takes over five minutes."""

_Opener = Callable[[], AbstractContextManager[IO[bytes]]]


@dataclass(frozen=True)
class NoCounterexample:
    claim: str
    about: str
    agents: int
    goods: int
    utilities: str
    assumed: tuple[str, ...]
    checker: str

    def __str__(self) -> str:
        who = f"{counted(self.agents, 'agent')} with {self.utilities} utilities"
        assumed = f" Without loss of generality, {'; '.join(self.assumed)}." * bool(self.assumed)
        accepted = (
            "Lean's verified checker accepts a proof that CaDiCaL has made anew"
            if self.checker == _LEAN
            else f"{self.checker} accepts the proof"
        )
        return (
            f"{self.claim}: holds for all {who} and {counted(self.goods, 'good')}. The clauses are "
            f"those of the claim, and {accepted}.{assumed}"
        )


def clauses_of(claim: Claim, agents: int, goods: int) -> Clauses:
    question = Question(claim, agents, goods)
    if not can_be_clauses(question):
        raise InputError(
            f"a certificate for {claim.id} needs monotone or additive utilities, at most "
            f"{MOST_GOODS} goods, and properties that only compare two sets of one agent"
        )
    return Clauses(question)


def dimacs(clauses: Clauses) -> str:
    listed = list(clauses)
    lines = [f"c assumed: {each}" for each in clauses.assumptions]
    lines.append(f"p cnf {max(abs(x) for each in listed for x in each)} {len(listed)}")
    return "\n".join([*lines, *(" ".join(map(str, [*each, 0])) for each in listed), ""])


def archive(checks: Iterable[Mapping[str, str]]) -> bytes:
    """Each check is its entry of the index as "json", its "cnf" and its "drat"."""
    data, index = io.BytesIO(), []
    with zipfile.ZipFile(data, "w") as zipped:
        for number, check in enumerate(checks):
            index.append(json.loads(check["json"]))
            for kind in ("cnf", "drat"):
                zipped.writestr(
                    zipfile.ZipInfo(f"{number}.{kind}"), check[kind], zipfile.ZIP_DEFLATED
                )
        zipped.writestr(zipfile.ZipInfo(_INDEX), json.dumps({"format": FORMAT, "checks": index}))
    return data.getvalue()


def recheck(
    path: str, claims: Sequence[Claim | LowerBound], seconds: float
) -> list[NoCounterexample]:
    with _member(path, _INDEX) as file:
        text = file.read(_MOST_INDEX_BYTES).decode()
    index = Field(parse_json(text, path), path)
    index.require_format(FORMAT)
    checks, deadline = list(index["checks"].items()), time.monotonic() + seconds
    given, names = {each.id: each for each in claims}, [each["claim"].text() for each in checks]
    if not names or given.keys() - names:
        raise Rejected(f"it has nothing on {', '.join(given.keys() - names) or 'any claim'}")
    if not given:
        raise InputError(
            f"the clauses are derived again from the claim, so name the file of {names[0]}"
        )
    return [
        _checked(given[name], checks[number], path, number, deadline)
        for number, name in enumerate(names)
        if name in given
    ]


@contextmanager
def _member(path: str, name: str) -> Iterator[IO[bytes]]:
    try:
        with zipfile.ZipFile(path) as zipped:
            if sum(each.file_size for each in zipped.infolist()) > _MOST_BYTES:
                raise Malformed(f"it unpacks to more than {_MOST_BYTES >> 30} GB")
            with zipped.open(name) as file:
                yield file
    except (Malformed, MemoryError):
        raise
    except Exception as error:  # zipfile raises whatever its decompressors do.
        if getattr(error, "errno", None) == errno.ENOSPC:
            raise Undecided("there is no room to unpack the proof") from None
        raise Malformed(f"it is damaged or incomplete ({error})") from None


def _checked(
    claim: Claim | LowerBound, entry: Field, path: str, number: int, deadline: float
) -> NoCounterexample:
    agents, goods = entry["agents"].whole(1), entry["goods"].whole(0, MOST_GOODS)
    if isinstance(claim, LowerBound) or wanted_by(claim) is None or agents not in claim.agents:
        raise Rejected(f"what it states is not what {claim.id} claims")
    clauses, where = clauses_of(claim, agents, goods), f"{claim.id}, n = {agents}, m = {goods}"
    cnf = dimacs(clauses).encode()
    with _member(path, f"{number}.cnf") as file:
        stored = file.read(len(cnf) + 1)
    if stored != cnf:
        raise Rejected(f"{where}: the clauses are not those of the claim")
    proof, seconds = partial(_member, path, f"{number}.drat"), deadline - time.monotonic()
    checker = _checker_for(proof)
    try:
        accepted = (
            apart(partial(_by_drup, clauses, proof), seconds)
            if checker == "drup"
            else _by_a_program(checker, cnf, proof, seconds)
        )
    except Undecided as reason:
        raise Unsettled(f"{where}: {checker} gave no verdict: {reason}") from None
    if not accepted:
        raise Rejected(f"{where}: {checker} does not accept the proof")
    assumed = tuple(clauses.assumptions)
    return NoCounterexample(
        claim.id, claim.about, agents, goods, claim.utilities.name, assumed, checker
    )


def _checker_for(proof: _Opener) -> str:
    """Lean cannot read DRAT, so one that can comes first, if it will finish."""
    with proof() as file:
        is_short = len(file.read(_MOST_FOR_DRUP)) < _MOST_FOR_DRUP
    by_drup = is_short and importlib.util.find_spec("drup") is not None
    return next(filter(shutil.which, [*_PROGRAMS, *[_LEAN] * (not by_drup)]), "drup")


def _by_a_program(program: str, cnf: bytes, proof: _Opener, seconds: float) -> bool:
    def prepare(folder: Path) -> list[str]:
        files = folder / "clauses.cnf", folder / "proof.drat"
        files[0].write_bytes(cnf)
        if program == _LEAN:
            return [program, "--run", str(Path(__file__).with_name("Refute.lean")), str(files[0])]
        with proof() as packed, files[1].open("wb") as unpacked:
            shutil.copyfileobj(packed, unpacked)
        return [program, *map(str, files), *_PROGRAMS[program]]

    said, ending = run_program(prepare, lambda line: line.startswith("s "), seconds)
    if ending.startswith("signal") or said not in (["s VERIFIED"], ["s NOT VERIFIED"]):
        raise Undecided(f"it ended with {ending}")
    return said == ["s VERIFIED"]


def _by_drup(clauses: Clauses, proof: _Opener) -> bool:
    try:
        import drup
    except ImportError:
        raise InputError(
            f"checking a proof needs {', '.join(_PROGRAMS)} or {_LEAN} on the PATH, or for small "
            "proofs: pip install 'verified-fair-division[drat]'"
        ) from None
    with proof() as lines:
        try:
            steps = [list(map(int, line.split()[:-1])) for line in lines if line[:1] != b"d"]
        except ValueError:
            raise Malformed("its proof is not DRAT text") from None
    return [] in steps and drup.check_proof(list(clauses), steps).outcome.name == "VALID"
