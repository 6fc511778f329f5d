"""Runs the same claims on our engines and on their peers, and prints a Markdown table.

Each measurement is one fresh process on one core, and its clock starts once everything is imported.
`--quick` uses two goods fewer, to see that the benchmark itself works.
"""

from __future__ import annotations

import importlib.util
import json
import resource
import subprocess
import sys
import time
from typing import Any

# For each claim, the levels of plain enumeration, and then those of our exhaustive engine.
CLAIMS = {"theorem-4.5-repaired": (3, 3, 4), "theorem-4.6": (2, 3)}
CROSSHAIR_SECONDS = 300
OUR_REPEATS = 5


def measure(tool: str, name: str, goods: int, levels: int) -> dict[str, Any]:
    import peers

    import verified
    from verified.engines.exhaustive.plain import check_plainly
    from verified.running import jobs
    from verified.running.loading import Found
    from verified.running.workers import spare_the_collector

    claim: Any = verified.paper_claims()[name]
    jobs.preload(tool if tool in jobs.ENGINES else "symbolic")
    if tool == "CrossHair":
        import crosshair.core_and_libs  # noqa: F401
    spare_the_collector()
    start, found = time.process_time(), dict[str, Any]()
    if tool == "plain z3 loop":
        found["paths"], found["solver_calls"] = peers.plain_z3(claim, goods)
    elif tool == "CrossHair":
        found["paths"], confirmed = peers.crosshair(claim, goods, CROSSHAIR_SECONDS)
        found["unfinished"] = not confirmed
    else:
        if tool == "plain enumeration":
            result = check_plainly(claim, 3, goods, levels)
        else:
            job = jobs.Job(Found(claim), tool, 3, goods, levels if tool == "exhaustive" else None)
            result = jobs.conclude(job, [jobs.Bench().work(job, (), float("inf"), None)])
        if result.verdict != "holds":
            raise RuntimeError(f"{tool} says {result.verdict}")
        found = {each: getattr(result, each) for each in ("paths", "solver_calls", "profiles")}
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    megabytes = peak >> (20 if sys.platform == "darwin" else 10)
    return {**found, "seconds": time.process_time() - start, "megabytes": megabytes}


def fresh(tool: str, name: str, goods: int, levels: int = 0, repeats: int = 1) -> dict[str, Any]:
    command = [sys.executable, __file__, "--one", tool, name, str(goods), str(levels)]
    runs = (json.loads(subprocess.check_output(command)) for _ in range(repeats))
    return sorted(runs, key=lambda run: run["seconds"])[repeats // 2]  # type: ignore[no-any-return]


def show(name: str, goods: int, tool: str, run: dict[str, Any], ratio: str = "") -> None:
    counts = (run.get(each) for each in ("paths", "solver_calls", "profiles"))
    cells = [
        name,
        goods,
        tool,
        f"{run['seconds']:.3g}",
        *("" if c is None else f"{c:,}" for c in counts),
    ]
    print("|", " | ".join(map(str, [*cells, run["megabytes"], ratio])), "|", flush=True)


def main(fewer: int) -> None:
    print(
        "| claim | m | tool | seconds | paths | solver calls | profiles | peak MB | our speed-up |"
    )
    print("| --- " * 9 + "|")
    repeats = 1 if fewer else OUR_REPEATS
    peers = {"plain z3 loop": 4 - fewer, "CrossHair": 3 - fewer}
    if not importlib.util.find_spec("crosshair"):
        del peers["CrossHair"]
    for name, (plain_levels, *our_levels) in CLAIMS.items():
        for peer, goods in peers.items():
            theirs, ours = fresh(peer, name, goods), fresh("symbolic", name, goods, 0, repeats)
            over = "over " * theirs.get("unfinished", False)
            show(name, goods, peer, theirs)
            show(name, goods, "symbolic", ours, f"{over}{theirs['seconds'] / ours['seconds']:,.0f}")
        plain = fresh("plain enumeration", name, 3 - fewer, plain_levels)
        show(name, 3 - fewer, f"plain enumeration, K = {plain_levels}", plain)
        for levels in our_levels:
            ours = fresh("exhaustive", name, 4 - fewer, levels, repeats)
            ratio = ours["profiles"] / ours["seconds"] / (plain["profiles"] / plain["seconds"])
            show(name, 4 - fewer, f"exhaustive, K = {levels}", ours, f"{ratio:,.0f}")


if __name__ == "__main__":
    if sys.argv[1:2] == ["--one"]:
        print(json.dumps(measure(sys.argv[2], sys.argv[3], *map(int, sys.argv[4:]))))
    else:
        main(2 if "--quick" in sys.argv else 0)
