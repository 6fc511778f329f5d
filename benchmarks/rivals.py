"""Whole commands on one core, start-up included, each beside its yardstick.

The merged engine runs beside the symbolic engine of the first release, which git has. An existence
claim runs beside plain clauses. Arguments pick rows by a word.
"""

from __future__ import annotations

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

ROOT, FIRST_RELEASE = Path(__file__).resolve().parents[1], "993874b"
ROUND_ROBIN = "examples/round_robin.py::round_robin --agents 3"
MERGED = [f"{ROUND_ROBIN} --goods 8", "theorem-4.5-repaired --goods 7", "theorem-4.6 --goods 6"]
SECONDS = 600


def seconds(folder: Path, *arguments: str) -> tuple[float, bool]:
    """How long it took, and whether it came to an end."""
    start, environment = time.perf_counter(), os.environ | {"PYTHONPATH": str(folder)}
    command = [sys.executable, *arguments]
    ran = subprocess.run(command, cwd=folder, env=environment, capture_output=True, check=False)
    if ran.returncode not in (0, 3):
        raise RuntimeError(ran.stderr.decode())
    return time.perf_counter() - start, ran.returncode == 0


def check(folder: Path, arguments: str) -> tuple[float, bool]:
    return seconds(
        folder, "-m", "verified", "check", *arguments.split(), "--jobs=1", f"--timeout={SECONDS}"
    )


def show(name: str, theirs: tuple[float, bool], ours: tuple[float, bool]) -> None:
    times = (f"{'' if ended else 'over '}{taken:.3g}" for taken, ended in (theirs, ours))
    bound = "under " if not ours[1] else "over " if not theirs[1] else ""
    print(f"| `{name}` | {' | '.join(times)} | {bound}{theirs[0] / ours[0]:.3g} |", flush=True)


def main(words: list[str]) -> None:
    print("| check | yardstick, s | ours, s | speed-up |\n| --- | --- | --- | --- |")
    with tempfile.TemporaryDirectory() as old:
        archive = subprocess.check_output(["git", "archive", FIRST_RELEASE], cwd=ROOT)
        subprocess.run(["tar", "x", "-C", old], input=archive, check=True)
        example = Path(old, "examples/round_robin.py")  # It was stated for two agents only.
        example.write_text(example.read_text().replace("agents=2", "agents=range(2, 4)"))
        for each in (each for each in MERGED if not words or any(w in each for w in words)):
            show(
                f"{each} --engine merged",
                check(Path(old), each),
                check(ROOT, f"{each} --engine merged"),
            )
    if not words or "efx" in words:
        efx = "examples/existence.py::efx-for-three --goods 6"
        runs = [(seconds(ROOT, "benchmarks/plain_sat.py", "6"), check(ROOT, efx)) for _ in range(5)]
        show(efx, *(sorted(each)[2] for each in zip(*runs, strict=True)))


if __name__ == "__main__":
    main(sys.argv[1:])
