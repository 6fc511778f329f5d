"""The file for a proved claim, and Lean's word on it."""

from __future__ import annotations

import re
import shutil
from pathlib import Path

from verified.engines.prover import proof_of
from verified.lean import prelude
from verified.lean.examples import examples
from verified.lean.expressions import Unsupported
from verified.lean.statement import File, comment
from verified.lean.steps import Unproved
from verified.model.claims import Claim
from verified.model.errors import Undecided
from verified.processes import run_program

MEGABYTES = 8192
_AXIOMS = {"propext", "Classical.choice", "Quot.sound"}
_OPTIONS = """/-! ## The proof -/

set_option maxRecDepth 100000
set_option maxHeartbeats 0
set_option linter.all false
"""


def file_of(claim: Claim, agents: int | None, heading: str) -> tuple[str | None, str | None]:
    """The text, and what is missing from it. Without a proof it still states the claim."""
    stated = None
    try:
        proof, runs = proof_of(claim, agents)
        file = File(proof)
        stated = (
            f"{comment(f'{claim.id}: {heading}')}\n"
            f"{file.stated(heading)}\n{examples(proof, runs)}\n"
        )
        proved = file.proved()
    except Unsupported as reason:
        return stated, str(reason)
    except Unproved as goal:
        return stated, f"no proof was found for Lean of this goal: {goal}"
    rules = prelude.needed_by(proved, "Rules", "Laws")
    return f"{stated}{rules}\n{_OPTIONS}\n{proved}\n\n#print axioms claim\n", None


def is_installed() -> bool:
    return shutil.which("lean") is not None


def objection(path: Path, seconds: float) -> str | None:
    """None if Lean accepts the theorem, from its own three axioms alone."""
    command = ["lean", f"--memory={MEGABYTES}", str(path.resolve())]
    try:
        lines, ending = run_program(lambda _: command, lambda line: True, seconds)
    except Undecided as reason:
        return f"Lean has not finished: {reason}"
    output = "\n".join(lines)
    if error := re.search(r":(\d+):\d+: error[^:]*: (.*)", output):
        before = path.read_text(encoding="utf-8").splitlines()[: int(error[1])]
        part = next((x for x in reversed(before) if x[:1].strip()), "").split(" (")[0]
        return f"Lean rejects `{part[:60]}`, at line {error[1]}: {error[2][:200]}"
    used = re.search(r"'claim' depends on axioms: \[(.*?)\]", output, re.DOTALL)
    if ending != "exit code 0" or used is None:
        return f"Lean ended with {ending}: {output[-200:]}".removesuffix(": ")
    others = set(re.findall(r"[\w.]+", used[1])) - _AXIOMS
    return f"the proof rests on {', '.join(sorted(others))}" if others else None
