"""Certificates of existence claims: clauses in DIMACS, and a DRAT proof that they cannot be met.

The clauses are derived again from the claim. The proof is left to somebody else's checker.
"""

from __future__ import annotations

import io
import json
import shutil
import subprocess
import tempfile
import zipfile
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from verified.certificates.checker import Malformed, Rejected
from verified.engines.existence.clauses import MOST_GOODS, Clauses, can_be_clauses
from verified.engines.existence.question import Question
from verified.files.access import parse_json
from verified.files.fields import Field
from verified.model.claims import Claim
from verified.model.errors import InputError
from verified.model.existence import wanted_by
from verified.model.notation import counted

FORMAT = 1
_INDEX, _MOST_BYTES = "index.json", 4 << 30
_PROGRAMS = ("drat-trim", "rate")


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
        return (
            f"{self.claim}: holds for all {who} and {counted(self.goods, 'good')}. The clauses are "
            f"those of the claim, and {self.checker} accepts the proof.{assumed}"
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


def recheck(path: str, claims: Sequence[Claim]) -> list[NoCounterexample]:
    try:
        with zipfile.ZipFile(path) as zipped:
            if sum(each.file_size for each in zipped.infolist()) > _MOST_BYTES:
                raise Malformed(f"it unpacks to more than {_MOST_BYTES >> 30} GB")
            files = {name: zipped.read(name).decode() for name in zipped.namelist()}
        index = Field(parse_json(files[_INDEX], path), path)
        index.require_format(FORMAT)
        checks = [
            (c, files[f"{k}.cnf"], files[f"{k}.drat"])
            for k, c in enumerate(index["checks"].items())
        ]
    except (InputError, Malformed):
        raise
    except Exception as error:  # zipfile raises whatever its decompressors do.
        raise Malformed(f"it is damaged or incomplete ({error})") from None
    given, names = {each.id: each for each in claims}, [c["claim"].text() for c, *_ in checks]
    if not names or given.keys() - names:
        raise Rejected(f"it has nothing on {', '.join(given.keys() - names) or 'any claim'}")
    if not given:
        raise InputError(
            f"the clauses are derived again from the claim, so name the file of {names[0]}"
        )
    return [
        _checked(given[name], *check)
        for name, check in zip(names, checks, strict=True)
        if name in given
    ]


def _checked(claim: Claim, entry: Field, cnf: str, proof: str) -> NoCounterexample:
    agents, goods = entry["agents"].whole(1), entry["goods"].whole(0, MOST_GOODS)
    if wanted_by(claim) is None or agents not in claim.agents:
        raise Rejected(f"what it states is not what {claim.id} claims")
    clauses, where = clauses_of(claim, agents, goods), f"{claim.id}, n = {agents}, m = {goods}"
    if dimacs(clauses) != cnf:
        raise Rejected(f"{where}: the clauses are not those of the claim")
    checker, accepted = _verdict(clauses, cnf, proof)
    if not accepted:
        raise Rejected(f"{where}: {checker} does not accept the proof")
    assumed = tuple(clauses.assumptions)
    return NoCounterexample(
        claim.id, claim.about, agents, goods, claim.utilities.name, assumed, checker
    )


def _verdict(clauses: Clauses, cnf: str, proof: str) -> tuple[str, bool]:
    try:
        steps = [
            list(map(int, line.split()[:-1])) for line in proof.splitlines() if line[:1] != "d"
        ]
    except ValueError:
        raise Malformed("its proof is not DRAT text") from None
    for program in filter(shutil.which, _PROGRAMS):
        with tempfile.TemporaryDirectory() as folder:
            files = [Path(folder, name) for name in ("clauses.cnf", "proof.drat")]
            for file, text in zip(files, (cnf, proof), strict=True):
                file.write_text(text)
            ran = subprocess.run([program, *files], capture_output=True, text=True, check=False)
        return program, "s VERIFIED" in ran.stdout.splitlines()
    try:
        import drup
    except ImportError:
        raise InputError(
            f"checking a DRAT proof needs {' or '.join(_PROGRAMS)} on the PATH, or for small "
            "proofs: pip install 'verified-fair-division[drat]'"
        ) from None
    return "drup", [] in steps and drup.check_proof(list(clauses), steps).outcome.name == "VALID"
