"""Times whole commands on all cores, and prints a Markdown table. Arguments pick rows by a word."""

from __future__ import annotations

import os
import random
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path

EXAMPLES, FIELD = "examples", "examples/field"
REACH = "--engine merged --jobs 1 --timeout 600"

# The second command of a pair is also given as a ratio to the first.
COMMANDS = [
    ["--help"],
    ["paper"],
    ["check theorem-3.1 --goods 0..64"],
    ["check theorem-3.1 --goods 1000"],
    ["check lemma-4.2 --goods 0..12"],
    [
        "check theorem-4.5-repaired --goods 6 --jobs 2",
        "check theorem-4.5-repaired --goods 6 --jobs 1",
    ],
    ["check theorem-4.5-repaired --goods 8 --engine encoding"],
    ["check theorem-4.6 --goods 8 --engine encoding"],
    ["check proposition-3.2 --goods 16"],
    ["enumerate --goods 5 --levels 3 --count"],
    ["check theorem-3.1 --goods 5 --levels 3"],
    ["check theorem-4.6 --goods 4 --levels 3"],
    ["prove theorem-4.5-repaired"],
    ["prove theorem-4.6"],
    ["prove theorem-5.1a --agents any"],
    ["prove round-robin --agents any"],
    ["prove weighted-halving"],
    [f"check {EXAMPLES}/round_robin.py::round_robin --agents 3 --goods 10 {REACH}"],
    [f"check theorem-4.5-repaired --goods 9 {REACH}"],
    [f"check theorem-4.6 --goods 8 {REACH}"],
    [f"check {EXAMPLES}/existence.py::efx-additive --goods 7"],
    [f"check {FIELD}/nash_welfare.py::max_nash_welfare --goods 4"],
    [f"check {FIELD}/goods_and_chores.py::adjusted_winner --goods 4"],
    [f"check {FIELD}/efx.py::leximin_plus_plus --goods 5"],
    [f"check {FIELD}/shares.py::maximin_shares --on {FIELD}/no_maximin_shares.csv"],
    ["allocate 10x1400.csv", "allocate 10x14000.csv"],
    ["allocate 1000x4.csv"],
    ["allocate 5x18.csv --algorithm nash"],
]


def write_tables(folder: Path) -> None:
    dice = random.Random(0)
    for agents, goods in ((10, 1400), (10, 14000), (1000, 4), (5, 18)):
        rows = [["agent", *(f"g{good}" for good in range(goods))]]
        rows += [
            [f"p{i}", *(str(dice.randrange(10**5) / 100) for _ in range(goods))]
            for i in range(agents)
        ]
        (folder / f"{agents}x{goods}.csv").write_text("\n".join(map(",".join, rows)))


def measure(command: str, folder: Path) -> tuple[float, int, int]:
    """Seconds, the peak megabytes of the largest process, and the exit code."""
    start, words = time.perf_counter(), [sys.executable, "-m", "verified", *command.split()]
    with subprocess.Popen(words, cwd=folder, stdout=subprocess.DEVNULL) as child:
        _, status, usage = os.wait4(child.pid, 0)
        child.returncode = os.waitstatus_to_exitcode(status)
    megabytes = usage.ru_maxrss >> (20 if sys.platform == "darwin" else 10)
    return time.perf_counter() - start, megabytes, child.returncode


def main(wanted: list[str]) -> None:
    print("| `verified ...` | seconds | peak MB | |\n| --- | --- | --- | --- |")
    with tempfile.TemporaryDirectory() as name:
        write_tables(Path(name))
        shutil.copytree(Path(__file__).parents[1] / EXAMPLES, Path(name, EXAMPLES))
        for group in (g for g in COMMANDS if not wanted or any(word in g[0] for word in wanted)):
            runs = [measure(command, Path(name)) for command in group]
            for place, (seconds, megabytes, code) in enumerate(runs):
                ratios = f"{seconds / runs[0][0]:.2f} times as long" * place
                note = f"exit {code}" if code > 1 else ratios
                print(f"| `{group[place]}` | {seconds:.3g} | {megabytes} | {note} |", flush=True)


if __name__ == "__main__":
    main(sys.argv[1:])
